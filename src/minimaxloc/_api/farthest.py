"""Farthest-first on its own: a quick pick of points that leaves no other far away."""

import math
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api.cover import EUCLIDEAN
from minimaxloc._cover.domains import domain_of
from minimaxloc._domains.traversal import traversal
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.controls import non_negative, whole_number
from minimaxloc._model import ArrayLike, Floats, Indices, InputError, warn_caller
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem, Sites
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for


class FarthestFirst(NamedTuple):
    """Picked points.

    Attributes:
        chosen: Their rows, in the order of picking.
        radii: radii[j] is the largest distance from a point to its nearest site after j + 1 picks.
    """

    chosen: Indices
    radii: Floats


def farthest_first(
    points: ArrayLike,
    p: int | None = None,
    *,
    max_cost: float | None = None,
    first: int = 0,
    existing: ArrayLike | None = None,
    metric: str = EUCLIDEAN,
    threads: int | None = None,
) -> FarthestFirst:
    """Again and again, pick the point that is farthest from those picked. Of equals, the first.

    No p sites have a radius under half the last of `radii`, or for the cosine under a quarter.
    `p_center` starts from these picks and improves on them.

    Args:
        points: (m, n), or (m,) on a line. Distances are float64 whatever the type.
        p: How many to pick. Once every point is at a site, the other rows follow in order.
        max_cost: Stop as soon as no point is farther than this. With p too, whichever comes first.
        first: The row to begin with, if there are no existing sites.
        existing: (e, n) sites that stand already. The first pick is then the farthest from them.
        metric: "euclidean", "cosine" (1 - cos), "manhattan" or "chebyshev".
        threads: The most threads, apart from those of NumPy's BLAS. It never changes the result.

    Raises:
        InputError: An argument cannot be used.

    Notes:
        No row is picked twice. For the cosine, rows need not be unit vectors, but none may be all
        zeros. C-ordered float32 points are not copied. threadpoolctl limits the threads of NumPy's
        BLAS.

    Examples:
        >>> farthest_first([[0, 0], [1, 0], [10, 0], [4, 0]], 3)
        FarthestFirst(chosen=array([0, 2, 3]), radii=array([10.,  4.,  1.]))
    """
    if p is None and max_cost is None:
        raise InputError("pass p, the number of points to pick, or max_cost, the radius to reach")
    level = -math.inf if max_cost is None else non_negative(max_cost, "max_cost")
    work = WorkMeter(threads=None if threads is None else whole_number(threads, "threads"))
    problem = _problem(points, existing, metric)
    m, first = problem.demand.m, whole_number(first, "first", 0)
    count = m if p is None else whole_number(p, "p", 1 if problem.existing is None else 0)
    if count > m:
        raise InputError(f"p is {count}, but there are only {m} point(s) to pick; use p={m}")
    if first >= m:
        raise InputError(f"first is {first}, but the rows of points are numbered 0 to {m - 1}")

    walk = traversal(domain_of(problem, work), None, count)
    if problem.existing is None:
        walk.force(first)
    elif first:
        warn_caller("first is ignored, as the first pick is the farthest from the existing sites")
    walk.advance(count, level)
    chosen = walk.picks
    walk.advance(len(chosen) + 1)  # The next pick's distance is the last radius.
    if max_cost is None and len(chosen) < count:
        chosen = np.concatenate([chosen, np.delete(np.arange(m), chosen)[: count - len(chosen)]])
    radii = np.zeros(len(chosen))
    radii[: len(walk.lengths[1:])] = walk.lengths[1:]
    return FarthestFirst(chosen, radii)


def _problem(points: Any, existing: Any, metric: Any) -> Problem:
    """One in which the points are the candidates."""
    if not (space := space_for(metric)).axes(1):
        raise InputError(
            "farthest_first needs coordinates; for a matrix, p_center with time_limit=0 gives its "
            "picks, and with more time better ones"
        )
    problem = warned(prepare(space, points, nearest=Nearest({}, None, existing, discs=None)))
    if problem.shapes is not None:
        raise InputError("points has lines or areas; pass one point for each, such as its centroid")
    return problem._replace(candidates=Sites(problem.demand.points))


farthest_first.__module__ = FarthestFirst.__module__ = "minimaxloc"
