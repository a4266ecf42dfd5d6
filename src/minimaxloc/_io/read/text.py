"""Read CSV, TSV and their relatives."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from minimaxloc._io.options import Layout, ReadOptions
from minimaxloc._io.read.text_body import read_body
from minimaxloc._io.table.cells import Fault, Numbers, Table
from minimaxloc._io.table.header import SAMPLED_ROWS, Row, find_named_header, read_header
from minimaxloc._io.table.numerals import Form
from minimaxloc._io.wording import count
from minimaxloc._kernels.text import _csv
from minimaxloc._model import Indices
from minimaxloc._terminal import Progress

# In order of preference: a comma or a space is often part of a cell, a tab hardly ever.
DELIMITERS = "\t;,| "


class Quoting(IntEnum):
    """The state of a row's quotes. `_csv.pyx` uses the same values."""

    SOUND = 0
    SPANS_LINES = 1
    UNCLOSED = 2


def read_text(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    """Read delimited text that is already UTF-8."""
    notes: list[str] = []
    delimiter = options.delimiter or _choose_delimiter(data, options)
    sample, sample_starts = _sample(data, delimiter, options.skip_lines)
    columns, first = read_header(sample, options.columns, "line", notes)

    wanted = columns.numeric
    slots = np.full(len(columns.headings), -1, dtype=np.int64)
    slots[wanted] = range(len(wanted))
    start, line = sample_starts[first], sample[first].line
    body = read_body(data, start, line, delimiter, slots, options.threads, progress)
    (starts, lines), (widths, filled, quoting) = body.places, body.shapes

    def texts(column: int, rows: Indices) -> list[str]:
        return _csv.read_texts(data, starts[rows], ord(delimiter), column)

    numbers = dict(zip(wanted, map(Numbers, body.values, body.forms), strict=True))
    table = Table(columns, numbers, texts, "line", lines, notes=notes)
    table.decimal = _implied_decimal(table, delimiter)
    if not wanted:
        return table
    _check_quotes(table, quoting, delimiter)
    _check_widths(table, widths, filled)
    return table


def _sample(data: bytes, delimiter: str, skip_lines: int) -> tuple[list[Row], list[int]]:
    """Return the first rows that are not empty, and where each begins."""
    rows: list[Row] = []
    starts: list[int] = []
    start, line = 0, 1
    while start < len(data) and len(rows) < SAMPLED_ROWS:
        cells, next_start, next_line = _csv.read_row(data, start, line, ord(delimiter))
        if delimiter == " " and cells[0] == "#":  # The header that numpy.savetxt writes.
            del cells[0]
        if line > skip_lines and any(cells):
            rows.append(Row(line, cells))
            starts.append(start)
        start, line = next_start, next_line
    return rows, starts


def _choose_delimiter(data: bytes, options: ReadOptions) -> str:
    """Take the delimiter that reveals a header, else the one that yields the cleanest numbers."""
    samples = {}
    delimiters = DELIMITERS.rstrip() if options.columns.layout is Layout.NAMES else DELIMITERS
    for delimiter in delimiters:
        samples[delimiter], _ = _sample(data, delimiter, options.skip_lines)
        if find_named_header(samples[delimiter], options.columns) is not None:
            return delimiter

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = samples[delimiter]
        numbers = [row.numbers_in(range(len(row.cells))) for row in rows]
        words = sum(bool(cell) for row in rows for cell in row.cells) - sum(numbers)
        return sum(found > 1 for found in numbers), sum(found > 0 for found in numbers), -words

    return max(delimiters, key=merit)


def _implied_decimal(table: Table, delimiter: str) -> str | None:
    """Return the decimal mark that goes with the delimiter, if one does."""
    if delimiter in ", ":
        return "."
    if delimiter == ";":
        return ","
    # Programs write tabs with three decimals. Spreadsheets write them too, but group the
    # digits of counts rather than of every coordinate.
    axes = (table.numbers[column] for column in table.columns.coordinates)
    if (
        delimiter == "\t"
        and table.columns.coordinates
        and all(axis.have(Form.POINT_OR_THOUSANDS).all() for axis in axes)
    ):
        table.notes.append(
            "read 1.234 as a decimal number. If it means 1234, give --decimal comma."
        )
        return "."
    return None


def _check_quotes(table: Table, quoting: NDArray[np.int32], delimiter: str) -> None:
    table.faults.append(
        Fault(
            np.flatnonzero(quoting == Quoting.UNCLOSED.value),
            lambda row: 'a cell opens a quote (") and does not close it',
        )
    )
    # Two stray quotes, such as ditto marks, make one valid cell of all the rows between them.
    spanning = np.flatnonzero(quoting == Quoting.SPANS_LINES.value)
    width = len(table.columns.headings)
    for column in range(width if len(spanning) else 0):
        texts = table.texts(column, spanning)
        swallows = [_holds_a_row(text, delimiter, width) for text in texts]
        table.faults.append(
            Fault(
                spanning[swallows],
                lambda row: 'a quote (") opens a cell that takes in the row below it',
                column,
            )
        )


def _holds_a_row(text: str, delimiter: str, width: int) -> bool:
    cells = text.replace("\r", delimiter).replace("\n", delimiter).split(delimiter)
    return text.count(delimiter) >= width - 1 and Row(0, cells).numbers_in(range(len(cells))) > 1


def _check_widths(table: Table, widths: NDArray[np.int32], filled: NDArray[np.int32]) -> None:
    """Catch rows whose cells have moved, as an unquoted "1,234" moves all that follow it."""
    width = len(table.columns.headings)
    model = "the header" if any(table.columns.headings) else "the first row"
    # Empty cells at the end are harmless if every row has them, or if only numbers precede them.
    uneven = widths > max(width, widths.min())
    too_long = (filled > width) | (uneven & (filled > max(table.columns.numeric) + 1))
    table.faults.append(
        Fault(
            np.flatnonzero(too_long),
            lambda row: (
                f"it has {widths[row]} cells, but {model} has {width} "
                "(a cell that holds the delimiter needs quotes)"
            ),
        )
    )
    named = max((c + 1 for c, text in enumerate(table.columns.headings) if text), default=width)
    short = np.flatnonzero((widths < named) & (filled > max(table.columns.numeric)))
    if len(short):
        table.notes.append(
            f"{table.place(short[0])} has fewer cells than {model} ({count(len(short), 'row')} "
            "in all). The missing cells were taken to be the last ones."
        )
