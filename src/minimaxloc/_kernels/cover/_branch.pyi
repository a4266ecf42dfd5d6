from collections.abc import Callable

from minimaxloc._types import Floats, Indices

def split(
    arrays: tuple[Floats, Floats],
    rows: Indices,
    level: float,
    p: int,
    spare: int,
    most: int,
    should_stop: Callable[[], object],
) -> tuple[bool, Indices | None, int]: ...
