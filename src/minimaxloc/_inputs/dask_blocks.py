"""Read several Dask collections in one graph, so that each row keeps its own values."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import dask
import dask.array
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.dask_order import tracing
from minimaxloc._inputs.dask_order.pairing import check_pairing
from minimaxloc._inputs.dask_order.shuffles import as_delayed, in_turn, keys_of, routes
from minimaxloc._inputs.dask_order.steps import kind_of
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import InputError

_dask: Any = dask
_layers: Any = HighLevelGraph

# Arguments that are never one value for all rows, and need not be numbers.
_ALWAYS_ROWS = ("points", "groups")


class Blocks(NamedTuple):
    parts: dict[str, list[Any]]  # For each argument, a `Delayed` per block.
    lengths: tuple[float, ...]  # NaN where unknown.
    ordered: bool  # False if the rows' order may change between computations.
    tied: bool  # Whether the parts would move together, if a block did change its order.


def _is_frame(value: Any) -> bool:
    return is_lazy(value) and hasattr(type(value), "to_dask_array") and value.ndim > 0


def has_blocks(value: Any) -> bool:
    """Whether a value is a Dask array, frame or column, and not a scalar, `Delayed` or bag."""
    return _is_frame(value) or (isinstance(value, _dask.array.Array) and value.ndim > 0)


def shape_of(value: Any) -> tuple[Any, ...]:
    """The shape of an array or a frame, with NaN for what is not known without computing."""
    if _is_frame(value):
        return (math.nan, len(value.columns)) if value.ndim == 2 else (math.nan,)
    return tuple(value.shape)


def is_shared(value: Any, name: str) -> bool:
    """Whether an array or a frame holds what applies to all rows."""
    shape = shape_of(value)
    return not shape or (name == "weights" and len(shape) == 2 and shape[0] == 1)


def read_together(columns: Mapping[str, Any]) -> Blocks:
    """Cut arguments with a row per point into the blocks of the first, which is lazy."""
    # Asking a sorted frame for `npartitions` here can deadlock a local cluster on Python 3.11.
    blocks = _frames_together(columns) if all(map(_is_frame, columns.values())) else None
    blocks = blocks or _arrays_together(columns)
    if blocks.ordered:
        check_pairing(columns, strict=True)
    return blocks


def _as_tuple(*parts: Any) -> tuple[Any, ...]:
    return parts


def _sources(plan: Any) -> int:
    return len({step._name for step in plan.walk() if not step.dependencies()})


def _plans(query: Any) -> list[Any]:
    """The ways to compute a query that read nothing twice, the cheapest first."""
    try:
        simpler = query.simplify()
    except (KeyError, ValueError):  # Dask drops a column that `categorize` goes on to ask for.
        return [query]
    return [simpler, query] if _sources(simpler) <= _sources(query) else [query]


def _frames_together(frames: Mapping[str, Any]) -> Blocks | None:
    """The frames' partitions, or None if they are not cut and moved alike.

    Dask's optimiser gives each selection of columns its own partitions and shuffles. So all are
    planned as one query, which may drop unused columns but may not read or shuffle a thing twice.
    """
    first, *others = frames.values()
    options = {"align_dataframes": False, "transform_divisions": False}
    query = first.map_partitions(_as_tuple, *others, meta=(None, object), **options).expr
    for plan in _plans(query):
        lowered = plan.lower_completely()
        graph, outputs = lowered.__dask_graph__(), lowered.dependencies()
        orders = [tracing.order_of_plan(output, graph) for output in outputs]
        is_loose = any(order.is_loose for order in orders)
        if len({(order.shuffles, is_loose and order.reads) for order in orders}) == 1:
            break
    else:
        return None
    keys = list(map(keys_of, outputs))
    if len(set(map(len, keys))) > 1:
        return None
    parts = dict(zip(frames, as_delayed(graph, *keys), strict=True))
    return Blocks(parts, (math.nan,) * len(keys[0]), not orders[0].is_moved, tied=True)


def _making(order: tracing.Order) -> tuple[set[int], set[str]]:
    """What arrays from one frame have in common if Dask gave them the same partitions."""
    return {count for _, count in order.reads}, set(map(kind_of, order.unknown))


def _as_dask_array(value: Any, name: str) -> Any:
    if _is_frame(value):
        return value.to_dask_array()
    return _dask.array.asarray(value if is_lazy(value) else as_array(value, name))


def _arrays_together(columns: Mapping[str, Any]) -> Blocks:
    arrays = {name: _as_dask_array(value, name) for name, value in columns.items()}
    orders = {name: tracing.order_of(array) for name, array in arrays.items()}
    shuffles = {name: order.shuffles for name, order in orders.items()}
    ordered = not any(order.is_moved for order in orders.values())
    if not ordered and len(set(orders.values())) > 1:
        ordered = all(map(tracing.is_fixed, arrays.values()))
        if not ordered:
            arrays = _moved_alike(arrays, orders, all(map(_is_frame, columns.values())))
    arrays = _cut_alike(arrays)
    first, keys = next(iter(arrays.values())), list(map(keys_of, arrays.values()))
    # Optimised one by one, each array would get its own copy of the tasks that they share.
    graph = _layers.merge(*(array.dask for array in arrays.values()))
    parts = as_delayed(dict(first.__dask_optimize__(graph, keys)), *keys)
    tied = len(arrays) == 1 or (
        all(map(is_lazy, columns.values()))
        and len(set(shuffles.values())) == 1
        and (any(shuffles.values()) or not any(map(tracing.is_from_frame, arrays.values())))
    )
    return Blocks(dict(zip(arrays, parts, strict=True)), first.chunks[0], ordered, tied)


def _moved_alike(
    arrays: dict[str, Any], orders: dict[str, tracing.Order], are_frames: bool
) -> dict[str, Any]:
    """Arrays that were made from a frame's columns, each with steps of its own.

    Their plans are lost, so they cannot be joined. But the same steps on the same partitions give
    the same order, and so do repeatable shuffles that send every row the same way.
    """
    first, *others = arrays
    if are_frames:  # Their plans have shown them to differ.
        raise tracing.unmatched(
            next(name for name in others if orders[name] != orders[first]), first
        )
    is_loose = any(order.is_loose for order in orders.values())
    counts, kinds = _making(orders[first])
    # Where tables differ in their numbers of partitions, nothing says which has which.
    is_clear = len(counts) == 1 or bool(orders[first].shuffles)
    for name in others:
        if bool(orders[name].shuffles) != bool(orders[first].shuffles) or (
            is_loose and not (is_clear and _making(orders[name]) == (counts, kinds))
        ):
            raise tracing.unmatched(name, first)
    if len({order.shuffles for order in orders.values()}) == 1:
        return arrays
    graphs = {name: in_turn(array.__dask_graph__()) for name, array in arrays.items()}
    found = {name: routes(graph) for name, graph in graphs.items()}
    for name, route in found.items():
        if name != first and not (route and route == found[first]):
            raise tracing.unmatched(name, first)
    return {
        name: _dask.array.Array(graphs[name], array.name, array.chunks, meta=array._meta)
        for name, array in arrays.items()
    }


def _cut_alike(arrays: dict[str, Any]) -> dict[str, Any]:
    """Arrays with whole rows in each block, and the first's blocks."""
    unknown = [name for name, array in arrays.items() if math.isnan(array.shape[0])]
    # Arrays that one mask has filtered pair up unmeasured. Those from frames may not, since Dask
    # merges the partitions of a file by the columns that are read.
    paired = len(arrays) == 1 or (
        len(unknown) == len(arrays)
        and len({array.numblocks[0] for array in arrays.values()}) == 1
        and not any(map(tracing.is_from_frame, arrays.values()))
    )
    if not paired:
        arrays = arrays | {name: arrays[name].copy().compute_chunk_sizes() for name in unknown}
    first, cut = next(iter(arrays.values())), {}
    for name, array in arrays.items():
        if not paired and array.shape[0] != first.shape[0]:
            raise InputError(
                f"{name} has shape {array.shape} for {first.shape[0]} points"
                + (", by .compute_chunk_sizes()" if unknown else "")
                + "; pass a row per point"
            )
        chunks = {} if paired else {0: first.chunks[0]}
        if array.ndim == 2 and array.numblocks[1] > 1:
            chunks[1] = -1
        cut[name] = array.rechunk(chunks) if chunks else array
    return cut


