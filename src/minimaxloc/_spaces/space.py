"""Where points and sites are: how they are written, how far apart, and how a problem is solved."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from minimaxloc._model import Controls, Demand, Floats, Indices, Placement, Result
from minimaxloc._model.features import Geometry

if TYPE_CHECKING:
    from minimaxloc._model.ellipsoid import Angle


class Space(Protocol):
    """A position has its coordinates along the last axis, and arrays of positions broadcast."""

    result: type[Result]
    methods: tuple[str, ...] = ("auto",)
    packages: tuple[str, ...] = ()  # The optional ones that it needs.
    coordinates: str  # What messages call them.
    xy_order: str = ""  # What they are as x and y, if that is not their own order.
    angles: "tuple[Angle, ...]" = ()  # The coordinates, if they are angles and not lengths.

    def axes(self, n: int) -> list[str]:
        """What outputs call the coordinates."""

    def xy(self, positions: Floats) -> Floats:
        """In the order of a picture or a GIS."""
        return positions

    def read(self, points: Any, weights: Any, setup: Any, radii: Any, k: int) -> Demand:
        """A caller's arguments, in memory, with the points in the order of `xy`."""

    def distances(self, origins: Floats, targets: Floats) -> Floats: ...

    def steps(self, origins: Floats, targets: Floats) -> Floats:
        """The vectors along which the shortest paths set out, each as long as its path."""

    def moved(self, origins: Floats, steps: Floats) -> Floats:
        """The inverse of `steps`."""

    def middle(self, positions: Floats) -> Floats:
        """Their mean."""
        mean: Floats = positions.mean(axis=0)
        return mean

    def costs(self, demand: Demand, sites: Floats) -> Floats: ...

    def outlines(self, centres: Floats, radii: Floats) -> list[Geometry | None]:
        """A polygon, in the order of `xy`, around each circle whose radius is not NaN."""
        from minimaxloc._spaces import outlines

        drawn = np.flatnonzero(~np.isnan(radii))
        draw = outlines.on_globe if self.angles else outlines.on_plane
        shapes = dict(zip(drawn.tolist(), draw(centres[drawn], radii[drawn]), strict=True))
        return [shapes.get(index) for index in range(len(radii))]

    def rough_distances(self, origins: Floats, targets: Floats) -> Floats:
        """As exact as a picture needs."""
        return self.distances(origins, targets)

    def rough_costs(self, demand: Demand, sites: Floats) -> Floats:
        return self.costs(demand, sites)

    def solve(
        self, demand: Demand, placement: Placement, controls: Controls, method: str = "auto"
    ) -> Result:
        """Warns if the result is not optimal."""

    def solve_groups(self, demand: Demand, cuts: Indices, controls: Controls) -> Iterable[Result]:
        """A result for each run of rows, if there is a quicker way than one by one. No warnings."""
        return ()
