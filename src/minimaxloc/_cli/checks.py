"""Find the rows that cannot be used, and say where they are in the user's file."""

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from minimaxloc._cli.table import Fault, Rows, Table
from minimaxloc._cli.wording import count, listing, quote
from minimaxloc._errors import InputError

_SUMMARY_LABEL = re.compile(r"(grand |sub)?(totals?|sum|average|mean):?", re.IGNORECASE)
# A total is often shown rounded.
TOTAL_TOLERANCE = 1e-3


def usable_rows(table: Table, labels: list[str] | None, *, skip_bad_rows: bool) -> Rows:
    """Return the rows to solve. A bad one is an error, or with `skip_bad_rows` a note."""
    total = len(table.lines)
    if total == 0:
        raise InputError("there is no data: it has no rows.")
    faults = [*table.faults, *_totals_row(table), *_bad_cells(table)]
    if labels is not None:
        unlabelled = np.flatnonzero([not label for label in labels])
        faults.append(Fault(unlabelled, lambda row: "the cell is empty", table.columns.group))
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

    def fault(column: int, is_bad: NDArray[np.bool_], complaint: str) -> Fault:
        def explain(row: int) -> str:
            text = table.text(column, row)
            if text.startswith("=") and table.unit == "row":
                return f"the formula {quote(text)} has no saved result (save it from a spreadsheet)"
            return f"{quote(text)} {complaint}" if text else "the cell is empty"

        return Fault(np.flatnonzero(is_bad), explain, column)

    for column, numbers in table.numbers.items():
        if not np.isfinite(numbers.values).all():
            yield fault(column, np.isnan(numbers.values), "is not a number")
            yield fault(column, np.isinf(numbers.values), "is not finite")
        if column in columns.weights or column == columns.radius:
            kind = "radius" if column == columns.radius else "weight"
            yield fault(column, numbers.values < 0, f"is negative, which a {kind} cannot be")
    if columns.geographic:
        lat, lon = columns.coordinates
        advice = "swapped, set --lat and --lon; if they are not degrees, --x and --y"
        yield fault(
            lat,
            np.abs(table.numbers[lat].values) > 90,
            f"is a latitude past 90 (if the columns are {advice})",
        )
        yield fault(lon, np.abs(table.numbers[lon].values) > 360, "is a longitude past 360")


def _totals_row(table: Table) -> Iterator[Fault]:
    """Catch a last row that sums up the others, and would pass for a far-away point."""
    columns, last = table.columns, len(table.lines) - 1
    if last < 2 or columns.name is None:
        return
    label = table.text(columns.name, last)
    if not _SUMMARY_LABEL.fullmatch(label):
        return
    for numbers in table.numbers.values():
        with np.errstate(all="ignore"):
            total = np.nansum(numbers.values[:last])
        value = numbers.values[last]
        if any(
            math.isclose(value, sum_, rel_tol=TOTAL_TOLERANCE) for sum_ in (total, total / last)
        ):
            yield Fault(np.array([last]), lambda row: f"{quote(label)} sums up the other rows")
            return