def check_lengths(index: int, parts: Mapping[str, Any]) -> int:
    """The number of rows in a computed block, which all of its parts must have."""
    first, length = next((name, len(part)) for name, part in parts.items())
    for name, part in parts.items():
        if len(part) != length:
            raise InputError(
                f"{name} has {len(part)} rows in block {index}, where {first} has {length}; pass a "
                "row per point, as columns of one frame or as arrays after .compute_chunk_sizes()"
            )
    return length


def in_memory(arguments: Mapping[str, Any]) -> list[Any]:
    """The arguments, with their Dask arrays, frames and columns computed together."""
    lazy = {name: value for name, value in arguments.items() if has_blocks(value)}
    found, held = dict(arguments), []
    moved = [name for name, value in lazy.items() if tracing.order_of(value).is_moved]
    for name, value in arguments.items():
        if lazy and value is not None and name not in lazy:
            if name in _ALWAYS_ROWS or not is_shared(array := as_array(value, name), name):
                held.append(name)
            else:
                found[name] = array
    rows = {name: value for name, value in lazy.items() if not is_shared(value, name)}
    if held or not moved:
        for name in moved:
            if not tracing.is_fixed(lazy[name]):
                raise tracing.unmatched(held[0], name)
        paired = {name: value for name, value in arguments.items() if name in (*rows, *held)}
        check_pairing(paired, strict="lat" in paired)
        for frames in (True, False):  # Dask plans only collections of one kind together.
            names = [name for name, value in lazy.items() if _is_frame(value) == frames]
            found |= _computed({name: lazy[name] for name in names})
        return list(found.values())
    (parts,) = _dask.compute(read_together(rows).parts) if rows else ({},)
    for index, block in enumerate(zip(*parts.values(), strict=True)):
        check_lengths(index, dict(zip(parts, block, strict=True)))
    found |= {name: _joined(blocks) for name, blocks in parts.items()}
    return list(found.values())


def _computed(lazy: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return dict(zip(lazy, _dask.compute(*lazy.values()), strict=True))
    except (KeyError, ValueError):  # As in `_plans`. The data's own errors are raised again below.
        blocks = _frames_together(lazy) if all(map(_is_frame, lazy.values())) else None
        if blocks is None:
            raise
    (parts,) = _dask.compute(blocks.parts)
    return {name: _joined(part) for name, part in parts.items()}


def _joined(blocks: list[Any]) -> Any:
    """Empty blocks are left out, since their dtype may be a guess."""
    arrays = [np.asanyarray(block) for block in [b for b in blocks if len(b)] or blocks[:1]]
    module: Any = np.ma if any(isinstance(array, np.ma.MaskedArray) for array in arrays) else np
    return module.concatenate(arrays)
