"""Rows are paired by position. Refuse that where a Dask frame's index speaks against it."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from minimaxloc._convert import is_lazy
from minimaxloc._dask_order import is_fixed, unmatched
from minimaxloc._dask_shuffles import has_plan
from minimaxloc._dask_steps import elementwise_class
from minimaxloc._errors import InputError
from minimaxloc._libraries import is_from


def _has_index(value: Any) -> bool:
    is_frame = has_plan(value) or is_from(value, "pandas")
    return is_frame and hasattr(type(value), "loc") and value.ndim > 0


def _origin(frame: Any) -> str:
    """The name of the frame whose columns these are, plain or derived."""
    step = frame.expr
    while elementwise_class() in type(step).__mro__:
        frames = [source for source in step.dependencies() if source.ndim > 0]
        if not frames:
            break
        step = frames[0]
    return str(step._name)


def _index_of(frame: Any) -> Any:
    if not is_lazy(frame):
        return frame.index
    # `frame.index` would be planned as another selection, which Dask cannot do for every frame.
    return frame.map_partitions(_without_values, meta=_without_values(frame._meta)).compute().index


def _without_values(partition: Any) -> Any:
    return (partition.to_frame() if partition.ndim == 1 else partition).iloc[:, :0]


def _is_counter(index: Any) -> bool:
    """Whether an index only counts rows from 0, in all or in each partition."""
    labels = np.asarray(index)
    if labels.dtype.kind not in "iu":
        return False
    return bool(((labels == 0) | (labels == np.append(-1, labels[:-1]) + 1)).all())


def _disagree(one: Any, other: Any) -> bool:
    """Whether two indexes of one length give the same label to different rows."""
    if len(one) != len(other) or one.nlevels != other.nlevels or one.equals(other):
        return False
    counters = _is_counter(one) + _is_counter(other)
    if counters == 1:  # The other may be those very numbers, in another order.
        return bool(one.isin(other).all() and other.isin(one).all())
    return counters == 0 and bool(one.isin(other).any())


def check_indexes(arguments: Mapping[str, Any]) -> set[str]:
    """Compare each Dask frame's index with the other arguments'. Their orders must be fixed.

    Returns the arguments in memory whose index is unique and equal to a Dask frame's.
    """
    origins = {
        name: _origin(value) if is_lazy(value) else None
        for name, value in arguments.items()
        if _has_index(value)
    }
    if len(set(origins.values())) < 2:
        return set()
    found: dict[str, Any] = {}
    for name, origin in origins.items():
        if (origin or name) not in found:
            found[origin or name] = _index_of(arguments[name])
    confirmed = set()
    for first, second in itertools.combinations(origins, 2):
        if origins[first] == origins[second]:
            continue
        one, other = found[origins[first] or first], found[origins[second] or second]
        if _disagree(one, other):
            for name in (first, second):
                if origins[name] and not is_fixed(arguments[name]):
                    raise unmatched(second, first)
            values = second + (".compute()" if origins[second] else "")
            labels = first + (".compute()" if origins[first] else "") + ".index"
            raise InputError(
                f"{first} and {second} cannot be matched row by row, since their indexes differ "
                "(dask.dataframe.from_pandas sorts by the index). Pass columns of one frame"
                + (
                    f", or to match them by label `{values}.loc[{labels}]`"
                    if other.is_unique and one.isin(other).all()
                    else ""
                )
            )
        if one.is_unique and one.equals(other):
            confirmed |= {first, second}
    return confirmed


def was_sorted_on_entry(frame: Any) -> bool:
    """Whether `from_pandas` put a frame's rows in another order than they had in memory."""
    return any(
        type(step).__name__ == "FromPandas"
        and step.operand("sort")
        and not step.operand("frame").index.is_monotonic_increasing
        for step in frame.expr.walk()
    )
