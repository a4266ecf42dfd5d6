"""Check the forms of a batch: equal-sized, listed, cut by offsets, and labelled."""

import contextlib
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array, as_points
from minimaxloc._inputs.demand import check_demand, count_facilities, in_memory
from minimaxloc._inputs.diagnose import find_fault
from minimaxloc._inputs.libraries import is_lazy, is_list
from minimaxloc._inputs.plane import check_plane
from minimaxloc._kernels.base import _lists
from minimaxloc._model import ARGUMENTS, OVERFLOW, Array, Demand, Indices, InputError, warn_caller


class Batch(NamedTuple):
    demand: Demand  # Without offsets, each of its arrays has the problems as a first axis.
    sizes: Indices
    offsets: Indices | None = None
    labels: Array | None = None
    order: Indices | None = None  # The given row that each row came from, if they were sorted.
    listed: bool = False  # Whether the problems were given one by one, and not as flat rows.

    def name(self, problem: int) -> str:
        label = "" if self.labels is None else f" (group {self.labels.item(problem)!r})"
        return f"problem {problem}{label}"

    def problems(self) -> Indices:
        """For flat rows: the problem of each, in the order given."""
        problems = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return problems if self.order is None else problems[np.argsort(self.order)]

    def name_row(self, row: int) -> str:
        """For a batch of flat rows."""
        assert self.offsets is not None
        problem = int(np.searchsorted(self.offsets, row, side="right")) - 1
        given = row if self.order is None else self.order[row]
        where = f"{self.name(problem)}, row {row - self.offsets[problem]}"
        return where if self.listed else f"{where} (row {given} of the input)"

    def explain(self, refused: int) -> InputError:
        """The error for a batch in which a kernel refused the given problem."""
        flat = unstacked(self)
        fault = find_fault(flat.demand)
        overflow = f"in {self.name(refused)}, {OVERFLOW}"
        return InputError(fault.describe(flat.name_row) if fault else overflow)


def check_batch(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any, offsets: Any, groups: Any
) -> Batch:
    if offsets is not None and groups is not None:
        raise InputError("offsets and groups are both given; pass one of them")
    if facilities is not None:
        facilities = whole_number(facilities, "facilities")
    is_flat = offsets is not None or groups is not None
    given = {"weights": weights, "setup": setup, "radii": radii}
    if is_flat:
        given |= {"offsets": offsets, "groups": groups}
        check_plane(points, facilities=facilities, **given)
        points, weights, setup, radii, offsets, groups = in_memory(points=points, **given)
    elif is_list(points):
        problems = list(points)
        kinds = _lists.types_of(problems)
        if not kinds <= {np.ndarray, list, tuple}:
            from minimaxloc._inputs.batch import lists
            from minimaxloc._inputs.degrees import notice

            notice.check_list(problems, {**given, "facilities": facilities})
            problems, (weights, setup, radii) = lists.aligned(problems, given)
        return _listed(problems, kinds == {np.ndarray}, weights, setup, radii, facilities)
    else:
        if is_lazy(points):
            points, weights, setup, radii = in_memory(points=points, **given)
        return _stacked(points, weights, setup, radii, facilities)
    points = as_points(points)
    if points.ndim == 3:
        raise InputError(f"points has shape {points.shape}; with offsets or groups, pass (m, n)")
    demand = check_demand(points, weights, setup, radii, facilities)
    if groups is not None:
        return _labelled(demand, groups)
    cuts = check_offsets(offsets, demand.m)
    return Batch(demand, np.diff(cuts), cuts)


def unstacked(batch: Batch) -> Batch:
    """As flat rows, which an equal-sized batch is not."""
    if batch.offsets is not None:
        return batch
    b, m, n = batch.demand.points.shape

    def flat(array: Array | None) -> Array | None:
        if array is None or array.ndim == 0:
            return array
        columns = array.shape[2:] if array.shape[2:] != (1,) else ()
        whole = np.broadcast_to(array, (b, m, *array.shape[2:]))
        return whole.reshape(b * m, *columns)

    weights, setup, radii = map(flat, batch.demand[1:4])
    demand = Demand(batch.demand.points.reshape(-1, n), weights, setup, radii, batch.demand.k)
    return Batch(demand, batch.sizes, np.arange(b + 1, dtype=np.intp) * m, listed=True)


def _has_entries(value: Any) -> bool:
    return value is not None and not np.isscalar(value)


def _listed(
    problems: list[Any], are_arrays: bool, weights: Any, setup: Any, radii: Any, facilities: Any
) -> Batch:
    from minimaxloc._inputs.batch.lists import join_points

    given = dict(zip(ARGUMENTS[1:], (weights, setup, radii), strict=True))
    keep_order = any(map(_has_entries, given.values()))
    flat, sizes, are_contours = join_points(problems, are_arrays, keep_order)
    are_nested = bool(problems) and isinstance(problems[0], list | tuple)
    return check_joined(flat, sizes, given, facilities, are_contours, are_nested)


