"""Search the whole globe for one free facility, where distances are too long to be convex.

Cut the globe into cells. No site in a cell costs less than a point's cost at the cell's centre,
less its weight times the cell's radius. Drop the cells that cannot beat the best site, quarter
the others, and repeat. Cells are squares on a cube, projected on the sphere of `to_sphere`.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from minimaxloc._methods.answer import Answer
from minimaxloc._model import Controls, Demand, Floats, Indices, ellipsoid
from minimaxloc._model.costs import weigh, weights_of

FIRST_LEVEL = 3  # 384 cells.
# Cells of under a kilometre. From a better site this close, a descent is quicker.
HANDOVER_LEVEL = 14
LAST_LEVEL = 50  # Cells of about ten nanometres.
# A sharp optimum keeps a few dozen cells a level. Along a flat valley they multiply without end.
MOST_CELLS = 8192
# A cell's lower bound comes from this many of its costliest points, and those known to matter.
BOUNDING_POINTS = 3
# Costs held at once.
BLOCK = 1 << 17


class Sweep(NamedTuple):
    lower_bound: float
    better: Floats | None  # Sites that cost the demand less than the best ones, if any were met.
    effort: int  # Cells times points.


def sweep(demand: Demand, j: int, best: Answer, support: Indices, controls: Controls) -> Sweep:
    """Try everywhere for facility j. `support` holds the rows of `demand` that decide `best`."""
    distances = ellipsoid.distances(best.locations[:, None], demand.points)
    standing = weigh(demand, lambda other: 0.0 if other == j else distances[other])
    excess, weights = standing - best.value, weights_of(demand)[:, j]
    vectors = ellipsoid.to_sphere(demand.points)

    cells = np.concatenate([np.eye(3), -np.eye(3)])
    bound, dropped, lowest, better = -np.inf, 0.0, 0.0, None  # Costs are relative to best.value.
    effort = 0
    for level in range(1, LAST_LEVEL + 1):
        half_side = 0.5**level
        cells = _quartered(cells, half_side)
        if level < FIRST_LEVEL:
            continue
        sites = ellipsoid.from_sphere(cells)
        effort += len(cells) * demand.m
        known = np.broadcast_to(support, (len(cells), len(support)))
        rows = np.hstack([_costliest(cells, vectors, excess, weights), known])
        apart = ellipsoid.distances(sites[:, None], demand.points[rows])
        at_centers = excess[rows] + weights[rows] * apart
        # The projection shortens every path on the cube.
        radius = math.sqrt(2) * half_side * ellipsoid.EQUATORIAL_RADIUS + ellipsoid.DISTANCE_ERROR
        least = (at_centers - weights[rows] * radius).max(axis=1)
        bound = max(bound, min(dropped, float(least.min())))

        site = sites[np.argmin(at_centers.max(axis=1))]
        at_site = excess + weights * ellipsoid.distances(site, demand.points)
        if at_site.max() < lowest - best.allowance / 4:
            lowest, better = float(at_site.max()), best.locations.copy()
            better[j] = site
        if better is not None and level >= HANDOVER_LEVEL:
            break
        support = np.union1d(support, [np.argmax(at_site)])

        is_open = least < lowest - 0.75 * best.allowance
        dropped = float(least[~is_open].min(initial=dropped))
        cells = cells[is_open]
        if not 0 < 4 * len(cells) <= MOST_CELLS or controls.out_of_time():
            break
    return Sweep(best.value + bound, better, effort)


def _quartered(cells: Floats, half_side: float) -> Floats:
    """The centres of the quarters, which have that half side."""
    face = np.argmax(np.abs(cells), axis=1)
    first, second = np.eye(3)[(face + 1) % 3], np.eye(3)[(face + 2) % 3]
    signs = itertools.product((-half_side, half_side), repeat=2)
    return np.concatenate([cells + a * first + b * second for a, b in signs])


def _costliest(cells: Floats, vectors: Floats, setup: Floats, weights: Floats) -> Indices:
    """A few rows for each cell, chosen on the sphere. Any choice gives a true bound."""
    centers = cells / np.linalg.norm(cells, axis=1, keepdims=True)
    count = min(BOUNDING_POINTS, len(vectors))
    rows = []
    for part in np.array_split(centers, 1 + len(cells) * len(vectors) // BLOCK):
        angles = np.arccos(np.clip(part @ vectors.T, -1, 1))
        costs = setup + weights * ellipsoid.EQUATORIAL_RADIUS * angles
        rows.append(np.argpartition(costs, -count)[:, -count:])
    return np.concatenate(rows)
