"""Covers of more points than memory holds.

Some rows are solved in memory. A pass over all blocks then prices those sites, and brings back each
site's costliest rows. If none costs more than the value, the answer and its bound hold for all.
"""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from minimaxloc import _cover
from minimaxloc._api import nearest as in_memory
from minimaxloc._cover.domains import domain_of
from minimaxloc._domains.rows import cost_of
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import (
    Controls,
    ConvergenceWarning,
    Demand,
    Floats,
    Indices,
    InputError,
    Status,
    warn_caller,
)
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._model.demand import point_keys
from minimaxloc._model.errors import Message
from minimaxloc._problem.blocks import InBlocks, in_blocks, is_elsewhere
from minimaxloc._problem.labels import labels_of
from minimaxloc._problem.prepare import warned
from minimaxloc._problem.problem import Problem, Sites
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.solved import as_solved
from minimaxloc._sources.source import Subset, join
from minimaxloc._spaces.space import Space

LOADED_ROWS = 1 << 20  # So few are simply loaded, if the result has an entry for each anyway.
KEPT_ROWS = 1 << 16  # That one pass brings back.
PART_ROWS = 1 << 19  # Of a block, that are priced at once.
SHELL = 0.2  # A row is kept only if it is within this share of the travel from the value.
ROUND_WORK = 1e9  # For a search whose rows may still be too few. It doubles with each pass.
CHANGING = "points has other rows each time it is computed; call .persist() first"
MOST_PASSES = 60  # Only points that change between passes need so many.


def covered(
    space: Space, given: tuple[Any, ...], nearest: Nearest, limits: Any, per_point: Any = True
) -> Any:
    """As `nearest.covered`, but what need not be loaded is not."""
    if not isinstance(per_point, bool | np.bool_):
        raise InputError(f"per_point must be True or False, not {per_point!r}")
    is_far, points, per_point = is_elsewhere(given[0]), given[0], bool(per_point)
    is_whole = tuple(nearest.question) not in (("p",), ("max_cost",))
    if is_far and (cause := _needs_all_rows(space, nearest, per_point)):
        warn_caller(f"{cause} needs all rows at once, so the points are loaded into memory")
    elif (
        not is_whole
        and next(iter(nearest.question.values())) is not None
        and (is_far or not per_point)
    ):
        in_memory.require_solver(f"minimaxloc.{space.module}p_center")
        controls = in_memory.cover_controls(*limits)
        blocks = None if nearest.rules.names else in_blocks(space, given, nearest)
        if blocks and (cover := _in_passes(blocks, points, nearest, controls, per_point)):
            return cover
        if controls.deadline is not None:
            limits = (limits[0], max(controls.deadline - time.monotonic(), 0), *limits[2:])
    cover = in_memory.covered(space, given, nearest, limits)
    return cover if per_point else dataclasses.replace(cover, **_no_points(cover))


def lazy_costs(cover: CoverBase, space: Space, points: Any, *terms: Any) -> Floats | None:
    """For a cover that has none of its own. None if the points cannot be read in blocks."""
    points, sites = as_solved(cover, points, terms)
    if (blocks := in_blocks(space, (points, *terms), Nearest({}))) is None:
        return None
    warned(blocks.head)
    return blocks.source.gathered(_block_costs, space, sites.places)


def _needs_all_rows(space: Space, nearest: Nearest, per_point: bool) -> str:
    if given := nearest.rules.names:
        return given[0]
    if len(nearest.question) > 1:
        return "most_served"
    if space.name not in ("plane", "globe") and not per_point:
        return "a matrix" if space.name == "matrix" else f"metric={space.name!r}"
    return "candidates, as a Dask collection," * (is_lazy(nearest.candidates) and not per_point)


def _no_points(cover: CoverBase) -> dict[str, Any]:
    labels = {key: own for key, own in (cover._labels or {}).items() if key != "point_names"}
    return {"assignment": None, "costs": None, "demand": None, "_labels": labels or None}


def _in_passes(
    blocks: InBlocks, points: Any, nearest: Nearest, controls: Controls, per_point: bool
) -> CoverBase | None:
    """None if the points are better loaded."""
    source, outliers = blocks.source, whole_number(nearest.outliers, "outliers", 0)
    if per_point and (not source.ordered or 0 < source.m <= LOADED_ROWS):
        return None
    rows = blocks.checked_sample(outliers)
    if outliers >= source.m or (per_point and source.m <= LOADED_ROWS):
        return None
    problem = warned(blocks.problem_of(rows.demand, nearest))._replace(outliers=outliers)
    search = _Passes(blocks, problem, rows, nearest.question, controls)
    cover = search.run()
    if not per_point:
        return cover
    found = source.map(_block_nearest, problem.space, cover._places, None, controls.threads)
    costs, assignment = map(np.concatenate, zip(*found.values(), strict=True))
    assignment[costs > cover.value] = OUTLIER
    labels = (
        labels_of(points[[]].compute()) if is_lazy(points) and hasattr(points, "columns") else None
    )
    names = problem._replace(labels=labels, candidates=None, existing=None).cover_labels(costs[:0])
    own: dict[str, Any] = {
        "assignment": assignment,
        "costs": costs,
        "iterations": cover.iterations + 1,
    }
    return dataclasses.replace(cover, **own, _labels=(cover._labels or {}) | (names or {}) or None)


