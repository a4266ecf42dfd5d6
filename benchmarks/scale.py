"""Measure growth, memory, streaming and responsiveness, and write them into docs/performance.md.

    python benchmarks/scale.py

Each measurement has a new process, so that its peak memory is its own. Linux only.
"""

import compileall
import multiprocessing
import resource
import signal
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from suite.data import of_kind, uniform, weighted
from suite.report import duration, figures, replace_section

import minimaxloc as ml

MB = 1e6
SHAPES = {
    "k = 3, 1e5 points": weighted(10**5, 2, 3),
    "k = 3, 1e6 points": weighted(10**6, 2, 3),
    "k = 3, 1e7 points": weighted(10**7, 2, 3),
    "k = 50, 1e4 points": weighted(10**4, 2, 50),
    "k = 5, 1e4 points, n = 20": weighted(10**4, 20, 5),
    "k = 512, 1e4 points": weighted(10**4, 2, 512),
    "k = 50, 1e4 points, n = 1": weighted(10**4, 1, 50),
    "1e7 points": uniform(10**7, 2),
    "1e7 points, float32": uniform(10**7, 2, dtype="f4"),
    "1e7 points, ring": of_kind("ring", 10**7),
}
# Each would run for a long time.
ENDLESS: dict[str, Callable[[np.random.Generator], object]] = {
    "scan": lambda _: ml.solve(np.broadcast_to([1.0, 2.0], (10**11, 2))),
    "batch": lambda rng: ml.solve_many(np.broadcast_to(rng.random((999, 9)), (10**6, 999, 9))),
    "one facility": lambda rng: ml.solve(np.eye(3000)),
    "several": lambda rng: ml.solve(rng.random(9000), rng.random((9000, 1024))),
}


def status(name: str) -> int:
    """Bytes, from the kernel's account of this process."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(name))


def watched(call: Callable[[], ml.Solution]) -> tuple[ml.Solution, float, int]:
    """(an optimal solution, seconds, the most memory added)"""
    Path("/proc/self/clear_refs").write_text("5")
    before, start = status("VmRSS"), time.perf_counter()
    solution = call()
    seconds, extra = time.perf_counter() - start, status("VmHWM") - before
    assert solution.success
    return solution, seconds, extra


def shape_row(name: str) -> str:
    problem = [array for array in SHAPES[name](np.random.default_rng(0)) if array is not None]
    ml.solve(np.random.default_rng(0).random((50_000, 2)))
    solution, seconds, extra = watched(lambda: ml.solve(*problem, threads=1))
    assert ml.verify(solution, *problem).ok
    if seconds < 1:
        seconds = min(timeit.repeat(lambda: ml.solve(*problem, threads=1), number=1, repeat=15))
    size = sum(array.nbytes for array in problem)
    cells = [name, duration(seconds), f"{figures(size / MB)} MB", f"{extra / MB:.1f} MB"]
    return f"| {' | '.join(cells)} | {solution.iterations} |"


def memory_map() -> str:
    m, cap = 10**8, 32 * 10**6
    with tempfile.TemporaryDirectory() as folder:
        path, rng = Path(folder, "points"), np.random.default_rng(0)
        with path.open("wb") as file:
            for _ in range(m // 10**6):
                rng.random((10**6, 2)).tofile(file)
        points = np.memmap(path, float, "r", shape=(m, 2))
        resource.setrlimit(resource.RLIMIT_DATA, (status("VmData") + cap,) * 2)
        solution, seconds, _ = watched(lambda: ml.solve(points, threads=1))
        assert ml.verify(solution, points).ok
    return (
        f"- **Memory map:** 1e8 points, {figures(points.nbytes / MB)} MB in the page cache, with "
        f"allocations capped at {figures(cap / MB)} MB more than before the call: "
        f"{duration(seconds)}, passes: {solution.iterations}."
    )


def lazy_billion() -> str:
    import dask.array as da

    points = da.random.default_rng(0).random((10**9, 2), chunks=(2 * 10**6, 2))
    solution, seconds, extra = watched(lambda: ml.solve(points))
    return (
        f"- **Dask:** 1e9 points (16 GB), generated lazily in {points.numblocks[0]} blocks on the "
        f"threaded scheduler: {duration(seconds)} with their generation, "
        f"{figures(extra / MB)} MB of memory at the peak, passes: {solution.iterations}."
    )


def interrupt_delay(name: str) -> float:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    delays = []
    for wait in (0.3, 0.7, 1.5):
        start = time.perf_counter()
        signal.setitimer(signal.ITIMER_REAL, wait)
        try:
            ENDLESS[name](np.random.default_rng(0))
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - start - wait)
        else:
            raise AssertionError(f"the {name} job ended before it was interrupted")
    return max(delays)


def import_seconds() -> float:
    compileall.compile_dir(Path(ml.__file__).parent, quiet=1)  # As pip does on installing.
    code = (
        "import numpy, time; start = time.perf_counter(); "
        "import minimaxloc; print(time.perf_counter() - start)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(15))


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(function, arguments)
    print(result, flush=True)
    return result


def main() -> None:
    lines = [
        "| work | time | input | extra memory | rounds |",
        "| --- | ---: | ---: | ---: | ---: |",
        *(apart(shape_row, name) for name in SHAPES),
        "",
        apart(memory_map),
        apart(lazy_billion),
    ]
    delay = max(apart(interrupt_delay, name) for name in ENDLESS)
    lines.append(f"- **Ctrl-C** ends a long scan, batch or solve within {duration(delay)}.")
    lines.append(f"- **Importing** adds {duration(apart(import_seconds))} to NumPy's import.")
    replace_section("scale", lines)


if __name__ == "__main__":
    main()
