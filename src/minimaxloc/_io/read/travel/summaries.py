"""Find the columns and rows of a wide table that are computed from the others."""

import functools
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.headings.travel import names_summary
from minimaxloc._io.read.travel.cells import Column, agree
from minimaxloc._model import Floats
from minimaxloc._wording import quote

SAMPLED_CELLS = 100_000
MARGIN = 6  # Totals and counts are sought in so many columns or rows at an edge.
FEWEST_CONFIRMING = 4  # Cells of a column or a row, for an agreement to be no chance.
UNLABELLED_ERROR = 0.002  # A central point is near the mean of the others, but not so near.
# With the number of rounded terms that each carries, for so many cells.
_STATISTICS: dict[str, tuple[Callable[..., Any], Callable[[int], int]]] = {
    "sum": (np.nansum, lambda cells: cells),
    "mean": (np.nanmean, lambda cells: 1),
    "minimum": (np.nanmin, lambda cells: 0),
    "maximum": (np.nanmax, lambda cells: 0),
    "median": (np.nanmedian, lambda cells: 1 - cells % 2),
    "standard deviation": (np.nanstd, lambda cells: 1),
    "sample's standard deviation": (functools.partial(np.nanstd, ddof=1), lambda cells: 1),
}

Sample = Mapping[Column, Floats]  # The first rows of every column of numbers, with NaN for inf.


def summarises(column: Column, others: list[Column], sample: Sample) -> tuple[str, bool] | None:
    """What the column says of the other sites, if it is computed, and whether that is plain."""
    values, is_headed = sample[column], names_summary(column.heading)
    if _names_nearest(column, others, sample):
        return "names the nearest of the others", True
    # It is of all others, or of a run on one side, which may take in earlier summaries.
    left = [other for other in others if other.index < column.index]
    runs = [others, others[len(left) :], [c for c in sample if c.index < column.index]]
    for base in dict.fromkeys(map(tuple, runs + [left[skipped:] for skipped in range(3)])):
        if len(base) < max(2, len(others) - MARGIN):
            continue
        cells = np.array([sample[other] for other in base]).T
        is_copy = (cells == values[:, None]).all(axis=0).any()
        if (is_headed or not is_copy) and (name := _statistic(values, cells, _STATISTICS)):
            is_varied = len(set(values[np.isfinite(values)].tolist())) >= FEWEST_CONFIRMING
            is_plain = is_headed or (is_varied and (len(base) > 2 or len(base) == len(others)))
            if is_plain or (len(values) > 2 and len(base) == len(others)):
                return f"is the {name} of the others", is_plain
    return None


def count_summary_rows(sites: Sequence[Column], names: Column | None) -> int:
    """How many rows at the end sum up those above them."""
    table, size = sites[0].table, len(sites[0].values)
    matrix = np.array([column.values for column in sites[: max(SAMPLED_CELLS // size, MARGIN)]])
    matrix[np.isinf(matrix)] = np.nan
    rows = range(max(size - MARGIN, 2), size)
    labels = {row: "" if names is None else table.text(names.index, row) for row in rows}

    # A pivot table gives its last row and its last column one label.
    margins = set(table.columns.headings[sites[-1].index + 1 :]) - {""}

    def statistic(row: int, end: int) -> str | None:
        if names_summary(labels[row]) or labels[row] in margins:
            return _statistic(matrix[:, row], matrix[:, :end], _STATISTICS)
        # Without a label, a remote or a central point could be any but these two.
        is_large = end >= FEWEST_CONFIRMING and len(set(matrix[:, row])) > 2
        among = ("sum", "mean") if is_large else ()
        return _statistic(matrix[:, row], matrix[:, :end], among, UNLABELLED_ERROR)

    for end in rows:
        if all(found := [statistic(row, end) for row in range(end, size)]):
            table.notes += [
                f"{table.place(row)}{labels[row] and f', {quote(labels[row])},'} was not read as "
                f"a point, as it is the {what} of the rows above."
                for row, what in enumerate(found, end)
            ]
            return size - end
    table.notes += [
        f"{table.place(row)}, {quote(label)}, was read as a point. If it is none, remove it."
        for row, label in labels.items()
        if names_summary(label)
    ]
    return 0


def _names_nearest(column: Column, others: list[Column], sample: Sample) -> bool:
    """Whether each cell is the heading of a numbered site that costs least in its row."""
    numbered = {float(c.heading): sample[c] for c in others if c.heading.isdecimal()}
    values = sample[column].tolist()
    if len(values) < FEWEST_CONFIRMING or len(set(values)) < 2 or not numbered.keys() >= {*values}:
        return False
    least = np.fmin.reduce(list(numbered.values()))
    return all(numbered[value][row] == least[row] for row, value in enumerate(values))


def _statistic(
    given: Floats, cells: Floats, among: Collection[str], error: float = np.inf
) -> str | None:
    """Which statistic of each row of `cells` is given, to within a mean relative `error`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A row may have no costs.
        for name in among:
            function, terms = _STATISTICS[name]
            for rows in slice(20), slice(None):
                computed = function(cells[rows], axis=1)
                is_off = np.nanmean(np.abs(given[rows] - computed)) > error * np.nanmean(given)
                if is_off or not agree(given[rows], computed, terms(cells.shape[1])):
                    break
            else:
                return name
    return None
