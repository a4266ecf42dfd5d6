"""Costs on the ellipsoid, and a scan that finds the largest with few geodesics."""

from collections.abc import Callable

import numpy as np

from minimaxloc._inputs.diagnose import OVERFLOW
from minimaxloc._model import ellipsoid
from minimaxloc._model.demand import Demand
from minimaxloc._model.errors import InputError
from minimaxloc._types import Array, Floats, Indices

# Rows handled together, which keeps the temporaries in the cache.
BLOCK_ROWS = 1 << 14
# Covers the rounding of the unit vectors and of the geodesics that the ceilings stand in for.
CEILING_MARGIN = 4 * ellipsoid.DISTANCE_ERROR


def weights_of(demand: Demand) -> Floats:
    """A view of the weights as (m, k)."""
    weights = np.asarray(1 if demand.weights is None else demand.weights, np.float64)
    return np.broadcast_to(weights[:, None] if weights.ndim == 1 else weights, (demand.m, demand.k))


@np.errstate(over="ignore", invalid="ignore")
def weigh(demand: Demand, distance_to: Callable[[int], Array | float]) -> Floats:
    """The costs, given each facility's distances. Those may have more axes before the rows."""
    weights = weights_of(demand)
    radii = np.asarray(0 if demand.radii is None else demand.radii, np.float64)
    travel = sum(weights[:, j] * (distance_to(j) + radii) for j in range(demand.k))
    costs: Floats = travel + np.asarray(0 if demand.setup is None else demand.setup, np.float64)
    if not np.isfinite(costs).all():
        raise InputError(OVERFLOW)
    return costs


def in_blocks(m: int, compute: Callable[[int, int], Floats]) -> Floats:
    """Join compute(first, stop) over m rows."""
    firsts = range(0, m, BLOCK_ROWS)
    return np.concatenate([compute(first, first + BLOCK_ROWS) for first in firsts])


def exact_costs(demand: Demand, sites: Floats) -> Floats:
    def block(first: int, stop: int) -> Floats:
        part = demand.between(first, stop)
        return weigh(part, lambda j: ellipsoid.distances(sites[j], part.points))

    return in_blocks(demand.m, block)


class Scanner:
    """Rules most rows out on a sphere, where a distance is dozens of times cheaper."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self.vectors = in_blocks(demand.m, lambda a, b: ellipsoid.to_sphere(demand.points[a:b]))

    def ceilings(self, sites: Floats) -> Floats:
        """Upper bounds on the costs, within 0.34% of the distances."""
        centers = ellipsoid.to_sphere(sites)

        def block(first: int, stop: int) -> Floats:
            def farthest(j: int) -> Floats:
                angles = ellipsoid.angles(self.vectors[first:stop], centers[j])
                return ellipsoid.EQUATORIAL_RADIUS * angles + CEILING_MARGIN

            return weigh(self._demand.between(first, stop), farthest)

        return in_blocks(self._demand.m, block)

    def scan(self, sites: Floats, level: float, most: int) -> tuple[float, Indices]:
        """The larger of `level` and the largest cost, and up to `most` costly rows above `level`.

        The costliest row is among them, if it is above.
        """
        ceilings = self.ceilings(sites)
        doubtful = np.flatnonzero(ceilings > level)
        if len(doubtful) == 0:
            return level, doubtful
        rows = doubtful[_largest(ceilings[doubtful], 4 * most)]
        costs = exact_costs(self._demand.take(rows), sites)
        ceilings[rows] = -np.inf
        others = doubtful[ceilings[doubtful] > costs.max()]
        if len(others):
            rows = np.concatenate([rows, others])
            costs = np.concatenate([costs, exact_costs(self._demand.take(others), sites)])
        kept = _largest(costs, most)
        return max(level, float(costs.max())), rows[kept[costs[kept] > level]]


def _largest(values: Floats, count: int) -> Indices:
    return np.argpartition(values, -min(count, len(values)))[-count:]
