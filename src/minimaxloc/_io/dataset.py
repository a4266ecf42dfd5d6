"""A file's demand, with the way back from each point to its row."""

from dataclasses import dataclass

import numpy as np

from minimaxloc._inputs.headings.units import Unit
from minimaxloc._io.systems import Ground
from minimaxloc._io.table.cells import Table
from minimaxloc._model import Array, Demand, Floats, Indices
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.space import Space


@dataclass(frozen=True)
class SiteList:
    places: Array  # Coordinates, or the numbers of a matrix's columns.
    names: list[str]  # "" where there is none.
    source: str


@dataclass(frozen=True)
class Dataset:
    source: str
    table: Table
    demand: Demand  # Every usable point, group after group. Its values are checked.
    rows: Indices  # Each point's row of the table.
    labels: list[str] | None  # None if the file is one problem.
    offsets: Indices  # Group i has the points from offsets[i] up to offsets[i + 1].
    length: Unit | None = None  # The unit of distances, if it is known.
    cost_unit: str | None = None  # If that is known, and is another.
    sites: list[str] | None = None  # The names of the columns, if the points are travel times.
    # For x and y that are solved on the ellipsoid: the way there and back, and the points as given.
    ground: Ground | None = None
    given: Floats | None = None

    @property
    def space(self) -> Space:
        """Where the problem is solved. The columns have the space in which it is answered."""
        return self.table.columns.space if self.ground is None else GLOBE

    @property
    def points(self) -> Floats:
        """In the file's coordinates."""
        return self.demand.points if self.given is None else self.given

    def positions(self, sites: Floats) -> Floats:
        """From the space of the problem to the file's coordinates."""
        return sites if self.ground is None else self.ground.positions(sites)

    def group(self, group: int) -> tuple[Demand, Indices]:
        """A group's demand and rows."""
        rows = slice(*self.offsets[group : group + 2])
        return self.demand.part(rows), self.rows[rows]

    def group_of(self, chosen: Indices) -> Indices:
        """The group of each chosen point."""
        return np.searchsorted(self.offsets, chosen, side="right") - 1

    def names(self, rows: Indices) -> list[str] | None:
        column = self.table.columns.name
        return None if column is None else self.table.texts(column, rows)

    def titles(self, rows: Indices) -> list[str]:
        """What to call each row: its name, or else its place in the file."""
        names = self.names(rows) or [""] * len(rows)
        return [name or self.table.place(row) for name, row in zip(names, rows, strict=True)]
