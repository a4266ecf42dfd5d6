"""The search: ask about a few rows, polish each answer on many, and add the rows that it fails."""

import math

import numpy as np

from minimaxloc._cover.feasibility import (
    Branching,
    Found,
    Intervals,
    Question,
    Refuted,
    SetCover,
    Trial,
    Verdict,
)
from minimaxloc._cover.objectives import Goal
from minimaxloc._cover.pool import Plan, costliest
from minimaxloc._domains.sites import Anywhere
from minimaxloc._model import Indices

# Bisection ends when its interval is this share of the mark.
PLAN_RESOLUTION, ROUGH_BOUND_RESOLUTION, BOUND_RESOLUTION = 0.02, 0.03, 0.004
REFINEMENT = 0.7  # Of the first, each time that a plan just under the best is found.
ROW_GROWTH = 0.04  # A round may add this share of the working rows, or one for each site.
MANY_SITES = 200  # With so many a round is slow, so a rough bound comes first,
MOST_HALVINGS = 8  # from so many marks at most.
STALE_GROWTH = 1.05  # Of the working rows, after which an LP that failed may succeed.
BOUND_SHARE = 0.25  # Of the work, for LPs,
FREE_BOUND_WORK = 2e8  # once they have had this much.
HUNT_BEFORE_MIP = 10  # The swaps' work, in LPs: about what a MIP takes to get going.
TINY_LP_WORK = 4e6  # The MIP of such an LP is quicker than more swaps and bounds would be.
MOST_ROUNDS = 1 << 40  # Each raises the bound, lowers the value, adds rows or doubles its work.


