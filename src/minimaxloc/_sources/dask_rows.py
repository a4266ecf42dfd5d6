"""Ids for the rows of blocks whose lengths are unknown, and whose order may change."""

import hashlib

import numpy as np

from minimaxloc._model import Demand, Indices
from minimaxloc._sources.source import sample_of

# An id has the number of a reading above these bits, and a place in that reading below them.
_ROW_BITS = 40
# Rows looked at to tell whether a block has changed its order. A change that they all miss costs
# the outer loop a seed, and never the truth of its answer, since an id always comes with its row.
_DIGEST_ROWS = 64


def order_of(demand: Demand) -> bytes:
    """A digest that changes when a block's rows are reordered."""
    rows = sample_of(demand, _DIGEST_ROWS).demand
    numbers = b"".join(array.tobytes() for array in rows[:4] if array is not None)
    return hashlib.sha256(numbers).digest()


class Readings:
    """The orders in which blocks have been seen. Rows of different readings never share an id."""

    def __init__(self, blocks: int) -> None:
        self._owners = list(range(blocks))  # A block's first reading has the block's own number.
        self._numbers: list[dict[bytes, int]] = [{} for _ in range(blocks)]

    @property
    def steady(self) -> bool:
        """Whether every block has always come in one order."""
        return len(self._owners) == len(self._numbers)

    def first_id(self, block: int, order: bytes) -> int:
        """Note a reading, and return the id of its first row."""
        numbers = self._numbers[block]
        if not numbers:
            numbers[order] = block
        elif order not in numbers:
            numbers[order] = len(self._owners)
            self._owners.append(block)
        return numbers[order] << _ROW_BITS

    def row_numbers(self, ids: Indices, starts: Indices) -> Indices:
        """Distinct row numbers. Where two readings claim one, a neighbour stands in."""
        owners = np.array(self._owners, np.intp)[ids >> _ROW_BITS]
        rows: Indices = starts[owners] + (ids & ((1 << _ROW_BITS) - 1))
        order, steps = rows.argsort(), np.arange(len(rows))
        highest = max(0, starts[-1] - len(rows))
        rows[order] = np.maximum.accumulate(rows[order] - steps).clip(0, highest) + steps
        return rows
