"""Recognise latitude and longitude: by a frame's column names, or as geometries."""

import functools
import re
from typing import Any

from minimaxloc._inputs.geometry import coordinates_of
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._inputs.names import by_names, names_of
from minimaxloc._model import Array

WGS84 = "EPSG:4326"

# The words of a name, whether it is in snake_case, camelCase or CAPITALS.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
# The long forms may be run together with other words, and cover the Romance languages' too. The
# short forms end many words (plat, salon), so run together they count only as a matching pair.
_LATITUDE = re.compile(r"lats?|lat(dd|deg)|.*latitud(?!in).*")
_LONGITUDE = re.compile(r"(lon|lng)s?|(lon|lng|long)(dd|deg)|.*longitud(?!in).*")
# Words that say a column holds something other than degrees: a length, or a lateral motion. The
# short ones count only after the first word, where they cannot stand for "accident" or a state.
_NOT_DEGREES = re.compile(r"(kilo)?met(er|re)s|feet|miles|accel(eration)?|velocity|jerk|offset")
_SHORT_NOT_DEGREES = re.compile(r"[kcm]?m|ft|mi|px|acc|vel|speed|force|dist(ance)?|err(or)?")


def degree_columns(names: list[Any]) -> tuple[int, int] | None:
    """The positions of the names that mean latitude and longitude, if both are there."""
    return _degree_columns(tuple(map(str, names))) if len(names) > 1 else None


@functools.lru_cache(maxsize=32)
def _degree_columns(names: tuple[str, ...]) -> tuple[int, int] | None:
    words = [[word.lower() for word in _WORD.findall(name)] for name in names]
    for own, name in zip(words, names, strict=True):
        if name.lower() in ("lat", "lon", "lng", "long", "latitude", "longitude"):
            own[:] = [name.lower()]  # In any mixture of cases.
    places = {i: own for i, own in enumerate(words) if _may_be_degrees(own)}
    for lat, own in places.items():
        if not any("lat" in word for word in own):
            continue
        is_plain = any(map(_LATITUDE.fullmatch, own))
        # "long" is an ordinary word too, so it counts only alone or in a name like the latitude's.
        twins = [[_twin(word, ending) for word in own] for ending in ("lon", "lng", "long")]
        for lon, other in places.items():
            if other != own and other in twins:
                return lat, lon
            if is_plain and lon != lat and _is_longitude(other):
                return lat, lon
    return None


def _may_be_degrees(words: list[str]) -> bool:
    return not (
        any(map(_NOT_DEGREES.fullmatch, words)) or any(map(_SHORT_NOT_DEGREES.fullmatch, words[1:]))
    )


def _is_longitude(words: list[str]) -> bool:
    return words == ["long"] or any(map(_LONGITUDE.fullmatch, words))


def _twin(word: str, ending: str) -> str:
    """What a word for a latitude would be for the longitude. Other words stay as they are."""
    if _LATITUDE.fullmatch(word):
        return ending
    return word[:-3] + ending if word.endswith("lat") else word


def lat_lon_of(value: Any, name: str) -> Array | None:
    """(m, 2) rows of (lat, lon), if a value says which is which, and otherwise None.

    A geometry's x is its longitude, and a layer is converted from the system that it declares.
    A frame, or a row that has names, is read by them, and there too x is the longitude.
    """
    if is_lazy(value):
        value = value.compute()
    coordinates = coordinates_of(value, name, WGS84)
    if coordinates is not None:
        return coordinates[:, 1::-1]
    names = names_of(value)
    columns = degree_columns(names)
    if sorted(letters := [str(key).lower() for key in names]) == ["x", "y"]:
        columns = letters.index("y"), letters.index("x")
    return None if columns is None else by_names(value, [names[i] for i in columns], name)
