from collections.abc import Callable

from minimaxloc._types import Family, Floats, Indices, Rows

BLOCK_SLOTS: int

class Table:
    entries: int
    def __init__(self, m: int, slots: int) -> None: ...
    def store(self, rows: Indices, slots: Family, lengths: Floats) -> None: ...
    def nearest(self, rows: Indices, slots: Indices) -> tuple[Floats, Indices]: ...
    def columns(
        self, arrays: Rows, rows: Indices, level: float, should_stop: Callable[[], object]
    ) -> tuple[Family, Indices]: ...
    def least_above(self, arrays: Rows, rows: Indices, level: float) -> float: ...
    def best_slots(
        self,
        arrays: Rows,
        rows: Indices,
        sets: Family,
        current: Indices,
        level: float,
        should_stop: Callable[[], object],
    ) -> Indices: ...

def neighbourly(heads: Family, tails: Family) -> Indices: ...
