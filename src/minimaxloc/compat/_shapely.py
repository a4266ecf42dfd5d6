"""The bounding radii of an array of shapely geometries, as one batch."""

from typing import Any

import numpy as np
import shapely

from minimaxloc._api.many import solve_many
from minimaxloc._api.solve import enclosing_ball
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._model import Array, Floats, InputError, warn_caller
from minimaxloc._model.errors import refusal

_GEOS_ERROR = "shapely.errors.GEOSException"


def bounding_radius(geometry: Any, options: dict[str, Any]) -> Any:
    """What shapely's ufunc returns for this argument and these keywords."""
    if isinstance(geometry, shapely.Geometry) and not options:
        vertices = shapely.get_coordinates(geometry)
        try:
            return np.float64(enclosing_ball(vertices)[1] if len(vertices) else 0)
        except InputError as error:
            raise refusal(f"geometry cannot be enclosed: {error}", _GEOS_ERROR) from None
    if crs_of(geometry) is not None:
        _check_system(geometry)
    geometries = np.asarray(geometry, object)
    if "where" in options:
        geometries = np.where(options["where"], geometries, np.array(None))
    radii = _radii(geometries.ravel()).reshape(geometries.shape)
    # The flags are 1 wherever a radius is a number. Through them a pandas index or a mask reaches
    # the result, and NumPy applies out= and the other keywords of a ufunc.
    return np.multiply(shapely.is_geometry(geometry), radii, **options)


def _check_system(layer: Any) -> None:
    """Refuse degrees, and warn of a projection that distorts."""
    from minimaxloc._inputs.degrees.notice import distortion
    from minimaxloc._inputs.degrees.projection import is_on_earth

    if (problem := distortion(layer)) is None:
        return
    hint = "project it to a system that is made for its area"
    if is_on_earth(layer.crs):
        hint += (
            ". For metres, within a few hundred kilometres, call `import minimaxloc; minimaxloc."
            "compat.minimum_bounding_radius(geometry.to_crs(geometry.estimate_utm_crs()))`"
        )
    message = f"geometry {problem}; {hint}. For shapely's answer, pass `geometry.to_numpy()`"
    if layer.crs.is_geographic:
        raise InputError(message)
    warn_caller(message)


def _radii(geometries: Array) -> Floats:
    present = shapely.is_geometry(geometries)
    if not present.all() and not (valid := shapely.is_valid_input(geometries)).all():
        position = int(np.argmin(valid))
        raise refusal(
            f"geometry has an entry of type {type(geometries[position]).__name__} at position "
            f"{position}; pass shapely geometries, or None for a missing one",
            "builtins.TypeError",
        )
    radii = np.where(present, 0.0, np.nan)
    counts = shapely.get_num_coordinates(geometries)
    filled = np.flatnonzero(counts)
    if len(filled) == 0:
        return radii
    offsets = np.zeros(len(filled) + 1, np.intp)
    np.cumsum(counts[filled], dtype=np.intp, out=offsets[1:])
    vertices = shapely.get_coordinates(geometries)
    try:
        radii[filled] = solve_many(vertices, offsets=offsets).values
    except InputError as error:
        bad_rows = np.flatnonzero(~np.isfinite(vertices).all(axis=1))
        if len(bad_rows) == 0:
            raise refusal(f"geometry cannot be enclosed: {error}", _GEOS_ERROR) from None
        position = filled[np.searchsorted(offsets, bad_rows[0], side="right") - 1]
        raise refusal(
            f"geometry has a coordinate that is not finite at position {position}; repair that "
            "geometry, or replace it with None",
            _GEOS_ERROR,
        ) from None
    return radii
