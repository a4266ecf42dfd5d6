"""The results of a batch, held as arrays."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from minimaxloc._model.features import Mappable, SiteTable
from minimaxloc._model.result import Frozen, Result, Status
from minimaxloc._model.solution import Locations, Solution
from minimaxloc._types import Array, Flags, Floats

R = TypeVar("R", bound=Result)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Batched(Frozen, Mappable, Generic[R]):
    """The fields that follow the sites of b problems, as in `Result`."""

    values: Floats
    lower_bounds: Floats
    success: Flags
    groups: Array | None
    _proofs: tuple[Array, ...]
    _tol: float

    def _parts(self, problem: int) -> tuple[type[R], Array, Array, Array, Array]:
        """The class of a problem's solution, and views of its sites and of its proof."""
        raise NotImplementedError

    def _site_table(self) -> SiteTable:
        parts = [getattr(self, name) for name in self._SITE_FIELDS]
        b, k, n = (sites := np.stack(parts, -1)[:, None] if parts[1:] else parts[0]).shape
        columns = {"problem": np.arange(b), "group": self.groups, "value": self.values}
        columns |= {"lower_bound": self.lower_bounds, "success": self.success}
        if self.groups is not None and self.groups.dtype.kind in "Mm":  # A list would have ints.
            columns["group"] = self.groups.astype(str)
        listed = {name: np.repeat(v, k).tolist() for name, v in columns.items() if v is not None}
        return SiteTable(sites.reshape(b * k, n), listed | {"site": list(range(k)) * b})

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> R:
        if not -len(self) <= (index := operator.index(index)) < len(self):
            raise IndexError(f"there is no problem {index} in a batch of {len(self)}")
        kind, sites, *proof = self._parts(index % len(self))
        figures = sites.copy(), float(self.values[index]), float(self.lower_bounds[index])
        status = Status.OPTIMAL if self.success[index] else Status.STALLED
        return kind._at(*figures, *(array.copy() for array in proof), status, 1, "auto", self._tol)

    def __iter__(self) -> Iterator[R]:
        return map(self.__getitem__, range(len(self)))


@dataclass(frozen=True, eq=False, repr=False)
class Solutions(Batched[Solution], Locations):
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

    def _parts(self, problem: int) -> tuple[type[Solution], Array, Array, Array, Array]:
        starts, sizes, support, multipliers, directions = self._proofs
        rows = slice(starts[problem], starts[problem] + sizes[problem])
        return Solution, self.locations[problem], support[rows], multipliers[rows], directions[rows]

    def __repr__(self) -> str:
        b, k, n = self.locations.shape
        return f"Solutions({b} problems, {np.count_nonzero(self.success)} optimal, k={k}, n={n})"
