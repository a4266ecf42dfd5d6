"""The feasibility problem: can p sites serve some rows, but for the outliers, within a level?"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimaxloc._cover import highs
from minimaxloc._cover.pool import Pool
from minimaxloc._domains import families
from minimaxloc._domains.sites import Columns
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._kernels.cover import _branch, _centres, _clients, _dominance, _family
from minimaxloc._kernels.cover._swaps import SwapSearch
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

# The relative margin by which the LP's duals must prove a bound: far above their sums' rounding.
DUAL_MARGIN = 1e-9


class Feasible(NamedTuple):
    sites: Array


class Infeasible(NamedTuple):
    """A certificate that these rows alone need at least `min_sites` sites."""

    rows: Indices
    min_sites: float
    min_unserved: int = 0  # Under rules, what the p sites that were asked about must leave.


Result = Feasible | Infeasible | None  # None means undecided.
# The last sites, and a weight for every row, which a local search updates when it succeeds.
WarmStart = tuple[Array, Indices]


def local_search_seed(work: WorkMeter) -> int:
    """The work so far, which differs between local searches but is the same in every run."""
    return int(work.spent) % 2**32


def least_sum(prices: Floats, counts: Array, outliers: float) -> float:
    """What the served points pay at the least, if so many points have each price."""
    if outliers == 0:
        return float((prices * counts).sum())
    order = (-prices).argsort(kind="stable")
    served = (counts[order].cumsum() - outliers).clip(0, counts[order])
    return float((prices[order] * served).sum())


class FeasibilityProblem:
    """It has three methods, called in order of cost. No existing site serves any of its rows."""

    min_work = 1.0  # The least work that is worth giving to `local_search`.
    search_work = 0.0  # The work of all calls of `local_search` so far.
    lp_work = 0.0  # The work of `solve_relaxation`, once it has run.
    patience = 0.0  # The least search work before `solve_exactly`.
    count_bound: Infeasible | None = None  # The latest bound on the sites, even if at most p.

    def __init__(self, pool: Pool, rows: Indices, level: float, p: int) -> None:
        self._pool, self._rows, self.level, self.p = pool, rows, level, p
        self._arrays, self._work = pool.domain.arrays, pool.monitor.work
        self._outliers = pool.outliers

    def local_search(self, work: float) -> Result:
        raise NotImplementedError

    def solve_relaxation(self) -> Result:
        """Without a relaxation, the search is simply given more work."""
        self.lp_work = max(self.search_work, self.min_work)
        return self.local_search(4 * self.lp_work)

    def solve_exactly(self) -> Result:
        return self.local_search(math.inf)

    def _at_centres(self, groups: Family) -> Feasible:
        sites, _ = _centres.centres(self._arrays, self._rows, groups, None, self._work.poll)
        return Feasible(sites)


class Intervals(FeasibilityProblem):
    """On a line each row is served from an interval, and the greedy choice is exact."""

    def local_search(self, work: float) -> Result:
        rows, arrays = self._rows, self._arrays
        middles, reach = (
            arrays.points[rows, 0].astype(np.float64),
            _clients.reaches(arrays, rows, self.level),
        )
        if len(rows) and reach.min() < 0:
            return Infeasible(rows[reach.argmin(), None], math.inf)
        with np.errstate(over="ignore"):
            order = (middles + reach).argsort(kind="stable")
            lefts, rights = (middles - reach)[order], (middles + reach)[order]
        # Rounding keeps the order of ends, so intervals that meet are never parted.
        following = np.maximum.accumulate(lefts).searchsorted(rights, "right")
        firsts = [0]
        while firsts[-1] < len(rows):  # Each entry is larger than the last.
            firsts.append(following[firsts[-1]])
        self.count_bound = Infeasible(rows[order[firsts[:-1]]], len(firsts) - 1)
        if self.count_bound.min_sites > self.p:
            return self.count_bound
        return self._at_centres((np.array(firsts, np.intp), order.astype(np.intc)))


class Branching(FeasibilityProblem):
    """Branches on which site serves a row, for when columns are too many or too inexact."""

    min_work = 2e6

    def local_search(self, work: float) -> Result:
        arrays, rows = self._arrays.widened(self._rows), np.arange(len(self._rows))
        is_decided, assignment, spent = _branch.partition(
            arrays, rows, self.level, self.p, self._outliers, work, self._work.poll
        )
        self._work.spent += spent
        self.search_work += spent
        if assignment is None:
            return Infeasible(self._rows, self.p + 1) if is_decided else None
        return self._at_centres(_centres.grouped(assignment, int(assignment.max(initial=-1)) + 1))


class SetCover(FeasibilityProblem):
    """Choose p columns, which are sets of rows, to cover all rows but the outliers."""

    def __init__(
        self, pool: Pool, rows: Indices, level: float, p: int, columns: Columns, start: WarmStart
    ) -> None:
        super().__init__(pool, rows, level, p)
        self._columns, self._locate = columns
        self._start_sites, self._weights = start
        self._swaps: SwapSearch | None = None
        self._duals: Floats | None = None
        self._ids = np.arange(families.count(columns.sets))  # Of the columns that are left.
        self._by_row = _family.transposed(self._columns, self._ids, len(rows))
        is_uncoverable = families.sizes(self._by_row) == 0
        self._uncoverable = rows[is_uncoverable]  # These must be outliers.
        self._outliers -= len(self._uncoverable)  # How many more there may be.
        self._counts = np.ones(len(rows), np.intp)  # How many equal rows each stands for.
        # The rows that those are, and for each the row that stands for it, once some have merged.
        self._merged: tuple[Indices, Indices] | None = None
        if self._outliers >= 0:
            self._reduce(np.flatnonzero(~is_uncoverable))
        self.min_work = 20_000 + 10 * len(self._columns[1])

    def local_search(self, work: float) -> Result:
        if self._swaps is None:
            if (result := self._presolve()) is not None:
                return result
            self._swaps = self._start_swaps()
        self._work.spent += self._swap(work, self._work.poll)
        return self._swap_result()

    def solve_relaxation(self) -> Result:
        """Bound the number of columns by weak duality, which holds for any nonnegative duals."""
        model = highs.Model(self._columns, self._counts, self._outliers)
        self._work.charge(work := highs.lp_work(model))
        duals, self.lp_work = highs.solve_lp(model, self._pool.monitor), work
        self._duals = duals = np.where(duals > 0, np.minimum(duals, 1), 0)
        sums, required = self._dual_sums(duals)
        least = int(np.searchsorted(np.sort(sums)[::-1].cumsum(), required)) + (required > 0)
        self.count_bound = self._certificate(duals > 0, least)
        return self.count_bound if least > self.p else None

    def solve_exactly(self) -> Result:
        """Solve the MIP on the columns that the duals leave, in turns with the local search."""
        assert self._duals is not None
        p, before, share = self.p, self.search_work, self._pool.parameters.swaps_per_node
        sums, required = self._dual_sums(self._duals)
        useful = np.flatnonzero(sums + np.sort(sums)[::-1][: p - 1].sum() >= required)

        self._work.charge(10 * self.lp_work)
        budget = self._pool.monitor.limits.max_work - self._work.spent

        def interleave(nodes: int, is_cancelled: Callable[[], bool]) -> bool:
            owed = before + nodes * share * self.lp_work - self.search_work
            if 2 * (self.search_work - before) > budget:
                return True
            return owed > 0 and self._swap(owed, is_cancelled) < owed

        columns = _family.selected(self._columns, useful, len(self._rows))
        model = highs.Model(columns, self._counts, self._outliers)
        is_decided, cover = highs.solve_mip(model, p, self._pool.monitor, interleave)
        self._work.charge(2 * (self.search_work - before))
        if cover is not None and len(cover) <= p:
            return Feasible(self._locate(self._ids[useful[cover]]))
        proof = self._certificate(slice(None), p + 1) if is_decided and cover is None else None
        return self._swap_result() or proof

    def _reduce(self, kept: Indices) -> None:
        """Drop each row that is covered whenever another is, and then the dominated columns.

        Where there may be outliers every row counts, so equal ones are merged instead.
        """
        if self._outliers:
            firsts = _family.first_equals(self._by_row, len(self._ids))
            self._merged = self._rows[kept], self._rows[firsts[kept]]
            np.add.at(self._counts, firsts[kept], kept != firsts[kept])
            kept = kept[kept == firsts[kept]]
        for _ in range(self._pool.parameters.max_reductions):
            before, count = len(self._rows), len(self._ids)
            if self._outliers == 0:
                order = kept[families.sizes(self._by_row)[kept].argsort(kind="stable")]
                kept = _dominance.minimal(self._by_row, order, count, self._work.poll)
            if len(kept) == before:
                return
            columns = _family.transposed(self._by_row, kept, count)
            best = families.maximal(columns, len(kept), self._work)
            self._rows, self._counts = self._rows[kept], self._counts[kept]
            self._ids = self._ids[best]
            self._columns = _family.selected(columns, best, len(kept))
            self._by_row = _family.transposed(columns, best, len(kept))
            self._work.spent += 20 * len(columns[1])
            if len(best) > self._pool.parameters.reduction_stall * count:
                return
            kept = np.arange(len(kept))

    def _presolve(self) -> Result:
        """Settle trivial cases, and try two bounds: a packing of rows, and the column sizes."""
        p, count = self.p, len(self._ids)
        if self._outliers < 0:
            return Infeasible(self._uncoverable[: self._pool.outliers + 1], math.inf)
        if self._counts.sum() <= self._outliers:
            return Feasible(self._locate(self._ids[:0]))
        order = families.sizes(self._by_row).argsort(kind="stable")
        packing = _family.disjoint(self._by_row, order, count)
        spared = np.sort(self._counts[packing]).cumsum().searchsorted(self._outliers, "right")
        self.count_bound = self._certificate(packing, len(packing) - int(spared))
        if self.count_bound.min_sites > p:
            return self.count_bound
        sizes = np.add.reduceat(self._counts[self._columns[1]], self._columns[0][:-1])
        fits = np.sort(sizes)[::-1][:p].sum() + self._outliers >= self._counts.sum()
        return None if fits else self._certificate(slice(None), p + 1)

    def _start_swaps(self) -> SwapSearch:
        p, domain = min(self.p, len(self._rows)), self._pool.domain
        assignment = domain.nearest(self._rows, domain.places(self._start_sites))[1]
        groups = _centres.grouped(assignment, int(assignment.max()) + 1)
        if families.count(groups) > p:
            largest = (-families.sizes(groups)).argsort(kind="stable")[:p]
            groups = _family.selected(groups, largest, len(assignment))
        weights, seed = (
            np.maximum(self._weights[self._rows], self._counts),
            local_search_seed(self._work),
        )
        return SwapSearch(
            self._columns, self._by_row, self._counts, p, self._outliers, groups, weights, seed
        )

    def _swap(self, work: float, should_stop: Poll) -> int:
        assert self._swaps is not None
        spent = self._swaps.run(math.ceil(work), should_stop)
        self.search_work += spent
        return spent

    def _swap_result(self) -> Feasible | None:
        assert self._swaps is not None
        if not self._swaps.is_cover():
            return None
        self._weights[self._rows] = self._swaps.weights()
        return Feasible(self._locate(self._ids[sorted(self._swaps.chosen())]))

    def _dual_sums(self, duals: Floats) -> tuple[Floats, float]:
        """Each column's sum of duals, and the total that the columns of any cover must reach."""
        starts, items = self._columns
        required = least_sum(duals / self._counts, self._counts, self._outliers)
        return np.add.reduceat(duals[items], starts[:-1]), required * (1 - DUAL_MARGIN)

    def _certificate(self, which: Array | slice, min_sites: int) -> Infeasible:
        rows = self._rows[which]
        if self._merged is not None:
            rows = self._merged[0][np.isin(self._merged[1], rows)]
        return Infeasible(np.concatenate([rows, self._uncoverable]), min_sites)
