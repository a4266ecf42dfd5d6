"""Better sites where a proof is far off: swaps on sparse lists, at a level that falls by steps."""

import math

import numpy as np

from minimaxloc._cover.feasibility import local_search_seed
from minimaxloc._cover.objectives import Objective
from minimaxloc._domains import families
from minimaxloc._kernels.cover import _family
from minimaxloc._kernels.cover._swaps import SwapSearch
from minimaxloc._model import Array, Indices
from minimaxloc._types import Family


class SparseSwaps:
    """The columns are the incumbent's own sites and some others, so each level starts from them."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._pool = objective, objective.pool
        self._parameters, self._work = self._pool.parameters, self._pool.monitor.work
        self._step, self._effort = self._parameters.first_step, 1.0
        self._size = 1.0  # Scales the numbers of rows and columns, which must fit in memory.
        self._sites: Array | None = None  # Where the last swaps ended, once polished.
        self._is_listed = np.zeros(self._pool.m, np.bool_)
        self._weights = np.ones(self._pool.m, np.intp)

    def is_spent(self) -> bool:
        return self._step < self._parameters.last_step

    def run_level(self) -> None:
        objective, pool = self._objective, self._pool
        threshold = objective.lowered(self._step)
        level, p = objective.limits(threshold)
        sites = objective.incumbent.sites if self._sites is None else self._sites
        rows, outliers, others = self._choose(p)
        rows = pool.unserved_by_existing(rows, level)
        sites = np.concatenate([sites, others])
        by_row = pool.domain.serving(
            rows, pool.domain.places(sites), level, self._parameters.max_sparse_entries
        )
        if by_row is None:
            self._size /= 2
            self._is_listed[:] = False
            self._step *= self._size > self._parameters.least_sparse_size
            return
        current = len(sites) - len(others)
        chosen, is_cover, ease = self._swap(rows, outliers, by_row, len(sites), current, p)
        moved = pool.evaluate(sites[chosen], pool.all_rows)
        violated = np.flatnonzero((moved.costs > level) & ~self._is_listed)
        violated = violated[: len(violated) * (outliers == pool.outliers and moved.value > level)]
        self._is_listed[moved.costliest(violated, self._parameters.rows_per_site)] = True
        objective.offer(moved)
        polished = objective.improve(moved.sites)
        self._sites = polished.sites
        if objective.value() > threshold and not (is_cover and len(violated)):
            self._step *= self._parameters.step_decay
            self._effort *= self._parameters.effort_growth
        elif objective.value() <= threshold and ease > self._parameters.easy_level:
            self._step = min(
                self._step / self._parameters.step_decay, self._parameters.longest_step
            )

    def _choose(self, p: int) -> tuple[Indices, int, Array]:
        """The rows to list, how many of them may be outliers, and more sites to try."""
        pool, domain, parameters = self._pool, self._pool.domain, self._parameters
        size = self._size * max(p, 1)
        count = int(parameters.sparse_rows * size)
        if domain.has_costly_rows:  # Rows that lie far apart are dead ends, which make poor sites.
            others = domain.sample(int(parameters.sparse_columns * size / 2))
        elif domain.fits_tree:
            count = min(count, int(parameters.max_sparse_entries / 3 / parameters.sparse_columns))
            spread = pool.spread(int(parameters.sparse_columns * size))
            others = domain.ordered(domain.best_sites(spread)[1])[0]
        else:
            count = int(parameters.dense_rows * size)
            others = domain.sample(
                int(self._size * parameters.dense_work / count / domain.pair_work)
            )
        if 8 * pool.outliers > count:  # A fair sample has its share of them.
            rows = np.arange(0, pool.m, max(pool.m // (4 * count), 1))
            return pool.neighbourly(rows), pool.outliers * len(rows) // pool.m, others
        self._is_listed[pool.spread(count + pool.outliers)] = True
        return pool.neighbourly(np.flatnonzero(self._is_listed)), pool.outliers, others

    def _swap(
        self, rows: Indices, outliers: int, by_row: Family, count: int, current: int, p: int
    ) -> tuple[Indices, bool, float]:
        """Choose p of `count` columns, from the first `current`.

        With them come whether they are a cover, and the share of the work that was left.
        """
        coverable = np.flatnonzero(families.sizes(by_row))
        outliers -= len(rows) - len(coverable)
        if len(coverable) < len(rows):
            rows, by_row = rows[coverable], _family.selected(by_row, coverable, count)
        columns = _family.transposed(by_row, np.arange(len(rows)), count)
        start = np.arange(current)
        if current > p:  # Those that alone serve the fewest rows go.
            starts, items = columns[0][: current + 1], columns[1][: columns[0][current]]
            alone = np.append(0, (np.bincount(items)[items] == 1).cumsum())
            start = np.sort(np.diff(alone[starts]).argsort(kind="stable")[current - p :])
        if p == 0 or len(rows) == 0:
            return start, False, 0
        seed, counts = local_search_seed(self._work), np.ones(len(rows), np.intp)
        swaps = SwapSearch(
            columns, by_row, counts, p, max(outliers, 0), start, self._weights[rows], seed
        )
        entries = len(by_row[1])
        work = self._effort * (1e6 + self._parameters.swaps_per_entry * entries)
        spent = swaps.run(math.ceil(work), self._work.poll)
        self._work.spent += 10 * entries + 2 * spent  # Long lists miss the cache.
        self._weights[rows] = swaps.weights()
        return (
            np.array(swaps.chosen(), np.intp),
            swaps.is_cover() and outliers >= 0,
            1 - spent / work,
        )
