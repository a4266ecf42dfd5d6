"""Who serves whom, and how far each site must reach. Solutions and covers both have this."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.systems import WGS84, convert
from minimaxloc._io.units import KILOMETRES
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._model.features import Geometry
from minimaxloc._spaces.shapes import reaches

# Most projections have no place for a pole itself.
LAST_LATITUDE = 89.999
# An edge that is straight in degrees bends in a projection, so it is cut into so many.
PIECES = 8


class Placed(NamedTuple):
    group: int
    number: int  # From 1, within its group.
    name: str
    is_fixed: bool
    cost: float | None  # Of its worst point.


class Service(NamedTuple):
    data: Dataset
    sites: list[Placed]  # Group after group.
    places: Floats  # Of the sites, in the space of the problem.
    owners: Indices  # (m, k): the sites that each point pays for, or -1.
    costs: Callable[[], Floats]
    is_proven: bool

    def radii(self) -> Floats:
        """In the space of the problem. NaN for a site that serves nobody."""
        return reaches(self.data.space, self.data.demand, self.places, self.owners)


def reach_outlines(service: Service) -> Iterator[tuple[Placed, float, Geometry]]:
    """Each circle's radius and polygon, in the file's unit and coordinates."""
    data, radii = service.data, service.radii()
    outlines = data.space.outlines(service.places, radii)
    for site, radius, outline in zip(service.sites, radii.tolist(), outlines, strict=True):
        if outline is not None and data.ground is None:
            yield site, radius, outline
        elif outline is not None and data.length is not None:
            yield site, radius * KILOMETRES.size / data.length.size, _projected(outline, data)


def polygons_of(outline: Geometry) -> list[list[Floats]]:
    """The rings of each of its parts."""
    parts = [outline["coordinates"]] if outline["type"] == "Polygon" else outline["coordinates"]
    return [[np.array(ring) for ring in rings] for rings in parts]


def _projected(outline: Geometry, data: Dataset) -> Geometry:
    assert data.ground is not None
    system = data.ground.system

    def project(ring: Floats) -> object:
        steps = np.linspace(0, len(ring) - 1, PIECES * (len(ring) - 1) + 1)
        lon, lat = (np.interp(steps, np.arange(len(ring)), axis) for axis in ring.T)
        xy = convert(np.column_stack([lon, lat.clip(-LAST_LATITUDE, LAST_LATITUDE)]), WGS84, system)
        if not np.isfinite(xy).all():
            raise InputError(f"--reach: a circle passes the edge of {system.name}. Give degrees.")
        return xy.tolist()

    parts = [list(map(project, rings)) for rings in polygons_of(outline)]
    return outline | {"coordinates": parts[0] if outline["type"] == "Polygon" else parts}
