"""The public functions for one problem."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._kernels.working import _enclose
from minimaxloc._methods import auto
from minimaxloc._model import (
    ANYWHERE,
    ArrayLike,
    Callback,
    Controls,
    Floats,
    Indices,
    InputError,
    Result,
    Solution,
)
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._model.result import Bounded, unproven
from minimaxloc._problem.prepare import is_bare, prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.plane import PLANE

if TYPE_CHECKING:
    from minimaxloc._model.cover import Cover

METHODS = PLANE.methods


class Ball(NamedTuple):
    """A centre of shape (n,), and a radius that is not squared."""

    center: Floats
    radius: float


def solve(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    facilities: int | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    method: str = "auto",
    start: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Place k facilities to minimise max_i (sum_j weights[i, j] * |X_j - points[i]| + setup[i]).

    Every point pays for all k facilities. In `p_center` it uses only the nearest.

    Args:
        points: (m, n), or (m,) on a line. Any real array-like, point geometries, or Dask's.
        weights: A scalar, (m,), (m, k), or (1, k) for one per facility. Zero or more; default 1.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,): each point is a ball. Exact for k = 1, an upper bound otherwise.
        facilities: k. By default the columns of `weights`, or 1.
        fixed: {j: coordinates} for facilities that already stand.
        method: "auto", or the paper's "exchange" or "univariate".
        start: (k, n) sites to start from. For "auto", a hint that cannot change the optimal value.
        tol: The relative gap to prove: by default 1e-12 for one free facility, 1e-9 for more.
        max_iter: The most outer rounds.
        time_limit: Seconds after which to stop. One pass over the points is always finished.
        threads: The most threads to use; by default the usable cores. It never changes the result.
        callback: Called as callback(round, value, lower_bound). It may raise StopIteration.

    Returns:
        The sites with their proof. One that is not optimal also emits a `ConvergenceWarning`.

    Raises:
        InputError: An argument cannot be used.

    Notes:
        `fixed` counts facilities from 0. A stopped run is never worse than `start`, and
        `time_limit` is kept to within about a second. With "auto", a problem that fits one compiled
        call always takes one round.

    Examples:
        >>> solution = solve([[0, 0], [4, 0], [1, 1]], weights=[1, 3, 1])
        >>> solution.location.round(9), round(solution.value, 9), solution.support
        (array([3., 0.]), 3.0, array([0, 1]))
    """
    if not (isinstance(method, str) and method in PLANE.methods):
        raise InputError(f"method is {method!r}; use one of {', '.join(map(repr, PLANE.methods))}")
    if method != "auto" and is_lazy(points):
        raise InputError(f"method {method!r} needs points in memory; use 'auto' with Dask")
    if fixed is None and start is None and is_bare(points, setup, radii):
        # Making a `Problem` of them would add a sixth to the time of a small solve.
        demand = check_demand(points, weights, setup, radii, facilities)
        controls = check_controls(demand.k, tol, max_iter, time_limit, threads, callback)
        return PLANE.solve(demand, ANYWHERE, controls, method)
    problem = prepare(PLANE, points, weights, setup, radii, facilities, fixed, start, True)
    solution: Solution = solved(problem, method, tol, max_iter, time_limit, threads, callback)
    return solution


def solved(problem: Problem, method: str, *limits: Any) -> Any:
    """The rest of `solve` and `geo.solve`, whose `support` counts the input's rows."""
    free = warned(problem).placement.count_free(problem.demand.k)
    try:
        solution = solve_of(problem, check_controls(free, *limits), method)
    except InputError as error:  # The scan has found a bad value.
        raise problem.explain(error) from None
    if problem.rows is None:
        return solution
    return dataclasses.replace(solution, support=problem.rows[solution.support])


def solve_of(problem: Problem, controls: Controls, method: str) -> Result:
    demand = problem.blocks or problem.demand
    solution = problem.space.solve(demand, problem.placement, controls, method)
    if problem.shapes is None:
        return solution
    return _judged(problem, [solution], np.array([0, problem.demand.m]))[0]


