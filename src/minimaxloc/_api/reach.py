"""The circle that each site serves, as a polygon."""

from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api.layers import read_places, undecided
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
from minimaxloc._model import ArrayLike, Demand, Floats, Indices, InputError, Result
from minimaxloc._model.cover import CoverBase
from minimaxloc._model.features import Mappable, collection
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.shapes import reaches


class _Given(NamedTuple):
    points: Any
    lat: Any
    lon: Any
    weights: Any
    radii: Any
    groups: Any
    offsets: Any

    def places(self, k: int | None) -> Layer:
        return read_places(self.points, self.lat, self.lon, self.weights, None, self.radii, k)


def reach(
    result: Any,
    points: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    offsets: ArrayLike | None = None,
    distance: ArrayLike | None = None,
) -> dict[str, Any]:
    """A polygon around each site that holds all the points it serves, as a GeoJSON collection.

    Args:
        result: From `solve`, `solve_many`, `p_center` or `fewest_sites`, planar or geographic.
        points: Those that were solved. For a geographic result a layer, or else `lat` and `lon`.
        weights, setup: As they were solved. Only a weight of zero matters: its point is left out.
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
    elif not result._on_globe and (lat is not None or lon is not None):
        raise InputError("the result is not on the globe; pass its points in place of lat and lon")
    else:
        given = _Given(points, lat, lon, weights, radii, groups, offsets)
        read = _served if isinstance(result, Result | CoverBase) else _served_in_batch
        lengths = reaches(space, *read(result, sites, given), sites)
    return collection(space.outlines(sites, lengths), {**properties, "radius": lengths.tolist()})


def _distances(distance: Any, count: int) -> Floats:
    lengths = as_array(distance, "distance").astype(np.float64)
    if lengths.shape not in ((), (count,)) or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise InputError(f"distance must be finite and not negative, as a scalar or ({count},)")
    return np.broadcast_to(lengths, count).copy()


def _served(result: Any, sites: Floats, given: _Given) -> tuple[Demand, Indices]:
    """The points, and the (m, k) sites that each pays for."""
    if given.groups is not None or given.offsets is not None:
        raise InputError("groups and offsets belong to the result of solve_many")
    k = len(sites) if isinstance(result, Result) else None
    layer = (
        given.places(k)
        if result._on_globe
        else _planar(given.points, given.weights, given.radii, k)
    )
    if k is not None:
        owners = np.broadcast_to(np.arange(k), (layer.demand.m, k))
    elif (rows := len(layer.cuts) - 1) == len(result.assignment):
        owners = result.assignment[layer.owners, None]
    else:
        raise InputError(f"there are {rows} points, but the cover has {len(result.assignment)}")
    if result._on_globe:
        undecided(
            layer,
            lambda: np.where(owners[..., None] < 0, layer.demand.points[:, None], sites[owners]),
        )
    return layer.demand, owners


def _served_in_batch(result: Any, sites: Floats, given: _Given) -> tuple[Demand, Indices]:
    points, lat, lon, weights, radii, groups, offsets = given
    k, layer = len(sites) // max(len(result), 1), None
    if not result._on_globe:
        batch = check_planar_batch(points, weights, None, radii, k, offsets, groups)
        batch = unstacked(batch) if batch.offsets is None else batch
        _check_planar(batch.demand)
    else:
        if points is not None:
            layer = given.places(1)
            (lat, lon), weights, _, radii = layer.demand.points.T, *layer.demand[1:4]
            offsets, groups = by_vertex(layer, points, offsets, groups)
        batch = check_geo_batch(lat, lon, weights, None, radii, offsets, groups)
    if len(batch.sizes) != len(result):
        raise InputError(
            f"the points make {len(batch.sizes)} problems, but the result has {len(result)}; pass "
            "them, and groups or offsets, as they were solved"
        )
    if layer is not None:
        undecided(layer, lambda: sites[batch.problems(), None])
    return batch.demand, k * np.repeat(np.arange(len(result)), batch.sizes)[:, None] + np.arange(k)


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
