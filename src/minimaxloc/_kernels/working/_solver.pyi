from collections.abc import Callable

from minimaxloc._types import DemandTuple, Flags, Floats, Indices

def solve(
    demand: DemandTuple,
    tol: float,
    fixed: Flags | None = None,
    sites: Floats | None = None,
    warm: bool = False,
    seeds: Indices | None = None,
    should_stop: Callable[[], object] | None = None,
) -> tuple[Floats, float, float, float, Indices, Floats, Floats, Indices, float]: ...
def certify(
    support: DemandTuple,
    locations: Floats,
    value: float,
    multipliers: Floats,
    directions: Floats,
    tol: float,
    fixed: Flags | None = None,
) -> tuple[float, float]: ...
