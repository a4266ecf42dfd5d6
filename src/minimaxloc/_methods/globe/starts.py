"""Where descents begin."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._model import Demand, Flags, Floats, Indices, ellipsoid
from minimaxloc._model.costs import weigh, weights_of

# Trial sites cover the globe about 500 km apart.
TRIAL_SITES = 2048
TRIALS_AT_ONCE = 64
# In radians: trial sites nearer than this to an earlier start probably lead to the same answer.
SEPARATION = 0.15


def central_site(demand: Demand, free: Flags) -> Floats:
    """The middle of the points that have weight."""
    places = demand.points[weights_of(demand)[:, free].any(axis=1)]
    if len(places) and (places == places[0]).all():  # The way there and back would round it.
        only: Floats = places[0]
        return only
    return ellipsoid.from_sphere(ellipsoid.to_sphere(places).sum(axis=0))


class Restarts:
    """Sites from all over the globe, for data so wide that a descent may end in a local optimum."""

    def __init__(self, free: Flags) -> None:
        self._free = free
        self._taken: list[Floats] = []

    def next(self, demand: Demand, best: Floats) -> Floats:
        """Move the free facilities, all together or one of them, to the best untried site."""
        free = np.flatnonzero(self._free)
        groups = [free, *free[:, None]]
        moving = groups[len(self._taken) % len(groups)]
        values = np.concatenate(list(_values(demand, best, moving)))
        for taken in self._taken:
            values[ellipsoid.angles(_trials(), taken) < SEPARATION] = np.inf
        self._taken.append(_trials()[np.argmin(values)])
        sites = best.copy()
        sites[moving] = ellipsoid.from_sphere(self._taken[-1])
        return sites


def _values(demand: Demand, sites: Floats, moving: Indices) -> Iterator[Floats]:
    """The value on a sphere, with the moving facilities at each trial site."""
    vectors = ellipsoid.to_sphere(demand.points)
    staying = ellipsoid.distances(sites[:, None], demand.points)
    standing = weigh(demand, lambda j: 0.0 if j in moving else staying[j])
    rates = weights_of(demand)[:, moving].sum(axis=1) * ellipsoid.EQUATORIAL_RADIUS
    for first in range(0, TRIAL_SITES, TRIALS_AT_ONCE):
        cosines = _trials()[first : first + TRIALS_AT_ONCE] @ vectors.T
        yield (standing + rates * np.arccos(np.clip(cosines, -1, 1))).max(axis=1)


@functools.cache
def _trials() -> Floats:
    """Evenly spread unit vectors, each a golden angle round from the last."""
    z = (2 * np.arange(TRIAL_SITES) + 1) / TRIAL_SITES - 1
    lon = np.arange(TRIAL_SITES) * math.pi * (3 - math.sqrt(5))
    across = np.sqrt(1 - z * z)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), z])
