"""Turn latitudes and longitudes into signed degrees, by what their headings state."""

import dataclasses
import re

import numpy as np

from minimaxloc._io.patterns import lazy
from minimaxloc._io.table.cells import Fault, Table
from minimaxloc._io.table.headings import COORDINATE_HEADINGS
from minimaxloc._io.table.numerals import Form, read_number
from minimaxloc._io.units import DEGREES, angle_of, length_of, words
from minimaxloc._io.wording import quote
from minimaxloc._model import Flags, Floats, InputError

# For each axis, the words for its positive side and for its negative one.
SIDES = (("n|north", "s|south"), ("e|east", "w|west"))
# Degrees, minutes and perhaps seconds in one number, and what makes whole digits of the last.
PACKED = {
    lazy(r"\bd+mmss\b"): (2, 1),
    lazy(r"\bd+ mmss+\b"): (2, 10_000),
    lazy(r"\bd+mm( m+)?\b"): (1, 1),
    lazy(r"\bd+ mm+$"): (1, 100),
}
_PIECES = {
    "minutes": "min|mins|minutes?",
    "seconds": "sec|secs|seconds?",
    "side": "dir|direction|hem|hemi|hemis|hemisphere|ref|ns|ew",
}
_MINUS = lazy(r"(?<=[(\[/,;=])\s*[-\N{MINUS SIGN}]|[-\N{MINUS SIGN}](?=\s*(?:[)\]/,;=]|$|ve\b))")
_AXIS_WORD = lazy(r"(.*?(?:itude|long|lat|lon|lng))(?:deg(?:ree)?s?)?")


def read_angles(table: Table) -> None:
    """In place. A cell that has its own degree sign or hemisphere keeps it."""
    columns = table.columns
    if not columns.space.angles or table.order is not None:
        return
    headings = [columns.stated(column) for column in columns.coordinates]
    if not columns.ignored and COORDINATE_HEADINGS.issuperset(map(str.casefold, headings)):
        return
    is_suffix = (
        len({words(heading).rpartition(" ")[2] for heading in headings}) == 1
    )  # As in lat_s, lon_s.
    for axis, (column, heading) in enumerate(zip(columns.coordinates, headings, strict=True)):
        if (unit := length_of(heading)) and not any(p.search(words(heading)) for p in PACKED):
            lat, lon = map(columns.word, columns.coordinates)
            raise InputError(
                f"{columns.place(column)} is in {unit.name}, and so is no angle. For a plane, give "
                f"--x {lon} --y {lat}."
            )
        _to_degrees(table, column, heading)
        has_sides = _add_pieces(table, column, axis)
        if not (has_sides or is_suffix) and _counts_backwards(heading, axis):
            _turn(table, column, axis)


def _to_degrees(table: Table, column: int, heading: str) -> None:
    numbers, place = table.numbers[column], table.columns.place(column)
    plain = (numbers.forms < np.uint8(Form.UNREAD)) & np.isfinite(numbers.values)
    packed = next(
        (form for pattern, form in PACKED.items() if pattern.search(words(heading))), None
    )
    if packed is not None and plain.any():
        degrees = _unpacked(numbers.values[plain], *packed)
        numbers.values[plain] = degrees
        table.notes.append(
            f"{place} was read as degrees and minutes{' and seconds' * (packed[0] - 1)}."
        )
    elif (unit := angle_of(heading)) not in (None, DEGREES) and plain.any():
        with np.errstate(over="ignore"):
            numbers.values[plain] *= unit.size
        if column == table.columns.coordinates[0]:  # A pole in radians may be rounded up: 1.5708.
            at_pole = (np.abs(numbers.values) > 90) & (np.abs(numbers.values) < 90.001)
            numbers.values[at_pole] = np.trunc(numbers.values[at_pole])
        table.notes.append(f"{place} was converted from {unit.name}.")


