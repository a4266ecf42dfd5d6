"""Recognise latitude and longitude: by a frame's column names, or as geometries."""

import functools
from typing import Any

from minimaxloc._inputs.geometry import coordinates_of
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._inputs.names import by_names, names_of
from minimaxloc._model import Array

WGS84 = "EPSG:4326"


def degree_columns(names: list[Any]) -> tuple[int, int] | None:
    """The positions of the names that mean latitude and longitude, if both are there."""
    return _degree_columns(tuple(map(str, names))) if len(names) > 1 else None


@functools.lru_cache(maxsize=32)
def _degree_columns(names: tuple[str, ...]) -> tuple[int, int] | None:
    # A letter or a number names no angle, so most frames need not load the rules for headings.
    if sum(len(name) > 1 and not name.isdecimal() for name in names) < 2:
        return None
    from minimaxloc._inputs.headings.points import likeliest_angles

    return likeliest_angles(names)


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
