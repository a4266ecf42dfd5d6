"""A GIS layer as a table. Its geometry gives the first two columns, and its fields the others."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence

from minimaxloc._io.options import Layout, ReadOptions
from minimaxloc._io.read.geometry.shapes import Shapes, with_shapes
from minimaxloc._io.systems import System
from minimaxloc._io.table.cells import Cells, Table, table_of_cells
from minimaxloc._io.table.choosing import choose_columns
from minimaxloc._model import InputError

GEOMETRY_HEADINGS = ("geometry[0]", "geometry[1]")


def layer_table(
    shapes: Shapes,
    system: System | None,
    fields: Sequence[str],
    cells_of: Callable[[int], Cells],
    cells_in: Callable[[int], Iterable[object]],
    options: ReadOptions,
) -> Table:
    flags, headings = options.columns, [*GEOMETRY_HEADINGS, *fields]
    if flags.layout in (Layout.MATRIX, Layout.NAMES):
        raise InputError("this is a layer of a GIS, but --matrix reads tables. Save it as CSV.")
    if flags.geometry is not None and flags.geometry.casefold() == "geometry":
        flags = dataclasses.replace(flags, geometry=None)
    if flags.geometry is None and not flags.coordinates:
        flags = dataclasses.replace(flags, coords=GEOMETRY_HEADINGS)
    columns = choose_columns(headings, flags)
    unread = [None] * shapes.count
    table = table_of_cells(
        columns,
        lambda column: unread if column < 2 else cells_of(column - 2),
        "feature",
        range(1, shapes.count + 1),
        cells_in=cells_in,
    )
    table.decimal = "."
    if min(columns.coordinates, default=2) >= 2:
        return table
    table.system = system
    table = with_shapes(table, shapes, (0, 1))
    if options.columns.coordinates:
        table.order = None  # The flags have said what the numbers are.
    return table
