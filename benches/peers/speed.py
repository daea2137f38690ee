"""Passes, iterations and the truncated SVD against SciPy and a plain matrix product."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import svds

from common import Array, Ours, median_time, report, side_by_side

RANK = 20
# The largest residual ‖Zᵀu − σv‖/σ₁ that our truncated SVD allows itself.
ACCURACY = 1e-11
TARGETS = [
    ("sparse pass: sampled product", "kernels/sample/20", "P", 0.55),
    ("sparse pass: Z·V", "kernels/product/20", "P", 0.55),
    ("sparse pass: Zᵀ·U", "kernels/transposed-product/20", "P", 0.55),
    ("RFDR iteration, sparse", "maps/sparse/rfdr", "P", 2.5),
    ("P²GDR iteration, sparse", "maps/sparse/p2gdr", "P", 5),
    ("RFDR iteration, wlra 600×400", "maps/dense/rfdr", "M", 6),
    ("truncated SVD, rank 20", "decompositions/large-svd/20", "svds", 0.5),
]


def truncate(z: csr_array, solver: str, tol: float) -> tuple[Array, ...]:
    return tuple(svds(z, RANK, solver=solver, tol=tol, rng=np.random.default_rng(0)))


def fastest_svds(z: csr_array) -> tuple[str, float]:
    """The solver and tolerance with which `svds` reaches our accuracy soonest."""

    def accurate(solver: str, tol: float) -> bool:
        try:
            u, s, vt = truncate(z, solver, tol)
        except np.linalg.LinAlgError:
            return False
        residuals = np.hstack([z.T @ u - vt.T * s, z @ vt.T - u * s])
        return bool(np.linalg.norm(residuals, axis=0).max() <= ACCURACY * s.max())

    tolerances = [10.0**-power for power in range(2, 13)] + [0.0]
    loosest = [
        (solver, tol)
        for solver in ("arpack", "propack")
        if (tol := next((t for t in tolerances if accurate(solver, t)), None)) is not None
    ]
    return min(loosest, key=lambda choice: median_time(partial(truncate, z, *choice), 0.5))


def main() -> None:
    ours = Ours()
    instance = ours.recovery(2000, RANK, 1, 1)
    z = csr_array((instance.values, (instance.rows, instance.cols)))
    random = np.random.default_rng(0)
    v, a, b = random.normal(size=(2000, RANK)), random.random((600, 15)), random.random((15, 400))
    product = np.empty((600, 400))
    solver, tol = fastest_svds(z)

    times = side_by_side(
        {
            "P": partial(median_time, lambda: z @ v),
            "numpy": partial(median_time, lambda: np.matmul(a, b, out=product)),
            "faer": partial(ours.time, "kernels/faer-600x15x400"),
            "svds": partial(median_time, partial(truncate, z, solver, tol)),
        }
        | {workload: partial(ours.time, workload) for _, workload, _, _ in TARGETS}
    )
    times["M"] = min(times["numpy"], times["faer"])

    ms = {name: f"{1e3 * seconds:.3g} ms" for name, seconds in times.items()}
    print(f"P = {ms['P']}; M = the faster of NumPy ({ms['numpy']}) and faer ({ms['faer']})")
    print(f"svds = {ms['svds']}, with solver={solver} and tol={tol:g}")
    for what, workload, unit, target in TARGETS:
        report(what, times[workload] / times[unit], "≤", target, unit, ms[workload])
