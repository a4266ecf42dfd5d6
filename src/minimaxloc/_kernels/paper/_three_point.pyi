from minimaxloc._types import Floats, Found

def solve(
    points: Floats,
    weights: Floats,
    setup: Floats,
    eps: float,
    start: Floats | None,
    max_iterations: int,
) -> Found: ...
