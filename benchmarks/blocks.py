"""Cover 1e8 points on a local cluster of two processes, and write that into docs/performance.md.

    python benchmarks/blocks.py

It needs Linux, 1.6 GB of temporary disk space, and 19 GB of memory for the run that it checks by.
"""

import dataclasses
import multiprocessing
import os
import resource
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from suite.report import duration, replace_section, row
from suite.runs import timed

import minimaxloc as ml

POINTS, BLOCK, SITES = 100_000_000, 1_000_000, 5


def write(path: Path, kind: str) -> None:
    rng = np.random.default_rng(0)
    centres = rng.random((40, 2))
    points = np.lib.format.open_memmap(path, "w+", np.float64, (POINTS, 2))
    for first in range(0, POINTS, BLOCK):
        block = rng.normal(size=(BLOCK, 2))
        if kind == "clustered":
            block = centres[rng.integers(len(centres), size=BLOCK)] + 0.02 * block
        points[first : first + BLOCK] = block


def block_of(path: Path, block_id: tuple[int, int]) -> np.ndarray:
    return np.load(path, mmap_mode="r")[block_id[0] * BLOCK :][:BLOCK]


def in_memory(path: Path) -> tuple[ml.Cover, float, float]:
    points = np.load(path)
    cover, seconds = timed(lambda: ml.p_center(points, SITES))
    return dataclasses.replace(cover, assignment=None, costs=None), seconds, _peak()


def on_cluster(path: Path, kills: bool) -> tuple[ml.Cover, float, float]:
    import dask.array as da
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        chunks = (BLOCK,) * (POINTS // BLOCK), (2,)
        points = da.map_blocks(block_of, path, chunks=chunks, meta=np.zeros((0, 2)))
        before = set(client.run(os.getpid).values())
        killer = threading.Timer(1.5, os.kill, (min(before), signal.SIGKILL))
        if kills:
            killer.start()
        cover, seconds = timed(lambda: ml.p_center(points, SITES, per_point=False, threads=1))
        client.wait_for_workers(2)
        assert (set(client.run(os.getpid).values()) != before) == kills
        return cover, seconds, _peak()


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> None:
    def apart(task: Callable[..., Any], *arguments: Any) -> Any:
        """In a fresh process, so that its peak memory is its own."""
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(task, *arguments).result()

    lines = [row("points", "run", "value", "passes", "time", "caller's peak memory")]
    lines.append(row("---", "---", *["---:"] * 4))
    for kind in ("normal", "clustered"):
        with tempfile.TemporaryDirectory() as folder:
            apart(write, path := Path(folder, "points.npy"), kind)
            runs = {
                "in memory": apart(in_memory, path),
                "two workers": apart(on_cluster, path, False),
                "one of them killed": apart(on_cluster, path, True),
            }
        for name, (cover, seconds, peak) in runs.items():
            assert cover.success
            assert np.isclose(cover.value, runs["in memory"][0].value, 1e-9, 0)
            passes = "" if name == "in memory" else cover.iterations
            lines.append(
                row(kind, name, f"{cover.value:.9g}", passes, duration(seconds), f"{peak:,.0f} MB")
            )
    replace_section("blocks cluster", lines)


if __name__ == "__main__":
    main()