class _Passes:
    def __init__(
        self, blocks: InBlocks, problem: Problem, rows: Subset, question: Any, controls: Controls
    ) -> None:
        self._source, self._problem, self._rows, self._controls = (
            blocks.source,
            problem,
            rows,
            controls,
        )
        self._p, self._max_cost = question.get("p"), question.get("max_cost")
        self._passes, self._seconds = 1, 0.0  # So far, and of the last.
        self._best: CoverBase | None = None  # With its value for all rows.
        self._bound: CoverBase | None = None  # With its support among all rows.
        self._is_stopped = False

    def run(self) -> CoverBase:
        status, found, work = Status.LIMIT, None, ROUND_WORK
        try:
            while self._passes < MOST_PASSES:
                found = self._solve(found, work)
                is_whole = self._price(found)
                assert self._bound is not None
                if is_whole and (found.status is not Status.LIMIT or work == math.inf):
                    status = found.status
                    break
                work = math.inf if is_whole else 2 * work
                if (best := self._best) is not None and self._should_stop(best, self._bound):
                    break
        except KeyboardInterrupt:
            if self._best is None:
                raise
        if self._best is None or self._bound is None:
            raise InputError(CHANGING)
        best, bound = self._best, self._bound
        if bound.least_sites == best.p:
            status = Status.OPTIMAL
        is_own = best.max_cost is None or bound.p == best.p
        lower = min(bound.lower_bound if is_own else best.lower_bound, best.value)
        own: dict[str, Any] = {"support": bound.support, "least_sites": bound.least_sites}
        own["lower_bound"] = lower
        cover = dataclasses.replace(best, **own, status=status, iterations=self._passes)
        if not cover.success:
            aim = f"value {cover.value:.10g} and a bound of {lower:.10g}"
            if cover.max_cost is not None:
                aim = f"{cover.p} sites, where {cover.least_sites} or more are needed"
            cause = "was stopped" if status is Status.LIMIT else "stalled"
            text = f"the search {cause} after {self._passes} passes with {aim}"
            warn_caller(
                Message(text + "; allow more time" * (status is Status.LIMIT)), ConvergenceWarning
            )
        return cover

    def _should_stop(self, best: CoverBase, bound: CoverBase) -> bool:
        figures = (best.value, min(bound.lower_bound, best.value))
        figures = figures if best.max_cost is None else (best.p, bound.least_sites or 0)
        deadline = self._controls.deadline or math.inf
        is_late = time.monotonic() + self._seconds > deadline
        return self._controls.end_round(self._passes, *figures) or is_late or self._is_stopped

    def _solve(self, last: CoverBase | None, work: float) -> CoverBase:
        """The rows so far. It leaves time for a pass, and unless it is the proof, for more."""
        numbers, controls = self._source.row_numbers(self._rows.ids), self._controls
        problem = self._problem._replace(demand=self._rows.demand, rows=numbers)
        if problem.demand.weights is not None and problem.demand.weights.ndim == 2:
            weights = problem.demand.weights[:, 0]
            problem = problem._replace(demand=problem.demand._replace(weights=weights))
        deadline, now = controls.deadline, time.monotonic()
        if deadline is not None:
            deadline = now + (deadline - self._seconds - now) / (1 if work == math.inf else 3)
        controls = controls._replace(deadline=deadline, callback=self._relay(), max_work=work)
        if self._p is not None:
            p = in_memory.check_count(problem, self._p)
            (cover,), is_interrupted = _cover.p_center(problem, p, controls, last)
        elif last is not None and (self._is_stopped or self._controls.out_of_time()):
            cover, is_interrupted = _cover.completed(problem, last, controls), False
        else:
            (cover,), is_interrupted = in_memory.fewest_sites_of(problem, self._max_cost, controls)
        if is_interrupted and self._best is not None:
            raise KeyboardInterrupt
        self._is_stopped |= is_interrupted
        cover = dataclasses.replace(
            cover, support=np.sort(numbers[cover.support]), **_no_points(cover)
        )
        self._bound = max(
            cover, self._bound or cover, key=lambda own: (own.least_sites or 0, own.lower_bound)
        )
        return cover

    def _relay(self) -> Callable[[int, float, float], None] | None:
        """During a search the callback is told what is known for all rows."""

        def relay(*figures: float) -> None:
            if self._best and self._bound and self._should_stop(self._best, self._bound):
                self._is_stopped = True
                raise StopIteration

        return self._controls.callback and relay

    def _price(self, cover: CoverBase) -> bool:
        """One pass. Return whether the cover's rows were enough."""
        source, problem, began = self._source, self._problem, time.monotonic()
        setup = self._rows.demand.setup
        floor = cover.value - SHELL * (cover.value - (0 if setup is None else float(setup.min())))
        floor -= 1e-9 * abs(cover.value) + math.ulp(0)
        most = max(KEPT_ROWS // source.count, 4 * len(cover._places)), problem.outliers + 1
        found = source.map(
            _costliest, problem.space, cover._places, floor, most, self._controls.threads
        )
        self._passes, self._seconds = self._passes + 1, time.monotonic() - began
        costs = np.sort(np.concatenate([own for own, _ in found.values()]))
        if len(costs) < most[1]:  # The rows that were solved are among them.
            raise InputError(CHANGING)
        value = float(costs[-most[1]])
        is_whole = value <= cover.value
        if cover.max_cost is None or is_whole or value <= cover.max_cost:
            priced = dataclasses.replace(cover, value=value)
            self._best = min(priced, self._best or priced, key=lambda own: (own.p, own.value))
        new, old = source.joined({block: own for block, (_, own) in found.items()}), self._rows
        if problem.outliers and not source.ordered:  # One outlier must not count as two.
            old = old.take(np.flatnonzero(~np.isin(point_keys(old.demand), point_keys(new.demand))))
        both = join([old, new])
        self._rows = both.take(np.unique(both.ids, return_index=True)[1])
        return is_whole or (cover.max_cost is not None and value <= cover.max_cost)


def _block_nearest(
    demand: Demand, space: Space, places: Floats, floor: float | None, threads: int | None
) -> tuple[Floats, Indices]:
    """Each row's cost and nearest site. A cost under the floor may be a little too high."""
    if demand.k > 1 or demand.n != places.shape[1]:
        raise InputError(
            f"points has {demand.n} coordinates and weights {demand.k} column(s), but the cover "
            f"takes {places.shape[1]} and 1"
        )
    if demand.weights is not None and demand.weights.ndim == 2:
        demand = demand._replace(weights=demand.weights[:, 0])
    costs, nearest = np.empty(demand.m), np.empty(demand.m, np.intp)
    places, caps = places.copy(), None if floor is None else np.full(len(places) + 1, floor)
    for first in range(0, demand.m, PART_ROWS):
        part = demand.part(rows := slice(first, first + PART_ROWS))
        domain = domain_of(
            Problem(part, space, candidates=Sites(places)), WorkMeter(threads=threads)
        )
        lengths, nearest[rows] = domain.distances(np.arange(part.m), places, caps)
        costs[rows] = (
            cost_of(domain.arrays.terms, lengths)
            if any(t is not None for t in part[1:4])
            else lengths
        )
    return costs, nearest


def _block_costs(demand: Demand, space: Space, places: Floats) -> Floats:
    return _block_nearest(check_values(demand), space, places, None, 1)[0]


def _costliest(
    demand: Demand, space: Space, places: Floats, floor: float, most: tuple[int, int], threads: Any
) -> tuple[Floats, Subset]:
    """Of the rows over the floor: so many, shared among the sites; and so many of any site."""
    costs, nearest = _block_nearest(demand, space, places, floor, threads)
    rows = np.flatnonzero(costs > floor)
    kept = [_top(rows, costs, most[1])]
    if len(rows) > most[0]:
        rows = rows[nearest[rows].astype(np.min_scalar_type(len(places))).argsort(kind="stable")]
        parts = np.split(rows, nearest[rows].searchsorted(np.arange(1, len(places))))
        share = most[0] // len(places) // 2
        # The costliest crowd in one corner, so as many again are spread over the others.
        kept += [_top(own, costs, share) for own in parts]
        kept += [own[:: 1 + len(own) // share] for own in parts]
        rows = rows[:0]
    rows = np.unique(np.concatenate([rows, *kept]))
    return costs[rows], Subset(rows, demand.take(rows))


def _top(rows: Indices, costs: Floats, count: int) -> Indices:
    return rows if len(rows) <= count else rows[np.argpartition(costs[rows], -count)[-count:]]
