"""What a search minimises: the largest cost of p sites, or the number of sites within a cost.

A threshold is a trial value of the objective. The incumbent and the bound are valid at all times,
so the search may be stopped anywhere.
"""

import bisect
import math
import sys
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._cover.feasibility import Infeasible
from minimaxloc._cover.formulation import Formulation
from minimaxloc._cover.pool import Allocation, Pool
from minimaxloc._domains.rows import SETUP, WEIGHT
from minimaxloc._model import Array, Indices
from minimaxloc._model.errors import Message, Unservable

COST_ROUNDING = 4 * sys.float_info.epsilon  # As a share of the cost.
GRID_ROWS = 16  # For each site, the rows from which a grid is worth trying.


class Bound(NamedTuple):
    value: float
    rows: Indices  # These alone force the bound.


class Objective(Protocol):
    pool: Pool
    incumbent: Allocation  # It is evaluated on all rows.
    bound: Bound
    has_fixed_level: bool = False  # Whether every threshold has the same.
    has_counted_picks: bool = False
    has_sparse_stages: bool = True  # Whether the methods of `stages.py` can take its problem.

    def formulation(self) -> Formulation:
        return Formulation(self.pool, self.incumbent.sites)

    def reported(self) -> tuple[float, float]:
        """The value and the bound, for the callback."""
        return self.value(), min(self.bound.value, self.value())

    def expected_sites(self) -> float:
        """About how many an optimum has."""

    def value(self) -> float:
        """The objective value of the incumbent."""

    def is_proven(self) -> bool:
        """Whether the bound proves the incumbent optimal."""

    def proof_threshold(self) -> float:
        """The threshold whose infeasibility would prove the incumbent optimal."""

    def midpoint(self, low: float, high: float, share: float) -> float | None:
        """A threshold between the two, or None if they are within that share of each other."""

    def scale(self) -> float:
        """The size that shares are of."""
        return self.value()

    def lowered(self, share: float) -> float:
        """A threshold under the incumbent by about that share."""

    def offer(self, allocation: Allocation) -> None:
        """Take sites that were evaluated on all rows, if they are better than the incumbent."""

    def limits(self, threshold: float) -> tuple[float, int]:
        """The level and the number of sites that the threshold allows."""

    def improve(self, sites: Array) -> Allocation:
        """Polish the sites, update the incumbent, and return them evaluated on the pool."""

    def spare_outliers(self) -> None:
        """Try farthest-first again, with no site spent on an outlier."""
        return

    def count_picks(self) -> None:
        """Raise the bound by farthest-first's picks, which lie too far apart to share sites."""
        return

    def refute(self, threshold: float, proof: Infeasible) -> None:
        """Raise the bound, given that the threshold is infeasible."""
        self.record(proof)

    def record(self, proof: Infeasible) -> None:
        """Use a bound on the number of sites, even one that does not refute its threshold."""
        return


