"""Read one cell of a table of travel times: a cost, a mark for no route, or a label."""

import math
from collections.abc import Container
from enum import IntEnum

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import is_unit
from minimaxloc._io.table.numerals import Form, read_number

LONGEST_MARK = 100
INFINITIES = ("inf", "+inf", "infinity", "+infinity", "\N{INFINITY}")
BEYOND = lazy(r"(?:>=?|\N{GREATER-THAN OR EQUAL TO}) ?([\d.,]+)|([\d.,]+) ?\+")
_NO_VALUE = lazy(r"[<#]?(?:n[/.]?a\.?|na[nt]|null|none)[>!]?|\\n|no route|unreachable")
_DURATION = lazy(r"(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_QUANTITY = lazy(r"=.*|[<\N{LESS-THAN OR EQUAL TO}~]=? ?[\d.,]+|(?:[\d.,]++ ?([a-z]++) ?)+")


class Cell(IntEnum):
    NUMBER = 0  # Infinity too.
    DURATION = 1  # h:mm:ss
    SHORT_DURATION = 2  # h:mm, or m:ss
    NO_VALUE = 3  # NA and its like.
    BEYOND = 4  # >60
    EMPTY = 5
    DASH = 6
    QUANTITY = 7  # 15 min or <5, which is no label but cannot be used.
    TEXT = 8


def read_cost(text: str, no_route: Container[str] = ()) -> tuple[float, Form, Cell]:
    """A duration is in minutes. `no_route` has the user's own marks, in lower case."""
    folded = text.casefold()
    if folded in no_route or folded in INFINITIES:
        return math.inf, Form.NO_MARK, Cell.NUMBER
    value, form = (math.nan, Form.UNREAD) if text[:1].isalpha() else read_number(text)
    if form != Form.UNREAD:
        return value, form, Cell.NUMBER
    if len(text) <= LONGEST_MARK and (found := _DURATION.fullmatch(text)):
        days, hours, minutes, seconds = (float(x.replace(",", ".")) for x in found.groups("0"))
        kind = Cell.SHORT_DURATION if found[4] is None else Cell.DURATION
        return ((24 * days + hours) * 3600 + minutes * 60 + seconds) / 60, Form.NO_MARK, kind
    return math.nan, Form.NO_MARK, _kind_of(folded[:LONGEST_MARK])


def is_cost(text: str) -> bool:
    """Whether a cell is what a routing tool writes for a pair, rather than a heading or a name."""
    is_plain = text.isascii() and text.replace(".", "", 1).isdecimal()
    return is_plain or read_cost(text)[2] < Cell.EMPTY


def _kind_of(text: str) -> Cell:
    if not text.strip("-\N{EN DASH}\N{EM DASH}"):
        return Cell.DASH if text else Cell.EMPTY
    if _NO_VALUE.fullmatch(text):
        return Cell.NO_VALUE
    if BEYOND.fullmatch(text):
        return Cell.BEYOND
    found = _QUANTITY.fullmatch(text)
    return Cell.QUANTITY if found and (not found[1] or is_unit(found[1])) else Cell.TEXT
