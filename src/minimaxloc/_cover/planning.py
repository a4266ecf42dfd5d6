"""From a problem with people or rules to its cover: the first aim, and then the mean."""

import dataclasses
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from minimaxloc._cover import run
from minimaxloc._cover.monitor import Stopped
from minimaxloc._cover.objectives import Bound, SiteCount
from minimaxloc._cover.parameters import PARAMETERS
from minimaxloc._cover.pool import Allocation, Pool
from minimaxloc._cover.rules import causes
from minimaxloc._cover.rules.mean import MeanCost
from minimaxloc._cover.rules.objectives import RuledCost, RuledCount, Unserved
from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._cover.rules.quota import quota_of
from minimaxloc._model import Controls, ConvergenceWarning, Status, warn_caller
from minimaxloc._model.cover import OUTLIER, RULE_TOL, CoverBase, Outcome
from minimaxloc._model.errors import Unservable
from minimaxloc._problem.problem import Problem, Rules

NO_PLAN = "before it found a plan that meets the rules"


def p_center(
    problem: Problem,
    p: int,
    controls: Controls,
    start: CoverBase | None = None,
    may_fail: bool = False,
) -> Outcome:
    """As `run.p_center`."""
    first = _reserving(problem, controls)
    ask = _least_cost if problem.rules.constrain else run.p_center
    return _with_low_mean(problem, ask(problem, p, first, start, may_fail), p, first, controls)


def fewest_sites(problem: Problem, max_cost: float, controls: Controls) -> Outcome:
    first = _reserving(problem, controls)
    outcome = (_fewest if problem.rules.constrain else run.fewest_sites)(problem, max_cost, first)
    return _with_low_mean(problem, outcome, outcome.covers[0].p, first, controls)


def most_served(problem: Problem, p: int, max_cost: float, controls: Controls) -> Outcome:
    if problem.rules.people is None:
        problem = problem._replace(rules=problem.rules._replace(people=np.ones(problem.demand.m)))
    first = _reserving(problem, controls)
    with _running(problem, p, first, "{:.2%} served, at most {:.2%}", counts_people=True) as pool:
        causes.check_count(pool, problem.rules, p, has_slack=False)
        objective = Unserved(pool, p, max_cost, controls.tol, pool.domain.no_sites)
        ending = run.minimise(objective, None)
        final = pool.canonical(objective.incumbent, p)
        objective.offer(final)
        if final.value == -math.inf:  # Nobody is served.
            final = final._replace(value=min(0.0, max_cost))
        unserved, total = int(objective.value()), pool.quota.total
        slack = unserved and unserved + int((total - unserved) * RULE_TOL)  # As for a `share`.
        pool.quota = pool.quota._replace(slack=min(slack, total - 1))
        bound = pool.least_value(p).value
    cover = _cover(problem, pool, final, Bound(bound, objective.bound.rows), ending.status, first)
    most = max(objective.reported()[1], cover.served)
    cover = dataclasses.replace(cover, max_cost=max_cost, served_bound=most)
    shortfall = f"{ending.cause} with {cover.served:.6g} served, and a bound of {most:.6g}"
    return _with_low_mean(problem, ending.outcome(cover, shortfall), p, first, controls)


def with_enough_sites(problem: Problem, cover: CoverBase, controls: Controls) -> Outcome:
    """A short search for fewer sites that reach the value of a proven cover."""
    is_proven = cover.success and cover.value < math.inf
    if not is_proven or cover.p < 1 + (problem.existing is None) or controls.out_of_time():
        return Outcome([cover])
    enough, is_interrupted = cover.p, True
    quiet = controls._replace(callback=None)
    with suppress(KeyboardInterrupt), run.running(problem, cover.p, quiet, "") as plain:
        plain.monitor.reporter.is_muted = True
        objective: SiteCount
        if problem.rules.constrain:
            pool = _ruled(problem, plain, cover.p)
            objective = RuledCount(pool, cover.value, _allocation(pool, problem, cover))
        else:
            objective = SiteCount(plain, cover.value, problem.existing is not None)
            objective.offer(plain.evaluate(run.sites_in(cover, problem), plain.all_rows))
        is_interrupted = run.minimise(objective, PARAMETERS.enough_work).interrupted
        enough = int(max(objective.value(), objective.bound.value))
    cover = dataclasses.replace(cover, enough_sites=enough if enough < cover.p else None)
    return Outcome([cover], _noted(is_interrupted))