class MinimaxCost(Objective):
    def __init__(self, pool: Pool, p: int, tol: float, start: Allocation) -> None:
        self.pool, self._p, self._tol = pool, p, tol
        self._highest_setup = float(pool.domain.arrays[1][:, SETUP].max())
        self._cached_gap: tuple[Allocation | None, float] = None, 0.0
        self.incumbent, pool.domain.top_level = start, start.value
        pool.add(np.array([start.worst()]))
        self.bound = self.first_bound()
        if pool.traversal is not None and len(pool.traversal.picks) >= p and pool.has_few_picks(p):
            self.count_picks()

    def first_bound(self) -> Bound:
        pool, p = self.pool, self._p
        rows, costs = pool.rows, self.incumbent.costs[pool.rows]
        min_costs = np.minimum(pool.least_costs() if p else costs, costs)
        costliest = (-min_costs).argsort(kind="stable")[: pool.outliers + 1]
        if (value := float(min_costs[costliest[-1]])) == math.inf:
            least = pool.domain.best_sites(rows := rows[costliest])[0]
            raise _no_route(int(rows[least.argmin()]), p if least.min() < math.inf else None)
        return Bound(value, rows[costliest])

    def bound_above(self, rows: Indices, level: float) -> float:
        return self.pool.domain.bound_above(rows, level)

    def expected_sites(self) -> float:
        return self._p

    def spare_outliers(self) -> None:
        self.offer(self.pool.without_outliers(self._p))

    def count_picks(self) -> None:
        count, self.has_counted_picks = self._p + self.pool.outliers + 1, True
        walk = self.pool.traversed(count)
        if len(picks := walk.picks[:count]) == count > 1:
            shared = self.pool.domain.shared_cost(picks, walk.lengths[:count])
            if shared == math.inf:
                raise _no_route(int(picks[self.incumbent.costs[picks].argmax()]), self._p)
            if shared > self.bound.value:
                self.bound = Bound(shared, picks)

    def close_gap(self) -> None:
        """Among candidates, a bound that is a rounding error under the value can rise to it."""
        if self.is_proven() and (bound := self.bound.value) < self.value():
            above = self.bound_above(self.bound.rows, math.nextafter(bound, -math.inf))
            self.bound = self.bound._replace(value=max(bound, above))

    def value(self) -> float:
        return self.incumbent.value

    def is_proven(self) -> bool:
        floor = math.ulp(0) if self.pool.domain.has_rounded_sites else 0
        return self.incumbent.value - self.bound.value <= max(self._allowed_gap(), floor)

    def proof_threshold(self) -> float:
        value = self.incumbent.value
        return min(value - self._allowed_gap() / 2, math.nextafter(value, -math.inf))

    def midpoint(self, low: float, high: float, share: float) -> float | None:
        middle = low / 2 + high / 2
        is_wide = high - low > max(share * self.scale(), 2 * self._allowed_gap())
        return middle if is_wide and low < middle < high else None

    def lowered(self, share: float) -> float:
        return min(self.incumbent.value - share * self.scale(), self.proof_threshold())

    def offer(self, allocation: Allocation) -> None:
        if allocation.value < self.incumbent.value:
            self.incumbent, self.pool.domain.top_level = allocation, allocation.value

    def limits(self, threshold: float) -> tuple[float, int]:
        return threshold, self._p

    def improve(self, sites: Array) -> Allocation:
        pool = self.pool
        allocation = pool.polish(pool.farthest_first(pool.evaluate(sites), self._p))
        for _ in range(pool.parameters.max_full_passes):
            if allocation.value >= self.incumbent.value:
                break
            self.offer(full := pool.evaluate_all(allocation))
            if full.value == allocation.value:
                break
            allocation = pool.polish(pool.evaluate(allocation.sites))
        return allocation

    def refute(self, threshold: float, proof: Infeasible) -> None:
        bound = self.bound_above(proof.rows, threshold)
        if bound == math.inf:
            row = proof.rows[self.incumbent.costs[proof.rows].argmax()]
            raise _no_route(int(row), self._p if proof.min_sites < math.inf else None)
        self.bound = Bound(bound, proof.rows)

    def scale(self) -> float:
        """The size that `tol` is relative to. A large set-up never lifts it above the travel."""
        value = self.incumbent.value
        if value == math.inf:
            return 0.0
        travel = value - float(self.pool.domain.arrays[1][self.incumbent.worst(), SETUP])
        return min(travel, max(abs(value), value - self._highest_setup))

    def _allowed_gap(self) -> float:
        if self._cached_gap[0] is not self.incumbent:
            gap = max(self._tol * self.scale(), 4 * rounding(self.pool, self.incumbent))
            self._cached_gap = self.incumbent, gap
        return self._cached_gap[1]


