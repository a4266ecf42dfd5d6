"""The circle that each site serves, as a polygon."""

from collections.abc import Callable
from typing import Any

import numpy as np

from minimaxloc._inputs.batch.forms import unstacked
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.geometry import geometries_of
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._model import ArrayLike, Demand, Floats, Indices, InputError, Result
from minimaxloc._model.costs import weights_of
from minimaxloc._model.cover import CoverBase
from minimaxloc._model.features import Mappable, collection
from minimaxloc._problem.batch import geo_batch, planar_batch, planar_vertices
from minimaxloc._problem.labels import labels_of
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.shapes import undecided
from minimaxloc._problem.solved import as_solved, owners_of
from minimaxloc._problem.spaces import space_of

_BATCHES = {"plane": planar_batch, "globe": geo_batch}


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
        weights: As they were solved. Only a weight of zero matters: its point is left out.
        setup: As they were solved. Only a weight of zero matters: its point is left out.
        radii: As they were solved. A polygon holds each point's whole disc.
        groups: As they were given to `solve_many`.
        offsets: As they were given to `solve_many`.
        distance: In place of the points, the radius: one for all sites, or one for each. With
            no weights or set-ups and one facility, that is the result's value.

    Returns:
        A FeatureCollection with the properties of the result's `__geo_interface__`, and `radius`.
        A site that serves nobody has no geometry. On the globe, radii are kilometres, and a
        polygon is cut at the date line.

    Notes:
        The radius is the distance to the far side of the farthest point that the site serves;
        outliers do not count. In the plane, pass the points in the system in which they were
        solved.

        A polygon has 128 edges or more, and lies outside its circle by 0.06% of the radius, or at
        least a centimetre on the globe. So it contains every point that it should, with edges that
        are straight in longitude and latitude, as RFC 7946 has them. Rings run anticlockwise.

        On the globe, a circle that:

        - crosses the date line is cut there, into a MultiPolygon;
        - holds a pole runs from -180 to 180, and is closed along that pole;
        - nearly touches a pole is up to 0.2% wider, so as to hold it;
        - holds both poles is the world with a hole, or with a bite from each side. From a radius of
          19,922 km it is the whole world.

    Examples:
        >>> from minimaxloc import solve
        >>> (circle,) = reach(solve([[0, 0], [6, 8]]), [[0, 0], [6, 8]])["features"]
        >>> circle["geometry"]["type"], circle["properties"]["radius"]
        ('Polygon', 5.0)
    """
    space = space_of(result, Mappable)
    sites, properties = result._site_table()
    if sites is None or sites.shape[1] != 2:
        raise InputError("a polygon needs sites with two coordinates")
    if not space.has_circles:
        raise InputError(f"what a site reaches under the {space.name} metric is no polygon")
    if (distance is None) == (points is None and lat is None and lon is None):
        raise InputError("pass either the points that were solved, or distance=")
    if distance is not None:
        lengths = _distances(distance, len(sites))
    else:
        points, places = space.reader.locate(points, lat, lon), sites
        if not isinstance(result, Result | CoverBase):
            demand, owners = _served_in_batch(
                result, sites, points, weights, radii, offsets, groups
            )
        elif groups is None and offsets is None:
            if isinstance(result, CoverBase):
                points, (places, *_) = as_solved(result, points, (weights, setup, radii))
            demand, owners = _served(result, points, weights, setup, radii)
        else:
            raise InputError("groups and offsets belong to the result of solve_many")
        if check_values(demand).n != 2:
            raise InputError(f"points has {demand.n} coordinates, but the sites have two")
        lengths = reaches(space.distances, demand, owners, places)
    return collection(space.outlines(sites, lengths), {**properties, "radius": lengths.tolist()})


def _distances(distance: Any, count: int) -> Floats:
    lengths = as_array(distance, "distance").astype(np.float64)
    if lengths.shape not in ((), (count,)) or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise InputError(f"distance must be finite and not negative, as a scalar or ({count},)")
    return np.broadcast_to(lengths, count).copy()


def reaches(
    measure: Callable[[Floats, Floats], Floats], demand: Demand, owners: Indices, sites: Floats
) -> Floats:
    """The distance from each site to the far side of its farthest point. NaN if it has none.

    `owners` is (m, k): the sites that each point pays for, or -1. Weightless points do not count.
    """
    found = np.full(len(sites), np.nan)
    radii = np.broadcast_to(0.0 if demand.radii is None else demand.radii, demand.m)
    for own, weights in zip(
        owners.T, np.broadcast_to(weights_of(demand), owners.shape).T, strict=True
    ):
        rows = np.flatnonzero((own >= 0) & (weights > 0))
        if len(rows):
            distances = measure(sites[own[rows]], demand.points[rows].astype(np.float64))
            np.fmax.at(found, own[rows], distances + radii[rows])
    return found


def _served(
    result: Result | CoverBase, points: Any, weights: Any, setup: Any, radii: Any
) -> tuple[Demand, Indices]:
    """The points, and the (m, k) sites that each pays for."""
    space, k = space_of(result), result._paid_for
    if not space.angles and geometries_of(points, "points", crs_of(points)) is not None:
        problem = planar_vertices(points, weights, None, radii, k)
    else:
        problem = warned(
            prepare(space, points, weights, setup if isinstance(setup, str) else None, radii, k)
        )
    m = problem.demand.m if problem.rows is None else problem.rows[-1] + 1
    owners = (
        owners_of(result, labels_of(points), m)
        if isinstance(result, CoverBase)
        else result._owners(m)
    )
    if problem.rows is None:
        return problem.demand, owners
    owners = owners[problem.rows]
    is_served = owners[:, 0] >= 0
    undecided(problem.take(np.flatnonzero(is_served)), result._places[owners[is_served]])
    return problem.demand, owners


def _served_in_batch(
    result: Any, sites: Floats, points: Any, *given: Any
) -> tuple[Demand, Indices]:
    weights, radii, offsets, groups = given
    k = len(sites) // max(len(result), 1)
    batch, layer = _BATCHES[result._space](points, weights, None, radii, k, offsets, groups)
    batch = unstacked(batch)
    if len(batch.sizes) != len(result):
        raise InputError(
            f"the points make {len(batch.sizes)} problems, but the result has {len(result)}; pass "
            "them, and groups or offsets, as they were solved"
        )
    if layer is not None and layer.shapes is not None:
        undecided(layer, sites.reshape(-1, k, 2)[batch.problems()])
    return batch.demand, k * np.repeat(np.arange(len(result)), batch.sizes)[:, None] + np.arange(k)


reach.__module__ = "minimaxloc"
