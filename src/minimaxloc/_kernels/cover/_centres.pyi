from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices

def centres(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    sets: Family,
    present: Floats | None,
    should_stop: Callable[[], object],
) -> tuple[Floats, Floats]: ...
def best_sites(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    sets: Family,
    places: Array,
    present: Indices,
    should_stop: Callable[[], object],
) -> Indices: ...
def grouped(owners: Indices, count: int) -> Family: ...
