"""Check the arguments that hold the coordinates of sites."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.diagnose import first_bad
from minimaxloc._inputs.names import in_column_order
from minimaxloc._model import Floats, InputError

# How the points are written, which is how their sites are read: the names of their columns, and
# the system that they declare.
Notation = tuple[Sequence[Any], Any]


def check_sites(value: Any, name: str, k: int | None, n: int, notation: Notation) -> Floats:
    """A fresh, finite (k, n) array. One site may be given as (n,), and sites on a line as (k,).

    A layer is converted to the points' system, and sites with the points' names are read by them.
    Candidates may be as many as the points, and no result keeps them, so they are not copied.
    """
    columns, crs = list(notation[0]) if n > 1 else [], notation[1]
    if columns:
        value = in_column_order(value, columns, name)
    if type(value) is not np.ndarray:
        _refuse_dicts(value, name, columns)
    given = as_points(value, name, crs)
    sites = given.reshape(-1, 1) if n == 1 and given.ndim < 2 else np.atleast_2d(given)
    if sites.ndim != 2 or sites.shape[1] != n or len(sites) == 0 or k not in (None, len(sites)):
        wanted = f"{n} coordinates" if k == 1 else f"({k or 'k'}, {n}), a row per facility"
        raise InputError(f"{name} has shape {given.shape}; pass {wanted}")
    if name != "candidates" or sites.dtype not in (np.float32, np.float64):
        sites = np.array(sites, np.float64, order="C")
    if bad := first_bad(sites, signed=True):
        raise InputError(f"{name} is not finite in row {bad[0]}; pass real coordinates")
    return sites


def _refuse_dicts(sites: Any, name: str, columns: list[Any]) -> None:
    """A dict that is still one by now could not be read by its keys."""
    for site in sites if isinstance(sites, list | tuple) else [sites]:
        if isinstance(site, dict):
            hint = f"the keys {columns}, or " if columns else ""
            raise InputError(
                f"{name} has the keys {list(site)}; pass {hint}a list of coordinates"
                + ("" if hint else ", or give the points as a frame with those columns")
            )
