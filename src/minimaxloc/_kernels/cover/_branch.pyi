from collections.abc import Callable

from minimaxloc._types import Floats, Indices

def partition(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    level: float,
    p: int,
    outliers: int,
    limit: float,
    should_stop: Callable[[], object],
) -> tuple[bool, Indices | None, int]: ...
