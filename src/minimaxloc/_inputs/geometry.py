"""Read coordinates from shapely and GeoPandas points.

Whether a value holds geometries is decided by its classes alone, so that nothing else is read
differently for shapely being loaded, in whichever version.
"""

import importlib
import math
from typing import Any

import numpy as np

from minimaxloc._inputs.libraries import crs_of, is_from, is_layer
from minimaxloc._model import Array, Flags, Floats, InputError, warn_caller
from minimaxloc._model.errors import Message


def is_geometry(value: Any) -> bool:
    return is_from(value, "shapely") and hasattr(type(value), "geom_type")


def geometries_of(value: Any, name: str, crs: Any) -> Array | None:
    """One of any type for each row, or None if there are none. A layer is converted to `crs`."""
    if is_layer(value):
        value = _in_system(_active_column(value, name), name, crs)
    elif is_geometry(value):
        value = [value]
    elif not _holds_geometry(value):
        return None
    return np.asarray(value, object) if is_layer(value) else np.fromiter(value, object)


def has_shapes(layer: Any) -> bool:
    """Whether a layer has geometries other than points."""
    shapely = importlib.import_module("shapely")
    kinds = shapely.get_type_id(np.asarray(_active_column(layer, "points"), object))
    return bool((kinds > shapely.GeometryType.POINT).any())


def coordinates_of(value: Any, name: str, crs: Any = None) -> Floats | None:
    """The (m, 2) or (m, 3) coordinates of point geometries, or None if `value` holds none.

    A layer that declares its system is converted to `crs`. Without that, it must be projected.
    """
    vertices, height = f"import shapely; shapely.get_coordinates({name})", 1.0
    if is_layer(value):
        column = (
            name if value.ndim == 1 else f"{name}.geometry"
        )  # As a layer, they keep its system.
        vertices = (
            f"import geopandas; geopandas.GeoSeries({column}).extract_unique_points().explode()"
        )
        given = _active_column(value, name)
        value = _in_system(given, name, crs)
        height = _height_factor(crs_of(given), crs_of(value))
    elif is_geometry(value):
        value = getattr(value, "geoms", [value])
    elif not _holds_geometry(value):
        return None
    geometries = np.fromiter(value, object)
    shapely = importlib.import_module("shapely")
    is_vectorized = hasattr(shapely, "get_coordinates")  # From shapely 2 on.
    usable = _are_points(shapely, geometries) if is_vectorized else list(map(_is_point, geometries))
    if not np.all(usable):
        row = int(np.argmin(usable))
        item = geometries[row]
        if item is None or getattr(item, "is_empty", False):
            where = "{row}" if name == "points" else f"row {row}"
            fault = f"{name} has a missing or empty geometry in {where}; drop the row"
            raise InputError(Message(fault, row))
        raise InputError(
            f"{name} has a {type(item).__name__} in row {row}, not a Point; to enclose its "
            f"vertices, pass `{vertices}`"
        )
    has_z = shapely.has_z(geometries) if is_vectorized else np.array([p.has_z for p in geometries])
    if has_z.any() and not has_z.all():
        raise InputError(
            f"{name} mixes points with and without z, first in row {np.argmax(has_z != has_z[0])}; "
            "use shapely.force_2d or shapely.force_3d"
        )
    if not is_vectorized:
        rows = [point.coords[0] for point in geometries]
        return np.array(rows, np.float64).reshape(-1, 3 if has_z.any() else 2)
    coordinates: Floats = shapely.get_coordinates(geometries, include_z=bool(has_z.any()))
    if not math.isclose(height, 1, rel_tol=1e-12) and coordinates[:, 2:].any():
        coordinates[:, 2] *= height
        warn_caller(
            f"the heights of {name} were converted to the unit of x and y, the "
            f"{crs_of(value).axis_info[0].unit_name}; those of any result are in that unit too"
        )
    return coordinates


def _height_factor(given: Any, system: Any) -> float:
    """From z to the unit of x, in a layer that was converted from `given` to `system`."""
    if system is None or system.is_geographic:
        return 1.0
    heights = [*system.axis_info[2:], *given.axis_info[2:]]  # A flat system leaves z as it was.
    if not heights:
        return 1.0
    return float(heights[0].unit_conversion_factor / system.axis_info[0].unit_conversion_factor)


def _active_column(layer: Any, name: str) -> Any:
    if layer.ndim == 1:
        return layer
    try:
        return layer.geometry
    except AttributeError:
        raise InputError(f"{name} has no active geometry column; call .set_geometry()") from None


def _in_system(layer: Any, name: str, crs: Any) -> Any:
    own = crs_of(layer)
    if own is None or own == crs:
        return layer
    if crs is not None:
        try:
            return layer.to_crs(crs)
        except RuntimeError as error:  # pyproj's errors are of this class.
            raise InputError(f"{name} cannot be converted from {own.name}: {error}") from None
    if own.is_geographic:
        raise InputError(
            f"{name} is in degrees ({own.name}), which are not a plane; use minimaxloc.geo.solve, "
            "or project it and the points to one system"
        )
    return layer


def _are_points(shapely: Any, geometries: Array) -> Flags:
    usable: Flags = shapely.is_geometry(geometries)
    usable[usable] = shapely.get_type_id(geometries[usable]) == shapely.GeometryType.POINT
    usable[usable] = ~shapely.is_empty(geometries[usable])
    return usable


def _is_point(item: Any) -> bool:
    return is_geometry(item) and item.geom_type == "Point" and not item.is_empty


def _holds_geometry(value: Any) -> bool:
    """Whether the first entry that is present is a geometry."""
    if not isinstance(value, list | tuple):
        dtype = getattr(value, "dtype", None) if getattr(value, "ndim", 0) == 1 else None
        if getattr(dtype, "kind", "") != "O":
            return False
    return is_geometry(next((item for item in value if item is not None), None))
