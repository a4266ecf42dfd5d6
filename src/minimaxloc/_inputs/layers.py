"""Layers whose rows may be lines and polygons, as a demand with a row for each vertex."""

import importlib
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84, degree_columns
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import find_fault
from minimaxloc._inputs.geometry import geometries_of
from minimaxloc._inputs.libraries import crs_of, is_lazy
from minimaxloc._inputs.names import column_names, names_of
from minimaxloc._inputs.places import check_places
from minimaxloc._model import Array, Demand, Floats, Indices, InputError
from minimaxloc._model.ellipsoid import is_placed


class Layer(NamedTuple):
    demand: Demand
    cuts: Indices  # Row i has the vertices from cuts[i] up to cuts[i + 1].
    geometries: Array | None = None
    is_projected: bool = False  # As it was given.

    @property
    def owners(self) -> Indices:
        return np.repeat(np.arange(len(self.cuts) - 1), np.diff(self.cuts))

    @property
    def has_shapes(self) -> bool:
        return self.demand.m >= len(self.cuts)


def parts_of(layer: Layer) -> Indices:
    """A number that the vertices of each line or polygon share. For a point, -1."""
    shapely = importlib.import_module("shapely")
    parts = shapely.get_parts(shapely.get_parts(layer.geometries))
    numbers = np.where(shapely.get_dimensions(parts) > 0, np.arange(len(parts)), -1)
    return np.repeat(numbers, shapely.get_num_coordinates(parts))


def column_or(value: Any, points: Any, name: str) -> Any:
    """An argument, which may be the name of one of the layer's columns."""
    if not isinstance(value, str):
        return value
    columns = list(getattr(points, "columns", ())) or names_of(points)
    if value not in columns:
        raise InputError(f"{name} is {value!r}, but points has no such column; it has {columns}")
    return points[value]


def planar_layer(points: Any, weights: Any, setup: Any, radii: Any, k: Any) -> Layer:
    geometries = geometries_of(points, "points", crs_of(points))
    assert geometries is not None
    return _layer(*_vertices(geometries), points, (weights, setup, radii), k)


def geo_layer(points: Any, weights: Any, setup: Any, radii: Any, k: Any) -> Layer:
    """Geometries in any declared system, or else degrees; or a frame with named columns."""
    points = points.compute() if is_lazy(points) else points
    if (geometries := geometries_of(points, "points", WGS84)) is not None:
        xy, cuts = _vertices(geometries)
        places = xy[:, ::-1]
    elif (columns := degree_columns(names := column_names(points) or names_of(points))) is not None:
        lat, lon = (points[names[c]] for c in columns)
        places = check_places(lat, lon, None, None, None, None).points
        cuts = np.arange(len(places) + 1)
    else:
        raise InputError(
            f"points is a {type(points).__name__} that does not say which is the latitude; pass a "
            "GeoSeries or a GeoDataFrame, or else lat= and lon="
        )
    if not (is_inside := is_placed(places)).all():
        row = np.searchsorted(cuts, is_inside.argmin(), side="right") - 1
        cure = "check the row" if crs_of(points) else "call .set_crs() first"
        raise InputError(f"points has no latitude and longitude in row {row}; {cure}")
    layer = _layer(places.astype(np.float64), cuts, points, (weights, setup, radii), k)
    return layer._replace(
        geometries=geometries, is_projected=getattr(crs_of(points), "is_projected", False)
    )


def _vertices(geometries: Array) -> tuple[Floats, Indices]:
    shapely = importlib.import_module("shapely")
    if len(geometries) == 0:
        raise InputError("points is empty; pass at least one row")
    usable = np.where(shapely.is_geometry(geometries), geometries, np.array(None))
    xy, owners = shapely.get_coordinates(usable, return_index=True)
    sizes = np.bincount(owners, minlength=len(geometries))
    if not sizes.all():
        raise InputError(
            f"points has a missing or empty geometry in row {sizes.argmin()}; drop the row"
        )
    return xy, np.concatenate([[0], np.cumsum(sizes)])


def _layer(vertices: Floats, cuts: Indices, points: Any, terms: tuple[Any, ...], k: Any) -> Layer:
    """The terms are checked by row, so that a message counts rows and not vertices."""
    named = zip(terms, ("weights", "setup", "radii"), strict=True)
    weights, setup, radii = (column_or(value, points, name) for value, name in named)
    rows = check_demand(np.maximum.reduceat(np.abs(vertices), cuts[:-1]), weights, setup, radii, k)
    if fault := find_fault(rows):
        raise InputError(fault.describe())
    sizes = np.diff(cuts)
    demand = rows.select(lambda array: np.repeat(array, sizes, axis=0))
    return Layer(demand._replace(points=vertices), cuts)
