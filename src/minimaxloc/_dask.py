"""Dask arrays as a source: blocks are scanned where they live, and only kept rows travel."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import dask
import dask.array as da
import numpy as np

from minimaxloc import _costs, _scan
from minimaxloc._convert import as_array, is_lazy
from minimaxloc._demand import ARGUMENTS, Demand
from minimaxloc._diagnose import OVERFLOW, find_fault
from minimaxloc._errors import InputError
from minimaxloc._inputs import check_demand, check_sites, count_facilities
from minimaxloc._runtime import Rejected
from minimaxloc._sources import SAMPLE_ROWS, Scan, Subset, join, sample_of
from minimaxloc._types import Floats, Indices

Result = TypeVar("Result")

# A row's id is its block's number above these bits, and its place in the block below them, since
# row numbers are unknown until a pass has measured the chunks.
_ROW_BITS = 40
# The sample comes from this many blocks, because reading a block may mean computing it.
_SAMPLED_BLOCKS = 4
# Rows that one pass may send back in all, and that any one block may.
_KEPT_PER_PASS, _KEPT_PER_BLOCK = 1 << 18, 64

_delayed: Any = dask.delayed  # type: ignore[attr-defined]
_compute: Any = dask.compute  # type: ignore[attr-defined]
_arrays: Any = da


def _as_dask_array(value: Any) -> Any:
    return value.to_dask_array() if hasattr(value, "to_dask_array") else value


def _any_array(value: Any, name: str) -> Any:
    return _as_dask_array(value) if is_lazy(value) else as_array(value, name)


def _split_like(points: Any, value: Any, name: str) -> list[Any]:
    """An argument's part for each block of the points."""
    count, m = points.numblocks[0], points.shape[0]
    if value is None:
        return [None] * count
    array = _any_array(value, name)
    if array.ndim == 0 or (name == "weights" and array.ndim == 2 and array.shape[0] == 1):
        return [as_array(array, name)] * count
    if array.ndim > (2 if name == "weights" else 1) or abs(array.shape[0] - m) > 0:
        raise InputError(f"{name} has shape {array.shape} for {m} points; pass a row per point")
    if not np.isnan(array.shape[0] + m):
        array = _arrays.asarray(array).rechunk({0: points.chunks[0]})
    elif not is_lazy(array) or array.numblocks[0] != count:
        raise InputError(
            f"{name} cannot be matched with points while chunk sizes are unknown; give both the "
            "same blocks, or call .compute_chunk_sizes()"
        )
    return _blocks_of(array)


def _blocks_of(array: Any) -> list[Any]:
    whole_rows = array.rechunk({1: -1}) if array.ndim == 2 and array.numblocks[1] > 1 else array
    return list(whole_rows.to_delayed().ravel())


def _on_block(
    task: Callable[..., Result], index: int, k: int, arrays: Sequence[Any], *arguments: Any
) -> tuple[int, Result | None]:
    """Runs on a worker: the block's length, and the task's result unless it is empty."""
    lengths = {len(array) for array in arrays if np.ndim(array) == 1} | {len(arrays[0])}
    if lengths == {0}:
        return 0, None
    try:
        demand = check_demand(*arrays, k)  # type: ignore[call-arg]
    except InputError as error:
        raise InputError(f"in block {index}, counting from its first row: {error}") from None
    return demand.m, task(demand, *arguments)


def _scan_block(demand: Demand, locations: Floats, threshold: float, most: int) -> Scan:
    locations = locations.copy()  # An array that has travelled may be unaligned.
    value, ceiling, heaviest, rows, _ = _scan.scan(demand, 0, demand.m, locations, threshold, most)
    rows.sort()
    return Scan(value, ceiling, heaviest, Subset(rows, demand.take(rows)))


def _tagged(subset: Subset, block: int) -> Subset:
    return Subset(subset.ids + (block << _ROW_BITS), subset.demand)


