from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices, Rows

def centres(
    arrays: Rows,
    rows: Indices,
    sets: Family,
    current: Floats | None,
    should_stop: Callable[[], object],
) -> tuple[Floats, Floats]: ...
def best_sites(
    arrays: Rows,
    rows: Indices,
    sets: Family,
    places: Array,
    current: Indices,
    rivals: Family,
    should_stop: Callable[[], object],
) -> Indices: ...
def grouped(assignment: Indices, count: int) -> Family: ...
def costliest(
    arrays: Rows, rows: Indices, sets: Family, places: Array
) -> tuple[Indices, Floats]: ...
