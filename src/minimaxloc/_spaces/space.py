"""Where points and sites are: how they are written, how far apart, and how a problem is solved."""

import abc
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from minimaxloc._model.controls import Controls
from minimaxloc._model.demand import Demand, Placement
from minimaxloc._model.result import Result
from minimaxloc._types import Array, Floats, Indices

if TYPE_CHECKING:
    from minimaxloc._model.ellipsoid import Angle


class Space(abc.ABC):
    """A position has its coordinates along the last axis, and arrays of positions broadcast."""

    result: type[Result]
    methods: tuple[str, ...] = ("auto",)
    packages: tuple[str, ...] = ()  # The optional ones that it needs.
    coordinates: str  # What messages call them.
    xy_order = ""  # What they are as x and y, if that is not their own order.
    angles: "tuple[Angle, ...]" = ()  # The coordinates, if they are angles and not lengths.
    unit: str | None = None  # Of distances, if it is not the coordinates' own.
    metric: str | None = None  # What distances are then, for people.

    @abc.abstractmethod
    def axes(self, n: int) -> list[str]:
        """What outputs call the coordinates."""

    def xy(self, positions: Floats) -> Floats:
        """In the order of a picture or a GIS."""
        return positions

    @abc.abstractmethod
    def read_xy(self, points: Any, **others: Any) -> Array:
        """A caller's points as rows, in the order of `xy`. `others` are for a printed cure."""

    @abc.abstractmethod
    def demand_at(self, xy: Array, weights: Any, setup: Any, radii: Any, k: int) -> Demand:
        """Check the caller's other arguments against those rows."""

    @abc.abstractmethod
    def distances(self, origins: Floats, targets: Floats) -> Floats: ...

    @abc.abstractmethod
    def steps(self, origins: Floats, targets: Floats) -> Floats:
        """The vectors along which the shortest paths set out, each as long as its path."""

    @abc.abstractmethod
    def moved(self, origins: Floats, steps: Floats) -> Floats:
        """The inverse of `steps`."""

    @abc.abstractmethod
    def costs(self, demand: Demand, sites: Floats) -> Floats: ...

    def rough_distances(self, origins: Floats, targets: Floats) -> Floats:
        """As exact as a picture needs."""
        return self.distances(origins, targets)

    def rough_costs(self, demand: Demand, sites: Floats) -> Floats:
        return self.costs(demand, sites)

    @abc.abstractmethod
    def solve(
        self, demand: Demand, placement: Placement, controls: Controls, method: str = "auto"
    ) -> Result:
        """Warns if the result is not optimal."""

    def solve_groups(
        self, demand: Demand, offsets: Indices, controls: Controls
    ) -> Iterable[Result]:
        """A result for each run of rows, if there is a quicker way than one by one. No warnings."""
        return ()
