from collections.abc import Callable

from minimaxloc._kernels.cover._tree import Tree
from minimaxloc._types import Array, Floats, Indices, Rows

def by_scan(
    arrays: Rows,
    rows: Indices,
    places: Array,
    start: Floats,
    most: int,
    floor: float,
    last: int,
    should_stop: Callable[[], object],
) -> tuple[Indices, Floats]: ...

class ByTree:
    def __init__(
        self, arrays: Rows, rows: Indices, places: Array | None, start: Floats | None, tree: Tree
    ) -> None: ...
    def force(self, t: int) -> None: ...
    def advance(
        self, most: int, floor: float, should_stop: Callable[[], object]
    ) -> tuple[Indices, Floats, int]: ...
