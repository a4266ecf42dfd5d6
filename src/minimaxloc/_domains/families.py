"""Families of sets, and dropping the dominated ones."""

import numpy as np

from minimaxloc._domains.work import Clock
from minimaxloc._kernels.cover import _dominance, _family
from minimaxloc._model import Indices
from minimaxloc._types import Family

EMPTY: Family = np.zeros(1, np.intp), np.empty(0, np.intc)


def count(sets: Family) -> int:
    return len(sets[0]) - 1


def sizes(sets: Family) -> Indices:
    return sets[0][1:] - sets[0][:-1]


def maximal(sets: Family, universe: int, clock: Clock) -> Indices:
    """The sets that are not empty and lie in no other, largest first."""
    kept = _dominance.maximal(sets, (-sizes(sets)).argsort(kind="stable"), universe, clock.check)
    clock.work += 10_000 + 10 * len(sets[1]) + count(sets) * len(kept) // 32
    return kept


class Maximal:
    """Gathers sets in batches, and keeps those that lie in no other, with their numbers."""

    def __init__(self, universe: int, clock: Clock) -> None:
        self._universe, self._clock = universe, clock
        self._parts: list[tuple[Family, Indices]] = []

    def add(self, sets: Family, first: int, most: int) -> bool:
        """Take sets numbered from `first`. False if too many entries are left to go on."""
        self._parts.append(self._reduced(sets, np.arange(first, first + count(sets))))
        if sum(len(items) for (_, items), _ in self._parts) > most:
            return 2 * len(self.merged()[0][1]) <= most
        return True

    def merged(self) -> tuple[Family, Indices]:
        if len(self._parts) > 1:
            parts, numbers = zip(*self._parts, strict=True)
            starts = np.concatenate([EMPTY[0], *map(sizes, parts)]).cumsum()
            items = np.concatenate([part[1] for part in parts])
            self._parts = [self._reduced((starts, items), np.concatenate(numbers))]
        return self._parts[0] if self._parts else (EMPTY, np.empty(0, np.intp))

    def _reduced(self, sets: Family, numbers: Indices) -> tuple[Family, Indices]:
        kept = maximal(sets, self._universe, self._clock)
        return _family.selected(sets, kept, self._universe), numbers[kept]
