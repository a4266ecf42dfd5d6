"""Find the rows that cannot be used, and say where they are in the user's file."""

import math
import re
from collections.abc import Iterator

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.options import LAT_LON, LON_LAT, Layout
from minimaxloc._io.table.cells import NO_ROWS, Fault, Table
from minimaxloc._model import Flags, Floats, Indices, InputError
from minimaxloc._wording import count, quote

_SUMMARY_LABEL = lazy(r"(grand |sub)?(totals?|sum|average|mean):?", re.IGNORECASE)
# A total is often shown rounded.
TOTAL_TOLERANCE = 1e-3
# Among fewer points, one is often the sum of the others: the corners of a square, for instance.
FEWEST_ROWS_SUMMED = 5
# Few places lie beyond these latitudes, and the longitudes of America's east and of India do.
POLAR_LATITUDES = -60, 72
NO_LATITUDE = {99, 99.9, 99.99, 99.999, 99.9999}  # They stand for no data.
# With more longitudes past 90 than this, swapping the columns would not help.
SWAPPED_FRACTION = 0.05


def usable_rows(table: Table, *, skip_bad_rows: bool) -> Indices:
    """Return the rows to solve. A bad one is an error, or with `skip_bad_rows` a note."""
    total = len(table.lines)
    if total == 0:
        raise InputError(NO_ROWS)
    faults = [*table.faults, *_totals_row(table), *_remarks(table), *_bad_cells(table)]
    faults = [fault for fault in faults if len(fault.rows)]
    if not faults:
        return np.arange(total)

    usable = np.ones(total, dtype=bool)
    for fault in faults:
        usable[fault.rows] = False
    if table.parts is not None:  # A shape with a bad vertex is bad as a whole.
        usable &= (table.parts < 0) | ~np.isin(table.parts, table.parts[~usable])
    bad = np.flatnonzero(~usable)
    first = min(faults, key=lambda fault: fault.rows[0])
    row = int(first.rows[0])
    reason = f"{table.place(row, first.column)}: {first.explain(row)}."
    if len(bad) == total:
        raise InputError(f"{reason} No row can be used.")
    _refuse_if_swapped(table)
    where, size = table.places(bad), len(np.unique(table.lines[bad]))
    if not skip_bad_rows:
        others = f" {count(size, 'row')} are bad: {where}." if size > 1 else ""
        them = "them" if others else "it"
        if table.columns.layout is Layout.MATRIX:  # A bad cell is no reason to drop a point.
            raise InputError(f"{reason}{others}")
        raise InputError(
            f"{reason}{others} Correct {them}, or leave {them} out with --skip-bad-rows."
        )
    table.notes.append(f"left out {count(size, 'bad row')} ({where}). At {reason}")
    return np.flatnonzero(usable)


def explain_formula(table: Table, text: str) -> str | None:
    """Why a cell that should be a number is none, if it is a workbook's formula."""
    if text.startswith("=") and table.unit == "row":
        return f"the formula {quote(text)} has no saved result (save it from a spreadsheet)"
    return None


def _refuse_if_swapped(table: Table) -> None:
    """Whole columns that are swapped leave some rows in range, and those are as wrong."""
    if not table.columns.space.angles:
        return
    places = np.column_stack([table.numbers[c].values for c in table.columns.coordinates])
    rows = np.flatnonzero((np.abs(places) <= 360).all(axis=1))
    places = places[rows]
    is_past = np.abs(places[:, 0]) > 90
    if not is_past.any() or is_past.all() or (np.abs(places[:, 1]) > 90).mean() > SWAPPED_FRACTION:
        return
    past, others = places[is_past], places[~is_past]
    low, high = others.min(axis=0), others.max(axis=0)

    def is_near(points: Floats, share: float) -> bool:
        beyond = np.maximum(low - points, points - high).max(axis=1)
        return bool(np.median(beyond) <= max(share * (high - low).max(), 1))

    is_polar = not POLAR_LATITUDES[0] < np.median(others[:, 0]) < POLAR_LATITUDES[1]
    are_several = len(set(np.abs(past[:, 0]).tolist()) - NO_LATITUDE) > 1
    are_alone = is_near(past[:, ::-1], 2) and len(past) < len(others) and not is_polar
    if (is_polar or are_several or is_near(past, 0.5)) and not are_alone:
        raise InputError(
            f"latitude and longitude seem to be swapped: the latitude is past 90 in "
            f"{table.places(rows[is_past])}, and the other rows would be as wrong. Give "
            f"{_swap(table)}. If only those rows are wrong, correct them."
        )


def _swap(table: Table) -> str:
    if table.order is not None:
        return f"--order {LON_LAT if table.order == LAT_LON else LAT_LON}"
    lat, lon = map(table.columns.word, table.columns.coordinates)
    return f"--lat {lon} --lon {lat}"


def _bad_cells(table: Table) -> Iterator[Fault]:
    columns = table.columns
    empty = "empty" if table.unit == "line" else "empty or NaN"

    def fault(column: int, is_bad: Flags, complaint: str) -> Fault:
        def explain(row: int) -> str:
            text = table.text(column, row)
            if formula := explain_formula(table, text):
                return formula
            return f"{quote(text)} {complaint}" if text else f"the cell is {empty}"

        return Fault(np.flatnonzero(is_bad), explain, column)

    # Travel times have been checked by their reader.
    times = set(columns.coordinates if columns.layout is Layout.MATRIX else ())
    weights = set(columns.weights)
    for column, numbers in table.numbers.items():
        if column not in times and not np.isfinite(numbers.values).all():
            yield fault(column, np.isnan(numbers.values), "is not a number")
            yield fault(column, np.isinf(numbers.values), "is not finite")
        if column in weights and columns.has_speeds:
            yield fault(column, numbers.values <= 0, "is not above zero, as a speed must be")
        elif column in weights or column in (columns.radius, columns.demand):
            kind = {columns.radius: "radius", columns.demand: "demand"}.get(column, "weight")
            yield fault(column, numbers.values < 0, f"is negative, which a {kind} cannot be")
    for column, (noun, limit, _) in zip(columns.coordinates, columns.space.angles, strict=False):
        is_past = np.abs(table.numbers[column].values) > limit
        other = table.numbers[columns.coordinates[1]].values[is_past.argmax()]
        could_swap = noun == "latitude" and abs(other) <= 90
        advice = f"if the two are swapped, give {_swap(table)}; " if could_swap else ""
        advice += "if they are not degrees, --planar" + ("" if table.order is None else " or --crs")
        yield fault(column, is_past, f"is a {noun} past {limit} ({advice})")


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
    if last < 2 or table.parts is not None:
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
