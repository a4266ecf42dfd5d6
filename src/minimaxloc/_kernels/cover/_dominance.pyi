from collections.abc import Callable

from minimaxloc._types import Family, Indices

def maximal(
    sets: Family, order: Indices, universe: int, should_stop: Callable[[], object]
) -> Indices: ...
def minimal(
    sets: Family, order: Indices, universe: int, should_stop: Callable[[], object]
) -> Indices: ...
