from collections.abc import Callable

from minimaxloc._types import Array, DemandTuple, Indices

def proof_room(n: int, k: int) -> int: ...
def solve(
    demand: DemandTuple,
    offsets: Indices | None,
    first: int,
    stop: int,
    tol: float,
    output: tuple[Array, ...],
    should_stop: Callable[[], object] | None,
) -> None: ...
