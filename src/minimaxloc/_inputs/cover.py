"""The way in for a nearest-site problem."""

import math
import numbers
from collections.abc import Callable, Sized
from typing import Any

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import find_fault
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.names import column_names
from minimaxloc._inputs.places import check_geo_sites, check_places
from minimaxloc._inputs.problem import check_plane, in_memory
from minimaxloc._inputs.sites import check_sites, notation_of
from minimaxloc._model import Array, Demand, Floats, Indices, InputError
from minimaxloc._model.cover import CoverProblem

METRICS = ("euclidean", "precomputed")


def read_cover(
    points: Any,
    weights: Any,
    setup: Any,
    radii: Any,
    candidates: Any,
    existing: Any,
    outliers: Any,
    metric: Any,
    **asked: Any,
) -> CoverProblem:
    """The arguments that `p_center` and `fewest_sites` share. `asked` is `p` or `max_cost`."""
    if not (isinstance(metric, str) and metric in METRICS):
        raise InputError(
            f"metric is {metric!r}; use 'euclidean', or 'precomputed' with a matrix of distances"
        )
    precomputed = metric == "precomputed"
    points, weights, setup, radii = in_memory(
        points=points, weights=weights, setup=setup, radii=radii
    )
    if precomputed:
        demand = check_demand(_as_matrix(points), weights, setup, radii, original=points)
    else:
        sites = {"candidates": candidates, "existing": existing}
        nearest = asked | {name: value for name, value in sites.items() if not _is_empty(value)}
        nearest["outliers"] = outliers
        check_plane(points, weights=weights, setup=setup, radii=radii, nearest=nearest)
        demand = check_demand(points, weights, setup, radii)
    demand = _checked_values(demand, precomputed)

    def read_sites(value: Any, name: str) -> Array:
        if precomputed:
            return _read_columns(value, name, demand.n, column_names(points))
        return _read_sites(value, name, demand.n, points)

    return _problem(demand, candidates, existing, outliers, read_sites)._replace(
        precomputed=precomputed
    )


def read_geo_cover(
    lat: Any,
    lon: Any,
    weights: Any,
    setup: Any,
    radii: Any,
    candidates: Any,
    existing: Any,
    outliers: Any,
) -> CoverProblem:
    """The arguments that `geo.p_center` and `geo.fewest_sites` share."""
    demand = _one_weight(check_places(lat, lon, weights, setup, radii, None), "geo.solve")
    return _problem(demand, candidates, existing, outliers, check_geo_sites)._replace(on_globe=True)


def _problem(
    demand: Demand, candidates: Any, existing: Any, outliers: Any, read: Callable[[Any, str], Array]
) -> CoverProblem:
    if _is_empty(candidates):
        raise InputError("candidates is empty; pass at least one, or None to allow any site")
    if (outliers := whole_number(outliers, "outliers", 0)) >= demand.m:
        raise InputError(
            f"outliers is {outliers}, which leaves none of the {demand.m} points to serve; "
            f"use at most {demand.m - 1}"
        )
    listed = None if candidates is None else read(candidates, "candidates")
    standing = None if existing is None or _is_empty(existing) else read(existing, "existing")
    return CoverProblem(demand, listed, standing, outliers)


def open_columns(problem: CoverProblem) -> Indices:
    """The columns of a matrix at which a new site can stand, ascending."""
    allowed = np.full(problem.demand.n, problem.candidates is None)
    if problem.candidates is not None:
        allowed[problem.candidates] = True
    if problem.existing is not None:
        allowed[problem.existing] = False
    return np.flatnonzero(allowed)


def count_candidates(problem: CoverProblem) -> int | None:
    """None if sites can be anywhere."""
    if problem.precomputed:
        return len(open_columns(problem))
    return None if problem.candidates is None else len(problem.candidates)


def check_count(p: Any, problem: CoverProblem) -> int:
    count = whole_number(p, "p", 1 if problem.existing is None else 0)
    most = count_candidates(problem)
    if most is not None and count > most:
        raise InputError(
            f"p is {count}, but there are only {most} candidate(s) for a new site; "
            f"use p={most}, or add candidates"
        )
    return count


def check_standard(max_cost: Any) -> float:
    is_real = isinstance(max_cost, numbers.Real) and not isinstance(max_cost, bool)
    if not (is_real and math.isfinite(max_cost)):
        raise InputError(f"max_cost must be a finite number, not {max_cost!r}")
    return float(max_cost)


def _is_empty(sites: Any) -> bool:
    return isinstance(sites, Sized) and getattr(sites, "ndim", 1) > 0 and len(sites) == 0


def _one_weight(demand: Demand, instead: str) -> Demand:
    if demand.k > 1:
        raise InputError(
            f"weights has {demand.k} columns, but a point uses only its nearest site; pass a "
            f"scalar or ({demand.m},), or call {instead}, where each point pays for every facility"
        )
    if demand.weights is not None and demand.weights.ndim == 2:
        return demand._replace(weights=demand.weights[:, 0])
    return demand


def _checked_values(demand: Demand, precomputed: bool) -> Demand:
    demand = _one_weight(demand, "solve")
    fault = find_fault(demand._replace(points=np.zeros(demand.m)) if precomputed else demand)
    if fault is not None:
        raise InputError(fault.describe())
    return demand


def _as_matrix(points: Any) -> Array:
    if is_from(points, "scipy"):
        raise InputError(
            "points is a sparse matrix, whose missing entries could mean zero or no route; pass "
            "a dense one, such as scipy.sparse.csgraph.shortest_path(points) for a network"
        )
    matrix = as_array(points, "points")
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"points has shape {matrix.shape}; with metric='precomputed' pass an (m, c) matrix, "
            "with a row per point and a column per site"
        )
    least = matrix.min(axis=1)
    if not (least >= 0).all():
        row = int(np.argmin(least >= 0))
        column = int(np.argmin(matrix[row] >= 0))
        value, where = float(matrix[row, column]), f"in row {row}, column {column}"
        found = "a NaN or missing value" if math.isnan(value) else f"the negative value {value:g}"
        raise InputError(f"points has {found} {where}; use zero or more, or infinity for no route")
    return matrix


def _read_sites(value: Any, name: str, n: int, points: Any) -> Floats:
    if is_from(value, "geopandas") and not is_from(points, "geopandas"):
        check_plane(value, name, nearest={})
    return check_sites(value, name, None, n, notation_of(points))


def _read_columns(value: Any, name: str, count: int, headings: list[Any]) -> Indices:
    """Numbers of columns. A frame's columns can also be named, if their names are text."""
    given = np.atleast_1d(np.asarray(sorted(value) if isinstance(value, set) else value, object))
    if given.ndim != 1:
        raise InputError(
            f"{name} has shape {given.shape}; with metric='precomputed' pass numbers of columns"
        )
    named: dict[Any, int | None] = {}
    for column, heading in enumerate(headings):
        named[heading] = None if heading in named else column

    def number(item: Any) -> int:
        if isinstance(item, str) and (column := named.get(item)) is not None:
            return column
        if isinstance(item, numbers.Integral) and not isinstance(item, bool):
            if 0 <= int(item) < count:
                return int(item)
        elif isinstance(item, bool | np.bool_):
            raise InputError(f"{name} is a mask; pass numpy.flatnonzero({name})")
        raise InputError(
            f"{name} has {item!r}, which is not one column of the matrix; pass whole numbers "
            f"from 0 to {count - 1}"
        )

    return np.array([number(item) for item in given], np.intp)
