from collections.abc import Callable

from minimaxloc._types import Array, Family, Floats, Indices

class Paths:
    work: float
    def __init__(
        self, edges: tuple[Family, Floats], reverse: tuple[Family, Floats] | None = None
    ) -> None: ...
    def nearest(
        self, sources: Indices, targets: Indices, should_stop: Callable[[], object]
    ) -> tuple[Floats, Indices]: ...
    def within(
        self,
        sources: Indices,
        radii: Floats,
        numbers: Array,
        most: int,
        should_stop: Callable[[], object],
    ) -> tuple[Family, Floats] | None: ...
