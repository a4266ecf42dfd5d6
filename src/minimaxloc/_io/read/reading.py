"""From a file to checked arrays: the demand points, split into one problem per group."""

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM, Layout, ReadOptions
from minimaxloc._io.read.formats import read_table
from minimaxloc._io.read.pairs import pivot
from minimaxloc._io.read.wide import with_sites
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.checks import usable_rows
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._io.table.groups import read_labels, split
from minimaxloc._model import Demand, Floats, Indices, InputError
from minimaxloc._terminal import Progress

# Nearer the equator a degree is almost square, and small planar data would be suspected too.
SUSPECT_LATITUDE = 15.0


def source_name(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def read_dataset(path: str, options: ReadOptions, progress: Progress) -> Dataset:
    try:
        data = _read_rows(path, options, progress)
        if options.columns.layout is not Layout.MATRIX:
            return data
        return with_sites(data) if data.table.columns.destination is None else pivot(data)
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from error


def _read_rows(path: str, options: ReadOptions, progress: Progress) -> Dataset:
    source, table = source_name(path), read_table(path, options, progress)
    settle_numbers(table, options.decimal, progress)
    group = table.columns.group
    labels = None if group is None else read_labels(table, group)
    rows = usable_rows(table, skip_bad_rows=options.skip_bad_rows)
    if not table.columns.space.angles and not options.columns.coordinates:
        _note_if_degrees(table, rows)
    if labels is None:
        chosen = slice(None) if len(rows) == len(table.lines) else rows
        return Dataset(source, table, _gather(table, chosen), rows, None, np.array([0, len(rows)]))
    found, rows, offsets = split(labels, rows, table.notes)
    return Dataset(source, table, _gather(table, rows), rows, found, offsets)


def _gather(table: Table, chosen: Indices | slice) -> Demand:
    columns = table.columns

    def vector(column: int | None) -> Floats | None:
        return None if column is None else table.numbers[column].values[chosen]

    def matrix(wanted: tuple[int, ...]) -> Floats:
        return np.column_stack([table.numbers[column].values[chosen] for column in wanted])

    k = max(len(columns.weights), 1)
    weights = matrix(columns.weights) if k > 1 else vector(next(iter(columns.weights), None))
    points = matrix(columns.coordinates)
    return Demand(points, weights, vector(columns.setup), vector(columns.radius), k)


def _note_if_degrees(table: Table, rows: Indices) -> None:
    """Warn of degrees that are about to be taken for a plane, which gives a wrong site."""
    columns = table.columns
    if len(columns.axes) != 2:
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
