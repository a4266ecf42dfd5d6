"""Find the rows that cannot be used, and say where they are in the user's file."""

import math
import re
from collections.abc import Iterator

import numpy as np

from minimaxloc._io.options import Layout
from minimaxloc._io.table.cells import Fault, Table
from minimaxloc._io.wording import count, listing, quote
from minimaxloc._model import Flags, Indices, InputError

_SUMMARY_LABEL = re.compile(r"(grand |sub)?(totals?|sum|average|mean):?", re.IGNORECASE)
_ADVICE = {
    "latitude": " (if the columns are swapped, set --lat and --lon; if they are not degrees, --x "
    "and --y)"
}
NO_ROUTE = " (write inf where there is no route)"
# A total is often shown rounded.
TOTAL_TOLERANCE = 1e-3
# Among fewer points, one is often the sum of the others: the corners of a square, for instance.
FEWEST_ROWS_SUMMED = 5


def usable_rows(table: Table, *, skip_bad_rows: bool) -> Indices:
    """Return the rows to solve. A bad one is an error, or with `skip_bad_rows` a note."""
    total = len(table.lines)
    if total == 0:
        raise InputError("there is no data: it has no rows.")
    faults = [*table.faults, *_totals_row(table), *_remarks(table), *_bad_cells(table)]
    faults = [fault for fault in faults if len(fault.rows)]
    if not faults:
        return np.arange(total)

    usable = np.ones(total, dtype=bool)
    for fault in faults:
        usable[fault.rows] = False
    bad = np.flatnonzero(~usable)
    first = min(faults, key=lambda fault: fault.rows[0])
    reason = f"{table.place(bad[0], first.column)}: {first.explain(int(bad[0]))}."
    if len(bad) == total:
        raise InputError(f"{reason} No row can be used.")
    where = f"{table.unit}{'s' if len(bad) > 1 else ''} {listing(table.lines[bad].tolist())}"
    if not skip_bad_rows:
        others = f" {count(len(bad), 'row')} are bad: {where}." if len(bad) > 1 else ""
        them = "them" if others else "it"
        raise InputError(
            f"{reason}{others} Correct {them}, or leave {them} out with --skip-bad-rows."
        )
    table.notes.append(f"left out {count(len(bad), 'bad row')} ({where}). At {reason}")
    return np.flatnonzero(usable)


def _bad_cells(table: Table) -> Iterator[Fault]:
    columns = table.columns
    empty = "empty" if table.unit == "line" else "empty or NaN"

    def fault(column: int, is_bad: Flags, complaint: str, hint: str = "") -> Fault:
        def explain(row: int) -> str:
            text = table.text(column, row)
            if text.startswith("=") and table.unit == "row":
                return f"the formula {quote(text)} has no saved result (save it from a spreadsheet)"
            return (f"{quote(text)} {complaint}" if text else f"the cell is {empty}") + hint

        return Fault(np.flatnonzero(is_bad), explain, column)

    times = set(columns.coordinates if columns.layout is Layout.MATRIX else ())
    for column, numbers in table.numbers.items():
        if column in times:
            if not (numbers.values >= 0).all():
                yield fault(column, np.isnan(numbers.values), "is not a number", NO_ROUTE)
                yield fault(column, numbers.values < 0, "is negative", NO_ROUTE)
        elif not np.isfinite(numbers.values).all():
            yield fault(column, np.isnan(numbers.values), "is not a number")
            yield fault(column, np.isinf(numbers.values), "is not finite")
        if column in columns.weights or column == columns.radius:
            kind = "radius" if column == columns.radius else "weight"
            yield fault(column, numbers.values < 0, f"is negative, which a {kind} cannot be")
    for column, (noun, limit, _) in zip(columns.coordinates, columns.space.angles, strict=False):
        is_past = np.abs(table.numbers[column].values) > limit
        yield fault(column, is_past, f"is a {noun} past {limit}{_ADVICE.get(noun, '')}")


def _remarks(table: Table) -> Iterator[Fault]:
    """Catch lines with no number at all, such as a footnote, a row of units or a second header."""
    numbers = list(table.numbers.values())
    rows = np.flatnonzero(np.isnan(numbers[0].values))
    for other in numbers[1:]:
        rows = rows[np.isnan(other.values[rows])]

    def explain(row: int) -> str:
        text = next(filter(None, table.cells(row)), "")
        return f"it begins {quote(text)} and has no coordinates"

    if table.unit == "line" and len(numbers) > 1 and table.columns.axes:
        yield Fault(rows, explain)


def _totals_row(table: Table) -> Iterator[Fault]:
    """Catch a last row that sums up the others, and would pass for a far-away point."""
    last = len(table.lines) - 1
    if last < 2:
        return
    label = next(filter(_SUMMARY_LABEL.fullmatch, table.cells(last)), None)

    def sums_up(column: int, divisor: int = 1) -> bool:
        values = table.numbers[column].values
        with np.errstate(all="ignore"):
            total = np.sum(values[:last], where=~np.isnan(values[:last]))
        return total != 0 and math.isclose(values[last], total / divisor, rel_tol=TOTAL_TOLERANCE)

    if label is not None:
        if any(sums_up(column) or sums_up(column, last) for column in table.numbers):
            yield Fault(np.array([last]), lambda row: f"{quote(label)} sums up the other rows")
    elif (
        last >= FEWEST_ROWS_SUMMED
        and table.columns.axes
        and all(map(sums_up, table.columns.coordinates))
    ):
        table.notes.append(
            f"{table.place(last)} was read as a point, but is the sum of the other rows. "
            "If it is a total, remove it."
        )
