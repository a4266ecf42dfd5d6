from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices

def serving(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    places: Array,
    level: float,
    should_stop: Callable[[], object],
) -> Family: ...
def selected(sets: Family, chosen: Indices, universe: int) -> Family: ...
def transposed(sets: Family, chosen: Indices, universe: int) -> Family: ...
def disjoint(sets: Family, order: Indices, universe: int) -> Indices: ...
