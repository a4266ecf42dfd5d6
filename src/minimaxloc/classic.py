"""The two- and three-point problems of Drezner (1991), solved as the paper solves them.

They are here to be studied and compared. `minimaxloc.solve` takes the same data, and proves its
answer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from minimaxloc._inputs.controls import non_negative
from minimaxloc._inputs.demand import check_demand, in_memory
from minimaxloc._inputs.diagnose import explain
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._inputs.names import column_names
from minimaxloc._inputs.plane import check_plane
from minimaxloc._inputs.sites import check_sites
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.paper import _three_point, _two_point, _weighted_three_point
from minimaxloc._model import ArrayLike, ConvergenceWarning, Floats, InputError, warn_caller
from minimaxloc._paper.subproblem import columns

__all__ = ["Result", "three_point", "two_point", "weighted_three_point"]

# H converges linearly, at a rate that can be as near 1 as one likes. Tens of steps are usual.
_MAX_ITERATIONS = 1_000_000


@dataclass(frozen=True, eq=False)
class Result:
    """The site for two or three points. Immutable.

    Attributes:
        location: The (n,) site.
        value: The largest cost at `location`.
        case: Where the optimum lies: on a "vertex", on a "side" or in the "interior".
        iterations: How often H was applied. Zero where a formula gave the answer.
    """

    location: Floats
    value: float
    case: Literal["vertex", "side", "interior"]
    iterations: int


def two_point(
    points: ArrayLike, weights: ArrayLike | None = None, setup: ArrayLike | None = None
) -> Result:
    """The optimum for two points in any dimension, by equations (3) and (4).

    Args:
        points: (2, n), or (2,) on a line.
        weights: A scalar or (2,). Zero or more; default 1.
        setup: A scalar or (2,), of any sign.

    >>> two_point([[0, 0], [4, 0]], weights=[1, 3], setup=[4, 0])
    Result(location=array([2., 0.]), value=6.0, case='side', iterations=0)
    """
    return _run(_two_point.solve, 2, points, weights, setup)


def weighted_three_point(points: ArrayLike, weights: ArrayLike | None = None) -> Result:
    """The optimum for three points without set-ups, by an explicit formula: U* of equation (7).

    Args:
        points: (3, n), or (3,) on a line.
        weights: A scalar or (3,). Zero or more; default 1.

    >>> result = weighted_three_point([[-4, 0], [4, 0], [0, 8]])
    >>> result.case, round(result.value, 9)
    ('interior', 5.0)
    """
    return _run(_weighted_three_point.solve, 3, points, weights, None)


def three_point(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    eps: float = 1e-5,
    start: ArrayLike | None = None,
) -> Result:
    """Three points with set-ups: the vertex test, the side test, then the iteration X = H(X).

    A vertex or a side is exact. An interior answer is approximate, and since H converges linearly
    its error can be many times `eps`.

    Args:
        points: (3, n), or (3,) on a line. Beyond two dimensions they are solved in their plane.
        weights: A scalar or (3,). Zero or more; default 1.
        setup: A scalar or (3,), of any sign.
        eps: Stop after a step shorter than this, in the units of `points`. With 0, go on until
            the value no longer falls.
        start: (n,), which is projected on the points' plane. By default their center of gravity.

    Warns:
        ConvergenceWarning: A million iterations did not reach a step shorter than `eps`.

    >>> result = three_point([[-4, 0], [4, 0], [0, 9]], setup=[1, 1, 0])
    >>> result.case, round(result.value, 4)
    ('interior', 6.0)
    """
    non_negative(eps, "eps")

    def kernel(rows: Floats, weights: Floats, setup: Floats) -> tuple[Any, ...]:
        site = None
        if start is not None:
            notation = column_names(points), crs_of(points)
            site = check_sites(start, "start", 1, rows.shape[1], notation)[0]
        return _three_point.solve(rows, weights, setup, eps, site, _MAX_ITERATIONS)

    result = _run(kernel, 3, points, weights, setup)
    if result.iterations == _MAX_ITERATIONS:
        warn_caller(
            f"three_point was stopped after {_MAX_ITERATIONS:,} iterations with value "
            f"{result.value:.10g}, before a step shorter than eps; minimaxloc.solve finds the "
            "optimum",
            ConvergenceWarning,
        )
    return result


def _run(
    kernel: Callable[[Floats, Floats, Floats], tuple[Any, ...]],
    m: int,
    points: ArrayLike,
    weights: ArrayLike | None,
    setup: ArrayLike | None,
) -> Result:
    if type(points) is not np.ndarray:
        check_plane(points, weights=weights, setup=setup)
        points, weights, setup = in_memory(points=points, weights=weights, setup=setup)
    demand = check_demand(points, weights, setup)
    if demand.m != m:
        raise InputError(f"points has {demand.m} row(s); pass exactly {m}, or use minimaxloc.solve")
    if demand.k != 1:
        raise InputError(
            f"weights has {demand.k} columns, one per facility; pass a scalar or ({m},), or use "
            "minimaxloc.solve for several facilities"
        )
    try:
        location, value, case, iterations, *_ = kernel(*columns(demand))
    except Rejected:
        raise explain(demand) from None
    location.setflags(write=False)
    return Result(location, value, case, iterations)
