"""The public functions for one problem."""

import importlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.convert import REAL_KINDS, as_points, is_lazy
from minimaxloc._inputs.demand import (
    as_rows,
    check_demand,
    check_placement,
    check_plane,
    check_sites,
)
from minimaxloc._inputs.diagnose import explain
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.scan import _costs
from minimaxloc._kernels.working import _solver
from minimaxloc._methods import auto
from minimaxloc._model.controls import ONE_FACILITY_TOL, Callback, Controls, check_controls
from minimaxloc._model.demand import Placement
from minimaxloc._model.errors import InputError
from minimaxloc._model.solution import OPTIMAL, Solution, warn_unproven
from minimaxloc._types import ArrayLike, Floats

# Each has a module of its name with solve(demand, placement, controls), loaded on first use.
METHODS = ("auto", "exchange", "univariate")


class Ball(NamedTuple):
    """A centre of shape (n,), and a radius that is not squared."""

    center: Floats
    radius: float


Ball.__module__ = "minimaxloc"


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

    Every point pays for all k facilities. This is not p-center, where it uses the nearest.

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

    >>> solution = solve([[0, 0], [4, 0], [1, 1]], weights=[1, 3, 1])
    >>> solution.location.round(9), round(solution.value, 9), solution.support
    (array([3., 0.]), 3.0, array([0, 1]))
    """
    if not (isinstance(method, str) and method in METHODS):
        raise InputError(f"method is {method!r}; use one of {', '.join(map(repr, METHODS))}")
    limits = (tol, max_iter, time_limit, threads, callback)
    if type(points) is not np.ndarray:
        check_plane(
            points, weights=weights, setup=setup, radii=radii, facilities=facilities, fixed=fixed
        )
    if is_lazy(points):
        if method != "auto":
            raise InputError(f"method {method!r} needs points in memory; use 'auto' with Dask")
        from minimaxloc._sources.dask import DaskSource

        source = DaskSource(points, weights, setup, radii, facilities)
        with source.explaining():
            plan = _plan(source.k, source.n, fixed, start, limits, points)
            solution = auto.solve_source(source, *plan)
    else:
        demand = check_demand(points, weights, setup, radii, facilities)
        placement, controls = _plan(demand.k, demand.n, fixed, start, limits, points)
        algorithm = (
            auto if method == "auto" else importlib.import_module(f"minimaxloc._paper.{method}")
        )
        try:
            solution = algorithm.solve(demand, placement, controls)
        except Rejected:
            raise explain(demand) from None
    if solution.status is not OPTIMAL:
        is_heuristic = method == "univariate"
        warn_unproven(solution, 'method="auto" finds the optimum' if is_heuristic else "")
    return solution


def _plan(
    k: int, n: int, fixed: Any, start: Any, limits: tuple[Any, ...], points: Any
) -> tuple[Placement, Controls]:
    placement = check_placement(fixed, start, k, n, points)
    free = k if placement.fixed is None else k - int(placement.fixed.sum())
    return placement, check_controls(free, *limits)


def enclosing_ball(points: ArrayLike, radii: ArrayLike | None = None) -> Ball:
    """The smallest ball around (m, n) points, or around balls of the given radii.

    The answer is proven as in `solve`, which also returns the proof.

    >>> enclosing_ball([[0, 0], [6, 8], [3, 3]])
    Ball(center=array([3., 4.]), radius=5.0)
    """
    if (
        radii is None
        and type(points) is np.ndarray
        and points.ndim == 2
        and len(points) <= auto.SMALL_ROWS
        and points.dtype.kind in REAL_KINDS
    ):
        try:  # Straight to the kernel: on a few points, the general path is mostly overhead.
            found = _solver.ball(points, ONE_FACILITY_TOL)
        except Rejected:
            found = None
        if found is not None:
            return tuple.__new__(Ball, found)
    solution = solve(points, radii=radii)
    return Ball(solution.location.copy(), solution.value)


def costs(
    locations: ArrayLike,
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
) -> Floats:
    """Each point's cost, as an (m,) array, with facilities at `locations`: (k, n), or (n,).

    The other arguments are those of `solve`. A Dask array of points gives a Dask array of costs.

    >>> costs([0, 0], [[3, 4], [1, 0]], weights=2, setup=[0, 10])
    array([10., 12.])
    """
    layer = None
    if type(points) is not np.ndarray:
        check_plane(points, weights=weights, setup=setup, radii=radii, locations=locations)
        if is_lazy(points):
            from minimaxloc._sources.dask import lazy_costs

            return lazy_costs(locations, points, weights, setup, radii)
        layer = points
    points = as_rows(as_points(points))
    sites = check_sites(locations, "locations", None, points.shape[1], layer)
    if layer is not None and any(map(is_lazy, (weights, setup, radii))):
        points = layer  # Its index is compared with theirs.
    demand = check_demand(points, weights, setup, radii, len(sites))
    try:
        return _costs.costs(demand, sites)
    except Rejected:
        raise explain(demand) from None
