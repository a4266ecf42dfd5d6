"""Check the shapes of the arguments that describe a problem.

Values are checked by the scan, at no extra cost; `_diagnose` explains what it refuses.
"""

import functools
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import REAL_KINDS, as_array, as_points, computed, is_lazy
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._model.demand import Demand, Placement
from minimaxloc._model.errors import InputError
from minimaxloc._types import Array, Floats

# With several facilities, each iteration factorises a dense matrix of order n * k + 1.
MAX_UNKNOWNS = 1024

_NOWHERE = Placement()


def whole_number(value: Any, name: str, least: int = 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = least - 1
    if number < least or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return number


def optional_array(value: Any, name: str) -> Array | None:
    return None if value is None else as_array(value, name)


def check_plane(points: Any, name: str = "points", **given: Any) -> None:
    """Warn, or refuse, if the points say that they are on the globe. Each call does this once.

    `given` holds the other arguments that the printed cure should pass on.
    """
    kind: Any = type(points)
    if _has_metadata(kind):
        from minimaxloc._inputs.degrees import notice

        notice.check(points, name, given)


@functools.lru_cache(maxsize=64)
def _has_metadata(kind: type) -> bool:
    return any(hasattr(kind, name) for name in ("columns", "total_bounds", "iloc"))


def in_memory(**arguments: Any) -> list[Any]:
    """The arguments, with Dask collections computed together so that their rows match."""
    if not any(map(is_lazy, arguments.values())):
        return list(arguments.values())
    from minimaxloc._inputs import dask_blocks

    return dask_blocks.in_memory(arguments)


def count_facilities(columns: int | None, facilities: Any, n: int) -> int:
    """k, from the columns of the weights, if they have any, and the argument."""
    if columns == 0:
        raise InputError("weights has no columns; give one per facility")
    k = columns or 1
    if facilities is not None:
        k = whole_number(facilities, "facilities")
        if columns not in (None, k):
            raise InputError(
                f"weights has {columns} column(s) but there are {k} facilities; "
                "give one column per facility"
            )
    if k > 1 and n * k > MAX_UNKNOWNS:
        raise InputError(
            f"{k} facilities in {n} dimensions make n * k = {n * k}, and at most {MAX_UNKNOWNS} "
            "is accepted; use fewer facilities, and check that weights is (m, k), not transposed"
        )
    return k


def as_rows(points: Array) -> Array:
    """Points as (m, n), with at least one of each."""
    if points.size == 0:
        raise InputError(f"points is empty, with shape {points.shape}; pass at least one point")
    if points.ndim not in (1, 2):
        raise InputError(
            f"points has shape {points.shape}; pass (m, n), or (m,) for points on a line"
            + (", or use solve_many for a batch" if points.ndim == 3 else "")
        )
    return points if points.ndim == 2 else points[:, None]


def check_demand(
    points: Any, weights: Any = None, setup: Any = None, radii: Any = None, facilities: Any = None
) -> Demand:
    given, points = points, as_rows(as_points(points))
    m, n = points.shape
    columns = None
    if weights is not None:
        weights = _beside(given, weights, "weights")
        if weights.ndim == 2 and len(weights) in (1, m):
            columns = weights.shape[1]
        elif weights.shape not in ((), (m,)):
            raise InputError(
                f"weights has shape {weights.shape} for {m} points; pass a scalar, ({m},) for one "
                f"per point, ({m}, k) for one per point and facility, or (1, k) per facility"
            )
    k = count_facilities(columns, facilities, n)
    setup = None if setup is None else _per_point(given, setup, "setup", m)
    radii = None if radii is None else _per_point(given, radii, "radii", m)
    return tuple.__new__(Demand, (points, weights, setup, radii, k))  # Half the time of Demand().


def _beside(points: Any, value: Any, name: str) -> Array:
    """Like `as_array`, but the index of the points may vouch for the order of a Dask column."""
    if type(value) is np.ndarray and value.dtype.kind in REAL_KINDS:
        return value
    return as_array(computed(value, name, points) if is_lazy(value) else value, name)


def _per_point(points: Any, value: Any, name: str, m: int) -> Array:
    array = _beside(points, value, name)
    if array.shape not in ((), (m,)):
        raise InputError(f"{name} has shape {array.shape} for {m} points; pass a scalar or ({m},)")
    return array


def check_sites(value: Any, name: str, k: int | None, n: int, points: Any = None) -> Floats:
    """A fresh, finite (k, n) array. One site may be given as (n,), and sites on a line as (k,).

    If the sites and `points` are both layers, the sites are converted to the points' system. If
    they have the same names, the sites are read by them.
    """
    if points is not None and type(points) is not np.ndarray:
        from minimaxloc._inputs.names import column_names, in_column_order

        if len(columns := column_names(points)) > 1:
            value = in_column_order(value, columns, name)
    if type(value) is not np.ndarray:
        _refuse_dicts(value, name, points)
    given = as_points(value, name, None if points is None else crs_of(points))
    sites = given.reshape(-1, 1) if n == 1 and given.ndim < 2 else np.atleast_2d(given)
    if sites.ndim != 2 or sites.shape[1] != n or len(sites) == 0 or k not in (None, len(sites)):
        wanted = f"{n} coordinates" if k == 1 else f"({k or 'k'}, {n}), a row per facility"
        raise InputError(f"{name} has shape {given.shape}; pass {wanted}")
    sites = np.array(sites, np.float64, order="C")
    finite = np.isfinite(sites).all(axis=1)
    if not finite.all():
        raise InputError(f"{name} is not finite in row {np.argmin(finite)}; pass real coordinates")
    return sites


def _refuse_dicts(sites: Any, name: str, points: Any) -> None:
    """A dict that is still one by now could not be read by its keys."""
    for site in sites if isinstance(sites, list | tuple) else [sites]:
        if isinstance(site, dict):
            from minimaxloc._inputs.names import column_names

            columns = column_names(points)
            cure = f"the keys {columns}, or " if len(columns) > 1 else ""
            raise InputError(
                f"{name} has the keys {list(site)}; pass {cure}a list of coordinates"
                + ("" if cure else ", or give the points as a frame with those columns")
            )


def check_placement(fixed: Any, start: Any, k: int, n: int, points: Any = None) -> Placement:
    if fixed is None and start is None:
        return _NOWHERE
    sites = np.zeros((k, n)) if start is None else check_sites(start, "start", k, n, points)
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
        sites[j] = check_sites(coordinates, f"fixed[{j}]", 1, n, points)[0]
        flags[j] = True
    return Placement(flags if flags.any() else None, sites, start is not None)