def _unpacked(values: Floats, places: int, factor: int) -> Floats:
    with np.errstate(all="ignore"):
        rest, degrees = np.round(np.abs(values) * factor, 8), np.zeros(len(values))
        for _ in range(places):
            rest, last = np.divmod(rest, 100)
            degrees = (degrees + last) / 60
    signed: Floats = np.copysign(rest + degrees, values)
    return signed


def _add_pieces(table: Table, column: int, axis: int) -> bool:
    """Take in columns such as lat_min, lat_sec and lat_dir. Return whether one has the sides."""
    columns, values = table.columns, table.numbers[column].values
    own = _AXIS_WORD.fullmatch(words(columns.headings[column]).replace(" ", ""))
    if own is None:
        return False
    keys = {c: words(columns.headings[c]).replace(" ", "") for c in columns.ignored}
    keys = {c: key for c, key in keys.items() if key.startswith(own[1]) or len(key) < 6}
    patterns = {piece: f"{re.escape(own[1])}({names})" for piece, names in _PIECES.items()}
    patterns["side"] += ("|n(per)?s", "|e(per)?w")[axis]
    found = {
        piece: next((c for c, key in keys.items() if re.fullmatch(pattern, key)), None)
        for piece, pattern in patterns.items()
    }
    # Minutes go with whole degrees. Otherwise lat_min is a minimum.
    is_split = f"{own[1]}max" not in keys.values() and not (values[np.isfinite(values)] % 1).any()
    rows, used = np.arange(len(values)), []
    for piece, size in (("minutes", 60), ("seconds", 3600)):
        if is_split and found["minutes"] is not None and (other := found[piece]) is not None:
            more = np.array([read_number(text)[0] for text in table.texts(other, rows)])
            is_bad = ~((more >= 0) & (more <= 60))
            _add_fault(table, other, is_bad, f"is not a number of {piece} from 0 to 60")
            values += np.copysign(np.where(is_bad, 0, more) / size, values)
            used.append(other)
    has_sides = False
    if (other := found["side"]) is not None:
        texts = [text.casefold() for text in table.texts(other, rows)]
        plus, minus = (np.isin(texts, side.split("|")) for side in SIDES[axis])
        if has_sides := bool((plus | minus).any()):
            is_bad = ~minus & ~(plus & ~(values < 0))
            _add_fault(table, other, is_bad, "is not the hemisphere of its angle")
            values[minus] = -np.abs(values[minus])
            used.append(other)
    if used:
        table.columns = dataclasses.replace(columns, pieces=(*columns.pieces, *used))
        labels = ", ".join(quote(columns.headings[c]) for c in used)
        table.notes.append(f"{columns.place(column)} was read together with {labels}.")
    return has_sides


def _add_fault(table: Table, column: int, is_bad: Flags, complaint: str) -> None:
    def explain(row: int) -> str:
        return f"{quote(table.text(column, row))} {complaint}"

    table.faults.append(Fault(np.flatnonzero(is_bad), explain, column))


def _counts_backwards(heading: str, axis: int) -> bool:
    """Whether a heading says that numbers above zero are south, or west."""
    text = words(_MINUS.sub(" negative ", heading).replace("+", " positive "))
    start = "(?:^| |deg|degrees|lat|lon|long|itude| o)"
    plus, minus = (re.search(f"{start}({side})(?= |$|l[ao])", text) for side in SIDES[axis])
    sign = re.search(r"\b(pos|neg|minus)", text)
    if sign is None:
        return minus is not None and plus is None
    is_first = minus is not None and (plus is None or minus.start() < plus.start())
    return bool(plus or minus) and is_first == (sign[1] == "pos")


def _turn(table: Table, column: int, axis: int) -> None:
    numbers, side = table.numbers[column], SIDES[axis][1].partition("|")[2]
    unsided = ~numbers.have(Form.SIDED)
    values = numbers.values[unsided]
    if (values > 0).any():
        numbers.values[unsided] = -values
        table.notes.append(f"{table.columns.place(column)} was read as degrees {side}, as it says.")
    elif (values < 0).any():
        table.notes.append(
            f"{table.columns.place(column)} says {side} and has minus signs too. Both were taken "
            f"to mean {side}."
        )
