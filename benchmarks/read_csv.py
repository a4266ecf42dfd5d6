"""Time the command line's reading of clean CSV files against pandas.read_csv.

    python benchmarks/read_csv.py [--rows N] [--repeats N]

Our time runs from the file's name to checked arrays, ready to solve. Names are decoded only when
an output shows them, so that is not included. Each figure is the best of the repeats.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from minimaxloc._cli.demand import read_demand
from minimaxloc._cli.options import ReadOptions
from minimaxloc._cli.progress import Progress


def tables(rows: int) -> dict[str, tuple[pd.DataFrame, dict[str, str]]]:
    """Return each table, with the options that pandas needs to write and read it."""
    rng = np.random.default_rng(0)
    full = pd.DataFrame(rng.uniform(0, 1000, (rows, 4)), columns=["x", "y", "weight", "setup"])
    short = full.round(2)
    named = short.assign(name=[f"Town {row}" for row in range(rows)])
    return {
        "x, y: integers": (full[["x", "y"]].astype(int), {}),
        "x, y: 17 digits": (full[["x", "y"]], {}),
        "4 columns: 2 decimals": (short, {}),
        "4 columns: 17 digits": (full, {}),
        "4 columns and a name": (named, {}),
        "semicolons, decimal commas": (named, {"sep": ";", "decimal": ","}),
    }


def best_times(jobs: list[Callable[[], object]], repeats: int) -> np.ndarray:
    """Return each job's least wall and CPU time. The jobs take turns, to share any noise."""
    times = np.empty((repeats, len(jobs), 2))
    for repeat in range(repeats):
        for index, job in enumerate(jobs):
            wall, cpu = time.perf_counter(), time.process_time()
            job()
            times[repeat, index] = time.perf_counter() - wall, time.process_time() - cpu
    return times.min(axis=0)


def compare(path: Path, dialect: dict[str, str], repeats: int) -> str:
    def ours() -> np.ndarray:
        return read_demand(str(path), ReadOptions(), Progress()).problems[0].points

    def theirs() -> pd.DataFrame:
        return pd.read_csv(path, **dialect)

    np.testing.assert_allclose(ours(), theirs()[["x", "y"]], rtol=1e-9)
    (wall, cpu), (their_wall, their_cpu) = best_times([ours, theirs], repeats)
    return f"{wall:>10.3f} s{their_wall:>8.3f} s{wall / their_wall:>7.2f}{cpu / their_cpu:>11.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"{arguments.rows:,} rows, pandas {pd.__version__}")
    print(f"{'file':<28}{'minimaxloc':>12}{'pandas':>10}{'ratio':>7}{'CPU ratio':>11}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for title, (frame, dialect) in tables(arguments.rows).items():
            frame.to_csv(path, index=False, **dialect)
            print(f"{title:<28}{compare(path, dialect, arguments.repeats)}", flush=True)


if __name__ == "__main__":
    main()
