"""Check a batch on the globe, whose latitudes and longitudes come apart in any of the forms."""

from typing import Any

import numpy as np

from minimaxloc._inputs.batch.forms import Batch, check_batch, check_joined, unstacked
from minimaxloc._inputs.batch.lists import join_columns
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import in_memory
from minimaxloc._inputs.libraries import is_list
from minimaxloc._inputs.places import check_places
from minimaxloc._model import Array, Indices, InputError
from minimaxloc._model.errors import worded


def check_geo_batch(
    lat: Any, lon: Any, weights: Any, setup: Any, radii: Any, offsets: Any, groups: Any
) -> Batch:
    """Flat (lat, lon) rows with offsets, for one facility, with every value checked."""
    lat, lon, weights, setup, radii, offsets, groups = in_memory(
        lat=lat, lon=lon, weights=weights, setup=setup, radii=radii, offsets=offsets, groups=groups
    )
    if offsets is not None or groups is not None:
        weights = None if weights is None else as_array(weights, "weights")
        if np.shape(weights)[1:] > (1,):
            raise InputError("weights has several columns, but each problem has one facility")
        batch = check_batch(_flat(lat, lon), weights, setup, radii, 1, offsets, groups)
    elif is_list(lat) or is_list(lon):
        given = {"weights": weights, "setup": setup, "radii": radii}
        are_nested = isinstance(next(iter(lat), None) if is_list(lat) else None, list | tuple)
        batch = check_joined(*_listed(lat, lon), given, 1, are_nested=are_nested)
    else:
        places = _paired(_table(lat, "lat"), _table(lon, "lon"))
        batch = check_batch(places, weights, setup, radii, 1, None, None)
    return _check_values(unstacked(batch))


def _paired(lat: Array, lon: Array) -> Array:
    if lat.shape != lon.shape:
        raise InputError(f"lat has shape {lat.shape} but lon has {lon.shape}; give one per point")
    return np.stack([lat, lon], axis=-1)


def _flat(lat: Any, lon: Any) -> Array:
    lat, lon = np.atleast_1d(as_array(lat, "lat"), as_array(lon, "lon"))
    for name, array in (("lat", lat), ("lon", lon)):
        if array.ndim != 1 or len(array) == 0:
            raise InputError(
                f"{name} has shape {array.shape}; with offsets or groups, pass (m,) with m >= 1"
            )
    return _paired(lat, lon)


def _table(value: Any, name: str) -> Array:
    array = as_array(value, name)
    if array.ndim != 2 or array.shape[1] == 0:
        raise InputError(
            f"{name} has shape {array.shape}; pass (b, m) with at least one point a problem, or a "
            "list of (m,) arrays, or flat rows with offsets= or groups="
        )
    return array


def _listed(lat: Any, lon: Any) -> tuple[Array, Indices]:
    """The places of all problems, and how many each has."""
    (lat, sizes), (lon, others) = _joined(lat, "lat"), _joined(lon, "lon")
    if len(sizes) != len(others):
        raise InputError(
            f"lat has {len(sizes)} problems but lon has {len(others)}; give both for each"
        )
    if (sizes != others).any():
        i = int(np.argmax(sizes != others))
        raise InputError(
            f"lat[{i}] has {sizes[i]} entries but lon[{i}] has {others[i]}; give one per point"
        )
    return _paired(lat, lon), sizes


def _joined(value: Any, name: str) -> tuple[Array, Indices]:
    if is_list(value) and not np.isscalar(next(iter(value), None)):
        return join_columns(list(value), name)
    table = _table(value, name)
    return table.ravel(), np.full(len(table), table.shape[1], np.intp)


def _check_values(batch: Batch) -> Batch:
    """As for one problem, but a bad row is named by its problem."""
    if len(batch.sizes) == 0:
        return batch
    (lat, lon), (weights, setup, radii) = batch.demand.points.T, batch.demand[1:4]
    try:
        return batch._replace(demand=check_places(lat, lon, weights, setup, radii, 1))
    except InputError as error:
        raise InputError(worded(error, batch.name_row)) from None
