"""Read points and sites on the globe, as checked (lat, lon) rows of float64."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.degrees.recognise import WGS84, degree_columns, lat_lon_of
from minimaxloc._inputs.demand import as_rows, check_demand
from minimaxloc._inputs.diagnose import Fault, check_values, first_bad
from minimaxloc._inputs.geometry import geometries_of
from minimaxloc._inputs.layers import parts_of, vertices_of
from minimaxloc._inputs.libraries import crs_of, is_lazy
from minimaxloc._inputs.names import LatLon, column_names, names_of
from minimaxloc._inputs.plane import Reader
from minimaxloc._inputs.sites import Notation, check_sites
from minimaxloc._model import Array, Demand, Floats, InputError
from minimaxloc._model.ellipsoid import ANGLES, is_placed
from minimaxloc._model.errors import Message, refusal
from minimaxloc._model.shapes import Shapes


class GlobeReader(Reader):
    picks_columns = True

    def locate(self, points: Any, lat: Any, lon: Any) -> Any:
        """Points that do not name their degrees are read as x and y."""
        points = points_or_lat_lon(points, lat, lon)
        is_named = is_lazy(points) or degree_columns(column_names(points) or names_of(points))
        if is_named or geometries_of(points, "points", WGS84) is not None:
            return points
        places = lat_lon_of(points, "points")
        rows = as_array(points, "points") if places is None else places[:, ::-1]
        rows = as_rows(np.atleast_2d(rows))
        if rows.shape[1] != 2:
            raise InputError(f"points has shape {rows.shape}; pass rows of (lon, lat)")
        if (is_outside := np.abs(rows[:, 1]) > 90).any():
            fault = f"points has the latitude {rows[is_outside.argmax(), 1]} in {{row}}"
            hint = "without names, minimaxloc reads each point as lon, lat"
            raise InputError(Message(f"{fault}; {hint}", int(is_outside.argmax())))
        return LatLon(rows[:, 1], rows[:, 0])

    def examine(self, points: Any, call: Mapping[str, Any]) -> tuple[None, tuple[()]]:
        return None, ()

    def site_doubts(self, sites: Any, name: str, n: int, headings: Sequence[Any]) -> tuple[()]:
        return ()

    def points(self, points: Any) -> tuple[Floats, Shapes | None]:
        """From geometries in any declared system, or from columns that are named as degrees."""
        points = points.compute() if is_lazy(points) else points
        if (geometries := geometries_of(points, "points", WGS84)) is None:
            return paired(*named_columns(points)), None
        xy, rows = vertices_of(geometries)
        places, crs = np.ascontiguousarray(xy[:, ::-1]), crs_of(points)
        if not (is_inside := is_placed(places)).all():
            fault = "points has no latitude and longitude in {row}"
            hint = "check the row" if crs else "call .set_crs() first"
            raise InputError(Message(f"{fault}; {hint}", int(rows[is_inside.argmin()])))
        if len(rows) == len(geometries):
            return places, None
        return places, Shapes(
            rows, parts_of(geometries), is_projected=bool(crs and crs.is_projected)
        )

    def sites(self, sites: Any, name: str, k: int | None, n: int, notation: Notation) -> Floats:
        places = check_sites(_as_lat_lon(sites, name), name, k, 2, ((), None))
        _check_degrees(
            places, "row {} of start" if name == "start" else name, "" if k else " in row {}"
        )
        return places


def points_or_lat_lon(points: Any, lat: Any, lon: Any) -> Any:
    if points is not None and (lat is not None or lon is not None):
        raise InputError("points and lat or lon are both given; pass one or the other")
    if points is None and (lat is None or lon is None):
        raise refusal(
            "the points are missing; pass lat= and lon=, or a layer", "builtins.TypeError"
        )
    return LatLon(lat, lon) if points is None else points


def check_places(lat: Any, lon: Any, weights: Any, setup: Any, radii: Any, k: Any) -> Demand:
    """For the flat rows of a batch."""
    return check_values(check_demand(paired(lat, lon), weights, setup, radii, k))


def named_columns(points: Any) -> tuple[Any, ...]:
    if isinstance(points, LatLon):
        return points
    if (columns := degree_columns(names := column_names(points) or names_of(points))) is None:
        raise refusal(
            f"points is a {type(points).__name__} that does not say which is the latitude; pass a "
            "GeoSeries or a GeoDataFrame, or else lat= and lon=",
            "builtins.TypeError",
        )
    return tuple(points[names[column]] for column in columns)


def paired(lat: Any, lon: Any) -> Floats:
    lat, lon = _column(lat, "lat"), _column(lon, "lon")
    if len(lat) != len(lon):
        raise InputError(f"lat has {len(lat)} entries but lon has {len(lon)}; give one per point")
    places = np.stack([lat, lon], dtype=np.float64).T
    _check_degrees(places, "", " in {{row}}")
    return places


def _as_lat_lon(sites: Any, name: str, is_one: bool = False) -> Any:
    """Plain numbers are (lat, lon) already. A list may hold sites of either kind."""
    if isinstance(sites, list | tuple) and not (is_one or names_of(sites)):
        return [_as_lat_lon(site, name, True) for site in sites]
    places = None if np.isscalar(sites) and not names_of(sites) else lat_lon_of(sites, name)
    if places is None and isinstance(sites, Mapping):
        raise InputError(
            f"{name} has the keys {list(sites)}; pass the keys ['lat', 'lon'], or (lat, lon)"
        )
    return sites if places is None else places.squeeze() if is_one else places


def _column(value: Any, name: str) -> Array:
    array = np.atleast_1d(as_array(value, name))
    if array.ndim != 1 or len(array) == 0:
        raise InputError(f"{name} has shape {array.shape}; pass (m,), in degrees, with m >= 1")
    bad = first_bad(array, signed=True)
    if bad:
        raise InputError(Fault(name, *bad).describe())
    return array


def _check_degrees(places: Floats, name: str, where: str) -> None:
    """`name`, if it is not "lat" or "lon", and `where` are templates for the number of a row."""
    for values, own, (noun, limit, _) in zip(places.T, LatLon._fields, ANGLES, strict=True):
        if -limit <= values.min() and values.max() <= limit:
            continue
        row = int(np.argmax(np.abs(values) > limit))
        hint = (
            "latitude and longitude may be swapped"
            if abs(values[row]) <= 360
            else "pass degrees, or give projected coordinates to minimaxloc.solve"
        )
        fault = f"{name.format(row) or own} has the {noun} {values[row]}{where.format(row)}"
        raise InputError(Message(f"{fault}, outside -{limit} to {limit}; {hint}", row))
