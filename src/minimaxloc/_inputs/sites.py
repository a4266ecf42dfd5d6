"""Check the arguments that hold sites: `fixed`, `start` and `locations`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._inputs.names import column_names, in_column_order
from minimaxloc._model import ANYWHERE, Floats, InputError, Placement

# How the points are written, which is how their sites are read: the names of their columns, if
# they have several, and the system that they declare.
Notation = tuple[list[Any], Any]
PLAIN: Notation = ([], None)


def notation_of(points: Any) -> Notation:
    if type(points) is np.ndarray:
        return PLAIN
    columns = column_names(points)
    return columns if len(columns) > 1 else [], crs_of(points)


def check_sites(value: Any, name: str, k: int | None, n: int, notation: Notation) -> Floats:
    """A fresh, finite (k, n) array. One site may be given as (n,), and sites on a line as (k,).

    A layer is converted to the points' system, and sites with the points' names are read by them.
    """
    columns, crs = notation
    if columns:
        value = in_column_order(value, columns, name)
    if type(value) is not np.ndarray:
        _refuse_dicts(value, name, columns)
    given = as_points(value, name, crs)
    sites = given.reshape(-1, 1) if n == 1 and given.ndim < 2 else np.atleast_2d(given)
    if sites.ndim != 2 or sites.shape[1] != n or len(sites) == 0 or k not in (None, len(sites)):
        wanted = f"{n} coordinates" if k == 1 else f"({k or 'k'}, {n}), a row per facility"
        raise InputError(f"{name} has shape {given.shape}; pass {wanted}")
    sites = np.array(sites, np.float64, order="C")
    finite = np.isfinite(sites).all(axis=1)
    if not finite.all():
        raise InputError(f"{name} is not finite in row {np.argmin(finite)}; pass real coordinates")
    return sites


def _refuse_dicts(sites: Any, name: str, columns: list[Any]) -> None:
    """A dict that is still one by now could not be read by its keys."""
    for site in sites if isinstance(sites, list | tuple) else [sites]:
        if isinstance(site, dict):
            cure = f"the keys {columns}, or " if columns else ""
            raise InputError(
                f"{name} has the keys {list(site)}; pass {cure}a list of coordinates"
                + ("" if cure else ", or give the points as a frame with those columns")
            )


def check_placement(fixed: Any, start: Any, k: int, n: int, notation: Notation) -> Placement:
    if fixed is None and start is None:
        return ANYWHERE
    sites = np.zeros((k, n)) if start is None else check_sites(start, "start", k, n, notation)
    if not (fixed is None or isinstance(fixed, Mapping)):
        raise InputError("fixed must map a facility's number to its coordinates, as {0: (x, y)}")
    flags = np.zeros(k, np.bool_)
    for key, coordinates in (fixed or {}).items():
        j = whole_number(key, "each key of fixed", least=0)
        if j >= k:
            raise InputError(
                f"fixed names facility {j}, but they are numbered 0 to {k - 1}; "
                "set facilities=, or give weights a column per facility"
            )
        sites[j] = check_sites(coordinates, f"fixed[{j}]", 1, n, notation)[0]
        flags[j] = True
    return Placement(flags if flags.any() else None, sites, start is not None)
