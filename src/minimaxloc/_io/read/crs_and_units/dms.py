"""Join degree-minute-second columns into one angle. A hemisphere may have a column too."""

import dataclasses
import re

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import words
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.numerals import read_number
from minimaxloc._io.table.positions import POSITION_COLUMNS, POSITION_ROWS
from minimaxloc._model import Floats

SIZES = {"minutes": 60, "seconds": 3600}
_AXES = lazy("lat(?:itud(?:ine|e)?)?"), lazy("long(?:itud(?:ine|e)?)?|lon|lng")
# These match what is left of a heading without its axis and its stem.
_FIELDS = {
    "minutes": lazy(r"(dec(imal)?)?(m|mm|mins?|minut[aeo]?[sn]?)(dec(imal)?)?"),
    "seconds": lazy(r"(dec(imal)?)?(s|ss|se[ck]s?|se[cgk][ou]nd[aeo]?[sn]?)(dec(imal)?)?"),
}
_DEGREES = lazy(r"(dd?|deg(ree)?s?|grad(os?)?)$")


def side_words(axis: int, heading: str) -> tuple[list[str], list[str]]:
    """For the positive side and the negative: a pattern for its letter, and then its words."""
    if axis == 0:
        return ["n", "north", "nord", "norte"], ["s", "south", "sur", "sud", "sued", "sul"]
    is_german = "nge" in words(heading)  # Whose O is east. In the Romance languages it is west.
    east, west = ("[eo]", "w") if is_german else ("e", "[wo]")
    return [east, "east", "este", "leste", "ost"], [west, "west", "oeste", "ouest", "ovest"]


def join_dms_columns(table: Table) -> list[bool]:
    """Change the table in place. Return, for each axis, whether a column has its hemispheres."""
    columns = table.columns
    if table.order is not None:
        return [False, False]
    named, beside = zip(*(_find(table, axis) for axis in (0, 1)), strict=True)
    # A column whose heading names no axis counts only if the other angle has that field too.
    found = [
        {
            field: c
            for field, c in beside[axis].items()
            if field in named[1 - axis] | beside[1 - axis]
        }
        | named[axis]
        for axis in (0, 1)
    ]
    for axis, fields in enumerate(found):
        for field in SIZES:
            if field in fields:
                _add_field(table, axis, fields[field], field)
        if "side" in fields:
            _add_side(table, axis, fields["side"])
        if fields:
            labels = ", ".join(map(columns.place, fields.values()))
            table.notes.append(
                f"{columns.place(columns.coordinates[axis])} was read together with {labels}."
            )
    used = tuple(other for fields in found for other in fields.values())
    table.columns = dataclasses.replace(columns, dms_columns=used)
    unused = set(table.columns.ignored)
    if all(
        c + 1 in unused and _is_whole(table, c) and _has_parts(table, c + 1)
        for c in columns.coordinates
    ):
        table.notes.append(
            "the degrees are whole, and the columns after them were not used. If those are "
            "minutes, head them lat_min and lon_min."
        )
    return ["side" in fields for fields in found]


def _find(table: Table, axis: int) -> tuple[dict[str, int], dict[str, int]]:
    """The columns of an angle's fields: those that name its axis, and those that follow it."""
    columns, column = table.columns, table.columns.coordinates[axis]
    keys = {
        c: words(columns.stated(c)).replace(" ", "") for c in columns.ignored[:POSITION_COLUMNS]
    }
    own = _around_axis(columns.headings[column], axis)
    stem = (
        re.escape(own[0]) + "(.*?)" + re.escape(_DEGREES.sub("", own[-1]))
        if len(own) > 1
        else "(.*)"
    )
    rests = {}
    for other, key in keys.items():
        if (parts := _around_axis(columns.stated(other), axis))[1:] and (
            rest := re.fullmatch(stem, "".join(parts))
        ):
            rests[other] = rest[1]
        elif re.fullmatch(("n(per)?s", "e(per)?w")[axis], key):
            rests[other] = key
    # Otherwise lat_min is a minimum.
    is_split = _is_whole(table, column) and "max" not in rests.values()

    def field_of(other: int, rest: str) -> str | None:
        if _has_sides(table, axis, other):
            return "side"
        parts = (field for field in SIZES if _FIELDS[field].fullmatch(rest))
        return next(parts, None) if is_split else None

    named = {field: other for other, rest in rests.items() if (field := field_of(other, rest))}
    beside: dict[str, int] = {}
    for other in range(column + 1, column + 4):
        if other not in keys or (field := field_of(other, rests.get(other, keys[other]))) is None:
            break
        beside.setdefault(field, other)
    if "minutes" not in named | beside:
        named.pop("seconds", None)
        beside.pop("seconds", None)
    return named, beside


def _around_axis(heading: str, axis: int) -> list[str]:
    """What stands before and after the word for the axis, or else the whole."""
    return [part.replace(" ", "") for part in _AXES[axis].split(words(heading), 1)]


def _first_cells(table: Table, column: int) -> list[str]:
    return list(filter(None, table.column_texts(column, POSITION_ROWS)))


def _is_whole(table: Table, column: int) -> bool:
    values = table.numbers[column].values
    return bool(2 * np.count_nonzero(values == np.floor(values)) > len(values))


def _has_parts(table: Table, column: int) -> bool:
    cells = _first_cells(table, column)
    return bool(cells) and all(0 <= read_number(cell)[0] < 60 for cell in cells)


def _sides(table: Table, axis: int, cells: list[str]) -> Floats:
    """1, -1, or 0 for what is no hemisphere."""
    plus, minus = map(
        "|".join, side_words(axis, table.columns.headings[table.columns.coordinates[axis]])
    )
    signs = {
        cell: bool(re.fullmatch(plus, words(cell))) - bool(re.fullmatch(minus, words(cell)))
        for cell in set(cells)
    }
    return np.array([signs[cell] for cell in cells], np.float64)


def _has_sides(table: Table, axis: int, column: int) -> bool:
    cells = _first_cells(table, column)
    return bool(2 * np.count_nonzero(_sides(table, axis, cells)) > len(cells))


def _add_field(table: Table, axis: int, other: int, field: str) -> None:
    column = table.columns.coordinates[axis]
    values = table.numbers[column].values
    more = np.array([read_number(text)[0] for text in table.column_texts(other)])
    is_bad = ~((more >= 0) & (more <= 60))
    table.add_cell_fault(is_bad, f"is not a number of {field} from 0 to 60", other)
    if field == "minutes":
        has_both = (values != np.floor(values)) & (more > 0)
        table.add_cell_fault(has_both, "has a fraction, and minutes too", column)
    values += np.copysign(np.where(is_bad, 0, more) / SIZES[field], values)


def _add_side(table: Table, axis: int, other: int) -> None:
    values = table.numbers[table.columns.coordinates[axis]].values
    signs = _sides(table, axis, table.column_texts(other))
    is_bad = (signs == 0) | ((signs > 0) & (values < 0))
    table.add_cell_fault(is_bad, "is not the hemisphere of its angle", other)
    values[signs < 0] = -np.abs(values[signs < 0])
