"""Costs on the ellipsoid, and a scan that finds the largest with few geodesics."""

import numpy as np

from minimaxloc._model import Demand, Floats, Indices, ellipsoid
from minimaxloc._model.costs import in_blocks, weigh_blocks

# Covers the rounding of the unit vectors and of the geodesics that the ceilings stand in for.
CEILING_MARGIN = 4 * ellipsoid.DISTANCE_ERROR


def exact_costs(demand: Demand, sites: Floats) -> Floats:
    return weigh_blocks(demand, lambda rows, j: ellipsoid.distances(sites[j], demand.points[rows]))


def distance_ceilings(vectors: Floats, centers: Floats) -> Floats:
    """Upper bounds on the distances between places, given as unit vectors from `to_sphere`."""
    return ellipsoid.EQUATORIAL_RADIUS * ellipsoid.angles(vectors, centers) + CEILING_MARGIN


class Scanner:
    """Rules most rows out on a sphere, where a distance is dozens of times cheaper."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self.vectors = in_blocks(demand.m, lambda rows: ellipsoid.to_sphere(demand.points[rows]))

    def ceilings(self, sites: Floats) -> Floats:
        """Upper bounds on the costs, within 0.34% of the distances."""
        centers = ellipsoid.to_sphere(sites)
        return weigh_blocks(
            self._demand, lambda rows, j: distance_ceilings(self.vectors[rows], centers[j])
        )

    def scan(self, sites: Floats, level: float, most: int) -> tuple[float, Indices]:
        """The larger of `level` and the largest cost, and up to `most` costly rows above `level`.

        The costliest row is among them, if it is above.
        """
        ceilings = self.ceilings(sites)
        candidates = np.flatnonzero(ceilings > level)
        if len(candidates) == 0:
            return level, candidates
        rows = candidates[_largest(ceilings[candidates], 4 * most)]
        costs = exact_costs(self._demand.take(rows), sites)
        ceilings[rows] = -np.inf
        others = candidates[ceilings[candidates] > costs.max()]
        if len(others):
            rows = np.concatenate([rows, others])
            costs = np.concatenate([costs, exact_costs(self._demand.take(others), sites)])
        kept = _largest(costs, most)
        return max(level, float(costs.max())), rows[kept[costs[kept] > level]]


def _largest(values: Floats, count: int) -> Indices:
    return np.argpartition(values, -min(count, len(values)))[-count:]
