from collections.abc import Callable

from minimaxloc._types import DemandTuple, Floats, Indices

BLOCK_ROWS: int

def scan(
    demand: DemandTuple,
    first: int,
    stop: int,
    locations: Floats,
    threshold: float,
    most: int,
    should_stop: Callable[[], object] | None = None,
) -> tuple[float, float, float, Indices, Floats]: ...
