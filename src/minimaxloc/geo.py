"""Minimax location on latitude and longitude, in kilometres on the WGS84 ellipsoid.

Needs the `geo` extra. Coordinates are passed by keyword, so that they cannot be swapped unseen.
"""

from collections.abc import Mapping

from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.places import check_geo_placement, check_places
from minimaxloc._model import ArrayLike, Callback, Floats, InputError
from minimaxloc._model.geo_solution import GeoSolution
from minimaxloc._spaces.globe import GLOBE

__all__ = ["GeoSolution", "costs", "solve"]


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
