from collections.abc import Callable

from minimaxloc._types import Family, Floats, Indices, Rows

def largest_sets(
    arrays: Rows,
    rows: Indices,
    level: float,
    first: int,
    batch: int,
    most: int,
    should_stop: Callable[[], object],
) -> tuple[Family, int]: ...
def sets_on_circles(
    arcs: Family,
    starts: Floats,
    widths: Floats,
    universe: int,
    most: int,
    should_stop: Callable[[], object],
) -> tuple[Family, Indices, Floats]: ...
