"""Sites from a list of places. No table of all their distances is ever made."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.lengths import BLOCK_PAIRS, GEODESIC_WORK, Geodesic, bracket, priced
from minimaxloc._domains.sites import Listed
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._types import Family

PAIR_WORK = 30  # Of a row and a place, on the sphere.
TRIAL_WORK = 150_000  # The Python around one trial of a place.


class ListedPlaces(Geodesic, Listed):
    @functools.cached_property
    def _listed_vectors(self) -> Floats:
        return ellipsoid.to_sphere(self._listed)

    def moved(self, rows: Indices, groups: Family, sites: Array) -> Array:
        chosen, (starts, items) = sites.copy(), groups
        for g in np.flatnonzero(families.sizes(groups)):
            chosen[g] = self._best_for(rows[items[starts[g] : starts[g + 1]]], sites[g])
        return chosen

    def _best_for(self, rows: Indices, present: int) -> int:
        """Try the most promising place, and let its costliest row rule out others."""
        best, value, trial = present, math.inf, present
        rivals, floors = np.arange(self.count), np.full(self.count, -math.inf)
        judges = set[int]()
        for _ in range(self.count):
            self._clock.check()
            self._clock.work += TRIAL_WORK + PAIR_WORK * (len(rows) + len(rivals))
            row, cost = self._costliest(rows, trial)
            if cost < value:
                best, value = trial, cost
            if row in judges:  # The sphere has had its say.
                lengths = self._measured(row, self._listed[rivals])
            else:
                lengths = bracket(self.vectors[row], self._listed_vectors[rivals])[0]
            judges.add(row)
            floors = np.maximum(floors, priced(self.arrays[1][row], lengths))
            stays = (floors < value) & (rivals != trial)
            rivals, floors = rivals[stays], floors[stays]
            if len(rivals) == 0:
                break
            trial = rivals[floors.argmin()]
        return best

    def _costliest(self, rows: Indices, site: int) -> tuple[int, float]:
        terms = self.arrays[1][rows]
        least, most = bracket(self.vectors[rows], self._listed_vectors[site])
        rows = rows[priced(terms, most) >= priced(terms, least).max()]
        costs = priced(self.arrays[1][rows], self._measured(rows, self._listed[site]))
        return int(rows[costs.argmax()]), float(costs.max())

    def _serving(self, rows: Indices, places: Array, level: float) -> Family:
        sizes, items = [families.EMPTY[0]], [families.EMPTY[1]]
        for part, floors, ceilings in self._brackets(rows, ellipsoid.to_sphere(places)):
            serves = ceilings <= level
            t, j = np.nonzero((floors <= level) & ~serves)
            lengths = self._measured(part[t], places[j])
            serves[t, j] = priced(self.arrays[1][part[t]], lengths) <= level
            sizes.append(np.count_nonzero(serves, axis=1))
            items.append(np.nonzero(serves)[1].astype(np.intc))
        return np.concatenate(sizes).cumsum(), np.concatenate(items)

    def _least_above(self, rows: Indices, level: float) -> float:
        least = math.inf
        for part, floors, ceilings in self._brackets(rows, self._listed_vectors):
            least = float(ceilings.min(initial=least, where=floors > level))
            t, j = np.nonzero((floors < least) & (ceilings > level))
            costs = priced(self.arrays[1][part[t]], self._measured(part[t], self._listed[j]))
            least = float(costs.min(initial=least, where=costs > level))
        return least

    def _brackets(self, rows: Indices, vectors: Floats) -> Iterator[tuple[Indices, Floats, Floats]]:
        """A few rows at a time, with the least and the most that each can cost at each place."""
        step = max(BLOCK_PAIRS // len(vectors), 1)
        for first in range(0, len(rows), step):
            part = rows[first : first + step]
            self._clock.check()
            self._clock.work += PAIR_WORK * len(part) * len(vectors)
            terms = self.arrays[1][part, None]
            least, most = bracket(self.vectors[part, None], vectors)
            yield part, priced(terms, least), priced(terms, most)

    def _measured(self, rows: Indices | int, places: Floats) -> Floats:
        lengths = ellipsoid.distances(places, self.arrays[0][rows])
        self._clock.work += GEODESIC_WORK * lengths.size
        return lengths
