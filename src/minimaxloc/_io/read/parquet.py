"""Read the columns of a Parquet file that the problem uses."""

from minimaxloc._io.options import ReadOptions
from minimaxloc._io.table.cells import Cells, Table, table_of_cells
from minimaxloc._io.table.columns import choose_columns
from minimaxloc._model import InputError
from minimaxloc._model.extras import require


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    arrow = require("pyarrow", "reading Parquet")
    parquet = require("pyarrow.parquet", "reading Parquet")
    cells: dict[int, Cells] = {}
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        headings = file.schema_arrow.names
        columns = choose_columns(headings, options.columns)
        for column in {column for _, column in columns.roles}:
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
