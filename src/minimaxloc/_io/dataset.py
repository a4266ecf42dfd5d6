"""A file's problem, with the way back from each point to its row."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from minimaxloc._inputs.headings.units import Unit
from minimaxloc._io.messages import note_of
from minimaxloc._io.table.cells import Table
from minimaxloc._model import Demand, Indices
from minimaxloc._problem.problem import Problem


@dataclass(frozen=True)
class Dataset:
    source: str
    table: Table
    problem: Problem  # Every usable point, group after group. Its values are checked.
    labels: list[str] | None  # None if the file is one problem.
    offsets: Indices  # Group i has the points from offsets[i] up to offsets[i + 1].
    length: Unit | None = None  # The unit of distances, if it is known.
    cost_unit: str | None = None  # If that is known, and is another.

    @property
    def demand(self) -> Demand:
        return self.problem.demand

    @property
    def rows(self) -> Indices:
        """Each point's row of the table."""
        assert self.problem.rows is not None
        return self.problem.rows

    def with_problem(self, problem: Problem) -> "Dataset":
        """With what `prepare` made of its problem, whose doubts become notes."""
        self.table.notes += [note_of(doubt, self.table.place) for doubt in problem.doubts]
        offsets = self.offsets
        if problem.demand.m != self.demand.m:  # Some discs have taken the place of vertices.
            assert problem.rows is not None
            offsets = np.append(0, np.isin(self.rows, problem.rows).cumsum())[offsets]
        return dataclasses.replace(self, problem=problem._replace(doubts=()), offsets=offsets)

    def part(self, first: int, stop: int) -> Problem:
        """The problem of some consecutive groups."""
        return self.problem.take(slice(self.offsets[first], self.offsets[stop]))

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
