"""Families of sets, and dropping the dominated ones."""

from collections.abc import Sequence

import numpy as np

from minimaxloc._domains.work import WorkMeter
from minimaxloc._kernels.cover import _centres, _dominance, _family
from minimaxloc._model import Array, Indices
from minimaxloc._types import Family, Flags

EMPTY: Family = np.zeros(1, np.intp), np.empty(0, np.intc)


def count(sets: Family) -> int:
    return len(sets[0]) - 1


def sizes(sets: Family) -> Indices:
    return sets[0][1:] - sets[0][:-1]


def owners(sets: Family) -> Indices:
    """For each entry, the set that it is in."""
    return np.arange(count(sets)).repeat(sizes(sets))


def joined(parts: Sequence[Family]) -> Family:
    """The sets of each part in turn."""
    if len(parts) == 1:
        return parts[0]
    starts = np.concatenate([EMPTY[0], *map(sizes, parts)]).cumsum()
    return starts, np.concatenate([EMPTY[1], *(items for _, items in parts)])


def of_pairs(owners: Array, items: Array, count: int) -> Family:
    """So many sets, of which set `owners[e]` holds `items[e]`."""
    starts, order = _centres.grouped(owners.astype(np.intp, copy=False), count)
    return starts, items[order]


def filtered(sets: Family, is_kept: Flags) -> Family:
    """With only the flagged entries."""
    return np.append(0, is_kept.cumsum())[sets[0]], sets[1][is_kept]


def entries_of(sets: Family, chosen: Indices) -> tuple[Indices, Indices]:
    """The starts of a family of the chosen sets, and the positions of its entries."""
    own = sizes(sets)[chosen]
    starts = np.append(0, own.cumsum())
    return starts, np.arange(starts[-1]) + (sets[0][chosen] - starts[:-1]).repeat(own)


def maximal(sets: Family, universe: int, work: WorkMeter) -> Indices:
    """The sets that are not empty and lie in no other, largest first."""
    kept = _dominance.maximal(sets, (-sizes(sets)).argsort(kind="stable"), universe, work.poll)
    work.spent += 10_000 + 10 * len(sets[1]) + count(sets) * len(kept) // 32
    return kept


class MaximalSets:
    """Gathers sets in batches, and keeps those that lie in no other, with their ids."""

    def __init__(self, universe: int, work: WorkMeter) -> None:
        self._universe, self._work = universe, work
        self._parts: list[tuple[Family, Indices]] = []

    def add(self, sets: Family, first: int, max_entries: int) -> bool:
        """Add sets with ids from `first`. Return False if too many entries remain undominated."""
        self._parts.append(self._reduced(sets, np.arange(first, first + count(sets))))
        if sum(len(items) for (_, items), _ in self._parts) > max_entries:
            return 2 * len(self.merged()[0][1]) <= max_entries
        return True

    def merged(self) -> tuple[Family, Indices]:
        if len(self._parts) > 1:
            parts, ids = zip(*self._parts, strict=True)
            self._parts = [self._reduced(joined(parts), np.concatenate(ids))]
        return self._parts[0] if self._parts else (EMPTY, np.empty(0, np.intp))

    def _reduced(self, sets: Family, ids: Indices) -> tuple[Family, Indices]:
        kept = maximal(sets, self._universe, self._work)
        return _family.selected(sets, kept, self._universe), ids[kept]
