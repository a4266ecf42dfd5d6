"""One question about a few rows: can p sites serve them within a level?"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._cover import highs
from minimaxloc._domains import families
from minimaxloc._domains.sites import Anywhere, Columns
from minimaxloc._domains.work import Clock
from minimaxloc._kernels.cover import _branch, _centres, _clients, _dominance, _family, _swaps
from minimaxloc._model import Array, Floats, Indices

# The share by which the LP's prices must prove their case: far above the rounding of their sums.
PRICE_MARGIN = 1e-9
MOST_REDUCTIONS = 4
MOST_BRANCH_CELLS = 1 << 25  # Rows times sites, at 12 bytes each.
# The swaps' work for each node of the MIP, as a share of the LP's: about what the node takes.
WORK_PER_NODE = 0.2
ENDLESS = 1 << 62  # Work: over a century.


class Found(NamedTuple):
    sites: Array


class Refuted(NamedTuple):
    rows: Indices  # These alone need
    least: float  # so many sites.


Verdict = Found | Refuted | None


class Question(NamedTuple):
    rows: Indices  # No existing site serves them.
    level: float
    p: int
    outliers: int


class Trial(Protocol):
    """Three ways to an answer, from the cheapest. Each may fail to give one."""

    question: Question
    size: float  # The work of a short hunt.
    hunted: float = 0.0
    relaxed: float = 0.0  # The work of `relax`, once it has run.
    needed: Refuted | None = None  # The most sites that it has shown to be needed.

    def hunt(self, work: float) -> Verdict: ...

    def relax(self) -> Verdict: ...

    def decide(self) -> Verdict:
        """However long it takes."""


class Intervals(Trial):
    """On a line each row is served from an interval, and taking them from the left is exact."""

    def __init__(self, question: Question, kind: Anywhere) -> None:
        self.question, self._kind, self.size = question, kind, 1.0

    @staticmethod
    def fits(question: Question, kind: Anywhere) -> bool:
        return kind.none.shape[1] == 1 and question.outliers == 0

    def hunt(self, work: float) -> Verdict:
        rows, level, p, _ = self.question
        middles, reach = (
            self._kind.arrays[0][rows, 0],
            _clients.reaches(self._kind.arrays, rows, level),
        )
        if len(rows) and reach.min() < 0:
            return Refuted(rows[reach.argmin(), None], math.inf)
        with np.errstate(over="ignore"):
            order = (middles + reach).argsort(kind="stable")
            lefts, rights = (middles - reach)[order], (middles + reach)[order]
        # Rounding keeps the order of ends, so intervals that meet are never parted.
        following = np.maximum.accumulate(lefts).searchsorted(rights, "right")
        firsts = [0]
        while firsts[-1] < len(rows):  # Each lies after the last.
            firsts.append(following[firsts[-1]])
        self.needed = Refuted(rows[order[firsts[:-1]]], len(firsts) - 1)
        if self.needed.least > p:
            return self.needed
        return Found(self._kind.centres(rows, (np.array(firsts, np.intp), order.astype(np.intc))))

    def relax(self) -> Verdict:
        return self.hunt(0)

    def decide(self) -> Verdict:
        return self.hunt(0)


class Branching(Trial):
    """For sites anywhere, when their sets cannot be listed or are not exact enough."""

    def __init__(self, question: Question, kind: Anywhere, clock: Clock) -> None:
        self.question, self._kind, self._clock = question, kind, clock
        self.size = 2e6

    @staticmethod
    def fits(question: Question) -> bool:
        return len(question.rows) * min(question.p, len(question.rows)) <= MOST_BRANCH_CELLS

    def hunt(self, work: float) -> Verdict:
        rows, level, p, outliers = self.question
        decided, owners, spent = _branch.split(
            self._kind.arrays, rows, level, p, outliers, int(work), self._clock.check
        )
        self._clock.work += spent
        self.hunted += spent
        if owners is None:
            return Refuted(rows, p + 1) if decided else None
        return Found(
            self._kind.centres(rows, _centres.grouped(owners, int(owners.max(initial=-1)) + 1))
        )

    def relax(self) -> Verdict:
        """It has no cheaper proof, so it is given as much work again."""
        self.relaxed = max(self.hunted, self.size)
        return self.hunt(4 * self.relaxed)

    def decide(self) -> Verdict:
        return self.hunt(ENDLESS)


class SetCover(Trial):
    """Choose p columns, which are sets of rows, to cover all rows but the outliers.

    `weights` has an entry for every row of the problem, and carries what the swaps learn from one
    trial to the next. `owners_of(rows)` says how the last sites shared them.
    """

    def __init__(
        self,
        question: Question,
        columns: Columns,
        weights: Indices,
        owners_of: Callable[[Indices], Indices],
        clock: Clock,
    ) -> None:
        self.question, self._place, self._clock = question, columns.place, clock
        self._weights, self._owners_of = weights, owners_of
        self._swaps: _swaps.Swaps | None = None
        self._prices: Floats | None = None
        self._rows, self._columns = question.rows, columns.sets
        self._numbers = np.arange(families.count(columns.sets))  # Of the columns that are left.
        self._by_row = _family.transposed(self._columns, self._numbers, len(self._rows))
        bare = families.sizes(self._by_row) == 0
        self._bare = self._rows[bare]  # No site serves them, so they are outliers.
        self._spare = question.outliers - len(self._bare)
        if self._spare >= 0:
            self._reduce(np.flatnonzero(~bare))
        self.size = 20_000 + 10 * len(self._columns[1])

    def hunt(self, work: float) -> Verdict:
        if self._swaps is None:
            if (verdict := self._at_a_glance()) is not None:
                return verdict
            self._swaps = self._start_swaps()
        self._clock.work += self._swap(work, self._clock.check)
        return self._swapped()

    def relax(self) -> Verdict:
        """A cover's columns collect the price of each row that they cover, at least once."""
        prices, self.relaxed = highs.relax(self._columns, len(self._rows), self._spare, self._clock)
        self._clock.work += self.relaxed
        self._prices = prices = np.where(prices > 0, np.minimum(prices, 1), 0)
        loads, due = self._loads(prices)
        least = int(np.searchsorted(np.sort(loads)[::-1].cumsum(), due)) + (due > 0)
        self.needed = self._refuted(prices > 0, least)
        return self.needed if least > self.question.p else None

    def decide(self) -> Verdict:
        """Follows `hunt` and `relax`."""
        assert self._prices is not None
        p, hunted = self.question.p, self.hunted
        loads, due = self._loads(self._prices)
        useful = np.flatnonzero(loads + np.sort(loads)[::-1][: p - 1].sum() >= due)

        def meanwhile(nodes: int, is_cancelled: Callable[[], bool]) -> bool:
            owed = hunted + nodes * WORK_PER_NODE * self.relaxed - self.hunted
            return owed > 0 and self._swap(owed, is_cancelled) < owed

        columns = _family.selected(self._columns, useful, len(self._rows))
        decided, cover = highs.decide(
            columns, len(self._rows), self._spare, p, self._clock, meanwhile
        )
        self._clock.work += 2 * (self.hunted - hunted) + 10 * self.relaxed
        if cover is not None and len(cover) <= p:
            return Found(self._place(self._numbers[useful[cover]]))
        return self._swapped() or (
            self._refuted(slice(None), p + 1) if decided and cover is None else None
        )

    def _reduce(self, kept: Indices) -> None:
        """Drop each row that is covered whenever another is, and the columns that then lose out."""
        for _ in range(MOST_REDUCTIONS):
            before, count = len(self._rows), len(self._numbers)
            if self._spare == 0:
                order = kept[families.sizes(self._by_row)[kept].argsort(kind="stable")]
                kept = _dominance.minimal(self._by_row, order, count, self._clock.check)
            if len(kept) == before:
                return
            columns = _family.transposed(self._by_row, kept, count)
            best = families.maximal(columns, len(kept), self._clock)
            self._rows, self._numbers = self._rows[kept], self._numbers[best]
            self._columns = _family.selected(columns, best, len(kept))
            self._by_row = _family.transposed(columns, best, len(kept))
            self._clock.work += 20 * len(columns[1])
            if len(best) > 0.9 * count:
                return
            kept = np.arange(len(kept))

    def _at_a_glance(self) -> Verdict:
        """Rows of which no two share a column need a site each, and p columns hold only so many."""
        p, count = self.question.p, len(self._numbers)
        if self._spare < 0:
            return Refuted(self._bare[: self.question.outliers + 1], math.inf)
        if len(self._rows) <= self._spare:
            return Found(self._place(self._numbers[:0]))
        order = families.sizes(self._by_row).argsort(kind="stable")
        apart = _family.disjoint(self._by_row, order, count)
        self.needed = self._refuted(apart, len(apart) - self._spare)
        if self.needed.least > p:
            return self.needed
        most = np.sort(families.sizes(self._columns))[::-1][:p].sum()
        return self._refuted(slice(None), p + 1) if most + self._spare < len(self._rows) else None

    def _start_swaps(self) -> _swaps.Swaps:
        p, owners = min(self.question.p, len(self._rows)), self._owners_of(self._rows)
        groups = _centres.grouped(owners, int(owners.max()) + 1)
        if families.count(groups) > p:
            largest = (-families.sizes(groups)).argsort(kind="stable")[:p]
            groups = _family.selected(groups, largest, len(owners))
        weights, seed = self._weights[self._rows], int(self._clock.work) % 2**32
        return _swaps.Swaps(self._columns, self._by_row, p, self._spare, groups, weights, seed)

    def _swap(self, work: float, should_stop: Callable[[], object]) -> int:
        assert self._swaps is not None
        spent = self._swaps.run(math.ceil(work), should_stop)
        self.hunted += spent
        return spent

    def _swapped(self) -> Found | None:
        assert self._swaps is not None
        if (cover := self._swaps.cover()) is None:
            return None
        self._weights[self._rows] = np.minimum(self._swaps.weights(), 1 << 20)
        return Found(self._place(self._numbers[cover]))

    def _loads(self, prices: Floats) -> tuple[Floats, float]:
        """What each column collects, and what a cover must."""
        starts, items = self._columns
        due = np.sort(prices)[: len(prices) - self._spare].sum() * (1 - PRICE_MARGIN)
        return np.add.reduceat(prices[items], starts[:-1]), float(due)

    def _refuted(self, which: Array | slice, least: int) -> Refuted:
        return Refuted(np.concatenate([self._rows[which], self._bare]), least)
