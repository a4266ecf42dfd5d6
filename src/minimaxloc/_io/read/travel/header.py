"""Find the header of a table of travel times. Its columns get their roles once it is read whole."""

import itertools
import math
from collections.abc import Sequence

from minimaxloc._inputs.headings.travel import names_pair, names_points
from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.read.travel.cells import is_padded
from minimaxloc._io.read.travel.costs import is_cost
from minimaxloc._io.table.columns import Columns, unassigned
from minimaxloc._io.table.header import note_if_counting, note_skipped, with_units
from minimaxloc._io.table.numerals import read_number
from minimaxloc._io.table.top_rows import (
    Row,
    check_rows,
    could_head,
    gives_units,
    lacks_corner,
    sample_of,
)
from minimaxloc._model import InputError
from minimaxloc._wording import quote

# A row of whole numbers above fractions is a header if costs would be whole less often than this.
CHANCE_OF_WHOLE_COSTS = 0.005
COMPARED_COLUMNS = 30


def read_travel_header(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> tuple[Columns, int]:
    """Return the columns, and the index of the first row of data."""
    width = check_rows(rows)
    if flags.layout is Layout.NAMES:  # Its header is what lies above the names of sites.
        return unassigned([""] * width, Layout.NAMES), 0
    top, is_headed = _find_top(rows, flags, unit, notes)
    if top:
        note_skipped(rows[0].cells, top, unit, notes)
    if not is_headed:
        is_ragged = all(len(row.cells) == i + len(rows[top].cells) for i, row in enumerate(rows))
        return unassigned([""] * (width if is_ragged else len(rows[top].cells)), Layout.MATRIX), top
    headings, below = rows[top].cells, rows[top + 1 :]
    if not below:
        raise InputError(f"there is no data: nothing lies below {unit} {rows[top].line}.")
    if lacks_corner(headings, below) and all(row.cells[-1] for row in below):
        headings = ["", *headings]
    columns, second = unassigned(headings, Layout.MATRIX), below[0]
    if len(below) == 1 or _has_costs(second):
        return columns, top + 1
    filled = [cell for cell in second.cells if cell]
    numeric = [c for c in range(1, len(headings)) if any(map(is_cost, sample_of(below[:9])(c)))]
    if gives_units(second, numeric, all):
        return with_units(columns, second, unit, notes), top + 2
    # Under several lines of headings, pandas names the index on a line of its own.
    is_stacked = top and (not rows[top - 1].cells[0] or _count_filled(rows[top - 1]) > 1)
    if is_stacked and filled == second.cells[: len(filled)] and filled[0] not in headings:
        notes.append(f"{unit} {second.line}, {quote(filled[0])}, was read as part of the header.")
        return unassigned([*filled, *headings[len(filled) :]], Layout.MATRIX), top + 2
    return columns, top + 1


def holds_costs(rows: Sequence[Row]) -> bool:
    """Tell a sheet with a table from one of remarks."""
    return 2 * sum(map(_has_costs, rows)) >= len(rows)


def _find_top(
    rows: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str]
) -> tuple[int, bool]:
    """The first row of the table, and whether it is a header."""
    # The fullest row of words above the costs names the columns. A title may have a number too.
    words: int | None = None
    for first, row in enumerate(rows):
        if not _has_costs(row):
            if words is None or len({*row.cells, ""}) > len({*rows[words].cells, ""}):
                words = first
        elif _count_filled(row) > 2 or not _has_header_below(rows[first + 1 :], row):
            break
    else:
        return words or 0, True
    row, below = rows[first], rows[first + 1 :]
    if words is not None:
        headings = rows[words].cells[len(rows[words].cells) > 1 :]
        costs = max(sum(map(is_cost, other.cells[1:])) for other in rows[first : first + 9])
        if len(set(filter(None, headings))) >= max(costs, len(row.cells) > 1):
            return words, True
        if not could_head(rows[words], row):
            words = None
    if _is_header(row, below, flags, unit, notes, is_alone=words is None):
        return first, True
    return (first, False) if words is None else (words, True)


def _has_header_below(below: Sequence[Row], row: Row) -> bool:
    fuller = next((other for other in below if _count_filled(other) > 2), None)
    return fuller is not None and not _has_costs(fuller) and not is_cost(row.cells[0])


def _is_header(
    row: Row, below: Sequence[Row], flags: ColumnFlags, unit: str, notes: list[str], is_alone: bool
) -> bool:
    """Whether the first row with numbers names the sites. `is_alone` says that no other can."""
    margin = next(c for c in range(len(row.cells)) if any(sample_of([row, *below])(c)))
    corner, *cells = row.cells[margin:]
    if not corner or names_pair(row.cells) or names_points(corner):
        return True
    if len(below) > 1 and lacks_corner(row.cells, below):
        return True
    is_word, first_cells = not is_cost(corner), sample_of(below)(margin)
    has_numbered_rows = any(map(is_cost, first_cells))
    is_worded = [
        bool(cell) and not is_cost(cell) and any(map(is_cost, sample_of(below)(column)))
        for column, cell in enumerate(row.cells[: margin + COMPARED_COLUMNS])
    ]
    if any(is_worded) and (is_alone or all(is_worded[margin : margin + 1])):
        return True
    if below and not _has_costs(below[0]) and not is_alone:
        return True
    if len(cells) > 1 and cells[: len(first_cells)] == first_cells[: len(cells)] != []:
        return True
    if _has_labels(row, below, margin):
        notes.append(f"{unit} {row.line} was read as the sites' names: its numbers are no costs.")
        return True
    could_name = len(set(cells)) == len(cells) and all(map(str.isdecimal, cells))
    could_name &= cells != ["0"]  # A triangle starts so.
    is_explained = flags.name is not None or flags.pairs or has_numbered_rows or not is_alone
    if is_word and could_name and not is_explained and corner not in first_cells:
        raise InputError(
            f"the row that begins {quote(corner)} could name the sites, or be a point. If it "
            f'names them, change that cell to "name"; if not, give --name {margin + 1}.'
        )
    note_if_counting(row, unit, notes)
    return False


def _has_labels(row: Row, below: Sequence[Row], margin: int) -> bool:
    """Whether a row has distinct whole numbers that count, are padded, or stand above fractions."""
    cells = {c: cell for c, cell in enumerate(row.cells[:COMPARED_COLUMNS]) if is_cost(cell)}
    if len(set(cells.values())) < len(cells) or not all(map(str.isdecimal, cells.values())):
        return False
    numbers = [float(cell) for column, cell in cells.items() if column > margin]
    is_counting = len(numbers) > 3 and all(b - a == 1 for a, b in itertools.pairwise(numbers))
    has_codes = [any(map(is_padded, other.cells[margin + 1 :])) for other in (row, *below[:9])]
    if not is_cost(row.cells[margin]) and (is_counting or has_codes[0] > any(has_codes[1:])):
        return True
    shares = []
    for column in cells:
        values = [read_number(cell)[0] for cell in sample_of(below)(column)]
        shares.append((1 + sum(not value % 1 > 0 for value in values)) / (1 + len(values)))
    is_ascending = list(cells.values()) == sorted(cells.values(), key=float)
    chance = math.prod(shares) / (math.factorial(len(cells)) if is_ascending else 1)
    return sum(share < 0.5 for share in shares) > 1 and chance < CHANCE_OF_WHOLE_COSTS


def _has_costs(row: Row) -> bool:
    return any(map(is_cost, row.cells))


def _count_filled(row: Row) -> int:
    return sum(map(bool, row.cells))
