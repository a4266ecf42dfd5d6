"""Which headings name which role: the usual ones, and those that exports write."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import (
    LENGTH,
    LONGEST_HEADING,
    TIME,
    length_of,
    spell_primes,
    words,
)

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
    "lat": lazy("lat(?!itudinal)|breite|enlem|szerokosc"),
    "lon": lazy("long|lon|lng|lae?nge|boylam|dlugosc"),
}
_ORDINARY_WORDS = ("long", "lange", "laenge", "breite")
_NO_COORDINATE = lazy(
    r"\b(err(or)?|acc(el\w*|uracy)?|uncertainty|precision|sd|std\w*|delta|diff|offset|vel\w*|min|"
    r"max|minutes?|sec(ond)?s?|dir(ection)?|ref|hem(is?|isphere)?|ns|ew|source|method|flag|units?)\b"
)
# For loose pairs: the words of snake_case, camelCase or CAPITALS.
_WORD = lazy(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_ENDING = lazy(r"\b(lat|lon|lng)(s|g?dd|g?deg)\b")
# Words for a length or a lateral motion. The short ones count only after the first word, where they
# cannot stand for "accident" or a state.
_NO_ANGLE = lazy(
    r"\b((kilo)?met(er|re)s|feet|miles|accel(eration)?|velocity|jerk|offset)\b|"
    r" ([kcm]?m|ft|mi|px|acc|vel|speed|force|dist(ance)?|err(or)?)\b"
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


def angle_pairs(
    headings: Sequence[str], among: Iterable[int], *, loose: bool = False
) -> list[tuple[int, ...]]:
    """Each latitude with its longitude. With more than one pair, the headings are ambiguous.

    `loose` is the last resort. It takes headings such as source_lat or lat_min too, which beside
    other coordinates would only say something about those.
    """
    mentions = [
        (column, mention)
        for column in among
        if _ANGLE_HINT.search(heading := headings[column])
        for mention in (_loose_mentions(heading) if loose else [angle_mention(heading)])
        if mention is not None
    ]
    sure = [(c, mention._replace(stem="")) for c, mention in mentions if mention.is_sure]
    pairs = _twins(mentions, ("lat", "lon")) or _twins(sure, ("lat", "lon"))
    stem_of = {c: mention.stem for c, mention in mentions if mention.axis == "lat"}
    pairs = [pair for pair in pairs if not _PASSED_OVER.search(stem_of[pair[0]])] or pairs
    stems = {_PREFERRED.split(stem_of[lat])[0] for lat, _ in pairs} - {""}
    preferred = [pair for pair in pairs if _PREFERRED.search(stem_of[pair[0]])]
    return preferred if preferred and len(stems) <= 1 else pairs


def likeliest_angles(headings: Sequence[str]) -> tuple[int, int] | None:
    """One latitude and its longitude: the usual headings, else any pair, else a loose one."""
    among = [c for c, heading in enumerate(headings) if _ANGLE_HINT.search(heading)]
    lats, lons = (
        [c for c in among if heading_key(headings[c]) in usual and not length_of(headings[c])]
        for usual in (HEADINGS["lat"], HEADINGS["lon"])
    )
    if lats and lons:
        return lats[0], lons[0]
    pairs = angle_pairs(headings, among) or angle_pairs(headings, among, loose=True)
    return (pairs[0][0], pairs[0][1]) if pairs else None


def planar_pairs(headings: Sequence[str], among: Iterable[int]) -> list[tuple[int, ...]]:
    """Each x with its y, and its z if it has one."""
    mentions = []
    for column in (c for c in among if _PLANAR_HINT.search(headings[c])):
        if found := _PLANAR.fullmatch(words(heading_key(headings[column])).replace(" ", "")):
            axis = "x" if found[2] else "y" if found[3] else "z"
            mentions.append((column, Mention(axis, found[1] + found[5], True)))
    return _twins(mentions, ("x", "y", "z")) or _twins(mentions, ("x", "y"))


def _loose_mentions(heading: str) -> list[Mention | None]:
    """A heading such as colonylat may have both axes. Its twin then shows which is meant."""
    text = " ".join(_WORD.findall(heading[:LONGEST_HEADING])).lower()
    if _NO_ANGLE.search(text) or not re.search("lat|lon|lng", text):
        return []
    text = _ENDING.sub(r"\1", text)
    return [_mention(axis, text, last=last) for axis in _LONG for last in (False, True)]


def _mention(axis: str, text: str, *, last: bool = False) -> Mention | None:
    found = _LONG[axis].search(text)
    is_sure = found is not None
    shorts = [] if found else list(_SHORT[axis].finditer(text))
    for short in reversed(shorts) if last else shorts:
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


def _twins(mentions: list[tuple[int, Mention]], axes: tuple[str, ...]) -> list[tuple[int, ...]]:
    by_stem: dict[str, dict[str, list[int]]] = {}
    for column, mention in mentions:
        by_stem.setdefault(mention.stem, {}).setdefault(mention.axis, []).append(column)
    twins = (
        tuple(found[axis][end] for axis in axes)
        for found in by_stem.values()
        if found.keys() >= set(axes)
        for end in (0, -1)
    )
    return [columns for columns in dict.fromkeys(twins) if len(set(columns)) == len(axes)]


def _lower(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", spell_primes(heading)).casefold().split())
