"""What sites cost under the rules."""

import functools
import math
import sys

import numpy as np

from minimaxloc._cover.feasibility import local_search_seed
from minimaxloc._cover.objectives import Bound
from minimaxloc._cover.parameters import FOR_RULES
from minimaxloc._cover.pool import Allocation, Pool
from minimaxloc._cover.rules.local import LocalSearch, Plan, own_costs
from minimaxloc._cover.rules.quota import Quota
from minimaxloc._cover.rules.table import Table, table_of
from minimaxloc._domains import families
from minimaxloc._domains.rows import SETUP, WEIGHT
from minimaxloc._domains.sites import EPSILON, Pairs
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._model.cover import OUTLIER
from minimaxloc._types import Family

ANY_LEVEL = sys.float_info.max  # Only a pair without a route costs more.
MAX_PAIRS = 1 << 24  # In a table, whose copies take about 50 bytes for each.
BLOCK_PAIRS = 1 << 22
SITE_ROUNDING = 2e-13  # Of the travel: how far a computed site may pass a standard.


class RuledPool(Pool):
    """With capacities, an assignment numbers the existing sites after the new ones, and a row that
    has no site has an infinite cost."""

    def __init__(self, plain: Pool, quota: Quota, existing: Array | None, p: int) -> None:
        parameters = plain.parameters._replace(**FOR_RULES)
        super().__init__(plain.domain, 0, p, plain.monitor, parameters)
        domain = self.domain
        self.quota, self.existing = quota, domain.places(domain.no_sites)
        if existing is not None:
            self.existing = existing
        self.needs_all_rows = quota.slack > 0 or quota.capacities is not None
        self.needs_all_rows |= not quota.counts.all()
        if self.needs_all_rows or domain.has_costly_rows:
            self.rows, self._has = self.all_rows, np.ones(self.m, np.bool_)
        self._standard: Floats | None = None  # If all within it are served, whatever the slack.
        self.packed: Allocation | None = None  # The last sites to which rows were given.

    def serve_within(self, max_cost: float) -> float:
        """Let the rows that are served be those within this cost. Return the level to ask about."""
        domain, terms = self.domain, self.domain.arrays.terms
        level = self.level_for(max_cost)
        self._standard = np.full(self.m, level)
        if domain.has_rounded_sites:
            grid = 4 * EPSILON * float(np.abs(domain.arrays.points).max())
            self._standard += terms[:, WEIGHT] * (2 * domain.length_error or grid)
            self._standard += SITE_ROUNDING * (level - terms[:, SETUP]).clip(0)
        return level

    def unserved(self, allocation: Allocation) -> int:
        return int(self.quota.counts[allocation.rows][~allocation.served()].sum())

    def keeps_to(self, allocation: Allocation, level: float) -> bool:
        is_within = self._standard is not None or allocation.value <= level
        return is_within and self.unserved(allocation) <= self.quota.slack

    def least_value(self, p: int) -> Bound:
        """As if each row had a site of its own."""
        rows = self.rows
        costs = self.least_costs() if p else self.nearest_of_all(rows, self.domain.no_sites)[0]
        deciding = self.deciding(rows, costs)
        return Bound(float(costs[deciding[-1]]), rows[deciding])

    def nearest_of_all(self, rows: Indices, sites: Array) -> tuple[Floats, Indices]:
        """As `SiteDomain.nearest`, with the existing sites numbered after these."""
        return self.domain.nearest(rows, np.concatenate([self.domain.places(sites), self.existing]))

    def drawn_rows(self, count: int, weights: Array) -> Indices:
        """A systematic sample, in which a row is as often as its weight deserves."""
        ends = weights[order := self._neighbours].cumsum()
        offset = local_search_seed(self.monitor.work) % 997 / 997
        places = ends.searchsorted((np.arange(count) + offset) / count * ends[-1])
        rows: Indices = np.take(order, places, mode="clip")
        return rows

    def drawn(self, count: int, near: Array) -> Array:
        """So many sites where the people are. If they may be anywhere, half lie near the others."""
        rows = self.drawn_rows(count, self.quota.people)
        sites = self.domain.best_sites(rows)[1]
        if self.domain.count == math.inf and len(near) and count:
            homes = near[self.domain.distances(rows[::2].copy(), near)[1]]
            shares = 0.5 ** (1 + np.arange(len(homes)) % 6)[:, None]
            sites[::2] = homes + shares * (sites[::2] - homes)
        return sites

    @functools.cached_property
    def rings(self) -> list[Indices]:
        """For each of some sites, the positions in `by_size` from the nearest to it outwards."""
        rows, domain = self.by_size(), self.domain
        count = min(self.parameters.cut_sites, self.parameters.max_cut_rows // len(rows) + 1)
        places = np.concatenate([domain.places(domain.sample(count)), self.existing[:count]])
        lengths = (domain.distances(rows, places[j : j + 1])[0] for j in range(len(places)))
        return [own.argsort(kind="stable") for own in lengths]

    @functools.cached_property
    def _neighbours(self) -> Indices:
        return self.neighbourly(self.all_rows)

    def deciding(self, rows: Indices, costs: Floats) -> Indices:
        """The positions of the costliest rows, up to the first that the slack cannot spare."""
        order = (-costs).argsort(kind="stable")
        return order[
            : self.quota.counts[rows[order]].cumsum().searchsorted(self.quota.slack + 1) + 1
        ]

    def pairs(self, rows: Indices, sites: Array | None, level: float, most: int) -> Pairs | None:
        """At these sites, or else all candidates, and then at the existing ones."""
        places = self.domain.places(sites)
        if len(self.existing):
            places = np.concatenate([places, self.existing])
        if len(rows) == 0 or len(places) == 0:
            return (np.zeros(len(rows) + 1, np.intp), families.EMPTY[1]), np.empty(0)
        return self.domain.pairs(rows, places, level, most)

    def listed(self, rows: Indices, sites: Array, level: float) -> Table | None:
        """The table of just these sites, with costs. None if it is too large."""
        if (pairs := self.pairs(rows, sites, level, MAX_PAIRS)) is None:
            return None
        numbers = sites if self.quota.binds_sites else np.arange(len(sites))
        return table_of(rows, pairs, self.quota, numbers, len(self.existing), True)

    def by_size(self) -> Indices:
        """The rows that count, in the order in which they are packed, or else by neighbours."""
        order = self._neighbours
        if self.quota.capacities is not None:
            order = (-self.quota.sizes).argsort(kind="stable")
        return order[self.quota.counts[order] > 0]

    def evaluate(
        self, sites: Array, rows: Indices | None = None, caps: Floats | None = None
    ) -> Allocation:
        if self.quota.capacities is not None:
            return self._pack(sites)
        rows = self.rows if rows is None else rows
        costs, nearest = self.domain.nearest(rows, self.domain.places(sites))
        if self.quota.need > 1:
            costs = self._backup_costs(rows, sites)
        return self._allocation(sites, rows, costs, nearest)

    def polish(self, allocation: Allocation) -> Allocation:
        return allocation if self.quota.binds_sites else super().polish(allocation)

    def recentre(self, allocation: Allocation) -> Array:
        assignment = np.where(allocation.served(), allocation.assignment, -1)
        return super().recentre(allocation._replace(assignment=assignment))

    def farthest_first(
        self, allocation: Allocation, p: int, level: float = -math.inf
    ) -> Allocation:
        """Under rules a site at the costliest row may be of no use, so the questions add sites."""
        return allocation

    def completed(self, allocation: Allocation, level: float) -> Allocation:
        """For backups alone: with enough sites for each row that is beyond the level."""
        quota, rows = self.quota, allocation.rows[allocation.costs > level]
        if quota.need == 1 or quota.amounts is not None:
            return allocation
        if (pairs := self.pairs(rows, None, level, MAX_PAIRS)) is None:
            return allocation
        sets = pairs[0]
        sites = sets[1][np.arange(len(sets[1])) - sets[0][families.owners(sets)] < quota.need]
        sites = np.union1d(allocation.sites, sites[sites < self.domain.count]).astype(np.intp)
        return self.evaluate(sites, self.all_rows)

    def within_limits(self, sites: Array) -> Array:
        """As many of these, in order, as the limits allow."""
        if (amounts := self.quota.amounts) is None:
            return sites
        room, kept = self.quota.most, list[int]()
        for site in sites.tolist():
            if (amounts[site] <= room).all():
                room, kept = room - amounts[site], [*kept, site]
        return np.array(kept, np.intp)

    def allocation_of(self, sites: Array, table: Table, plan: Plan) -> Allocation:
        """The plan's columns are these sites."""
        if plan.owners is None:
            return self.evaluate(sites, self.all_rows)
        numbers = np.arange(len(table.ids) + 1) + len(sites) - table.new
        numbers[plan.columns], numbers[-1] = np.arange(len(sites)), -1
        costs, owners = np.full(self.m, math.inf), np.full(self.m, -1)
        costs[table.rows], owners[table.rows] = own_costs(table, plan.owners), numbers[plan.owners]
        if len(free := np.flatnonzero(self.quota.sizes == 0)):  # They take no room.
            costs[free], owners[free] = self.nearest_of_all(free, sites)
        self.packed = self._allocation(sites, self.all_rows, costs, owners)
        return self.packed

    def plan_in(self, table: Table, columns: Indices, allocation: Allocation | None) -> Plan:
        """The inverse, where the allocation's sites are these columns."""
        if table.capacities is None or allocation is None:
            return Plan(columns)
        numbers = np.concatenate([columns, np.arange(table.new, len(table.ids)), [-1]])
        return Plan(columns, numbers[allocation.assignment[table.rows]])

    def canonical(self, allocation: Allocation, p: int) -> Allocation:
        domain = self.domain
        sites, p = allocation.sites, int(min(p, domain.count))
        if self.quota.amounts is not None:
            p = min(p, max(len(sites), self.quota.need - len(self.existing)))
            spare = domain.unused_sites(sites, len(self.quota.amounts) if len(sites) < p else p)
            sites = self.within_limits(np.concatenate([sites, spare]))[:p]
        elif len(sites := np.concatenate([sites, domain.unused_sites(sites, p)])) == 0 < p:
            sites = self.any_site()
        ordered, ranks = domain.ordered(sites)
        ordered = np.concatenate([ordered, domain.repeated_sites(ordered, p)])
        if self.quota.capacities is None:
            is_same = allocation.rows is self.all_rows and np.array_equal(ordered, allocation.sites)
            if is_same:
                return self._allocation(ordered, *allocation[2:])
            return self.evaluate(ordered, self.all_rows)
        old = len(sites) + np.arange(len(self.existing))
        numbers = np.concatenate([ranks[: len(allocation.sites)], old, [-1]])
        return allocation._replace(sites=ordered, assignment=numbers[allocation.assignment])

    def reported(self, final: Allocation, existing: Array | None) -> tuple[Indices, Floats]:
        if self.quota.capacities is None:
            return super().reported(final, existing)
        is_out, costs = ~final.served(), final.costs.copy()
        costs[is_out] = self.nearest_of_all(np.flatnonzero(is_out), final.sites)[0]
        return np.where(is_out, OUTLIER, final.assignment), costs

    def _pack(self, sites: Array) -> Allocation:
        if self.packed is not None and self.packed.sites is sites:
            return self.packed
        columns, level = np.arange(len(sites)), min(self.domain.top_level, ANY_LEVEL)
        if (table := self.listed(self.by_size(), sites, level)) is None:
            nowhere = np.full(self.m, math.inf), np.full(self.m, -1)
            return self._allocation(sites, self.all_rows, *nowhere)
        limits = len(sites), self.quota.slack
        plan = LocalSearch(table, self.quota, limits, Plan(columns), self.monitor.work).best()
        return self.allocation_of(sites, table, plan)

    def _backup_costs(self, rows: Indices, sites: Array) -> Floats:
        """Most rows have enough sites within the incumbent's value, which spares listing all."""
        need, count = self.quota.need, len(sites) + len(self.existing)
        costs, left = np.full(len(rows), math.inf), np.arange(len(rows) * (count >= need))
        for level in (self.domain.top_level, math.inf):
            for part in np.array_split(left, len(left) * count // BLOCK_PAIRS + 1):
                pairs = self.pairs(rows[part], sites, level, 2**62)
                assert pairs is not None
                self.monitor.work.spent += 20 * need * len(pairs[1])
                costs[part] = _ranked(*pairs, need)
            left = left[costs[left] == math.inf]
        return costs

    def _allocation(
        self, sites: Array, rows: Indices, costs: Floats, nearest: Indices
    ) -> Allocation:
        if self._standard is not None:
            value = costs.max(initial=-math.inf, where=costs <= self._standard[rows])
        elif self.needs_all_rows:
            self.monitor.work.spent += 100 * len(rows)
            value = costs[self.deciding(rows, costs)[-1]]
        else:
            value = costs.max()
        return Allocation(sites, float(value), rows, costs, nearest)


def _ranked(sets: Family, costs: Floats, rank: int) -> Floats:
    """The cost of that rank in each set, from 1, or else infinity."""
    found, filled = np.full(families.count(sets), math.inf), np.flatnonzero(families.sizes(sets))
    starts, sizes, left = sets[0][filled], families.sizes(sets)[filled], np.full(len(filled), rank)
    while (left > 0).any():  # Each pass takes at least one from every set.
        least = np.minimum.reduceat(costs, starts)
        is_least = costs == least.repeat(sizes)
        found[filled[left > 0]] = least[left > 0]
        left, costs = left - np.add.reduceat(is_least, starts), np.where(is_least, math.inf, costs)
    return found
