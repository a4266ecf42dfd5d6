"""Public p-center instances, from a folder laid out as docs/performance.md describes."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path


class Instance(NamedTuple):
    sites: str  # "matrix", "capacitated", "points" or "free".
    name: str
    p: int
    record: float


def records(folder: Path) -> list[Instance]:
    with (folder / "optima.csv").open(encoding="utf-8", newline="") as file:
        return [
            Instance(row["sites"], row["instance"], int(row["p"]), float(row["value"]))
            for row in csv.DictReader(file)
        ]


def problem_of(folder: Path, instance: Instance) -> dict[str, Any]:
    """The arguments of `p_center`."""
    if instance.sites == "matrix":
        matrix = _network(folder / "pmed" / f"{instance.name}.txt")
        return {"points": matrix, "p": instance.p, "metric": "precomputed"}
    text = (folder / "tsplib" / f"{instance.name}.tsp").read_text()
    numbers = text.partition("NODE_COORD_SECTION")[2].partition("EOF")[0].split()
    points = np.array(numbers, float).reshape(-1, 3)[:, 1:].copy()
    candidates = points if instance.sites == "points" else None
    return {"points": points, "p": instance.p, "candidates": candidates}


def capacitated(folder: Path, instance: Instance) -> dict[str, Any]:
    """The arguments of `p_center` but p."""
    numbers = np.array((folder / "pmedcap" / f"{instance.name}.txt").read_text().split(), float)
    rows = numbers[2:].reshape(-1, int(numbers[0]))
    return {"points": rows[:-2], "demand": rows[-2], "capacity": rows[-1], "metric": "precomputed"}


def _network(path: Path) -> np.ndarray:
    (nodes, _, _), *edges = np.array(path.read_text().split(), int).reshape(-1, 3)
    lengths = np.zeros((nodes, nodes))
    for a, b, length in edges:  # Of a repeated edge the last counts.
        lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
    return shortest_path(lengths)


def discs(folder: Path) -> Iterator[tuple[np.ndarray, float]]:
    """Each case's rows of (x, y, radius), and its answer."""
    for path in sorted((folder / "codejam").glob("*.in")):
        numbers = iter(map(int, path.read_text().split()[1:]))
        for line in path.with_suffix(".ans").read_text().splitlines():
            rows = [[next(numbers) for _ in range(3)] for _ in range(next(numbers))]
            yield np.array(rows, float), float(line.split()[-1])
