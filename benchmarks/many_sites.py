"""Time farthest-first and the search for many sites, and write that into docs/performance.md.

    python benchmarks/many_sites.py FOLDER [PART ...]

FOLDER holds the public instances. The parts are picks, search, outliers, threads and memory.
"""

import functools
import itertools
import multiprocessing
import resource
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import fpsample
import numpy as np
from scipy.spatial import KDTree
from suite.embeddings import embeddings
from suite.instances import Instance, problem_of
from suite.report import duration, figures, row
from suite.runs import run_parts, solved, timed
from threadpoolctl import threadpool_limits

import minimaxloc as ml

SECONDS, TURNS = 10, 3
Maker = Callable[[], np.ndarray]


def uniform(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).random(shape)


def normal(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=shape)


def torus(m: int) -> np.ndarray:
    """A bumpy surface, as from a scanner."""
    a, b = 2 * np.pi * uniform(2, m)
    tube = 1 + 0.2 * np.sin(5 * a) * np.cos(3 * b)
    ring = 3 + tube * np.cos(b)
    return np.column_stack([ring * np.cos(a), ring * np.sin(a), tube * np.sin(b)]).astype("f4")


def units(m: int, clusters: int = 0) -> np.ndarray:
    """Of 384 float32. Each cluster has a spread of its own."""
    rng = np.random.default_rng(0)
    points = rng.standard_normal((m, 384), np.float32)
    if clusters:
        owners = rng.integers(clusters, size=m)
        points *= rng.uniform(0.4, 1, (clusters, 1))[owners]
        points += rng.normal(size=(clusters, 384))[owners]
    return points / np.linalg.norm(points, axis=1)[:, None]


def numpy_loop(points: np.ndarray, p: int) -> list[int]:
    """At its best: for unit vectors, one product in float32 for each pick."""
    chosen, nearest = [0], points @ points[0]
    while len(chosen) < p:
        chosen.append(int(nearest.argmin()))
        np.maximum(nearest, points @ points[chosen[-1]], out=nearest)
    return chosen


def picks(folder: Path) -> Iterator[str]:
    yield row("work", "minimaxloc", "against", "its time", "ratio", "notes")
    yield row("---", "---:", "---", "---:", "---:", "---")
    kinds = {"on a surface": torus, "in a cube": lambda m: uniform(m, 3).astype("f4")}
    for (kind, make), m, p in itertools.product(kinds.items(), (10**5, 10**6), (1024, 16_384)):
        points = make(m)
        ours, mine = timed(functools.partial(ml.farthest_first, points, p, threads=1), 2 * TURNS)
        peers = {f"h = {h}": (fpsample.bucket_fps_kdline_sampling, h) for h in range(5, 12)}
        peers["its k-d tree"] = (fpsample.bucket_fps_kdtree_sampling,)
        calls = {
            name: functools.partial(call, points, p, *height, start_idx=0)
            for name, (call, *height) in peers.items()
        }
        best = min(calls, key=lambda name: timed(calls[name])[1])
        chosen, theirs = timed(calls[best], 2 * TURNS)
        radius = KDTree(points[chosen]).query(points)[0].max()
        assert abs(radius / ours.radii[-1] - 1) < 0.05
        yield row(
            *(f"{p:,} of {m:,} {kind}", duration(mine), "fpsample", duration(theirs)),
            *(f"{figures(theirs / mine)}x", best),
        )
    for kind, points in ("random", units(50_000)), ("real", embeddings()):
        call = functools.partial(ml.farthest_first, points, 1000, metric="cosine", threads=1)
        ours, mine = timed(call, TURNS)
        chosen, theirs = timed(functools.partial(numpy_loop, points, 1000), TURNS)
        same = np.count_nonzero(ours.chosen == chosen)
        yield row(
            f"1,000 of {len(points):,} {kind} embeddings",
            *(duration(mine), "a NumPy loop", duration(theirs), f"{figures(theirs / mine)}x"),
            "the same picks" if same == 1000 else f"{same} picks are the same",
        )


