"""Farthest-first traversal: again and again, the costliest row gets its best site.

Up to eight dimensions, each node of a k-d tree knows its farthest point, and a pick visits only the
leaves that it can improve. Otherwise picks are made among the 1,024 farthest rows, for as long as
they are farther than all others. A row hears of new picks only when it is about to join those. For
the Euclidean and cosine metrics a matrix product in float32, with a bound on its error, says which
distances are worth measuring.
"""

import math

import numpy as np

from minimaxloc._domains.finders import Found, finder, tree_of
from minimaxloc._domains.rows import EXISTING, cost_of
from minimaxloc._domains.sites import Picker, SiteDomain
from minimaxloc._kernels.cover import _clients, _traversal
from minimaxloc._model import Floats, Indices

LEAF_SIZE = 128
LEAVES_PER_PICK = 4  # More would cost more to build than they save.
MAX_TREE_WORK = 5e8  # The tree needs the best site of every row, and batches only of a few.
BATCH_ROWS = 1024  # The costliest rows, among which a batch is picked.
BATCH_WORK = 2e7  # Fewer, if finding their best sites would take more than this.


def traversal(
    domain: SiteDomain, rows: Indices | None, picks: int, start: Floats | None = None
) -> "Traversal":
    """Over some rows or all, for about so many picks. `start` has their distances to the sites."""
    chart = domain.chart
    own = np.arange(len(domain.arrays.points)) if rows is None else rows
    is_quick = len(own) * chart.best_site_work < MAX_TREE_WORK or len(own) < LEAF_SIZE * picks
    if is_quick and domain.fits_tree:
        return _ByTree(domain, rows, picks, start)
    start = domain.arrays.terms[own, EXISTING] if start is None else start
    if (picker := domain.picker(own, start)) is not None:
        return _ByKernel(domain, rows, picker)
    return _InBatches(domain, rows, start)


class Traversal:
    """It runs on the domain's chart. Of rows that cost the same, the first is picked."""

    def __init__(self, domain: SiteDomain, rows: Indices | None) -> None:
        self._domain, self._chart = domain, domain.chart
        self._rows = np.arange(len(domain.arrays.points)) if rows is None else rows
        self.picks = self._rows[:0]
        self.lengths = np.empty(0)  # From each pick to the sites before it.

    def force(self, position: int) -> None:
        """Pick this row. It must be a site itself."""
        raise NotImplementedError

    def advance(self, count: int, level: float = -math.inf) -> None:
        """Pick until there are so many picks, or no row above the level can gain."""
        raise NotImplementedError

    def nearest(self) -> Found | None:
        """Each row's cost and nearest pick, if finishing these is quicker than starting anew."""
        return None

    def _record(self, positions: Indices, lengths: Floats) -> None:
        self.picks = np.concatenate([self.picks, self._rows[positions]])
        self.lengths = np.concatenate([self.lengths, lengths])


class _ByKernel(Traversal):
    def __init__(self, domain: SiteDomain, rows: Indices | None, kernel: Picker) -> None:
        super().__init__(domain, rows)
        self._kernel = kernel

    def advance(self, count: int, level: float = -math.inf) -> None:
        most = max(count - len(self.picks), 0)
        positions, lengths, work = self._kernel.advance(most, level, self._domain.work.poll)
        self._record(positions, lengths)
        self._domain.work.spent += 20_000 + work


