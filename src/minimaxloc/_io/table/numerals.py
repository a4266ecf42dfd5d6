"""Read one cell as a number, however people write it."""

import math
import re
from enum import IntEnum

from minimaxloc._inputs.headings.patterns import lazy


class Form(IntEnum):
    """What a cell reveals about the decimal mark. `_csv.pyx` uses the same values."""

    NO_MARK = 0  # 12, 1 234, or a number that was never text
    POINT = 1  # 1.5, 1,234,567
    POINT_OR_THOUSANDS = 2  # 1.234
    COMMA = 3  # 1,5, 1.234.567
    COMMA_OR_THOUSANDS = 4  # 1,234
    UNREAD = 5
    ANGLE = 6  # 53°21', which is degrees whatever the heading says
    SIDED = 7  # 6.25°W, which has its sign too


NOT_A_NUMBER = (math.nan, Form.UNREAD)
# The patterns take quadratic time on long runs. A float64 written out in full has 1,077 digits.
LONGEST_NUMBER = 1100
LONGEST_ANGLE = 100

_PLAIN_SPELLING = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{NON-BREAKING HYPHEN}", "-")
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
    | dict.fromkeys("\N{RIGHT SINGLE QUOTATION MARK}\N{PRIME}", "'")
    | dict.fromkeys("\N{RIGHT DOUBLE QUOTATION MARK}\N{DOUBLE PRIME}", '"')
    | dict.fromkeys("\N{FULLWIDTH FULL STOP}", ".")
    | dict.fromkeys("\N{FULLWIDTH COMMA}", ",")
    | dict.fromkeys("\N{FULLWIDTH HYPHEN-MINUS}", "-")
    | {chr(ord("\N{FULLWIDTH DIGIT ZERO}") + digit): str(digit) for digit in range(10)}
    | dict.fromkeys("\N{MASCULINE ORDINAL INDICATOR}", "\N{DEGREE SIGN}")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | dict.fromkeys("\N{LEFT-TO-RIGHT MARK}\N{RIGHT-TO-LEFT MARK}", "")
)
_KEPT_AS_TEXT = lazy(r"""="(.*)"|'(.*)""")  # How spreadsheets protect a cell.
_ACCOUNTING_NEGATIVE = lazy(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
_EITHER_WAY = lazy(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNGROUPED = lazy(r"[+-]?(?=[.,]?\d)\d*(?:(?P<mark>[.,])\d*)?(?:[eE][+-]?\d+)?")
_GROUPED = lazy(
    r"""[+-]? (?: [1-9]\d{0,2} (?P<separator>[.,'\ ]) \d{3} (?: (?P=separator) \d{3} )*
                | [1-9]\d? (?: ,\d\d )+ ,\d{3} )  # lakhs and crores
        (?: (?P<mark>[.,]) \d* )?""",
    re.VERBOSE,
)
_ANGLE = lazy(
    r"""(?P<before>[NSEW+-])? \s* (?P<degrees>\d+(?:[.,]\d+)?)
        (?: (?:\s*°\s*|[:\s]) (?P<minutes>\d+(?:[.,]\d+)?)
            (?: (?:\s*'\s*|[:\s]) (?P<seconds>\d+(?:[.,]\d+)?) \s* (?:"|'')? | \s*' )
          | \s*° )?
        \s* (?P<after>[NSEW])?""",
    re.VERBOSE,
)


def read_number(text: str) -> tuple[float, Form]:
    """Return a cell's value and form. A mark that could be either is taken as decimal."""
    if len(text) > LONGEST_NUMBER:
        return NOT_A_NUMBER
    text = text.translate(_PLAIN_SPELLING).strip()
    if match := _KEPT_AS_TEXT.fullmatch(text):
        text = match[1] or match[2] or ""
    if match := _ACCOUNTING_NEGATIVE.fullmatch(text):
        text = "-" + (match[1] or match[2]).strip()

    if match := _UNGROUPED.fullmatch(text):
        value, mark = float(text.replace(",", ".")), match["mark"]
        if _EITHER_WAY.fullmatch(text):
            return value, Form.POINT_OR_THOUSANDS if mark == "." else Form.COMMA_OR_THOUSANDS
    elif match := _GROUPED.fullmatch(text):
        separator = match["separator"] or ","
        mark = match["mark"] or {",": ".", ".": ","}.get(separator)
        if mark == separator:
            return NOT_A_NUMBER
        value = float(text.replace(separator, "").replace(",", "."))
    else:
        return NOT_A_NUMBER
    return value, {None: Form.NO_MARK, ".": Form.POINT, ",": Form.COMMA}[mark]


def read_angle(text: str, hemispheres: str) -> float:
    """Read 53.35°N or 53°21'0"N as degrees, or return NaN. `hemispheres` is "NS" or "EW"."""
    if len(text) > LONGEST_ANGLE:
        return math.nan
    match = _ANGLE.fullmatch(text.translate(_PLAIN_SPELLING).strip().upper())
    if match is None or (match["before"] and match["after"]):
        return math.nan
    side = match["before"] or match["after"] or "+"
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    if (
        side not in "+-" + hemispheres
        or not all(part.isdecimal() for part in written[:-1])
        or any(part >= 60 for part in parts[1:])
    ):
        return math.nan
    degrees = sum(part / 60.0**place for place, part in enumerate(parts))
    return -degrees if side in "-SW" else degrees


def angle_form(text: str) -> Form:
    """The form of a cell that `read_angle` has read."""
    return Form.SIDED if any(side in text.upper() for side in "NSEW") else Form.ANGLE


def is_missing(text: str) -> bool:
    return text.casefold() in ("", "na", "n/a", "nan", "null", "none")


def is_number(text: str) -> bool:
    """Whether a cell could be a coordinate, rather than a heading or a name."""
    return read_number(text)[1] != Form.UNREAD or not math.isnan(read_angle(text, "NSEW"))
