"""Dask collections as a source: blocks are scanned where they live, and only kept rows travel."""

import uuid
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from minimaxloc._inputs.diagnose import explain, find_fault
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.scan import _costs, _scan
from minimaxloc._model import OVERFLOW, Demand, Floats, Indices, InputError, LazyDemand, warn_caller
from minimaxloc._sources.dask_rows import Readings, order_of
from minimaxloc._sources.source import SAMPLE_ROWS, Outcome, Scan, Subset, join, sample_of

# The sample comes from this many blocks, because reading a block may mean computing it.
_SAMPLED_BLOCKS = 4
# Rows that one pass may send back in all, and that any one block may.
_KEPT_PER_PASS, _KEPT_PER_BLOCK = 1 << 18, 64

_delayed: Any = dask.delayed  # type: ignore[attr-defined]
_compute: Any = dask.compute  # type: ignore[attr-defined]
_arrays: Any = da
_graphs: Any = HighLevelGraph


class _Report(NamedTuple, Generic[Outcome]):
    length: int
    order: bytes
    result: Outcome


def _on_block(
    task: Callable[..., Outcome], index: int, read: Any, parts: Sequence[Any], *arguments: Any
) -> _Report[Outcome] | None:
    """Runs on a worker: task(demand, *arguments), unless the block is empty."""
    demand = read(index, parts)
    return None if demand is None else _Report(demand.m, order_of(demand), task(demand, *arguments))


def _scan_block(demand: Demand, locations: Floats, threshold: float, most: int) -> Scan:
    locations = locations.copy()  # An array that has travelled may be unaligned.
    value, ceiling, heaviest, rows, _ = _scan.scan(demand, 0, demand.m, locations, threshold, most)
    rows.sort()
    return Scan(value, ceiling, heaviest, Subset(rows, demand.take(rows)))


