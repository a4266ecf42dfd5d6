"""From a file to checked arrays: the demand points, split into one problem per group."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from minimaxloc._cli.checks import usable_rows
from minimaxloc._cli.decimals import settle_numbers
from minimaxloc._cli.options import STANDARD_STREAM, ReadOptions
from minimaxloc._cli.progress import Progress
from minimaxloc._cli.reading import read_table
from minimaxloc._cli.table import Rows, Table
from minimaxloc._cli.wording import quote
from minimaxloc._errors import InputError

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


@dataclass(frozen=True)
class Demand:
    source: str
    table: Table
    problems: list[Problem]

    def names(self, rows: Rows) -> list[str] | None:
        column = self.table.columns.name
        return None if column is None else self.table.texts(column, rows)


def read_demand(path: str, options: ReadOptions, progress: Progress) -> Demand:
    source = "standard input" if path == STANDARD_STREAM else path
    try:
        table = read_table(path, options, progress)
        settle_numbers(table, options.decimal, progress)
        labels = _labels(table)
        rows = usable_rows(table, labels, skip_bad_rows=options.skip_bad_rows)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error

    if not table.columns.geographic and not options.columns.coordinates:
        _note_if_degrees(table, rows)
    if labels is None:
        return Demand(source, table, [_problem(table, None, rows)])
    groups: dict[str, list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(labels[row], []).append(row)
    _note_similar_labels(table, list(groups))
    ordered = sorted(groups, key=_natural_order)
    return Demand(source, table, [_problem(table, key, np.array(groups[key])) for key in ordered])


def _labels(table: Table) -> list[str] | None:
    if table.columns.group is None:
        return None
    texts = table.texts(table.columns.group, np.arange(len(table.lines)))
    return [unicodedata.normalize("NFC", text) for text in texts]


def _problem(table: Table, label: str | None, rows: Rows) -> Problem:
    columns = table.columns
    chosen = slice(None) if len(rows) == len(table.lines) else rows

    def vector(column: int | None) -> Floats | None:
        return None if column is None else table.numbers[column].values[chosen]

    def matrix(wanted: tuple[int, ...]) -> Floats:
        return np.column_stack([table.numbers[column].values[chosen] for column in wanted])

    several = len(columns.weights) > 1
    weights = matrix(columns.weights) if several else vector(next(iter(columns.weights), None))
    points = matrix(columns.coordinates)
    return Problem(label, rows, points, weights, vector(columns.setup), vector(columns.radius))


def _natural_order(label: str) -> tuple[list[str | int], str]:
    """Put "zone 2" before "zone 10"."""
    parts = re.split(r"([0-9]{1,18})", label.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], label


def _note_similar_labels(table: Table, labels: list[str]) -> None:
    first_spelling: dict[str, str] = {}
    for label in labels:
        twin = first_spelling.setdefault("".join(label.casefold().split()), label)
        if twin != label:
            table.notes.append(f"{quote(twin)} and {quote(label)} are separate groups.")
            return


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
