"""Where descents begin."""

import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._demand import Demand
from minimaxloc._geo import ellipsoid
from minimaxloc._geo.costs import weigh, weights_of
from minimaxloc._types import Flags, Floats, Indices

# Trial sites cover the globe about 500 km apart.
TRIAL_SITES = 2048
TRIALS_AT_ONCE = 64
# In radians: trial sites nearer than this to an earlier start probably lead to the same answer.
SEPARATION = 0.15


def central_site(demand: Demand, free: Flags) -> Floats:
    """The middle of the points that have weight."""
    has_weight = weights_of(demand)[:, free].any(axis=1)
    return ellipsoid.from_sphere(ellipsoid.to_sphere(demand.points[has_weight]).sum(axis=0))


class Restarts:
    """Sites from all over the globe, for data so wide that a descent may end in a local optimum."""

    def __init__(self, free: Flags) -> None:
        self._free = free
        self._trials = _spiral(TRIAL_SITES)
        self._untried = np.ones(TRIAL_SITES, np.bool_)
        self._turn = 0

    def next(self, demand: Demand, best: Floats) -> Floats:
        """Move the free facilities, all together or one of them, to the best untried site."""
        free = np.flatnonzero(self._free)
        groups = [free] if len(free) == 1 else [free, *free[:, None]]
        moving = groups[self._turn % len(groups)]
        self._turn += 1
        values = np.concatenate(list(self._values(demand, best, moving)))
        chosen = self._trials[np.argmin(np.where(self._untried, values, np.inf))]
        self._untried &= ellipsoid.angles(self._trials, chosen) > SEPARATION
        sites = best.copy()
        sites[moving] = ellipsoid.from_sphere(chosen)
        return sites

    def _values(self, demand: Demand, sites: Floats, moving: Indices) -> Iterator[Floats]:
        vectors = ellipsoid.to_sphere(demand.points)
        staying = ellipsoid.distances(sites[:, None], demand.points)
        standing = weigh(demand, lambda j: 0.0 if j in moving else staying[j])
        rates = weights_of(demand)[:, moving].sum(axis=1) * ellipsoid.EQUATORIAL_RADIUS
        for first in range(0, TRIAL_SITES, TRIALS_AT_ONCE):
            cosines = self._trials[first : first + TRIALS_AT_ONCE] @ vectors.T
            yield (standing + rates * np.arccos(np.clip(cosines, -1, 1))).max(axis=1)


def _spiral(count: int) -> Floats:
    """Evenly spread unit vectors, each a golden angle round from the last."""
    z = (2 * np.arange(count) + 1) / count - 1
    lon = np.arange(count) * math.pi * (3 - math.sqrt(5))
    across = np.sqrt(1 - z * z)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), z])
