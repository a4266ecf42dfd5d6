from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices

def centres(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    sets: Family,
    current: Floats | None,
    should_stop: Callable[[], object],
) -> tuple[Floats, Floats]: ...
def best_sites(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    sets: Family,
    places: Array,
    current: Indices,
    should_stop: Callable[[], object],
) -> Indices: ...
def grouped(assignment: Indices, count: int) -> Family: ...
