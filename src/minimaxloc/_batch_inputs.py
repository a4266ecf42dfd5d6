"""Check the three forms of a batch: equal-sized, cut by offsets, and labelled."""

from typing import Any, NamedTuple

import numpy as np

from minimaxloc._convert import as_array, as_points, refuse_masked
from minimaxloc._demand import ARGUMENTS, Demand
from minimaxloc._diagnose import OVERFLOW, Fault, find_fault, first_bad
from minimaxloc._errors import InputError
from minimaxloc._inputs import check_demand, count_facilities, optional_array
from minimaxloc._types import Array, Indices


class Batch(NamedTuple):
    demand: Demand  # Without offsets, each of its arrays has the problems as a first axis.
    sizes: Indices
    offsets: Indices | None = None
    labels: Array | None = None
    order: Indices | None = None  # The given row that each row came from, if they were sorted.

    def name(self, problem: int) -> str:
        label = "" if self.labels is None else f" (group {self.labels.item(problem)!r})"
        return f"problem {problem}{label}"

    def explain(self, refused: int) -> InputError:
        """The error for a batch in which a kernel refused the given problem."""
        overflow = f"in {self.name(refused)}, {OVERFLOW}"
        if self.offsets is None:
            return InputError(_explain_stacked(self.demand) or overflow)
        offsets = self.offsets

        def name_row(row: int) -> str:
            problem = int(np.searchsorted(offsets, row, side="right")) - 1
            given = row if self.order is None else self.order[row]
            return f"{self.name(problem)}, row {row - offsets[problem]} (row {given} of the input)"

        fault = find_fault(self.demand)
        return InputError(fault.describe(name_row) if fault else overflow)


def _explain_stacked(demand: Demand) -> str | None:
    faults = []
    for argument, array in zip(ARGUMENTS, demand[:4], strict=True):
        signed = argument in ("points", "setup")
        if array is not None and (found := first_bad(array, signed)):
            problem, value = found
            if array.ndim == 0:
                return Fault(argument, None, value).describe()
            row, value = first_bad(array[problem], signed) or found
            faults.append((problem, row, argument, value))
    if not faults:
        return None
    problem, row, argument, value = min(faults)
    return Fault(argument, row, value).describe(f"problem {problem}, row {{}}".format)


def check_batch(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any, offsets: Any, groups: Any
) -> Batch:
    if offsets is None and groups is None:
        return _stacked(points, weights, setup, radii, facilities)
    if offsets is not None and groups is not None:
        raise InputError("offsets and groups are both given; pass one of them")
    points = as_points(points)
    if points.ndim == 3:
        raise InputError(f"points has shape {points.shape}; with offsets or groups, pass (m, n)")
    demand = check_demand(points, weights, setup, radii, facilities)
    if groups is not None:
        return _labelled(demand, groups)
    cuts = _check_offsets(offsets, demand.m)
    return Batch(demand, np.diff(cuts), cuts)


def _stacked(points: Any, weights: Any, setup: Any, radii: Any, facilities: Any) -> Batch:
    points = as_array(points, "points")
    if points.ndim != 3 or 0 in points.shape[1:]:
        raise InputError(
            f"points has shape {points.shape}; pass (b, m, n) with at least one point a problem, "
            "or flat rows with offsets= or groups="
        )
    b, m, n = points.shape

    def stack(value: Any, name: str) -> Array | None:
        array = optional_array(value, name)
        if array is None or array.shape in ((), (b, m), (1, m)):
            return array
        if array.shape == (m,):
            return array[None]
        is_weights = name == "weights"
        if is_weights and array.ndim == 3 and len(array) in (1, b) and array.shape[1] in (1, m):
            return array
        raise InputError(
            f"{name} has shape {array.shape} for {b} problems of {m} points; pass a scalar, "
            f"({m},) or ({b}, {m})"
            + (f", or per facility ({b}, {m}, k) or (1, 1, k)" if is_weights else "")
        )

    weights = stack(weights, "weights")
    columns = weights.shape[2] if weights is not None and weights.ndim == 3 else None
    k = count_facilities(columns, facilities, n)
    demand = Demand(points, weights, stack(setup, "setup"), stack(radii, "radii"), k)
    return Batch(demand, np.full(b, m, np.intp))


def _check_offsets(offsets: Any, m: int) -> Indices:
    given = as_array(offsets, "offsets")
    if given.ndim != 1 or len(given) < 2 or given.dtype.kind not in "iu":
        raise InputError(
            f"offsets has shape {given.shape} and type {given.dtype}; pass b + 1 whole numbers"
        )
    if given[0] != 0 or given[-1] != m:
        raise InputError(f"offsets runs from {given[0]} to {given[-1]}; it must run from 0 to {m}")
    rising = given[1:] > given[:-1]
    if not rising.all():
        problem = int(np.argmin(rising))
        raise InputError(
            f"offsets gives problem {problem} the rows from {given[problem]} to "
            f"{given[problem + 1]}; every problem needs at least one"
        )
    return np.array(given, np.intp)


def _is_missing(label: Any) -> bool:
    return label is None or type(label).__name__ == "NAType" or bool(label != label)


def _check_labels(groups: Any, m: int) -> Array:
    refuse_masked(groups, "groups")
    is_list = isinstance(groups, list | tuple)
    # NumPy would turn a list of numbers and text into text, and so merge 1 with "1".
    is_mixed = is_list and any(isinstance(label, str) for label in groups)
    labels = np.fromiter(groups, object) if is_mixed else np.asarray(groups)
    if labels.shape != (m,):
        raise InputError(f"groups has shape {labels.shape} for {m} points; pass a label per point")
    if labels.dtype == object and set(map(type, labels)) == {str}:
        return labels.astype(str)  # NumPy sorts its own text several times as fast.
    if labels.dtype == object:
        missing = np.fromiter(map(_is_missing, labels), np.bool_, m)
    else:
        missing = labels != labels
    if missing.any():
        raise InputError(f"groups has a missing label in row {np.argmax(missing)}; label every row")
    return labels


def _labelled(demand: Demand, groups: Any) -> Batch:
    labels = _check_labels(groups, demand.m)
    order = None
    try:
        if not (labels[1:] >= labels[:-1]).all():
            order = np.argsort(labels, kind="stable")
            labels, demand = labels[order], demand.take(order)
    except TypeError as error:
        raise InputError(f"groups has labels that cannot be sorted together: {error}") from None
    cuts = np.concatenate([[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [demand.m]])
    cuts = cuts.astype(np.intp)
    return Batch(demand, np.diff(cuts), cuts, labels[cuts[:-1]], order)
