"""Read several Dask collections in one graph, so that each row keeps its own values.

- A solve reads four blocks for its sample, and then each block once a pass. If a worker dies, Dask
  recomputes its blocks and the solve goes on.
- Weights, set-ups and radii may be lazy or in memory. Lazy scalars, `Delayed` values and bags are
  computed first. A `Delayed` or a bag is refused as `points`, and so is a masked value anywhere.
- Unknown chunk sizes are measured in an extra pass where the arguments' blocks may differ. Columns,
  or filtered arrays, with equally many blocks are paired unmeasured, and refused if a pair differs
  in length.
- `costs` returns a Dask array. Only `method="auto"` is available.
- `solve_many`, `geo.solve`, `classic` and `compat` compute their lazy arguments together, into
  memory.
- Dask's setting `array.query-planning` may be on or off. With it on, `frame.values` and
  `frame.to_dask_array()` have no shape and are refused, so pass the frame's columns. `costs` then
  measures unknown chunk sizes at once, in an extra pass.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import dask
import dask.array

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.dask_order import graphs, tracing
from minimaxloc._inputs.dask_order.cutting import cut_alike, joined
from minimaxloc._inputs.dask_order.pairing import check_pairing
from minimaxloc._inputs.dask_order.shuffles import in_turn, routes
from minimaxloc._inputs.dask_order.steps import kind_of
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import InputError

_dask: Any = dask

# Arguments that are never one value for all rows, and need not be numbers.
_ALWAYS_ROWS = ("points", "groups")


class Blocks(NamedTuple):
    parts: dict[str, list[Any]]  # For each argument, a `Delayed` per block.
    lengths: tuple[float, ...]  # NaN where unknown.
    ordered: bool  # False if the rows' order may change between computations.
    tied: bool  # Whether the parts would move together, if a block did change its order.


def _is_frame(value: Any) -> bool:
    return graphs.has_plan(value) and value.ndim > 0


def has_blocks(value: Any) -> bool:
    """Whether a value is a Dask array, frame or column, and not a scalar, `Delayed` or bag."""
    return _is_frame(value) or (graphs.is_array(value) and value.ndim > 0)


def shape_of(value: Any) -> tuple[Any, ...]:
    """The shape of an array or a frame, with NaN for what is not known without computing."""
    if _is_frame(value):
        return (math.nan, len(value.columns)) if value.ndim == 2 else (math.nan,)
    graphs.refuse_shapeless(value)
    return tuple(value.shape)


def is_shared(value: Any, name: str) -> bool:
    """Whether an array or a frame holds what applies to all rows."""
    shape = shape_of(value)
    return not shape or (name == "weights" and len(shape) == 2 and shape[0] == 1)


def read_together(columns: Mapping[str, Any]) -> Blocks:
    """Cut arguments with a row per point into the blocks of the first, which is lazy."""
    # Asking a sorted frame for `npartitions` here can deadlock a local cluster on Python 3.11.
    try:
        blocks = _frames_together(columns) if all(map(_is_frame, columns.values())) else None
        blocks = blocks or _arrays_together(columns)
    except graphs.UnreadableGraph:
        if len(columns) > 1:
            raise
        # Points on their own may come in any order.
        plans = {name: graphs.planned(value) for name, value in columns.items()}
        tasks = {name: plan.__dask_graph__() for name, plan in plans.items()}
        return Blocks(*cut_alike(plans, tasks, may_differ=True), ordered=False, tied=True)
    if blocks.ordered and len(columns) > 1:
        check_pairing(columns, strict=True)
    return blocks


def _as_tuple(*parts: Any) -> tuple[Any, ...]:
    return parts


def _sources(plan: Any) -> int:
    return len({step._name for step in plan.walk() if not step.dependencies()})


def _plans(query: Any) -> Iterator[Any]:
    """The lowered plans of a query that read each row once, the cheapest first."""
    try:
        simpler = query.simplify()
    except (*graphs.MISREAD, ValueError):  # As in `graphs.planned`.
        simpler = query
    for plan in (simpler, query):
        if _sources(plan) > _sources(query):
            continue
        lowered = plan.lower_completely()
        if graphs.loses_rows(lowered):
            lowered = plan.optimize(fuse=False)  # This groups files as they were measured.
        if not graphs.loses_rows(lowered):
            yield lowered


@graphs.reading_internals()
def _frames_together(frames: Mapping[str, Any]) -> Blocks | None:
    """The frames' partitions, or None if they are not cut and moved alike.

    Dask's optimiser gives each selection of columns its own partitions and shuffles. So all are
    planned as one query, which may drop unused columns but may not read or shuffle a thing twice.
    """
    first, *others = frames.values()
    options = {"align_dataframes": False, "transform_divisions": False}
    query = first.map_partitions(_as_tuple, *others, meta=(None, object), **options).expr
    for lowered in _plans(query):
        graph, outputs = lowered.__dask_graph__(), lowered.dependencies()
        orders = [tracing.order_of_plan(output, graph) for output in outputs]
        is_loose = any(order.is_loose for order in orders)
        if len({(order.shuffles, is_loose and order.reads) for order in orders}) == 1:
            break
    else:
        return None
    keys = list(map(graphs.keys_of, outputs))
    if len(set(map(len, keys))) > 1:
        return None
    parts = dict(zip(frames, graphs.as_delayed(graph, *keys), strict=True))
    return Blocks(parts, (math.nan,) * len(keys[0]), not orders[0].is_moved, tied=True)


def _making(order: tracing.Order) -> tuple[set[int], set[str]]:
    """What arrays from one frame have in common if Dask gave them the same partitions."""
    return {count for _, count in order.reads}, set(map(kind_of, order.unknown))


def _arrays_together(columns: Mapping[str, Any]) -> Blocks:
    """Arguments that have no plan in common: arrays, frames of several sources, rows in memory."""
    lazy = {
        name: value if is_lazy(value) else _dask.array.asarray(as_array(value, name))
        for name, value in columns.items()
    }
    plans = {name: graphs.planned(value) for name, value in lazy.items()}
    tasks = {name: plan.__dask_graph__() for name, plan in plans.items()}
    orders = {name: tracing.order_of(value) for name, value in lazy.items()}
    shuffles = {order.shuffles for order in orders.values()}
    ordered = not any(order.is_moved for order in orders.values())
    if not ordered and len(set(orders.values())) > 1:
        ordered = all(map(tracing.is_fixed, lazy.values()))
        if not ordered:
            tasks = _moved_alike(tasks, orders, all(map(_is_frame, columns.values())))
    # Arrays that one mask has filtered pair up block by block. Those from frames may not, since
    # Dask merges the partitions of a file by the columns that are read.
    from_frames = any(map(tracing.is_from_frame, lazy.values()))
    tied = len(lazy) == 1 or (
        all(map(is_lazy, columns.values()))
        and len(shuffles) == 1
        and (any(shuffles) or not from_frames)
    )
    return Blocks(*cut_alike(plans, tasks, may_differ=from_frames), ordered, tied)


@graphs.reading_internals()
def _moved_alike(
    tasks: dict[str, Any], orders: dict[str, tracing.Order], are_frames: bool
) -> dict[str, Any]:
    """The graphs of arrays that were made from a frame's columns, each with steps of its own.

    Their plans are lost, so they cannot be joined. But the same steps on the same partitions give
    the same order, and so do repeatable shuffles that send every row the same way.
    """
    first, *others = tasks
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
        return tasks
    tasks = {name: in_turn(graph) for name, graph in tasks.items()}
    found = {name: routes(graph) for name, graph in tasks.items()}
    for name, route in found.items():
        if name != first and not (route and route == found[first]):
            raise tracing.unmatched(name, first)
    return tasks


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
    for name, value in arguments.items():
        if lazy and value is not None and name not in lazy:
            if name in _ALWAYS_ROWS or not is_shared(array := as_array(value, name), name):
                held.append(name)
            else:
                found[name] = array
    rows = {name: value for name, value in lazy.items() if not is_shared(value, name)}
    moved = [name for name, value in lazy.items() if tracing.order_of(value).is_moved]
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
    found |= {name: joined(blocks) for name, blocks in parts.items()}
    return list(found.values())


def _computed(lazy: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return dict(zip(lazy, _dask.compute(*lazy.values()), strict=True))
    except (*graphs.MISREAD, ValueError):  # As in `_plans`. The data's errors recur below.
        blocks = _frames_together(lazy) if all(map(_is_frame, lazy.values())) else None
        if blocks is None:
            raise
    (parts,) = _dask.compute(blocks.parts)
    return {name: joined(part) for name, part in parts.items()}
