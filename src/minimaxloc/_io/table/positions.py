"""Recognise a cell that holds a whole position or geometry, and read a pair of coordinates."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import words
from minimaxloc._io.table.numerals import is_missing, read_angle, read_number

LONGEST_PAIR = 120
# Positions are looked for in so many rows, and so many columns.
POSITION_ROWS, POSITION_COLUMNS = 20, 500
PLAIN_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
WKT = lazy(
    r"(?:SRID=(\d{1,9}) ?; ?)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE)|LINEARRING|"
    r"GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON)\s*(?:ZM?|M)?\s*(?:\(|EMPTY)",
    re.IGNORECASE,
)
HEX_WKB = lazy(r"(?:\\x|0x)?((?:01[0-9A-F]{4}00|00[0-9A-F]000)[0-9A-F]{34,})", re.IGNORECASE)
JSON_GEOMETRY = lazy(r'\{.*"(?:coordinates|geometries)"', re.IGNORECASE | re.DOTALL)

_PLAIN_PAIR = lazy(rf"({PLAIN_NUMBER})(?: ?[,;] ?| )({PLAIN_NUMBER})")
_ENCLOSED = lazy(r"[(\[]([^()\[\]]*)[)\]]$")  # Perhaps after an address.
_SEPARATORS = lazy(";"), lazy(r",\s"), lazy("[/|]"), lazy(r"\s+")
_LAST_SEPARATORS = lazy(r"(?<=[NSEW])[\s,]*(?=\d)|\s(?=[NSEW]\s?\d)", re.I), lazy(",")
_POSITION = lazy(
    r"co?ord|koord|loca|posi|\bpos\b|ubica|point|punto|gps|geo|lat.*l[on]|l(on|ng).*lat|^x ?y$|wkt"
)
_FINE = lazy(r"\d\.\d{3}.*\d\.\d{3}")


class Pair(NamedTuple):
    first: float
    second: float
    is_sided: bool = False  # Its hemispheres have put the latitude first.


def read_pair(text: str) -> Pair | None:
    text = text[-LONGEST_PAIR - 1 :]
    if enclosed := _ENCLOSED.search(text):
        text = enclosed[1].strip()
    if len(text) > LONGEST_PAIR:
        return None
    if plain := _PLAIN_PAIR.fullmatch(text):
        return Pair(float(plain[1]), float(plain[2]))
    return next(_readings(text), None)


def is_geometry(text: str) -> bool:
    return bool(WKT.match(text) or HEX_WKB.fullmatch(text) or JSON_GEOMETRY.match(text))


def names_positions(heading: str) -> bool:
    return bool(_POSITION.search(words(heading)))


def holds_positions(heading: str, cells: Sequence[str]) -> bool:
    """Two plain numbers could be anything, so they need a heading or a map's precision."""
    is_named = names_positions(heading)

    def is_position(cell: str) -> bool:
        if is_geometry(cell):
            return True
        pair = read_pair(cell) if math.isnan(read_number(cell)[0]) else None
        return pair is not None and bool(is_named or pair.is_sided or _FINE.search(cell[-99:]))

    filled = [cell for cell in cells if not is_missing(cell)]
    return bool(filled) and 2 * sum(map(is_position, filled)) >= len(filled)


def _readings(text: str) -> Iterator[Pair]:
    for separator in (*_SEPARATORS, *_LAST_SEPARATORS):
        if len(parts := separator.split(text)) != 2:
            continue
        first, second = (part.strip(" ,") for part in parts)
        is_sided = all(re.search("^[NSEW]|[NSEW]$", part, re.I) for part in (first, second))
        for lat, lon in ((first, second), (second, first))[: 1 + is_sided]:
            pair = Pair(read_coordinate(lat, "NS"), read_coordinate(lon, "EW"), is_sided)
            if not math.isnan(pair.first + pair.second):
                yield pair


def read_coordinate(text: str, hemispheres: str) -> float:
    value = read_number(text)[0]
    return read_angle(text, hemispheres) if math.isnan(value) else value
