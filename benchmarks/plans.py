"""Time the planner's rules, and write that into docs/performance.md.

    python benchmarks/plans.py FOLDER [PART ...]

FOLDER holds the folders cover and roads. The parts are mean, capacity, backup, share and spopt.
"""

import functools
import statistics
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from suite import instances, plan_tools
from suite.report import duration, figures, row
from suite.runs import run_parts, timed

import minimaxloc as ml

SECONDS, PEER_SECONDS = 10, 60
BACKUP_OPTIMA = 150, 129, 127, 102, 85, 99, 80, 72, 71, 70  # Computed with HiGHS, not published.


def checked(ask: Callable[..., Any], given: dict[str, Any], **question: Any) -> tuple[Any, float]:
    with warnings.catch_warnings(action="ignore"):
        cover, seconds = timed(lambda: ask(**given, **question, threads=1))
        assert ml.verify(cover, **given).ok
    return cover, seconds


def scattered(kind: str, m: int, count: int, seed: int = 0) -> dict[str, Any]:
    """Points with skewed populations, and candidates at some of them."""
    rng = np.random.default_rng(seed)
    points = rng.random((m, 2)) if kind == "uniform" else rng.normal(size=(m, 2))
    if kind == "clustered":
        points = rng.random((40, 2))[rng.integers(40, size=m)] + 0.04 * points
    people = np.ceil(rng.lognormal(3, 1.5, m))
    return {"points": points, "candidates": points[:count], "demand": people}


def matrix_of(given: dict[str, Any]) -> np.ndarray:
    return np.hypot.reduce(given["points"][:, None] - given["candidates"], axis=2)


def mean(folder: Path) -> Iterator[str]:
    yield row("p", "mean without `demand`", "with it", "slowest run")
    yield row(*["---:"] * 4)
    for p in (5, 10, 15, 20, 30):
        plain, found, times = [], [], []
        for seed, kind in enumerate(("uniform", "clustered", "normal")):
            given = scattered(kind, 400, 80, seed)
            bare = ml.p_center(given["points"], p, candidates=given["candidates"])
            least = plan_tools.least_mean(matrix_of(given), given["demand"], p, bare.value + 1e-12)
            plain.append(np.average(bare.costs, weights=given["demand"]) / least - 1)
            for order in np.arange(400), np.random.default_rng(seed).permutation(400):
                rows = {name: given[name][order] for name in ("points", "demand")}
                cover, seconds = checked(ml.p_center, given | rows, p=p)
                assert cover.value == bare.value
                found.append(cover.mean_cost / least - 1)
                times.append(seconds)
        yield row(p, f"up to +{max(plain):.0%}", f"up to +{max(found):z.2%}", duration(max(times)))


def capacity(folder: Path) -> Iterator[str]:
    results = []
    for instance in instances.records(folder / "cover"):
        if instance.sites == "capacitated":
            given = instances.capacitated(folder / "cover", instance)
            cover, seconds = checked(ml.p_center, given, p=instance.p)
            peer = functools.partial(plan_tools.capacitated_bisection, given, instance.p)
            value, theirs = timed(peer)
            assert cover.success
            assert cover.value == value == instance.record
            results.append((len(given["points"]), seconds, theirs))
    heads = "instances", "proven", "median", "slowest", "in all", "bisection, in all", "ratio"
    yield row(*heads, "least ratio")
    yield row("---", *["---:"] * 7)
    for size in sorted({size for size, *_ in results}):
        ours, theirs = np.array([times for own, *times in results if own == size]).T
        times = map(duration, (statistics.median(ours), ours.max(), ours.sum(), theirs.sum()))
        ratios = (f"{figures(x, 2)}x" for x in (theirs.sum() / ours.sum(), (theirs / ours).min()))
        yield row(f"{size} points", f"{len(ours)} of {len(ours)}", *times, *ratios)


def backup(folder: Path) -> Iterator[str]:
    networks = [own for own in instances.records(folder / "cover") if own.sites == "matrix"]
    cells = []
    for instance, optimum in zip(networks, BACKUP_OPTIMA, strict=False):
        given = instances.problem_of(folder / "cover", instance) | {"backup": 1}
        p = given.pop("p")
        cover, seconds = checked(ml.p_center, given, p=p)
        assert (cover.value, cover.success) == (optimum, True)
        cells.append((instance.name.removeprefix("pmed"), f"{cover.value:g}", duration(seconds)))
    names, values, times = zip(*cells, strict=True)
    yield row("pmed", *names)
    yield row("---", *["---:"] * len(names))
    yield row("proven value", *values)
    yield row("time", *times)


def share(folder: Path) -> Iterator[str]:
    import networkx as nx
    import pandas as pd

    cells = pd.read_csv(folder / "roads/poa_hexgrid.csv")
    graph = nx.read_graphml(folder / "roads/poa-drive.graphml.gz")
    city = {"graph": graph, "points": cells, "demand": "population", "cost": "travel_time"}
    problems = {
        kind: (ml, scattered(kind, 100_000, 500)) for kind in ("uniform", "clustered", "normal")
    }
    yield row("data", "p", "gap with `share=0.9`", "gap of `most_served`")
    yield row("---", *["---:"] * 3)
    for name, (module, given) in (problems | {"Porto Alegre": (ml.network, city)}).items():
        for p in (5, 10, 20):
            limits = {"p": p, "time_limit": SECONDS}
            cover = checked(module.p_center, given | {"share": 0.9}, **limits)[0]
            standard = float(f"{0.85 * cover.value:.2g}")
            most = checked(module.most_served, given, **limits, max_cost=standard)[0]
            gaps = (cover, cover.gap / cover.value), (most, most.served_bound / most.served - 1)
            yield row(name, p, *("proven" if own.success else f"{gap:.1%}" for own, gap in gaps))


def spopt(folder: Path) -> Iterator[str]:
    yield row("model", "points", "our value", "its value", "minimaxloc", "spopt", "ratio")
    yield row("---", *["---:"] * 6)
    for m, count in (100, 25), (400, 80):
        data = scattered("uniform", m, count)
        matrix, people = matrix_of(data), data["demand"].clip(0, 100)
        given, room = {"points": matrix, "metric": "precomputed"}, np.ceil(people.sum() / 9)
        with_people, standard = given | {"demand": people}, 1.5 * matrix.min(axis=1).max()
        ours = {
            "PCenter": (ml.p_center, given, {"p": 5}, "value"),
            "LSCP": (ml.fewest_sites, given, {"max_cost": standard}, "p"),
            "capacitated LSCP": (
                ml.fewest_sites,
                with_people | {"capacity": room},
                {"max_cost": standard},
                "p",
            ),
            "MCLP": (ml.most_served, with_people, {"p": 5, "max_cost": 0.2}, "served"),
        }
        for model, (ask, own, question, figure) in ours.items():
            cover, seconds = checked(ask, own, **question)
            assert cover.success
            peer = functools.partial(plan_tools.spopt, model, matrix, people, room, question)
            value, theirs = timed(functools.partial(peer, PEER_SECONDS))
            is_late = theirs > PEER_SECONDS
            values = (f"{own:.6g}" for own in (getattr(cover, figure), value))
            ratio = f"{'over ' * is_late}{figures(theirs / seconds, 2)}x"
            yield row(model, m, *values, duration(seconds), duration(theirs), ratio)


if __name__ == "__main__":
    run_parts(__doc__, "plans", {f.__name__: f for f in (mean, capacity, backup, share, spopt)})
