from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices, Rows

def factor(
    places: Array, rows: Indices, centre: Floats, scale: float, metric: int, as_sites: bool
) -> tuple[Array, Floats]: ...
def lower(
    arrays: Rows,
    rows: Indices,
    places: Array,
    screen: tuple[Array, Floats, float],
    found: tuple[Floats, Indices],
    first: int,
    should_stop: Callable[[], object],
) -> None: ...
def serving(
    arrays: Rows,
    rows: Indices,
    places: Array,
    screen: tuple[Array, Floats, float],
    levels: Floats,
    should_stop: Callable[[], object],
) -> Family: ...
