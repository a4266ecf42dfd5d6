"""Check the shapes of points, weights, set-ups and radii.

Values are checked by the scan, at no extra cost; `diagnose` explains what it refuses.
"""

from typing import Any

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array, as_points
from minimaxloc._inputs.libraries import is_lazy
from minimaxloc._model import Array, Demand, InputError

# With several facilities, each iteration factorises a dense matrix of order n * k + 1.
MAX_UNKNOWNS = 1024


def count_facilities(columns: int | None, facilities: Any, n: int) -> int:
    """k, from the columns of the weights, if they have any, and the argument."""
    if columns == 0:
        raise InputError("weights has no columns; give one per facility")
    k = columns or 1
    if facilities is not None:
        k = whole_number(facilities, "facilities")
        if columns not in (None, k):
            raise InputError(
                f"weights has {columns} column(s) but there are {k} facilities; "
                "give one column per facility"
            )
    if k > 1 and n * k > MAX_UNKNOWNS:
        raise InputError(
            f"{k} facilities in {n} dimensions make n * k = {n * k}, and at most {MAX_UNKNOWNS} "
            "is accepted; use fewer facilities, and check that weights is (m, k), not transposed"
        )
    return k


def in_memory(**arguments: Any) -> list[Any]:
    """The arguments, with Dask collections computed together so that their rows match."""
    if not any(map(is_lazy, arguments.values())):
        return list(arguments.values())
    from minimaxloc._inputs import dask_blocks

    return dask_blocks.in_memory(arguments)


def as_rows(points: Array) -> Array:
    """Points as (m, n), with at least one of each."""
    if points.size == 0:
        raise InputError(f"points is empty, with shape {points.shape}; pass at least one point")
    if points.ndim not in (1, 2):
        raise InputError(
            f"points has shape {points.shape}; pass (m, n), or (m,) for points on a line"
            + (", or use solve_many for a batch" if points.ndim == 3 else "")
        )
    return points if points.ndim == 2 else points[:, None]


def check_demand(
    points: Any, weights: Any = None, setup: Any = None, radii: Any = None, facilities: Any = None
) -> Demand:
    given, points = points, as_rows(as_points(points))
    m, n = points.shape
    columns = None
    if weights is not None:
        weights = as_array(weights, "weights", given)
        if weights.ndim == 2 and len(weights) in (1, m):
            columns = weights.shape[1]
        elif weights.shape not in ((), (m,)):
            raise InputError(
                f"weights has shape {weights.shape} for {m} points; pass a scalar, ({m},) for one "
                f"per point, ({m}, k) for one per point and facility, or (1, k) per facility"
            )
    k = count_facilities(columns, facilities, n)
    setup = None if setup is None else _per_point(given, setup, "setup", m)
    radii = None if radii is None else _per_point(given, radii, "radii", m)
    return tuple.__new__(Demand, (points, weights, setup, radii, k))  # Half the time of Demand().


def _per_point(points: Any, value: Any, name: str, m: int) -> Array:
    array = as_array(value, name, points)
    if array.shape not in ((), (m,)):
        raise InputError(f"{name} has shape {array.shape} for {m} points; pass a scalar or ({m},)")
    return array
