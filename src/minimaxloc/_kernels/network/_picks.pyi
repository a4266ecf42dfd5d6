from collections.abc import Callable

from minimaxloc._kernels.network._paths import Paths
from minimaxloc._types import Floats, Indices, Rows

class Picks:
    def __init__(
        self,
        arrays: Rows,
        rows: Indices,
        nodes: Indices,
        start: Floats,
        sites: Indices,
        least: Floats,
        paths: Paths,
    ) -> None: ...
    def advance(
        self, most: int, floor: float, should_stop: Callable[[], object]
    ) -> tuple[Indices, Floats, float]: ...
