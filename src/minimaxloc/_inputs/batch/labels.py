"""Read group labels so that two are equal only if they were equal as given."""

from collections import UserList, deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import computed, decoded, refuse_masked
from minimaxloc._inputs.libraries import is_from, is_lazy
from minimaxloc._model import Array, Indices, InputError

# From here on, float64 cannot tell neighbouring integers apart.
_EXACT_INTEGERS = 2.0**53
_NUMBERS = (int, float, np.integer, np.floating, np.bool_)
_PLAIN_LISTS = (list, tuple, range, deque, UserList)
_NEVER_MISSING = {int, bool, str, bytes}


def check_labels(groups: Any, m: int) -> Array:
    if is_lazy(groups):
        groups = computed(groups, "groups")
    refuse_masked(groups, "groups")
    labels = _from_list(groups) if isinstance(groups, _PLAIN_LISTS) else _from_column(groups)
    if labels.shape != (m,):
        raise InputError(f"groups has shape {labels.shape} for {m} points; pass a label per point")
    if labels.dtype != object:
        missing = labels != labels
    elif (kinds := set(map(type, labels))) <= _NEVER_MISSING:
        # NumPy sorts its own text several times as fast, but drops trailing NULs from it.
        return labels.astype(str) if kinds == {str} and "\0" not in "".join(labels) else labels
    else:
        labels = np.fromiter(map(_plain, labels), object, m)
        missing = np.fromiter(map(_is_missing, labels), np.bool_, m)
    if missing.any():
        raise InputError(f"groups has a missing label in row {np.argmax(missing)}; label every row")
    return labels


def _may_be_rounded(labels: Array) -> bool:
    return labels.dtype.kind == "f" and bool((np.abs(labels) >= np.float64(_EXACT_INTEGERS)).any())


def _from_list(groups: Sequence[Any]) -> Array:
    """NumPy would merge 1 with "1", b"a" with b"a\\0", and 2**63 with its neighbours."""
    kinds = set(map(type, groups))
    if all(issubclass(kind, _NUMBERS) for kind in kinds):
        labels = np.asarray(groups)
        if kinds == {float} or not _may_be_rounded(labels):
            return labels
    elif all(issubclass(kind, bytes) for kind in kinds):
        if not any(label.endswith(b"\0") for label in groups):
            return np.asarray(groups)
    elif kinds in ({np.datetime64}, {np.timedelta64}, {complex}):
        return np.asarray(groups)
    elif any(issubclass(kind, list | np.ndarray) for kind in kinds):
        try:
            return np.asarray(groups)
        except ValueError:
            raise InputError(
                "groups holds lists; pass a label per point, such as a tuple"
            ) from None
    return np.fromiter(groups, object, len(groups))


def _from_column(groups: Any) -> Array:
    if is_from(groups, "polars") and hasattr(groups, "to_list"):
        kind = str(groups.dtype)
        if kind == "String" or kind.endswith("Int128") or kind.startswith(("Cat", "Enum", "Dec")):
            return np.fromiter(groups.to_list(), object)  # As an array, these lose their ends.
    labels = np.asarray(decoded(groups))
    is_opaque = labels.dtype.kind == "T" or (labels.dtype.kind == "V" and not labels.dtype.names)
    return labels.astype(object) if is_opaque else labels


def _plain(label: Any) -> Any:
    """Python's numbers compare exactly, whereas NumPy's meet in float64."""
    if type(label) is tuple:
        return tuple(map(_plain, label))
    is_number = isinstance(label, np.integer | np.floating) and label.dtype.kind != "m"
    return label.item() if is_number else label


def _is_missing(label: Any) -> bool:
    if isinstance(label, tuple | list):
        return any(map(_is_missing, label))
    if isinstance(label, dict):
        return any(map(_is_missing, label.values()))
    if label is None or type(label).__name__ in ("NAType", "MaskedConstant"):
        return True
    if isinstance(label, np.ndarray):
        raise InputError("groups holds arrays; pass a label per point, such as a tuple")
    return bool(label != label)


def sort_labels(labels: Array) -> tuple[Array, Indices, Indices | None]:
    """The distinct labels, the offsets of their rows, and the rows' order if they had to move."""
    order = None
    try:
        if not (labels[1:] >= labels[:-1]).all():
            order = np.argsort(labels, kind="stable")
            labels = labels[order]
        firsts = np.concatenate([[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1])
        distinct = labels[firsts]
        if not (distinct[1:] > distinct[:-1]).all():  # Sets, for one, sort without an error.
            raise TypeError("some are neither smaller than, larger than nor equal to others")
    except TypeError as error:
        raise InputError(f"groups has labels that cannot be sorted together: {error}") from None
    return distinct, np.append(firsts, len(labels)).astype(np.intp), order
