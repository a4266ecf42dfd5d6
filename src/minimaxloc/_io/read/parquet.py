"""Read the columns of a Parquet file that the problem uses."""

from contextlib import suppress
from typing import Any

from minimaxloc._io.options import Layout, ReadOptions
from minimaxloc._io.table.cells import Cells, Table, table_of_cells
from minimaxloc._io.table.travel import choose_for_layout
from minimaxloc._model import InputError
from minimaxloc._model.extras import require


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    arrow = require("pyarrow", "reading Parquet")
    parquet = require("pyarrow.parquet", "reading Parquet")
    cells: dict[int, Cells] = {}
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        headings = file.schema_arrow.names
        kinds = arrow.types.is_floating, arrow.types.is_integer, arrow.types.is_decimal
        is_number = [any(kind(type_) for kind in kinds) for type_ in file.schema_arrow.types]
        index = _pandas_index(file.schema_arrow)
        is_number = [
            flag and name not in index for flag, name in zip(is_number, headings, strict=True)
        ]
        columns = choose_for_layout(headings, options.columns, is_number)
        unused = () if columns.layout is Layout.NAMES else columns.ignored
        for column in set(range(len(headings))).difference(unused):
            heading = headings[column]
            namesakes = file.read([heading], use_threads=False)
            stored = namesakes.column(headings[:column].count(heading))
            numeric = arrow.types.is_floating(stored.type) or arrow.types.is_integer(stored.type)
            cells[column] = (
                stored.to_numpy() if numeric and not stored.null_count else stored.to_pylist()
            )
    except (arrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"this is not a readable Parquet file ({error}).") from error
    lines = range(1, file.metadata.num_rows + 1)
    unread = [None] * len(lines)
    table = table_of_cells(columns, lambda column: cells.get(column, unread), "row", lines)
    table.decimal = "."
    return table


def _pandas_index(schema: Any) -> list[Any]:
    """The columns that were a frame's index. Their numbers are labels."""
    with suppress(KeyError, TypeError, ValueError):
        return list(schema.pandas_metadata["index_columns"])
    return []
