from typing import Literal, TypeAlias, final

from minimaxloc._types import Floats

# Location, value, case, iterations, multipliers and directions.
_Found: TypeAlias = tuple[Floats, float, Literal["vertex", "side", "interior"], int, Floats, Floats]

CASES: tuple[str, str, str]

@final
class Frame:
    def __init__(self, points: Floats, weights: Floats, setup: Floats) -> None: ...