class _ByTree(_ByKernel):
    def __init__(
        self, domain: SiteDomain, rows: Indices | None, picks: int, start: Floats | None
    ) -> None:
        chart, arrays = domain.chart, domain.chart.arrays
        own = np.arange(len(arrays.points)) if rows is None else rows
        size = max(LEAF_SIZE, len(own) // (LEAVES_PER_PICK * max(picks, 1)))
        tree = tree_of(arrays.points, rows, arrays.metric, size, domain.work)
        places = None if chart.has_own_sites else chart.places(chart.best_sites(own)[1])
        self._by_tree = _traversal.ByTree(arrays, own, places, start, tree)
        super().__init__(domain, own, self._by_tree)

    def force(self, position: int) -> None:
        self._by_tree.force(position)
        self._record(np.array([position]), np.array([math.inf]))


class _InBatches(Traversal):
    """Picks among the costliest rows, for as long as a pick costs more than every other row.

    A row hears of new sites only when its old cost would put it among those. So many rows meet many
    sites at once, as a matrix product needs, and most never hear of the last sites at all.
    """

    def __init__(self, domain: SiteDomain, rows: Indices | None, start: Floats) -> None:
        super().__init__(domain, rows)
        rows, arrays = self._rows, self._chart.arrays
        self._arrays = arrays
        self._own = start.copy()
        self._costs = cost_of(arrays.terms_of(rows), self._own)  # -inf for one that cannot gain.
        self._seen, self._owners = np.zeros(len(rows), np.intp), np.full(len(rows), -1)
        self._places = self._chart.places(self._chart.no_sites)
        self._batch = int(min(BATCH_ROWS, 32 + BATCH_WORK / self._chart.best_site_work))
        self._width = self._batch  # How many rows to update, so that about a batch stays costly.

    def force(self, position: int) -> None:
        self._record(np.array([position]), np.array([math.inf]))
        self._places = np.concatenate([self._places, self._arrays.points[self.picks[-1:]]])

    def advance(self, count: int, level: float = -math.inf) -> None:
        costs, chart, work = self._costs, self._chart, self._domain.work
        # Each pass updates rows, rules some out or picks some.
        while len(self.picks) < count and costs.max() > level:
            work.charge(60_000 + 8 * len(costs))
            top, floor, last = _costliest(costs, np.flatnonzero(costs > level), self._width, level)
            self._update(top)
            top = top[(costs[top] > floor) | ((costs[top] == floor) & (top <= last))]
            growth = min(self._batch / (len(top) + 1), 2)
            self._width = max(min(int(self._width * growth), len(costs)), self._batch)
            if len(top) > self._batch:
                top, floor, last = _costliest(costs, top, self._batch, level)
            least, sites = chart.best_sites(self._rows[top])
            can_gain = least < costs[top]
            if 2 * np.count_nonzero(can_gain) < len(top) == self._batch:
                self._batch *= 2
            costs[top[~can_gain]] = -math.inf
            top, places = top[can_gain], chart.places(sites[can_gain])
            positions, lengths = _traversal.by_scan(
                *(self._arrays, self._rows[top], places, self._own[top], count - len(self.picks)),
                *(floor, int(top.searchsorted(last, "right")) - 1, work.poll),
            )
            work.spent += len(positions) * places.size / 8
            self._record(top[positions], lengths)
            self._places = np.concatenate([self._places, places[positions]])

    def nearest(self) -> Found:
        self._update(np.arange(len(self._rows)))
        owners = np.where(self._own < math.inf, self._owners, min(len(self._places), 1) - 1)
        return _clients.to_costs(self._arrays, self._rows, self._own.copy(), owners)

    def _update(self, positions: Indices) -> None:
        """Tell these rows of all sites, a group of those that have seen about as many at a time."""
        count, seen = len(self._places), self._seen
        positions = positions[seen[positions] < count]
        groups = (3 * np.log2(count - seen[positions] + 8)).astype(np.intp)
        for group in np.unique(groups):
            part = positions[groups == group]
            first, rows, old = seen[part].min(), self._rows[part], self._own[part]
            search = finder(self._arrays, self._places[first:], len(part), self._domain.work)
            lengths, sites = search.nearest(rows, old)
            is_nearer, seen[part] = lengths < old, count
            part, rows, lengths = part[is_nearer], rows[is_nearer], lengths[is_nearer]
            self._own[part], self._owners[part] = lengths, first + sites[is_nearer]
            costs = cost_of(self._arrays.terms_of(rows), lengths)
            self._costs[part] = np.minimum(self._costs[part], costs)


def _costliest(
    costs: Floats, among: Indices, count: int, level: float
) -> tuple[Indices, float, int]:
    """So many of the ascending positions; and their least cost, and the last of them to have it."""
    if len(among) <= count:
        return among, level, -1
    own = costs[among]
    floor = float(np.partition(own, -count)[-count])
    is_kept = own > floor
    ties = np.flatnonzero(own == floor)[: count - np.count_nonzero(is_kept)]
    is_kept[ties] = True
    return among[is_kept], floor, int(among[ties[-1]])
