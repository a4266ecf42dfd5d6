"""Where the paper's iterative methods begin."""

import numpy as np

from minimaxloc._model.demand import Demand, Placement
from minimaxloc._types import Flags, Floats

# Numbers converted together, which keeps the temporaries small beside a memory map.
_BLOCK = 1 << 16


def starting_sites(demand: Demand, placement: Placement) -> Floats:
    """X(0): the caller's start, or else every free facility at the center of gravity."""
    sites = placement.fresh_sites(demand.k, demand.n)
    if not placement.warm:
        free = placement.free(demand.k)
        sites[free] = _center_of_gravity(demand, free)
    return sites


@np.errstate(all="ignore")  # Bad values are for the first scan to refuse.
def _center_of_gravity(demand: Demand, free: Flags) -> Floats:
    """Each point counts with the sum of its weights. Without a center, one of the points."""
    origin = np.array(demand.points[0], np.float64)
    moment, mass = np.zeros(demand.n), np.float64(0)
    step = max(1, _BLOCK // (demand.n + demand.k))
    for first in range(0, demand.m, step):
        block = demand.between(first, first + step)
        weights = np.asarray(1 if block.weights is None else block.weights, np.float64)
        if weights.ndim == 2:
            weights = weights[:, free].sum(axis=1)
        weights = np.broadcast_to(weights, block.m)
        if mass == 0 and weights.any():  # A point without weight may be anywhere at all.
            origin = np.array(block.points[np.argmax(weights != 0)], np.float64)
        # In a fixed order of summation, so that neither layout nor dtype changes the result.
        offsets = np.array(block.points.T, np.float64, order="C") - origin[:, None]
        moment += np.where(weights == 0, 0, offsets * weights).sum(axis=1)
        mass += np.ascontiguousarray(weights).sum()
    center: Floats = origin + moment / mass
    return center if np.isfinite(center).all() else origin
