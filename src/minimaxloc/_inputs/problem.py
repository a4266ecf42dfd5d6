"""The way in for a problem in the plane. Past these functions there are only arrays and blocks."""

import functools
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.demand import as_rows, check_demand
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._inputs.sites import check_placement, check_sites, notation_of
from minimaxloc._model import ANYWHERE, Array, Demand, Floats, InputError, LazyDemand, Placement


def read_problem(
    points: Any,
    weights: Any,
    setup: Any,
    radii: Any,
    facilities: Any,
    fixed: Any,
    start: Any = None,
    n: int | None = None,
) -> tuple[Demand | LazyDemand, Placement]:
    """The arguments of `solve`. If they come with a solution, `n` is its dimension."""
    if is_foreign := type(points) is not np.ndarray:
        check_plane(
            points, weights=weights, setup=setup, radii=radii, facilities=facilities, fixed=fixed
        )
    demand: Demand | LazyDemand
    if is_foreign and is_lazy(points):
        from minimaxloc._inputs.dask_demand import check_lazy_demand

        demand = check_lazy_demand(points, weights, setup, radii, facilities)
    else:
        demand = check_demand(points, weights, setup, radii, facilities)
    if n is not None and demand.n != n:
        raise InputError(f"points has {demand.n} coordinates but the solution has {n}")
    if fixed is None and start is None:
        return demand, ANYWHERE
    return demand, check_placement(fixed, start, demand.k, demand.n, notation_of(points))


def read_pricing(
    locations: Any, points: Any, weights: Any, setup: Any, radii: Any
) -> tuple[Demand | LazyDemand, Floats]:
    """The arguments of `costs`, whose sites say how many facilities there are."""
    notation = notation_of(points)
    if type(points) is not np.ndarray:
        check_plane(points, weights=weights, setup=setup, radii=radii, locations=locations)
        if is_lazy(points):
            from minimaxloc._inputs.dask_demand import check_lazy_demand, dimension

            sites = check_sites(locations, "locations", None, dimension(points), notation)
            return check_lazy_demand(points, weights, setup, radii, len(sites)), sites
    rows = as_rows(as_points(points))
    sites = check_sites(locations, "locations", None, rows.shape[1], notation)
    return check_demand(rows, weights, setup, radii, len(sites), points), sites


def read_points(points: Any, name: str = "points") -> Array:
    """Points that come alone, in any shape."""
    if type(points) is not np.ndarray:
        check_plane(points, name)
    return as_points(points, name)


def check_plane(points: Any, name: str = "points", **given: Any) -> None:
    """Warn, or refuse, if the points say that they are on the globe. Each call does this once.

    `given` holds the other arguments that the printed cure should pass on.
    """
    kind: Any = type(points)
    if _has_metadata(kind):
        from minimaxloc._inputs.degrees import notice

        notice.check(points, name, given)


@functools.lru_cache(maxsize=64)
def _has_metadata(kind: type) -> bool:
    return any(hasattr(kind, name) for name in ("columns", "total_bounds", "iloc"))


def in_memory(**arguments: Any) -> list[Any]:
    """The arguments, with Dask collections computed together so that their rows match."""
    if not any(map(is_lazy, arguments.values())):
        return list(arguments.values())
    from minimaxloc._inputs import dask_blocks

    return dask_blocks.in_memory(arguments)
