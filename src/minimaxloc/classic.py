"""The two- and three-point problems of Drezner (1991), solved as the paper solves them.

They are here to be studied and compared. `minimaxloc.solve` takes the same data, and proves its
answer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from minimaxloc._inputs.controls import non_negative
from minimaxloc._inputs.diagnose import explain
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.paper import _three_point, _two_point, _weighted_three_point
from minimaxloc._model import ArrayLike, ConvergenceWarning, Floats, InputError, warn_caller
from minimaxloc._paper.subproblem import columns
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.plane import PLANE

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

    Examples:
        >>> two_point([[0, 0], [4, 0]], weights=[1, 3], setup=[4, 0])
        Result(location=array([2., 0.]), value=6.0, case='side', iterations=0)
    """
    return _run(_two_point.solve, 2, prepare(PLANE, points, weights, setup))


def weighted_three_point(points: ArrayLike, weights: ArrayLike | None = None) -> Result:
    """The optimum for three points without set-ups, by an explicit formula: U* of equation (7).

    Args:
        points: (3, n), or (3,) on a line.
        weights: A scalar or (3,). Zero or more; default 1.

    Notes:
        The paper takes U* from Drezner and Wesolowsky (1980) and does not print it. The form used
        here is derived independently. If no side is optimal, U* is the point inside the triangle
        where the three w_i d_i are equal. Let a_i be the side opposite P_i, and A_i the angle at
        P_i.

        - The triangle with sides a_1 / w_1, a_2 / w_2 and a_3 / w_3 is similar to the pedal
          triangle of U*. Call its angles B_i.
        - From U*, side a_3 is seen under the angle t = A_3 + B_3, and q = d_1 / d_2 = w_2 / w_1.
        - With the points as complex numbers in anticlockwise order, U* = P_1 + (P_2 - P_1) q / (q -
          exp(it)).

        The code measures from the heaviest point, along the side with the wider angle. Then nothing
        cancels, and equal weights or slivers need no special case. The tests compare it with the
        usual quadratic in F^2, solved to 120 digits.

    Examples:
        >>> result = weighted_three_point([[-4, 0], [4, 0], [0, 8]])
        >>> result.case, round(result.value, 9)
        ('interior', 5.0)
    """
    return _run(_weighted_three_point.solve, 3, prepare(PLANE, points, weights))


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

    Notes:
        The center of gravity takes the weights as masses. H's rate approaches 1 when one point's
        travel cost is tiny beside another's.

    Examples:
        >>> result = three_point([[-4, 0], [4, 0], [0, 9]], setup=[1, 1, 0])
        >>> result.case, round(result.value, 4)
        ('interior', 6.0)
    """
    non_negative(eps, "eps")
    problem = prepare(PLANE, points, weights, setup, start=start)
    site = None if problem.placement.sites is None else problem.placement.sites[0]
    result = _run(
        lambda p, w, g: _three_point.solve(p, w, g, eps, site, _MAX_ITERATIONS), 3, problem
    )
    if result.iterations == _MAX_ITERATIONS:
        warn_caller(
            f"three_point was stopped after {_MAX_ITERATIONS:,} iterations with value "
            f"{result.value:.10g}, before a step shorter than eps; minimaxloc.solve finds the "
            "optimum",
            ConvergenceWarning,
        )
    return result


def _run(kernel: Callable[[Floats, Floats, Floats], Any], m: int, problem: Problem) -> Result:
    demand = warned(problem).demand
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
