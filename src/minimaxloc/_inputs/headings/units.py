"""The units that a heading states: lengths, times, their ratios, and the forms of an angle.

All patterns are for `words`, so that case and punctuation never matter.
"""

import math
import re
import unicodedata
from typing import NamedTuple

from minimaxloc._inputs.headings.patterns import lazy

# No real heading is longer. It keeps the patterns quick on a cell that is no heading at all.
LONGEST_HEADING = 200


class Unit(NamedTuple):
    name: str
    size: float  # In metres, seconds or degrees.


class Rate(NamedTuple):
    """The unit of a speed or a weight. Either part may be unknown."""

    length: Unit | None = None
    time: Unit | None = None


KILOMETRES, METRES = Unit("kilometres", 1000), Unit("metres", 1)
MILES, FEET = Unit("miles", 1609.344), Unit("feet", 0.3048)
NAUTICAL_MILES = Unit("nautical miles", 1852)
NM = Unit("nm", NAUTICAL_MILES.size)  # Or nanometres, in a laboratory.
HOURS, MINUTES, SECONDS = Unit("hours", 3600), Unit("minutes", 60), Unit("seconds", 1)
DEGREES = Unit("degrees", 1)

_METRE = "met(?:re|er|ro)s?"
_LENGTHS = {
    KILOMETRES: f"kms?|kilo{_METRE}",
    METRES: f"m|mtrs?|{_METRE}",
    Unit("centimetres", 0.01): f"cm|centi{_METRE}",
    Unit("millimetres", 0.001): f"mm|milli{_METRE}",
    Unit("micrometres", 1e-6): f"[uμ]m|microns?|micro{_METRE}",
    Unit("nanometres", 1e-9): f"nano{_METRE}",
    NAUTICAL_MILES: "nmi|naut(?:ical)? ?mi(?:les?)?",
    NM: "nm",
    MILES: "mi|miles?",
    Unit("yards", 0.9144): "yds?|yards?",
    Unit("US survey feet", 1200 / 3937): "ft ?us|us ?(?:survey ?)?(?:ft|feet|foot)",
    FEET: "ft|feet|foot",
    Unit("inches", 0.0254): "inch(?:es)?|^in",
}
_TIMES = {
    Unit("days", 86400): "days?",
    HOURS: "h|hrs?|hours?|horas?|heures?|std|stunden?",
    MINUTES: "mins?|minut(?:es?|os?|en)",
    SECONDS: "s|secs?|seconds?",
}
_ANGLES = {
    Unit("radians", 180 / math.pi): "rads?|radian(?:s|es)?",
    Unit("grads", 0.9): "gons?|gradians?|grads",  # Grad is German for degree.
    Unit("semicircles", 180 / 2**31): "semicircles?",
    Unit("arc minutes", 1 / 60): "arc ?min(?:ute)?s?",
    Unit("arc seconds", 1 / 3600): "arc ?sec(?:ond)?s?",
    Unit("1e-5 degrees", 1e-5): "1?e ?5",
    Unit("1e-6 degrees", 1e-6): "1?e ?6|micro ?deg(?:ree)?s?",
    Unit("1e-7 degrees", 1e-7): "1?e ?7",
    DEGREES: "dd|(?:dec(?:imal)? ?)?deg(?:ree)?s? ?(?:[nsew]|north|south|east|west)?",
}
_SPEEDS = {"mph": Rate(MILES, HOURS), "kph": Rate(KILOMETRES, HOURS), "fps": Rate(FEET, SECONDS)}
_SPEEDS |= dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), Rate(NAUTICAL_MILES, HOURS))

