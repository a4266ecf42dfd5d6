"""Who serves whom, and how far each site must reach. Solutions and covers both have this."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.headings.units import KILOMETRES
from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Floats, Indices
from minimaxloc._model.costs import weights_of
from minimaxloc._model.features import Geometry
from minimaxloc._spaces.shapes import reaches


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
    standard: float | None = None  # If the number of sites was sought, and not the least cost.

    def radii(self) -> Floats:
        """In the space of the problem. NaN for a site that serves nobody."""
        return reaches(self.data.space, self.data.demand, self.owners, self.places)


def reach_outlines(service: Service) -> Iterator[tuple[Placed, float, Geometry]]:
    """Each circle's radius and polygon, in the file's unit and coordinates."""
    data, radii = service.data, service.radii()
    if data.ground is None:
        outlines = data.space.outlines(service.places, radii)
        drawn = zip(service.sites, radii.tolist(), outlines, strict=True)
        yield from ((site, radius, outline) for site, radius, outline in drawn if outline)
        return
    from minimaxloc._io.write.projected import projected_circle

    assert data.length is not None
    counts = weights_of(data.demand) > 0
    for number in np.flatnonzero(~np.isnan(radii)).tolist():
        site, radius = service.sites[number], float(radii[number])
        rows = slice(*data.offsets[site.group : site.group + 2])
        is_served = ((service.owners[rows] == number) & counts[rows]).any(axis=1)
        served, place = data.demand.points[rows][is_served], service.places[number]
        outline = projected_circle(place, radius, served, data.ground.system)
        yield site, radius * KILOMETRES.size / data.length.size, outline
