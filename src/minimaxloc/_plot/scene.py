"""Check the arguments of `plot`, and work out what there is to draw."""

import warnings
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.convert import as_points, is_lazy
from minimaxloc._inputs.degrees.recognise import lat_lon_of
from minimaxloc._inputs.demand import as_rows, check_demand, check_plane
from minimaxloc._inputs.diagnose import explain
from minimaxloc._inputs.places import check_places
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.scan import _costs
from minimaxloc._methods.globe.scanner import exact_costs
from minimaxloc._model.demand import Demand
from minimaxloc._model.errors import InputError
from minimaxloc._model.geo_solution import GeoSolution, sites_of
from minimaxloc._model.solution import Solution
from minimaxloc._plot.frames import Frame, Plane, map_frame
from minimaxloc._types import Floats

# Costs that miss the value by more than this share belong to other data. Float32 copies pass.
MISMATCH = 1e-3


class Scene(NamedTuple):
    solution: Solution | GeoSolution
    demand: Demand  # On a map, its points are (lat, lon).
    sites: Floats
    frame: Frame
    costs: Floats
    labels: list[str]  # Of the support.


def make_scene(
    solution: Any, points: Any, weights: Any, setup: Any, radii: Any, names: Any
) -> Scene:
    if not isinstance(solution, Solution | GeoSolution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass one result of solve or geo.solve"
        )
    if is_lazy(points):
        raise InputError("points is a Dask collection; pass `points.compute()`")
    if isinstance(solution, GeoSolution):
        places = lat_lon_of(points, "points")
        points = points if places is None else places[:, ::-1]
    else:
        k = len(solution.locations)
        check_plane(points, weights=weights, setup=setup, radii=radii, facilities=k)
    points = as_rows(as_points(points))
    sites = sites_of(solution) if isinstance(solution, GeoSolution) else solution.locations
    if points.shape[1] != 2 or sites.shape[1] != 2:
        raise InputError(
            f"points has {points.shape[1]} coordinates and the solution has {sites.shape[1]}; "
            "plot draws two"
        )
    if solution.support.max(initial=0) >= len(points):
        raise InputError(
            f"points has {len(points)} rows, but row {solution.support.max()} decides the "
            "solution; pass the points that were solved"
        )
    frame: Frame
    if isinstance(solution, GeoSolution):
        try:
            demand = check_places(points[:, 1], points[:, 0], weights, setup, radii, len(sites))
        except InputError as error:
            raise InputError(f"{error} (on a map, plot reads each point as lon, lat)") from None
        frame = map_frame(demand, sites)
        costs = frame.costs(demand, sites)
        deciding = exact_costs(demand.take(solution.support), sites)
    else:
        demand, frame = check_demand(points, weights, setup, radii, len(sites)), Plane()
        try:
            costs = _costs.costs(demand, np.ascontiguousarray(sites))
        except Rejected:
            raise explain(demand) from None
        deciding = costs[solution.support]
    _check_match(solution, deciding)
    return Scene(solution, demand, sites, frame, costs, _labels(solution, names, demand.m))


def _check_match(solution: Solution | GeoSolution, deciding: Floats) -> None:
    """The deciding points of an optimal solution cost its value. If not, the colours would lie."""
    cost = float(solution.multipliers @ deciding)
    slack = MISMATCH * abs(solution.value) + 2 * solution.gap + 1e-9
    if solution.success and abs(cost - solution.value) > slack:
        order = ", each as (lon, lat)," if isinstance(solution, GeoSolution) else ""
        warnings.warn(
            f"with this data the deciding points cost {cost:.6g}, but the solution's value is "
            f"{solution.value:.6g}; pass the points{order} and the weights, setup and radii that "
            "were solved",
            stacklevel=4,
        )


def _labels(solution: Solution | GeoSolution, names: Any, m: int) -> list[str]:
    rows = solution.support.tolist()
    if names is None:
        return [f"row {row}" for row in rows]
    if isinstance(names, str) or not isinstance(names, Collection) or len(names) != m:
        raise InputError(f"names must be a list of {m} names, one per point")
    by_position = list(names)  # A pandas column would look rows up by its index.
    return [" ".join(str(by_position[row]).split()) or f"row {row}" for row in rows]
