from collections.abc import Callable

from minimaxloc._model.demand import Demand
from minimaxloc._types import Array, Flags, Floats, Indices

def solve(
    demand: Demand,
    tol: float,
    fixed: Flags | None = None,
    sites: Floats | None = None,
    warm: bool = False,
    seeds: Indices | None = None,
    should_stop: Callable[[], object] | None = None,
) -> tuple[Floats, float, float, float, Indices, Floats, Floats, Indices]: ...
def ball(points: Array, tol: float) -> tuple[Floats, float] | None: ...
def certify(
    support: Demand,
    locations: Floats,
    value: float,
    multipliers: Floats,
    directions: Floats,
    tol: float,
    fixed: Flags | None = None,
) -> tuple[float, float]: ...
