"""Read frames and rows by the names of their columns."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.libraries import is_from, is_layer, is_lazy
from minimaxloc._model import Array, InputError


class LatLon(NamedTuple):
    """Points that a caller gave as two arguments."""

    lat: Any
    lon: Any


def column_names(frame: Any) -> list[Any]:
    """The names of a data frame's or a table's columns. Other values have none."""
    if is_from(frame, "pyarrow"):
        return list(getattr(frame, "column_names", ()))
    if hasattr(type(frame), "columns") and getattr(frame, "ndim", 2) == 2 and not is_layer(frame):
        names = frame.columns  # pandas makes a list faster than it iterates.
        return list(names.tolist() if hasattr(names, "tolist") else names)
    return []


def names_of(value: Any) -> list[Any]:
    """The names in a frame, a pandas row, a named tuple, a dict, or a structured row or array."""
    if isinstance(value, Mapping):
        return list(value)
    if isinstance(value, np.ndarray | np.void):
        return list(value.dtype.names or ())
    if is_from(value, "pandas") and hasattr(type(value), "iloc") and value.ndim == 1:
        return [] if is_layer(value) else list(value.index)
    return list(getattr(type(value), "_fields", ())) or column_names(value)


def column_or(value: Any, points: Any, name: str) -> Any:
    """An argument, which may be the name of one of the points' columns."""
    if not isinstance(value, str):
        return value
    columns = column_names(points) or list(getattr(points, "columns", ()))
    if not (columns or is_from(points, "pandas") or isinstance(points, LatLon)):
        columns = names_of(points)
    if value not in columns:
        raise InputError(f"{name} is {value!r}, but points has no such column; it has {columns}")
    return points[value]


def without_columns(frame: Any, columns: list[Any]) -> Any:
    if is_from(frame, "polars", "pyarrow"):
        return frame.select([name for name in column_names(frame) if name not in columns])
    return frame.drop(columns=columns)


def label_text(label: Any) -> str:
    """The same for labels that a file or a merge has turned into each other: 7, 7.0 and "7"."""
    if isinstance(label, tuple):
        return str(tuple(map(label_text, label)))
    is_whole = isinstance(label, float | np.floating) and label % 1 == 0
    return str(int(label) if is_whole else label).removesuffix(" 00:00:00")


def by_names(value: Any, wanted: list[Any], name: str) -> Array:
    """(m, n) rows with the wanted columns, which are among a value's own names."""
    names = names_of(value)
    if isinstance(value, Mapping | np.ndarray | np.void) or len(wanted) < len(names):
        columns = [value[names.index(k) if isinstance(value, tuple) else k] for k in wanted]
        columns = (
            [as_array(column, name) for column in columns] if len(wanted) < len(names) else columns
        )
        return np.atleast_2d(as_array(columns, name).T)
    return np.atleast_2d(as_array(value, name))[:, [names.index(key) for key in wanted]]


def in_column_order(sites: Any, columns: list[Any], name: str) -> Any:
    """Sites that have all of the points' columns are read by those names."""
    if is_lazy(sites):
        sites = sites.compute()
    names = names_of(sites)
    is_unique = len(set(names)) == len(names) and len(set(columns)) == len(columns)
    has_more = bool(column_names(sites)) and set(names) > set(columns)
    if is_unique and (has_more or set(names) == set(columns)):
        return by_names(sites, columns, name)
    if isinstance(sites, list | tuple) and not names:
        rows = [in_column_order(site, columns, name) if names_of(site) else site for site in sites]
        return [
            new if new is old else np.squeeze(new) for new, old in zip(rows, sites, strict=True)
        ]
    return sites
