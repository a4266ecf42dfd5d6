"""The questions about nearest sites, for a prepared problem in any space."""

import itertools
import math
import numbers
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from minimaxloc import _cover
from minimaxloc._cover.domains import domain_of, terms_of
from minimaxloc._domains.finders import Found as Found
from minimaxloc._domains.rows import cost_of
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._model import Controls, ConvergenceWarning, Floats, InputError, warn_caller
from minimaxloc._model.controls import OVERTIME_SECONDS
from minimaxloc._model.cover import COVER_TOL, QUESTIONS, CoverBase, Outcome
from minimaxloc._model.errors import Message, refusal
from minimaxloc._model.result import unproven
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.solved import as_solved
from minimaxloc._spaces.space import Space

require_solver = _cover.require_solver
MOST_STEPS = 10_000  # Of a curve. Each keeps a cost and a site for every point.
MOST_IDLE_SITES = 1_000_000  # A p above the points is met with repeated sites, up to so many.
GRACE_SHARE = 0.25  # Of its share of the time, by which one of several searches may overrun.


def covered(space: Space, given: tuple[Any, Any, Any, Any], nearest: Nearest, limits: Any) -> Any:
    """A call from Python: points, weights, setup and radii; and the limits of `cover_controls`."""
    return answered(space.module, lambda own: prepare(space, *given, nearest=own), nearest, limits)


def answered(module: str, read: Callable[[Nearest], Problem], nearest: Nearest, limits: Any) -> Any:
    question = dict(nearest.question)
    for argument, value in question.items():
        if value is None:
            raise refusal(f"{argument} is missing; pass it after the points", "builtins.TypeError")
    require_solver(f"minimaxloc.{module}{QUESTIONS[tuple(question)]}")
    controls = cover_controls(*limits)
    if "ps" in question:  # It may be an iterator, and a hint must be able to print it.
        question["ps"] = _counts(question["ps"])
    problem = warned(read(nearest._replace(question=question)))
    if "ps" in question:
        return _curve(problem, question["ps"], controls)
    if "p" not in question:
        return fewest_sites_of(problem, question["max_cost"], controls).covers[0]
    if "max_cost" in question:
        return most_served_of(problem, question["p"], question["max_cost"], controls).covers[0]
    outcome = p_center_of(problem, question["p"], controls)
    return (
        enough_sites_of(problem, outcome, controls) if problem.rules.are_given else outcome
    ).covers[0]


def _curve(problem: Problem, ps: list[int], controls: Controls) -> list[CoverBase]:
    """In the caller's order."""
    check_count(problem, max(ps))
    ps = [check_count(problem, p) for p in ps]
    ascending = sorted(set(ps))
    cutoff = max(controls.deadline or math.inf, time.monotonic()) + OVERTIME_SECONDS
    found = curve_of(problem, ascending, controls, cutoff).covers
    covers = dict(zip(curve_counts(ascending, found), found, strict=True))
    return [covers[p] for p in ps if p in covers]


def curve_counts(ps: Sequence[int], covers: Sequence[CoverBase]) -> list[int]:
    """The p for which each cover of `curve_of` was found. Under limits it may have fewer sites."""
    return [*ps[: len(covers) - 1], ps[-1]]


def _counts(ps: Any) -> list[int]:
    if not isinstance(ps, Iterable) or getattr(ps, "ndim", 1) == 0:
        ps = range(1, whole_number(ps, "ps") + 1)
    counts = [whole_number(p, "each of ps", 0) for p in itertools.islice(ps, MOST_STEPS + 1)]
    if not 0 < len(counts) <= MOST_STEPS:
        raise InputError(
            f"ps must have from 1 to {MOST_STEPS:,} numbers of sites, as range(1, 6) has"
        )
    return counts


def nearest_costs(cover: CoverBase, space: Space, points: Any, *terms: Any) -> Floats:
    """The cover's sites stand as existing ones among the points, which may be any."""
    weights, setup, radii = terms
    points, sites = as_solved(cover, points, terms)
    problem = warned(prepare(space, points, weights, setup, radii, nearest=Nearest({})))
    n, places = problem.demand.n, sites.places
    if places.ndim == 1 and places.max() >= n:
        raise InputError(f"the cover has a site in column {places.max()}, which points lacks")
    if places.ndim == 2 and places.shape[1] != n:
        raise InputError(f"points has {n} coordinates, but the cover has {places.shape[1]}")
    return existing_costs(problem._replace(existing=sites))


def existing_costs(problem: Problem) -> Floats:
    return cost_of(terms_of(problem.demand), nearest_existing(problem, None)[0])


