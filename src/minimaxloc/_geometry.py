"""Read coordinates from shapely and GeoPandas points."""

from typing import Any

import numpy as np
import shapely

from minimaxloc._convert import is_from
from minimaxloc._errors import InputError
from minimaxloc._types import Floats


def coordinates_of(value: Any, name: str) -> Floats | None:
    """The (m, 2) or (m, 3) coordinates of point geometries, or None if `value` holds none."""
    if is_from(value, "geopandas"):
        value = getattr(value, "geometry", value)
        if value.crs is not None and value.crs.is_geographic:
            raise InputError(
                f"{name} is in degrees ({value.crs.name}), which are not a plane; use "
                "minimaxloc.geo.solve(lat=points.y, lon=points.x), or project with .to_crs()"
            )
    elif isinstance(value, shapely.Geometry):
        value = shapely.get_parts(value)
    elif not _holds_geometry(value):
        return None
    geometries = np.fromiter(value, object)
    usable = shapely.is_geometry(geometries)
    usable[usable] = shapely.get_type_id(geometries[usable]) == shapely.GeometryType.POINT
    usable[usable] = ~shapely.is_empty(geometries[usable])
    if not usable.all():
        row = int(np.argmin(usable))
        item = geometries[row]
        if item is None or getattr(item, "is_empty", False):
            raise InputError(f"{name} has a missing or empty geometry in row {row}; drop the row")
        raise InputError(
            f"{name} has a {type(item).__name__} in row {row}, not a Point; to enclose its "
            "vertices, pass shapely.get_coordinates(geometries)"
        )
    has_z = shapely.has_z(geometries)
    if has_z.any() and not has_z.all():
        raise InputError(
            f"{name} mixes points with and without z, first in row {np.argmax(has_z != has_z[0])}; "
            "use shapely.force_2d or shapely.force_3d"
        )
    coordinates: Floats = shapely.get_coordinates(geometries, include_z=bool(has_z.any()))
    return coordinates


def _holds_geometry(value: Any) -> bool:
    """Whether the first entry that is present is a geometry."""
    is_column = getattr(value, "ndim", 0) == 1 and getattr(value.dtype, "kind", "") == "O"
    if not (is_column or isinstance(value, list | tuple)):
        return False
    return isinstance(next((item for item in value if item is not None), None), shapely.Geometry)
