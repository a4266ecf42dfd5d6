"""How far lines and polygons, and the points that a site serves, extend."""

from collections.abc import Callable

import numpy as np

from minimaxloc._model import Controls, Demand, Floats, Indices, ellipsoid
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._model.costs import weights_of
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space

# On the globe each round makes the centre about a hundred times better, for a disc of 1,000 km.
GLOBE_ROUNDS = 4
LONG_EDGE = "has an edge across 180 degrees of longitude or more, which was taken the short way"
FAR_VERTEX = "reaches over 10,000 km from a site, so it may cost more between its vertices"


def enclosing_discs(space: Space, demand: Demand, cuts: Indices) -> Demand:
    """A row for each run of rows, which share their weights, set-ups and radii."""
    starts, owners = cuts[:-1], np.repeat(np.arange(len(cuts) - 1), np.diff(cuts))
    centres = demand.points[starts]
    for _ in range(GLOBE_ROUNDS if space.angles else 1):
        steps = Demand(space.steps(centres[owners], demand.points), None, None, None, 1)
        circles = PLANE.solve_groups(steps, cuts, Controls(ONE_FACILITY_TOL))
        centres = space.moved(centres, circles.locations[:, 0])
    # Measured anew, so that each disc holds its shape however good its centre is.
    radii = np.maximum.reduceat(space.distances(centres[owners], demand.points), starts)
    discs = demand.select(lambda array: array[starts])
    return discs._replace(points=centres, radii=radii + (0 if discs.radii is None else discs.radii))


def reaches(space: Space, demand: Demand, owners: Indices, sites: Floats) -> Floats:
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
            distances = space.distances(sites[own[rows]], demand.points[rows].astype(np.float64))
            np.fmax.at(found, own[rows], distances + radii[rows])
    return found


def undecided_vertices(
    places: Floats,
    parts: Indices,
    sites: Floats,
    is_projected: bool,
    tell: Callable[[int, str], object],
) -> Indices:
    """Those that leave a cost in doubt. `tell` gets a vertex with each fault, and the fault."""
    far = _far_vertices(places, parts, sites)
    long = far[:0] if is_projected else _long_edges(places, parts)
    for vertices, fault in ((long, LONG_EDGE), (far, FAR_VERTEX)):
        if len(vertices):
            tell(int(vertices[0]), fault)
    return far


def _long_edges(places: Floats, parts: Indices) -> Indices:
    """The vertices from which an edge seems to go the long way round.

    `parts` numbers each vertex's line or polygon, or is -1.
    """
    is_edge = (parts[1:] == parts[:-1]) & (parts[1:] >= 0) & (np.abs(places[1:, 0]) < 90)
    return np.flatnonzero(is_edge & (np.abs(np.diff(places[:, 1])) >= 180))


def _far_vertices(places: Floats, parts: Indices, sites: Floats) -> Indices:
    """Those of shapes that are beyond the hemisphere of one of their (m, k, 2) sites.

    There a distance is not convex, so the costliest point of a shape need not be a vertex.
    """
    cosines = (ellipsoid.to_sphere(places)[:, None] * ellipsoid.to_sphere(sites)).sum(axis=-1)
    return np.flatnonzero((parts >= 0) & (cosines < 0).any(axis=1))