LENGTH, TIME = ("|".join(units.values()) for units in (_LENGTHS, _TIMES))
# A unit starts a word, or is run together with one that can only be a quantity.
_START = (
    "(?:^| |radius|radii|uncertainty|accuracy|error|distance|range|buffer|ing|speed|velocity|"
    "setup|delay|time|cost|weight)(?:in)??"
)
_LENGTH = lazy(rf"(?:{_START}|(?=km)|in(?=\w{{4}}))({LENGTH})$")
_TIME = lazy(rf"(?:{_START}|in(?=\w{{4}}))({TIME})$")
_SPEED = lazy(rf"{_START}(?:({'|'.join(_SPEEDS)})|({LENGTH}) ?(?:per|p)? ?({TIME})(?: 1)?)$")
_PACE = lazy(rf"(?:{_START}({TIME})(?: ?per ?| )|per ?)({LENGTH})$")
_ANGLE = lazy(rf"(?:^| |lat|lon|lng|long|itude)(?:in)?({'|'.join(_ANGLES.values())})(?= |$)")
_BRACKETS = lazy(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_MINUTE_MARKS = ("'", "\N{PRIME}")
_PRIMED = lazy(r"""(l[aon]\w{1,8}) ?\(?(''?|["\N{PRIME}\N{DOUBLE PRIME}])\)?""", re.IGNORECASE)
_MARKS = lazy(r"[()\[\]{},;]")
# The usual headings, which spare a clean file the compiling of the patterns.
_BARE = {"", "x", "y", "z", "lat", "lon", "latitude", "longitude", "weight", "setup", "radius"}
_SPELLED = str.maketrans({"/": " per ", "°": " deg ", "º": " deg ", "˚": " deg ", "_": " "})


def words(heading: str) -> str:
    """In lower case, without accents, and with one space for any punctuation."""
    text = spell_primes(heading[:LONGEST_HEADING]).translate(_SPELLED)
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(letters))
    return " ".join(re.findall(r"\w+", text.casefold()))


def spell_primes(heading: str) -> str:
    """Lat ' is the minutes of a latitude."""
    if heading[-1:] in "'\"\N{PRIME}\N{DOUBLE PRIME})" and (found := _PRIMED.fullmatch(heading)):
        return f"{found[1]} {'min' if found[2] in _MINUTE_MARKS else 'sec'}"
    return heading


def remarks(heading: str) -> list[str]:
    """What it has in brackets."""
    return _BRACKETS.findall(heading[-LONGEST_HEADING:])


def length_of(heading: str) -> Unit | None:
    if heading.casefold().partition("/")[0].strip() in ("x", "y", "z", "r", "radius"):
        heading = heading.replace("/", " ")  # As physicists write it.
    found = _search(_LENGTH, heading)
    return None if found is None or _search(_PACE, heading) else _named(_LENGTHS, found[1])


def time_of(heading: str) -> Unit | None:
    found = _search(_TIME, heading)
    return None if found is None or " per " in found.string else _named(_TIMES, found[1])


def speed_of(heading: str) -> Rate | None:
    if (found := _search(_SPEED, heading)) is None:
        named = [word.replace("kmh", "kph") for word in words(heading).split()]
        return next((_SPEEDS[word] for word in named if word in _SPEEDS and len(word) > 2), None)
    return _SPEEDS.get(found[1]) or Rate(_named(_LENGTHS, found[2]), _named(_TIMES, found[3]))


def pace_of(heading: str) -> Rate | None:
    """A time, or any other cost, per length."""
    found = _search(_PACE, heading)
    return found and Rate(_named(_LENGTHS, found[2]), _named(_TIMES, found[1] or ""))


def angle_of(heading: str) -> Unit | None:
    if heading.casefold() in _BARE:
        return None
    found = [_named(_ANGLES, word) for word in _ANGLE.findall(words(heading))]
    return next((unit for unit in found if unit != DEGREES), found[0] if found else None)


def is_unit(cell: str) -> bool:
    """Whether a cell under a heading gives that column's unit."""
    is_side = words(cell) in ("n", "s", "e", "w", "north", "south", "east", "west")
    readers = length_of, time_of, speed_of, pace_of, angle_of
    return len(words(cell).split()) <= 4 and (is_side or any(read(cell) for read in readers))


def _search(pattern: re.Pattern[str], heading: str) -> re.Match[str] | None:
    """A unit ends the heading, or a part of it that brackets or commas mark off."""
    if heading.casefold() in _BARE:
        return None
    parts = _MARKS.split(heading[-LONGEST_HEADING:])
    return next(filter(None, (pattern.search(words(part)) for part in reversed(parts))), None)


def _named(units: dict[Unit, str], word: str) -> Unit | None:
    return next((unit for unit, pattern in units.items() if re.fullmatch(pattern, word)), None)
