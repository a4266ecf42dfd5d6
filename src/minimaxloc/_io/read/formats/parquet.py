"""Read the columns of a Parquet file that the problem uses."""

import dataclasses
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from minimaxloc._io.limits import check_unpacked
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.content import reading
from minimaxloc._io.read.formats.geoparquet import GeoColumn, geo_columns
from minimaxloc._io.read.geometry.shapes import lies_within, with_shapes
from minimaxloc._io.table.cells import Cells, Table, first_texts, table_of_cells
from minimaxloc._io.table.choosing import choose_for_layout, has_usual_coordinates
from minimaxloc._io.table.positions import POSITION_ROWS
from minimaxloc._model import InputError
from minimaxloc._model.extras import require

PURPOSE = "reading Parquet"
NUMBER_BYTES = 8


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    arrow, flags = require("pyarrow", PURPOSE), options.columns
    damage = arrow.ArrowException, OSError, UnicodeError
    with reading("Parquet file", *damage):
        file = require("pyarrow.parquet", PURPOSE).ParquetFile(arrow.BufferReader(data))
        schema = file.schema_arrow
        headings, types, index = schema.names, schema.types, _pandas_index(schema)
        kinds = arrow.types.is_floating, arrow.types.is_integer, arrow.types.is_decimal
        is_number = [
            any(kind(type_) for kind in kinds) and name not in index
            for name, type_ in zip(headings, types, strict=True)
        ]
        found = geo_columns(file)
        geo, unread = (found, {}) if flags.layout.has_places else ({}, found)
        is_unsaid = geo and flags.geometry is None and not flags.coordinates
        if is_unsaid and not has_usual_coordinates(headings, flags):
            flags = dataclasses.replace(flags, geometry=headings[next(iter(geo))])

        def first_cells(column: int) -> Cells:
            if is_number[column]:
                return []
            first = next(file.iter_batches(POSITION_ROWS, columns=[headings[column]]), None)
            return [] if first is None else _cells(first.column(0))

        labels = {column for column, name in enumerate(headings) if name in index}
        columns = choose_for_layout(headings, flags, is_number, first_texts(first_cells), labels)
        unused = columns.ignored if flags.layout.has_places else ()
        wanted = set(range(len(headings))).difference(unused)
        stored = _read_columns(file, {headings[column] for column in wanted}, len(data))
        stored |= {column: arrow.nulls(len(stored[column])) for column in unread}
        cells = {c: _cells(stored[c]) for c in wanted if c not in geo or c != columns.geometry}
        lines = range(1, len(next(iter(stored.values()), ())) + 1)

        def cells_of(column: int) -> Cells:
            if column not in cells:
                with reading("Parquet file", *damage):
                    more = _read_columns(file, {headings[column]}, len(data))[column]
                    cells[column] = _cells(more)
            return cells[column]

        table = table_of_cells(
            columns,
            cells_of,
            "row",
            lines,
            cells_in=lambda row: (column[row] for column in cells.values()),
            encoding=options.encoding,
        )
        table.decimal = "."
        if columns.geometry in geo:
            column = geo[columns.geometry]
            table.system = column.system()
            return with_shapes(table, column.shapes(stored[columns.geometry]))
    if geo:
        _beside_geometry(table, *next(iter(geo.items())), is_told=not is_unsaid)
    return table


def _beside_geometry(table: Table, column: int, geo: GeoColumn, *, is_told: bool) -> None:
    """Ordinary columns have the coordinates. Inside the geometry's box, they share its system."""
    if lies_within(table, geo.box):
        table.system = geo.system()
    if not is_told:
        hint = f"--geometry {table.columns.word(column)}"
        table.notes.append(
            f"the geometry was not used, as columns have coordinates. For it, give {hint}."
        )


def _read_columns(file: Any, names: Collection[str], packed: int) -> dict[int, Any]:
    """The columns with these names, by their numbers."""
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    chunks = (group.column(c) for group in groups for c in range(group.num_columns))
    size = sum(
        max(chunk.total_uncompressed_size, NUMBER_BYTES * chunk.num_values)
        for chunk in chunks
        if chunk.path_in_schema in names or chunk.path_in_schema.partition(".")[0] in names
    )
    check_unpacked(size, packed)
    read = file.read(list(names), use_threads=False)
    namesakes: dict[str, list[Any]] = {}
    for name, column in zip(read.column_names, read.columns, strict=True):
        namesakes.setdefault(name, []).append(column)
    headings = file.schema_arrow.names
    return {c: namesakes[name].pop(0) for c, name in enumerate(headings) if name in names}


def _cells(stored: Any) -> Cells:
    arrow = require("pyarrow", PURPOSE)
    is_numeric = arrow.types.is_floating(stored.type) or arrow.types.is_integer(stored.type)
    if is_numeric and not stored.null_count:
        return np.asarray(stored)
    # Python has no date past the year 9999, and may not know a time zone.
    for kind in (stored.type, arrow.string(), arrow.binary(), arrow.int64(), arrow.int32()):
        with suppress(OverflowError, ValueError, KeyError, arrow.ArrowNotImplementedError):
            return list((stored if kind == stored.type else stored.cast(kind)).to_pylist())
    raise InputError(f"a column of the type {stored.type} cannot be read. Save it as text.")


def _pandas_index(schema: Any) -> list[Any]:
    """The columns that were a frame's index. Their numbers are labels."""
    with suppress(KeyError, TypeError, ValueError):
        return list(schema.pandas_metadata["index_columns"])
    return []
