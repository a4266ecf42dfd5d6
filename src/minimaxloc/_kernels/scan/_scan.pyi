from collections.abc import Callable

from minimaxloc._model.demand import Demand
from minimaxloc._types import Floats, Indices

BLOCK_ROWS: int

def scan(
    demand: Demand,
    first: int,
    stop: int,
    locations: Floats,
    threshold: float,
    most: int,
    should_stop: Callable[[], object] | None = None,
) -> tuple[float, float, float, Indices, Floats]: ...
