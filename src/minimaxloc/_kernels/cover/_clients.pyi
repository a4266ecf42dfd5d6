from collections.abc import Callable

from minimaxloc._types import Array, Floats, Indices

def nearest(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    places: Array,
    as_distances: bool = False,
    should_stop: Callable[[], object] | None = None,
) -> tuple[Floats, Indices]: ...
def least_above(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    places: Array,
    level: float,
    should_stop: Callable[[], object],
) -> float: ...
def reaches(arrays: tuple[Floats, Floats], rows: Indices, level: float) -> Floats: ...
def independent_rows(
    arrays: tuple[Floats, Floats], rows: Indices, places: Array, current: Floats, most: int
) -> Indices: ...
