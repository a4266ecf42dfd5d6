"""Check the arguments of `plot`, and work out what there is to draw."""

from collections.abc import Collection
from typing import Any, NamedTuple

from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import Demand, Floats, Indices, InputError, Result, warn_caller
from minimaxloc._plot.frames import FRAMES, Frame
from minimaxloc._spaces.space import Space

# Costs that miss the value by more than this share belong to other data. Float32 copies pass.
MISMATCH = 1e-3


class Scene(NamedTuple):
    solution: Result
    space: Space
    demand: Demand  # On a map, its points are (lat, lon).
    sites: Floats
    frame: Frame
    costs: Floats
    labels: list[str]  # Of the support.


def make_scene(
    solution: Any, points: Any, weights: Any, setup: Any, radii: Any, names: Any
) -> Scene:
    space = next((space for space in FRAMES if isinstance(solution, space.result)), None)
    if space is None:
        raise InputError(
            f"solution is a {type(solution).__name__}; pass one result of solve or geo.solve, "
            "or a Cover or GeoCover"
        )
    demand = read_plotted(space, points, weights, setup, radii, *solution._sites.shape)
    if solution.support.max(initial=0) >= demand.m:
        raise InputError(
            f"points has {demand.m} rows, but row {solution.support.max()} decides the solution; "
            "pass the points that were solved"
        )
    return stage(solution, space, demand, names)


def read_plotted(
    space: Space, points: Any, weights: Any, setup: Any, radii: Any, k: int, n: int
) -> Demand:
    if is_lazy(points):
        raise InputError("points is a Dask collection; pass `points.compute()`")
    demand = space.read(points, weights, setup, radii, k)
    if demand.n != 2 or n != 2:
        raise InputError(
            f"points has {demand.n} coordinates and the solution has {n}; plot draws two"
        )
    return demand


def stage(solution: Result, space: Space, demand: Demand, names: Any) -> Scene:
    sites = solution._sites
    frame, costs = FRAMES[space](demand, sites), space.rough_costs(demand, sites)
    _check_match(solution, space, space.costs(demand.take(solution.support), sites))
    return Scene(
        solution, space, demand, sites, frame, costs, labels_of(solution.support, names, demand.m)
    )


def _check_match(solution: Result, space: Space, deciding: Floats) -> None:
    """The deciding points of an optimal solution cost its value. If not, the colours would lie."""
    cost = float(solution.multipliers @ deciding)
    slack = MISMATCH * abs(solution.value) + 2 * solution.gap + 1e-9
    if solution.success and abs(cost - solution.value) > slack:
        order = space.xy_order and f", each as ({space.xy_order}),"
        warn_caller(
            f"with this data the deciding points cost {cost:.6g}, but the solution's value is "
            f"{solution.value:.6g}; pass the points{order} and the weights, setup and radii that "
            "were solved"
        )


def labels_of(named: Indices, names: Any, m: int) -> list[str]:
    rows = named.tolist()
    if names is None:
        return [f"row {row}" for row in rows]
    if isinstance(names, str) or not isinstance(names, Collection) or len(names) != m:
        raise InputError(f"names must be a list of {m} names, one per point")
    by_position = list(names)  # A pandas column would look rows up by its index.
    return [" ".join(str(by_position[row]).split()) or f"row {row}" for row in rows]
