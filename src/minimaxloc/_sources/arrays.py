"""Arrays as a source."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from minimaxloc._inputs.diagnose import explain
from minimaxloc._kernels.base import _rows
from minimaxloc._kernels.scan import _scan
from minimaxloc._model import Demand, Floats, Indices, InputError
from minimaxloc._sources.source import SAMPLE_ROWS, Outcome, Scan, Subset
from minimaxloc._sources.threads import Check, run_tasks, thread_count

# A sample or a scan copies a few megabytes at most, however many rows lie near the edge.
_COPIED_NUMBERS = 1 << 18
_LEAST_SAMPLE = 512
_LONG_ROW = 64  # Such rows are copied in their own type, which is often half the size.


class ArraySource:
    """Arrays in memory or mapped from a file, scanned in place by one thread or several."""

    def __init__(self, demand: Demand, threads: int | None) -> None:
        self.whole, self.m = demand, demand.m
        m, numbers = demand.m, demand.n + 2 * demand.k
        # A larger sample puts the first site closer, so that the scan needs to keep less.
        affordable = _COPIED_NUMBERS // numbers
        wanted = max(_LEAST_SAMPLE, min(max(SAMPLE_ROWS, 4 * math.isqrt(m)), affordable))
        self._sample_rows = max(1, min(m // 48, wanted))
        # To spare a second pass, the share to keep grows with the square of the unknowns. Past a
        # dozen of them, copying that much takes as long as the pass.
        unknowns = demand.n * demand.k
        factor = max(1, unknowns**2 // 12) if unknowns <= 12 else 1
        self._most = max(1024, min(factor * min(m // 128, 8 * math.isqrt(m)), affordable))
        self.kept_share = self._most / m
        self._threads = thread_count(threads, m * numbers / 2)

    def sample(self) -> Subset:
        return self._subset(_rows.sample_rows(self._sample_rows, self.m))

    def scan(self, locations: Floats, threshold: float) -> Scan:
        demand, most, parts = self.whole, self._most, self._threads
        length = -(-demand.m // (parts * _scan.BLOCK_ROWS)) * _scan.BLOCK_ROWS

        def scan_part(
            part: int, check: Check | None
        ) -> tuple[float, float, float, Indices, Floats]:
            first, stop = min(part * length, demand.m), min((part + 1) * length, demand.m)
            return _scan.scan(demand, first, stop, locations, threshold, most, check)

        values, ceilings, weights, *kept = zip(*run_tasks(scan_part, parts, parts), strict=True)
        rows, costs = map(np.concatenate, kept) if parts > 1 else (kept[0][0], kept[1][0])
        ceiling = max(ceilings)
        if parts > 1 and len(rows) >= most:  # Keep exactly what one thread would have.
            ceiling = float(np.partition(costs, -most)[-most])
            above = rows[costs > ceiling]
            rows = np.concatenate([above, np.sort(rows[costs == ceiling])[: most - len(above)]])
        if len(rows) >= most:  # Choosing the costliest has shuffled them.
            rows.sort()
        return Scan(max(values), ceiling, max(weights), self._subset(rows))

    def row_numbers(self, ids: Indices) -> Indices:
        return ids

    def map(self, task: Callable[..., Outcome], *arguments: Any) -> dict[int, Outcome]:
        return {0: task(self.whole, *arguments)}

    def take(self, rows: Indices) -> Demand:
        return self.whole.select(lambda array: array[rows])

    def explain(self) -> InputError:
        return explain(self.whole)

    def _subset(self, rows: Indices) -> Subset:
        return Subset(rows, self.take(rows) if self.whole.n >= _LONG_ROW else self.whole.take(rows))
