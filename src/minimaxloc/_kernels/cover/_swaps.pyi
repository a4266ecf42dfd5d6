from collections.abc import Callable

from minimaxloc._types import Family, Indices

class SwapSearch:
    def __init__(
        self,
        columns: Family,
        rows: Family,
        p: int,
        outliers: int,
        groups: Family,
        weights: Indices,
        seed: int,
    ) -> None: ...
    def run(self, work: int, should_stop: Callable[[], object]) -> int: ...
    def cover(self) -> list[int] | None: ...
    def weights(self) -> list[int]: ...
