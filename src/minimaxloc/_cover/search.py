"""The search: ask about a few rows, polish each answer on many, and add the rows that it fails."""

import enum
import math

import numpy as np

from minimaxloc._cover.goals import Goal
from minimaxloc._cover.pool import Plan, costliest
from minimaxloc._cover.sites import Anywhere
from minimaxloc._cover.trials import Branching, Found, Question, SetCover, Trial, Verdict
from minimaxloc._kernels.cover import _clients
from minimaxloc._model import Array, Indices

# Bisection ends when its interval is this share of the mark.
PLAN_RESOLUTION, BOUND_RESOLUTION = 0.02, 0.004
BOUND_SHARE = 0.25  # Of the work, for LPs,
FREE_BOUND_WORK = 2e8  # once they have had this much.
HUNT_BEFORE_MIP = 10  # The swaps' work, in LPs: about what a MIP takes to get going.
MOST_ROUNDS = 1 << 40  # Each raises the bound, lowers the value, adds rows or doubles its work.


class Effort(enum.Enum):
    HUNT = enum.auto()
    RELAX = enum.auto()
    DECIDE = enum.auto()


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
        self._unrefuted = math.inf  # and the LP could not refute this one.
        self._branched: float | None = None  # A mark at which rounding misled the set cover.

    def run(self, prove: bool = True) -> None:
        """Until the goal is met, unless the search stalls or is stopped."""
        goal, top = self.goal, None
        self._learn(goal.offer(goal.best.sites), -math.inf, 2)
        for _ in range(MOST_ROUNDS):
            if goal.is_met():
                return
            self.clock.end_round()
            low = max(goal.bound.mark, self._unfound)
            if (mark := goal.between(low, goal.mark(), PLAN_RESOLUTION)) is not None:
                self._bisect(mark)
                continue
            mark = goal.next_best()
            if top is None or top.question[1:3] != goal.terms(mark):
                top = self._trial(mark)
            if top is None or not prove:
                return
            verdict, effort = self._press(top)
            if verdict is not None:
                top = None
                if not self._heed(mark, verdict):
                    return
            elif effort is Effort.DECIDE:
                return

    def _bisect(self, mark: float) -> None:
        """One step, with the cheap means only."""
        trial = self._trial(mark)
        verdict = None if trial is None else self._hunt(trial, 1)
        if verdict is None and trial is not None and self._can_relax():
            verdict = self._relax(trial, mark)
        if verdict is None or not self._heed(mark, verdict):
            self._unfound = mark

    def _press(self, top: Trial) -> tuple[Verdict, Effort]:
        """One step on the question that decides all. Between steps, the bound gets its share."""
        goal = self.goal
        if top.hunted and self._can_relax():
            if not top.relaxed:
                return self._relax(top, goal.next_best()), Effort.RELAX
            high = min(self._unrefuted, goal.mark())
            if (mark := goal.between(goal.bound.mark, high, BOUND_RESOLUTION)) is not None:
                self._raise_bound(mark)
                return None, Effort.RELAX
        if top.relaxed and top.hunted >= HUNT_BEFORE_MIP * top.relaxed:
            return top.decide(), Effort.DECIDE
        return self._hunt(top, 4), Effort.HUNT

    def _raise_bound(self, mark: float) -> None:
        before = self.clock.work
        trial = self._trial(mark)
        verdict = None if trial is None else self._hunt(trial, 0)
        self._relaxed += self.clock.work - before
        if verdict is None and trial is not None:
            verdict = self._relax(trial, mark)
        if verdict is None or not self._heed(mark, verdict):
            self._unrefuted = mark

    def _can_relax(self) -> bool:
        return self._relaxed <= FREE_BOUND_WORK + BOUND_SHARE * self.clock.work

    def _relax(self, trial: Trial, mark: float) -> Verdict:
        verdict = trial.relax()
        self._relaxed += trial.relaxed
        if verdict is None:
            self._unrefuted = min(self._unrefuted, mark)
        return verdict

    def _hunt(self, trial: Trial, zeal: float) -> Verdict:
        verdict = trial.hunt(max(trial.size, zeal * max(trial.size, self._patience), trial.hunted))
        if isinstance(verdict, Found):
            self._patience = max(0.8 * self._patience, trial.hunted)
        return verdict

    def _trial(self, mark: float) -> Trial | None:
        level, p = self.goal.terms(mark)
        kind, rows = self.kind, self._working
        rows = rows[_clients.nearest(kind.arrays, rows, kind.places(kind.none))[0] > level]
        question = Question(rows, level, p, self.pool.outliers)
        self.clock.work += 100_000
        columns = None if mark == self._branched else kind.columns(rows, level)
        if columns is not None:
            return SetCover(question, columns, self._weights, self._owners_of, self.clock)
        if isinstance(kind, Anywhere) and Branching.fits(question):
            return Branching(question, kind, self.clock)
        self.is_too_large = True
        return None

    def _owners_of(self, rows: Indices) -> Indices:
        return _clients.nearest(self.kind.arrays, rows, self.kind.places(self._last_sites))[1]

    def _heed(self, mark: float, verdict: Verdict) -> bool:
        """Take in an answer. False if it brings the search no further."""
        assert verdict is not None
        if not isinstance(verdict, Found):
            bound = self.goal.bound.mark
            self.goal.refute(mark, verdict)
            return self.goal.bound.mark > bound
        level, before = self.goal.terms(mark)[0], self.goal.mark()
        if self._learn(self.goal.offer(verdict.sites), level, 1) or self.goal.mark() < before:
            return True
        if self._learn_from(verdict.sites, level):
            return True
        is_new, self._branched = self._branched != mark, mark
        return is_new and isinstance(self.kind, Anywhere)

    def _learn_from(self, sites: Array, level: float) -> bool:
        """Polishing hid why the sites fail. They serve the working rows, so it is for another."""
        whole = self.pool.confirm(self.pool.price(sites))
        return self._learn(whole, level, 1)

    def _learn(self, plan: Plan, level: float, each: int) -> bool:
        """Work on the costliest rows that the plan leaves above the level. False if none is new."""
        self._last_sites = plan.sites
        if plan.value <= level:
            return False
        failed = np.flatnonzero((plan.costs > level) & ~self._is_working[plan.rows])
        beyond = plan.costs[failed] > plan.value
        rows = plan.rows[np.concatenate([failed[beyond], costliest(plan, failed[~beyond], each)])]
        self.pool.admit(rows)
        self._working = np.concatenate([self._working, rows])
        self._is_working[rows] = True
        return len(rows) > 0