class DaskSource:
    """A `Source` for a problem whose points are a Dask array or frame.

    Attributes:
        ordered: False if rows may have other positions in another computation: from the start if
            the points' rows were moved, and otherwise once a block is seen in a second order.
    """

    kept_share = 1 / 256
    whole: Demand | None = None

    def __init__(self, demand: LazyDemand) -> None:
        parts, self._chunks, self.ordered, self._tied = demand.blocks
        self._names, self._read = list(parts), demand.read
        self._blocks = list(zip(*parts.values(), strict=True))
        self._readings = Readings(len(self._blocks))
        self._first_ids: dict[int, int] = {}  # The first id of each block's latest reading.
        self._starts, self.count = np.zeros(0, np.intp), len(self._blocks)
        self.m = int(np.nan_to_num(sum(self._chunks)))  # Zero until it is known.

    def _tasks(self, task: Callable[..., Any], blocks: Sequence[int], *arguments: Any) -> list[Any]:
        call, read = _delayed(_on_block), _delayed(self._read, traverse=False)
        return [call(task, i, read, list(self._blocks[i]), *arguments) for i in blocks]

    def _run(self, blocks: Sequence[int], tasks: Sequence[Any]) -> dict[int, _Report[Any]]:
        """The reports of the blocks that have rows."""
        reports = {i: found for i, found in zip(blocks, _compute(*tasks), strict=True) if found}
        for block, report in reports.items():
            self._first_ids[block] = self._readings.first_id(block, report.order)
        if not self._readings.steady:
            self.ordered = False
            if not self._tied:
                raise InputError(
                    "a block has changed between two computations, so that "
                    f"{' and '.join(self._names)} cannot be matched row by row; pass "
                    "columns of one frame, or call .persist() on what they are made from"
                )
        return reports

    def joined(self, subsets: dict[int, Subset]) -> Subset:
        """Rows of the blocks' latest readings, by ascending id."""
        firsts = sorted((self._first_ids[block], block) for block in subsets)
        return join([Subset(subsets[i].ids + first, subsets[i].demand) for first, i in firsts])

    def map(self, task: Callable[..., Outcome], *arguments: Any) -> dict[int, Outcome]:
        blocks = range(len(self._blocks))
        reports = self._run(blocks, self._tasks(task, blocks, *arguments))
        if not reports:
            raise InputError("points is empty; pass at least one point")
        lengths = [reports[block].length if block in reports else 0 for block in blocks]
        self._starts = np.cumsum([0, *lengths], dtype=np.intp)
        self.m = sum(lengths)
        return {block: report.result for block, report in reports.items()}

    def sample(self) -> Subset:
        last = len(self._blocks) - 1
        blocks = sorted({last * i // (_SAMPLED_BLOCKS - 1) for i in range(_SAMPLED_BLOCKS)})
        reports = self._run(blocks, self._tasks(sample_of, blocks, SAMPLE_ROWS // len(blocks)))
        parts = {block: report.result for block, report in reports.items()}
        return self.joined(parts or self.map(sample_of, 1 + SAMPLE_ROWS // len(self._blocks)))

    def scan(self, locations: Floats, threshold: float) -> Scan:
        most = max(_KEPT_PER_BLOCK, _KEPT_PER_PASS // len(self._blocks))
        scans = self.map(_scan_block, locations, threshold, most)
        return Scan(
            max(scan.value for scan in scans.values()),
            max(scan.ceiling for scan in scans.values()),
            max(scan.heaviest for scan in scans.values()),
            self.joined({block: scan.kept for block, scan in scans.items()}),
        )

    def first_row(self, block: int) -> int:
        return int(self._starts[block])

    def row_numbers(self, ids: Indices) -> Indices:
        return self._readings.row_numbers(ids, self._starts)

    def take(self, rows: Indices) -> Demand:
        """Unless `ordered` is still true afterwards, these are whichever rows stood there now."""
        owners = np.searchsorted(self._starts, rows, side="right") - 1
        blocks = np.unique(owners).tolist()
        tasks = [
            self._tasks(_rows_of, [block], rows[owners == block] - self._starts[block])[0]
            for block in blocks
        ]
        reports = self._run(blocks, tasks)
        if len(reports) < len(blocks):
            raise InputError(
                "points has other rows each time it is computed; call .persist() first"
            )
        return join([report.result for report in reports.values()]).demand

    def explain(self) -> InputError:
        for block, fault in self.map(find_fault).items():
            if fault is not None:
                row = None if fault.row is None else fault.row + self.first_row(block)
                return InputError(fault._replace(row=row).describe())
        return InputError(OVERFLOW)

    def costs(self, sites: Floats) -> Floats:
        """Each point's cost, as a Dask array with the points' chunks."""
        return self.gathered(_block_costs, sites)

    def gathered(self, task: Callable[..., Floats], *arguments: Any) -> Floats:
        """Likewise, where task(demand, *arguments) gives the costs of a block."""
        if not self.ordered:
            warn_caller(
                "points comes from a merge, a sort, a shuffle or the like, so its costs come in no "
                "fixed order. To match them with its rows, first fix the order with "
                "`frame = frame.persist()`"
            )
        tasks = self._tasks(task, range(len(self._chunks)), *arguments)
        lengths = self._chunks
        # With `array.query-planning` on, Dask cannot compute an array of unknown length.
        if np.isnan(lengths).any() and not hasattr(da.Array, "compute_chunk_sizes"):
            lengths = _compute(*(_delayed(len)(parts[0]) for parts in self._blocks))
        return _as_array(tasks, lengths)


def _as_array(reports: Sequence[Any], lengths: Sequence[float]) -> Floats:
    """Stands in for `dask.array.from_delayed`, which `array.query-planning` turns off.

    An array with the right chunks is rebuilt on these tasks, as `persist` rebuilds one on results.
    """
    template = _arrays.zeros(len(reports), chunks=1).map_blocks(
        np.ravel, chunks=(tuple(lengths),), meta=np.zeros(0), name=f"costs-{uuid.uuid4().hex}"
    )
    pairs = zip(template.__dask_keys__(), reports, strict=True)
    layer = {key: (_costs_or_empty, report.key) for key, report in pairs}
    rebuild, arguments = template.__dask_postpersist__()
    result: Floats = rebuild(_graphs.from_collections(template.name, layer, reports), *arguments)
    return result


def _rows_of(demand: Demand, rows: Indices) -> Subset:
    # A filter or a sort after a shuffle can move rows between blocks, and so shorten this one.
    return Subset(rows, demand.take(np.minimum(rows, demand.m - 1)))


def _block_costs(demand: Demand, locations: Floats) -> Floats:
    try:
        return _costs.costs(demand, locations.copy())
    except Rejected:
        raise explain(demand, "row {} of its block".format) from None


def _costs_or_empty(report: _Report[Floats] | None) -> Floats:
    return np.zeros(0) if report is None else report.result
