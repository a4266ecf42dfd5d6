"""Finish reading a table's numbers, and settle whether 1,234 is about one or about a thousand."""

import math

import numpy as np

from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.numerals import Form, angle_form, read_angle, read_number
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

SURE = {".": Form.POINT, ",": Form.COMMA}
UNSURE = {".": Form.POINT_OR_THOUSANDS, ",": Form.COMMA_OR_THOUSANDS}
OTHER_MARK = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}


def settle_numbers(table: Table, decimal: str | None, progress: Progress) -> None:
    """Give each numeric cell its final value, in place: NaN if it is not a number.

    `decimal` is the mark that the user declared. Without it the cells that can be read only one
    way decide for those that can be read two ways.
    """
    pairs = zip(table.columns.coordinates, table.columns.space.angles, strict=False)
    angles = {column: angle.hemispheres for column, angle in pairs}
    seen: dict[int, set[str]] = {}
    for column, numbers in table.numbers.items():
        _read_remaining_cells(table, column, angles.get(column), progress)
        for fault in table.faults:
            numbers.forms[fault.rows] = Form.UNREAD  # Cells that have moved are no evidence.
        if column in angles:  # No angle has thousands.
            for unsure, sure in zip(UNSURE.values(), SURE.values(), strict=True):
                numbers.forms[numbers.have(unsure)] = sure
        seen[column] = {mark for mark, form in SURE.items() if numbers.have(form).any()}

    seen_anywhere = set().union(*seen.values())
    for column in table.numbers:
        if column in angles:
            continue
        mark = decimal or _infer_mark(table, column, seen[column], seen_anywhere)
        if mark is not None:
            _apply_mark(table, column, mark, announce=decimal is None)


def _read_remaining_cells(
    table: Table, column: int, hemispheres: str | None, progress: Progress
) -> None:
    numbers = table.numbers[column]
    rows = np.flatnonzero(numbers.have(Form.UNREAD))
    if len(rows) == 0:
        return
    texts = progress.track(
        f"Reading {table.columns.label(column)}", table.texts(column, rows), len(rows)
    )
    for row, text in zip(rows.tolist(), texts, strict=True):
        value, form = read_number(text)
        if hemispheres and math.isnan(value):
            value, form = read_angle(text, hemispheres), angle_form(text)
        numbers.values[row], numbers.forms[row] = value, form


def _infer_mark(table: Table, column: int, seen: set[str], seen_anywhere: set[str]) -> str | None:
    """Return the column's decimal mark, or None if nothing in it depends on one."""
    numbers = table.numbers[column]
    if len(seen) > 1:
        first, second = sorted(int(np.argmax(numbers.have(form))) for form in SURE.values())
        raise InputError(
            f"{table.place(second, column)}: {quote(table.text(column, second))} and "
            f"{quote(table.text(column, first))} in {table.place(first)} disagree on the decimal "
            "mark. Correct one; --decimal point or --decimal comma finds all that differ."
        )
    unsure = {mark for mark, form in UNSURE.items() if numbers.have(form).any()}
    if not unsure:
        return None
    if unsure == seen:
        return next(iter(seen))
    # Reading a mark as thousands changes a value a thousandfold. So no column may contradict it,
    # and other columns alone cannot overrule the format: their cells may have been pasted in.
    if len(seen_anywhere) == 1 and (seen or table.decimal not in unsure - seen_anywhere):
        return next(iter(seen_anywhere))

    mark = min(unsure - seen)
    row = int(np.argmax(numbers.have(UNSURE[mark])))
    cell = f"{table.place(row, column)}: {quote(table.text(column, row))}"
    value = numbers.values[row]
    if_thousands = f"Give --decimal {MARK_NAMES[OTHER_MARK[mark]]} if it is {value * 1000:.0f}"
    if not seen_anywhere and unsure == {table.decimal}:
        if mark == ",":
            table.notes.append(f"{cell} was read as {value:g}. {if_thousands}.")
        return mark
    raise InputError(
        f"{cell} can be read two ways. {if_thousands}, "
        f"or --decimal {MARK_NAMES[mark]} if it is {value:g}."
    )


def _apply_mark(table: Table, column: int, mark: str, *, announce: bool) -> None:
    numbers, other = table.numbers[column], OTHER_MARK[mark]
    grouped = np.flatnonzero(numbers.have(UNSURE[other]))
    numbers.values[grouped] = np.rint(numbers.values[grouped] * 1000)
    if announce and len(grouped):
        row = int(grouped[0])
        table.notes.append(
            f"{table.place(row, column)}: read {quote(table.text(column, row))} as "
            f"{numbers.values[row]:.0f}, since other cells have a decimal {MARK_NAMES[mark]}."
        )
    complaint = f"does not fit --decimal {MARK_NAMES[mark]}"
    table.add_cell_fault(numbers.have(SURE[other]), complaint, column)
