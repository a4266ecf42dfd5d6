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
from minimaxloc._domains.sites import Pairs
from minimaxloc._kernels.cover import _family
from minimaxloc._model import Array, Indices

FEW_ENTRIES = 1 << 21
ORDERED_ROWS = 200  # From so many on, samples and sums over runs gain by a coherent order.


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
        is_small = len(rows) * pool.domain.count <= pool.parameters.max_scanned_pairs
        if not pool.quota.binds_sites and (is_small or pool.domain.count == math.inf):
            return pool.domain.bound_above(pool.unserved_by_existing(rows, level), level)
        if self._known is None or self._known[1] < level:
            return math.nextafter(level, math.inf)
        costs, beyond = self._known[2][1], math.nextafter(self._known[1], math.inf)
        return float(costs.min(initial=beyond, where=costs > level))

    def cost_between(self, low: float, middle: float, high: float) -> float | None:
        """A level that has a table of its own, near the middle."""
        if self._known is None or self._known[1] < middle:
            return middle
        costs = self._known[2][1]
        if len(costs := costs[(low < costs) & (costs < high)]):
            return float(costs[np.abs(costs - middle).argmin()])
        return None

    def _list(self, working: Indices, level: float, p: int) -> Listing | None:
        pool, quota, domain = self._ruled, self._ruled.quota, self._ruled.domain
        rows = working
        if pool.needs_all_rows:
            rows = self._order = pool.by_size() if self._order is None else self._order
        entries, found = self._expected_entries(rows, level), None
        if quota.binds_sites and entries < MAX_PAIRS:
            found = self._with_all_sites(rows, level, entries)
        elif not quota.binds_sites and entries < 2 * MAX_PAIRS:
            found = self._with_columns(pool.unserved_by_existing(rows, level), level)
        if not (is_whole := found is not None):
            found, self._known = self._with_some_sites(rows, level, p), None
        if found is None:
            return None
        table, locate = found
        pool.monitor.work.charge(12 * table.entries)
        if table.capacities is None and len(table.rows):
            if quota.binds_sites or not is_whole:
                table = table.with_rows(np.flatnonzero(table.standing() < quota.need)).merged()
            if table.new and (quota.binds_sites or not domain.has_costly_rows):
                spared = self.last_sites if is_whole and quota.binds_sites else np.arange(0)
                table = table.with_columns(table.undominated(quota.need, spared, domain.work))
            if len(table.rows) > ORDERED_ROWS:
                table = table.with_rows(table.coherent_order())
        return Listing(table, locate, Plan(np.arange(0)), is_whole, {})

    def _expected_entries(self, rows: Indices, level: float) -> float:
        """From a few rows. It is zero where there cannot be many, or nothing is listed."""
        pool, count = self._ruled, self._ruled.domain.count
        if not pool.needs_all_rows or not FEW_ENTRIES < len(rows) * count < math.inf:
            return 0
        pairs = pool.pairs(some := rows[:: 1 + len(rows) // 32].copy(), None, level, 2**62)
        assert pairs is not None
        return len(pairs[1]) * len(rows) / len(some)

    def _with_columns(
        self, rows: Indices, level: float
    ) -> tuple[Table, Callable[..., Array]] | None:
        pool, domain = self._ruled, self._ruled.domain
        if len(rows) == 0:
            return plain_table(rows, families.EMPTY, 0, pool.quota), lambda ids: domain.no_sites
        if domain.count == math.inf and len(rows) > pool.parameters.max_swept_rows:
            return None
        if domain.count < len(rows) and not domain.has_costly_rows:  # Most rows then merge.
            by_row = domain.serving(rows, domain.places(None), level, 2 * MAX_PAIRS)
            count = int(domain.count)
            return by_row and (plain_table(rows, by_row, count, pool.quota), lambda ids: ids)
        if (columns := domain.columns(rows, level)) is None:
            return None
        count = families.count(columns.sets)
        by_row = _family.transposed(columns.sets, np.arange(count), len(rows))
        return plain_table(rows, by_row, count, pool.quota), columns.locate

    def _with_all_sites(
        self, rows: Indices, level: float, entries: float
    ) -> tuple[Table, Callable[..., Array]] | None:
        pool, domain = self._ruled, self._ruled.domain
        has_costs = pool.quota.capacities is not None
        if entries < FEW_ENTRIES or has_costs or domain.has_costly_rows:
            pairs = self._pairs(rows, level)
        else:
            places = np.concatenate([domain.places(None), pool.existing])
            sets, self._known = domain.serving(rows, places, level, MAX_PAIRS), None
            pairs = sets and (sets, np.empty(0))
        if pairs is None:
            return None
        sites = np.arange(int(domain.count))
        table = table_of(rows, pairs, pool.quota, sites, len(pool.existing), has_costs)
        return table, lambda ids: ids

    def _pairs(self, rows: Indices, level: float) -> Pairs | None:
        """They are kept up to the incumbent's value, as the working rows only grow."""
        pool = self._ruled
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
        return families.filtered(sets, is_kept := costs <= level), costs[is_kept]

    def _with_some_sites(
        self, rows: Indices, level: float, p: int
    ) -> tuple[Table, Callable[..., Array]] | None:
        """Where some may be left out, its rows are a sample too."""
        pool, domain, parameters = self._ruled, self._ruled.domain, self._ruled.parameters
        usual, counts = len(self.last_sites) or min(max(p, 1), 25), None
        size = parameters.annealed_rows + parameters.annealed_rows_per_site * usual
        if self._aim().slack and pool.quota.capacities is None and len(rows) > 2 * size:
            rows, times = np.unique(pool.drawn_rows(size, pool.quota.counts), return_counts=True)
            counts = np.ceil(times * (pool.quota.total / size)).astype(np.int64)
        count = parameters.sampled_sites * usual // (3 if domain.has_costly_rows else 1)
        count = min(count, MAX_PAIRS * usual // (8 * len(rows)) + 1)
        while True:  # The count falls.
            sites = np.concatenate([self.last_sites, pool.drawn(count, self.last_sites)])
            sites = domain.ordered(sites)[0]
            if (table := pool.listed(rows, sites, level)) is not None:
                return table if counts is None else table._replace(counts=counts), sites.__getitem__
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
