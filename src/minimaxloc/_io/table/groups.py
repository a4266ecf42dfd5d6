"""Split a table's rows by the labels in one column."""

import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.table.cells import Table
from minimaxloc._model import Indices
from minimaxloc._wording import quote

_DIGITS = lazy(r"[0-9]+")
_PADDED_DIGITS = 20


class Labels(NamedTuple):
    distinct: list[str]  # In natural order.
    of_row: Indices  # Each row's index into `distinct`.


def read_labels(table: Table, column: int) -> Labels:
    """Read the labels. An empty one is added to the table's faults."""
    texts = table.column_texts(column)
    composed = {text: unicodedata.normalize("NFC", text) for text in set(texts)}
    distinct = sorted(set(composed.values()), key=_natural_order)
    ranks = {label: rank for rank, label in enumerate(distinct)}
    ranks |= {text: ranks[label] for text, label in composed.items()}
    of_row = np.fromiter(map(ranks.__getitem__, texts), np.intp, len(texts))
    if "" in ranks:
        table.add_fault(of_row == ranks[""], "the cell is empty", column)
    return Labels(distinct, of_row)


def split(labels: Labels, rows: Indices, notes: list[str]) -> tuple[list[str], Indices, Indices]:
    """Return the labels that `rows` have, the rows group after group, and the groups' offsets."""
    ranks = labels.of_row[rows]
    sizes = np.bincount(ranks)
    present = np.flatnonzero(sizes)
    found = [labels.distinct[rank] for rank in present.tolist()]
    notes += similar_labels(found, lambda label: "".join(label.casefold().split()), "groups")
    return found, rows[np.argsort(ranks, kind="stable")], np.cumsum(np.r_[0, sizes[present]])


def _natural_order(label: str) -> str:
    """Put "zone 2" before "zone 10". One text sorts much faster than a list of parts."""
    return _DIGITS.sub(lambda run: run[0].zfill(_PADDED_DIGITS), label.casefold()) + "\0" + label


def similar_labels(labels: Iterable[str], simplify: Callable[[str], str], kind: str) -> list[str]:
    """A note on the first two that are equal when simplified, as one may be misspelt."""
    first_spelling: dict[str, str] = {}
    for label in labels:
        if (twin := first_spelling.setdefault(simplify(label), label)) != label:
            return [f"{quote(twin)} and {quote(label)} are separate {kind}."]
    return []
