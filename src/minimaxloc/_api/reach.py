"""The circle that each site serves, as a polygon."""

from typing import Any

import numpy as np

from minimaxloc._api.layers import read_places
from minimaxloc._inputs.batch.forms import unstacked
from minimaxloc._inputs.batch.places import check_geo_batch
from minimaxloc._inputs.batch.shapes import by_vertex, check_planar_batch
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import find_fault
from minimaxloc._inputs.geometry import geometries_of
from minimaxloc._inputs.layers import Layer, planar_layer
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._inputs.problem import in_memory
from minimaxloc._model import ArrayLike, Demand, Floats, InputError, Result
from minimaxloc._model.cover import CoverBase
from minimaxloc._model.features import Mappable, collection
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.shapes import reaches


def reach(
    result: Any,
    points: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    offsets: ArrayLike | None = None,
    distance: ArrayLike | None = None,
) -> dict[str, Any]:
    """A polygon around each site that holds all the points it serves, as a GeoJSON collection.

    Args:
        result: From `solve`, `solve_many`, `p_center` or `fewest_sites`, planar or geographic.
        points: Those that were solved. For a geographic result a layer, or else `lat` and `lon`.
        weights: As they were solved. Only zeros matter: a weightless point is left out.
        radii: As they were solved. A polygon holds each point's whole disc.
        groups, offsets: As they were given to `solve_many`.
        distance: In place of the points, the radius: one for all sites, or one for each. With
            no weights or set-ups and one facility, that is the result's value.

    Returns:
        A FeatureCollection with the properties of the result's `__geo_interface__`, and `radius`.
        A site that serves nobody has no geometry. On the globe, radii are kilometres, and a
        polygon is cut at the date line.

    >>> from minimaxloc import solve
    >>> (circle,) = reach(solve([[0, 0], [6, 8]]), [[0, 0], [6, 8]])["features"]
    >>> circle["geometry"]["type"], circle["properties"]["radius"]
    ('Polygon', 5.0)
    """
    if not isinstance(result, Mappable):
        raise InputError(
            f"result is a {type(result).__name__}; pass one of solve, solve_many, p_center or "
            "fewest_sites"
        )
    sites, properties = result._site_table()
    if sites is None or sites.shape[1] != 2:
        raise InputError("a polygon needs sites with two coordinates")
    space = GLOBE if result._on_globe else PLANE
    if (distance is None) == (points is None and lat is None and lon is None):
        raise InputError("pass either the points that were solved, or distance=")
    if distance is not None:
        lengths = _distances(distance, len(sites))
    else:
        lengths = _measured(result, sites, points, lat, lon, weights, radii, groups, offsets)
    return collection(space.outlines(sites, lengths), {**properties, "radius": lengths.tolist()})


def _distances(distance: Any, count: int) -> Floats:
    lengths = as_array(distance, "distance").astype(np.float64)
    if lengths.shape not in ((), (count,)) or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise InputError(f"distance must be finite and not negative, as a scalar or ({count},)")
    return np.broadcast_to(lengths, count).copy()


def _measured(
    result: Mappable,
    sites: Floats,
    points: Any,
    lat: Any,
    lon: Any,
    weights: Any,
    radii: Any,
    groups: Any,
    offsets: Any,
) -> Floats:
    if not result._on_globe and (lat is not None or lon is not None):
        raise InputError("the result is not on the globe; pass its points in place of lat and lon")
    space = GLOBE if result._on_globe else PLANE
    if not isinstance(result, Result | CoverBase):
        return _of_batch(result, sites, points, lat, lon, weights, radii, groups, offsets)
    if groups is not None or offsets is not None:
        raise InputError("groups and offsets belong to the result of solve_many")
    k = len(sites) if isinstance(result, Result) else None
    if result._on_globe:
        layer = read_places(points, lat, lon, weights, None, radii, k)
    else:
        layer = _planar(points, weights, radii, k)
    if isinstance(result, Result):
        return reaches(
            space,
            layer.demand,
            sites,
            np.broadcast_to(np.arange(len(sites)), (layer.demand.m, len(sites))),
        )
    if len(layer.cuts) - 1 != len(result.assignment):
        raise InputError(
            f"there are {len(layer.cuts) - 1} points, but the cover has {len(result.assignment)}"
        )
    return reaches(space, layer.demand, sites, result.assignment[layer.owners, None])


def _of_batch(
    result: Any,
    sites: Floats,
    points: Any,
    lat: Any,
    lon: Any,
    weights: Any,
    radii: Any,
    groups: Any,
    offsets: Any,
) -> Floats:
    k = len(sites) // max(len(result), 1)
    if not result._on_globe:
        batch = check_planar_batch(points, weights, None, radii, k, offsets, groups)
        batch = unstacked(batch) if batch.offsets is None else batch
        _check_planar(batch.demand)
    else:
        if points is not None:
            layer = read_places(points, lat, lon, weights, None, radii, 1)
            (lat, lon), weights, radii = (
                layer.demand.points.T,
                layer.demand.weights,
                layer.demand.radii,
            )
            offsets, groups = by_vertex(layer, points, offsets, groups)
        batch = check_geo_batch(lat, lon, weights, None, radii, offsets, groups)
    if len(batch.sizes) != len(result):
        raise InputError(
            f"the points make {len(batch.sizes)} problems, but the result has {len(result)}; pass "
            "them, and groups or offsets, as they were solved"
        )
    owners = k * np.repeat(np.arange(len(result)), batch.sizes)[:, None] + np.arange(k)
    return reaches(GLOBE if result._on_globe else PLANE, batch.demand, sites, owners)


def _planar(points: Any, weights: Any, radii: Any, k: int | None) -> Layer:
    if geometries_of(points, "points", crs_of(points)) is not None:
        return planar_layer(points, weights, None, radii, k)
    points, weights, radii = in_memory(points=points, weights=weights, radii=radii)
    demand = check_demand(points, weights, None, radii, k)
    _check_planar(demand)
    return Layer(demand, np.arange(demand.m + 1))


def _check_planar(demand: Demand) -> None:
    if fault := find_fault(demand):
        raise InputError(fault.describe())
    if demand.n != 2:
        raise InputError(f"points has {demand.n} coordinates, but the sites have two")


reach.__module__ = "minimaxloc"
