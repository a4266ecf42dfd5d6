"""The rows that a check needs, from points that stay in their blocks."""

import numpy as np

from minimaxloc._api.recheck_cover import costliest
from minimaxloc._inputs.controls import whole_number
from minimaxloc._model import Array, Demand, Indices
from minimaxloc._model.demand import concatenate, point_keys
from minimaxloc._problem.blocks import InBlocks
from minimaxloc._problem.prepare import warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest, check_outliers

MORE_ROWS = 32  # From each block, for a plan that may be better than the cover.


class Passes:
    """Each method makes one pass, and returns a problem of some of the rows."""

    def __init__(self, blocks: InBlocks, nearest: Nearest) -> None:
        self._blocks, self._nearest = blocks, nearest
        self._outliers = whole_number(nearest.outliers, "outliers", 0)
        self._sample = warned(blocks.problem_of(blocks.checked_sample().demand, nearest))
        self.m = blocks.source.m

    def deciding(self, sites: Array) -> Problem:
        """Among them are those that decide the value of these new sites."""
        if sites.shape[1:] != (self._sample.demand.n,) or not np.isfinite(sites).all():
            return self._sample  # It is enough to refuse them.
        return check_outliers(self._problem(self._costliest(sites, 1)))

    def take(self, rows: Indices) -> Problem:
        return self._problem(self._blocks.source.take(rows if len(rows) else np.arange(1)))

    def grown(self, problem: Problem, sites: Array) -> Problem | None:
        """With the costliest rows at these sites after its own. None if it has them all.

        Rows are known by what they hold, so that no outlier counts twice in a shuffled frame.
        Of equal rows, those join that are more than it has.
        """
        old, new = problem.demand, self._costliest(sites, MORE_ROWS)
        held, keys = np.sort(point_keys(old)), point_keys(new)
        keys = keys[order := keys.argsort()]
        copies = held.searchsorted(keys, "right") - held.searchsorted(keys)
        is_new = np.arange(len(keys)) - keys.searchsorted(keys) >= copies
        if not is_new.any():
            return None
        more = self._problem(new.take(np.sort(order[is_new]))).demand
        return problem._replace(demand=concatenate([old, more]))

    def _costliest(self, sites: Array, count: int) -> Demand:
        existing, source = self._sample.existing, self._blocks.source
        sites = np.concatenate([sites, existing.places if existing else sites[:0]])
        found = source.map(costliest, self._sample.space.name, sites, self._outliers + count)
        return source.joined(found).demand

    def _problem(self, demand: Demand) -> Problem:
        return self._blocks.problem_of(demand, self._nearest)._replace(outliers=self._outliers)
