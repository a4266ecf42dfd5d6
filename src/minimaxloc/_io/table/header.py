"""Find the header, if there is one, among the first rows of a text file or a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.table.columns import (
    COORDINATE_HEADINGS,
    Columns,
    choose_columns,
    column_number,
    heading_key,
)
from minimaxloc._io.table.numerals import is_missing, is_number
from minimaxloc._io.table.travel import (
    choose_travel_columns,
    is_time,
    is_travel_header,
    names_only,
    pair_columns,
)
from minimaxloc._io.wording import count, quote
from minimaxloc._model import InputError

# Longer than any title block. --skip-lines reaches a header that lies deeper.
SAMPLED_ROWS = 200


@dataclass(frozen=True)
class Row:
    """A row that is not empty, and its line number in the file."""

    line: int
    cells: list[str]

    def numbers_in(self, columns: Sequence[int]) -> int:
        return sum(is_number(self.cells[column]) for column in columns if column < len(self.cells))


def find_named_header(rows: Sequence[Row], flags: ColumnFlags) -> int | None:
    """Return the index of the row that names the coordinates and has numbers below them."""
    if flags.layout is Layout.MATRIX:
        return next((index for index, row in enumerate(rows) if pair_columns(row.cells)), None)
    keys = COORDINATE_HEADINGS | {
        heading_key(word) for word in flags.coordinates if column_number(word) is None
    }
    enough = 1 if len(flags.coords) == 1 else 2
    header: int | None = None
    coordinates: list[int] = []
    for index, row in enumerate(rows):
        if row.numbers_in(coordinates):
            return header
        if len(row.cells) < enough:
            continue
        named = [column for column, cell in enumerate(row.cells) if heading_key(cell) in keys]
        if len(named) >= enough:
            header, coordinates = index, named
    return None


def read_header(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> tuple[Columns, int]:
    """Return the columns' roles and the index of the first row of data.

    `unit` is what the file calls a row. What lies above the header is recorded in `notes`.
    """
    if not rows:
        raise InputError("there is no data: it is empty.")
    if flags.layout is Layout.NAMES:
        return names_only([""] * max(len(row.cells) for row in rows)), 0
    if flags.layout is Layout.MATRIX:
        return _read_travel_header(rows, flags, unit, notes)
    header = find_named_header(rows, flags)
    first = _find_first_numbers(rows, flags) if header is None else header + 1
    if first is None:
        raise InputError(
            f"there is no data: no numbers lie in or below {unit} {rows[0].line}, which begins "
            f"{quote(rows[0].cells[0])}."
            if len(rows) < SAMPLED_ROWS
            else f"found no numbers down to {unit} {rows[-1].line}. "
            "If there are some, give --delimiter or --skip-lines."
        )
    if header is None and first > 0 and _could_head(rows[first - 1], rows[first]):
        header = first - 1

    if header is None:
        columns = _choose_unheaded(rows[first:], flags, unit, notes)
    else:
        columns = choose_columns(rows[header].cells, flags)
    if above := rows[: first if header is None else header]:
        for row in above:
            if row.numbers_in(columns.coordinates) == len(columns.coordinates):
                raise InputError(
                    f"{unit} {row.line} looks like a point, but lies above the header. Move it, "
                    f"or leave it out with --skip-lines {above[-1].line}."
                )
        title = next(cell for cell in above[0].cells if cell)
        notes.append(f"skipped {count(len(above), unit)} above the table, from {quote(title)}.")
    return columns, first


def _read_travel_header(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> tuple[Columns, int]:
    top = next(
        (
            index
            for index, row in enumerate(rows[:-1])
            if _could_head(row, rows[-1]) or row.cells[0] == ""
        ),
        len(rows) - 1,
    )
    if top:
        title = next(filter(None, rows[0].cells))
        notes.append(f"skipped {count(top, unit)} above the table, from {quote(title)}.")
    cells, below = rows[top].cells, rows[top + 1 :]
    # R leaves out the cell above the names of the rows.
    if below and all(len(row.cells) == len(cells) + 1 and row.cells[-1] for row in below):
        cells = ["", *cells]
    is_headed = is_travel_header(cells, _has_times(below, 0), flags)
    if is_headed and not below:
        raise InputError(f"there is no data: nothing lies below {unit} {rows[top].line}.")
    body = rows[top + is_headed :]
    numeric = [
        _has_times(body, column) or (is_headed and bool(heading) and _is_blank(body, column))
        for column, heading in enumerate(cells)
    ]
    columns = choose_travel_columns(cells if is_headed else [""] * len(cells), flags, numeric)
    if not is_headed:
        _note_if_counting(rows[top], unit, notes)
    return columns, top + is_headed


def _has_times(rows: Sequence[Row], column: int) -> bool:
    return any(is_time(row.cells[column]) for row in rows if column < len(row.cells))


def _is_blank(rows: Sequence[Row], column: int) -> bool:
    return all(is_missing(row.cells[column]) for row in rows if column < len(row.cells))


def _find_first_numbers(rows: Sequence[Row], flags: ColumnFlags) -> int | None:
    """Find where the data begins. One number is enough, so that a bad row is not a title."""
    numbered = [c for word in flags.coordinates if (c := column_number(word)) is not None]
    for index, row in enumerate(rows):
        if row.numbers_in(numbered or range(len(row.cells))):
            return index
    return None


def _could_head(row: Row, below: Row) -> bool:
    """Tell a header from a title, which fills one cell of a wider table."""
    return sum(map(bool, row.cells)) > 1 or len(below.cells) == 1


def _choose_unheaded(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> Columns:
    first = rows[0]
    width = len(first.cells)
    numeric = [any(row.numbers_in([column]) for row in rows) for column in range(width)]
    try:
        columns = choose_columns([""] * width, flags, numeric=numeric)
    except InputError as error:
        raise InputError(f"{unit} {first.line}: {error}") from None
    _note_if_counting(first, unit, notes)
    return columns


def _note_if_counting(first: Row, unit: str, notes: list[str]) -> None:
    counting = [str(column) for column in range(len(first.cells))]
    if [cell for cell in first.cells if cell] in (counting, counting[:-1]):  # As pandas writes.
        notes.append(
            f"{unit} {first.line} was read as a point. If it only numbers the columns, "
            f"leave it out with --skip-lines {first.line}."
        )
