"""Catch the rows of a text file whose cells have moved, through a stray quote or delimiter."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.numerals import is_number
from minimaxloc._io.table.positions import holds_positions
from minimaxloc._wording import count


class Quoting(IntEnum):
    """The state of a row's quotes. `_csv.pyx` uses the same values."""

    SOUND = 0
    SPANS_LINES = 1
    UNCLOSED = 2


def check_quotes(
    table: Table, quoting: NDArray[np.int32], delimiter: str, written: Callable[[int], bytes]
) -> None:
    """`written` gives a row as the file has it."""
    is_unclosed = quoting == Quoting.UNCLOSED.value
    table.add_fault(is_unclosed, 'a cell opens a quote (") and does not close it')
    # Two stray quotes, such as ditto marks, make one valid cell of all the rows between them.
    takes_rows = quoting == Quoting.SPANS_LINES.value
    for row in np.flatnonzero(takes_rows).tolist():
        lines = written(row).splitlines()
        takes_rows[row] = sum(_is_a_row(line, table.columns, delimiter) for line in lines) > 1
    table.add_fault(takes_rows, 'a quote (") opens a cell that takes in the row below it')


def _is_a_row(line: bytes, columns: Columns, delimiter: str) -> bool:
    """Whether a line, without its quotes, has a position where the positions are."""
    cells = line.decode().replace('"', "").split(None if delimiter == " " else delimiter)
    if columns.geometry is not None:
        cell = cells[columns.geometry].strip() if len(cells) == len(columns.headings) else ""
        return holds_positions("position", [cell])
    is_long = len(cells) > max(columns.numeric) and len(cells) >= len(columns.headings) - 1
    enough = all if columns.layout.has_places else any  # A matrix has labels among its columns.
    return is_long and enough(is_number(cells[column]) for column in columns.coordinates)


def check_widths(table: Table, widths: NDArray[np.int32], filled: NDArray[np.int32]) -> None:
    """Catch rows whose cells have moved, as an unquoted "1,234" moves all that follow it."""
    width, last = (
        len(table.columns.headings),
        max([*table.columns.numeric, table.columns.geometry or 0]),
    )
    model = "the header" if any(table.columns.headings) else "the first row"
    # Empty cells at the end are harmless if every row has them, or if only numbers precede them.
    uneven = widths > max(width, widths.min())
    too_long = (filled > width) | (uneven & (filled > last + 1))
    table.add_fault(
        too_long,
        lambda row: (
            f"it has {widths[row]} cells, but {model} has {width} "
            "(a cell that holds the delimiter needs quotes, and row names need a heading)"
        ),
    )
    named = max((c + 1 for c, text in enumerate(table.columns.headings) if text), default=width)
    short = np.flatnonzero((widths < named) & (filled > last))
    if len(short):
        table.notes.append(
            f"{table.place(short[0])} has fewer cells than {model} ({count(len(short), 'row')} "
            "in all). The missing cells were taken to be the last ones."
        )
