"""What a layer's declared system does to distances. pyproj is there, since the layer uses it."""

import functools
import math
from typing import Any

import numpy as np
import pyproj

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._model import Array, Floats, InputError
from minimaxloc._model.ellipsoid import is_placed
from minimaxloc._model.errors import Message

# UTM and national grids stay within 0.1% in their zones. Web Mercator passes this at 5 degrees.
MAX_DISTORTION = 0.01
# Places measured besides the extreme ones. A projection's scale changes slowly.
_PLACES = 32
# Metres: far above the error of an inverse projection, and far below any change in its scale.
_STEP = 100.0
_EARTH_RADIUS = 6.378e6


def is_on_earth(crs: Any) -> bool:
    ellipsoid = crs.ellipsoid
    return ellipsoid is not None and abs(ellipsoid.semi_major_metre / _EARTH_RADIUS - 1) < 0.01


def name_of(crs: Any) -> str:
    """Its own name, or else that of its projection."""
    flat = crs.source_crs if crs.is_bound else crs
    operation = flat.coordinate_operation
    return str(operation.method_name if flat.name == "unknown" and operation else flat.name)


@functools.lru_cache(maxsize=16)
def transformer(source: str, target: str | None) -> Any:
    """To `target`, or else to the system's own latitude and longitude. One takes milliseconds."""
    crs: Any = pyproj.CRS(source)
    return pyproj.Transformer.from_crs(crs, target or crs.geodetic_crs, always_xy=True)


def converted(xy: Array, source: str, target: str) -> Floats:
    """Rows of x and y, or of longitude and latitude. What has no image becomes infinite."""
    # pyproj would take an array of one entry for a scalar, which NumPy warns about.
    axes = xy[:, :2].T.tolist() if len(xy) == 1 else xy[:, :2].T
    return np.column_stack(transformer(source, target).transform(*axes))


def lat_lon(crs: Any, xy: Array) -> Floats:
    """Rows of (x, y) as rows of (lat, lon) on WGS84."""
    return np.ascontiguousarray(converted(xy, crs.srs, WGS84)[:, ::-1])


def distortion_of(crs: Any, points: Floats) -> float | None:
    """The largest relative error of distances among the points, if it is too large to ignore."""
    error = _worst_scale(crs, points) - 1
    return error if abs(error) > MAX_DISTORTION else None


def _places(points: Floats) -> Floats:
    """The extreme points and some others, and places between them, where a site may stand."""
    x, y = points.T
    extremes = [pick(way) for way in (x, y, x + y, x - y) for pick in (np.argmin, np.argmax)]
    chosen = np.concatenate([points[extremes], points[:: 1 + len(points) // _PLACES]])
    centre = (chosen.min(axis=0) + chosen.max(axis=0)) / 2
    return np.concatenate([chosen, (chosen + centre) / 2, centre[None]])


@np.errstate(all="ignore")
def _worst_scale(crs: Any, points: Floats) -> float:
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


class Reprojection:
    """The way from the input's x and y to (lat, lon) on WGS84, and back."""

    def __init__(self, crs: Any) -> None:
        self.crs = pyproj.CRS(crs)
        self.name = name_of(self.crs)
        self._given: dict[tuple[float, ...], list[float]] = {}

    @property
    def per_kilometre(self) -> float:
        """The input's units of length. For angles, lengths are kilometres already."""
        return (
            1.0 if self.crs.is_geographic else 1000 / self.crs.axis_info[0].unit_conversion_factor
        )

    def sites(self, xy: Floats, argument: str) -> Floats:
        """The places of sites, which `positions` will give back to the last digit."""
        places = lat_lon(self.crs, xy)
        if not is_placed(places).all():
            x, y = xy[np.argmin(is_placed(places))]
            site = f"the site {x:g}, {y:g} of {{{argument.partition('[')[0]}}}"
            raise InputError(Message(f"{site} lies outside {self.name}."))
        self._given.update(zip(map(tuple, places.tolist()), xy.tolist(), strict=True))
        return places

    def positions(self, places: Floats) -> Floats:
        rows = places.reshape(-1, 2)
        xy = converted(rows[:, ::-1], WGS84, self.crs.srs)
        for row, place in enumerate(map(tuple, rows.tolist()) if self._given else ()):
            xy[row] = self._given.get(place, xy[row])
        if not np.isfinite(xy).all():
            raise InputError(f"a site lies outside {self.name}. Give the points in degrees.")
        return xy.reshape(places.shape)
