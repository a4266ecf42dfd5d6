"""How the outer loop sees its points: through a sample and a scan, wherever they are stored."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._kernels.base import _rows
from minimaxloc._kernels.scan import _scan
from minimaxloc._model.demand import Demand, concatenate
from minimaxloc._sources import threads as _threads
from minimaxloc._types import Floats, Indices

# Enough rows to put the first site within about 1% of the extent, and few enough to stay in cache.
SAMPLE_ROWS = 4096
# A sample or a scan copies a few megabytes at most, however many rows lie near the edge.
_COPIED_NUMBERS = 1 << 18


class Subset(NamedTuple):
    """Copies of some rows, each with an id that only its source can turn into a row number."""

    ids: Indices
    demand: Demand

    def take(self, positions: Indices) -> "Subset":
        return Subset(self.ids[positions], self.demand.take(positions))


def join(parts: Sequence[Subset]) -> Subset:
    parts = [part for part in parts if len(part.ids)] or parts[:1]
    ids = np.concatenate([part.ids for part in parts])
    return Subset(ids, concatenate([part.demand for part in parts]))


class Scan(NamedTuple):
    value: float  # The largest cost.
    ceiling: float  # No row that was not kept costs more.
    heaviest: float  # The largest weight.
    kept: Subset  # By ascending id.


class Source(Protocol):
    @property
    def kept_share(self) -> float:
        """The share of all rows that a scan can afford to keep."""

    def sample(self) -> Subset:
        """A few thousand rows, the same on every call."""

    def scan(self, locations: Floats, threshold: float) -> Scan:
        """One pass, which keeps the costliest of the rows above `threshold`."""

    def row_numbers(self, ids: Indices) -> Indices:
        """Translate ids. It may be called only after a scan."""


def sample_of(demand: Demand, size: int) -> Subset:
    rows = _rows.sample_rows(min(size, demand.m), demand.m)
    return Subset(rows, demand.take(rows))


class ArraySource:
    """Arrays in memory or mapped from a file, scanned in place by one thread or several."""

    def __init__(self, demand: Demand, threads: int | None) -> None:
        self._demand = demand
        m, numbers = demand.m, demand.n + 2 * demand.k
        # A larger sample puts the first site closer, so that the scan needs to keep less.
        affordable = _COPIED_NUMBERS // numbers
        wanted = max(SAMPLE_ROWS, min(4 * math.isqrt(m), affordable))
        self._sample_rows = max(1, min(m // 48, wanted))
        # To spare a second pass, the share to keep grows with the square of the unknowns. Past a
        # dozen of them, copying that much takes as long as the pass.
        unknowns = demand.n * demand.k
        factor = max(1, unknowns**2 // 12) if unknowns <= 12 else 1
        self._most = max(1024, min(factor * min(m // 128, 8 * math.isqrt(m)), affordable))
        self.kept_share = self._most / m
        self._threads = _threads.thread_count(threads, m * numbers / 2)

    def sample(self) -> Subset:
        return sample_of(self._demand, self._sample_rows)

    def scan(self, locations: Floats, threshold: float) -> Scan:
        demand, most, parts = self._demand, self._most, self._threads
        length = -(-demand.m // (parts * _scan.BLOCK_ROWS)) * _scan.BLOCK_ROWS

        def scan_part(
            part: int, check: _threads.Check | None
        ) -> tuple[float, float, float, Indices, Floats]:
            first, stop = min(part * length, demand.m), min((part + 1) * length, demand.m)
            return _scan.scan(demand, first, stop, locations, threshold, most, check)

        values, ceilings, weights, *kept = zip(*_threads.run(scan_part, parts, parts), strict=True)
        rows, costs = map(np.concatenate, kept) if parts > 1 else (kept[0][0], kept[1][0])
        ceiling = max(ceilings)
        if parts > 1 and len(rows) >= most:  # Keep exactly what one thread would have.
            ceiling = float(np.partition(costs, -most)[-most])
            above = rows[costs > ceiling]
            rows = np.concatenate([above, np.sort(rows[costs == ceiling])[: most - len(above)]])
        if len(rows) >= most:  # Choosing the costliest has shuffled them.
            rows.sort()
        return Scan(max(values), ceiling, max(weights), Subset(rows, demand.take(rows)))

    def row_numbers(self, ids: Indices) -> Indices:
        return ids
