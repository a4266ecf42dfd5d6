"""Timed calls, timed searches for covers that are then verified, and a script's parts."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import minimaxloc as ml
from suite.report import replace_section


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


def run_parts(about: str, prefix: str, parts: dict[str, Callable[[Path], Iterator[str]]]) -> None:
    """Those that the command line names, or all. Each rewrites its section of the docs."""
    parser = argparse.ArgumentParser(description=about.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(parts))
    arguments = parser.parse_args()
    ml.p_center([0, 1, 3], 2)  # Imports are not timed.
    for name in arguments.parts or parts:
        replace_section(f"{prefix} {name}", list(parts[name](arguments.folder)))
