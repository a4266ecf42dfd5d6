"""The three questions under rules: the least cost, the fewest sites, and the most served."""

import math

import numpy as np

from minimaxloc._cover.feasibility import Feasible, Infeasible
from minimaxloc._cover.objectives import Bound, MinimaxCost, Objective, SiteCount
from minimaxloc._cover.pool import Allocation
from minimaxloc._cover.rules.formulation import RuledFormulation
from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._cover.rules.question import Aim
from minimaxloc._domains.rows import SETUP
from minimaxloc._model import Array, Indices

GROWTH = 0.25, 1, 4  # Without a plan yet, levels so many travels over the first bound are tried.


class _Ruled(Objective):
    """A bound of infinity says that no plan meets the rules."""

    pool: RuledPool
    has_counted_picks, has_sparse_stages = True, False
    _formulation: RuledFormulation | None = None

    def formulation(self) -> RuledFormulation:
        if self._formulation is None:
            self._formulation = RuledFormulation(self.pool, self.incumbent.sites, self._aim)
        return self._formulation

    def _aim(self) -> Aim:
        return Aim(self.pool.quota.slack, self.improve)

    def _first_plan(self, level: float, p: int) -> None:
        """One local search, so that a run which is stopped at once has a fair answer."""
        pool = self.pool
        step = 1 if pool.needs_all_rows else 1 + pool.m // pool.parameters.slow_pool_rows
        problem = self.formulation().build(pool.all_rows[::step].copy(), level, p)
        if problem and isinstance(found := problem.local_search(problem.min_work), Feasible):
            self.improve(found.sites)
        self._formulation = self._formulation if self.pool.needs_all_rows else None


class RuledCost(_Ruled, MinimaxCost):
    pool: RuledPool

    def __init__(
        self, pool: RuledPool, p: int, tol: float, start: Allocation, bound: Bound | None = None
    ) -> None:
        super().__init__(pool, p, tol, start)
        self.bound = max(self.bound, bound or self.bound, key=lambda bound: bound.value)
        travel = self.bound.value - float(pool.domain.arrays.terms[:, SETUP].min())
        self._trials = [self.bound.value + growth * travel for growth in GROWTH if travel > 0]

    def first_bound(self) -> Bound:
        return self.pool.least_value(self._p)

    def is_proven(self) -> bool:
        return self.bound.value == math.inf or super().is_proven()

    def midpoint(self, low: float, high: float, share: float) -> float | None:
        if high == math.inf:
            return next((level for level in self._trials if low < level < math.inf), None)
        if (middle := super().midpoint(low, high, share)) is None or not self.pool.needs_all_rows:
            return middle
        return self.formulation().cost_between(low, middle, high)

    def refute(self, threshold: float, proof: Infeasible) -> None:
        self.bound = Bound(self.bound_above(proof.rows, threshold), proof.rows)

    def bound_above(self, rows: Indices, level: float) -> float:
        return self.formulation().next_cost(rows, level)


class RuledCount(_Ruled, SiteCount):
    pool: RuledPool

    def __init__(self, pool: RuledPool, max_cost: float, start: Allocation | None = None) -> None:
        self.pool, domain = pool, pool.domain
        self._level = domain.top_level = pool.level_for(max_cost)
        self._most = int(domain.count if pool.quota.binds_sites else min(domain.count, pool.m))
        self.incumbent = start or pool.evaluate_all(pool.evaluate(domain.no_sites))
        self._has_plan = self._is_feasible(self.incumbent)
        self.bound = Bound(max(pool.quota.need - len(pool.existing), 0), pool.all_rows)
        if not self._has_plan:
            self._first_plan(self._level, self._most)

    def value(self) -> float:
        return (
            max(len(self.incumbent.sites), self.bound.value) if self._has_plan else self._most + 1
        )

    def has_plan(self) -> bool:
        return self._has_plan

    def midpoint(self, low: float, high: float, share: float) -> float | None:
        return super().midpoint(low, high, share) if self._has_plan else None

    def offer(self, allocation: Allocation) -> None:
        if len(allocation.sites) < self.value() and self._is_feasible(allocation):
            self.incumbent, self._has_plan = allocation, True

    def improve(self, sites: Array) -> Allocation:
        pool = self.pool
        allocation = pool.evaluate(sites)
        if self._is_feasible(allocation) or not self._has_plan:
            self.offer(full := pool.evaluate_all(allocation))
            if not self._has_plan and len(sites):
                self.incumbent = full
                self.offer(pool.completed(full, self._level))
            allocation = pool.evaluate(sites)
        return allocation

    def _aim(self) -> Aim:
        return super()._aim()._replace(counts_sites=True)


class Unserved(_Ruled):
    """The demand that p sites leave beyond a cost, in the units of the quota."""

    has_fixed_level = True

    def __init__(self, pool: RuledPool, p: int, max_cost: float, tol: float, start: Array) -> None:
        self.pool, self._p, self._tol = pool, p, tol
        self._level = pool.domain.top_level = pool.serve_within(max_cost)
        self.incumbent, self.bound = pool.evaluate(start), Bound(0, pool.all_rows)
        self._value = pool.unserved(self.incumbent)
        if not self.is_proven():
            self._first_plan(self._level, p)

    def expected_sites(self) -> float:
        return self._p

    def value(self) -> float:
        return self._value

    def reported(self) -> tuple[float, float]:
        total = self.pool.quota.total
        return 1 - self._value / total, 1 - min(self.bound.value, self._value) / total

    def is_proven(self) -> bool:
        return self.bound.value > self.proof_threshold()

    def proof_threshold(self) -> int:
        return self._value - 1 - int(self._tol * (self.pool.quota.total - self._value))

    def midpoint(self, low: float, high: float, share: float) -> None:
        """One relaxation bounds every threshold, and one local search tries them all."""

    def lowered(self, share: float) -> float:
        return self.proof_threshold()

    def offer(self, allocation: Allocation) -> None:
        if (value := self.pool.unserved(allocation)) < self._value:
            self.incumbent, self._value = allocation, value

    def limits(self, threshold: float) -> tuple[float, int]:
        return self._level, self._p

    def improve(self, sites: Array) -> Allocation:
        self.offer(self.pool.evaluate(sites))
        return self.incumbent

    def record(self, proof: Infeasible) -> None:
        if proof.min_unserved > self.bound.value:
            self.bound = Bound(proof.min_unserved, np.asarray(proof.rows))

    def _aim(self) -> Aim:
        return Aim(self.proof_threshold(), self.improve, counts_unserved=True)
