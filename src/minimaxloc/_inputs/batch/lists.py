"""Join a list of problems, each with its own number of points, into flat rows."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import REAL_KINDS, as_array, as_points
from minimaxloc._inputs.demand import in_memory
from minimaxloc._inputs.geometry import is_geometry
from minimaxloc._inputs.libraries import is_lazy, is_list
from minimaxloc._inputs.names import column_names
from minimaxloc._kernels.base import _lists
from minimaxloc._model import Array, Indices, InputError


def _joined(arrays: Sequence[Any]) -> tuple[Array, Indices] | None:
    """Plain arrays end to end, and their lengths; None unless they fit and are real."""
    if joined := _lists.join(tuple(arrays)):
        return joined
    try:
        flat: Array = np.concatenate(arrays)
    except (TypeError, ValueError):
        return None
    return (flat, _lengths(arrays)) if flat.dtype.kind in REAL_KINDS else None


def _lengths(arrays: Sequence[Any]) -> Indices:
    return np.fromiter(map(len, arrays), np.intp, len(arrays))


def _is_table(array: Array) -> bool:
    return array.shape[-1:] != (0,) and (array.ndim == 2 or array.shape[1:-1] == (1,))


def aligned(problems: list[Any], given: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    """The problems and the other arguments, with frames' rows and columns made to correspond.

    Dask collections are computed with the rest of their problem. A frame that has the first frame's
    columns in another order is read by their names.
    """
    problems, names = list(problems), list(map(column_names, problems))
    entries = {
        name: list(value)
        for name, value in given.items()
        if (is_list(value) or (type(value) is np.ndarray and value.ndim > 0))
        and len(value) == len(problems)
    }
    others = [value for name, value in given.items() if name not in entries]
    if any(map(is_lazy, itertools.chain(problems, *entries.values()))) and all(
        value is None or np.isscalar(value) for value in others
    ):
        for i, problem in enumerate(problems):
            own = {name: values[i] for name, values in entries.items()}
            problems[i], *found = in_memory(points=problem, **own)
            for values, entry in zip(entries.values(), found, strict=True):
                values[i] = entry
        given = given | entries
    first = next(filter(None, names), [])
    for i, own_names in enumerate(names):
        if own_names != first and len(own_names) == len(first) == len(set(first) & set(own_names)):
            order = [own_names.index(column) for column in first]
            problems[i] = as_array(problems[i], f"points[{i}]")[:, order]
    return problems, list(given.values())


def join_points(
    problems: Sequence[Any], are_arrays: bool, keep_order: bool
) -> tuple[Array, Indices, bool]:
    """The rows of all problems, how many each has, and whether they came as (m, 1, n) contours.

    `are_arrays` says that all are plain NumPy arrays.
    `keep_order` says that other arguments go with the rows, which a shuffled frame cannot allow.
    """
    if len(problems) == 0:  # An image without contours.
        return np.zeros((0, 2)), np.zeros(0, np.intp), True
    if isinstance(problems[0], list | tuple):
        with contextlib.suppress(InputError):  # Nested lists of one size convert faster at once.
            problems = list(np.atleast_1d(as_array(problems, "points")))
            are_arrays = type(problems[0]) is np.ndarray
    if are_arrays and (joined := _joined(problems)):
        flat, sizes = joined
        if _is_table(flat) and sizes.all():
            return flat.reshape(len(flat), -1), sizes, flat.ndim == 3
    tables = [
        (as_array if keep_order and is_lazy(problem) else as_points)(problem, f"points[{i}]")
        for i, problem in enumerate(problems)
    ]
    for i, table in enumerate(tables):
        if table.size == 0:
            raise InputError(f"points[{i}] is empty; every problem needs at least one point")
        if is_geometry(problems[i]) and problems[i].geom_type == "Point":
            raise InputError(
                f"points[{i}] is one Point, not a problem; pass flat rows with offsets= or groups="
            )
        if not _is_table(table):
            raise InputError(
                f"points[{i}] has shape {table.shape}; pass (b, m, n), or a list of (m, n) or "
                "(m, 1, n) arrays, or flat rows with offsets= or groups="
            )
        if table.shape[-1] != tables[0].shape[-1]:
            raise InputError(
                f"points[{i}] has {table.shape[-1]} coordinates but points[0] has "
                f"{tables[0].shape[-1]}; give all problems the same number"
            )
    flat = np.concatenate([table.reshape(len(table), -1) for table in tables])
    return flat, _lengths(tables), tables[0].ndim == 3


def join_columns(columns: Sequence[Any], name: str) -> tuple[Array, Indices]:
    """One coordinate of all problems' rows, and how many each has."""
    if len(columns) == 0:
        return np.zeros(0), np.zeros(0, np.intp)
    if _lists.types_of(list(columns)) == {np.ndarray} and (joined := _joined(columns)):
        flat, sizes = joined
        if flat.ndim == 1 and sizes.all():
            return joined
    arrays = [as_array(column, f"{name}[{i}]") for i, column in enumerate(columns)]
    for i, array in enumerate(arrays):
        if array.size == 0:
            raise InputError(f"{name}[{i}] is empty; every problem needs at least one point")
        if array.ndim != 1:
            raise InputError(
                f"{name}[{i}] has shape {array.shape}; pass (b, m), or a list of (m,) arrays, or "
                "flat rows with offsets= or groups="
            )
    return np.concatenate(arrays), _lengths(arrays)


