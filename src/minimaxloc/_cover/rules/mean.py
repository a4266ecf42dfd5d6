"""The second aim: a low mean cost per person, among the plans that keep to a level.

Plans are compared by the sum over all people, in which those left out count at the level. So no
plan gains by serving fewer.
"""

import math

import numpy as np

from minimaxloc._cover import highs
from minimaxloc._cover.pool import Allocation
from minimaxloc._cover.rules.local import LocalSearch, Plan
from minimaxloc._cover.rules.medians import toward_medians
from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._cover.rules.program import RuledProgram
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._domains.rows import cost_of
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._spaces.space import Space

PRICES = 3, 0.3, 20  # For each run, the penalty of an unserved row over its mean ceiling.
NEW_ROWS = 16  # For each site, of those that a plan for a sample leaves beyond the level.
OBJECTIVE_RANGE = 1e6
TINY_GAP = 1e-8  # For a program so small that its proof costs nothing.


class MeanCost:
    """`best` is valid at all times, so the search may be stopped anywhere."""

    def __init__(
        self, pool: RuledPool, space: Space, start: Allocation, p: int, level: float
    ) -> None:
        self._pool, self._space, self._p, self.best = pool, space, p, start
        self._level = pool.domain.top_level = max(level, start.value)
        self._people = pool.quota.people / pool.quota.people.max()
        self._kept = np.arange(0)  # Rows that are listed only so that they stay served.

    def run(self) -> None:
        pool = self._pool
        is_free = pool.domain.count == math.inf
        limit = pool.monitor.work.spent + pool.parameters.mean_budget
        while pool.monitor.work.spent < limit:  # Each round spends some.
            before = self._total(self.best)
            pool.monitor.work.spent += pool.parameters.mean_budget / 20
            is_final = self._swap()
            if is_free:
                for sites in toward_medians(pool, self._space, self.best, self._level):
                    self._offer(pool.evaluate(sites, pool.all_rows))
            gain = before - self._total(self.best)
            if is_final and not (is_free and gain > pool.parameters.mean_gap * abs(before)):
                return

    def _total(self, allocation: Allocation) -> float:
        return float((self._people * np.minimum(allocation.costs, self._level)).sum())

    def _offer(self, allocation: Allocation) -> bool:
        """Return whether it keeps to the level."""
        if is_kept := self._pool.keeps_to(allocation, self._level):
            self.best = min(self.best, allocation, key=self._total)
        return is_kept

    def _swap(self) -> bool:
        """Return False if its rows were a sample, and more have been listed for another try."""
        pool, parameters = self._pool, self._pool.parameters
        rows, people = self._rows()
        sites, quota, meter = self._sites(rows), pool.quota, pool.monitor.work
        if (table := pool.listed(rows, sites, self._level)) is None or len(table.ids) == 0:
            return True
        assert table.costs is not None
        least = cost_of(pool.domain.arrays.terms[rows], 0.0).clip(None, self._level)
        ceilings, own = people * (self._level - least), table.columns[1]
        if not 0 < (top := float(ceilings.max())) < math.inf:
            return True
        weighed = table._replace(costs=(people / top)[own] * (table.costs - least[own]))
        ceilings, limits = ceilings / top, (self._p, quota.slack)
        work = min(parameters.mean_work * table.entries + 1e5, parameters.max_mean_work)
        for price in np.multiply(PRICES, ceilings.mean()):
            start = pool.plan_in(table, _positions(self.best.sites, sites), self.best)
            search = LocalSearch(
                weighed, quota, limits, start, meter, ceilings=ceilings, price=price
            )
            meter.spent += search.run(work, meter.poll)
            plan = search.best()
            found = pool.allocation_of(sites[plan.columns], table, plan)
            if not self._offer(found) and len(rows) < pool.m and not pool.needs_all_rows:
                violated = np.flatnonzero(found.costs > self._level)
                more = found.costliest(violated, NEW_ROWS), violated[:: 1 + len(violated) // 200]
                self._kept = np.concatenate([self._kept, *more])
                return False
        most = parameters.max_mean_pairs if table.capacities is None else parameters.tiny_pairs
        is_whole = len(rows) == np.count_nonzero(quota.counts)
        if is_whole and quota.need == 1 and table.entries <= most:
            total = self._total(self.best) - float((people * least).sum())
            if exact := self._solve(weighed, ceilings, total / top):
                self._offer(pool.allocation_of(sites[exact.columns], table, exact))
        return True

    def _solve(self, table: Table, ceilings: Floats, total: float) -> Plan | None:
        """A plan from HiGHS, if one is clearly under that total."""
        pool, parameters = self._pool, self._pool.parameters
        assert table.costs is not None
        if total <= 0:
            return None
        program, scale = RuledProgram(table, pool.quota, has_pairs=True), OBJECTIVE_RANGE / total
        program.keep_limits()
        program.at_most(program.opened, self._p)
        program.limit_sum(program.left_out, table.counts, pool.quota.slack)
        program.objective[program.left_out] = np.minimum(scale * ceilings, 2 * OBJECTIVE_RANGE)
        program.objective[program.sent] = np.minimum(scale * table.costs, 2 * OBJECTIVE_RANGE)
        program.is_whole[program.sent] = table.capacities is not None
        gap = TINY_GAP if table.entries <= parameters.tiny_pairs else parameters.mean_gap
        values = highs.improve(
            program, OBJECTIVE_RANGE * (1 - gap), gap, parameters.mean_nodes, pool.monitor
        )
        plan = None if values is None else program.plan(values)
        return None if plan is None or program.cut_off(plan, pool.quota.slack) else plan

    def _rows(self) -> tuple[Indices, Floats]:
        """The rows to list, and the people that each stands for."""
        pool, size = self._pool, self._pool.parameters.mean_rows
        if pool.domain.has_costly_rows:
            searches = pool.parameters.mean_search_nodes * self._p / (pool.domain.count + 1)
            size = int(min(max(searches, 200), size))
        size = max(size, pool.parameters.rows_per_site * self._p)
        if pool.needs_all_rows or pool.m <= size:
            rows = pool.by_size()
            return rows, self._people[rows]
        drawn = pool.drawn_rows(size, self._people)
        if len(self._kept) == 0:
            edge = pool.all_rows[self.best.costs >= np.quantile(self.best.costs, 0.8)]
            self._kept = pool.neighbourly(edge)[:: 1 + 2 * len(edge) // size]
        rows = np.union1d(drawn, self._kept)
        return rows, np.bincount(drawn, minlength=pool.m)[rows] * (self._people.sum() / size)

    def _sites(self, rows: Indices) -> Array:
        """Those of the best plan, and as many others as the table has room for."""
        pool, domain, sites = self._pool, self._pool.domain, self.best.sites
        some = rows[:: 1 + len(rows) // 500].copy()
        pairs = pool.pairs(some, sites, self._level, 2**62)
        assert pairs is not None
        size = (len(pairs[1]) + 1) * len(rows) / len(some) / max(len(sites) + len(pool.existing), 1)
        most = pool.parameters.mean_entries / (8 if domain.has_slow_distances else 1) / size
        if self._p == 0 or domain.count <= most:
            return sites if self._p == 0 else np.arange(int(domain.count))
        others = [sites, pool.drawn(int(min(most, pool.parameters.sampled_sites * self._p)), sites)]
        if domain.count == math.inf and pool.m <= pool.parameters.max_mean_swept_rows:
            others.append(domain.best_sites(pool.all_rows)[1])
            if columns := domain.columns(pool.unserved_by_existing(rows, self._level), self._level):
                count = families.count(columns.sets)
                others.append(columns.locate(np.arange(0, count, 1 + count // (2 * len(rows)))))
        return domain.ordered(np.concatenate(others))[0]


def _positions(sites: Array, among: Array) -> Indices:
    if sites.ndim == 1:
        return among.searchsorted(sites)
    return np.array([(among == site).all(axis=1).argmax() for site in sites], np.intp)
