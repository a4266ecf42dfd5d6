from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices, Rows

def nearest(
    arrays: Rows,
    rows: Indices,
    places: Array,
    should_stop: Callable[[], object] | None = None,
) -> tuple[Floats, Indices]: ...
def least_above(
    arrays: Rows,
    rows: Indices,
    places: Array,
    level: float,
    should_stop: Callable[[], object],
) -> float: ...
def pair_costs(arrays: Rows, rows: Indices, places: Array, sets: Family) -> Floats: ...
def reaches(arrays: Rows, rows: Indices, level: float) -> Floats: ...
def to_costs(
    arrays: Rows, rows: Indices, lengths: Floats, assignment: Indices
) -> tuple[Floats, Indices]: ...
