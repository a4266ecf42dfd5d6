"""The solutions of a run, on the plane or on the globe, as arrays that the outputs share."""

from collections.abc import Sequence

import numpy as np

import minimaxloc as ml
from minimaxloc._io.read.reading import Demand, Floats
from minimaxloc._io.table.cells import Rows
from minimaxloc._model import ellipsoid
from minimaxloc._model.geo_solution import GeoSolution, sites_of

AnySolution = ml.Solution | GeoSolution


class Answers:
    """One solution for each group. Points are counted as in `demand.whole`."""

    def __init__(
        self,
        demand: Demand,
        solutions: Sequence[AnySolution],
        fixed: frozenset[int],
        warnings: list[str],
    ) -> None:
        self.demand = demand
        self.solutions = solutions
        self.fixed = fixed
        self.warnings = warnings
        # (groups, k, n), in the same axes as the points.
        self.sites: Floats = np.array([_sites(solution) for solution in solutions])
        supports = [solution.support for solution in solutions]
        sizes = [len(support) for support in supports]
        self.deciding: Rows = np.concatenate(supports) + np.repeat(demand.offsets[:-1], sizes)
        self._cuts: list[int] = np.cumsum([0, *sizes]).tolist()

    def share(self, group: int) -> slice:
        """The part of `deciding` that belongs to a group."""
        return slice(self._cuts[group], self._cuts[group + 1])

    def costs(self, chosen: Rows) -> Floats:
        """The cost of each chosen point, with the sites of its own group."""
        part = self.demand.whole.take(chosen)
        groups = self.demand.group_of(chosen)
        distance = ellipsoid.distances if self.demand.table.columns.geographic else _straight
        costs = np.zeros(len(chosen))
        for j in range(self.sites.shape[1] if len(chosen) else 0):
            travel = distance(self.sites[groups, j], part.points)
            if part.radii is not None:
                travel += part.radii
            if part.weights is not None:
                travel *= part.weights[:, j] if part.weights.ndim == 2 else part.weights
            costs += travel
        return costs if part.setup is None else costs + part.setup


def _sites(solution: AnySolution) -> Floats:
    return sites_of(solution) if isinstance(solution, GeoSolution) else solution.locations


def _straight(sites: Floats, points: Floats) -> Floats:
    """Unlike a sum of squares, the library's distances neither overflow nor vanish."""
    return ml.costs(np.zeros((1, points.shape[1])), points - sites)
