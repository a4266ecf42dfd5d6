"""The pool: a subset of the rows on which heuristics run, between passes over all rows."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.monitor import Monitor
from minimaxloc._cover.parameters import Parameters
from minimaxloc._domains.sites import SiteDomain
from minimaxloc._kernels.cover import _centres
from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._sources.threads import Check, run_tasks, thread_count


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
        self._all_rows = np.arange(m)
        most = parameters.max_pool_pairs // (domain.best_site_scan or 1)
        sample, full = parameters.sample_rows, parameters.full_pool_rows
        if domain.has_slow_distances:
            sample = full = parameters.slow_pool_rows
        size = min(max(sample, parameters.rows_per_site * p), most) + 2 * outliers + 1
        size = m if domain.has_interval_rows or m <= min(full, most) else size
        self.rows = self._all_rows[:: max(m // size, 1)].copy()
        self.min_costs, self.best_sites = domain.best_sites(self.rows)  # For each row alone.
        self._has = np.zeros(m, np.bool_)
        self._has[self.rows] = True
        # The picks of `farthest_first`, which are recorded until the search sets this to None.
        self.farthest_rows: list[Indices] | None = []

    def add(self, rows: Indices) -> None:
        """New rows come last, so the positions of earlier allocations stay valid."""
        rows = rows[~self._has[rows]]
        if len(rows):
            min_costs, best_sites = self.domain.best_sites(rows)
            self.rows, self.min_costs, self.best_sites = (
                np.concatenate([self.rows, rows]),
                np.concatenate([self.min_costs, min_costs]),
                np.concatenate([self.best_sites, best_sites]),
            )
            self._has[rows] = True

    def unserved_by_existing(self, rows: Indices, level: float) -> Indices:
        return rows[self.domain.nearest(rows, self.domain.places(self.domain.no_sites))[0] > level]

    def must_hurry(self) -> bool:
        """Whether time is up, so that any first answer will have to do."""
        has_tried = self.monitor.work.spent > self.parameters.first_answer_work
        return has_tried and self.monitor.limits.seconds_left() == 0

    def evaluate(self, sites: Array, rows: Indices | None = None) -> Allocation:
        """On the pool, unless other rows are given."""
        rows = self.rows if rows is None else rows
        return self._allocation(sites, rows, *self._nearest(rows, sites))

    def evaluate_all(self, old: Allocation) -> Allocation:
        """Evaluate on all rows, in order, and pool some that cost more than their site's old worst.

        With slow distances, the costs of the other rows may be a little too high.
        """
        if len(old.rows) == self.m and (old.rows[1:] > old.rows[:-1]).all():
            return old
        caps, per_site = np.full(len(old.sites) + 1, -math.inf), self.parameters.rows_per_site
        np.maximum.at(caps, old.assignment, np.minimum(old.costs, old.value))
        found = self._nearest(self._all_rows, old.sites, caps)
        full = self._allocation(old.sites, self._all_rows, *found)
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

    def farthest_first(
        self, allocation: Allocation, p: int, level: float = -math.inf
    ) -> Allocation:
        """Add sites at the costliest rows, until there are p or the value is within the level."""
        while (count := len(allocation.sites)) < p and allocation.value > level:
            costs = allocation.costs
            can_gain = (costs > self.min_costs[: len(costs)]) & (costs > level)
            served = can_gain & (costs <= allocation.value)
            eligible = np.flatnonzero(served if served.any() else can_gain)
            if len(eligible) == 0:
                break
            if self.must_hurry():
                if level > -math.inf:  # Reaching a level this way could take a site for every row.
                    break
                picked = eligible[: p - count]
            elif count < self.parameters.few_sites:
                picked = eligible[costs[eligible].argmax(), None]
            else:
                picked = self._pick_batch(allocation, eligible, p - count)
            if self.farthest_rows is not None:
                self.farthest_rows.append(allocation.rows[picked])
            allocation = self._with(allocation, self.domain.distinct(self.best_sites[picked]))
        return allocation

    def repair(self, allocation: Allocation, level: float) -> Allocation:
        """Add a site within the level for every row that can have one, quickly and wastefully."""
        domain = self.domain
        for use_grid in (True, False):
            if allocation.value > level and domain.best_site_scan > 0:
                rows = allocation.rows[allocation.costs > level]
                more = domain.grid_sites(rows, level) if use_grid else domain.best_sites(rows)[1]
                allocation = self._with(allocation, domain.distinct(more))
        return allocation

    def canonical(self, allocation: Allocation, p: int) -> Allocation:
        """With exact costs, and p sites in ascending order, of which only idle ones are repeats."""
        domain, sites = self.domain, allocation.sites
        if domain.has_slow_distances:
            allocation = self.evaluate(sites, allocation.rows)
        if len(sites) == p and np.array_equal(domain.distinct(sites), sites):
            return allocation
        if len(unused := domain.unused_sites(sites, p)):
            allocation = self._with(allocation, unused)
        sites, ranks = np.unique(allocation.sites, axis=0, return_inverse=True)
        assignment = np.append(ranks, -1)[allocation.assignment]
        allocation = allocation._replace(sites=sites, assignment=assignment)
        if len(sites) == 0 < p:
            allocation = self._with(allocation, self.best_sites[:1])
        repeats = domain.repeated_sites(allocation.sites, p)
        return allocation._replace(sites=np.concatenate([allocation.sites, repeats]))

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

    def _pick_batch(self, allocation: Allocation, eligible: Indices, most: int) -> Indices:
        """The costliest rows of half the sites, less those that another pick's site would help."""
        size = min(len(allocation.sites) // 2, self.parameters.max_batch)
        tried = allocation.costliest(eligible, 1)[:size]
        rows, places = allocation.rows[tried], self.domain.places(self.best_sites[tried])
        return tried[self.domain.independent_rows(rows, places, allocation.costs[tried], most)]

    def _with(self, old: Allocation, more: Array) -> Allocation:
        costs, nearest = self._nearest(old.rows, more)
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

    def _nearest(
        self, rows: Indices, sites: Array, caps: Floats | None = None
    ) -> tuple[Floats, Indices]:
        domain, places, monitor = self.domain, self.domain.places(sites), self.monitor
        work = len(rows) * (places.size // 2 + domain.row_work)
        monitor.work.spent += work + 5000
        if (threads := thread_count(monitor.threads, work)) == 1:
            return domain.nearest(rows, places, monitor.poll, caps)
        import threading  # Slow to import.

        parts, caller = np.array_split(rows, threads), threading.get_ident()

        def scan(part: int, cancel: Check | None) -> tuple[Floats, Indices]:
            def poll() -> object:
                if threading.get_ident() == caller:  # The callback must run on the caller's thread.
                    monitor.poll()
                return cancel and cancel()

            return domain.nearest(parts[part], places, poll, caps)

        costs, nearest = zip(*run_tasks(scan, threads, threads), strict=True)
        return np.concatenate(costs), np.concatenate(nearest)
