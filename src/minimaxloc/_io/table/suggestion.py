"""For a table with no header: the flags that most likely name its coordinates."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from minimaxloc._io.table.degrees import LEAST_GRID
from minimaxloc._io.table.positions import read_coordinate
from minimaxloc._model import Floats

MOST_COMPARED = 50


def suggest_columns(numeric: Sequence[int], sample: Callable[[int], list[str]]) -> str:
    """The end of a sentence. It takes the first neighbours that look like a map's coordinates."""
    values = {column: _numbers(sample(column)) for column in numeric[:MOST_COMPARED]}

    def merit(pair: tuple[int, int]) -> tuple[int, ...]:
        both = [values[column] for column in pair]
        fractions = sum(bool((numbers % 1).any()) for numbers in both)
        is_grid = all(len(v) and v.min() >= max(LEAST_GRID, v.max() / 10) for v in both)
        is_fine = all((np.round(numbers, 1) != numbers).any() for numbers in both)
        counters = sum(map(_counts_rows, both))
        return (
            -counters,
            is_grid or is_fine,
            fractions if not (is_grid or is_fine) else 2,
            pair[1] == pair[0] + 1,
        )

    if len(values) < 2:
        return ", with --x and --y, --lat and --lon, or --coords."
    first, second = pair = max(itertools.pairwise(values), key=merit)
    others = "(--z, --coords, --weight, --setup and --radius name others)"
    a, b = (np.abs(values[column]).max(initial=0) for column in pair)
    planar = f"--x {first + 1} --y {second + 1}"
    if merit(pair)[2] == 2 and min(a, b) <= 90 and max(a, b) <= 180:
        lat, lon = pair if a <= 90 else pair[::-1]
        swap = ", or the other way round," if max(a, b) <= 90 else ","
        return f", as in --lat {lat + 1} --lon {lon + 1}{swap} or on a plane {planar} {others}."
    return f", as in {planar} {others}."


def _numbers(cells: list[str]) -> Floats:
    values = np.array([read_coordinate(cell, "NSEW") for cell in cells])
    finite: Floats = values[np.abs(values) < 1e300]
    return finite


def _counts_rows(values: Floats) -> bool:
    return len(values) > 1 and not (values % 1).any() and bool((np.diff(values) == 1).all())
