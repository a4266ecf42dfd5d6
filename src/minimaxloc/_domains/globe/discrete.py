"""Sites chosen from candidates on the ellipsoid. No table of all their distances is ever made."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.lengths import (
    BLOCK_PAIRS,
    CHART_RADIUS,
    GEODESIC_WORK,
    PAIR_WORK,
    Geodesic,
    bracket,
)
from minimaxloc._domains.rows import cost_of
from minimaxloc._domains.sites import Discrete
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._types import Family

CANDIDATE_WORK = 150_000  # The Python around the evaluation of one candidate.
MAX_CENTRING_WORK = 1e8  # Beyond this, sites move to the candidates that are best on the chart.


class DiscreteGlobe(Geodesic, Discrete):
    @functools.cached_property
    def _candidate_vectors(self) -> Floats:
        return ellipsoid.to_sphere(self.candidates)

    @functools.cached_property
    def chart(self) -> Discrete:
        arrays = self._chart_arrays()
        places = arrays.points if self.has_own_sites else CHART_RADIUS * self._candidate_vectors
        return Discrete(arrays, places, self.work)

    @property
    def best_site_work(self) -> float:
        return 1 if self.has_own_sites else GEODESIC_WORK + 2 * self.chart.best_site_work

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        if len(sites) * (CANDIDATE_WORK + PAIR_WORK * self.count) > MAX_CENTRING_WORK:
            return self.chart.recentre(rows, groups, sites)
        chosen, (starts, items) = sites.copy(), groups
        for g in np.flatnonzero(families.sizes(groups)):
            chosen[g] = self._best_for(rows[items[starts[g] : starts[g + 1]]], sites[g])
        return chosen

    def _best_for(self, rows: Indices, current: int) -> int:
        """Try the candidate with the least bound, and bound the others by its costliest row."""
        best, value, site = current, math.inf, current
        remaining, lower = np.arange(len(self.candidates)), np.full(len(self.candidates), -math.inf)
        seen_rows = set[int]()
        while True:  # Each pass removes at least the candidate that it tries.
            self.work.poll()
            self.work.spent += CANDIDATE_WORK + PAIR_WORK * (len(rows) + len(remaining))
            row, cost = self._costliest(rows, site)
            if cost < value:
                best, value = site, cost
            if row in seen_rows:  # Its bounds from the sphere are already in use.
                costs = self._costs(row, self.candidates[remaining])
            else:
                lengths = bracket(self.vectors[row], self._candidate_vectors[remaining])[0]
                costs = cost_of(self.arrays[1][row], lengths)
            seen_rows.add(row)
            lower = np.maximum(lower, costs)
            stays = (lower < value) & (remaining != site)
            remaining, lower = remaining[stays], lower[stays]
            if len(remaining) == 0:
                return best
            site = remaining[lower.argmin()]

    def _costliest(self, rows: Indices, site: int) -> tuple[int, float]:
        terms = self.arrays[1][rows]
        least, most = bracket(self.vectors[rows], self._candidate_vectors[site])
        rows = rows[cost_of(terms, most) >= cost_of(terms, least).max()]
        costs = self._costs(rows, self.candidates[site])
        return int(rows[costs.argmax()]), float(costs.max())

    def _least_above(self, rows: Indices, level: float) -> float:
        least = math.inf
        for part, lower, upper in self._brackets(rows, self._candidate_vectors):
            least = float(upper.min(initial=least, where=lower > level))
            t, j = np.nonzero((lower < least) & (upper > level))
            costs = self._costs(part[t], self.candidates[j])
            least = float(costs.min(initial=least, where=costs > level))
        return least

    def _brackets(self, rows: Indices, vectors: Floats) -> Iterator[tuple[Indices, Floats, Floats]]:
        """A few rows at a time, with the least and the most that each can cost at each place."""
        step = max(BLOCK_PAIRS // len(vectors), 1)
        for first in range(0, len(rows), step):
            part = rows[first : first + step]
            self.work.poll()
            self.work.spent += PAIR_WORK * len(part) * len(vectors)
            terms = self.arrays[1][part, None]
            least, most = bracket(self.vectors[part, None], vectors)
            yield part, cost_of(terms, least), cost_of(terms, most)

    def _costs(self, rows: Indices | int, places: Floats) -> Floats:
        lengths = ellipsoid.distances(places, self.arrays[0][rows])
        self.work.spent += GEODESIC_WORK * lengths.size
        return cost_of(self.arrays[1][rows], lengths)
