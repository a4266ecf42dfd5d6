"""Time `geo.solve_many` against one `pyproj.Geod.inv` over all its rows.

    python benchmarks/globe.py [--repeats N] [--cpu] [PATTERN]

The geodesics go from each group's answer to its rows, which is the least that checking the answers
by brute force would take. The second peer is a loop over `geo.solve`, timed on the first groups and
scaled to all. Each figure is the best of the repeats, and every answer is checked against both
peers. A group is uniform in a disc of the given width, anywhere on the globe.
"""

import argparse
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyproj

import minimaxloc as ml
from minimaxloc.geo import solve_many

GEOD = pyproj.Geod(ellps="WGS84")
LOOPED_GROUPS = 100


class Case(NamedTuple):
    groups: int
    size: int
    width: float  # Kilometres.
    kind: str = "plain"

    def __str__(self) -> str:
        return f"{self.groups:,} x {self.size:,}, {self.width:,g} km, {self.kind}"


CASES = [
    *(Case(20_000, 20, width) for width in (0.01, 20, 500, 5000, 10_000)),
    *(Case(20_000, 20, width, "weighted") for width in (20, 500, 5000)),
    Case(20_000, 20, 500, "weights and set-ups"),
    Case(20_000, 20, 500, "shuffled"),
    Case(20_000, 20, 500, "on a circle"),
    Case(100_000, 4, 500),
    Case(400, 1000, 500),
    Case(4, 100_000, 500),
    Case(4, 100_000, 5000, "weighted"),
]


def generate(case: Case) -> dict[str, np.ndarray]:
    """The arguments of `solve_many`, as flat rows with labels."""
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(case.groups), case.size)
    m = len(groups)
    if case.kind == "shuffled":
        rng.shuffle(groups)
    middle_lat = np.degrees(np.arcsin(rng.uniform(-1, 1, case.groups)))
    middle_lon = rng.uniform(-180, 180, case.groups)
    metres = 500 * case.width * (np.ones(m) if case.kind == "on a circle" else rng.random(m) ** 0.5)
    lon, lat, _ = GEOD.fwd(middle_lon[groups], middle_lat[groups], rng.uniform(0, 360, m), metres)
    data = {"lat": lat, "lon": lon, "groups": groups}
    if "weight" in case.kind:
        data["weights"] = rng.uniform(0.5, 2, m)
    if "set-ups" in case.kind:
        data["setup"] = rng.uniform(0, 0.2 * case.width, m)
    return data


def best_times(
    jobs: list[Callable[[], object]], repeats: int, clock: Callable[[], float]
) -> np.ndarray:
    """Return each job's least time. The jobs take turns, to share any noise."""
    times = np.empty((repeats, len(jobs)))
    for repeat in range(repeats):
        for index, job in enumerate(jobs):
            start = clock()
            job()
            times[repeat, index] = clock() - start
    return times.min(axis=0)


def compare(case: Case, repeats: int, clock: Callable[[], float]) -> str:
    data = generate(case)
    groups = data["groups"]
    found = solve_many(**data)
    site_lon, site_lat = found.lon[groups], found.lat[groups]
    singles = [
        {name: column[groups == group] for name, column in data.items() if name != "groups"}
        for group in range(min(case.groups, LOOPED_GROUPS))
    ]

    def geodesics() -> np.ndarray:
        return GEOD.inv(site_lon, site_lat, data["lon"], data["lat"])[2]

    def loop() -> list[float]:
        return [ml.geo.solve(**single).value for single in singles]

    worst = np.zeros(case.groups)
    np.maximum.at(worst, groups, data.get("weights", 1) * geodesics() / 1000 + data.get("setup", 0))
    np.testing.assert_allclose(found.values, worst, rtol=1e-14, atol=1e-11)
    np.testing.assert_allclose(found.values[: len(singles)], loop(), rtol=1e-12, atol=4e-10)
    if not found.success.all():
        raise AssertionError("some groups are not proven")

    jobs = [geodesics, lambda: solve_many(**data, threads=1), lambda: solve_many(**data), loop]
    inverse, alone, threaded, looped = best_times(jobs, repeats, clock)
    looped *= case.groups / len(singles)
    ratios = " | ".join(f"{own / inverse:,.2f}" for own in (alone, threaded, looped))
    return f"| {case} | {1000 * inverse:.0f} ms | {ratios} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pattern", nargs="?", default="", help="run only the rows that contain it")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count processor time, if it is shared")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter

    print(f"pyproj {pyproj.__version__}; ratios are times over that of `Geod.inv`\n")
    print("| groups x points, width | `Geod.inv` | one thread | all threads | `geo.solve` loop |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for case in CASES:
        if arguments.pattern in str(case):
            print(compare(case, arguments.repeats, clock), flush=True)


if __name__ == "__main__":
    main()