def _least_cost(
    problem: Problem, p: int, controls: Controls, start: CoverBase | None, may_fail: bool
) -> Outcome:
    """The answer without the rules is a start, and unless there is a share, a bound."""
    rules, text = problem.rules, f"{p} sites: value {{:.7g}}, bound {{:.7g}}"
    work = PARAMETERS.unruled_work if rules.share is None else 1
    brief = controls._replace(callback=None, max_work=work)
    (plain,), is_interrupted = run.p_center(problem._replace(rules=Rules()), p, brief, None, True)
    known = Bound(plain.lower_bound, plain.support) if rules.share is None else None
    with _running(problem, p, controls, text) as pool:
        best = pool.evaluate(pool.within_limits(run.sites_in(plain, problem)), pool.all_rows)
        if start is not None:
            best = min(_allocation(pool, problem, start), best, key=lambda own: own.value)
        try:
            causes.check_count(pool, rules, p)
            objective = RuledCost(pool, p, controls.tol, best, known)
            ending = run.INTERRUPTED if is_interrupted else run.minimise(objective, None)
            if objective.bound.value == math.inf:
                raise _no_plan(pool, rules, p, None, may_fail)
            objective.close_gap()
            best, bound = objective.incumbent, objective.bound
        except Unservable:
            if not may_fail:
                raise
            ending, bound = run.Ending(Status.OPTIMAL), Bound(math.inf, pool.all_rows)
        final = pool.canonical(best, p)
    cover = _cover(problem, pool, final, bound, ending.status, controls)
    shortfall = run.cost_shortfall(cover, ending)
    return ending.outcome(
        cover, f"{ending.cause} {NO_PLAN}" if cover.value == math.inf else shortfall
    )


def _fewest(problem: Problem, max_cost: float, controls: Controls) -> Outcome:
    rules = problem.rules
    with _running(problem, 1, controls, "{:.0f} sites, at least {:.0f}") as pool:
        causes.check_count(pool, rules, int(min(pool.domain.count, 2**31)))
        objective, monitor = RuledCount(pool, max_cost), pool.monitor
        ending = run.minimise(objective, None)
        if objective.is_proven() and not objective.has_plan():
            raise _no_plan(pool, rules, None, max_cost, False)
        least, best, rounds = int(objective.bound.value), objective.incumbent, monitor.rounds
        p = int(objective.value()) if objective.has_plan() else max(len(best.sites), least)
        monitor.reporter.is_muted = True
        cost = RuledCost(pool, p, controls.tol, best)
        if rules.share is not None and objective.has_plan():
            pool.serve_within(max_cost)
        elif ending.status is Status.OPTIMAL and not ending.interrupted:
            polished = run.minimise(cost, pool.parameters.final_value_work, prove=False)
            ending = ending._replace(interrupted=polished.interrupted)
        final, monitor.rounds = pool.canonical(cost.incumbent, p), rounds
    bound = Bound(cost.bound.value, objective.bound.rows)
    cover = _cover(problem, pool, final, bound, ending.status, controls)
    cover = dataclasses.replace(cover, max_cost=max_cost, least_sites=least)
    shortfall = run.count_shortfall(cover, ending)
    return ending.outcome(cover, shortfall if objective.has_plan() else f"{ending.cause} {NO_PLAN}")


