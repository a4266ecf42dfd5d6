"""Time the p-center on public and on seeded problems, and write that into docs/performance.md.

    python benchmarks/cover.py FOLDER [PART ...]

FOLDER holds the public instances. The parts are peers, proofs, sizes and records.
"""

import functools
import multiprocessing
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from suite import cover_tools
from suite.data import KINDS
from suite.instances import Instance, discs, problem_of, records
from suite.report import duration, figures, row
from suite.runs import run_parts, solved, timed

TURNS = 3
SPOPT_SECONDS, SPOPT_INSTANCES = 60, 5
RECORD_SECONDS, RECORD_PROCESSES = 60, 2
STOP_SECONDS = 5
MILLION_SECONDS, SEEDED_SECONDS = 60, 10
SEEDS = 3
PUBLISHED_ROUNDING = 0.0051  # Records have two decimals.


def proven(folder: Path, instance: Instance) -> float:
    cover, seconds = solved(problem_of(folder, instance), TURNS)
    assert cover.success, instance
    assert abs(cover.value - instance.record) <= PUBLISHED_ROUNDING, instance
    return seconds


def peers(folder: Path) -> Iterator[str]:
    networks = [instance for instance in records(folder) if instance.sites == "matrix"]
    ours, theirs = [], []
    for instance in networks:
        matrix = problem_of(folder, instance)["points"]
        ours.append(proven(folder, instance))
        chosen, seconds = timed(functools.partial(cover_tools.bisection, matrix, instance.p))
        print(instance.name, ours[-1], seconds, flush=True)
        assert matrix[:, chosen].min(axis=1).max() == instance.record
        theirs.append(seconds)
    yield row("work", "minimaxloc", "against", "its time", "ratio", "notes")
    yield row("---", "---:", "---", "---:", "---:", "---")
    ratios = np.divide(theirs, ours)
    for name, part in {
        "1 to 40": range(40),
        "1 to 10": range(10),
        "31 to 40": range(30, 40),
    }.items():
        mine, other, each = np.take(ours, part).sum(), np.take(theirs, part).sum(), ratios[part]
        least, median, most = (figures(x, 2) for x in np.percentile(each, [0, 50, 100]))
        spread = f"each from {least}x to {most}x, median {median}x"
        slowest = f"our slowest {duration(np.take(ours, part).max())}"
        yield row(
            *(f"pmed{name}, in all", duration(mine), "bisection with HiGHS", duration(other)),
            *(f"{figures(other / mine)}x", f"{spread}; {slowest}"),
        )
    for instance, mine in zip(networks[:SPOPT_INSTANCES], ours, strict=False):
        matrix = problem_of(folder, instance)["points"]
        model = cover_tools.spopt_model(matrix, instance.p)
        chosen, seconds = timed(functools.partial(cover_tools.spopt, model, SPOPT_SECONDS))
        value = matrix[:, chosen].min(axis=1).max()
        stopped = f"stopped with {value:g}, where {instance.record:g} is optimal"
        yield row(
            *(instance.name, duration(mine), "spopt", duration(seconds)),
            *(f"{figures(seconds / mine)}x", stopped if seconds >= SPOPT_SECONDS else ""),
        )


def proofs(folder: Path) -> Iterator[str]:
    known = records(folder)
    yield row("instance", "sites", "p", "time to the proof")
    yield row("---", "---", "---", "---")
    for sites, name, counts in [
        ("free", "pr439", range(10, 101, 10)),
        ("points", "u1060", [10, 100, 150]),
        *(("free", name, [10]) for name in ("rat575", "rat783", "pr1002", "rl1323", "usa13509")),
    ]:
        chosen = [i for i in known if i[:2] == (sites, name) and i.p in counts]
        times = [duration(proven(folder, instance)) for instance in chosen]
        where = "anywhere" if sites == "free" else "at points"
        yield row(name, where, ", ".join(str(i.p) for i in chosen), ", ".join(times))
    times = []
    for rows, answer in discs(folder):
        cover, seconds = solved({"points": rows[:, :2], "p": 2, "radii": rows[:, 2]})
        assert cover.success
        assert abs(cover.value - answer) <= 1e-6
        times.append(seconds)
    yield row(
        f"Code Jam's {len(times)} sets of discs", "anywhere", 2, f"at most {duration(max(times))}"
    )
    problem = problem_of(folder, Instance("free", "rat783", 40, 0))
    cover, _ = solved(problem, time_limit=STOP_SECONDS)
    yield row(
        "rat783", "anywhere", 40, f"a gap of {cover.gap / cover.value:.1%} at {STOP_SECONDS} s"
    )


