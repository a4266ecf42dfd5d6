"""The results of a batch, held as arrays."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from minimaxloc._model.features import Mappable, SiteTable
from minimaxloc._model.result import Frozen, Status
from minimaxloc._model.solution import Solution
from minimaxloc._types import Array, Flags, Floats, Indices


def problem_number(index: int, b: int) -> int:
    """An index into b problems, counted from the first."""
    index = operator.index(index)
    if not -b <= index < b:
        raise IndexError(f"there is no problem {index} in a batch of {b}")
    return index % b


def batch_table(batch: Any, sites: Floats, k: int) -> SiteTable:
    """k sites for each problem, in order."""
    columns = {"problem": np.arange(len(batch)), "group": batch.groups, "value": batch.values}
    columns |= {"lower_bound": batch.lower_bounds, "success": batch.success}
    if batch.groups is not None and batch.groups.dtype.kind in "Mm":  # A list would have integers.
        columns["group"] = batch.groups.astype(str)
    listed = {name: np.repeat(v, k).tolist() for name, v in columns.items() if v is not None}
    return SiteTable(sites, listed | {"site": list(range(k)) * len(batch)})


@dataclass(frozen=True, eq=False, repr=False)
class Solutions(Frozen, Mappable):
    """The answers to b problems. Immutable.

    `solutions[i]` is problem i's `Solution`, with its proof. Its `support` counts that problem's
    own rows, in the order given.

    Attributes:
        locations: (b, k, n) sites.
        values: (b,) largest costs.
        lower_bounds: (b,) proven bounds.
        success: (b,) flags for the problems that are proven optimal.
        groups: (b,) sorted labels, or None if the batch had none.
    """

    __module__ = "minimaxloc"

    locations: Floats
    values: Floats
    lower_bounds: Floats
    success: Flags
    groups: Array | None
    # (starts, sizes, support, multipliers, directions): problem p has sizes[p] entries of the
    # last three, from starts[p] on.
    _proofs: tuple[Indices, Indices, Indices, Floats, Floats]
    _tol: float

    def _site_table(self) -> SiteTable:
        b, k, n = self.locations.shape
        return batch_table(self, self.locations.reshape(b * k, n), k)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Solution:
        index = problem_number(index, len(self))
        starts, sizes, support, multipliers, directions = self._proofs
        rows = slice(starts[index], starts[index] + sizes[index])
        value, bound = float(self.values[index]), float(self.lower_bounds[index])
        proof = support[rows].copy(), multipliers[rows].copy(), directions[rows].copy()
        status = Status.OPTIMAL if self.success[index] else Status.STALLED
        sites = self.locations[index].copy()
        return Solution(sites, value, bound, *proof, status, 1, "auto", self._tol)

    def __iter__(self) -> Iterator[Solution]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        b, k, n = self.locations.shape
        return f"Solutions({b} problems, {np.count_nonzero(self.success)} optimal, k={k}, n={n})"
