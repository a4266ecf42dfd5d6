"""Distances and directions on WGS84, in kilometres."""

import functools
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minimaxloc._model.extras import importing
from minimaxloc._types import Array, Flags, Floats

if TYPE_CHECKING:
    from pyproj import Geod

EQUATORIAL_RADIUS = 6378.137
FLATTENING = 1 / 298.257223563
POLAR_RADIUS = EQUATORIAL_RADIUS * (1 - FLATTENING)
# 25 nanometres: the rounding of a geodesic and of the degrees at its ends, with room to spare.
DISTANCE_ERROR = 2.5e-11


class Angle(NamedTuple):
    noun: str
    limit: int  # Its largest size, in degrees.
    hemispheres: str


ANGLES = (Angle("latitude", 90, "NS"), Angle("longitude", 360, "EW"))  # A place's coordinates.


@functools.cache
def geod() -> "Geod":
    with importing("pyproj", "minimaxloc.geo"):
        from pyproj import Geod
    return Geod(a=EQUATORIAL_RADIUS, f=FLATTENING)


def _geodesics(problem: str, *arguments: Array) -> list[Floats]:
    """Call `Geod.inv` or `Geod.fwd` on arrays that broadcast."""
    arrays = np.broadcast_arrays(*arguments)
    # pyproj would take an array of one entry for a scalar, which NumPy warns about.
    flat = [a.item() if a.size == 1 else a.astype(np.float64).ravel() for a in arrays]
    return [np.reshape(result, arrays[0].shape) for result in getattr(geod(), problem)(*flat)]


def polar(sites: Floats, places: Floats) -> tuple[Floats, Floats]:
    """The distance from each site to each place, and the unit (east, north) heading there."""
    distance, angle = bearings(sites, places)
    return distance, np.stack([np.sin(angle), np.cos(angle)], axis=-1)


def distances(origins: Floats, targets: Floats) -> Floats:
    return _geodesics("inv", origins[..., 1], origins[..., 0], targets[..., 1], targets[..., 0])[2]


def bearings(origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The distances, and the azimuths at the origins, in radians clockwise from north."""
    azimuth, _, distance = _geodesics(
        "inv", origins[..., 1], origins[..., 0], targets[..., 1], targets[..., 0]
    )
    return distance, np.radians(azimuth)


def along(origins: Floats, azimuths: Floats, lengths: Floats) -> Floats:
    """The inverse of `bearings`."""
    lon, lat, _ = _geodesics("fwd", origins[..., 1], origins[..., 0], np.degrees(azimuths), lengths)
    return np.where(lengths[..., None] == 0, origins, np.stack([lat, lon], axis=-1))


def moved(origins: Floats, steps: Floats) -> Floats:
    """Where geodesics end that leave the origins with the given (east, north) steps."""
    east, north = steps[..., 0], steps[..., 1]
    return along(origins, np.arctan2(east, north), np.hypot(east, north))


def is_placed(places: Floats) -> Flags:
    """Which rows are within the limits of both angles."""
    return np.asarray((np.abs(places) <= [angle.limit for angle in ANGLES]).all(axis=1))


def near(lon: Array | float, center: Array | float) -> Floats:
    """The same longitudes, within 180 degrees of `center`."""
    result: Floats = lon - 360 * np.round(np.subtract(lon, center) / 360)
    return result


def wrapped(places: Floats) -> Floats:
    """The same places, with longitudes from -180 to 180."""
    result: Floats = places - np.array([0, 360]) * np.round(places / 360)
    return result


def to_sphere(places: Floats) -> Floats:
    """Unit vectors, from stretching the ellipsoid along its axis and then shrinking it.

    So if two vectors make an angle s, their places are from b s to a s apart, with a and b the
    equatorial and polar radii.
    """
    slope = (1 - FLATTENING) * np.tan(np.radians(places[..., 0]))
    across = 1 / np.sqrt(1 + slope * slope)
    lon = np.radians(places[..., 1])
    return np.stack([across * np.cos(lon), across * np.sin(lon), across * slope], axis=-1)


def from_sphere(vectors: Floats) -> Floats:
    """The inverse of `to_sphere`, for vectors of any length."""
    # With AVX-512, NumPy 1.24 rounds a strided array's angles by where it lies in memory.
    x, y, z = np.moveaxis(vectors, -1, 0).copy()
    lat = np.arctan2(z, (1 - FLATTENING) * np.hypot(x, y))
    places: Floats = np.degrees(np.stack([lat, np.arctan2(y, x)], axis=-1))
    return places


def angles(first: Floats, second: Floats) -> Floats:
    """The angles between unit vectors, by their chords, which keeps small ones accurate."""
    squares = sum((first[..., c] - second[..., c]) ** 2 for c in range(3))
    result: Floats = 2 * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))
    return result


def rough_distances(first: Floats, second: Floats) -> Floats:
    """Lambert's formula on vectors from `to_sphere`: good enough to draw, and never to prove.

    It is within 0.001% up to 15,000 km, and 0.2% between antipodes.
    """
    angle = angles(first, second)
    sine, square = np.sin(angle), 4 * np.sin(angle / 2) ** 2
    tiny = np.finfo(np.float64).eps ** 2
    level = np.minimum((first[..., 2] + second[..., 2]) ** 2 / (4 - square + tiny), 1)
    climb = np.minimum((first[..., 2] - second[..., 2]) ** 2 / (square + tiny), 1)
    shortening = FLATTENING / 2 * ((angle - sine) * level + (angle + sine) * climb)
    result: Floats = EQUATORIAL_RADIUS * (angle - shortening)
    return result
