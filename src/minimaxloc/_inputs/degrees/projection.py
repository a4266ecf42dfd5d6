"""What a layer's declared system does to distances. pyproj is there, since the layer uses it."""

import functools
import math
from typing import Any

import numpy as np
import pyproj

from minimaxloc._model import Array, Floats

# Places measured besides the extreme ones. A projection's scale changes slowly.
_PLACES = 32
# Metres: far above the error of an inverse projection, and far below any change in its scale.
_STEP = 100.0
_EARTH_RADIUS = 6.378e6


def is_on_earth(crs: Any) -> bool:
    ellipsoid = crs.ellipsoid
    return ellipsoid is not None and abs(ellipsoid.semi_major_metre / _EARTH_RADIUS - 1) < 0.01


@functools.lru_cache(maxsize=16)
def transformer(source: str, target: str | None) -> Any:
    """To `target`, or else to the system's own latitude and longitude. One takes milliseconds."""
    crs: Any = pyproj.CRS(source)
    return pyproj.Transformer.from_crs(crs, target or crs.geodetic_crs, always_xy=True)


def lat_lon(crs: Any, sites: Array) -> Floats:
    """Rows of (x, y) as rows of (lat, lon) on WGS84."""
    lon, lat = transformer(crs.srs, "EPSG:4326").transform(*sites[:, :2].T.tolist())
    return np.column_stack([lat, lon])


def _places(points: Floats) -> Floats:
    """The extreme points and some others, and places between them, where a site may stand."""
    x, y = points.T
    extremes = [pick(way) for way in (x, y, x + y, x - y) for pick in (np.argmin, np.argmax)]
    chosen = np.concatenate([points[extremes], points[:: 1 + len(points) // _PLACES]])
    centre = (chosen.min(axis=0) + chosen.max(axis=0)) / 2
    return np.concatenate([chosen, (chosen + centre) / 2, centre[None]])


@np.errstate(all="ignore")
def worst_scale(crs: Any, points: Floats) -> float:
    """Of the ratios of map to ground distance around (m, 2) points, the furthest from 1.

    Three short steps at a place give the ground's metric there, whose eigenvalues are the extremes
    over all directions. It is 1 if nothing can be measured.
    """
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) == 0:
        return 1.0
    step = _STEP / crs.axis_info[0].unit_conversion_factor
    x, y = (_places(points) + step * np.array([[[0, 0]], [[1, 0]], [[0, 1]], [[1, 1]]])).T
    try:
        inverse = transformer(crs.srs, None)
        degrees = math.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
        lon, lat = np.multiply(inverse.transform(x, y), degrees)
    except pyproj.exceptions.ProjError:  # Some projections have no inverse.
        return 1.0
    origins = (np.repeat(angle[:, :1], 3, axis=1) for angle in (lon, lat))
    xx, yy, diagonal = (crs.get_geod().inv(*origins, lon[:, 1:], lat[:, 1:])[2].T / _STEP) ** 2
    spread = np.hypot(xx - yy, diagonal - xx - yy)
    scales = np.sqrt(2 / np.concatenate([xx + yy + spread, xx + yy - spread]))
    scales = scales[np.isfinite(scales)]
    return float(scales[np.argmax(np.abs(np.log(scales)))]) if len(scales) else 1.0
