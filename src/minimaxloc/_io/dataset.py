"""A file's demand, with the way back from each point to its row."""

from dataclasses import dataclass

import numpy as np

from minimaxloc._io.table.cells import Table
from minimaxloc._model import Array, Demand, Indices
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
    sites: list[str] | None = None  # The names of the columns, if the points are travel times.

    @property
    def space(self) -> Space:
        return self.table.columns.space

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
