from collections.abc import Callable

from minimaxloc._types import Indices, Rows

def partition(
    arrays: Rows,
    rows: Indices,
    level: float,
    p: int,
    outliers: int,
    limit: float,
    should_stop: Callable[[], object],
) -> tuple[bool, Indices | None, int]: ...
