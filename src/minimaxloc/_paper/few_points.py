"""A few points and one facility, as the two- and three-point kernels read them."""

import numpy as np

from minimaxloc._model.demand import Demand
from minimaxloc._types import Array, Floats


@np.errstate(over="ignore", invalid="ignore")  # The kernels refuse what is not finite.
def columns(demand: Demand) -> tuple[Floats, Floats, Floats]:
    """Fresh float64 points, (m,) weights and (m,) set-ups, with the radii in the set-ups."""

    def column(array: Array | None, default: float) -> Floats:
        return np.full(demand.m, default if array is None else array.ravel(), np.float64)

    weights, setup = column(demand.weights, 1), column(demand.setup, 0)
    if demand.radii is not None:
        setup += weights * column(demand.radii, 0)
    return np.array(demand.points, np.float64, order="C"), weights, setup
