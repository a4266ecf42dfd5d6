"""The labels of a cover's sites, and the forms in which all of its labels are saved."""

import datetime
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._model.features import in_json
from minimaxloc._types import Array

_BUILT_IN = {str, bytes, int, float, bool, type(None), datetime.date, datetime.datetime}


def is_missing(label: Any) -> bool:
    return label is None or type(label).__name__ == "NAType" or bool(label != label)


def site_labels(cover: Any) -> list[Any]:
    """A different one for each site: its name, or else its number in the assignment."""
    names = cover._label("site_names") or [""] * len(cover._places)
    labels = [j if is_missing(name) or name == "" else name for j, name in enumerate(names)]
    new, old = labels[: cover.p], labels[cover.p :]
    if not set(new).isdisjoint(old):  # As when two frames both count their rows from 0.
        labels = new + [f"existing {label}" for label in old]
    counts = Counter(labels)
    return [label if counts[label] == 1 else f"{label} ({j})" for j, label in enumerate(labels)]


def saved_label(label: Any) -> Any:
    """One or several, in JSON's types."""
    if isinstance(label, np.ndarray | np.generic) and label.dtype.kind in "Mm":
        label = label.astype(str)  # NumPy would list them as integers.
    label = label.tolist() if hasattr(label, "tolist") else label
    if isinstance(label, list | tuple):
        return list(map(saved_label, label))
    return None if is_missing(label) else in_json(label)


def read_labels(saved: Any) -> Any:
    """JSON has made lists of the labels that were tuples."""
    if not isinstance(saved, list):
        return saved
    return [tuple(label) if isinstance(label, list) else label for label in saved]


def pickled_label(label: Any) -> Any:
    """One or several, in forms that open without pandas or the caller's classes."""
    if isinstance(label, datetime.datetime) and hasattr(label, "to_pydatetime"):
        return None if is_missing(label) else label.to_pydatetime(warn=False)
    if getattr(label, "ndim", 0):
        array = np.asarray(label)
        return array if array.dtype != object else pickled_label(array.tolist())
    if isinstance(label, list | tuple):
        is_plain = _BUILT_IN.issuperset(map(type, label))
        return (
            label
            if is_plain
            else (list if isinstance(label, list) else tuple)(map(pickled_label, label))
        )
    return (
        label if type(label) in _BUILT_IN or isinstance(label, np.generic) else saved_label(label)
    )


def label_array(labels: Sequence[Any]) -> Array:
    """Of whole numbers if they all are, and otherwise of the objects themselves."""
    is_whole = all(
        kind is int or issubclass(kind, np.signedinteger) for kind in set(map(type, labels))
    )
    if is_whole and -(2**63) <= min(labels, default=0) <= max(labels, default=0) < 2**63:
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))
