"""Check a problem whose points are a Dask array or frame: by shape now, and each block later."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs import dask_blocks
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand, count_facilities
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.names import LatLon
from minimaxloc._inputs.places import paired
from minimaxloc._model import ARGUMENTS, Array, Demand, InputError, LazyDemand


def dimension(points: Any) -> int:
    if not (dask_blocks.has_blocks(points) or hasattr(type(points), "shape")):
        raise InputError(
            f"points is a Dask {type(points).__name__}, which has no rows to scan; pass a Dask "
            "array or frame, or `points.compute()`"
        )
    shape = dask_blocks.shape_of(points)
    if len(shape) not in (1, 2) or 0 in shape or np.isnan(shape[1:]).any():
        raise InputError(f"points has shape {shape}; pass (m, n) with at least one row")
    return int(shape[1]) if len(shape) == 2 else 1


def check_lazy_demand(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any
) -> LazyDemand:
    """The other arrays may be in memory."""
    rows, shared, columns = {"points": points}, {}, None
    if isinstance(points, LatLon):
        rows = points._asdict()
    n = sum(map(dimension, rows.values()))
    for name, value in zip(ARGUMENTS[1:], (weights, setup, radii), strict=True):
        if value is None:
            continue
        array = value if dask_blocks.has_blocks(value) else as_array(value, name)
        shape = dask_blocks.shape_of(array)
        if len(shape) > (2 if name == "weights" else 1) or any(map(math.isnan, shape[1:])):
            raise InputError(f"{name} has shape {shape}; pass a row per point, of known length")
        if len(shape) == 2:
            columns = shape[1]
        if dask_blocks.is_shared(array, name):
            shared[name] = as_array(array, name)
        else:
            rows[name] = value if is_from(value, "pandas") else array
    k = count_facilities(columns, facilities, n)
    blocks = dask_blocks.read_together(rows)
    return LazyDemand(
        blocks, functools.partial(_read_block, tuple(blocks.parts), shared, n, k), n, k
    )


def _read_block(
    names: Sequence[str], shared: dict[str, Array], n: int, k: int, index: int, parts: Sequence[Any]
) -> Demand | None:
    """Runs on a worker. The parts have a row per point, and `shared` is the same for all rows."""
    named = dict(zip(names, parts, strict=True))
    if dask_blocks.check_lengths(index, named) == 0:
        return None
    try:
        if "lat" in named:
            named["points"] = paired(named.pop("lat"), named.pop("lon"))
        demand = check_demand(**named, **shared, facilities=k)
        if demand.n != n:
            raise InputError(
                f"points has {demand.n} coordinates where Dask declares {n}; pass a "
                "column of numbers per coordinate"
            )
    except InputError as error:
        raise InputError(f"in block {index}, counting from its first row: {error}") from None
    return demand