def nearest_existing(problem: Problem, threads: int | None) -> Found:
    """Each point's distance to its nearest existing site, and which that is."""
    assert problem.existing is not None
    others = problem._replace(candidates=problem.existing, existing=None)
    domain = domain_of(others, WorkMeter(threads=threads))
    return domain.distances(np.arange(problem.demand.m), domain.places(None))


def cover_controls(tol: Any, time_limit: Any, threads: Any, callback: Any = None) -> Controls:
    return check_controls(1, COVER_TOL if tol is None else tol, None, time_limit, threads, callback)


def shared(controls: Controls, parts: int) -> Controls:
    """For the first of so many searches. The time that it does not use is left for the others."""
    if controls.deadline is None:
        return controls
    seconds = max(controls.deadline - (now := time.monotonic()), 0.0) / parts
    grace = min(controls.grace, GRACE_SHARE * seconds)  # Many whole ones would add up.
    return controls._replace(deadline=now + seconds, grace=grace)


def p_center_of(problem: Problem, p: Any, controls: Controls) -> Outcome:
    return _finished(problem, _cover.p_center(problem, check_count(problem, p), controls))


def enough_sites_of(problem: Problem, outcome: Outcome, controls: Controls) -> Outcome:
    """The outcome of `p_center_of`, which now says if fewer sites reach its value."""
    if outcome.interrupted:
        return outcome
    return _cover.with_enough_sites(problem, outcome.covers[0], controls)


def fewest_sites_of(problem: Problem, max_cost: Any, controls: Controls) -> Outcome:
    return _finished(problem, _cover.fewest_sites(problem, _standard(max_cost), controls))


def most_served_of(problem: Problem, p: Any, max_cost: Any, controls: Controls) -> Outcome:
    question = check_count(problem, p), _standard(max_cost)
    return _finished(problem, _cover.most_served(problem, *question, controls))


def _standard(max_cost: Any) -> float:
    is_real = isinstance(max_cost, numbers.Real) and not isinstance(max_cost, bool)
    if not (is_real and math.isfinite(max_cost)):
        raise InputError(f"max_cost must be a finite number, not {max_cost!r}")
    return float(max_cost)


def curve_of(
    problem: Problem,
    ps: Sequence[int],
    controls: Controls,
    cutoff: float,
    last_start: CoverBase | None = None,
) -> Outcome:
    """A cover for each of the ascending `ps`, each started from the one before.

    Once Ctrl-C comes or `cutoff` passes, only the last is still begun. Too few sites for a route
    to every point give a cover of infinite value, unless they are the last.
    """
    covers: list[CoverBase] = []
    is_interrupted = False

    def step(p: int, limits: Controls, start: CoverBase | None) -> bool:
        start = start or (covers[-1] if covers and covers[-1].value < math.inf else None)
        outcome = _cover.p_center(
            problem, check_count(problem, p), limits, start, may_fail=p < ps[-1]
        )
        covers.extend(outcome.covers)
        return outcome.interrupted

    check_count(problem, ps[-1])
    try:
        for done, p in enumerate(ps[:-1]):
            if is_interrupted or time.monotonic() > cutoff:
                break
            is_interrupted = step(p, shared(controls, len(ps) - done), None)
        if is_interrupted:
            raise KeyboardInterrupt
        is_interrupted = step(ps[-1], shared(controls, 1), last_start)
    except KeyboardInterrupt:
        if not (covers or last_start):
            raise
        step(ps[-1], shared(controls._replace(deadline=0.0), 1), last_start)
        is_interrupted = True
    if len(covers) < len(ps):
        lack = f"the run stopped early, and the curve has {len(covers)} of its {len(ps)} steps"
        warn_caller(lack, ConvergenceWarning)
    return _finished(problem, Outcome(covers, is_interrupted))


def check_count(problem: Problem, p: Any) -> int:
    count = whole_number(p, "p", 1 if problem.existing is None else 0)
    if problem.candidates is not None and count > (most := len(problem.candidates.places)):
        if problem.rules.limits:  # It is only an upper limit.
            return most
        fault = f"{{p}} is {count}, but there are only {most} candidate(s) for a new site"
        raise InputError(Message(f"{fault}; use {{p={most}}}, or add candidates"))
    if problem.candidates is None and count > max(m := problem.demand.m, MOST_IDLE_SITES):
        fault = f"{{p}} is {count}, but {m} site(s) already give each point its own"
        raise InputError(Message(f"{fault}; use {{p={m}}}"))
    return count


def _finished(problem: Problem, outcome: Outcome) -> Outcome:
    """A proof holds for the rows, and a shape may cost more than its rows."""
    if problem.shapes is None:
        return outcome
    from minimaxloc._problem.shapes import undecided

    return outcome._replace(
        covers=[
            unproven(c) if undecided(problem, c._places[c.assignment, None]).any() else c
            for c in outcome.covers
        ]
    )