class Search:
    """A bound for the working rows is a bound for all."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.pool = goal, goal.pool
        self.kind, self.clock = goal.pool.kind, goal.pool.clock
        self.is_too_large = False
        self._working = np.empty(0, np.intp)
        self._is_working = np.zeros(self.pool.m, np.bool_)
        self._weights = np.ones(self.pool.m, np.intp)
        self._last_sites = goal.best.sites
        self._relaxed = 0.0  # The work of all LPs.
        self._patience = 0.0  # The work of a hunt that is worth its while.
        self._unfound = -math.inf  # A short hunt found no plan with this mark,
        self._unrefuted = math.inf, 0  # and the LP on so many rows did not refute this one.
        self._branched: float | None = None  # A mark at which rounding misled the set cover.

    def run(self, prove: bool = True) -> None:
        """Until the goal is met, unless the search stalls or is stopped."""
        goal, top = self.goal, None
        if goal.is_met():
            return
        self._work_on(np.unique(np.concatenate([self._working, *(self.pool.far_apart or [])])))
        self.pool.far_apart, resolution = None, PLAN_RESOLUTION
        if len(goal.best.sites) > MANY_SITES:
            self._bound_at_a_glance()
        self._learn(goal.offer(goal.best.sites), -math.inf)
        for _ in range(MOST_ROUNDS):
            if goal.is_met():
                return
            self.clock.start_round()
            low = max(goal.bound.mark, self._unfound)
            if (mark := goal.between(low, goal.mark(), resolution)) is not None:
                self._bisect(mark)
                continue
            mark = goal.next_best()
            if top is None or top.question[1:3] != goal.terms(mark):
                top = self._trial(mark)
            if top is None or not prove:
                return
            verdict, was_last_resort = self._press(top)
            if verdict is not None:
                top = None
                if not self._heed(mark, verdict):
                    return
                resolution *= REFINEMENT if goal.mark() <= mark else 1
            elif was_last_resort:
                return

    def _bound_at_a_glance(self) -> None:
        """From low marks, whose trials are small, up to the first that stands."""
        goal, marks = self.goal, [self.goal.mark()]
        self._learn(goal.best, -math.inf)
        for _ in range(MOST_HALVINGS):
            if (mark := goal.between(goal.bound.mark, marks[0], PLAN_RESOLUTION)) is not None:
                marks.insert(0, mark)
        for mark in marks[:-1]:
            if mark >= goal.bound.mark:
                trial = self._trial(mark)
                if trial is None or not isinstance(verdict := self._hunt(trial, 0), Refuted):
                    return
                goal.refute(mark, verdict)

    def _bisect(self, mark: float) -> None:
        """One step, with the cheap means only."""
        trial = self._trial(mark)
        verdict = None if trial is None else self._hunt(trial, 1)
        if verdict is None and trial is not None and self._can_relax():
            verdict = self._relax(trial)
        if verdict is None or not self._heed(mark, verdict):
            self._unfound = mark

    def _press(self, top: Trial) -> tuple[Verdict, bool]:
        """One step on the question that decides all, and whether it was the last resort.

        Between steps the bound gets its share of the work.
        """
        is_tiny = 0 < top.relaxed < TINY_LP_WORK
        if top.hunted and self._can_relax() and not is_tiny:
            is_urgent = self._relaxed > FREE_BOUND_WORK
            if top.relaxed or is_urgent:
                resolution = BOUND_RESOLUTION if top.relaxed else ROUGH_BOUND_RESOLUTION
                if (mark := self._mark_to_refute(resolution)) is not None:
                    self._raise_bound(mark)
                    return None, False
            if not top.relaxed:
                return self._relax(top), False
        if top.relaxed and top.hunted >= (1 if is_tiny else HUNT_BEFORE_MIP) * top.relaxed:
            return top.decide(), True
        return self._hunt(top, 4), False

    def _mark_to_refute(self, resolution: float) -> float | None:
        mark, rows = self._unrefuted
        high = min(
            mark if len(self._working) <= STALE_GROWTH * rows else math.inf, self.goal.mark()
        )
        return self.goal.between(self.goal.bound.mark, high, resolution)

    def _raise_bound(self, mark: float) -> None:
        before = self.clock.work
        trial = self._trial(mark)
        verdict = None if trial is None else self._hunt(trial, 0)
        self._relaxed += self.clock.work - before
        if verdict is None and trial is not None:
            verdict = self._relax(trial)
        if verdict is None or not self._heed(mark, verdict):
            self._unrefuted = mark, len(self._working)

    def _can_relax(self) -> bool:
        return self._relaxed <= FREE_BOUND_WORK + BOUND_SHARE * self.clock.work

    def _relax(self, trial: Trial) -> Verdict:
        verdict = trial.relax()
        self._relaxed += trial.relaxed
        return self._noted(trial, verdict)

    def _hunt(self, trial: Trial, zeal: float) -> Verdict:
        verdict = trial.hunt(max(trial.size, zeal * max(trial.size, self._patience), trial.hunted))
        if isinstance(verdict, Found):
            self._patience = max(0.8 * self._patience, trial.hunted)
        return self._noted(trial, verdict)

    def _noted(self, trial: Trial, verdict: Verdict) -> Verdict:
        if trial.needed is not None and not isinstance(verdict, Refuted):
            self.goal.note(trial.needed)
        return verdict

    def _trial(self, mark: float) -> Trial | None:
        level, p = self.goal.terms(mark)
        kind, rows = self.kind, self._unserved(self._working, level)
        question = Question(rows, level, p, self.pool.outliers)
        self.clock.work += 100_000
        if isinstance(kind, Anywhere) and Intervals.fits(question, kind) and mark != self._branched:
            return Intervals(question._replace(rows=self._unserved(self.pool.rows, level)), kind)
        columns = None if mark == self._branched else kind.columns(rows, level)
        if columns is not None:
            return SetCover(question, columns, self._weights, self._owners_of, self.clock)
        if isinstance(kind, Anywhere) and Branching.fits(question):
            return Branching(question, kind, self.clock)
        self.is_too_large = True
        return None

    def _unserved(self, rows: Indices, level: float) -> Indices:
        """By the existing sites."""
        kind = self.kind
        return rows[kind.nearest(rows, kind.places(kind.none))[0] > level]

    def _owners_of(self, rows: Indices) -> Indices:
        return self.kind.nearest(rows, self.kind.places(self._last_sites))[1]

    def _heed(self, mark: float, verdict: Verdict) -> bool:
        """Take in an answer. False if it brings the search no further."""
        assert verdict is not None
        if not isinstance(verdict, Found):
            bound = self.goal.bound.mark
            self.goal.refute(mark, verdict)
            return self.goal.bound.mark > bound
        level, before = self.goal.terms(mark)[0], self.goal.mark()
        # Polishing can hide why the sites fail, for many rounds. Slow ones cannot be spared.
        has_learnt = self.kind.is_slow and self._learn(self.pool.price(verdict.sites), level)
        has_learnt |= self._learn(self.goal.offer(verdict.sites), level)
        if has_learnt or self.goal.mark() < before:
            return True
        # The pool can hide it too.
        if self._learn(self.pool.confirm(self.pool.price(verdict.sites)), level):
            return True
        is_new, self._branched = self._branched != mark, mark
        return is_new and isinstance(self.kind, Anywhere)

    def _learn(self, plan: Plan, level: float) -> bool:
        """Work on the costliest rows that the plan leaves above the level. False if none is new."""
        self._last_sites = plan.sites
        if plan.value <= level:
            return False
        failed = np.flatnonzero((plan.costs > level) & ~self._is_working[plan.rows])
        beyond = plan.costs[failed] > plan.value
        each = 1 + int(ROW_GROWTH * len(self._working) / (len(plan.sites) + 1))
        rows = plan.rows[np.concatenate([failed[beyond], costliest(plan, failed[~beyond], each)])]
        self._work_on(rows)
        return len(rows) > 0

    def _work_on(self, rows: Indices) -> None:
        self.pool.admit(rows)
        self._working = np.concatenate([self._working, rows])
        self._is_working[rows] = True
