from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices, Rows

class Tree:
    def __init__(
        self,
        places: Array,
        rows: Indices | None,
        metric: int,
        leaf_size: int,
        share: Callable[[Callable[[int, int], None], int, int], None],
    ) -> None: ...
    def order(self) -> Indices: ...
    def nearest(
        self, arrays: Rows, rows: Indices, should_stop: Callable[[], object]
    ) -> tuple[Floats, Indices]: ...
    def serving(
        self,
        arrays: Rows,
        rows: Indices,
        levels: Floats,
        most: int,
        should_stop: Callable[[], object],
    ) -> Family | None: ...