def solve_groups_of(problem: Problem, offsets: Indices, controls: Controls) -> Iterable[Result]:
    """A result for each run of rows, or none if the space has no quicker way than one by one."""
    found: Iterable[Result] = problem.space.solve_groups(problem.demand, offsets, controls)
    if problem.shapes is None or not (found := list(found)):
        return found
    return _judged(problem, found, offsets)


def _judged(problem: Problem, solutions: list[Result], offsets: Indices) -> list[Result]:
    """A proof holds for the vertices, and a shape may cost more between them."""
    from minimaxloc._problem.shapes import undecided

    sites = np.repeat([solution._sites for solution in solutions], np.diff(offsets), axis=0)
    in_doubt = np.maximum.reduceat(undecided(problem, sites, offsets), offsets[:-1])
    return [unproven(s) if doubt else s for s, doubt in zip(solutions, in_doubt, strict=True)]


def enclosing_ball(points: ArrayLike, radii: ArrayLike | None = None) -> Ball:
    """The smallest ball around (m, n) points, or around balls of the given radii.

    The answer is proven as in `solve`, which also returns the proof.

    Examples:
        >>> enclosing_ball([[0, 0], [6, 8], [3, 3]])
        Ball(center=array([3., 4.]), radius=5.0)
    """
    # Straight to the kernel: on a few points, the general way is mostly overhead.
    if radii is None and (ball := _enclose.ball(points, auto.SMALL_ROWS, ONE_FACILITY_TOL, Ball)):
        return ball
    solution = solve(points, radii=radii)
    return Ball(solution.location.copy(), solution.value)


def costs(
    locations: "ArrayLike | Solution | Cover",
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
) -> Floats:
    """Each point's cost, as an (m,) array. The points need not be the ones that were solved.

    With a `Cover`, a point costs what its nearest site does, new or existing: `costs(cover, ...)`.
    For the cover of a matrix, `points` is a matrix too, with the same headings or columns.

    With a `Solution`, or sites as (k, n) or (n,), a point pays for every site, as in `solve`. So
    `costs(cover.locations, ...)` is a sum over the sites, and not what a cover means.

    The other arguments are those of `solve`. Dask's points give a Dask array of costs, for a sum
    and for a cover that was made with `per_point=False`.

    Notes:
        If a cover and the new points both have headings, their columns are matched by those, and a
        layer is converted to the cover's system. A matrix with headings may lack all but the
        columns of the cover's sites.

    Examples:
        >>> costs([0, 0], [[3, 4], [1, 0]], weights=2, setup=[0, 10])
        array([10., 12.])
    """
    if isinstance(locations, Bounded):
        return costs_at(locations, points, weights, setup, radii)
    return costs_of(
        prepare(PLANE, points, weights, setup, radii, None, None, None, True, locations)
    )


def costs_at(result: Any, *given: Any) -> Floats:
    """At the sites of a result of any space. `given` are the points, weights, setup and radii."""
    from minimaxloc._problem.spaces import space_of

    points, weights, setup, radii = given
    space = space_of(result)
    if isinstance(result, Result):
        sites = result._sites
        return costs_of(
            prepare(space, points, weights, setup, radii, keeps_blocks=True, locations=sites)
        )
    from minimaxloc._api.blocks import lazy_costs
    from minimaxloc._api.nearest import nearest_costs

    if result.costs is None and (found := lazy_costs(result, space, *given)) is not None:
        return found
    return nearest_costs(result, space, points, weights, setup, radii)


def costs_of(problem: Problem) -> Floats:
    """At the sites of its placement. A shape costs what its worst vertex does."""
    sites = warned(problem).placement.sites
    assert sites is not None
    if problem.blocks is not None:
        from minimaxloc._sources.dask import DaskSource

        return DaskSource(problem.blocks).costs(sites)
    try:
        found = problem.space.costs(problem.demand, sites)
    except InputError as error:
        raise problem.explain(error) from None
    if problem.shapes is None:
        return found
    from minimaxloc._problem.shapes import undecided

    undecided(problem, sites)
    return np.maximum.reduceat(found, problem.shapes.firsts)


Ball.__module__ = solve.__module__ = enclosing_ball.__module__ = costs.__module__ = "minimaxloc"
