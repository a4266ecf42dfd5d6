from collections.abc import Callable

from minimaxloc._types import Family, Indices

class SwapSearch:
    def __init__(
        self,
        columns: Family,
        rows: Family,
        counts: Indices,
        p: int,
        outliers: int,
        start: Family | Indices,
        weights: Indices,
        seed: int,
    ) -> None: ...
    def run(self, work: int, should_stop: Callable[[], object]) -> int: ...
    def is_cover(self) -> bool: ...
    def chosen(self) -> list[int]: ...
    def weights(self) -> Indices: ...
