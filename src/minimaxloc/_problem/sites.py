"""Add to a problem the sites that it must have or may choose from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.libraries import is_empty
from minimaxloc._inputs.names import column_names, without_columns
from minimaxloc._model import Array, InputError, Placement
from minimaxloc._model.errors import Message
from minimaxloc._problem.labels import labels_of, site_labels_of
from minimaxloc._problem.problem import Problem, Sites
from minimaxloc._problem.rules import GivenRules, by_label, check_rules, listed_values, with_rules


class Nearest(NamedTuple):
    """The arguments of a problem in which each point uses its nearest site."""

    question: Mapping[str, Any]  # `p` or `max_cost`. It is empty if the answer is at hand.
    candidates: Any = None
    existing: Any = None
    outliers: Any = 0
    discs: str | None = "row"  # What one disc stands for: "row", "part", or None for vertices.
    may_be_matrix: bool = False  # Whether the caller has left `metric` out.
    rules: GivenRules = GivenRules()


def _places(problem: Problem, value: Any, name: str, k: int | None = None) -> Any:
    """Sites that are written as the input's points are, in the space of the problem."""
    if problem.reprojection is not None:
        value = problem.reprojection.sites(np.atleast_2d(value), name)
    notation = problem.columns, problem.crs
    return problem.space.reader.sites(value, name, k, problem.demand.n, notation)


def placement_of(problem: Problem, fixed: Any, start: Any) -> Placement:
    k, n = problem.demand.k, problem.demand.n
    sites = np.zeros((k, n)) if start is None else _places(problem, start, "start", k)
    if not (fixed is None or isinstance(fixed, Mapping)):
        axes = ", ".join(problem.space.axes(2))
        raise InputError(f"fixed must map a facility's number to its place, as {{0: ({axes})}}")
    flags = np.zeros(k, np.bool_)
    for key, place in (fixed or {}).items():
        j = whole_number(key, "each key of fixed", least=0)
        if j >= k:
            raise InputError(
                f"fixed names facility {j}, but they are numbered 0 to {k - 1}; "
                "set facilities=, or give weights a column per facility"
            )
        sites[j], flags[j] = _places(problem, place, f"fixed[{j}]", 1)[0], True
    return Placement(flags if flags.any() else None, sites, start is not None)


def with_nearest(problem: Problem, nearest: Nearest) -> Problem:
    demand, space = problem.demand, problem.space
    if demand.k > 1:
        raise InputError(
            f"weights has {demand.k} columns, but a point uses only its nearest site; pass a "
            f"scalar or one per point, or call {space.module}solve, where each point pays for "
            "every facility"
        )
    if demand.weights is not None and demand.weights.ndim == 2:
        problem = problem._replace(demand=demand._replace(weights=demand.weights[:, 0]))
    if problem.shapes is not None and nearest.discs is not None:
        from minimaxloc._problem.shapes import with_discs

        problem = with_discs(problem, nearest.discs, is_news=bool(nearest.question))
    if is_empty(nearest.candidates):
        raise InputError("candidates is empty; pass at least one, or None to allow any site")
    named = nearest.rules.columns()
    listed = candidates = sites_of(
        problem, _without(nearest.candidates, named, problem), "candidates"
    )
    existing = sites_of(problem, _without(nearest.existing, named, problem), "existing")
    if space.needs_candidates and candidates is None and nearest.question:
        raise InputError(
            f"metric is {space.name!r}, for which sites must be among candidates; for sites at "
            "the points themselves, pass `candidates=points`"
        )
    space.check_places(demand.points, "points")
    for name, sites in (("candidates", candidates), ("existing", existing)):
        if sites is not None and sites.places is not demand.points:
            space.check_places(sites.places, name)
    allowed = space.reader.allowed(demand.n, *(s and s.places for s in (candidates, existing)))
    if allowed is not None:
        labels = space.reader.names(allowed[0], problem.columns) or (
            candidates and candidates.labels
        )
        candidates = Sites(allowed[0], labels, allowed[1])
    for name, value in (("candidates", nearest.candidates), ("existing", nearest.existing)):
        if not (value is None or isinstance(value, Sites) or is_empty(value)):
            doubts = space.reader.site_doubts(value, name, demand.n, problem.columns)
            problem = problem.doubting(*doubts)
    outliers = whole_number(nearest.outliers, "outliers", 0)
    problem = problem._replace(candidates=candidates, existing=existing, outliers=outliers)
    found = list[str]()

    def per_site(value: Any, name: str, has_existing: bool) -> Array:
        if not problem.dimension:
            return _per_column(problem, listed, value, name, has_existing)
        lists = {"candidates": (nearest.candidates, len(candidates.places) if candidates else 0)}
        if has_existing and existing:
            lists["existing sites"] = nearest.existing, len(existing.places)
        return listed_values(value, name, lists, found)

    return check_outliers(with_rules(problem, nearest.rules, per_site).doubting(*found))


def _without(sites: Any, named: list[str], problem: Problem) -> Any:
    """The columns that rules name are no coordinates, unless the points have them as such."""
    own = [name for name in named if name in column_names(sites) and name not in problem.columns]
    return without_columns(sites, own) if own else sites


def _per_column(
    problem: Problem, listed: Sites | None, value: Any, name: str, has_existing: bool
) -> Array:
    """For a matrix: one for each column, by its heading if they say so; or for each candidate."""
    assert problem.candidates is not None
    n, new = problem.demand.n, problem.candidates.places
    old = problem.existing.places if has_existing and problem.existing else new[:0]
    wanted = np.append(new, old)
    if len(np.unique(old)) < len(old):
        raise InputError(f"existing has a column twice, but {name} has one entry for it")
    headings = [(problem.columns or range(n))[column] for column in wanted.tolist()]
    is_named = bool(problem.columns) or isinstance(value, Mapping)
    if is_named and (found := by_label(value, name, headings)) is not None:
        return found
    if isinstance(value, str):
        raise InputError(f"{name} is {value!r}, but a matrix's sites have no columns; pass numbers")
    array, own = as_array(value, name), new if listed is None else listed.places
    if is_named and labels_of(value) is not None:  # It has these very sites, in order.
        return array
    if array.shape == own.shape and not has_existing:
        by_column = np.zeros(n)
        by_column[own] = array
        return np.take(by_column, wanted)
    if array.shape not in ((), (n,)):
        raise InputError(
            f"{name} has shape {array.shape}; pass a scalar, or ({n},) for the columns"
        )
    return np.take(np.broadcast_to(array, n), wanted)


def check_outliers(problem: Problem) -> Problem:
    if problem.outliers >= (m := problem.demand.m):
        fault = f"{{outliers}} is {problem.outliers}, which leaves none of the {m} points to serve"
        raise InputError(Message(f"{fault}; use at most {m - 1}, as in {{outliers={m - 1}}}"))
    return check_rules(problem)


def sites_of(problem: Problem, value: Any, name: str) -> Sites | None:
    if value is None or is_empty(value):
        return None
    places = _places(problem, value.places if isinstance(value, Sites) else value, name)
    labels = problem.space.reader.names(places, problem.columns)
    if isinstance(value, Sites):
        return Sites(places, labels or value.labels)
    if problem.dimension:  # The sites of a matrix go by its headings alone.
        labels = site_labels_of(value, len(places), problem.dimension)
    return Sites(places, labels)
