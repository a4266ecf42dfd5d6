"""Recognise latitude and longitude: by a frame's column names, or as geometries."""

import functools
import re
from typing import Any

import numpy as np

from minimaxloc._convert import as_array, is_lazy
from minimaxloc._geometry import coordinates_of
from minimaxloc._libraries import is_from, is_layer
from minimaxloc._types import Array

WGS84 = "EPSG:4326"

# The words of a name, whether it is in snake_case, camelCase or CAPITALS.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
# The long forms may be run together with other words, and cover the Romance languages' too.
_LATITUDE = re.compile(r"lats?|lat(dd|deg)|.*latitud(?!in).*")
_LONGITUDE = re.compile(r"(lon|lng)s?|(lon|lng|long)(dd|deg)|.*longitud(?!in).*")


def column_names(frame: Any) -> list[Any]:
    """The names of a data frame's or a table's columns. Other values have none."""
    if is_from(frame, "pyarrow"):
        return list(getattr(frame, "column_names", ()))
    if hasattr(type(frame), "columns") and getattr(frame, "ndim", 2) == 2 and not is_layer(frame):
        names = frame.columns  # pandas makes a list faster than it iterates.
        return list(names.tolist() if hasattr(names, "tolist") else names)
    return []


def degree_columns(names: list[Any]) -> tuple[int, int] | None:
    """The positions of the names that mean latitude and longitude, if both are there."""
    return _degree_columns(tuple(map(str, names))) if len(names) > 1 else None


@functools.lru_cache(maxsize=32)
def _degree_columns(names: tuple[str, ...]) -> tuple[int, int] | None:
    words = [[word.lower() for word in _WORD.findall(name)] for name in names]
    for own, name in zip(words, names, strict=True):
        if name.lower() in ("lat", "lon", "lng", "long", "latitude", "longitude"):
            own[:] = [name.lower()]  # In any mixture of cases.
    lat = next((i for i, own in enumerate(words) if any(map(_LATITUDE.fullmatch, own))), None)
    if lat is None:
        return None
    # "long" is an ordinary word too, so it counts only alone or in a name just like the latitude's.
    twin = ["long" if _LATITUDE.fullmatch(word) else word for word in words[lat]]
    for lon, own in enumerate(words):
        if lon != lat and (own in (twin, ["long"]) or any(map(_LONGITUDE.fullmatch, own))):
            return lat, lon
    return None


def lat_lon_of(value: Any, name: str) -> Array | None:
    """(m, 2) rows of (lat, lon), if a value says which is which, and otherwise None.

    A geometry's x is its longitude, and a layer is converted from the system that it declares.
    A frame, or one row of a pandas frame, is read by its names.
    """
    if is_lazy(value):
        value = value.compute()
    coordinates = coordinates_of(value, name, WGS84)
    if coordinates is not None:
        return coordinates[:, 1::-1]
    is_row = is_from(value, "pandas") and getattr(value, "ndim", 0) == 1 and hasattr(value, "index")
    names = list(value.index) if is_row and len(value) == 2 else column_names(value)
    columns = degree_columns(names) if len(names) == 2 else None
    return None if columns is None else np.atleast_2d(as_array(value, name))[:, columns]