def join_values(value: Any, name: str, sizes: Indices, facilities: Any) -> Array | None:
    """Weights, set-ups or radii for the flat rows, from an entry per problem or one for all."""
    if value is None:
        return None
    b, total = len(sizes), int(sizes.sum())
    if is_list(value) and len(value) == b > 0 and not all(map(np.isscalar, value)):
        return _join_entries(list(value), name, sizes, facilities)
    array = as_array(value, name)
    if array.ndim == 0:
        return array
    if array.ndim == 1 and len(array) == b:
        return np.repeat(array, sizes)
    if name == "weights" and array.shape[:-1] == (1, 1):
        return array.reshape(1, -1)
    if len(array) == b > 0:
        return _join_entries(list(array), name, sizes, facilities)
    most_axes = 2 if name == "weights" else 1
    if array.ndim <= most_axes and len(array) == total:
        return array
    if name == "weights" and array.shape == (1, facilities):
        return array
    if b and (sizes == sizes[0]).all():  # One problem's worth serves all, as in a (b, m, n) batch.
        shared = array[0] if array.ndim > 1 and len(array) == 1 else array
        if len(shared) == sizes[0] and shared.ndim <= min(most_axes, max(1, array.ndim - 1)):
            return np.concatenate([shared] * b)
    raise InputError(
        f"{name} has shape {array.shape} for a list of {b} problems with {total} points in all; "
        "pass a scalar, or a list with a scalar or an array for each problem"
        + (", or (1, 1, k) for one per facility" if name == "weights" and facilities != 1 else "")
    )


def _join_entries(entries: list[Any], name: str, sizes: Indices, facilities: Any) -> Array:
    """Each entry is read as `solve` would read it for that problem."""
    most_axes = 2 if name == "weights" else 1
    joined = _joined(entries) if set(map(type, entries)) == {np.ndarray} else None
    if joined and joined[0].ndim <= most_axes and (joined[1] == sizes).all():
        return joined[0]
    arrays = [as_array(entry, f"{name}[{i}]") for i, entry in enumerate(entries)]
    if name == "weights" and len(arrays) == 1 and arrays[0].shape == (facilities,):
        if facilities == sizes[0] > 1:
            raise InputError(
                f"weights has shape (1, {facilities}), which may be one per point or one per "
                "facility; for the first pass `weights[0]`, and for the second `[weights]`"
            )
        return arrays[0][None]  # (1, k), for a list that happens to have one problem.
    columns = next((array.shape[1:] for array in arrays if array.ndim == most_axes == 2), ())
    parts = []
    for i, (array, m) in enumerate(zip(arrays, sizes.tolist(), strict=True)):
        if array.shape not in ((), (m,), (m, *columns), (1, *columns) if columns else ()):
            has_columns = most_axes == 2 and facilities != 1
            per_facility = f", or ({m}, k) or (1, k) with one k for all" if has_columns else ""
            raise InputError(
                f"{name}[{i}] has shape {array.shape} for {m} points; pass a scalar or ({m},)"
                + per_facility
            )
        column = array[:, None] if columns and array.ndim == 1 else array
        parts.append(np.broadcast_to(column, (m, *columns)))
    return np.concatenate(parts)
