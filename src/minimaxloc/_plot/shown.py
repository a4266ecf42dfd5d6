"""Read the arguments of a picture, and check that they are the data of its result."""

import dataclasses
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import Indices, InputError, Result, warn_caller
from minimaxloc._model.costs import weigh
from minimaxloc._model.cover import CoverBase
from minimaxloc._problem.prepare import Nearest, prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.spaces import space_of

# Costs that miss the value by more than this share belong to other data. Float32 copies pass.
MISMATCH = 1e-3

Titles = Callable[[Indices], list[str]]  # What to call some rows of a demand.


def read_shown(
    result: Any, points: Any, weights: Any, setup: Any, radii: Any, names: Any
) -> tuple[Result | CoverBase, Problem, Titles]:
    """The result comes back counting the rows of the problem's demand."""
    space, nearest = space_of(result), Nearest({}) if isinstance(result, CoverBase) else None
    if result._sites is None:
        raise InputError("the cover is for a matrix, so it has no coordinates to draw")
    if is_lazy(points):
        raise InputError("points is a Dask collection; pass `points.compute()`")
    given = space.reader.locate(points, None, None), weights, setup, radii, result._paid_for
    problem = warned(prepare(space, *given, nearest=nearest))
    n, own = check_values(problem.demand).n, result._sites.shape[1]
    if (n, own) != (2, 2):
        raise InputError(f"points has {n} coordinates and the solution has {own}; plot draws two")
    rows = np.arange(problem.demand.m) if problem.rows is None else problem.rows
    titles = _titles(rows, names)
    if isinstance(result, CoverBase):
        worst = np.array([result._worst_point])
        sites, part = (
            result._places[result._owners(len(rows))[worst, 0]],
            problem.demand.take(worst),
        )
        cost = weigh(part, lambda j: space.distances(sites, part.points))[0]
        _check_match(problem, "worst point costs", cost, result.value, 0)
        return result, problem, titles
    if result.support.max(initial=0) > rows[-1]:
        raise InputError(
            f"points has {rows[-1] + 1} rows, but row {result.support.max()} decides the solution; "
            "pass the points that were solved"
        )
    if problem.shapes is not None:  # A row's costliest vertex stands for it.
        order = np.lexsort((-space.costs(problem.demand, result._sites), rows))
        result = dataclasses.replace(result, support=order[rows.searchsorted(result.support)])
    if result.success:
        costs = space.costs(problem.demand.take(result.support), result._sites)
        cost = result.multipliers @ costs
        _check_match(problem, "deciding points cost", cost, result.value, 2 * result.gap)
    return result, problem, titles


def _check_match(problem: Problem, what: str, cost: Any, value: float, slack: float) -> None:
    if abs(cost - value) > MISMATCH * abs(value) + slack + 1e-9:
        order = problem.space.xy_order and f", each as ({problem.space.xy_order}),"
        warn_caller(
            f"with this data the {what} {cost:.6g}, but the result's value is {value:.6g}; pass "
            f"the points{order} and the weights, setup and radii that were solved"
        )


def _titles(rows: Indices, names: Any) -> Titles:
    m = rows[-1] + 1
    if names is not None:
        if isinstance(names, str) or not isinstance(names, Collection) or len(names) != m:
            raise InputError(f"names must be a list of {m} names, one per point")
        names = list(names)  # A pandas column would look rows up by its index.

    def title(row: int) -> str:
        return (names and " ".join(str(names[row]).split())) or f"row {row}"

    return lambda chosen: list(map(title, rows[chosen].tolist()))
