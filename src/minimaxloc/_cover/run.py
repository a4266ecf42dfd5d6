"""From a checked problem to its cover."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.domains import domain_of
from minimaxloc._cover.monitor import Monitor, Reporter, Stopped
from minimaxloc._cover.objectives import MinimaxCost, Objective, SiteCount
from minimaxloc._cover.parameters import PARAMETERS
from minimaxloc._cover.pool import Placement, Pool
from minimaxloc._cover.search import Search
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

GRACE_SECONDS = PARAMETERS.grace_seconds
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
    """`start` is a cover of the same problem with at most p sites. The answer is no worse."""
    is_plain = not (problem.outliers or problem.precomputed)
    if p == 1 and is_plain and problem.candidates is problem.existing is None:
        return Outcome(_one_site(problem, controls))
    with _running(problem, p, controls, f"{p} sites: value {{:.7g}}, bound {{:.7g}}") as pool:
        first = pool.domain.no_sites if start is None else _sites_in(start, problem)
        initial = pool.evaluate_all(pool.farthest_first(pool.evaluate(first), p))
        objective = MinimaxCost(pool, p, controls.tol, initial)
        ending = _minimise(objective)
        final, ending = _finalise(pool, objective.incumbent, p, ending, grace)
    cover = _cover(problem, pool, final, *objective.bound, ending.status, controls.tol)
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
        objective, monitor = SiteCount(pool, max_cost, problem.existing is not None), pool.monitor
        ending = _minimise(objective)
        p, rounds = len(objective.incumbent.sites), monitor.rounds
        monitor.reporter.is_muted = True
        cost = MinimaxCost(pool, p, controls.tol, objective.incumbent)
        if ending.status is Status.OPTIMAL and not ending.interrupted:
            monitor.limits.max_work = monitor.work.spent + pool.parameters.final_value_work
            ending = ending._replace(interrupted=_minimise(cost, prove=False).interrupted)
        final, ending = _finalise(pool, cost.incumbent, p, ending, grace)
        monitor.rounds = rounds
    least, bound = int(objective.bound.value), (cost.bound.value, objective.bound.rows)
    cover = _cover(problem, pool, final, *bound, ending.status, controls.tol, max_cost, least)
    if ending.cause:
        warn_caller(
            f"the search {ending.cause} with {p} sites, and has proven only that {least} or more "
            f"are needed; {ending.advice}",
            ConvergenceWarning,
        )
    return Outcome(cover, ending.interrupted)


@contextmanager
def _running(problem: CoverProblem, p: int, controls: Controls, text: str) -> Iterator[Pool]:
    with Progress() as progress:
        monitor = Monitor(controls, Reporter(controls, progress, text, PARAMETERS.report_seconds))
        try:
            yield Pool(domain_of(problem, monitor.work), problem.outliers, p, monitor, PARAMETERS)
        except Rejected:
            raise InputError(OVERFLOW) from None


def _minimise(objective: Objective, prove: bool = True) -> _Ending:
    """Run the search, and say why it ended."""
    monitor = objective.pool.monitor
    monitor.bounds = lambda: (objective.value(), min(objective.bound.value, objective.value()))
    try:
        search = Search(objective)
        search.run(prove)
        advice = "a larger tol may be all that float64 can prove"
        if search.formulation.is_too_large:
            advice = "a proof would take too much memory"
        elif objective.pool.domain.is_too_wide:
            advice = TOO_WIDE
        ending = _Ending(Status.STALLED, "stalled", advice)
    except Stopped:
        ending = _Ending(Status.LIMIT, "was stopped", "allow more time")
    except KeyboardInterrupt:
        ending = _Ending(Status.LIMIT, "was interrupted", "allow more time", True)
    monitor.bounds, monitor.limits.max_work = None, math.inf
    optimal = _Ending(Status.OPTIMAL, interrupted=ending.interrupted)
    return optimal if objective.is_proven() else ending


def _finalise(
    pool: Pool, best: Placement, p: int, ending: _Ending, grace: float
) -> tuple[Placement, _Ending]:
    """Put idle sites to use, and move each site until it is the best for its own rows."""
    domain, monitor, limits = pool.domain, pool.monitor, pool.monitor.limits
    was_stopped = ending.status is Status.LIMIT or ending.interrupted
    limits.deadline = max(-math.inf if was_stopped else limits.deadline, time.monotonic()) + grace
    monitor.bounds, monitor.reporter.is_muted = lambda: (best.value, best.value), True
    sites = best.sites
    try:
        for moves_left in reversed(range(pool.parameters.max_final_moves)):
            monitor.poll()
            current = pool.evaluate(domain.distinct(sites))
            count = len(current.sites)
            in_use = np.bincount(current.assignment[current.served()] + 1, None, count + 1)[1:] > 0
            if not in_use.all() or count < p:
                refilled = pool.farthest_first(pool.evaluate(current.sites[in_use]), p)
                current = pool.evaluate(domain.distinct(refilled.sites))
            sites = pool.recentre(current)
            if np.array_equal(sites, current.sites) or moves_left == 0:
                size, full = len(pool.rows), pool.evaluate_all(current)
                best = full if full.value <= best.value else best
                if len(pool.rows) == size:
                    break
    except Stopped:
        pass
    except KeyboardInterrupt:
        ending = ending._replace(interrupted=True)
    monitor.bounds = None
    if ending.interrupted and not ending.cause:
        warn_caller("the search was interrupted after its proof, which stands", ConvergenceWarning)
    return pool.canonical(best, p), ending


def _cover(
    problem: CoverProblem,
    pool: Pool,
    final: Placement,
    bound: float,
    support: Array,
    status: Status,
    tol: float,
    max_cost: float | None = None,
    least_sites: int | None = None,
) -> CoverBase:
    domain, assignment = pool.domain, final.assignment.copy()
    if problem.existing is not None:
        rows = np.flatnonzero(assignment < 0)
        nearest = domain.distances(rows, problem.existing)[1]
        assignment[rows] = len(final.sites) + nearest
    assignment[final.costs > final.value] = OUTLIER
    places = domain.places(final.sites)
    chosen = places if problem.precomputed else None if problem.candidates is None else final.sites
    return _result(problem)._at(
        None if problem.precomputed else places,
        chosen,
        problem.existing,
        assignment,
        final.costs,
        final.value,
        min(bound, final.value),
        np.sort(support),
        status,
        pool.monitor.rounds,
        tol,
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
