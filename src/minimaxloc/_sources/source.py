"""How the outer loop sees its points: through a sample and a scan, wherever they are stored."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from minimaxloc._kernels.base import _rows
from minimaxloc._model import Demand, Floats, Indices, InputError
from minimaxloc._model.demand import concatenate

Outcome = TypeVar("Outcome")

# Enough rows to put the first site within about 1% of the extent, and few enough to stay in cache.
SAMPLE_ROWS = 4096


class Subset(NamedTuple):
    """Copies of some rows, each with an id that only its source can turn into a row number."""

    ids: Indices
    demand: Demand

    def take(self, positions: Indices) -> "Subset":
        return Subset(self.ids[positions], self.demand.select(lambda array: array[positions]))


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
    m: int  # The number of rows, once a pass has been made.
    kept_share: float  # The share of all rows that a scan can afford to keep.

    @property
    def whole(self) -> Demand | None:
        """All rows, if they are at hand. Only then is a row number sure to stay with its row."""

    def sample(self) -> Subset:
        """A few thousand rows, the same on every call."""

    def scan(self, locations: Floats, threshold: float) -> Scan:
        """One pass, which keeps the costliest of the rows above `threshold`."""

    def row_numbers(self, ids: Indices) -> Indices:
        """Translate ids. It may be called only after a scan."""

    def map(self, task: Callable[..., Outcome], *arguments: Any) -> dict[int, Outcome]:
        """One pass: task(demand, *arguments) for each block that has rows, by block number."""

    def take(self, rows: Indices) -> Demand:
        """Copies of the given rows, which ascend, once a pass has been made."""

    def explain(self) -> InputError:
        """The error that names the first bad row, after a kernel's refusal. It takes a pass."""


def sample_of(demand: Demand, size: int) -> Subset:
    rows = _rows.sample_rows(min(size, demand.m), demand.m)
    return Subset(rows, demand.take(rows))
