"""The pool: a subset of the rows on which heuristics run, between passes over all rows."""

import math
import sys
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.monitor import Monitor
from minimaxloc._cover.parameters import Parameters
from minimaxloc._domains.finders import LEAF_SIZE, tree_of
from minimaxloc._domains.rows import EXISTING, cost_of
from minimaxloc._domains.sites import SiteDomain
from minimaxloc._domains.traversal import Traversal, traversal
from minimaxloc._kernels.cover import _centres
from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._model.cover import OUTLIER


class Allocation(NamedTuple):
    """Sites, evaluated on some rows. A position is an index into those rows."""

    sites: Array
    value: float  # The largest cost, leaving out the outliers.
    rows: Indices
    costs: Floats
    assignment: Indices  # Each row's nearest site, or -1 if that is an existing one.

    def served(self) -> Flags:
        return (self.costs <= self.value) & (self.costs < math.inf)

    def worst(self) -> int:
        """The position of a row that sets the value."""
        return int((self.costs == self.value).argmax())

    def costliest(self, positions: Indices, per_site: int) -> Indices:
        """The costliest few of the positions at each site, in descending order of cost."""
        positions = positions[(-self.costs[positions]).argsort(kind="stable")]
        starts, items = _centres.grouped(self.assignment[positions] + 1, len(self.sites) + 1)
        ranks = np.arange(len(items)) - starts[:-1].repeat(starts[1:] - starts[:-1])
        return positions[np.sort(items[ranks < per_site])]