def _with_low_mean(
    problem: Problem, outcome: Outcome, p: int, first: Controls, controls: Controls
) -> Outcome:
    """`first` has the limits of the search for the first aim."""
    cover = outcome.covers[0]
    if not problem.rules.are_given:
        return outcome
    is_early = time.monotonic() + first.grace < (first.deadline or math.inf)
    is_called_off = outcome.interrupted or (cover.status is Status.LIMIT and is_early)
    if is_called_off or cover.value == math.inf or cover.served == 0 or controls.out_of_time():
        return outcome
    try:
        return _lower_mean(problem, cover, p, controls._replace(callback=None))
    except KeyboardInterrupt:
        return Outcome([cover], _noted(True))


def _lower_mean(problem: Problem, cover: CoverBase, p: int, controls: Controls) -> Outcome:
    is_third, is_interrupted = cover.served_bound is not None, False
    with run.running(problem, p, controls, "") as plain:
        pool, monitor, level = _ruled(problem, plain, p, is_third), plain.monitor, cover.value
        monitor.reporter.is_muted = True
        if cover.max_cost is not None and (is_third or problem.rules.share is not None):
            level = pool.serve_within(cover.max_cost)
        start = _allocation(pool, problem, cover)
        if is_third:
            pool.quota = pool.quota._replace(slack=pool.unserved(start))
        mean = MeanCost(pool, problem.space, start, p, level)
        monitor.bounds = lambda: (level, level)
        try:
            with suppress(Stopped):
                mean.run()
        except KeyboardInterrupt:
            is_interrupted = True
        monitor.bounds = None
        if mean.best is start:
            return Outcome([cover], _noted(is_interrupted))
        final = pool.canonical(mean.best, p)
    bound = Bound(cover.lower_bound, cover.support)
    better = _cover(problem, pool, final, bound, cover.status, controls)
    kept = {name: getattr(cover, name) for name in ("iterations", "max_cost", "least_sites")}
    if cover.served_bound is not None:
        kept["served_bound"] = max(cover.served_bound, better.served)
    return Outcome([dataclasses.replace(better, **kept)], _noted(is_interrupted))


def _reserving(problem: Problem, controls: Controls) -> Controls:
    """For the first aim, which leaves some of the time to the mean."""
    if controls.deadline is None or not problem.rules.are_given:
        return controls
    seconds = max(controls.deadline - time.monotonic(), 0)
    reserve = min(PARAMETERS.mean_share * seconds, PARAMETERS.max_mean_seconds)
    return controls._replace(deadline=controls.deadline - reserve)


@contextmanager
def _running(
    problem: Problem, p: int, controls: Controls, text: str, counts_people: bool = False
) -> Iterator[RuledPool]:
    with run.running(problem, p, controls, text) as plain:
        pool = _ruled(problem, plain, p, counts_people)
        causes.check_sites(pool, problem.rules)
        yield pool


def _ruled(problem: Problem, plain: Pool, p: int, counts_people: bool = False) -> RuledPool:
    existing = None if problem.existing is None else problem.existing.places
    return RuledPool(plain, quota_of(problem, counts_people), existing, p)


def _no_plan(
    pool: RuledPool, rules: Rules, p: int | None, max_cost: float | None, is_unread: bool
) -> Unservable:
    with suppress(Stopped):  # HiGHS heeds the time limit.
        if not is_unread:
            return causes.no_plan(pool, rules, p, max_cost)
    return Unservable("no plan meets the rules")


def _allocation(pool: RuledPool, problem: Problem, cover: CoverBase) -> Allocation:
    sites = run.sites_in(cover, problem)
    if pool.quota.capacities is None:
        return pool.evaluate(sites, pool.all_rows)
    costs = np.where(cover.assignment == OUTLIER, math.inf, cover.costs)
    pool.packed = Allocation(sites, cover.value, pool.all_rows, costs, cover.assignment)
    return pool.packed


def _cover(
    problem: Problem,
    pool: Pool,
    final: Allocation,
    bound: Bound,
    status: Status,
    controls: Controls,
) -> CoverBase:
    return run.cover_of(problem, pool, final, *bound, status, controls.tol)


def _noted(is_interrupted: bool) -> bool:
    if is_interrupted:
        warn_caller(run.INTERRUPTED_LATE, ConvergenceWarning)
    return is_interrupted
