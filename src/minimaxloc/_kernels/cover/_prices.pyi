from collections.abc import Callable

from minimaxloc._types import Family, Floats

def most_collected(columns: Family, prices: Floats) -> tuple[Floats, Floats]: ...
def improve(
    columns: Family,
    prices: Floats,
    counts: Floats,
    outliers: float,
    cap: float,
    sharpness: float,
    steps: int,
    should_stop: Callable[[], object],
) -> float: ...
def most_anywhere(
    points: Floats,
    reach: Floats,
    prices: Floats,
    metric: int,
    floor: float,
    side: float,
    max_work: int,
    should_stop: Callable[[], object],
) -> tuple[Floats, Family, int]: ...
