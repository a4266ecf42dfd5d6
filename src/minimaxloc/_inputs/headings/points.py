"""Which headings name which role: the usual ones, and those that exports write."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import LENGTH, TIME, length_of, spell_primes, words

HEADINGS = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "weight": ("weight", "weights"),
    "setup": ("setup", "setups", "setupcost"),
    "radius": ("radius", "radii"),
    "name": ("name",),
}
COORDINATE_HEADINGS = {key for role in ("x", "y", "lat", "lon") for key in HEADINGS[role]}
NUMBERED_WEIGHT = lazy(r"weights?(\d{1,9})")
# For the key of a heading that runs on into its unit. One of `HEADINGS` comes first.
WITH_UNIT = {
    "radius": lazy(rf"(radius|radii)(in)?({LENGTH})"),
    "setup": lazy(rf"setup(time|cost)?(in)?(?!s$)({TIME})"),
    "weight": lazy(rf"weights?(in)?({TIME})(per|/)({LENGTH})"),
}

_UNIT_SUFFIX = lazy(r"[(\[][^(\[]*[)\]]$|[ _](km|(kilo)?met(re|er)s|m|mi|miles|ft|feet|deg)$")
_NOISE = lazy(r"""[\s_\-#'"\ufeff\u200b]""")

# A long form counts anywhere in a heading. A short one must be a word, or have a twin.
_LONG = {
    "lat": lazy("latt?itud(?!inal)(?:ine|es?)?|breitengrad|breedtegraad|широта|[纬緯]度|위도"),
    "lon": lazy("longt?itud(?!inal)(?:ine|es?)?|lae?ngengrad|lengtegraad|долгота|[经経經]度|경도"),
}
_SHORT = {
    "lat": lazy("lat|breite|enlem|szerokosc"),
    "lon": lazy("long|lon|lng|lae?nge|boylam|dlugosc"),
}
_ORDINARY_WORDS = ("long", "lange", "laenge", "breite")
_NO_COORDINATE = lazy(
    r"\b(err(or)?|acc(el\w*|uracy)?|uncertainty|precision|sd|std\w*|delta|diff|offset|vel\w*|min|"
    r"max|minutes?|sec(ond)?s?|dir(ection)?|ref|hem(is?|isphere)?|ns|ew|source|method|flag|units?)\b"
)
_PREFERRED = lazy("dec(?!.*min)|dd|wgs|4326|^d$|deg|grad")
_PASSED_OVER = lazy("verbatim|dms|raw|text|(ref|dir|hem|min|sec|^m|^s)$")
# Other words would let in pandas' price_x and price_y.
_PLACE = (
    r"(?:point|pos(?:ition)?|co?ord(?:s|inates?|enadas?|onnees?)?|koord(?:inaten?)?|cent(?:roid|er|re)|"
    r"loc(?:ation)?|geo|map|grid|utm|itm|bng|osgb|rd|lambert|proj|wgs|etrs|epsg|\d)*"
)
_PLANAR = lazy(
    rf"({_PLACE})(?:(x|east(?:ings?)?|rechtswert|(?<=utm)e)|(y|north(?:ings?)?|hochwert|(?<=utm)n)|"
    rf"(z))({_PLACE})(?:{LENGTH})?"
)
# Quick ways to pass over most of a wide header.
_ANGLE_HINT = lazy(r"l[aone]|bre|boy|dlu|szer|[^\0-\x7f]", re.IGNORECASE)
_PLANAR_HINT = lazy("[xyz]|east|north|wert|utm", re.IGNORECASE)


class Mention(NamedTuple):
    """A heading's word for an axis."""

    axis: str
    stem: str  # The rest of the heading, which the other axis may share.
    is_sure: bool


def fold(heading: str) -> str:
    """Drop what does not tell headings apart: case, spaces, hyphens and stray marks."""
    return _NOISE.sub("", _lower(heading))


def heading_key(heading: str) -> str:
    """Fold a heading, without the unit in "Radius (km)" or "x_km"."""
    if heading.isascii() and heading.isalnum():
        return heading.lower()
    return _NOISE.sub("", _UNIT_SUFFIX.sub("", _lower(heading)))


def has_unit(role: str, heading: str) -> bool:
    return any(WITH_UNIT[role].fullmatch(key) for key in (fold(heading), heading_key(heading)))


def angle_mention(heading: str) -> Mention | None:
    """None too for a heading that has both axes, or something about a coordinate."""
    text = words(heading)
    found = [mention for axis in _LONG if (mention := _mention(axis, text))]
    if len(found) == 2:
        found = [mention for mention in found if mention.is_sure]
    if len(found) != 1 or _NO_COORDINATE.search(text.partition(" deg ")[0]) or length_of(heading):
        return None
    return found[0]


def angle_pairs(headings: Sequence[str], among: Iterable[int]) -> list[tuple[int, ...]]:
    """Each latitude with its longitude. More than one pair is a doubt."""
    hinted = (c for c in among if _ANGLE_HINT.search(headings[c]))
    mentions = {c: mention for c in hinted if (mention := angle_mention(headings[c]))}
    pairs = _twins(mentions, ("lat", "lon"))
    if not pairs:
        sure = {c: mention._replace(stem="") for c, mention in mentions.items() if mention.is_sure}
        pairs = _twins(sure, ("lat", "lon"))
    pairs = [pair for pair in pairs if not _PASSED_OVER.search(mentions[pair[0]].stem)] or pairs
    stems = {_PREFERRED.split(mentions[lat].stem)[0] for lat, _ in pairs} - {""}
    preferred = [pair for pair in pairs if _PREFERRED.search(mentions[pair[0]].stem)]
    return preferred if preferred and len(stems) <= 1 else pairs


def planar_pairs(headings: Sequence[str], among: Iterable[int]) -> list[tuple[int, ...]]:
    """Each x with its y, and its z if it has one."""
    mentions = {}
    for column in (c for c in among if _PLANAR_HINT.search(headings[c])):
        if found := _PLANAR.fullmatch(words(heading_key(headings[column])).replace(" ", "")):
            axis = "x" if found[2] else "y" if found[3] else "z"
            mentions[column] = Mention(axis, found[1] + found[5], True)
    return _twins(mentions, ("x", "y", "z")) or _twins(mentions, ("x", "y"))


def _mention(axis: str, text: str) -> Mention | None:
    found = _LONG[axis].search(text)
    is_sure = found is not None
    for short in () if found else _SHORT[axis].finditer(text):
        before, after = text[: short.start()], text[short.end() :]
        if not before[-1:].isalpha() and not after[:1].isalpha():
            found, is_sure = short, short[0] not in _ORDINARY_WORDS or len(before + after) < 3
            break
        found = found or short
    if found is None:
        return None
    stem = (text[: found.start()] + text[found.end() :]).replace(" ", "")
    # Lat (°N) and Long (°W) are twins.
    return Mention(
        axis, re.sub("^[new]$|(deg|degrees)([nsew]|north|south|east|west)$", "", stem), is_sure
    )


def _twins(mentions: dict[int, Mention], axes: tuple[str, ...]) -> list[tuple[int, ...]]:
    by_stem: dict[str, dict[str, list[int]]] = {}
    for column, mention in mentions.items():
        by_stem.setdefault(mention.stem, {}).setdefault(mention.axis, []).append(column)
    return [
        twins
        for found in by_stem.values()
        if found.keys() >= set(axes)
        for twins in dict.fromkeys(tuple(found[axis][end] for axis in axes) for end in (0, -1))
    ]


def _lower(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", spell_primes(heading)).casefold().split())
