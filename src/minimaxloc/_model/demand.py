"""The data of a problem, in the form that the kernels read."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._kernels.base import _rows
from minimaxloc._types import Array, Flags, Floats, Indices

ARGUMENTS = ("points", "weights", "setup", "radii")


def plane_axes(n: int) -> list[str]:
    """What outputs call n coordinates."""
    return ["x", "y", "z"][:n] if n <= 3 else [f"x{axis + 1}" for axis in range(n)]


def per_row(array: Array | None, m: int) -> bool:
    """Whether an array has an entry for each of m rows, and not one for all."""
    return array is not None and array.ndim > 0 and len(array) == m


class Demand(NamedTuple):
    """Real arrays of checked shapes, in any dtype and layout. Their values are unchecked.

    `points` is (m, n), or (m, k, n) when each facility has a plane of its own. The others are None
    when absent, and are never broadcast: `weights` is (), (m,), (m, k) or (1, k), and `setup` and
    `radii` are () or (m,).
    """

    points: Array
    weights: Array | None
    setup: Array | None
    radii: Array | None
    k: int

    @property
    def m(self) -> int:
        return len(self.points)

    @property
    def n(self) -> int:
        return int(self.points.shape[-1])

    def select(self, pick: Callable[[Array], Array]) -> "Demand":
        """Apply `pick` to each array that has an entry per row."""
        weights, setup, radii = (
            pick(array) if array is not None and per_row(array, self.m) else array
            for array in self[1:4]
        )
        return Demand(pick(self.points), weights, setup, radii, self.k)

    def take(self, rows: Indices) -> "Demand":
        """A float64 copy of the given rows."""
        return self.select(lambda array: _rows.take(array, rows))

    def part(self, rows: slice) -> "Demand":
        """A view of consecutive rows."""
        return self.select(lambda array: array[rows])


class LazyDemand(NamedTuple):
    """A demand in blocks, each of which Dask computes when it is needed."""

    blocks: Any  # The `Blocks` of `_inputs.dask_blocks`.
    read: Callable[[int, Sequence[Any]], Demand | None]  # Block i from its parts, unless empty.
    n: int
    k: int


def concatenate(parts: Sequence[Demand]) -> Demand:
    """Join rows that were taken from one problem."""

    def join(field: int) -> Array | None:
        arrays: list[Array] = [part[field] for part in parts]  # type: ignore[misc]
        if all(per_row(array, part.m) for array, part in zip(arrays, parts, strict=True)):
            return np.concatenate(arrays)
        return arrays[0][:1] if np.ndim(arrays[0]) else arrays[0]

    points = np.concatenate([part.points for part in parts])
    return Demand(points, join(1), join(2), join(3), parts[0].k)


def point_keys(demand: Demand) -> Array:
    """One for each row, which has one weight. Rows with the same numbers have the same key."""
    terms = [0 if own is None else own.ravel() for own in demand[1:4]]
    rows = np.column_stack([demand.points, *(np.broadcast_to(own, demand.m) for own in terms)])
    return np.ascontiguousarray(rows, np.float64).view(f"V{8 * rows.shape[1]}").ravel()


class Placement(NamedTuple):
    """What is known of the sites beforehand.

    `fixed` flags the facilities that stand at their rows of `sites`, a (k, n) array. If `warm`,
    the other rows are a start.
    """

    fixed: Flags | None = None
    sites: Floats | None = None
    warm: bool = False

    def free(self, k: int) -> Flags:
        """Flags for the facilities to place."""
        return np.ones(k, np.bool_) if self.fixed is None else ~self.fixed

    def count_free(self, k: int) -> int:
        return k if self.fixed is None else k - int(self.fixed.sum())

    def fresh_sites(self, k: int, n: int) -> Floats:
        """A copy of the sites, with zeros if there are none."""
        return np.zeros((k, n)) if self.sites is None else self.sites.copy()


ANYWHERE = Placement()
