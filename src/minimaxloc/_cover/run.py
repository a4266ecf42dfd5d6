"""From a checked problem to its cover."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.domains import sites_of
from minimaxloc._cover.objectives import Goal, LeastCost, LeastCount
from minimaxloc._cover.pool import Plan, Pool, served
from minimaxloc._cover.search import Search
from minimaxloc._domains.work import Clock, Stopped
from minimaxloc._inputs.cover import open_columns
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._model import (
    ANYWHERE,
    OVERFLOW,
    Array,
    Controls,
    ConvergenceWarning,
    InputError,
    Status,
    warn_caller,
)
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._model.cover import OUTLIER, Cover, CoverBase, CoverProblem
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._terminal import Progress

MOST_SETTLING_MOVES = 500
GRACE_SECONDS = 0.05  # For settling the sites of a search that was stopped.
SPARE_WORK = 2e7  # For the value and its bound, once the number of sites is proven.
TOO_WIDE = (
    "the data is too wide to prove, as some points can be served from about 10,000 km or more"
)


class Outcome(NamedTuple):
    cover: CoverBase
    interrupted: bool = False  # By Ctrl-C.


class _Ending(NamedTuple):
    status: Status
    cause: str = ""
    advice: str = ""
    interrupted: bool = False


def p_center(
    problem: CoverProblem,
    p: int,
    controls: Controls,
    start: CoverBase | None = None,
    grace: float = GRACE_SECONDS,
) -> Outcome:
    """`start` has no more sites, for the same problem. The answer is no worse than it."""
    is_plain = not (problem.outliers or problem.precomputed)
    if p == 1 and is_plain and problem.candidates is problem.existing is None:
        return Outcome(_one_site(problem, controls))
    with _running(problem, p, controls, f"{p} sites: value {{:.7g}}, bound {{:.7g}}") as pool:
        first = pool.kind.none if start is None else _sites_in(start, problem)
        goal = LeastCost(pool, p, controls.tol, pool.confirm(pool.spread(pool.price(first), p)))
        ending = _pursue(goal)
        plan, ending = _settle(pool, goal.best, p, ending, grace)
    cover = _cover(problem, pool, plan, goal.bound.mark, goal.bound.rows, ending.status)
    if ending.cause:
        warn_caller(
            f"the search for {p} site(s) {ending.cause} with value {cover.value:.10g}, which is at "
            f"most {cover.gap:.3g} above the optimum but not proven optimal; {ending.advice}",
            ConvergenceWarning,
        )
    return Outcome(cover, ending.interrupted)


def fewest_sites(
    problem: CoverProblem, max_cost: float, controls: Controls, grace: float = GRACE_SECONDS
) -> Outcome:
    with _running(problem, 1, controls, "{:.0f} sites, at least {:.0f}") as pool:
        goal, clock = LeastCount(pool, max_cost, problem.existing is not None), pool.clock
        ending = _pursue(goal)
        p, rounds = len(goal.best.sites), clock.rounds
        clock.show = lambda standing: None
        cost = LeastCost(pool, p, controls.tol, goal.best)
        if ending.status is Status.OPTIMAL and not ending.interrupted:
            clock.controls, clock.most_work = (
                controls._replace(callback=None),
                clock.work + SPARE_WORK,
            )
            ending = ending._replace(interrupted=_pursue(cost, prove=False).interrupted)
        plan, ending = _settle(pool, cost.best, p, ending, grace)
        clock.rounds = rounds
    least = int(goal.bound.mark)
    cover = _cover(
        problem, pool, plan, cost.bound.mark, goal.bound.rows, ending.status, max_cost, least
    )
    if ending.cause:
        warn_caller(
            f"the search {ending.cause} with {p} sites, and has proven only that {least} or more "
            f"are needed; {ending.advice}",
            ConvergenceWarning,
        )
    return Outcome(cover, ending.interrupted)


@contextmanager
def _running(problem: CoverProblem, p: int, controls: Controls, wording: str) -> Iterator[Pool]:
    began = time.monotonic()

    def show(standing: tuple[float, float] | None) -> None:
        if controls.callback is None:
            text = "Placing the first sites" if standing is None else wording.format(*standing)
            progress.say(f"{text}, {time.monotonic() - began:.0f} s")

    with Progress() as progress:
        clock = Clock(controls, show)
        try:
            yield Pool(sites_of(problem, clock), problem.outliers, p, clock)
        except Rejected:
            raise InputError(OVERFLOW) from None


def _pursue(goal: Goal, prove: bool = True) -> _Ending:
    clock = goal.pool.clock
    clock.standing = lambda: (goal.mark(), min(goal.bound.mark, goal.mark()))
    try:
        search = Search(goal)
        search.run(prove)
        ending = _Ending(
            Status.STALLED, "stalled", "a larger tol may be all that float64 can prove"
        )
        if search.is_too_large:
            ending = ending._replace(advice="a proof would take too much memory")
        elif goal.pool.kind.is_too_wide:
            ending = ending._replace(advice=TOO_WIDE)
    except Stopped:
        ending = _Ending(Status.LIMIT, "was stopped", "allow more time")
    except KeyboardInterrupt:
        ending = _Ending(Status.LIMIT, "was interrupted", "allow more time", True)
    clock.standing, clock.most_work = None, math.inf
    return _Ending(Status.OPTIMAL, interrupted=ending.interrupted) if goal.is_met() else ending


def _settle(pool: Pool, best: Plan, p: int, ending: _Ending, grace: float) -> tuple[Plan, _Ending]:
    """Put idle sites to use, and move each site until it is the best for its own rows."""
    kind, clock = pool.kind, pool.clock
    deadline = clock.controls.deadline
    if ending.status is Status.LIMIT or ending.interrupted:
        deadline = time.monotonic()
    deadline = None if deadline is None else max(deadline, time.monotonic()) + grace
    clock.controls = clock.controls._replace(callback=None, deadline=deadline)
    clock.standing, clock.show = lambda: (best.value, best.value), lambda standing: None
    sites = best.sites
    try:
        for move in range(MOST_SETTLING_MOVES):
            clock.check()
            plan = pool.price(kind.distinct(sites))
            busy = np.bincount(plan.owners[served(plan)] + 1, minlength=len(plan.sites) + 1)[1:] > 0
            if not busy.all() or len(plan.sites) < p:
                plan = pool.price(kind.distinct(pool.spread(pool.price(plan.sites[busy]), p).sites))
            sites = pool.centred(plan)
            if np.array_equal(sites, plan.sites) or move == MOST_SETTLING_MOVES - 1:
                size, whole = len(pool.rows), pool.confirm(plan)
                best = whole if whole.value <= best.value else best
                if len(pool.rows) == size:
                    break
    except Stopped:
        pass
    except KeyboardInterrupt:
        ending = ending._replace(interrupted=True)
    clock.standing = None
    if ending.interrupted and not ending.cause:
        warn_caller("the search was interrupted after its proof, which stands", ConvergenceWarning)
    return pool.tidied(pool.measured(best), p), ending


def _cover(
    problem: CoverProblem,
    pool: Pool,
    plan: Plan,
    bound: float,
    support: Array,
    status: Status,
    max_cost: float | None = None,
    least_sites: int | None = None,
) -> CoverBase:
    kind, assignment = pool.kind, plan.owners.copy()
    if problem.existing is not None:
        rows = np.flatnonzero(assignment < 0)
        standing = kind.nearest(rows, problem.existing, True)[1]
        assignment[rows] = len(plan.sites) + standing
    assignment[plan.costs > plan.value] = OUTLIER
    places = kind.places(plan.sites)
    chosen = places if problem.precomputed else None if kind.count is None else plan.sites
    return _result(problem)._at(
        None if problem.precomputed else places,
        chosen,
        problem.existing,
        assignment,
        plan.costs,
        plan.value,
        min(bound, plan.value),
        np.sort(support),
        status,
        pool.clock.rounds,
        pool.clock.controls.tol,
        max_cost,
        least_sites,
    )


def _sites_in(cover: CoverBase, problem: CoverProblem) -> Array:
    sites = cover._sites if cover.chosen is None else cover.chosen
    assert sites is not None
    return np.searchsorted(open_columns(problem), sites) if problem.precomputed else sites.copy()


def _result(problem: CoverProblem) -> type[CoverBase]:
    return GeoCover if problem.on_globe else Cover


def _one_site(problem: CoverProblem, controls: Controls) -> CoverBase:
    demand, space = problem.demand, GLOBE if problem.on_globe else PLANE
    one = space.solve(demand, ANYWHERE, controls._replace(tol=min(controls.tol, ONE_FACILITY_TOL)))
    costs, assignment = space.costs(demand, one._sites), np.zeros(demand.m, np.intp)
    return _result(problem)._at(
        *(one._sites, None, None, assignment, costs, one.value, one.lower_bound, one.support),
        *(one.status, one.iterations, controls.tol),
    )
