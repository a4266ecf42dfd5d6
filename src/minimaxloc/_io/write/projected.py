"""Each site's circle as a polygon in the file's system. A projection has a seam of its own."""

from collections.abc import Iterator

import numpy as np

from minimaxloc._io.systems import WGS84, System, convert
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._model.costs import weights_of
from minimaxloc._model.features import Geometry
from minimaxloc._plot.service import Placed, Service
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.outlines import EDGES, LEAST_MARGIN, MARGIN, Rings, as_geometry, rings_of

# Most projections have no place for a pole, and two for their seam.
LAST_LATITUDE, LAST_LONGITUDE = 89.999, 180 - 1e-9
PIECES = 8  # Of each edge, since it bends in a projection.
JUMP = 20  # An edge so many times as long as both its neighbours crosses the seam.
MOST_CHECKED = 200


def reach_outlines(
    service: Service, system: System | None
) -> Iterator[tuple[Placed, float, Geometry]]:
    """Each circle's radius and polygon, in the unit and the system of the file."""
    problem, radii = service.problem, service.radii()
    if problem.reprojection is None or system is None:
        outlines = problem.space.outlines(service.places, radii)
        drawn = zip(service.sites, radii.tolist(), outlines, strict=True)
        yield from ((site, radius, outline) for site, radius, outline in drawn if outline)
        return
    counts = weights_of(problem.demand) > 0
    for number in np.flatnonzero(~np.isnan(radii)).tolist():
        site, radius = service.sites[number], float(radii[number])
        rows = slice(*service.offsets[site.group : site.group + 2])
        is_served = ((service.owners[rows] == number) & counts[rows]).any(axis=1)
        served, place = problem.demand.points[rows][is_served], service.places[number]
        outline = _projected_circle(place, radius, served, system)
        yield site, radius * problem.reprojection.per_kilometre, outline


def _projected_circle(site: Floats, radius: float, served: Floats, system: System) -> Geometry:
    """`site` and `served` are (lat, lon). The polygon is checked to hold the farthest of them."""
    farthest = served[np.argsort(GLOBE.rough_distances(site, served))[-MOST_CHECKED:]]
    inside = convert(GLOBE.xy(np.vstack([site, farthest])), WGS84, system)
    for draw in (_whole, _cut):
        parts = [
            [convert(ring, WGS84, system) for ring in rings] for rings in draw(site, radius, system)
        ]
        rings = [ring for rings in parts for ring in rings]
        is_sound = all(np.isfinite(ring).all() for ring in rings) and (
            draw is _cut or not _jumps(rings[0])
        )
        if is_sound and np.all(sum(_crossings(ring, inside) for ring in rings) % 2):
            return as_geometry(*parts)
    raise InputError(
        f"--reach: a circle cannot be drawn in {system.name}. Give the points in degrees."
    )


def _whole(site: Floats, radius: float, system: System) -> list[Rings]:
    outer = np.array([radius + max(radius * MARGIN, LEAST_MARGIN)])
    return [list(GLOBE.xy(GLOBE.circles(site[None], outer, PIECES * EDGES)))]


def _cut(site: Floats, radius: float, system: System) -> list[Rings]:
    """Opposite the central meridian."""
    operation = getattr(
        system.crs.source_crs if system.crs.is_bound else system.crs, "coordinate_operation", None
    )
    named = (p for p in getattr(operation, "params", ()) if p.name.startswith("Longitude of"))
    middle = next((np.degrees(p.value * p.unit_conversion_factor) for p in named), 0.0)
    (outline,) = GLOBE.outlines(site[None] - [0, middle], np.array([radius]))

    def refined(ring: Floats) -> Floats:
        steps = np.arange(PIECES * (len(ring) - 1)) / PIECES
        lon, lat = (np.interp(steps, np.arange(len(ring)), axis) for axis in ring.T)
        lon = lon.clip(-LAST_LONGITUDE, LAST_LONGITUDE) + middle
        return np.column_stack([lon, lat.clip(-LAST_LATITUDE, LAST_LATITUDE)])

    return [list(map(refined, rings)) for rings in rings_of(outline)]


def _jumps(ring: Floats) -> bool:
    lengths = np.hypot(*(ring - np.roll(ring, 1, axis=0)).T)
    return bool((lengths > JUMP * np.maximum(np.roll(lengths, 1), np.roll(lengths, -1))).any())


def _crossings(ring: Floats, points: Floats) -> Indices:
    """Of a ray from each point toward the east."""
    (x, y), (x_next, y_next) = (
        np.moveaxis(r - points[:, None], -1, 0) for r in (ring, np.roll(ring, -1, axis=0))
    )
    crosses = ((y > 0) != (y_next > 0)) & ((x * y_next > x_next * y) == (y_next > y))
    counts: Indices = crosses.sum(axis=1)
    return counts
