from collections.abc import Callable

from minimaxloc._model.demand import Demand
from minimaxloc._types import Array, Indices

def proof_room(n: int, k: int) -> int: ...
def solve(
    demand: Demand,
    offsets: Indices | None,
    first: int,
    stop: int,
    tol: float,
    output: tuple[Array, ...],
    should_stop: Callable[[], object] | None,
) -> None: ...
