"""Read the top of a text file or a sheet: its title, header and row of units."""

import dataclasses
from collections.abc import Sequence

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import heading_key
from minimaxloc._io.options import ColumnFlags
from minimaxloc._io.table.choosing import choose_columns
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.numerals import is_number
from minimaxloc._io.table.positions import POSITION_ROWS
from minimaxloc._io.table.top_rows import (
    Row,
    check_rows,
    find_table,
    gives_units,
    lacks_corner,
    sample_of,
)
from minimaxloc._model import InputError
from minimaxloc._wording import count, quote

_HEADS_LABELS = lazy(r".*(id|name|names|no|number|index|code)")


def read_header(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> tuple[Columns, int]:
    """Return the columns' roles and the index of the first row of data.

    `unit` is what the file calls a row. What lies above the header is recorded in `notes`.
    """
    check_rows(rows)
    header, first = find_table(rows, flags, unit)
    if header is None:
        columns = _choose_unheaded(rows[first:], flags, unit, notes)
    else:
        columns = _choose_headed(rows[header], rows[first:], flags, notes)
    if above := rows[: first if header is None else header]:
        for row in above:
            if row.numbers_in(columns.coordinates) == len(columns.coordinates) > 0:
                raise InputError(
                    f"{unit} {row.line} looks like a point, but lies above the header. Move it, "
                    f"or leave it out with --skip-lines {above[-1].line}."
                )
        note_skipped(above[0].cells, len(above), unit, notes)
    if header is not None and first + 1 < len(rows) and gives_units(rows[first], columns.numeric):
        return with_units(columns, rows[first], unit, notes), first + 1
    return columns, first


def note_skipped(first: Sequence[str], rows: int, unit: str, notes: list[str]) -> None:
    """`first` has the cells of the first of so many rows above the table."""
    title = next(filter(None, first))
    notes.append(f"skipped {count(rows, unit)} above the table, from {quote(title)}.")


def with_units(columns: Columns, row: Row, unit: str, notes: list[str]) -> Columns:
    notes.append(f"{unit} {row.line} was read as the columns' units.")
    return dataclasses.replace(columns, units=dict(enumerate(row.cells)))


def _choose_headed(
    header: Row, below: Sequence[Row], flags: ColumnFlags, notes: list[str]
) -> Columns:
    sample = sample_of(below[:POSITION_ROWS])
    if lacks_corner(header.cells, below):
        shifted = choose_columns(["", *header.cells], flags, sample)
        if _has_row_names(header, below, shifted):
            notes.append("the header is one cell short, so the first column was read as row names.")
            return shifted
    return choose_columns(header.cells, flags, sample)


def _has_row_names(header: Row, below: Sequence[Row], shifted: Columns) -> bool:
    """The other reading is that the last column has no heading, or that a number has a comma."""
    if any(not any(map(is_number, sample_of(below)(c - 1))) for c in shifted.coordinates):
        return True
    names = sample_of(below)(0)
    if len(set(names)) < len(names):
        return False
    is_counting = len(names) > 2 and names == [str(row + 1) for row in range(len(names))]
    if all(map(str.isdecimal, names)) and heading_key(header.cells[0]) == "name":
        return is_counting or below[0].is_quoted
    is_quoted = header.is_quoted and all(row.is_quoted for row in below)
    return (is_counting or is_quoted) and not _HEADS_LABELS.fullmatch(heading_key(header.cells[0]))


def _choose_unheaded(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> Columns:
    first = rows[0]
    width = len(first.cells)
    numeric = [any(row.numbers_in([column]) for row in rows) for column in range(width)]
    try:
        columns = choose_columns([""] * width, flags, sample_of(rows), numeric=numeric)
    except InputError as error:
        raise InputError(f"{unit} {first.line}: {error}") from None
    note_if_counting(first, unit, notes)
    return columns


def note_if_counting(first: Row, unit: str, notes: list[str]) -> None:
    counting = [str(column) for column in range(len(first.cells))]
    if [cell for cell in first.cells if cell] in (counting, counting[:-1]):  # As pandas writes.
        notes.append(
            f"{unit} {first.line} was read as a point. If it only numbers the columns, "
            f"leave it out with --skip-lines {first.line}."
        )
