from collections.abc import Callable, Iterable

from minimaxloc._types import Array, Indices

class Packing:
    def __init__(
        self,
        request: object,
        start: Iterable[int],
        owners: Indices,
        sizes: Array,
        capacities: Array,
        should_stop: Callable[[], object],
    ) -> None: ...
    def run(self, work: int, hot: float, cold: float, should_stop: Callable[[], object]) -> int: ...
    def best(self) -> tuple[list[int], Array]: ...
    def excess(self) -> int: ...
