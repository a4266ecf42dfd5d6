"""The inputs that cyminiball reads, the precision of its centre, and its details."""

import math
import time
from typing import Any

import numpy as np

from minimaxloc._api.solve import solve
from minimaxloc._inputs.plane import read_points
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods.answer import Answer, solve_working_set
from minimaxloc._methods.auto import SMALL_ROWS
from minimaxloc._model import ANYWHERE, Array, Controls, Demand, Floats, Solution
from minimaxloc._model.controls import ONE_FACILITY_TOL

_DEFAULTS = Controls(ONE_FACILITY_TOL)


def as_table(points: Any) -> Array:
    """Like `read_points`, but a set is read too, and loose numbers are on a line."""
    table = read_points(list(points) if isinstance(points, set) else points)
    return table.reshape(-1, 1) if table.ndim < 2 else table


def in_precision(table: Array, center: Floats, radius: float) -> tuple[Array, float]:
    """The centre as float32 or longdouble if the points are, and a radius that still holds them."""
    code = table.dtype.char
    if code not in "fg":
        return center, radius
    rounded = center.astype(code)
    return rounded, radius + math.dist(center.tolist(), rounded.tolist())


def describe_ball(table: Array, tol: float | None) -> dict[str, Any]:
    """The dictionary that `details=True` adds."""
    started = time.perf_counter()
    ball = _solve(table)
    elapsed = time.perf_counter() - started
    # No point is outside, so the error is how far inside the support lies, in squared radii.
    site, support = ball.locations[0].tolist(), ball.support
    nearest = min([math.dist(site, table[row].tolist()) for row in support.tolist()])
    error = abs(1 - (nearest / ball.value) ** 2) if ball.value else 0.0
    proven = isinstance(ball, Answer) or ball.success
    center, radius = in_precision(table, np.array(site), ball.value)
    return {
        "center": center,
        "radius": np.float64(radius),
        "support": support.astype(np.int32 if len(table) <= 2**31 else np.intp),
        "n_support": len(support),
        "relative_error": error,
        "suboptimality": 0.0,  # The size of the most negative multiplier; a proof has none.
        "is_valid": bool(proven and (tol is None or tol <= 0 or error < tol)),
        "elapsed": elapsed,
    }


def _solve(table: Array) -> Answer | Solution:
    """A proven answer straight from the kernel, or else what `solve` returns or raises."""
    if table.ndim == 2 and table.size and len(table) <= SMALL_ROWS:
        try:  # On a few points, the general path is mostly overhead.
            answer = solve_working_set(Demand(table, None, None, None, 1), ANYWHERE, _DEFAULTS)
        except Rejected:
            answer = None
        if answer is not None and answer.proven:
            return answer
    return solve(table)
