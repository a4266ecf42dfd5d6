"""Sites judged and improved on the rows that matter, and confirmed on all."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimaxloc._domains.sites import Sites
from minimaxloc._domains.work import Clock
from minimaxloc._kernels.cover import _centres
from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._sources.threads import Check, run_tasks, thread_count

# A pass over so few rows costs less than the Python around it, so the pool has them all.
WHOLE_ROWS, WHOLE_PAIRS = 4096, 1 << 25
SAMPLE_ROWS = 1024  # Otherwise it starts with these,
ROWS_PER_SITE = 16  # and each pass over all rows adds each site's costliest.
SLOW_ROWS = 256  # In place of both counts, where each row costs a geodesic.
SORTED_ROWS = 1 << 15  # The most that are sorted to find them.
MOST_MOVES = 8  # Of all sites to their centres, in one polish.
FEW_SITES = 6  # Up to these, farthest-first adds one site in a round,
MOST_PICKS = 4096  # and after that it looks at half the sites' costliest rows, up to so many.


class Plan(NamedTuple):
    """Sites, and what they mean for some rows."""

    sites: Array
    value: float
    rows: Indices
    costs: Floats
    owners: Indices  # -1 where an existing site is nearest.


class Pool:
    """A value on its rows is never above the value on all."""

    def __init__(self, kind: Sites, outliers: int, p: int, clock: Clock) -> None:
        """`p` is how many sites to expect."""
        self.kind, self.outliers, self.clock = kind, outliers, clock
        self.m = m = len(kind.arrays[0])
        self.everything = np.arange(m)
        most = WHOLE_PAIRS // (kind.count or 1)
        sample, whole = (SLOW_ROWS, SLOW_ROWS) if kind.is_slow else (SAMPLE_ROWS, WHOLE_ROWS)
        size = min(max(sample, ROWS_PER_SITE * p), most) + 2 * outliers + 1
        is_line = kind.count is None and kind.none.shape[1] == 1  # Where rows cost little.
        size = m if is_line or m <= min(whole, most) else size
        self.rows = self.everything[:: max(m // size, 1)].copy()
        self.floors, self.homes = kind.homes(self.rows)
        self._has = np.zeros(m, np.bool_)
        self._has[self.rows] = True
        self.far_apart: list[Indices] | None = []  # The rows that `spread` picked, until taken.

    def admit(self, rows: Indices) -> None:
        """Plans keep their meaning, as new rows come last."""
        rows = rows[~self._has[rows]]
        if len(rows):
            floors, homes = self.kind.homes(rows)
            self.rows, self.floors, self.homes = (
                np.concatenate([self.rows, rows]),
                np.concatenate([self.floors, floors]),
                np.concatenate([self.homes, homes]),
            )
            self._has[rows] = True

    def price(self, sites: Array) -> Plan:
        return self._plan(sites, self.rows, *self._nearest(self.rows, sites))

    def confirm(self, plan: Plan) -> Plan:
        """The plan on all rows, in order. Those that the pool's rows do not vouch for join it.

        The others may have costs that are a little high, until `measured`.
        """
        if len(plan.rows) == self.m and (plan.rows[1:] > plan.rows[:-1]).all():
            return plan
        vouched = np.full(len(plan.sites) + 1, -math.inf)
        np.maximum.at(vouched, plan.owners, np.minimum(plan.costs, plan.value))
        found = self._nearest(self.everything, plan.sites, vouched)
        whole = self._plan(plan.sites, self.everything, *found)
        rows = np.flatnonzero(whole.costs > vouched[whole.owners])
        if self.outliers:
            beyond = whole.costs[rows] > whole.value
            self.admit(rows[beyond])
            rows = rows[~beyond]
        most = max(SORTED_ROWS, 2 * self.outliers, ROWS_PER_SITE * len(plan.sites))
        if len(rows) > most:
            rows = np.sort(rows[np.argpartition(-whole.costs[rows], most)[:most]])
        self.admit(costliest(whole, rows[~self._has[rows]], ROWS_PER_SITE))
        return whole

    def measured(self, plan: Plan) -> Plan:
        """With every cost exact."""
        if not self.kind.is_slow:
            return plan
        return self._plan(plan.sites, plan.rows, *self._nearest(plan.rows, plan.sites))

    def spread(self, plan: Plan, p: int, level: float = -math.inf) -> Plan:
        """Add sites at the costliest rows, until there are p or the value is within the level."""
        for _ in range(len(plan.rows)):
            have, size = len(plan.sites), len(plan.rows)
            if have >= p or plan.value <= level:
                break
            gains = (plan.costs > self.floors[:size]) & (plan.costs > level)
            served = gains & (plan.costs <= plan.value)
            wanting = np.flatnonzero(served if served.any() else gains)
            if len(wanting) == 0:
                break
            if self.clock.must_hurry():
                if level > -math.inf:  # That could take a site for every row.
                    break
                picked = wanting[: p - have]
            elif have < FEW_SITES:
                picked = wanting[plan.costs[wanting].argmax(), None]
            else:
                picked = self._unhelped(plan, wanting, p - have)
            if self.far_apart is not None:
                self.far_apart.append(plan.rows[picked])
            plan = self._with(plan, self.kind.distinct(self.homes[picked]))
        return plan

    def completed(self, plan: Plan, level: float) -> Plan:
        """With a site within the level for every row that can have one. Quick, and wasteful."""
        for is_shared in (True, False):
            if plan.value > level and self.kind.count != 0:
                rows = plan.rows[plan.costs > level]
                more = self.kind.shared(rows, level) if is_shared else self.kind.homes(rows)[1]
                plan = self._with(plan, self.kind.distinct(more))
        return plan

    def tidied(self, plan: Plan, p: int) -> Plan:
        """With p sites in ascending order, of which only idle ones are repeated."""
        if len(plan.sites) == p and np.array_equal(self.kind.distinct(plan.sites), plan.sites):
            return plan
        if self.kind.count is not None and len(idle := self.kind.idle(plan.sites, p)):
            plan = self._with(plan, idle)
        sites, numbers = np.unique(plan.sites, axis=0, return_inverse=True)
        plan = plan._replace(sites=sites, owners=np.append(numbers, -1)[plan.owners])
        if len(sites) == 0 < p:
            plan = self._with(plan, self.homes[:1])
        return plan._replace(sites=np.concatenate([plan.sites, self.kind.idle(plan.sites, p)]))

    def polish(self, plan: Plan) -> Plan:
        """Move each site to the best place for its own rows, for as long as the value falls."""
        for _ in range(MOST_MOVES):
            better = self.price(self.centred(plan))
            if better.value >= plan.value:
                return better if better.value == plan.value else plan
            plan = better
        return plan

    def centred(self, plan: Plan) -> Array:
        owners = plan.owners
        if self.outliers or plan.value == math.inf:
            owners = np.where(served(plan), owners, -1)
        return self.kind.moved(plan.rows, _centres.grouped(owners, len(plan.sites)), plan.sites)

    def _unhelped(self, plan: Plan, wanting: Indices, most: int) -> Indices:
        """The costliest rows of neighbouring sites are often close, and one site does for both."""
        tried = costliest(plan, wanting, 1)[: min(len(plan.sites) // 2, MOST_PICKS)]
        rows, places = plan.rows[tried], self.kind.places(self.homes[tried])
        return tried[self.kind.unhelped(rows, places, plan.costs[tried], most)]

    def _with(self, plan: Plan, more: Array) -> Plan:
        costs, owners = self._nearest(plan.rows, more)
        nearer = (costs < plan.costs) | (len(plan.sites) == 0)
        return self._plan(
            np.concatenate([plan.sites, more]),
            plan.rows,
            np.where(nearer, costs, plan.costs),
            np.where(nearer, owners + len(plan.sites) * (owners >= 0), plan.owners),
        )

    def _plan(self, sites: Array, rows: Indices, costs: Floats, owners: Indices) -> Plan:
        rank = len(costs) - 1 - self.outliers
        value = np.partition(costs, rank)[rank] if self.outliers else costs.max()
        return Plan(sites, float(value), rows, costs, owners)

    def _nearest(
        self, rows: Indices, sites: Array, ample: Floats | None = None
    ) -> tuple[Floats, Indices]:
        kind, places, clock = self.kind, self.kind.places(sites), self.clock
        work = len(rows) * (places.size // 2 + kind.row_work)
        clock.work += work + 5000
        threads = thread_count(clock.controls.threads, work)

        def look(some: Indices, check: Callable[[], object]) -> tuple[Floats, Indices]:
            if ample is None:
                return kind.nearest(some, places, False, check)
            return kind.screened(some, places, ample, check)

        if threads == 1:
            return look(rows, clock.check)
        parts = np.array_split(rows, threads)
        check_here = clock.on_this_thread()

        def scan(part: int, cancel: Check | None) -> tuple[Floats, Indices]:
            return look(parts[part], lambda: check_here() or (cancel and cancel()))

        costs, owners = zip(*run_tasks(scan, threads, threads), strict=True)
        return np.concatenate(costs), np.concatenate(owners)


def served(plan: Plan) -> Flags:
    return (plan.costs <= plan.value) & (plan.costs < math.inf)


def costliest(plan: Plan, positions: Indices, each: int) -> Indices:
    """Of the positions, the costliest few of each site, and those costliest first."""
    positions = positions[(-plan.costs[positions]).argsort(kind="stable")]
    starts, items = _centres.grouped(plan.owners[positions] + 1, len(plan.sites) + 1)
    ranks = np.arange(len(items)) - starts[:-1].repeat(starts[1:] - starts[:-1])
    chosen = items[ranks < each]
    chosen.sort()
    return positions[chosen]
