"""Your own objective."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native
from ._arrays import Array, as_json, point, whole
from ._callbacks import Callbacks

if TYPE_CHECKING:
    import pandas as pd


_BUDGET = (
    "Raise the limit, or go on with start=(found.u, found.s, found.v). "
    "If f is badly conditioned, give a preconditioner."
)
# By the cause of a stall, or else by the stop.
_REMEDIES = {
    "iterations": _BUDGET,
    "passes": _BUDGET,
    "time": _BUDGET,
    "precision": "The tolerance or the target cannot be reached from here; loosen it.",
    "rounding": "Loosen the tolerance, give a preconditioner, or use rfdr-cg if you did not.",
    "boundary": "Start further inside that region, or extend f smoothly beyond it.",
    "unbounded": "f may have no minimum; add a penalty on the size of X.",
    "gradient": "Test it with check_gradient.",
    "not-finite": "Give a start at which both are finite.",
    "interrupted": "The callback asked for that.",
}
_APOCALYPSE = (
    "it is an apocalypse: a matrix of lower rank right beside X leads to a lower f. "
    "Use a method with a guarantee, such as rfdr-cg, or a tighter tolerance."
)


class ConvergenceWarning(UserWarning):
    """A solver ended before it converged. The message gives the cause and a remedy."""


@dataclass(frozen=True, eq=False)
class _Point:
    """X = (u * s) @ v.T, with f and the stationarity there."""

    u: Array = field(repr=False)
    s: Array
    v: Array = field(repr=False)
    f: float
    stationarity: float

    @property
    def rank(self) -> int:
        """The rank of X, which may be below the bound."""
        return len(self.s)

    def to_dense(self) -> Array:
        """X as a whole matrix."""
        return (self.u * self.s) @ self.v.T


@dataclass(frozen=True, eq=False)
class Iterate(_Point):
    """What a callback is shown: X = (u * s) @ v.T, after `iteration` steps."""

    iteration: int


@dataclass(frozen=True, eq=False)
class Solution(_Point):
    """The end of a run, at X = (u * s) @ v.T.

    `converged` is true if the run met its tolerance, and is no apocalypse. `stop` names the
    condition that ended it, and `message` explains it. `apocalypse` is true if the run only appears
    to have converged: a matrix of lower rank right beside X, whose stationarity is
    `nearby_stationarity`, leads to a lower f. `counts` has the operations, and `trace` a row for
    each iterate.

    In a semidefinite domain, X = z @ z.T. If f is convex, which only you can know, no matrix of the
    domain has an f below `lower_bound`, at any rank. `certificate` says in words what follows.
    """

    apocalypse: bool
    nearby_stationarity: float | None
    stop: str
    message: str
    iterations: int
    seconds: float
    start_replaced: bool
    counts: dict[str, int] = field(repr=False)
    trace: "pd.DataFrame" = field(repr=False)
    converged: bool = False
    z: Array | None = field(default=None, repr=False)
    lower_bound: float | None = None
    certificate: str | None = None


def minimize(
    f: Callable[..., float],
    gradient: Callable[..., Any],
    *,
    shape: tuple[int, int],
    rank: int,
    domain: str | None = None,
    method: str = "rfdr-cg",
    start: Any = None,
    factored: bool = False,
    curvature: Callable[..., float] | None = None,
    preconditioner: tuple[Any, Any] | None = None,
    callback: Callable[[Iterate], object] | None = None,
    iterations: int | None = 1000,
    passes: int | None = None,
    stationarity: float | None = None,
    relative_stationarity: float | None = None,
    f_target: float | None = None,
    time: float | None = None,
    **parameters: Any,
) -> Solution:
    """Minimise a smooth f over the matrices of this `shape` and of rank at most `rank`.

    Args:
        f, gradient: Functions of the matrix X. What they raise comes back as it is.
        domain: "psd" keeps X symmetric and positive semidefinite, and "correlation" also keeps its
            diagonal at 1. The rank may then be full. Between its first row and its last, the trace
            may show only the part of the stationarity that needs no higher rank.
        method: Any that `lowrank list` shows. Further keywords, such as `alpha`, are its parameters.
        start: A matrix, (left, right) or (u, s, v). The default is zero.
        factored: If true, the functions take `left, right` with X = left @ right.T, and X is never
            formed. The gradient may be a SciPy sparse matrix, a tuple of two factors, an array, or
            a list of such terms to add.
        curvature: For a quadratic f only, its second derivative along a direction, which is given
            as X is. It makes line searches exact, and `als` needs it.
        preconditioner: (left, right), such that the Hessian of f maps D to about left @ D @ right.
            Each is None, a vector that lists a diagonal, or a positive definite matrix, dense or
            sparse. The start, the result and the stationarity are still in terms of X.
        callback: Called with each `Iterate`, from the start on. A true result ends the run.
        iterations, passes, stationarity, relative_stationarity, f_target, time: The first one met
            ends the run, as under `stop:` in an experiment; `time` is in seconds. If no tolerance
            is given, the run ends at 1e-8 of the first stationarity, or at working precision.

    Warns:
        ConvergenceWarning: If the result has not `converged`.

    Raises:
        ValueError: For an impossible rank, a wrong shape, or an unknown method or parameter.
    """
    import pandas as pd

    if callback is not None and not callable(callback):
        raise ValueError(f"callback is {callback!r}; give a function")
    is_default = (stationarity, relative_stationarity, f_target) == (None, None, None)
    if is_default:
        relative_stationarity = 1e-8
    tolerances = {"stationarity": stationarity, "relative_stationarity": relative_stationarity}
    for name, value in {**tolerances, "time": time}.items():
        if value is not None and not 0 <= value < math.inf:
            raise ValueError(f"{name} is {value}, but it must be finite and not negative")
    budgets = {"iterations": iterations, "passes": passes}
    rule = {name: None if n is None else whole(n, name) for name, n in budgets.items()}
    found = _native.minimize(
        Callbacks(f, gradient, shape, factored, curvature, preconditioner),
        whole(rank, "rank"),
        "general" if domain is None else str(domain),
        as_json({"name": method, **parameters}),
        point(start, "start"),
        {**rule, **tolerances, "f": f_target, "time": time},
        None if callback is None else lambda *fields: callback(Iterate(*fields)),
    )
    stall = found.pop("stall")
    if is_default and stall == "precision":
        found["converged"] = not found["apocalypse"]
    if not found["converged"]:
        cause = f"{found['message']}. {_REMEDIES.get(stall or found['stop'], '')}"
        # A run that was cut short has not claimed to converge, so its limit is the cause.
        if found["apocalypse"] and _REMEDIES.get(found["stop"]) is None:
            cause = _APOCALYPSE
        warnings.warn(f"{method} did not converge: {cause}", ConvergenceWarning, stacklevel=2)
    if found["certificate"]:
        found["message"] += f"; {found['certificate']}"
    counts, rows = dict(found.pop("counts")), found.pop("trace")
    columns = ["iteration", "f", "stationarity", "rank", "sigma_min", "seconds", *counts]
    trace = pd.DataFrame([(*row[:-1], *row[-1]) for row in rows], columns=columns)
    last = dict(zip(("iterations", "f", "stationarity"), rows[-1], strict=False))
    factors = dict(zip("usv", found.pop("svd"), strict=True))
    return Solution(**factors, **last, **found, counts=counts, trace=trace)


def check_gradient(
    f: Callable[..., float],
    gradient: Callable[..., Any],
    *,
    shape: tuple[int, int],
    at: Any,
    factored: bool = False,
) -> float:
    """Compare `gradient` with differences of `f` at a point, and return its relative error.

    Raises:
        ValueError: If the gradient is wrong.
    """
    return _native.check_gradient(Callbacks(f, gradient, shape, factored), point(at, "at"))
