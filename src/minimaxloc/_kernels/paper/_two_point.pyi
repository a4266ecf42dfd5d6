from minimaxloc._kernels.paper._triangle import _Found
from minimaxloc._types import Floats

def solve(points: Floats, weights: Floats, setup: Floats) -> _Found: ...
