"""Add to a problem the sites that it must have or may choose from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.libraries import is_empty
from minimaxloc._model import InputError, Placement
from minimaxloc._model.errors import Message
from minimaxloc._problem.labels import site_labels_of
from minimaxloc._problem.problem import Problem, Sites


class Nearest(NamedTuple):
    """The arguments of a problem in which each point uses its nearest site."""

    question: Mapping[str, Any]  # `p` or `max_cost`. It is empty if the answer is at hand.
    candidates: Any = None
    existing: Any = None
    outliers: Any = 0
    discs: str | None = "row"  # What one disc stands for: "row", "part", or None for vertices.
    may_be_matrix: bool = False  # Whether the caller has left `metric` out.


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
    candidates = sites_of(problem, nearest.candidates, "candidates")
    existing = sites_of(problem, nearest.existing, "existing")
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
    return check_outliers(
        problem._replace(candidates=candidates, existing=existing, outliers=outliers)
    )


def check_outliers(problem: Problem) -> Problem:
    if problem.outliers >= (m := problem.demand.m):
        fault = f"{{outliers}} is {problem.outliers}, which leaves none of the {m} points to serve"
        raise InputError(Message(f"{fault}; use at most {m - 1}, as in {{outliers={m - 1}}}"))
    return problem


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
