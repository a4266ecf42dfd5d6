"""Work out whether a Dask collection's rows come in the same order in every computation.

Two things prevent it. A shuffle gives no fixed order at all. And Dask groups Parquet files into
partitions anew for each selection of columns, so that any later step whose order depends on the
partitions, such as a broadcast merge, gives each selection its own.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import dask
import dask.core

from minimaxloc._inputs.dask_order import steps
from minimaxloc._inputs.dask_order.graphs import (
    Graph,
    as_delayed,
    has_plan,
    is_array,
    keys_of,
    layered,
    name_of,
    planned,
    reading_internals,
)
from minimaxloc._inputs.dask_order.shuffles import is_shuffle
from minimaxloc._model import InputError

_dask: Any = dask

# Tasks, and classes of a plan's steps, that are known to give rows an order of Dask's own.
_REORDERS = re.compile(r"merge|join|group|melt")
_GROUPS = re.compile(r"_groupby\.|ValueCounts|PivotTable|Unique|NLargest|NSmallest")
# Classes of steps whose rows may depend on the partitions, but stay in the order of pandas.
_IN_PLACE = re.compile(
    r"MapPartitions|From.*|_?Delayeds?Expr|Blockwise(Head|Tail)|Concat(I|Uni)ndexed|CombineFirst"
    r"|AlignGetitem|GetDummies|(SetIndex|Cat|DropDuplicates)Blockwise|\w+Divisions|Partitions"
    r"|(Resample|Rolling)Aggregation|ReverseDataFrame"
)


class Order(NamedTuple):
    """The steps that decide the order of a collection's rows, by name."""

    shuffles: frozenset[str] = frozenset()
    unknown: frozenset[str] = frozenset()  # Those not known to keep the order.
    reads: frozenset[tuple[str, int]] = frozenset()  # Regrouped reads, and their partition counts.
    reductions: frozenset[str] = frozenset()  # Repeatable, but not in the order of pandas.

    @property
    def is_loose(self) -> bool:
        """Whether the order may depend on which columns are selected."""
        return bool(self.unknown and self.reads)

    @property
    def is_moved(self) -> bool:
        return bool(self.shuffles) or self.is_loose


class _Tasks(NamedTuple):
    graph: Graph
    outputs: list[Any]
    of_frames: Collection[Any]  # The keys to judge. An array's own steps ignore its chunks.
    inert: Collection[str] = ()  # Steps that give values, and no rows.
    unlisted: Collection[str] = ()  # The steps that `_IN_PLACE` does not name.


def unmatched(name: str, other: str) -> InputError:
    """The error for two arguments whose rows may come in different orders."""
    return InputError(
        f"{name} cannot be matched row by row with {other}: after a merge, a shuffle, a sort with "
        "ties or the like, a Dask frame's rows have no fixed order. Pass columns of one frame, "
        "joining other data to it with merge or assign, or first fix its order with "
        "`frame = frame.persist()` and give the other rows in the order of frame.compute()"
    )


def _tasks_of_plan(plan: Any, graph: Graph) -> _Tasks:
    """Scalars and look-up tables move no rows."""
    parts = list(plan.walk())
    inert = [part for part in parts if part.ndim == 0 and "Delayed" not in type(part).__name__]
    for part in parts:
        if type(part).__name__ in ("Map", "Isin"):
            inert += part.dependencies()[1:]
    unlisted = {
        part._name
        for part in parts
        if not any(_IN_PLACE.fullmatch(kind.__name__) for kind in type(part).__mro__)
    }
    flat = steps.unfused(graph)
    return _Tasks(flat, keys_of(plan), flat, {part._name for part in inert}, unlisted)


def _names(graph: Graph) -> Iterator[str]:
    """The layers of a graph, or the steps of one that has none."""
    return map(name_of, getattr(graph, "layers", graph))


def is_from_frame(collection: Any) -> bool:
    return has_plan(collection) or any("values-" in n for n in _names(collection.__dask_graph__()))


def _tasks_of(collection: Any) -> _Tasks:
    """Behind an array, only the layers that hold a frame are judged."""
    if has_plan(collection):
        plan = planned(collection).expr.lower_completely()
        return _tasks_of_plan(plan, plan.__dask_graph__())
    graph = collection.__dask_graph__()
    of_frames: dict[Any, Any] = {}
    for layer in layered(graph).layers.values():
        if layer.is_materialized():
            flat = steps.unfused(layer)
            if any(
                name_of(key).startswith("values-")
                or is_shuffle(key)
                or steps.is_regrouped_read(key, task)
                for key, task in flat.items()
            ):
                of_frames |= flat
    if not of_frames:
        return _Tasks({}, [], ())
    in_place = re.compile(_IN_PLACE.pattern, re.IGNORECASE)
    unlisted = {
        name_of(key)
        for key, task in of_frames.items()
        if not any(map(in_place.fullmatch, steps.class_names(key, task)))
    }
    return _Tasks(dict(graph) | of_frames, keys_of(collection), of_frames, (), unlisted)


