"""Costs from distances that were measured some other way than by the kernels."""

from collections.abc import Callable

import numpy as np

from minimaxloc._model.demand import Demand
from minimaxloc._model.errors import OVERFLOW, InputError
from minimaxloc._types import Array, Floats

# Rows handled together, which keeps the temporaries in the cache.
BLOCK_ROWS = 1 << 14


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


def in_blocks(m: int, compute: Callable[[slice], Floats]) -> Floats:
    """Join compute(rows) over m rows."""
    return np.concatenate([compute(slice(a, a + BLOCK_ROWS)) for a in range(0, m, BLOCK_ROWS)])


def weigh_blocks(demand: Demand, distance: Callable[[slice, int], Array]) -> Floats:
    """`weigh`, a block at a time. `distance` measures from some rows to facility j."""
    return in_blocks(demand.m, lambda rows: weigh(demand.part(rows), lambda j: distance(rows, j)))
