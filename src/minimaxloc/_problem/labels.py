"""The labels of rows: where they come from, and when they contradict positions.

Arguments are paired by position. A call keeps that meaning, and a doubt gives a hint for the other.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from minimaxloc._inputs.libraries import PLAIN_TYPES, is_from
from minimaxloc._inputs.names import label_text
from minimaxloc._model import Array

SAMPLED_ROWS = 64
LEAST_SQUARE = 3  # Of a table with the same labels on both sides. One without needs a row more.


def index_of(value: Any) -> Any:
    """That of a pandas frame or column, or else None."""
    if type(value) in PLAIN_TYPES:
        return None
    return value.index if is_from(value, "pandas") and hasattr(type(value), "iloc") else None


def labels_of(value: Any) -> Any:
    """The index, unless it only counts the rows."""
    index = index_of(value)
    return None if index is None or (_counts_rows(index) and index.name is None) else index


def label_at(index: Any, row: int) -> Any:
    """In Python's own types, which print plainly."""
    return None if index is None else index[row : row + 1].tolist()[0]


def site_labels_of(sites: Any, count: int, n: int) -> list[Any] | None:
    """Those of so many sites with n coordinates. One site may be a row, which has its own name."""
    if (index := index_of(sites)) is None:
        return None
    if sites.ndim == 1 and n > 1 and not is_from(sites, "geopandas") and len(index) != count:
        return None if sites.name is None else [sites.name]
    return index.tolist() if len(index) == count else None


def order_doubts(arguments: Mapping[str, Any]) -> Iterator[str]:
    """One for each argument whose index has a label of the first index in another row."""
    indexed = [(name, index_of(value)) for name, value in arguments.items()]
    indexed = [(name, index) for name, index in indexed if index is not None]
    for name, index in indexed[1:]:
        first, wanted = indexed[0]
        if (row := first_contradiction(wanted, index)) is None:
            continue
        label, other = label_at(wanted, row), label_at(index, row)
        by_label = "give both the same index, in the same order"
        if index.is_unique and index.nlevels == wanted.nlevels and set(wanted) <= set(index):
            by_label = f"pass `{name}.loc[{first}.index]`"
        yield (
            f"{name} is paired with {first} by position, but their indexes differ: row {row} is "
            f"{other!r} in {name} and {label!r} in {first}. To pair them by label, {by_label}; "
            f"to pair them by position, pass `{name}.to_numpy()`"
        )


def matrix_doubts(table: Array, labels: Any, headings: list[Any]) -> tuple[str, ...]:
    """A doubt if what is read as coordinates seems to be a square table of distances."""
    m, n = table.shape
    if m != n or n < LEAST_SQUARE:
        return ()
    has_same_labels = labels is not None and set(map(str, labels)) == set(map(str, headings))
    is_hollow = n > LEAST_SQUARE and not table.diagonal().any() and table.min() >= 0
    if not (has_same_labels or (is_hollow and 2 * np.count_nonzero(table) > table.size)):
        return ()
    return (
        f"points seems to be a square table of distances, but is read as {n} coordinates for each "
        "point; for distances, add `metric='precomputed'`; for coordinates, `metric='euclidean'`",
    )


def adjacency_doubts(matrix: Array) -> tuple[str, ...]:
    """A doubt if a square matrix is mostly zeros, as one of a graph's edges is."""
    m, n = matrix.shape
    rows = matrix[:: 1 + m // SAMPLED_ROWS]
    if m != n or n <= LEAST_SQUARE or not 0 < 2 * np.count_nonzero(rows) < rows.size:
        return ()
    return (
        "points is mostly zeros, each of which is read as a cost of nothing; if it has the edges "
        "of a network, pass `import numpy, scipy.sparse.csgraph; "
        "scipy.sparse.csgraph.shortest_path(numpy.asarray(points, float, order='C'))`",
    )


def first_contradiction(index: Any, other: Any) -> int | None:
    """The first row of `other` whose label stands in another row of `index`."""
    if len(index) != len(other) or index.equals(other):
        return None
    is_counted = _counts_rows(index) or _counts_rows(other)
    if index.nlevels != other.nlevels:  # One level may have the labels of the other index.
        pairs = itertools.product(
            *(map(own.get_level_values, range(own.nlevels)) for own in (index, other))
        )
        rows = (
            first_contradiction(*pair) for pair in pairs if pair[0].is_unique and pair[1].is_unique
        )
        return None if is_counted else next((row for row in rows if row is not None), None)
    if index.dtype != other.dtype or index.nlevels > 1:
        index, other = (
            own.to_flat_index().map(_any_order).astype(object) for own in (index, other)
        )
    is_known = other.isin(index)
    # An index that counts rows has labels in common with a filtered one by chance.
    if is_counted and not (is_known.all() and index.isin(other).all()):
        return None
    moved = is_known & (index.to_numpy(object, na_value="") != other.to_numpy(object, na_value=""))
    return int(moved.argmax()) if moved.any() else None


def _any_order(label: Any) -> str:
    """The levels of an index may have been swapped."""
    return str(sorted(map(label_text, label))) if isinstance(label, tuple) else label_text(label)


def _counts_rows(index: Any) -> bool:
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
