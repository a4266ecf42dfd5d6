"""Read the arguments of a picture or a map, and check that they are the data of its result."""

import dataclasses
import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import Indices, InputError, Result, warn_caller
from minimaxloc._model.costs import weigh
from minimaxloc._model.cover import CoverBase
from minimaxloc._model.cover.labels import site_labels
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._plot.placing import moved, placed
from minimaxloc._problem.labels import order_doubts
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.solved import as_solved, in_cover_order
from minimaxloc._problem.spaces import space_of

# Costs that miss the value by more than this share belong to other data. Float32 copies pass.
MISMATCH = 1e-3

Titles = Callable[[Indices], list[str]]  # What to call some rows of a demand.


class Shown(NamedTuple):
    result: Result | CoverBase  # It counts the rows of the problem's demand.
    problem: Problem
    titles: Titles
    site_titles: list[str]


def read_shown(
    result: Any,
    points: Any,
    weights: Any,
    setup: Any,
    radii: Any,
    names: Any,
    lat: Any = None,
    lon: Any = None,
    sites: Any = None,
) -> Shown:
    if isinstance(result, NetworkCover):
        from minimaxloc._api.network import as_solved as as_called
        from minimaxloc._api.network import problem_on

        nodes = result.point_nodes, None, None
        problem = problem_on(*as_called(result, points, None, None), nodes, Nearest({}))
        problem = problem._replace(labels=None)
        return Shown(result, problem, _titles(problem, names, result), _site_titles(result))
    space = space_of(result)
    if not space.has_circles:
        raise InputError(f"a cover under the {space.name} metric cannot be drawn on a plane")
    if is_lazy(points):
        raise InputError("points is a Dask collection; pass `points.compute()`")
    for doubt in order_doubts({"points": points, "names": names}):
        warn_caller(doubt)
    if result._sites is None:
        cover, problem = placed(result, points, lat, lon, sites)
        return Shown(cover, problem, _titles(problem, names, cover), _site_titles(cover))
    if sites is not None:
        raise InputError("sites is for the cover of a matrix; this result has its own coordinates")
    points, nearest = space.reader.locate(points, lat, lon), None
    if isinstance(result, CoverBase):
        points, (places, *_) = as_solved(result, points, (weights, setup, radii))
        result, nearest = moved(result, space, places), Nearest({})
    given = points, weights, setup, radii, result._paid_for
    problem = warned(prepare(space, *given, nearest=nearest))
    n, own = check_values(problem.demand).n, result._sites.shape[1]
    if (n, own) != (2, 2):
        raise InputError(f"points has {n} coordinates and the solution has {own}; plot draws two")
    if isinstance(result, CoverBase):
        problem = in_cover_order(result, problem)
        _check_cover(result, problem)
    else:
        result = _checked_solution(result, problem)
    return Shown(result, problem, _titles(problem, names, result), _site_titles(result))


def _check_cover(cover: CoverBase, problem: Problem) -> None:
    if cover.served == 0 or cover.value == math.inf:
        return
    worst = np.array([cover._worst_point])
    site, part = cover._places[cover.assignment[worst]], problem.demand.take(worst)
    if cover.backup:
        lengths = problem.space.distances(cover._places, part.points)
        site = cover._places[lengths.argsort()[[cover.backup]]]
    cost = weigh(part, lambda j: problem.space.distances(site, part.points))[0]
    _check_match(problem, "worst point costs", cost, cover.value, 0)


def _checked_solution(solution: Result, problem: Problem) -> Result:
    demand, space, sites = problem.demand, problem.space, solution._sites
    rows = problem.input_rows
    if solution.support.max(initial=0) > rows[-1]:
        raise InputError(
            f"points has {rows[-1] + 1} rows, but row {solution.support.max()} decides the "
            "solution; pass the points that were solved"
        )
    if problem.shapes is not None:  # A shape's costliest vertices stand for it.
        order, support = np.lexsort((-space.costs(demand, sites), rows)), solution.support
        ranks = np.arange(len(support)) - support.searchsorted(support)
        solution = dataclasses.replace(solution, support=order[rows.searchsorted(support) + ranks])
    if solution.success:
        cost = solution.multipliers @ space.costs(demand.take(solution.support), sites)
        _check_match(problem, "deciding points cost", cost, solution.value, 2 * solution.gap)
    return solution


def _check_match(problem: Problem, what: str, cost: Any, value: float, slack: float) -> None:
    if abs(cost - value) > MISMATCH * abs(value) + slack + 1e-9:
        order = problem.space.xy_order and f", each as ({problem.space.xy_order}),"
        warn_caller(
            f"with this data the {what} {cost:.6g}, but the result's value is {value:.6g}; pass "
            f"the points{order} and the weights, setup and radii that were solved"
        )


def _titles(problem: Problem, names: Any, result: Result | CoverBase) -> Titles:
    """By `names`, or else by the labels of the points or those that a cover has kept."""
    rows = problem.input_rows
    m = rows.max() + 1 if problem.labels is None else len(problem.labels)
    if names is None:
        kept = result._label("point_names") if isinstance(result, CoverBase) else None
        names = kept if problem.labels is None and problem.rows is None else problem.labels
    elif isinstance(names, str) or not isinstance(names, Collection) or len(names) != m:
        raise InputError(f"names must be a list of {m} names, one per point")
    else:
        names = list(names)  # A pandas column would look rows up by its index.

    def title(row: int) -> str:
        return ("" if names is None else _text(names[row])) or f"row {row}"

    return lambda chosen: list(map(title, rows[chosen].tolist()))


def _site_titles(result: Result | CoverBase) -> list[str]:
    """A cover's sites go by their labels in its tables."""
    labels = (
        site_labels(result) if isinstance(result, CoverBase) else range(1, result._paid_for + 1)
    )
    return [f"Site {label}" if isinstance(label, int) else _text(label) for label in labels]


def _text(label: Any) -> str:
    parts = label if isinstance(label, tuple) else [label]
    return ", ".join(" ".join(str(part).split()) for part in parts)