class SiteCount(Objective):
    has_fixed_level = True

    def __init__(self, pool: Pool, max_cost: float, has_existing: bool) -> None:
        self.pool, self._max_cost = pool, max_cost
        self._level = pool.domain.top_level = level = pool.level_for(max_cost)
        first = pool.first_answer(pool.m, level)
        least = 0 if has_existing else 1  # Even a point of no weight uses some site.
        if len(first.sites) < least:
            first = pool.evaluate(pool.any_site(), pool.all_rows)
        self.incumbent = first = pool.farthest_first(first, 2 * pool.m, level)
        if first.value > level:
            raise self._out_of_reach(first)
        self.bound = Bound(least, np.arange(least * (pool.outliers + 1)))
        if pool.has_few_picks(len(first.sites)):
            self.count_picks()
        # A grid beats farthest-first only where points fill the space.
        if not (self.is_proven() or has_existing) and pool.m > GRID_ROWS * len(first.sites):
            self.offer(pool.on_grid(level, len(first.sites)) or first)

    def spare_outliers(self) -> None:
        pool, most = self.pool, int(self.proof_threshold())
        found = pool.farthest_first(pool.without_outliers(most, self._level), most, self._level)
        if len(found.sites) >= self.bound.value:
            self.offer(found)

    def expected_sites(self) -> float:
        """Farthest-first may have far too many."""
        return min(self.value(), 2 * self.bound.value) if self.bound.value > 1 else self.value()

    def count_picks(self) -> None:
        self.has_counted_picks = True
        walk = self.pool.traversed(len(self.incumbent.sites) + self.pool.outliers)
        domain, level = self.pool.domain, self._level
        count = bisect.bisect_left(
            range(2, len(walk.picks) + 1),
            True,
            key=lambda k: domain.shared_cost(walk.picks[:k], walk.lengths[:k]) <= level,
        )
        if count:
            self.record(Infeasible(walk.picks[: count + 1], count + 1 - self.pool.outliers))

    def value(self) -> float:
        return len(self.incumbent.sites)

    def is_proven(self) -> bool:
        return self.bound.value >= self.value()

    def proof_threshold(self) -> float:
        return self.value() - 1

    def midpoint(self, low: float, high: float, share: float) -> float | None:
        return (low + high) // 2 if high - low > max(1, share * high) else None

    def lowered(self, share: float) -> float:
        return self.value() - math.ceil(2 * share * self.value())

    def offer(self, allocation: Allocation) -> None:
        if len(allocation.sites) < self.value() and self._is_feasible(allocation):
            self.incumbent = allocation

    def limits(self, threshold: float) -> tuple[float, int]:
        return self._level, int(threshold)

    def improve(self, sites: Array) -> Allocation:
        pool = self.pool
        allocation = pool.polish(pool.evaluate(sites))
        for _ in range(pool.parameters.max_full_passes):
            if self._is_feasible(allocation):
                candidate = allocation
            elif len(allocation.sites) + 1 < self.value():  # A few more sites may make it feasible.
                candidate = pool.farthest_first(
                    allocation, int(self.proof_threshold()), self._level
                )
            else:
                break
            if not (len(candidate.sites) < self.value() and self._is_feasible(candidate)):
                break
            full = pool.evaluate_all(candidate)
            if self._is_feasible(full):
                self.incumbent = full
                break
            allocation = pool.polish(pool.evaluate(allocation.sites))
        return allocation

    def record(self, proof: Infeasible) -> None:
        if proof.min_sites > self.bound.value:
            self.bound = Bound(proof.min_sites, proof.rows)

    def _is_feasible(self, allocation: Allocation) -> bool:
        excess = allocation.value - self._level
        return excess <= 0 or excess <= rounding(self.pool, allocation)

    def _out_of_reach(self, allocation: Allocation) -> Unservable:
        row, value = int(allocation.rows[allocation.worst()]), allocation.value
        if value == math.inf:
            return _no_route(row, None)
        fault = f"no site can serve {{row}} within {{max_cost}} {self._max_cost:.15g}"
        text = f"{fault}: it costs at least {value!r}; raise {{max_cost}} or {{outliers}}"
        return Unservable(Message(text, row))


def rounding(pool: Pool, allocation: Allocation) -> float:
    """How much of the value may be due to the rounding of the worst row's site."""
    if not pool.domain.has_rounded_sites or allocation.value == math.inf:
        return 0.0
    worst = allocation.worst()
    row = pool.domain.arrays[1][allocation.rows[worst]]
    travel = allocation.value - float(row[SETUP])
    site, floor = allocation.assignment[worst], COST_ROUNDING * max(abs(allocation.value), travel)
    if site < 0:
        return floor + float(row[WEIGHT]) * pool.domain.length_error
    own = (allocation.assignment == site) & allocation.served()
    return floor + pool.domain.rounding(allocation.rows[own], allocation.sites[site])


def _no_route(row: int, p: int | None) -> Unservable:
    text = "{row} has no route to any site; remove it, or raise {outliers}"
    if p is not None:
        text = f"with {{p}} of {p}, some point such as {{row}} has no route to a site; "
        text += "raise {p} or {outliers}"
    return Unservable(Message(text, row))
