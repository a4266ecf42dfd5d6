"""Check the arguments of a problem on the globe."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.degrees.recognise import lat_lon_of
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import Fault, find_fault, first_bad
from minimaxloc._inputs.names import names_of
from minimaxloc._inputs.problem import in_memory
from minimaxloc._inputs.sites import PLAIN, check_placement, check_sites
from minimaxloc._model import Array, Demand, Floats, InputError, Placement
from minimaxloc._model.ellipsoid import ANGLES


def check_places(lat: Any, lon: Any, weights: Any, setup: Any, radii: Any, k: Any) -> Demand:
    """A demand whose points are (lat, lon) rows of float64, with every value checked."""
    lat, lon, weights, setup, radii = in_memory(
        lat=lat, lon=lon, weights=weights, setup=setup, radii=radii
    )
    lat, lon = _column(lat, "lat"), _column(lon, "lon")
    if len(lat) != len(lon):
        raise InputError(f"lat has {len(lat)} entries but lon has {len(lon)}; give one per point")
    places = np.stack([lat, lon], dtype=np.float64).T
    _check_degrees(places, "lat", "lon")
    demand = check_demand(places, weights, setup, radii, k)
    fault = find_fault(demand)
    if fault:
        raise InputError(fault.describe())
    return demand


def check_geo_placement(fixed: Any, start: Any, k: int) -> Placement:
    if not (fixed is None or isinstance(fixed, Mapping)):
        raise InputError("fixed must map a facility's number to its place, as {0: (lat, lon)}")
    if fixed is not None:
        fixed = {key: _as_lat_lon(site, f"fixed[{key}]") for key, site in fixed.items()}
    start = None if start is None else _as_lat_lon(start, "start")
    placement = check_placement(fixed, start, k, 2, PLAIN)
    if placement.sites is not None:
        for j, site in enumerate(placement.sites):
            is_fixed = placement.fixed is not None and placement.fixed[j]
            name = f"fixed[{j}]" if is_fixed else f"row {j} of start"
            _check_degrees(site[None], name, name, rows=False)
    return placement


def check_geo_sites(sites: Any, name: str) -> Floats:
    """Any number of sites, as fresh (lat, lon) rows."""
    places = check_sites(_as_lat_lon(sites, name), name, None, 2, PLAIN)
    _check_degrees(places, name, name)
    return places


def _as_lat_lon(sites: Any, name: str) -> Any:
    """Plain numbers are (lat, lon) already. A list may hold sites of either kind."""
    if isinstance(sites, list | tuple) and not names_of(sites):
        return [_as_place(site, name) for site in sites]
    places = _named_places(sites, name)
    return sites if places is None else places


def _named_places(sites: Any, name: str) -> Array | None:
    places = lat_lon_of(sites, name)
    if places is None and isinstance(sites, Mapping):
        raise InputError(
            f"{name} has the keys {list(sites)}; pass the keys ['lat', 'lon'], or (lat, lon)"
        )
    return places


def _as_place(site: Any, name: str) -> Any:
    places = None if np.isscalar(site) and not names_of(site) else _named_places(site, name)
    return site if places is None else places.squeeze()


def _column(value: Any, name: str) -> Array:
    array = np.atleast_1d(as_array(value, name))
    if array.ndim != 1 or len(array) == 0:
        raise InputError(f"{name} has shape {array.shape}; pass (m,), in degrees, with m >= 1")
    bad = first_bad(array, signed=True)
    if bad:
        raise InputError(Fault(name, *bad).describe())
    return array


def _check_degrees(places: Floats, lat_name: str, lon_name: str, rows: bool = True) -> None:
    for values, name, (noun, limit, _) in zip(places.T, (lat_name, lon_name), ANGLES, strict=True):
        if -limit <= values.min() and values.max() <= limit:
            continue
        row = int(np.argmax(np.abs(values) > limit))
        cure = (
            "latitude and longitude may be swapped"
            if abs(values[row]) <= 360
            else "pass degrees, or give projected coordinates to minimaxloc.solve"
        )
        raise InputError(
            f"{name} has the {noun} {values[row]}{f' in row {row}' if rows else ''}, "
            f"outside -{limit} to {limit}; {cure}"
        )
