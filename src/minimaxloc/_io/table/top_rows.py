"""Find where the table begins, among the first rows of a text file or a sheet."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from minimaxloc._inputs.headings.points import (
    COORDINATE_HEADINGS,
    angle_pairs,
    fold,
    heading_key,
    planar_pairs,
)
from minimaxloc._inputs.headings.units import is_unit
from minimaxloc._io.limits import MOST_COLUMNS, check_columns
from minimaxloc._io.options import ColumnFlags
from minimaxloc._io.table.choosing import Sample, column_number
from minimaxloc._io.table.numerals import is_number
from minimaxloc._io.table.positions import (
    POSITION_COLUMNS,
    POSITION_ROWS,
    holds_positions,
    names_positions,
)
from minimaxloc._model import InputError
from minimaxloc._wording import quote

# Longer than any title block. --skip-lines reaches a header that lies deeper.
SAMPLED_ROWS = 200
# A very wide table is sampled by fewer rows.
SAMPLED_CELLS = 100_000
FEWEST_SAMPLED_ROWS = 8


@dataclass(frozen=True)
class Row:
    """A row that is not empty, and its line number in the file."""

    line: int
    cells: list[str]
    start: int = 0  # In a text file, its first byte.
    is_quoted: bool = False  # Its first cell.

    def numbers_in(self, columns: Sequence[int]) -> int:
        return sum(is_number(self.cells[column]) for column in columns if column < len(self.cells))


def top_rows(rows: Iterable[Row]) -> list[Row]:
    taken, cells = [], 0
    for row in itertools.islice(rows, SAMPLED_ROWS):
        taken.append(row)
        cells += len(row.cells)
        if len(row.cells) > MOST_COLUMNS or (
            cells > SAMPLED_CELLS and len(taken) >= FEWEST_SAMPLED_ROWS
        ):
            break
    return taken


def check_rows(rows: Sequence[Row]) -> int:
    """Return the width of the widest."""
    if not rows:
        raise InputError("there is no data: it is empty.")
    check_columns(width := max(len(row.cells) for row in rows))
    return width


def lacks_corner(headings: list[str], below: Sequence[Row]) -> bool:
    """R leaves out the cell above the names of the rows."""
    is_wider = all(len(row.cells) == len(headings) + 1 for row in below)
    return is_wider and any(row.cells[-1] for row in below)


def sample_of(rows: Sequence[Row]) -> Sample:
    return lambda column: [row.cells[column] for row in rows if column < len(row.cells)]


def find_named_header(rows: Sequence[Row], flags: ColumnFlags) -> int | None:
    """Return the index of the row that names the coordinates and has numbers below them."""
    keys = COORDINATE_HEADINGS | {
        heading_key(word) for word in flags.coordinates if column_number(word) is None
    }
    enough = 1 if len(flags.coords) == 1 else 2

    def as_usual(cells: list[str]) -> Sequence[int]:
        if len(cells) < enough:
            return ()
        named = {c: key for c, cell in enumerate(cells) if (key := heading_key(cell)) in keys}
        # In Spanish, y is a word.
        is_prose = len(named) > 1 and set(named.values()) == {"y"}
        return list(named) if len(named) >= enough and not is_prose else ()

    def as_exported(cells: list[str]) -> Sequence[int]:
        if len(cells) < 2:
            return ()
        columns = range(len(cells))
        return sum((angle_pairs(cells, columns) or planar_pairs(cells, columns))[:9], ())

    found = _row_that_names(rows, as_usual)
    return _row_that_names(rows, as_exported) if found is None else found


def _row_that_names(rows: Sequence[Row], find: Callable[[list[str]], Sequence[int]]) -> int | None:
    header: int | None = None
    coordinates: Sequence[int] = ()
    for index, row in enumerate(rows):
        if row.numbers_in(coordinates):
            return header
        is_units = bool(coordinates) and gives_units(row, coordinates)
        if not is_units and (named := find(row.cells)):
            header, coordinates = index, named
    return None


def find_positions(rows: Sequence[Row], flags: ColumnFlags) -> tuple[int | None, int] | None:
    """If a column has whole positions: the header, if there is one, and the first row of data."""
    if flags.coordinates or not flags.layout.has_places:
        return None
    number, word = column_number(flags.geometry or ""), fold(flags.geometry or "")
    merits: dict[int, tuple[int, int]] = {}
    for index, row in enumerate(rows[:POSITION_ROWS]):
        below = rows[index + 1 :][:POSITION_ROWS]
        sample = sample_of([other for other in below if len(other.cells) == len(row.cells)])
        for column, cell in enumerate(row.cells[:POSITION_COLUMNS]):
            is_flagged = column == number or (bool(word) and fold(cell) == word)
            if holds_positions("position" if is_flagged else "", [cell]) and not merits:
                is_alone = row.numbers_in(range(len(row.cells))) != 2  # Else those are x and y.
                return (None, index) if is_flagged or is_alone else None
            if merits and holds_positions("position", [cell]):
                return _best(merits)
            if cell and holds_positions("position" if is_flagged else cell, sample(column)):
                # A title may stand above the header, and a bad row below it.
                is_named = fold(cell) == word or names_positions(cell)
                merits[index] = (2, index) if is_named else (all(row.cells), -index)
    return _best(merits) if merits else None


def _best(merits: dict[int, tuple[int, int]]) -> tuple[int, int]:
    header = max(merits, key=merits.__getitem__)
    return header, header + 1


def find_table(rows: Sequence[Row], flags: ColumnFlags, unit: str) -> tuple[int | None, int]:
    """The header, if there is one, and the row after it."""
    if (header := find_named_header(rows, flags)) is not None:
        return header, header + 1
    if (found := find_positions(rows, flags)) is not None:
        return found
    first = _find_first_numbers(rows, flags)
    if first is None:
        raise InputError(
            f"there is no data: no numbers lie in or below {unit} {rows[0].line}, which begins "
            f"{quote(rows[0].cells[0])}. If a column has pairs of numbers, name it with --geometry."
            if len(rows) < SAMPLED_ROWS
            else f"found no numbers down to {unit} {rows[-1].line}. "
            "If there are some, give --delimiter or --skip-lines."
        )
    for header in (first - 2, first - 1):
        is_over = header == first - 1 or gives_units(
            rows[first - 1], range(len(rows[first].cells)), all
        )
        if header >= 0 and is_over and could_head(rows[header], rows[first]):
            return header, header + 1
    return None, first


def gives_units(
    row: Row, columns: Sequence[int], enough: Callable[[Iterable[bool]], bool] = any
) -> bool:
    cells = [row.cells[c] for c in columns if c < len(row.cells) and row.cells[c]]
    if not cells or any(map(is_number, cells)):
        return False
    # A header that is repeated, as in joined files, states its units too.
    return enough(map(is_unit, cells)) and not COORDINATE_HEADINGS & set(map(heading_key, cells))


def _find_first_numbers(rows: Sequence[Row], flags: ColumnFlags) -> int | None:
    """Find where the data begins. One number is enough, so that a bad row is not a title."""
    numbered = [c for word in flags.coordinates if (c := column_number(word)) is not None]
    for index, row in enumerate(rows):
        if row.numbers_in(numbered or range(len(row.cells))):
            return index
    return None


def could_head(row: Row, below: Row) -> bool:
    """Tell a header from a title, which fills one cell of a wider table."""
    return sum(map(bool, row.cells)) > 1 or len(below.cells) == 1