def sizes(folder: Path) -> Iterator[str]:
    def outcome(
        make: Callable[[np.random.Generator], np.ndarray], limit: int, **problem: Any
    ) -> tuple[str, float]:
        runs = [
            solved({"points": make(np.random.default_rng(seed)), **problem}, time_limit=limit)
            for seed in range(SEEDS)
        ]
        times, gaps = (
            [seconds for _, seconds in runs],
            [c.gap / c.value for c, _ in runs if not c.success],
        )
        text = f"{duration(min(times))} to {duration(max(times))}"
        if gaps:
            text = f"{len(gaps)} of {SEEDS} not proven in {limit} s; a gap of up to {max(gaps):.1%}"
        return text, statistics.mean(times)

    yield row("points", "p", "time to the proof", "mean, over that of 1e5")
    yield row("---", "---:", "---", "---:")
    for kind in ("normal", "clustered"):
        for p in (5, 8):
            (_, small), (text, large) = (
                outcome(functools.partial(KINDS[kind], m=m), MILLION_SECONDS, p=p)
                for m in (10**5, 10**6)
            )
            yield row(f"1e6 {kind}", p, text, f"{figures(large / small, 2)}x")
    for name, make, problem in [
        ("1e5 uniform", lambda rng: rng.random((10**5, 2)), {"p": 5}),
        ("300 uniform", lambda rng: rng.random((300, 2)), {"p": 30}),
        ("1e5 uniform on a line", lambda rng: rng.random(10**5), {"p": 50}),
        ("1,000 normal, n = 3", lambda rng: rng.normal(size=(1000, 3)), {"p": 8}),
        ("200 normal, n = 10", lambda rng: rng.normal(size=(200, 10)), {"p": 3}),
        ("1e4 on a circle", lambda rng: KINDS["ring"](rng, 10**4), {"p": 5}),
        (
            "1e5 normal, 10 outliers",
            lambda rng: rng.normal(size=(10**5, 2)),
            {"p": 5, "outliers": 10},
        ),
        (
            "a random 500 by 200 matrix",
            lambda rng: rng.random((500, 200)),
            {"p": 10, "metric": "precomputed"},
        ),
    ]:
        yield row(name, problem["p"], outcome(make, SEEDED_SECONDS, **problem)[0], "")


def _against_record(folder: Path, instance: Instance) -> tuple[float, float, bool]:
    cover, _ = solved(problem_of(folder, instance), time_limit=RECORD_SECONDS)
    print(instance, cover.value, cover.lower_bound, cover.status, flush=True)
    return cover.value, cover.gap / cover.value, cover.success


def hard_records(folder: Path) -> Iterator[str]:
    yield row("instance", "rows", "at the record", "above it", "proven", "proven gap of the rest")
    yield row("---", "---:", "---:", "---", "---:", "---")
    names = ("rl1323", "u1817", "pcb3038")
    instances = [i for i in records(folder) if i.sites == "points" and i.name in names]
    with multiprocessing.get_context("spawn").Pool(RECORD_PROCESSES) as pool:
        results = pool.map(functools.partial(_against_record, folder), instances, 1)
    for name in names:
        own = [(i, *result) for i, result in zip(instances, results, strict=True) if i.name == name]
        above = [
            f"p = {i.p} by {value / i.record - 1:.2%}"
            for i, value, _, _ in own
            if value > i.record + PUBLISHED_ROUNDING
        ]
        gaps = [gap for _, _, gap, success in own if not success]
        yield row(
            *(name, len(own), len(own) - len(above), ", ".join(above), len(own) - len(gaps)),
            " to ".join(f"{gap:.1%}" for gap in sorted({min(gaps), max(gaps)})) if gaps else "",
        )


PARTS = {"peers": peers, "proofs": proofs, "sizes": sizes, "records": hard_records}


if __name__ == "__main__":
    run_parts(__doc__, "cover", PARTS)