class DaskSource:
    """A problem whose points are a Dask array. Its other arrays may be Dask's or NumPy's."""

    kept_share = 1 / 256

    def __init__(self, points: Any, weights: Any, setup: Any, radii: Any, facilities: Any) -> None:
        points = _as_dask_array(points)
        if points.ndim not in (1, 2) or 0 in points.shape or np.isnan(points.shape[1:]).any():
            raise InputError(f"points has shape {points.shape}; pass (m, n) with at least one row")
        self.n: int = points.shape[1] if points.ndim == 2 else 1
        self.chunks: tuple[float, ...] = points.chunks[0]
        if weights is not None:
            weights = _any_array(weights, "weights")
        columns = weights.shape[1] if weights is not None and weights.ndim == 2 else None
        self.k = count_facilities(columns, facilities, self.n)
        others = zip((weights, setup, radii), ARGUMENTS[1:], strict=True)
        parts = [_split_like(points, value, name) for value, name in others]
        self._blocks = list(zip(_blocks_of(points), *parts, strict=True))
        self._starts = np.zeros(0, np.intp)

    def tasks(self, task: Callable[..., Any], blocks: Sequence[int], *arguments: Any) -> list[Any]:
        call = _delayed(_on_block)
        return [call(task, i, self.k, list(self._blocks[i]), *arguments) for i in blocks]

    def map(self, task: Callable[..., Result], *arguments: Any) -> dict[int, Result]:
        """One pass: task(demand, *arguments) for each block that has rows, by block number."""
        found = _compute(*self.tasks(task, range(len(self._blocks)), *arguments))
        self._starts = np.cumsum([0] + [length for length, _ in found], dtype=np.intp)
        if self._starts[-1] == 0:
            raise InputError("points is empty; pass at least one point")
        return {block: result for block, (length, result) in enumerate(found) if length}

    def sample(self) -> Subset:
        last = len(self._blocks) - 1
        blocks = sorted({last * i // (_SAMPLED_BLOCKS - 1) for i in range(_SAMPLED_BLOCKS)})
        found = _compute(*self.tasks(sample_of, blocks, SAMPLE_ROWS // len(blocks)))
        parts = {block: part for block, (size, part) in zip(blocks, found, strict=True) if size}
        parts = parts or self.map(sample_of, 1 + SAMPLE_ROWS // len(self._blocks))
        return join([_tagged(part, block) for block, part in parts.items()])

    def scan(self, locations: Floats, threshold: float) -> Scan:
        most = max(_KEPT_PER_BLOCK, _KEPT_PER_PASS // len(self._blocks))
        scans = self.map(_scan_block, locations, threshold, most)
        return Scan(
            max(scan.value for scan in scans.values()),
            max(scan.ceiling for scan in scans.values()),
            max(scan.heaviest for scan in scans.values()),
            join([_tagged(scan.kept, block) for block, scan in scans.items()]),
        )

    def row_numbers(self, ids: Indices) -> Indices:
        rows: Indices = self._starts[ids >> _ROW_BITS] + (ids & ((1 << _ROW_BITS) - 1))
        return rows

    @property
    def m(self) -> int:
        """The number of rows, once a pass has been made."""
        return int(self._starts[-1])

    def take(self, rows: Indices) -> Demand:
        """Copies of the given rows, which ascend, once a pass has been made."""
        owners = np.searchsorted(self._starts, rows, side="right") - 1
        tasks = [
            self.tasks(_rows_of, [block], rows[owners == block] - self._starts[block])[0]
            for block in np.unique(owners).tolist()
        ]
        return join([part for _, part in _compute(*tasks)]).demand

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn a kernel's refusal into an error that names the first bad row, in one more pass."""
        try:
            yield
        except Rejected:
            for block, fault in self.map(find_fault).items():
                if fault is not None:
                    row = None if fault.row is None else fault.row + int(self._starts[block])
                    raise InputError(fault._replace(row=row).describe()) from None
            raise InputError(OVERFLOW) from None


def _rows_of(demand: Demand, rows: Indices) -> Subset:
    return Subset(rows, demand.take(rows.copy()))


def _block_costs(demand: Demand, locations: Floats) -> Floats:
    try:
        return _costs.costs(demand, locations.copy())
    except Rejected:
        fault = find_fault(demand)
        raise InputError(
            fault.describe("row {} of its block".format) if fault else OVERFLOW
        ) from None


def _costs_or_empty(found: tuple[int, Floats | None]) -> Floats:
    return np.zeros(0) if found[1] is None else found[1]


def lazy_costs(locations: Any, points: Any, weights: Any, setup: Any, radii: Any) -> Floats:
    """`costs`, as a Dask array with the points' chunks."""
    points = _as_dask_array(points)
    sites = check_sites(locations, "locations", None, points.shape[1] if points.ndim == 2 else 1)
    source = DaskSource(points, weights, setup, radii, len(sites))
    tasks = source.tasks(_block_costs, range(len(source.chunks)), sites)
    blocks = [
        _arrays.from_delayed(_delayed(_costs_or_empty)(task), (length,), np.float64)
        for task, length in zip(tasks, source.chunks, strict=True)
    ]
    result: Floats = _arrays.concatenate(blocks)
    return result
