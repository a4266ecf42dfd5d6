"""Timed calls, and timed searches for covers that are then verified."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import minimaxloc as ml


def timed(call: Callable[[], Any], turns: int = 1) -> tuple[Any, float]:
    times = []
    for _ in range(turns):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return result, min(times)


def solved(problem: dict[str, Any], turns: int = 1, **limit: float) -> tuple[ml.Cover, float]:
    with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
        cover, seconds = timed(lambda: ml.p_center(**problem, **limit, threads=1), turns)
    assert ml.verify(cover, **{name: v for name, v in problem.items() if name != "p"}).ok
    return cover, seconds
