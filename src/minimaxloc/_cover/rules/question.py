"""The feasibility problem under rules: can p sites within the limits serve all but the slack?"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimaxloc._cover import highs
from minimaxloc._cover.feasibility import (
    FeasibilityProblem,
    Feasible,
    Infeasible,
    Result,
    local_search_seed,
)
from minimaxloc._cover.prices import Prices
from minimaxloc._cover.rules.cuts import Cut, violated_cuts
from minimaxloc._cover.rules.dual import least_unserved
from minimaxloc._cover.rules.enumeration import best_of_all
from minimaxloc._cover.rules.local import LocalSearch, Plan
from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._cover.rules.program import RuledProgram
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._kernels.cover import _dominance, _family
from minimaxloc._model import Array, Floats, Indices

CUTOFF_MARGIN = 1e-3  # By which HiGHS may pass the scaled slack, so that it prunes no tie.
TIGHT = 0.1  # A cut with less room than this, in sites, goes on to the MIP.


class Listing(NamedTuple):
    table: Table
    locate: Callable[[Indices], Array]  # The sites of columns, by their ids.
    start: Plan
    is_whole: bool  # If not, it has only some of the sites, and so proves nothing.
    bounds: dict[tuple[int, int | None], tuple[float, Floats]]  # From `least_unserved`.


class Aim(NamedTuple):
    """What the objective asks, beyond the level and p."""

    slack: int
    offer: Callable[[Array], object]  # It takes sites that miss, as they may still be the best.
    counts_sites: bool = False  # Whether a plan is no better for serving more.
    counts_unserved: bool = False  # Whether any bound on them is of use.


class RuledCover(FeasibilityProblem):
    def __init__(
        self, pool: RuledPool, rows: Indices, level: float, p: int, listing: Listing, aim: Aim
    ) -> None:
        super().__init__(pool, rows, level, p)
        self._ruled, self._quota, self._aim, self._slack = pool, pool.quota, aim, aim.slack
        self._listing, self._table, self._plan = listing, listing.table, listing.start
        self._search: LocalSearch | None = None
        self._useful = np.arange(self._table.new)  # The columns that the duals leave.
        self._cuts: list[Cut] = []  # Those that the last LP needed.
        self._is_presolved = False
        table, parameters = self._table, pool.parameters
        self._sample = parameters.annealed_rows + parameters.annealed_rows_per_site * p
        self._is_soft = aim.slack > 0 and table.capacities is None
        share = min(self._sample / max(len(table.rows), 1), 1) if self._is_soft else 1
        is_annealed = aim.slack > 0 or table.capacities is not None
        sweeps = parameters.annealing_work if is_annealed else parameters.forcing_work
        self.min_work = min(50_000 + sweeps * share * table.entries, parameters.max_annealing_work)

    def local_search(self, work: float) -> Result:
        if not self._is_presolved and (result := self._presolve()) is not None:
            return result
        self._is_presolved, table, before = True, self._table, self._work.spent
        if self._slack:  # Annealing gains more from fresh starts than from longer runs.
            work = min(max(self.min_work, self.search_work), 4 * self.min_work)
        is_large = len(table.rows) > 2 * self._sample
        if is_thinned := self._is_soft and is_large:
            offset = local_search_seed(self._work) % 997 / 997
            search = self._searching(table.thinned(self._sample, offset))
            self._work.spent += search.run(work, self._work.poll)
            self._plan, self._search = search.best(), None
            work = self._pool.parameters.descent_work * table.entries
        self._search = self._search or self._searching(table)
        self._work.spent += self._search.run(work, self._work.poll, is_thinned)
        self.search_work += self._work.spent - before
        return self._search_result()

    def solve_relaxation(self) -> Result:
        table, before = self._table, self._work.spent
        is_large = len(table.rows) * table.entries > self._pool.parameters.max_lp_size
        if not self._listing.is_whole:
            self._price()
        elif self._is_soft and is_large and self.p:
            slack = None if self._aim.counts_unserved else self._slack
            if (key := (self.p, slack)) not in (known := self._listing.bounds):
                known[key] = least_unserved(table, self._quota, self.p, slack, self._work)
            least, extra = known[key]
            self._useful = np.flatnonzero(least + extra <= self._slack)
            self._note(0, math.ceil(least))
        else:
            self._solve_lp()
        self.lp_work = self._work.spent - before + 1
        left = families.sizes(table.columns)[self._useful].sum()
        self.patience = self._pool.parameters.patience * float(left)
        return self._refutation()

    def solve_exactly(self) -> Result:
        """With capacities, points may at first be split, which is quicker to refute."""
        if not self._listing.is_whole:
            return None
        table = self._table.with_columns(self._useful)
        table = table if table.capacities is not None else table.merged()
        if self._is_soft and (found := best_of_all(table, self._quota, self.p, self._work)):
            if found[0] > self._slack:
                self._note(0, self._slack + 1)
                return self._refutation()
            return Feasible(self._listing.locate(table.ids[found[1]]))
        program = self._program(table, is_relaxed=False)
        program.add_cuts((cut[0][self._useful], *cut[1:]) for cut in self._cuts)
        cutoff = self._slack * program.scale + CUTOFF_MARGIN if self._slack else self.p + 0.5
        is_split = table.capacities is not None
        while True:  # Each pass ends the splitting, or cuts off one of finitely many plans.
            program.is_whole[program.sent] = not is_split
            is_decided, values = self._solve_mip(program, cutoff)
            if values is None:
                if is_decided:
                    self._note(self.p + 1, self._slack + 1)
                return self._search_result() or self._refutation()
            plan = program.plan(values)
            if is_split or not program.cut_off(plan, self._slack):
                old = np.arange(self._table.new, len(self._table.ids))
                numbers = np.concatenate([self._useful, old, [-1]])
                owners = None if plan.owners is None else numbers[plan.owners]
                self._plan = Plan(numbers[plan.columns], owners)
                self._search = self._searching(self._table)
                self._work.spent += self._search.run(self.min_work, self._work.poll)
                if (result := self._search_result()) or not is_split:
                    return result
            is_split = False

    def _searching(self, table: Table) -> LocalSearch:
        limits, is_greedy = (self.p, self._slack), self._aim.counts_sites and self.p >= table.new
        return LocalSearch(table, self._quota, limits, self._plan, self._work, is_greedy=is_greedy)

    def _search_result(self) -> Feasible | None:
        assert self._search is not None
        self._plan = plan = self._search.best()
        is_feasible = self._search.excess() <= self._slack
        if is_feasible or (self._is_soft and not self._aim.counts_sites):
            sites = self._listing.locate(self._table.ids[plan.columns])
            if is_feasible and self._is_soft and not self._listing.is_whole:  # It may be a sample.
                is_beyond = self._ruled.evaluate(sites).costs > self.level
                is_feasible = self._quota.counts[is_beyond].sum() <= self._slack
            if plan.owners is not None:
                self._ruled.allocation_of(sites, self._table, plan)
            if is_feasible:
                return Feasible(sites)
            self._aim.offer(sites)
        return None

    def _presolve(self) -> Result:
        """Count the rows that too few sites serve, and those of which no two share a site."""
        table, need, count = self._table, self._quota.need, len(self._table.ids)
        if len(table.rows) == 0:
            return Feasible(self._listing.locate(table.ids[self._plan.columns[: self.p]]))
        if not self._listing.is_whole:
            return None
        sizes = families.sizes(table.by_row)
        if (hopeless := int(table.counts[sizes < need].sum())) > self._slack:
            self._note(math.inf, hopeless)
        elif self._slack == 0:
            packing = _family.disjoint(table.by_row, sizes.argsort(kind="stable"), count)
            self._note(int((need - table.standing()[packing]).clip(0).sum()), 0)
        return self._refutation()

    def _program(self, table: Table, is_relaxed: bool) -> RuledProgram:
        """It minimises the unserved, or without slack the sites. A relaxed one assigns no rows."""
        needed = None
        if self._slack == 0 and self._quota.need == 1:
            order = families.sizes(table.by_row).argsort(kind="stable")
            needed = _dominance.minimal(table.by_row, order, len(table.ids), self._work.poll)
        table = table._replace(capacities=None) if is_relaxed else table
        program = RuledProgram(table, self._quota, needed=needed, is_proof=not is_relaxed)
        program.keep_limits()
        if self._slack or not is_relaxed:
            program.at_most(program.opened, self.p)
        if self._slack:
            program.objective[program.left_out] = program.scale * table.counts
        else:
            program.objective[program.opened] = 1
        if not is_relaxed:
            program.upper[program.left_out] = table.counts <= self._slack
        elif self._slack == 0:  # So the LP is feasible, whatever the limits, and has duals.
            program.objective[program.left_out] = 4 * (self.p + 1)
        return program

    def _solve_lp(self) -> None:
        table, program = self._table, self._program(self._table, is_relaxed=True)
        most = self._slack * program.scale if self._slack else self.p
        parameters = self._pool.parameters
        budget = 2 * self._work.spent + parameters.free_lp_work * parameters.cut_rounds
        for _ in range(parameters.cut_rounds):
            self._work.charge(program.lp_work())
            values, duals = highs.relax(program, self._pool.monitor)
            least, extra = program.bound(duals)
            self._useful = self._useful[least + extra[self._useful] <= most]
            if self._slack:
                self._note(0, program.least_unserved(least))
            else:
                self._note(math.ceil(least), 0)
            if table.capacities is None or self._refutation():
                return
            opened, left_out = values[program.opened], values[program.left_out]
            self._cuts = [
                cut
                for cut in self._cuts
                if (cut[0] * opened).sum() + (cut[1] * left_out).sum() < cut[2] + TIGHT
            ]
            if not (cuts := violated_cuts(self._ruled, table, opened, left_out)):
                return
            self._cuts += cuts
            program.add_cuts(cuts)
            if self._work.spent + program.lp_work() > budget:
                return

    def _solve_mip(self, program: RuledProgram, cutoff: float) -> tuple[bool, Floats | None]:
        """In turns with the local search, as in `SetCover.solve_exactly`."""
        search, before, parameters = self._search, self.search_work, self._pool.parameters
        assert search is not None
        self._work.charge(10 * self.lp_work)
        budget = self._pool.monitor.limits.max_work - self._work.spent

        def interleave(nodes: int, bound: float, is_cancelled: Callable[[], bool]) -> bool:
            if self._slack and bound < math.inf:
                least = program.least_unserved(bound - CUTOFF_MARGIN)
                self._note(0, min(least, self._slack))
            owed = before + nodes * parameters.swaps_per_node * self.lp_work - self.search_work
            if owed > self.min_work:
                self.search_work += search.run(owed, is_cancelled)
            return search.excess() <= self._slack or 2 * (self.search_work - before) > budget

        found = highs.solve_program(program, cutoff, self._pool.monitor, interleave)
        self._work.spent += 2 * (self.search_work - before)
        return found

    def _price(self) -> None:
        """A bound that needs no list of the sites. It ignores all rules but the share."""
        pool = self._ruled
        proof = Prices(pool, (pool.quota.counts, self._slack)).proof(
            self.level, self.p, self._aim.counts_unserved
        )
        if proof is not None:
            self._note(proof.min_sites, proof.min_unserved)

    def _note(self, sites: float, unserved: int) -> None:
        """So many sites are needed; and p sites leave so much unserved."""
        old = self.count_bound or Infeasible(self._rows, 0)
        unserved = max(unserved, old.min_unserved, (self._slack + 1) * (sites > self.p))
        sites = max(sites, old.min_sites, (self.p + 1) * (unserved > self._slack))
        self.count_bound = Infeasible(self._rows, sites, unserved)

    def _refutation(self) -> Infeasible | None:
        bound = self.count_bound
        return bound if bound is not None and bound.min_sites > self.p else None