def check_joined(
    flat: Array,
    sizes: Indices,
    given: dict[str, Any],
    facilities: Any,
    are_contours: bool = False,
    are_nested: bool = False,
) -> Batch:
    """A list of problems, from their points end to end and the other arguments as `given`.

    `are_nested` says that the problems were plain lists, and so look like one array.
    """
    from minimaxloc._inputs.batch.lists import join_values

    weights, setup, radii = given.values()
    b, n = len(sizes), flat.shape[1]
    if b and not are_contours and (sizes == sizes[0]).all():
        # This is a (b, m, n) batch too, and what fits that form keeps its meaning there.
        with contextlib.suppress(InputError):
            batch = _stacked(flat.reshape(b, -1, n), weights, setup, radii, facilities)
            if b == sizes[0] > 1 and not are_nested:
                _warn_if_per_problem(given, b)
            return batch
    weights, setup, radii = (join_values(given[name], name, sizes, facilities) for name in given)
    columns = weights.shape[1] if weights is not None and weights.ndim == 2 else None
    demand = Demand(flat, weights, setup, radii, count_facilities(columns, facilities, n))
    offsets = np.zeros(b + 1, np.intp)
    sizes.cumsum(out=offsets[1:])
    return Batch(demand, sizes, offsets, listed=True)


def _warn_if_per_problem(given: dict[str, Any], b: int) -> None:
    """A list of b arrays that happen to have b points each makes (b,) values ambiguous."""
    name = next((name for name, value in given.items() if np.shape(value) == (b,)), None)
    if name is not None:
        warn_caller(
            f"{name} is read as one per point, since each of the {b} problems has {b} points; to "
            f"say so pass `[{name}] * {b}`, or for one per problem `[[v] * {b} for v in {name}]`"
        )


def _stacked(points: Any, weights: Any, setup: Any, radii: Any, facilities: Any) -> Batch:
    points = as_array(points, "points")
    if points.ndim == 4 and points.shape[2] == 1 and len(points):  # Contours of one length.
        return _listed(list(points), True, weights, setup, radii, facilities)
    if points.ndim != 3 or 0 in points.shape[1:]:
        raise InputError(
            f"points has shape {points.shape}; pass (b, m, n) with at least one point a problem, "
            "or flat rows with offsets= or groups="
        )
    b, m, n = points.shape

    def stack(value: Any, name: str) -> Array | None:
        array = None if value is None else as_array(value, name)
        if array is None or array.shape in ((), (b, m), (1, m)):
            return array
        if array.shape == (m,):
            return array[None]
        is_weights = name == "weights"
        if is_weights and array.ndim == 3 and len(array) in (1, b) and array.shape[1] in (1, m):
            return array
        has_columns = is_weights and facilities != 1
        raise InputError(
            f"{name} has shape {array.shape} for {b} problems of {m} points; pass a scalar, "
            f"({m},) or ({b}, {m})"
            + (f", or per facility ({b}, {m}, k) or (1, 1, k)" if has_columns else "")
        )

    if weights is not None:
        weights = stack(_per_facility(as_array(weights, "weights"), b, m, facilities), "weights")
    columns = weights.shape[2] if weights is not None and weights.ndim == 3 else None
    k = count_facilities(columns, facilities, n)
    demand = Demand(points, weights, stack(setup, "setup"), stack(radii, "radii"), k)
    return Batch(demand, np.broadcast_to(np.intp(m), b))


def _per_facility(weights: Array, b: int, m: int, facilities: int | None) -> Array:
    """Give (1, k) weights their third axis, and warn where they could be (1, m) as well."""
    if weights.ndim != 2 or len(weights) != 1:
        return weights
    columns = weights.shape[1]
    if columns == facilities and (b, m) != weights.shape:
        return weights[None]
    if columns == m > 1 and (facilities == m or (facilities is None and b != 1)):
        warn_caller(
            f"weights has shape (1, {m}) and is read as one per point, since a problem has {m} "
            "points; to say so pass `weights[0]`, or for one per facility pass `[weights]`"
        )
    return weights


def check_offsets(offsets: Any, m: int) -> Indices:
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


def _labelled(demand: Demand, groups: Any) -> Batch:
    from minimaxloc._inputs.batch.labels import check_labels, sort_labels

    labels, cuts, order = sort_labels(check_labels(groups, demand.m))
    return Batch(
        demand if order is None else demand.take(order), np.diff(cuts), cuts, labels, order
    )