def search(folder: Path) -> Iterator[str]:
    def tsplib(name: str) -> np.ndarray:
        return problem_of(folder, Instance("free", name, 0, 0))["points"]

    cases: list[tuple[str, Maker, list[int], str]] = [
        ("d18512", lambda: tsplib("d18512"), [100, 1000], "anywhere"),
        ("d18512", lambda: tsplib("d18512"), [100, 1000], "euclidean"),
        ("usa115475", lambda: tsplib("usa115475"), [25, 1000, 4096], "anywhere"),
        ("usa115475", lambda: tsplib("usa115475"), [1000], "euclidean"),
        ("1e4 uniform", lambda: uniform(10**4, 2), [100, 4096], "euclidean"),
        ("1e5 uniform", lambda: uniform(10**5, 2), [100, 1024, 4096], "euclidean"),
        ("1e5 on a surface", lambda: torus(10**5), [100, 1024, 4096], "euclidean"),
        ("1e5 in a cube", lambda: uniform(10**5, 3), [100, 1024], "euclidean"),
        ("20,000 clustered embeddings", lambda: units(20_000, 200), [500], "cosine"),
        ("20,000 random embeddings", lambda: units(20_000), [500], "cosine"),
        (f"{len(embeddings()):,} real embeddings", embeddings, [100, 1000], "cosine"),
    ]
    yield row("points", "sites", "p", "radius over farthest-first's", "gap")
    yield row("---", "---", "---", "---", "---")
    for name, make, counts, kind in cases:
        points, metric = make(), "euclidean" if kind == "anywhere" else kind
        sites = {"candidates": None if kind == "anywhere" else points, "metric": metric}
        covers = [
            solved({"points": points, "p": p, **sites}, time_limit=SECONDS)[0] for p in counts
        ]
        radii = ml.farthest_first(points, max(counts), metric=metric).radii
        yield row(
            *(name, kind if kind == "anywhere" else "at points"),
            "; ".join(f"{p:,}" for p in counts),
            "; ".join(f"{cover.value / radii[cover.p - 1]:.2f}" for cover in covers),
            "; ".join("proven" if c.success else f"{c.gap / c.value:.0%}" for c in covers),
        )


def outliers(folder: Path) -> Iterator[str]:
    def enumerated() -> float:
        table = np.array([np.hypot(*(points - site).T) for site in candidates])
        threes = map(list, itertools.combinations(range(10), 3))
        return min(np.partition(table[three].min(axis=0), -5001)[-5001] for three in threes)

    yield row("1e5 planar points, 5,000 outliers", "3 of 10 candidates", "enumeration", "p = 10")
    yield row("---", "---", "---", "---")
    for name, make in ("uniform", uniform), ("normal", normal):
        candidates, points = np.split(make(10 + 10**5, 2), [10])
        problem = {"points": points, "outliers": 5000}
        few, mine = solved(problem | {"p": 3, "candidates": candidates}, TURNS)
        best, theirs = timed(enumerated, TURNS)
        assert few.success
        assert abs(few.value - best) < 1e-12
        free, _ = solved(problem | {"p": 10}, time_limit=SECONDS)
        gap = f"a gap of {free.gap / free.value:.0%}"
        yield row(name, f"proven in {duration(mine)}", duration(theirs), gap)


def threads(folder: Path) -> Iterator[str]:
    yield row("work", "one thread", "two", "gain")
    yield row("---", "---:", "---:", "---:")
    cloud, vectors, plane = torus(10**6), units(50_000), uniform(10**6, 2)
    calls: dict[str, Callable[..., Any]] = {
        "16,384 of 1e6 on a surface": functools.partial(ml.farthest_first, cloud, 16_384),
        **{
            f"1,000 of 50,000 embeddings, {metric}": functools.partial(
                ml.farthest_first, vectors, 1000, metric=metric
            )
            for metric in ("cosine", "manhattan")
        },
        "the first answer of `p_center`, 1,000 of 1e6 planar": functools.partial(
            ml.p_center, plane, 1000, time_limit=0
        ),
    }
    for name, call in calls.items():
        times = []
        for count in 1, 2:
            with threadpool_limits(count), warnings.catch_warnings(action="ignore"):
                times.append(timed(functools.partial(call, threads=count), TURNS)[1])
        yield row(name, *map(duration, times), f"{figures(times[0] / times[1], 2)}x")


def _measure(n: int, call: str) -> tuple[float, float, float]:
    """The input's megabytes, the rise in peak resident size, and the seconds."""
    points = np.random.default_rng(0).random((10**6, n), np.float32)
    ml.p_center([0, 1, 3], 2)  # Imports are not measured.
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    limits = {"time_limit": SECONDS, "threads": 1}
    calls = {
        "farthest_first": lambda: ml.farthest_first(points, 1000, threads=1),
        "p_center": lambda: ml.p_center(points, 1000, candidates=points, **limits),
        "fewest_sites": lambda: ml.fewest_sites(points, 0.02, **limits),
    }
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        seconds = timed(calls[call])[1]
    rise = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return points.nbytes / 1e6, rise * 1024 / 1e6, seconds


def memory(folder: Path) -> Iterator[str]:
    yield row("1e6 float32 points", "input", "extra memory", "time")
    yield row("---", "---:", "---:", "---:")
    cases = [*itertools.product((3, 128), ("farthest_first", "p_center")), (2, "fewest_sites")]
    for n, call in cases:
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            size, rise, seconds = pool.apply(_measure, (n, call))
        yield row(f"`{call}`, n = {n}", f"{size:.0f} MB", f"{rise:.0f} MB", duration(seconds))


PARTS = {part.__name__: part for part in (memory, picks, search, outliers, threads)}


if __name__ == "__main__":
    with threadpool_limits(1):
        run_parts(__doc__, "many", PARTS)
