"""RFDR-CG against cmfrec and Pymanopt on the recovery benchmark. Every time includes the start."""

import time
from functools import partial
from typing import Any

import numpy as np
import pymanopt
from cmfrec import CMF
from pymanopt.manifolds.fixed_rank import _FixedRankPoint, _FixedRankTangentVector
from scipy.sparse import coo_array, csr_array
from scipy.sparse.linalg import svds

from common import Array, Ours, Recovery, experiment, median_time, report, side_by_side

ACCURACY = 1e-6


def residual(instance: Recovery, left: Array, right: Array) -> Array:
    """left @ right.T less the data on the observed entries, in pieces that stay in cache."""
    fitted = np.empty_like(instance.values)
    for start in range(0, len(fitted), 2048):
        piece = slice(start, start + 2048)
        rows, cols = left.take(instance.rows[piece], 0), right.take(instance.cols[piece], 0)
        np.einsum("ij,ij->i", rows, cols, out=fitted[piece])
    return fitted - instance.values


def relative(instance: Recovery, left: Array, right: Array) -> float:
    return float(np.linalg.norm(residual(instance, left, right)) / np.linalg.norm(instance.values))


def als(instance: Recovery, rank: int, sweeps: int, cg_steps: int) -> tuple[Array, Array]:
    model = CMF(
        k=rank,
        lambda_=1e-12,
        method="als",
        use_cg=True,
        max_cg_steps=cg_steps,
        finalize_chol=False,
        niter=sweeps,
        user_bias=False,
        item_bias=False,
        center=False,
        use_float=False,
        precompute_for_predictions=False,
        nthreads=1,
    )
    model.fit(coo_array((instance.values, (instance.rows, instance.cols))))
    return model.A_, model.B_


def fastest_als(instance: Recovery, rank: int) -> tuple[int, int]:
    """The fewest sweeps that reach the accuracy, with the number of CG steps that does so soonest."""

    def fewest(cg_steps: int) -> int:
        too_few, enough = 0, 64
        while enough - too_few > 1:
            sweeps = (too_few + enough) // 2
            reached = relative(instance, *als(instance, rank, sweeps, cg_steps)) <= ACCURACY
            too_few, enough = (too_few, sweeps) if reached else (sweeps, enough)
        return enough

    choices = [(fewest(cg_steps), cg_steps) for cg_steps in (2, 3, 4)]
    return min(choices, key=lambda choice: median_time(partial(als, instance, rank, *choice), 3))


class Reached(Exception):
    """Pymanopt has no threshold on the cost, so the cost function ends the run."""


def riemannian(instance: Recovery, rank: int, goal: float, seconds: float) -> float:
    """Pymanopt's conjugate gradients from the spectral start. Returns the relative residual."""
    size, norm = len(instance.left), float(np.linalg.norm(instance.values))
    z = csr_array((instance.values, (instance.rows, instance.cols)), shape=(size, size))
    u, s, vt = svds(z, rank, tol=1e-1, rng=np.random.default_rng(0))
    start = _FixedRankPoint(u, s * size * size / z.nnz, vt)
    manifold = pymanopt.manifolds.FixedRankEmbedded(size, size, rank)
    last: dict[str, Any] = {"s": None, "best": np.inf}

    def at(u: Array, s: Array, vt: Array) -> Any:
        # The cost and the gradient of one point share their residual.
        if last["s"] is not s:
            last.update(s=s, residual=residual(instance, u * s, np.ascontiguousarray(vt.T)))
        return last["residual"]

    def cost(u: Array, s: Array, vt: Array) -> float:
        length = float(np.linalg.norm(at(u, s, vt)))
        last["best"] = min(last["best"], length / norm)
        if last["best"] <= goal:
            raise Reached
        return length**2 / 2

    def gradient(u: Array, s: Array, vt: Array) -> Any:
        z.data = at(u, s, vt)
        zv, ztu = z @ vt.T, z.T @ u
        core = u.T @ zv
        return _FixedRankTangentVector(zv - u @ core, core, ztu - vt.T @ core.T)

    wrap = pymanopt.function.numpy(manifold)
    problem = pymanopt.Problem(manifold, wrap(cost), riemannian_gradient=wrap(gradient))
    optimizer = pymanopt.optimizers.ConjugateGradient(
        max_time=seconds, max_iterations=10**6, min_gradient_norm=0, min_step_size=0, verbosity=0
    )
    try:
        optimizer.run(problem, initial_point=start)
    except Reached:
        pass
    return float(last["best"])


def standard(ours: Ours) -> None:
    instance = ours.recovery(2000, 20, 1, 1)
    sweeps, cg_steps = fastest_als(instance, 20)
    if relative(instance, *als(instance, 20, sweeps, cg_steps)) > ACCURACY:
        raise RuntimeError("cmfrec did not reach the accuracy")

    def time_pymanopt() -> float:
        began = time.perf_counter()
        if riemannian(instance, 20, ACCURACY, 120) > ACCURACY:
            raise RuntimeError("Pymanopt did not reach the accuracy")
        return time.perf_counter() - began

    times = side_by_side(
        {
            "cmfrec": partial(median_time, partial(als, instance, 20, sweeps, cg_steps)),
            "Pymanopt": time_pymanopt,
            "ours": partial(ours.time, "solves/recovery/rfdr-cg", 1.0),
        },
        rounds=5,
    )
    print(f"rfdr-cg: {times['ours']:.3f} s; cmfrec: {sweeps} sweeps of {cg_steps} CG steps")
    for peer, target in (("cmfrec", 4), ("Pymanopt", 15)):
        ratio, detail = times[peer] / times["ours"], f"{times[peer]:.2f} s"
        report(f"standard, to 1e-6: faster than {peer}", ratio, "≥", target, "×", detail)


def hard(ours: Ours, what: str, cond: float, bound: int, seconds: float) -> None:
    runs, _ = experiment(
        "problem: {kind: completion, rows: 1000, cols: 1000, true_rank: 10, oversampling: 3, "
        f"cond: {cond}}}\nrank: {bound}\nrepetitions: 10\nmethods: rfdr-cg"
    )
    instances = [ours.recovery(1000, 10, cond, int(run["seed"])) for run in runs]
    solved = sum(
        bool(np.sqrt(2 * float(run["f"])) <= 1e-9 * np.linalg.norm(instance.values))
        and float(run["recovery_error"]) < 1e-6
        and run["rank"] == "10"
        for run, instance in zip(runs, instances)
    )
    slowest = max(float(run["seconds"]) for run in runs)
    report(what, solved, "≥", 9, "of 10", f"each to rounding level within {slowest:.2f} s")
    by_als = relative(instances[0], *als(instances[0], bound, 200, 3))
    by_cg = riemannian(instances[0], bound, 1e-9, seconds)
    print(f"    cmfrec, 200 sweeps: {by_als:.1e}; Pymanopt, {seconds:g} s: {by_cg:.1e}")


def apocalypses() -> None:
    problems = ["lkb", "oga", "{kind: apocalypse, min_weight: 0.9}\nrank: 15"]
    runs = [experiment(f"problem: {problem}\nmethods: rfdr-cg")[0][0] for problem in problems]
    gap = max(float(run["f"]) - float(run["f_min"]) for run in runs)
    report("three apocalypses: largest f − f*", gap, "≤", 1e-12, "", "")


def main() -> None:
    ours = Ours()
    standard(ours)
    hard(ours, "cond 1e4: recovered", 1e4, 10, 30)
    hard(ours, "rank bound 14: recovered at rank 10", 1, 14, 15)
    apocalypses()
