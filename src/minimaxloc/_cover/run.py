"""From a checked problem to its cover."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.domains import domain_of
from minimaxloc._cover.monitor import Monitor, Reporter, Stopped
from minimaxloc._cover.objectives import Bound, MinimaxCost, Objective, SiteCount
from minimaxloc._cover.parameters import FOR_COSTLY_ROWS, PARAMETERS
from minimaxloc._cover.pool import Allocation, Pool
from minimaxloc._cover.search import Search
from minimaxloc._cover.stages import run_stages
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
from minimaxloc._model.cover import CoverBase, Outcome
from minimaxloc._model.errors import Message, Unservable
from minimaxloc._problem.problem import Problem
from minimaxloc._terminal import Progress

TOO_WIDE = (
    "the data is too wide to prove, as some points can be served from about 10,000 km or more"
)


class Ending(NamedTuple):
    status: Status
    cause: str = ""
    advice: str = ""
    interrupted: bool = False

    def outcome(self, cover: CoverBase, shortfall: str, is_expected: bool = False) -> Outcome:
        if self.cause and not is_expected:
            warn_caller(Message(f"the search {shortfall}; {self.advice}"), ConvergenceWarning)
        return Outcome([cover], self.interrupted)


INTERRUPTED = Ending(Status.LIMIT, "was interrupted", "allow more time", True)
INTERRUPTED_LATE = "the search was interrupted after its proof, which stands"


def p_center(
    problem: Problem,
    p: int,
    controls: Controls,
    start: CoverBase | None = None,
    may_fail: bool = False,
) -> Outcome:
    """`start` is a cover of the same problem with at most p sites. The answer is no worse.

    With `may_fail`, a proof that no p sites have a route to every point gives an infinite bound.
    """
    is_alone = p == 1 and problem.candidates is problem.existing is None
    if is_alone and not (problem.outliers or problem.rules.are_given):
        return Outcome([_one_site(problem, controls)])
    with running(problem, p, controls, f"{p} sites: value {{:.7g}}, bound {{:.7g}}") as pool:
        best = pool.first_answer(p)
        if start is not None:
            grown = pool.farthest_first(pool.evaluate(sites_in(start, problem)), p)
            best = min(pool.evaluate_all(grown), best, key=lambda allocation: allocation.value)
        try:
            objective = MinimaxCost(pool, p, controls.tol, best)
            ending = minimise(objective, controls.max_work)
            objective.close_gap()
            best, bound = objective.incumbent, objective.bound
        except Unservable:
            if not may_fail:
                raise
            ending, bound = Ending(Status.OPTIMAL), Bound(math.inf, np.arange(pool.m))
        final, ending = _finalise(pool, best, p, ending, controls.grace)
    cover = cover_of(problem, pool, final, *bound, ending.status, controls.tol)
    return ending.outcome(cover, cost_shortfall(cover, ending), controls.max_work is not None)


def fewest_sites(problem: Problem, max_cost: float, controls: Controls) -> Outcome:
    with running(problem, 1, controls, "{:.0f} sites, at least {:.0f}") as pool:
        objective, monitor = SiteCount(pool, max_cost, problem.existing is not None), pool.monitor
        ending = minimise(objective, controls.max_work)
        # Points of no weight may seem to need no site at all.
        p, rounds = int(max(objective.value(), objective.bound.value)), monitor.rounds
        monitor.reporter.is_muted = True
        cost = MinimaxCost(pool, p, controls.tol, objective.incumbent)
        if ending.status is Status.OPTIMAL and not ending.interrupted:
            polished = minimise(cost, pool.parameters.final_value_work, prove=False)
            ending = ending._replace(interrupted=polished.interrupted)
        final, ending = _finalise(pool, cost.incumbent, p, ending, controls.grace)
        monitor.rounds = rounds
    least, bound = int(objective.bound.value), (cost.bound.value, objective.bound.rows)
    cover = cover_of(problem, pool, final, *bound, ending.status, controls.tol, max_cost, least)
    return ending.outcome(cover, count_shortfall(cover, ending), controls.max_work is not None)


def completed(problem: Problem, start: CoverBase, controls: Controls) -> CoverBase:
    """A cover of `fewest_sites` for some rows, with as many more sites as all of these need."""
    assert start.max_cost is not None
    with running(problem, start.p, controls, "") as pool:
        level = SiteCount(pool, start.max_cost, problem.existing is not None).limits(0)[0]
        grown = pool.farthest_first(
            pool.evaluate(sites_in(start, problem), pool.all_rows), start.p + 2 * pool.m, level
        )
        final = pool.canonical(grown, len(grown.sites))
    bound = float(pool.least_costs().min()), np.arange(0)
    return cover_of(problem, pool, final, *bound, Status.LIMIT, controls.tol, start.max_cost, 0)


def cost_shortfall(cover: CoverBase, ending: Ending) -> str:
    return (
        f"for {cover.p} site(s) {ending.cause} with value {cover.value:.10g}, which is at most "
        f"{cover.gap:.3g} above the optimum but not proven optimal"
    )


def count_shortfall(cover: CoverBase, ending: Ending) -> str:
    proven = f"has proven only that {cover.least_sites} or more are needed"
    return f"{ending.cause} with {cover.p} sites, and {proven}"


@contextmanager
def running(problem: Problem, p: int, controls: Controls, text: str) -> Iterator[Pool]:
    with Progress() as progress:
        monitor = Monitor(controls, Reporter(controls, progress, text, PARAMETERS.report_seconds))
        try:
            domain = domain_of(problem, monitor.work)
            parameters = PARAMETERS._replace(**(FOR_COSTLY_ROWS if domain.has_costly_rows else {}))
            yield Pool(domain, problem.outliers, p, monitor, parameters)
        except Rejected:
            raise InputError(OVERFLOW) from None
        except Unservable as error:
            raise problem.explain(error) from None


def minimise(objective: Objective, work: float | None, prove: bool = True) -> Ending:
    """Run the search, for so much work at most, and say why it ended."""
    monitor = objective.pool.monitor
    monitor.bounds = objective.reported
    try:
        if prove and objective.pool.outliers and not objective.is_proven():
            objective.spare_outliers()
        if prove and not (objective.has_counted_picks or objective.is_proven()):
            objective.count_picks()
        monitor.limits.max_work = monitor.work.spent + (work or math.inf)
        search = Search(objective)
        if prove and objective.has_sparse_stages:
            run_stages(objective, search)
        else:
            search.run(prove)
        advice = "a larger {tol} may be all that float64 can prove"
        if search.formulation.is_too_large:
            advice = "a proof would take too much memory"
        elif objective.pool.domain.is_too_wide:
            advice = TOO_WIDE
        ending = Ending(Status.STALLED, "stalled", advice)
    except Stopped:
        ending = Ending(Status.LIMIT, "was stopped", "allow more time")
    except KeyboardInterrupt:
        ending = INTERRUPTED
    monitor.bounds, monitor.limits.max_work = None, math.inf
    optimal = Ending(Status.OPTIMAL, interrupted=ending.interrupted)
    return optimal if objective.is_proven() else ending


def _finalise(
    pool: Pool, best: Allocation, p: int, ending: Ending, grace: float
) -> tuple[Allocation, Ending]:
    """Put idle sites to use, and move each site until it is the best for its own rows.

    A stopped run's sites stay, or a lucky move could make it better than a longer run.
    """
    domain, monitor, limits = pool.domain, pool.monitor, pool.monitor.limits
    limits.deadline = max(-math.inf if ending.interrupted else limits.deadline, time.monotonic())
    limits.deadline += grace
    monitor.bounds, monitor.reporter.is_muted = lambda: (best.value, best.value), True
    sites, moves = best.sites, pool.parameters.max_final_moves * (ending.status is not Status.LIMIT)
    try:
        for moves_left in reversed(range(moves)):
            monitor.poll()
            current = pool.evaluate(domain.ordered(sites)[0])
            count = len(current.sites)
            in_use = np.bincount(current.assignment[current.served()] + 1, None, count + 1)[1:] > 0
            if not in_use.all() or count < p:
                refilled = pool.farthest_first(pool.evaluate(current.sites[in_use]), p)
                current = pool.evaluate(domain.ordered(refilled.sites)[0])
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
        warn_caller(INTERRUPTED_LATE, ConvergenceWarning)
    return pool.canonical(best, p), ending


def cover_of(
    problem: Problem,
    pool: Pool,
    final: Allocation,
    bound: float,
    support: Array,
    status: Status,
    tol: float,
    max_cost: float | None = None,
    least_sites: int | None = None,
) -> CoverBase:
    places, candidates, existing = (
        pool.domain.places(final.sites),
        problem.candidates,
        problem.existing,
    )
    assignment, costs = pool.reported(final, existing and existing.places)
    rules = problem.rules
    people = np.ones(pool.m) if rules.people is None and rules.constrain else rules.people
    return problem.space.cover(
        places.astype(np.float64, copy=False) if places.ndim == 2 else places,
        None if candidates is None else candidates.numbers[final.sites],
        existing and existing.places,
        assignment,
        costs,
        final.value,
        min(bound, final.value),
        np.sort(support),
        status,
        pool.monitor.rounds,
        tol,
        max_cost,
        least_sites,
        problem.cover_labels(final.sites),
        people,
        rules.backup,
    )


def sites_in(cover: CoverBase, problem: Problem) -> Array:
    if problem.candidates is None:
        return cover._places[: cover.p]
    return np.searchsorted(problem.candidates.numbers, np.asarray(cover.chosen))


def _one_site(problem: Problem, controls: Controls) -> CoverBase:
    demand, space = problem.demand, problem.space
    one = space.solve(demand, ANYWHERE, controls._replace(tol=min(controls.tol, ONE_FACILITY_TOL)))
    costs, assignment = space.costs(demand, one._sites), np.zeros(demand.m, np.intp)
    return space.cover(
        *(one._sites, None, None, assignment, costs, one.value, one.lower_bound, one.support),
        *(one.status, one.iterations, controls.tol, None, None, problem.cover_labels(one._sites)),
    )
