from typing import Any, TypeVar

_Ball = TypeVar("_Ball", bound=tuple[Any, ...])

def ball(points: object, most: int, tol: float, kind: type[_Ball]) -> _Ball | None: ...
def circle(
    points: object, most: int, tol: float, margin: float
) -> tuple[tuple[float, float], float] | None: ...
