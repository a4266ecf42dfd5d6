"""Find the shuffles behind a Dask collection: the steps after which rows have no fixed order.

`merge`, `sort_values`, `set_index` and `shuffle` all make one. Dask shuffles anew for every
selection of columns, and on disk it writes rows in the order in which its threads finish.
"""

import hashlib
import itertools
import re
import uuid
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import dask.core
import numpy as np
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from minimaxloc._errors import InputError

Graph: TypeAlias = Mapping[Any, Any]

# Dask has no public way to ask, so shuffles are known by the names of their tasks. Both patterns
# cover the three methods (disk, p2p and tasks), and neither matches an array's own reordering.
_SENT = r"shuffle-transfer-|hash-join-transfer-|^group-.*shuffle"
# A task whose name is the same wherever the same shuffle is meant.
_SHUFFLE = re.compile(rf"diskshuffle-|shuffle-collect-|{_SENT}")
# A task that takes a partition in.
_INTAKE = re.compile(rf"^shuffle-partition-|{_SENT}")
_STORE = "zpartd-"

_core: Any = dask.core
_graphs: Any = HighLevelGraph
_Delayed: Any = Delayed


def _name(key: Any) -> str:
    return str(key[0] if isinstance(key, tuple) else key)


def has_plan(collection: Any) -> bool:
    """Whether a collection is a frame with a query plan, as all are from Dask 2025 on."""
    return hasattr(type(collection), "lower_once")


def keys_of(collection: Any) -> list[Any]:
    return list(_core.flatten(collection.__dask_keys__()))


def as_delayed(graph: Graph, *groups: Iterable[Any]) -> list[list[Any]]:
    """Each group of keys as `Delayed`s. They share the graph, so no task is run twice."""
    layer = f"minimaxloc-{uuid.uuid4().hex}"
    layers = _graphs.from_collections(layer, graph, dependencies=())
    return [[_Delayed(key, layers, layer=layer) for key in keys] for keys in groups]


def shuffles_of(collection: Any) -> frozenset[str]:
    """The names of the shuffles that decide the order of a collection's rows."""
    if has_plan(collection):
        plan = collection.expr.lower_completely()
        return shuffles_of_plan(plan, plan.__dask_graph__())
    return _shuffles_behind(collection.__dask_graph__(), keys_of(collection))


def shuffles_of_plan(plan: Any, graph: Graph) -> frozenset[str]:
    """Like `shuffles_of`, for a lowered plan. Scalars and look-up tables move no rows."""
    steps = list(plan.walk())
    inert = [step for step in steps if step.ndim == 0 and "Delayed" not in type(step).__name__]
    for step in steps:
        if type(step).__name__ in ("Map", "Isin"):
            inert += step.dependencies()[1:]
    return _shuffles_behind(graph, keys_of(plan), {step._name for step in inert})


def _shuffles_behind(
    graph: Graph, keys: Sequence[Any], inert: Collection[str] = ()
) -> frozenset[str]:
    if not any(_SHUFFLE.search(name) or _STORE in name for name in set(map(_name, graph))):
        return frozenset()
    graph, seen, waiting = dict(graph), set(keys), list(keys)
    while waiting:  # Each key waits at most once.
        key = waiting.pop()
        if key in graph and _name(key) not in inert:
            new = _core.get_dependencies(graph, key) - seen
            seen |= new
            waiting += new
    names = set(map(_name, seen))
    stores = frozenset(name for name in names if _STORE in name)  # All that fusing may leave.
    return frozenset(filter(_SHUFFLE.search, names)) or stores


def unmatched(name: str, other: str) -> InputError:
    """The error for two arguments whose rows may come in different orders."""
    return InputError(
        f"{name} cannot be matched row by row with {other}: after a merge, sort_values, set_index "
        "or shuffle, a Dask frame's rows have no fixed order. Pass columns of one frame, joining "
        "other data to it with merge or assign, or first fix its order with "
        "`frame = frame.persist()`"
    )


def _intakes(graph: Graph) -> list[list[Any]]:
    """For each shuffle, the keys that take its partitions in, in order."""
    found: dict[str, list[Any]] = {}
    for key in graph:
        if isinstance(key, tuple) and _INTAKE.search(_name(key)):
            found.setdefault(_name(key), []).append(key)
    return [sorted(keys) for keys in found.values()]


def _after(store: Any, _previous: Any) -> Any:
    return store


def in_turn(graph: Graph) -> Graph:
    """The graph, with each shuffle on disk writing its partitions in order.

    That makes it repeatable, as the other methods are already.
    """
    changed = dict(graph)
    for keys in _intakes(changed):
        for previous, key in itertools.pairwise(keys):
            for store in _core.get_dependencies(changed, key):
                if _name(store).startswith(_STORE):
                    task, gate = changed[key], (f"turn-{_name(key)}", *key[1:])
                    changed[gate] = (_after, store, previous)
                    changed[key] = (
                        task.substitute({store: gate})
                        if hasattr(task, "substitute")
                        else _core.subs(task, store, gate)
                    )
    return changed


def _route(partition: Any) -> bytes:
    """A digest of where a partition's rows are sent. A p2p join shows only how many there are."""
    is_routed = "_partitions" in getattr(partition, "columns", ())
    targets = partition["_partitions"] if is_routed else np.size(getattr(partition, "index", 0))
    return hashlib.sha256(np.asarray(targets, np.int64).tobytes()).digest()


def routes(graph: Graph) -> set[tuple[bytes, ...]]:
    """Where a repeatable graph's shuffles send their rows. It computes the shuffles' inputs."""
    graph = dict(graph)
    inputs = [
        [
            source
            for key in keys
            for source in _core.get_dependencies(graph, key)
            if not _name(source).startswith((_STORE, "turn-"))
        ]
        for keys in _intakes(graph)
    ]
    lazily: Any = dask
    digests = [list(map(lazily.delayed(_route), parts)) for parts in as_delayed(graph, *inputs)]
    return set(map(tuple, lazily.compute(*digests)))
