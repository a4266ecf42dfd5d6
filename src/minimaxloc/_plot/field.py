"""A solution in its frame, and the worst cost of a single site placed anywhere in view."""

from typing import NamedTuple

import numpy as np

from minimaxloc._model import Demand, Floats, Indices, Result
from minimaxloc._model.costs import weigh
from minimaxloc._plot.frames import Frame
from minimaxloc._spaces.space import Space

NODES = 85  # Along each side of the grid.
# A row counts if it is among the costliest few at one of every so many nodes along each side.
PROBE_SPACING = 7
KEPT_PER_PROBE = 2
# Up to this many rows, all count.
FEW_ROWS = 200
# Costs held at once.
BLOCK = 1 << 15


class Scene(NamedTuple):
    solution: Result
    space: Space
    demand: Demand  # On a map, its points are (lat, lon).
    sites: Floats
    frame: Frame
    costs: Floats
    labels: list[str]  # Of the support.


def worst_costs(scene: Scene, shown: Indices, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """A grid of (x, y) from `low` to `high`, and the value at each node; NaN off the map."""
    space, rows = scene.space, np.union1d(shown, scene.solution.support)
    demand, always = scene.demand.take(rows), np.searchsorted(rows, scene.solution.support)
    grid = np.stack(np.meshgrid(*np.linspace(low, high, NODES).T), axis=-1)
    sites = scene.frame.locate(grid)
    on_map = np.isfinite(sites[..., 0])
    if demand.m > FEW_ROWS:
        every = np.s_[::PROBE_SPACING, ::PROBE_SPACING]
        costliest = [
            np.argpartition(_costs_at(demand, space, part), -KEPT_PER_PROBE)[:, -KEPT_PER_PROBE:]
            for part in _parts(sites[every][on_map[every]], demand.m)
        ]
        demand = demand.take(np.union1d(np.concatenate(costliest), always))
    values = np.full(on_map.shape, np.nan)
    values[on_map] = np.concatenate(
        [_costs_at(demand, space, part).max(axis=1) for part in _parts(sites[on_map], demand.m)]
    )
    return grid, values


def _parts(sites: Floats, m: int) -> list[Floats]:
    return np.array_split(sites, min(len(sites), 1 + len(sites) * m // BLOCK))


def _costs_at(demand: Demand, space: Space, sites: Floats) -> Floats:
    """A row of costs for each site."""
    return weigh(demand, lambda _: space.rough_distances(sites[:, None], demand.points))