def _trace(
    tasks: _Tasks, stop_at_sorts: bool = False, with_reductions: bool = False
) -> tuple[Order, dict[Any, list[Any]]]:
    """Follow the rows back from the outputs. Also returns the sorts at which it stopped."""
    graph, sizes = tasks.graph, Counter(map(name_of, tasks.graph))
    shuffles, reads, sorts = set(), set(), {}
    unknown: set[str] = set()
    joins: set[str] = set()
    reductions: set[str] = set()
    gathers: set[str] = set()
    reduced: set[Any] = set()  # The tasks that feed a reduction.
    seen, waiting = set(tasks.outputs), list(tasks.outputs)
    while waiting:  # Each key waits at most once.
        key = waiting.pop()
        name = name_of(key)
        if key not in graph or name in tasks.inert:
            continue
        # A partition persisted on a cluster is a future, which depends on its own key.
        task, inputs = graph[key], _dask.core.get_dependencies(graph, key) - {key}
        if stop_at_sorts and (columns := steps.sort_columns(task)) is not None:
            sorts[key] = columns
            continue
        if inputs and steps.is_alias(task):
            reduced |= inputs if key in reduced else set()
        elif steps.is_regrouped_read(key, task) and (sizes[name] > 1 or "-fused-" in name):
            reads.add((name, sizes[name]))
        elif inputs and key in tasks.of_frames:
            if is_shuffle(key):
                shuffles.add(name)
            elif sizes[name] > 1 and steps.is_elementwise(key, task):  # Skip what is broadcast.
                inputs = {source for source in inputs if sizes[name_of(source)] > 1} or inputs
            elif with_reductions and steps.is_summary(task):
                continue
            elif steps.is_reduction(key):
                reduced |= inputs
                reductions.add(name)
            elif not (key in reduced or steps.keeps_order(key, task)):
                (joins if steps.is_left_join(task) else unknown).add(name)
                if steps.may_be_shuffle(key, task, inputs):
                    gathers.add(name)
        waiting += inputs - seen
        seen |= inputs
    if len(reads) > 1:  # For other columns the table may have more partitions, and be shuffled.
        unknown |= joins
    # Where the order is the same in every computation, a reduction makes no difference.
    listed = frozenset(reductions if with_reductions else ())
    moves = frozenset(shuffles or gathers)  # A known shuffle gathers too, under changing names.
    return Order(moves, frozenset(unknown), frozenset(reads), listed), sorts


@reading_internals()
def order_of(collection: Any) -> Order:
    return _trace(_tasks_of(collection))[0]


def order_of_plan(plan: Any, graph: Graph) -> Order:
    """Like `order_of`, for a lowered plan."""
    return _trace(_tasks_of_plan(plan, graph))[0]


def _has_ties(partition: Any, columns: list[Any]) -> bool:
    if any(column not in getattr(partition, "columns", ()) for column in columns):
        return True  # A key that cannot be seen is not known to be distinct.
    keys = partition[columns] if columns else partition.index
    return bool(keys.duplicated().any())


def _is_settled(tasks: _Tasks) -> bool:
    since, sorts = _trace(tasks, stop_at_sorts=True)
    joins = [
        steps.inner_join_table(task)
        for key, task in tasks.graph.items()
        if name_of(key) in since.unknown
    ]
    tables = dict(filter(None, joins))
    if since.shuffles or None in joins or len(tables) != len(since.unknown):
        return False
    if _trace(tasks._replace(outputs=list(tables)))[0] != Order():
        return False
    keys = sorts | tables
    (partitions,) = as_delayed(tasks.graph, keys)
    return not any(_dask.compute(*map(_dask.delayed(_has_ties), partitions, keys.values())))


def _row_steps(plan: Any) -> Iterator[Any]:
    """The steps that give a plan its rows, back to the last `sort_values`."""
    seen, waiting = set(), [plan]
    while waiting:
        step = waiting.pop()
        kind = type(step).__name__
        if step._name not in seen and step.ndim > 0 and kind != "SortValues":
            seen.add(step._name)
            yield step
            waiting += step.dependencies()[: 1 if kind in ("Map", "Isin") else None]


def _is_sorted_on_entry(step: Any) -> bool:
    return bool(
        type(step).__name__ == "FromPandas"
        and step.operand("sort")
        and not step.operand("frame").index.is_monotonic_increasing
    )


@reading_internals()
def is_renumbered(frame: Any) -> bool:
    """Whether a step may have replaced a frame's labels with counts."""
    return any(re.search("ResetIndex|Merge|Join", type(s).__name__) for s in frame.expr.walk())


@reading_internals()
def reordering(collection: Any, strict: bool = False) -> str | None:
    """Why rows may not be where pandas would have them after the same steps; None if they are.

    An unlisted step counts against them. With `strict`, so does any task that is not
    known to keep the order, and so does a lost plan.
    """
    plan = list(_row_steps(collection.expr)) if has_plan(collection) else None
    if plan is not None and any(map(_is_sorted_on_entry, plan)):
        return "dask.dataframe.from_pandas has sorted it by its index, which sort=False prevents"
    if plan is None and not (is_array(collection) and is_from_frame(collection)):
        return None
    is_unmeasured = plan is not None or math.isnan(collection.shape[0])
    if plan is None and strict and is_unmeasured:
        return "an array of unknown length does not show whether Dask has sorted its frame"
    tasks = _tasks_of(collection)
    since, sorts = _trace(tasks, stop_at_sorts=True, with_reductions=True)
    if [] in sorts.values():
        return "Dask has sorted it by its index"
    # In a plan, other reductions give what is broadcast, such as the means of columns.
    is_grouped = plan is None or any(_GROUPS.search(str(type(step))) for step in plan)
    if is_grouped and any("dropduplicates" not in name for name in since.reductions):
        return "Dask does not order groups as pandas does"
    doubtful = any(
        (strict and is_unmeasured) or name in tasks.unlisted or _REORDERS.search(name)
        for name in since.unknown
    )
    if since.shuffles or ((doubtful or sorts) and not _is_settled(tasks)):
        return "after a merge, a shuffle, a sort with ties or the like, Dask has its own order"
    return None


@reading_internals()
def is_fixed(collection: Any) -> bool:
    """Whether the rows have one order in every computation, for any selection of columns."""
    tasks = _tasks_of(collection)
    return not _trace(tasks)[0].is_moved or _is_settled(tasks)
