"""Arrays that are too large to copy, such as memory maps, read a slice at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from minimaxloc._model import Demand, Floats, Indices
from minimaxloc._sources.source import Outcome, Subset, join

SLICE_NUMBERS = 1 << 21


class SliceSource:
    """It answers the calls that a cover makes of a `DaskSource`. An id is the number of a row."""

    ordered = True

    def __init__(self, read: Callable[[slice], Demand], m: int, n: int) -> None:
        self._read, self.m, self._step = read, m, max(SLICE_NUMBERS // n, 1)
        self.count = -(-m // self._step)

    def map(self, task: Callable[..., Outcome], *arguments: Any) -> dict[int, Outcome]:
        return {block: task(self._block(block), *arguments) for block in range(self.count)}

    def first_row(self, block: int) -> int:
        return block * self._step

    def joined(self, subsets: dict[int, Subset]) -> Subset:
        return join([own._replace(ids=own.ids + self.first_row(i)) for i, own in subsets.items()])

    def row_numbers(self, ids: Indices) -> Indices:
        return ids

    def take(self, rows: Indices) -> Demand:
        own = {i: rows[rows // self._step == i] % self._step for i in set(rows // self._step)}
        return join([Subset(own[i], self._block(i).take(own[i])) for i in sorted(own)]).demand

    def gathered(self, task: Callable[..., Floats], *arguments: Any) -> Floats:
        """A number for each row."""
        found = np.empty(self.m)
        for block in range(self.count):
            found[self.first_row(block) :][: self._step] = task(self._block(block), *arguments)
        return found

    def _block(self, block: int) -> Demand:
        return self._read(slice(self.first_row(block), self.first_row(block + 1)))
