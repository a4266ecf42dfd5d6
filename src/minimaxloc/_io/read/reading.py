"""From a file to checked arrays: the demand points, split into one problem per group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from minimaxloc._io.options import STANDARD_STREAM, ReadOptions
from minimaxloc._io.progress import Progress
from minimaxloc._io.read.formats import read_table
from minimaxloc._io.table.cells import Rows, Table
from minimaxloc._io.table.checks import usable_rows
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._io.table.groups import read_labels, split
from minimaxloc._model.errors import InputError

Floats = NDArray[np.float64]

# Nearer the equator a degree is almost square, and small planar data would be suspected too.
SUSPECT_LATITUDE = 15.0


@dataclass(frozen=True)
class Problem:
    """The points of one group, or of the whole file."""

    label: str | None
    rows: Rows  # Of the table.
    points: Floats  # Latitude, then longitude, if the table is geographic.
    weights: Floats | None
    setup: Floats | None
    radii: Floats | None

    def take(self, chosen: Rows | slice, label: str | None = None) -> "Problem":
        weights, setup, radii = (
            None if array is None else array[chosen]
            for array in (self.weights, self.setup, self.radii)
        )
        return Problem(label, self.rows[chosen], self.points[chosen], weights, setup, radii)


@dataclass(frozen=True)
class Demand:
    source: str
    table: Table
    whole: Problem  # Every usable point, group after group.
    labels: list[str] | None  # None if the file is one problem.
    offsets: Rows  # Group i has the points of `whole` from offsets[i] up to offsets[i + 1].

    def problem(self, group: int) -> Problem:
        label = None if self.labels is None else self.labels[group]
        return self.whole.take(slice(self.offsets[group], self.offsets[group + 1]), label)

    @cached_property
    def problems(self) -> list[Problem]:
        return [self.problem(group) for group in range(len(self.offsets) - 1)]

    def group_of(self, chosen: Rows) -> Rows:
        """The group of each chosen point of `whole`."""
        return np.searchsorted(self.offsets, chosen, side="right") - 1

    def names(self, rows: Rows) -> list[str] | None:
        column = self.table.columns.name
        return None if column is None else self.table.texts(column, rows)

    def titles(self, rows: Rows) -> list[str]:
        """What to call each row: its name, or else its place in the file."""
        names = self.names(rows) or [""] * len(rows)
        return [name or self.table.place(row) for name, row in zip(names, rows, strict=True)]


def read_demand(path: str, options: ReadOptions, progress: Progress) -> Demand:
    source = "standard input" if path == STANDARD_STREAM else path
    try:
        table = read_table(path, options, progress)
        settle_numbers(table, options.decimal, progress)
        group = table.columns.group
        labels = None if group is None else read_labels(table, group)
        rows = usable_rows(table, skip_bad_rows=options.skip_bad_rows)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error

    if not table.columns.geographic and not options.columns.coordinates:
        _note_if_degrees(table, rows)
    if labels is None:
        chosen = slice(None) if len(rows) == len(table.lines) else rows
        return Demand(source, table, _gather(table, rows, chosen), None, np.array([0, len(rows)]))
    found, rows, offsets = split(labels, rows, table.notes)
    return Demand(source, table, _gather(table, rows, rows), found, offsets)


def _gather(table: Table, rows: Rows, chosen: Rows | slice) -> Problem:
    """Collect the numbers of `rows`. `chosen` selects the same rows, if it can without a copy."""
    columns = table.columns

    def vector(column: int | None) -> Floats | None:
        return None if column is None else table.numbers[column].values[chosen]

    def matrix(wanted: tuple[int, ...]) -> Floats:
        return np.column_stack([table.numbers[column].values[chosen] for column in wanted])

    several = len(columns.weights) > 1
    weights = matrix(columns.weights) if several else vector(next(iter(columns.weights), None))
    points = matrix(columns.coordinates)
    return Problem(None, rows, points, weights, vector(columns.setup), vector(columns.radius))


def _note_if_degrees(table: Table, rows: Rows) -> None:
    """Warn of degrees that are about to be taken for a plane, which gives a wrong site."""
    columns = table.columns
    if len(columns.coordinates) != 2:
        return
    x, y = columns.coordinates
    orders = [(y, x)] if any(columns.headings) else [(x, y), (y, x)]
    for lat, lon in orders:
        if not SUSPECT_LATITUDE <= abs(table.numbers[lat].values[rows[0]]) <= 90:
            continue  # The first row spares most files a pass over all of them.
        north = np.abs(table.numbers[lat].values[rows])
        if north.min() < SUSPECT_LATITUDE or north.max() > 90 or not (north % 1).any():
            continue
        if np.abs(table.numbers[lon].values[rows]).max() <= 180:
            table.notes.append(
                "the coordinates were read as a plane. If they are degrees, name them, "
                f"as in --lat {lat + 1} --lon {lon + 1}."
            )
            return
