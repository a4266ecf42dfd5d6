"""The vertices of a layer whose rows may be lines and polygons.

`geo` ignores heights. The planar functions keep those of points, except that `solve_many` drops
them from a layer without `groups` or `offsets`. Wherever heights count and a layer's system gives
them another unit than x and y, they are converted to that of x and y, with a warning.

On the globe an edge across 180° of longitude or more goes the short way, with a warning. A shape
with a vertex over 10,000 km from its site may cost more between its vertices: a warning names it,
the result is `"stalled"`, and `verify` fails it.

`support` counts a layer's rows, and has a shape once for each vertex that decides; in a batch it
counts the problem's vertices. For nearest sites a multipoint is replaced by its enclosing disc,
like any shape.
"""

import importlib
from typing import Any

import numpy as np

from minimaxloc._inputs.geometry import geometries_of, has_shapes
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._model import Array, Floats, Indices, InputError
from minimaxloc._model.errors import Message
from minimaxloc._model.shapes import Shapes


def vertices_of(geometries: Array) -> tuple[Floats, Indices]:
    """Their x and y, and the row of each."""
    shapely = importlib.import_module("shapely")
    if len(geometries) == 0:
        raise InputError("points is empty; pass at least one row")
    usable = np.where(shapely.is_geometry(geometries), geometries, np.array(None))
    xy, rows = shapely.get_coordinates(usable, return_index=True)
    if not (sizes := np.bincount(rows, minlength=len(geometries))).all():
        fault = "points has a missing or empty geometry in {row}; drop the row"
        raise InputError(Message(fault, int(sizes.argmin())))
    return xy, rows


def parts_of(geometries: Array) -> Indices:
    """A number that the vertices of each line or polygon share. For a point, -1."""
    shapely = importlib.import_module("shapely")
    parts = shapely.get_parts(shapely.get_parts(geometries))
    numbers = np.where(shapely.get_dimensions(parts) > 0, np.arange(len(parts)), -1)
    return np.repeat(numbers, shapely.get_num_coordinates(parts))


def has_flat_shapes(layer: Any) -> bool:
    """Whether a layer has more than points, and no heights that its vertices would lose."""
    return has_shapes(layer) and not layer.has_z.any()


def flat_shapes(points: Any) -> tuple[Floats, Shapes]:
    """For the plane, where the rules need only the row of each vertex."""
    geometries = geometries_of(points, "points", crs_of(points))
    assert geometries is not None
    xy, rows = vertices_of(geometries)
    return xy, Shapes(rows, rows)
