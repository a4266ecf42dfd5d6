"""Minimax location on latitude and longitude, in kilometres on the WGS84 ellipsoid.

Needs the `geo` extra. Coordinates are passed by keyword, so that they cannot be swapped unseen.

Each function also takes a layer in place of `lat` and `lon`, as in `solve(towns, weights="pace")`:
a GeoSeries or GeoDataFrame in any declared system, with lines and polygons too. The other
arguments then have an entry per row, or name a column.
"""

import functools
from collections.abc import Mapping
from typing import cast

from minimaxloc._api.geo_many import solve_many
from minimaxloc._api.layers import costs_of_layer, cover_layer, or_layer, solve_layer
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.cover import check_count, check_standard, read_geo_cover
from minimaxloc._inputs.places import check_geo_placement, check_places
from minimaxloc._model import ArrayLike, Callback, Floats, InputError
from minimaxloc._model.cover import COVER_TOL
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._model.geo.solutions import GeoSolutions
from minimaxloc._spaces.globe import GLOBE

__all__ = [
    "GeoCover",
    "GeoSolution",
    "GeoSolutions",
    "costs",
    "fewest_sites",
    "p_center",
    "solve",
    "solve_many",
]


@or_layer(solve_layer)
def solve(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    facilities: int | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    start: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> GeoSolution:
    """Like `minimaxloc.solve`, with distances in kilometres along geodesics.

    `solve(layer, ...)` takes geometries in place of `lat` and `lon`. `support` then counts the
    layer's rows, and has a line or polygon once for each of its vertices that decides.

    Args:
        lat: (m,) latitudes in degrees, from -90 to 90.
        lon: (m,) longitudes in degrees, from -360 to 360.
        weights: Cost per kilometre: a scalar, (m,), (m, k), or (1, k) for one per facility.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,), in kilometres: each point is a disc.
        facilities: k. By default the columns of `weights`, or 1.
        fixed: {j: (lat, lon)} for facilities that already stand. A site may also be a point
            geometry, whose x is the longitude, or a layer of one point in any system.
        start: (k, 2) sites to start from, each as (lat, lon) or as a geometry.
        tol: The relative gap to prove: by default 1e-12 for one free facility, 1e-9 for more.
        max_iter: The most outer rounds.
        time_limit: Seconds after which to stop. One pass over the points is always finished.
        callback: Called as callback(round, value, lower_bound). It may raise StopIteration.

    Returns:
        The sites, with a lower bound that holds on the whole ellipsoid. Where a deciding point
        is over 7,000 km from a site there may be no proof, above all with several free facilities.
        The status is then "stalled", and a `ConvergenceWarning` says that the data is too wide.

    Raises:
        InputError: An argument cannot be used.

    >>> solution = solve(lat=[0, 0], lon=[178, -176])
    >>> solution.lon.round(6), round(solution.value, 3), solution.success
    (array([-179.]), 333.958, True)
    """
    demand = check_places(lat, lon, weights, setup, radii, facilities)
    placement = check_geo_placement(fixed, start, demand.k)
    free = placement.count_free(demand.k)
    controls = check_controls(free, tol, max_iter, time_limit, None, callback)
    return GLOBE.solve(demand, placement, controls)


@or_layer(costs_of_layer, after=1)
def costs(
    solution: GeoSolution,
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    radii: ArrayLike | None = None,
) -> Floats:
    """Each point's cost, as an (m,) array, with facilities at the solution's sites.

    `costs(solution, layer)` gives each geometry the cost of its worst vertex.
    The other arguments are those of `solve`. The points need not be the ones that were solved.

    >>> solution = solve(lat=[0, 0], lon=[-1, 1])
    >>> costs(solution, lat=[0, 0], lon=[0, 1], setup=5).round(3)
    array([  5.   , 116.319])
    """
    if not isinstance(solution, GeoSolution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a GeoSolution, from geo.solve or from "
            "GeoSolution.from_dict"
        )
    demand = check_places(lat, lon, weights, setup, radii, len(solution.lat))
    return GLOBE.costs(demand, solution._sites)


@or_layer(functools.partial(cover_layer, "p"), more=1)
def p_center(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    p: int,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> GeoCover:
    """Like `minimaxloc.p_center`, with distances in kilometres along geodesics.

    Each point uses its nearest site. Needs the `cover` extra too. In `p_center(layer, p, ...)`
    the enclosing disc stands for each line or polygon, with a warning.

    Args:
        lat: (m,) latitudes in degrees, from -90 to 90.
        lon: (m,) longitudes in degrees, from -360 to 360.
        p: How many new sites.
        weights: Cost per kilometre: a scalar or (m,). Zero or more; default 1.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,), in kilometres: each point is a disc, all of which one site serves.
        candidates: (c, 2) rows of (lat, lon) to choose from; by default, any place. Point
            geometries, a layer in any system, or a frame with named columns will also do.
        existing: (e, 2) sites, likewise, that stand already and do not count in p.
        outliers: So many points may be left unserved. The solver picks them.
        tol: The relative gap to prove; by default 1e-9.
        time_limit: Seconds after which to stop.
        threads: The most threads for passes over all points. It never changes the result.
        callback: Called as callback(round, value, lower_bound). It may raise StopIteration.

    Returns:
        The sites, with a lower bound that holds on the whole ellipsoid. One that is not optimal
        also emits a `ConvergenceWarning`. Without candidates, a proof may fail where points can
        be served from about 10,000 km or more. The warning then says that the data is too wide.

    Raises:
        InputError: An argument cannot be used.

    >>> cover = p_center(lat=[0, 0, 0, 0], lon=[178, -176, 10, 12], p=2)
    >>> cover.lon.round(6)[cover.assignment], round(cover.value, 3), cover.success
    (array([-179., -179.,   11.,   11.]), 333.958, True)
    """
    from minimaxloc import _cover  # Slow to import, and `solve` does without.

    _cover.require_solver("minimaxloc.geo.p_center")
    tol = COVER_TOL if tol is None else tol
    controls = check_controls(1, tol, None, time_limit, threads, callback)
    problem = read_geo_cover(lat, lon, weights, setup, radii, candidates, existing, outliers)
    return cast(GeoCover, _cover.p_center(problem, check_count(p, problem), controls).cover)


@or_layer(functools.partial(cover_layer, "max_cost"), more=1)
def fewest_sites(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    max_cost: float,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> GeoCover:
    """Like `minimaxloc.fewest_sites`, with distances in kilometres along geodesics.

    No point may cost more than `max_cost`. The other arguments are those of `geo.p_center`.

    Raises:
        InputError: An argument cannot be used, or no site can serve some point.

    >>> fewest_sites(lat=[0, 0, 0, 0], lon=[178, -176, 10, 12], max_cost=300).p
    3
    """
    from minimaxloc import _cover  # Slow to import, and `solve` does without.

    _cover.require_solver("minimaxloc.geo.fewest_sites")
    tol = COVER_TOL if tol is None else tol
    controls = check_controls(1, tol, None, time_limit, threads, callback)
    problem = read_geo_cover(lat, lon, weights, setup, radii, candidates, existing, outliers)
    return cast(GeoCover, _cover.fewest_sites(problem, check_standard(max_cost), controls).cover)
