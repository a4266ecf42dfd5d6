"""A GIS layer as a table. Its geometry gives the first two columns, and its fields the others."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from minimaxloc._inputs.headings.points import fold
from minimaxloc._io.limits import EXACT_INTEGERS
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.geometry.shapes import Shapes, lies_within, with_shapes
from minimaxloc._io.systems import System
from minimaxloc._io.table.cells import Cells, Table, first_texts, table_of_cells
from minimaxloc._io.table.choosing import choose_columns, choose_for_layout

GEOMETRY_HEADINGS = ("geometry[0]", "geometry[1]")
UNIT = "feature"  # As the column to group by, it gives each a problem of its own.


def layer_table(
    shapes: Shapes,
    system: System | None,
    fields: Sequence[str],
    cells_of: Callable[[int], Cells],
    cells_in: Callable[[int], Iterable[object]],
    options: ReadOptions,
) -> Table:
    if not options.columns.layout.has_places:
        return plain_table(shapes.count, fields, cells_of, options)
    flags, headings = options.columns, [*GEOMETRY_HEADINGS, *fields]
    numbers = range(1, shapes.count + 1)
    if fold(flags.group_by or "") == UNIT and UNIT not in map(fold, fields):
        headings.append(UNIT)
    if flags.geometry is not None and flags.geometry.casefold() == "geometry":
        flags = dataclasses.replace(flags, geometry=None)
    if flags.geometry is None and not flags.coordinates:
        flags = dataclasses.replace(flags, coords=GEOMETRY_HEADINGS)
    columns = choose_columns(headings, flags)
    unread = [None] * shapes.count
    table = table_of_cells(
        columns,
        lambda c: unread if c < 2 else cells_of(c - 2) if c - 2 < len(fields) else numbers,
        UNIT,
        numbers,
        cells_in=cells_in,
    )
    table.decimal = "."
    if columns.group is not None and 2 <= columns.group < 2 + len(fields):
        _note_rounded_labels(table, cells_of(columns.group - 2))
    if min(columns.coordinates, default=2) >= 2:
        box = np.fmin.reduce(shapes.xy, initial=np.inf), np.fmax.reduce(shapes.xy, initial=-np.inf)
        if len(shapes.systems) < 2 and lies_within(table, box):
            table.system = next(iter(shapes.systems), system)
        return table
    table.system = system
    table = with_shapes(table, shapes, (0, 1))
    if options.columns.coordinates:
        table.order = None  # The flags have said what the numbers are.
    return table


def plain_table(
    count: int, fields: Sequence[str], cells_of: Callable[[int], Cells], options: ReadOptions
) -> Table:
    """A layer without geometry, whose fields hold the points, or one whose geometry is not used."""
    columns = choose_for_layout(
        fields, options.columns, [False] * len(fields), first_texts(cells_of)
    )
    table = table_of_cells(columns, cells_of, "row", range(1, count + 1))
    table.decimal = "."
    return table


def _note_rounded_labels(table: Table, labels: Cells) -> None:
    """GDAL has no unsigned 64-bit integers, and some writers have no long ones at all."""
    assert table.columns.group is not None
    if any(isinstance(label, float) and abs(label) >= EXACT_INTEGERS for label in labels):
        table.notes.append(
            f"{table.columns.place(table.columns.group)} has long numbers that were read to 16 "
            "digits, so groups may have merged. To keep them apart, save the labels as text."
        )
