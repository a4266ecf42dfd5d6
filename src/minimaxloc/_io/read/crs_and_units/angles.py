"""Turn latitudes and longitudes into signed degrees, by what their headings state."""

import re

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import COORDINATE_HEADINGS
from minimaxloc._inputs.headings.units import DEGREES, angle_of, length_of, remarks, words
from minimaxloc._io.read.crs_and_units.dms import join_dms_columns, side_words
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.numerals import Form
from minimaxloc._model import Flags, Floats, InputError

DEGREES_HINT = "If it has plain signed degrees, give --degrees."
# Degrees, minutes and perhaps seconds in one number: how many follow the degrees, and what makes
# whole digits of the last.
PACKED = {
    lazy(r"\bd+ mmss+\b"): (2, 10_000),
    lazy(r"\bd+ ?mm ?ss\b"): (2, 1),
    lazy(r"\bd+mm( m+)?\b|\bd+ mm m+\b"): (1, 1),
    lazy(r"\bd+ mm+$"): (1, 100),
}
_BEFORE_WORD = "(?:^| |deg|degrees|lat|lon|long|itude)"
# A letter alone could be anything, so it must follow the axis, a degree or a sign.
_BEFORE_LETTER = (
    "(?>degrees|deg|grados|grad|lat|long|lon|lng|itudine|itude|itud|tive|per| o)(?: dd| in)? ?"
)
_MINUS = lazy(
    r"(?<=[(\[/,;=])\s*[-\N{MINUS SIGN}]|[-\N{MINUS SIGN}](?=\s*(?:[)\]/,;=]|$|ve\b|for\b|if\b))",
    re.IGNORECASE,
)


def read_angles(table: Table) -> None:
    """Convert the table in place. A cell with its own degree sign or hemisphere keeps it."""
    columns = table.columns
    if not columns.space.angles:
        return
    headings = [columns.stated(column) for column in columns.coordinates]
    if not columns.ignored and COORDINATE_HEADINGS.issuperset(map(str.casefold, headings)):
        return
    for column, heading in zip(columns.coordinates, headings, strict=True):
        _to_degrees(table, column, heading)
    has_sides = join_dms_columns(table)
    # As in lat_s and lon_s, or in a box with the corners south_lat and north_lat.
    shared = set.intersection(*(set(words(heading).split()) for heading in headings))
    others = {words(columns.headings[c]) for c in columns.ignored}
    for axis, (column, heading) in enumerate(zip(columns.coordinates, headings, strict=True)):
        twin = words(heading).replace(*(("south", "north"), ("west", "east"))[axis])
        is_corner = twin != words(heading) and twin in others
        is_shared = table.order is None and not shared.isdisjoint(("s", "w", "south", "west"))
        if not (has_sides[axis] or is_corner or is_shared) and _counts_backwards(heading, axis):
            _negate(table, column, axis)


def _to_degrees(table: Table, column: int, heading: str) -> None:
    """Convert a column from the unit that its heading states, unless the numbers contradict it."""
    numbers, place = table.numbers[column], table.columns.place(column)
    plain = (numbers.forms < np.uint8(Form.UNREAD)) & np.isfinite(numbers.values)
    text, given = words(heading), numbers.values[plain]
    packed = next((form for pattern, form in PACKED.items() if pattern.search(text)), None)
    unit, is_bad = angle_of(heading), np.zeros(len(given), bool)
    if packed is None and (length := next(filter(None, map(length_of, remarks(heading))), None)):
        raise InputError(
            f"{place} is in {length.name}, and so is no angle. For a plane, give --planar. "
            + DEGREES_HINT
        )
    if len(given) == 0 or (packed is None and unit in (None, DEGREES)):
        return
    limit = 90 if column == table.columns.coordinates[0] else 360
    could_be_degrees = np.abs(given).max() <= limit and not table.is_certain
    if packed is not None:
        degrees, is_bad = _unpacked(given, *packed)
        form = "degrees and minutes" + " and seconds" * (packed[0] - 1)
        is_unlike = is_bad.mean() > 0.1 or (packed[1] == 1 and (given % 1).any())
    else:
        assert unit is not None
        with np.errstate(over="ignore"):
            degrees, form = given * unit.size, unit.name
        if limit == 90:  # A pole in radians may be rounded up: 1.5708.
            degrees = np.where(np.abs(degrees) < 90.001, degrees.clip(-90, 90), degrees)
        is_unlike = (given % 1).any() if unit.size < 1e-4 else np.median(np.abs(degrees)) > limit
    if is_unlike and could_be_degrees:
        table.notes.append(
            f"{place} cannot be {form}, as it seems to say, and was read as degrees."
        )
        return
    numbers.values[plain] = degrees
    table.notes.append(
        f"{place} was converted from {form}. {DEGREES_HINT * (not table.is_certain)}".rstrip()
    )
    if not table.is_certain:
        is_bad_row = plain.copy()
        is_bad_row[plain] = is_bad
        table.add_cell_fault(is_bad_row, "has over 60 minutes or seconds", column)


def _unpacked(values: Floats, places: int, factor: int) -> tuple[Floats, Flags]:
    """The degrees, and which have a part that is too large."""
    with np.errstate(all="ignore"):
        rest, degrees = np.round(np.abs(values) * factor, 8), np.zeros(len(values))
        is_bad = np.zeros(len(values), bool)
        for _ in range(places):
            rest, last = np.divmod(rest, 100)
            degrees, is_bad = (degrees + last) / 60, is_bad | (last > 60)
    return np.copysign(rest + degrees, values), is_bad


def _counts_backwards(heading: str, axis: int) -> bool:
    """Whether a heading says that numbers above zero are south, or west."""
    text = words(_MINUS.sub(" negative ", heading).replace("+", " positive "))
    plus, minus = (
        re.search(
            rf"{_BEFORE_WORD}(?:{'|'.join(names)})(?= |$|l[ao])|{_BEFORE_LETTER}{letter}\b", text
        )
        for letter, *names in side_words(axis, heading)
    )
    sign = re.search(r"\b(pos(?=itiv|\b)|neg|minus)", text)
    if sign is None:
        return minus is not None and plus is None
    is_first = minus is not None and (plus is None or minus.start() < plus.start())
    return bool(plus or minus) and is_first == (sign[1] == "pos")


def _negate(table: Table, column: int, axis: int) -> None:
    numbers, side, place = (
        table.numbers[column],
        ("south", "west")[axis],
        table.columns.place(column),
    )
    unsided = ~numbers.have(Form.SIDED)
    values = numbers.values[unsided]
    if (values > 0).any():
        numbers.values[unsided] = -values
        table.notes.append(f"{place} was read as degrees {side}, as it says. {DEGREES_HINT}")
    elif (values < 0).any():
        table.notes.append(
            f"{place} says {side} and has minus signs too. Both were taken to mean {side}."
        )