class Pool:
    """It holds the working rows and more. A value on its rows is never above that on all rows."""

    def __init__(
        self, domain: SiteDomain, outliers: int, p: int, monitor: Monitor, parameters: Parameters
    ) -> None:
        """`p` is how many sites to expect."""
        self.domain, self.outliers = domain, outliers
        self.monitor, self.parameters = monitor, parameters
        self.m = m = len(domain.arrays[0])
        self.all_rows = np.arange(m)
        most = int(parameters.max_pool_work // domain.best_site_work)
        sample, full = parameters.sample_rows, parameters.full_pool_rows
        if domain.has_slow_distances:
            sample = full = parameters.slow_pool_rows
        size = min(max(sample, parameters.rows_per_site * p), most) + 2 * outliers + 1
        # In a sample, many outliers would be far too large a share.
        is_skewed = 4 * outliers > sample and m <= 32 * most
        size = m if domain.has_interval_rows or is_skewed or m <= min(full, most) else size
        self.rows = self.all_rows[:: max(m // size, 1)].copy()
        self._has = np.zeros(m, np.bool_)
        self._has[self.rows] = True
        # The picks of `farthest_first`, which are recorded until the search sets this to None.
        self.farthest_rows: list[Indices] | None = []
        self.traversal: Traversal | None = None  # Of all rows, from no new site.
        # Whether rows would join the working rows a few at a time, until nearly all had.
        self.needs_all_rows = domain.count <= parameters.few_candidates < outliers

    def add(self, rows: Indices) -> None:
        """New rows come last, so the positions of earlier allocations stay valid."""
        rows = rows[~self._has[rows]]
        if len(rows):
            self.rows = np.concatenate([self.rows, rows])
            self._has[rows] = True

    def least_costs(self) -> Floats:
        """No site costs a row of the pool less. It is exact unless that would take too long."""
        domain, rows = self.domain, self.rows
        if len(rows) * domain.best_site_work <= self.parameters.max_first_work:
            return domain.best_sites(rows)[0]
        return cost_of(domain.arrays.terms_of(rows), np.zeros(len(rows)))

    def level_for(self, max_cost: float) -> float:
        return min(max_cost + self.domain.level_rounding * abs(max_cost), sys.float_info.max)

    def any_site(self) -> Array:
        return self.domain.best_sites(self.rows[:1])[1]

    def unserved_by_existing(self, rows: Indices, level: float) -> Indices:
        return rows[self.domain.nearest(rows, self.domain.places(self.domain.no_sites))[0] > level]

    def traversed(self, count: int) -> Traversal:
        """The traversal of all rows, with at least so many picks if there can be."""
        self.traversal = self.traversal or traversal(self.domain, None, count)
        self.traversal.advance(count)
        return self.traversal

    def has_few_picks(self, p: int) -> bool:
        """Whether one more pick for each outlier takes about as long as p picks, or less."""
        few = p + self.parameters.least_price_sites
        return self.domain.has_local_searches or self.outliers <= few

    def spread(self, count: int) -> Indices:
        """So many rows, or all: the first of a traversal, which thins out only where rows crowd."""
        if count >= self.m:
            return self.all_rows
        picks = self.traversed(count).picks[:count]
        if len(picks) == count:
            return picks
        others = np.delete(self.all_rows, picks)
        return np.concatenate([picks, others[:: len(others) // (count - len(picks))]])[:count]

    def neighbourly(self, rows: Indices) -> Indices:
        """The rows in an order that keeps neighbours close in memory, where there is one."""
        if len(rows) == 0 or not self.domain.fits_tree:
            return rows
        points, _, metric, _ = self.domain.chart.arrays
        return rows[tree_of(points, rows, metric, LEAF_SIZE, self.monitor.work).order()]

    def evaluate(
        self, sites: Array, rows: Indices | None = None, caps: Floats | None = None
    ) -> Allocation:
        """On the pool, unless other rows are given. `caps` are as in `SiteDomain.nearest`."""
        rows = self.rows if rows is None else rows
        found = self.domain.nearest(rows, self.domain.places(sites), caps)
        return self._allocation(sites, rows, *found)

    def evaluate_all(self, old: Allocation) -> Allocation:
        """Evaluate on all rows, in order, and pool some that cost more than their site's old worst.

        With slow distances, the costs of the other rows may be a little too high.
        """
        if len(old.rows) == self.m and (old.rows[1:] > old.rows[:-1]).all():
            return old
        caps, per_site = np.full(len(old.sites) + 1, -math.inf), self.parameters.rows_per_site
        np.maximum.at(caps, old.assignment, np.minimum(old.costs, old.value))
        full = self.evaluate(old.sites, self.all_rows, caps)
        rows = np.flatnonzero(full.costs > caps[full.assignment])
        if self.outliers:
            is_outlier = full.costs[rows] > full.value
            self.add(rows[is_outlier])
            rows = rows[~is_outlier]
        most = max(self.parameters.max_sorted_rows, 2 * self.outliers, per_site * len(old.sites))
        if len(rows) > most:
            rows = np.sort(rows[np.argpartition(-full.costs[rows], most)[:most]])
        self.add(full.costliest(rows[~self._has[rows]], per_site))
        return full

    def first_answer(self, p: int, level: float = -math.inf) -> Allocation:
        """Farthest-first from no new site, evaluated on all rows."""
        domain = self.domain
        if p == 0:
            return self.evaluate_all(self.evaluate(domain.no_sites))
        walk = self.traversal = traversal(domain, None, p + self.outliers)
        walk.advance(p, level)
        sites = self._sites_for(walk.picks)
        if (found := walk.nearest()) is not None:
            return self._allocation(sites, self.all_rows, *found)
        if domain.has_slow_distances and level == -math.inf:
            if self.m > self.parameters.max_centred_rows:
                return self.evaluate_all(self.evaluate(sites))
            # True distances could have picked a little better than the chart. A move gains more.
            first = self.evaluate(sites, self.all_rows)
            moved = self.evaluate(self.recentre(first), self.all_rows)
            return moved if moved.value < first.value else first
        return self.evaluate(sites, self.all_rows, np.full(len(sites) + 1, level))

    def without_outliers(self, p: int, level: float = -math.inf) -> Allocation:
        """The same, but with no site spent on an outlier."""
        return self.evaluate_all(self.farthest_first(self.evaluate(self.domain.no_sites), p, level))

    def farthest_first(
        self, allocation: Allocation, p: int, level: float = -math.inf
    ) -> Allocation:
        """Add sites at the costliest rows, until there are p or the value is within the level.

        Outliers get none. As sites change who those are, there are then several stages.
        """
        while (count := len(allocation.sites)) < p and allocation.value > level:
            most = p - count
            if self.outliers and not (allocation.rows is self.all_rows and count):
                step = count // 2 if p <= self.parameters.many_sites else 32 if count < 32 else most
                most = min(most, max(step, 1) if count else 1)
            is_over, is_outlier = allocation.costs > level, allocation.costs > allocation.value
            picks = self._picks(allocation, is_over & ~is_outlier, most, level)
            picks = picks if len(picks) else self._picks(allocation, is_outlier, most, level)
            if len(picks) == 0:
                break
            allocation = self._with(allocation, self._sites_for(picks), level)
        return allocation

    def _picks(self, allocation: Allocation, among: Flags, most: int, level: float) -> Indices:
        """Farthest-first among some of its rows. There are none only if none of them can gain."""
        domain, rows = self.domain, allocation.rows[among]
        if len(rows) == 0:
            return rows
        start = domain.distances(rows, domain.places(allocation.sites))[0]
        walk = traversal(domain, rows, most, np.minimum(start, domain.arrays.terms[rows, EXISTING]))
        walk.advance(most, level)
        if domain.chart is domain:
            return walk.picks
        # The chart rounds in another way, so it may see a gain that is none, or miss one.
        costs = np.zeros(self.m)
        costs[rows] = allocation.costs[among]
        picks = walk.picks[costs[walk.picks] > domain.best_sites(walk.picks)[0]]
        return picks if len(picks) else rows[costs[rows] > domain.best_sites(rows)[0]][:1]

    def on_grid(self, level: float, most: int) -> Allocation | None:
        """Sites in the cells of a grid, evaluated on all rows, unless those are `most` or more."""
        if (sites := self.domain.grid_sites(self.all_rows, level)) is None:
            return None
        # Two cells with one key would only make this answer infeasible, and it would be dropped.
        keys = (sites * np.sqrt([2, 3, 5])[: sites.shape[1]] / 8).sum(axis=1)
        if len(np.unique(keys[:: 1 + len(keys) // (8 * most)])) >= most:
            return None
        sites = sites[np.unique(keys, return_index=True)[1]]
        caps = np.full(len(sites) + 1, level)
        return self.evaluate(sites, self.all_rows, caps) if len(sites) < most else None

    def canonical(self, allocation: Allocation, p: int) -> Allocation:
        """With exact costs, and p sites in ascending order, of which only idle ones are repeats."""
        domain, sites = self.domain, allocation.sites
        if domain.has_slow_distances:
            allocation = self.evaluate(sites, allocation.rows)
        if len(unused := domain.unused_sites(sites, p)):
            allocation = self._with(allocation, unused)
        sites, ranks = domain.ordered(allocation.sites)
        assignment = np.append(ranks, -1)[allocation.assignment]
        allocation = allocation._replace(sites=sites, assignment=assignment)
        if len(sites) == 0 < p:
            allocation = self._with(allocation, self.any_site())
        repeats = domain.repeated_sites(allocation.sites, p)
        return allocation._replace(sites=np.concatenate([allocation.sites, repeats]))

    def reported(self, final: Allocation, existing: Array | None) -> tuple[Indices, Floats]:
        """The assignment and the costs, as a cover has them."""
        assignment = final.assignment.copy()
        if existing is not None:
            rows = np.flatnonzero(assignment < 0)
            assignment[rows] = len(final.sites) + self.domain.distances(rows, existing)[1]
        assignment[final.costs > final.value] = OUTLIER
        return assignment, final.costs

    def polish(self, allocation: Allocation) -> Allocation:
        """Alternate location and allocation for as long as the value falls."""
        for _ in range(self.parameters.max_polish_moves):
            moved = self.evaluate(self.recentre(allocation))
            if moved.value >= allocation.value:
                return moved if moved.value == allocation.value else allocation
            allocation = moved
        return allocation

    def recentre(self, allocation: Allocation) -> Array:
        """The best site for the rows that each site serves."""
        sites, value, rows, _, assignment = allocation
        if self.outliers or value == math.inf:
            assignment = np.where(allocation.served(), assignment, -1)
        return self.domain.recentre(rows, _centres.grouped(assignment, len(sites)), sites)

    def _sites_for(self, picks: Indices) -> Array:
        if self.farthest_rows is not None:
            self.farthest_rows.append(picks)
        return self.domain.best_sites(picks)[1]

    def _with(self, old: Allocation, more: Array, cap: float = -math.inf) -> Allocation:
        *_, costs, nearest = self.evaluate(more, old.rows, np.full(len(more) + 1, cap))
        is_nearer = (costs < old.costs) | (len(old.sites) == 0)
        costs = np.where(is_nearer, costs, old.costs)
        nearest = np.where(is_nearer, nearest + len(old.sites) * (nearest >= 0), old.assignment)
        return self._allocation(np.concatenate([old.sites, more]), old.rows, costs, nearest)

    def _allocation(
        self, sites: Array, rows: Indices, costs: Floats, nearest: Indices
    ) -> Allocation:
        rank = len(costs) - 1 - self.outliers
        value = np.partition(costs, rank)[rank] if self.outliers else costs.max()
        return Allocation(sites, float(value), rows, costs, nearest)
