"""List the table at a level: all sites that are worth trying, or a sample if those are too many."""

import math
from collections.abc import Callable

import numpy as np

from minimaxloc._cover.formulation import Formulation
from minimaxloc._cover.rules.local import Plan
from minimaxloc._cover.rules.pool import MAX_PAIRS, RuledPool
from minimaxloc._cover.rules.question import Aim, Listing, RuledCover
from minimaxloc._cover.rules.table import Table, plain_table, table_of
from minimaxloc._domains import families
from minimaxloc._domains.sites import Columns, Pairs
from minimaxloc._kernels.cover import _family
from minimaxloc._model import Array, Indices


class RuledFormulation(Formulation):
    def __init__(self, pool: RuledPool, sites: Array, aim: Callable[[], Aim]) -> None:
        super().__init__(pool, sites)
        self._ruled, self._aim = pool, aim
        self._order: Indices | None = None  # Of all rows, where all are working rows.
        self._known: tuple[Indices, float, Pairs] | None = None  # Rows, and their pairs to a level.
        self._last: tuple[float, int, Listing] | None = None  # At a level, for so many rows.

    def build(self, working: Indices, level: float, p: int) -> RuledCover | None:
        pool = self._ruled
        pool.monitor.work.spent += 100_000
        if self._last is None or self._last[:2] != (level, len(working)) or self.is_too_large:
            self._last = None  # Frees its memory first.
            if (listing := self._list(working, level, p)) is None:
                self.is_too_large = True
                return None
            self._last = level, len(working), listing
        listing = self._last[2]
        self.is_too_large = not listing.is_whole
        start = self._start(listing.table, listing.locate, level, p)
        return RuledCover(pool, working, level, p, listing._replace(start=start), self._aim())

    def fall_back_to_branching(self, level: float, p: int) -> bool:
        return False

    def next_cost(self, rows: Indices, level: float) -> float:
        """As `SiteDomain.bound_above`."""
        pool = self._ruled
        if not pool.quota.binds_sites:
            return pool.domain.bound_above(pool.unserved_by_existing(rows, level), level)
        if self._known is None or self._known[1] < level:
            return math.nextafter(level, math.inf)
        costs, beyond = self._known[2][1], math.nextafter(self._known[1], math.inf)
        return float(costs.min(initial=beyond, where=costs > level))

    def _list(self, working: Indices, level: float, p: int) -> Listing | None:
        pool, quota, domain = self._ruled, self._ruled.quota, self._ruled.domain
        rows = working
        if pool.needs_all_rows:
            rows = self._order = pool.by_size() if self._order is None else self._order
        if quota.binds_sites:
            found = self._with_all_sites(rows, level)
        else:
            found = self._with_columns(pool.unserved_by_existing(rows, level), level)
        if not (is_whole := found is not None):
            found = self._with_some_sites(rows, level, p)
        if found is None:
            return None
        table, locate = found
        pool.monitor.work.charge(12 * table.entries)
        if table.capacities is None and len(table.rows):
            kept = np.flatnonzero(table.standing() < quota.need)
            if len(rows) > pool.parameters.annealed_rows:
                kept = (order := table.coherent_order())[np.isin(order, kept)]
            table = table.with_rows(kept).merged()
            if quota.binds_sites and table.new:
                spared = self.last_sites if is_whole else np.arange(0)
                table = table.with_columns(table.undominated(quota.need, spared, domain.work))
        return Listing(table, locate, Plan(np.arange(0)), is_whole)

    def _with_columns(
        self, rows: Indices, level: float
    ) -> tuple[Table, Callable[..., Array]] | None:
        pool, domain = self._ruled, self._ruled.domain
        if len(rows) == 0:
            columns: Columns | None = Columns(families.EMPTY, lambda ids: domain.no_sites)
        elif domain.count == math.inf and len(rows) > pool.parameters.max_swept_rows:
            return None
        else:
            columns = domain.columns(rows, level)
        return columns and (plain_table(rows, columns.sets, pool.quota), columns.locate)

    def _with_all_sites(
        self, rows: Indices, level: float
    ) -> tuple[Table, Callable[..., Array]] | None:
        """Pairs are kept up to the incumbent's value, as the working rows only grow."""
        pool, count = self._ruled, int(self._ruled.domain.count)
        ceiling = pool.domain.top_level if level <= pool.domain.top_level < math.inf else level
        if self._known is None or self._known[1] < level:
            self._known = rows[:0], ceiling, (families.EMPTY, np.empty(0))
        (done, highest, known), self._known = self._known, None
        for top in dict.fromkeys([min(ceiling, highest), level]):
            sets, costs = known
            is_kept = costs <= top
            room = MAX_PAIRS - int(is_kept.sum())
            if (more := pool.pairs(rows[len(done) :], None, top, room)) is not None:
                sets = families.joined([families.filtered(sets, is_kept), more[0]])
                self._known = rows, top, (sets, costs := np.append(costs[is_kept], more[1]))
                break
        else:
            return None
        pool.monitor.work.charge(10 * len(costs))
        pairs = families.filtered(sets, is_kept := costs <= level), costs[is_kept]
        has_costs = pool.quota.capacities is not None
        table = table_of(rows, pairs, pool.quota, np.arange(count), len(pool.existing), has_costs)
        return table, lambda ids: ids

    def _with_some_sites(
        self, rows: Indices, level: float, p: int
    ) -> tuple[Table, Callable[..., Array]] | None:
        pool, domain = self._ruled, self._ruled.domain
        usual = len(self.last_sites) or min(max(p, 1), 25)
        count = min(pool.parameters.sampled_sites * usual, MAX_PAIRS * usual // (4 * len(rows)) + 1)
        while True:  # The count falls.
            sites = np.concatenate([self.last_sites, pool.drawn(count, self.last_sites)])
            sites = domain.ordered(sites)[0]
            if (table := pool.listed(rows, sites, level)) is not None:
                return table, sites.__getitem__
            if (count := count // 4) == 0:
                return None

    def _start(self, table: Table, locate: Callable[..., Array], level: float, p: int) -> Plan:
        """The last sites, or columns that serve what they did. The largest come first."""
        pool, domain, sites = self._ruled, self._ruled.domain, self.last_sites
        if len(sites) == 0 or table.new == 0 or len(table.rows) == 0:
            return Plan(np.arange(0))
        if pool.quota.binds_sites:
            own = locate(table.ids[: table.new])
            columns = own.searchsorted(sites).clip(0, table.new - 1)
        else:
            some = np.arange(0, len(table.rows), 1 + len(table.rows) // (50 * len(sites)))
            costs, nearest = domain.nearest(table.rows[some], domain.places(sites))
            columns = np.zeros(len(sites), np.intp)
            for site in range(len(sites)):
                own = some[(nearest == site) & (costs <= level)]
                items = _family.selected(table.by_row, own, len(table.ids))[1]
                columns[site] = np.bincount(items, minlength=1)[: table.new].argmax()
        packed = pool.packed if pool.packed is not None and pool.packed.sites is sites else None
        plan = pool.plan_in(table, columns, packed)
        order = (-families.sizes(table.columns)[columns]).argsort(kind="stable")
        return plan._replace(columns=columns[order])
