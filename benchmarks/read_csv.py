"""Time the command line's reading of clean CSV files against pandas.read_csv.

    python benchmarks/read_csv.py [--rows N] [--repeats N]

Both sides go from the file's name to its columns in memory. Ours also checks the values and rounds
each number correctly, which pandas by default does not. "As run" is what the command does: it uses
every core, and decodes a name only when an output shows it. "All names" is one thread that also
makes a Python string of every name, as `--costs` needs. Each figure is the best of the repeats,
with the file in the system's cache.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._terminal import Progress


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
    """Return each job's least time. The jobs take turns, to share any noise."""
    times = np.empty((repeats, len(jobs)))
    for repeat in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[repeat, index] = time.perf_counter() - start
    return times.min(axis=0)


def compare(path: Path, dialect: dict[str, str], repeats: int) -> str:
    def theirs() -> pd.DataFrame:
        return pd.read_csv(path, **dialect)

    def as_run() -> Dataset:
        return read_dataset(str(path), ReadOptions(), Progress())

    def one_thread() -> Dataset:
        return read_dataset(str(path), ReadOptions(threads=1), Progress())

    def all_names() -> tuple[Dataset, list[str] | None]:
        data = one_thread()
        return data, data.names(data.rows)

    check_agreement(*all_names(), theirs())
    pandas, *times = best_times([theirs, as_run, one_thread, all_names], repeats)
    return f"{pandas:>8.3f} s" + "".join(f"{own / pandas:>12.2f}" for own in times)


def check_agreement(data: Dataset, names: list[str] | None, frame: pd.DataFrame) -> None:
    whole = data.demand
    numbers = [array for array in (whole.points, whole.weights, whole.setup) if array is not None]
    np.testing.assert_allclose(np.column_stack(numbers), frame.select_dtypes("number"), rtol=1e-9)
    if "name" in frame and names != frame["name"].tolist():
        raise AssertionError("the names differ from those that pandas read")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()

    print(f"{arguments.rows:,} rows, pandas {pd.__version__}; ratios are our time over its")
    print(f"{'file':<28}{'pandas':>10}{'as run':>12}{'one thread':>12}{'all names':>12}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for title, (frame, dialect) in tables(arguments.rows).items():
            frame.to_csv(path, index=False, **dialect)
            print(f"{title:<28}{compare(path, dialect, arguments.repeats)}", flush=True)


if __name__ == "__main__":
    main()
