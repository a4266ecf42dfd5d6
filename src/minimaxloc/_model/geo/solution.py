"""The result of a solve on the globe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from minimaxloc._model.ellipsoid import wrapped
from minimaxloc._model.features import Mappable
from minimaxloc._model.result import Result
from minimaxloc._types import Floats


@dataclass(frozen=True, eq=False, repr=False, init=False)
class LatLon:
    """Sites as columns."""

    lat: Floats
    lon: Floats


class OnGlobe(Mappable):
    """For a result whose sites are `lat` and `lon`."""

    _SITE_FIELDS = ("lat", "lon")
    _space = "globe"

    @classmethod
    def _at(cls, *values: Any) -> Self:
        return cls(*(axis.copy() for axis in values[0].T), *values[1:])

    @staticmethod
    def _xy(sites: Floats) -> Floats:
        return wrapped(sites)[:, ::-1]


def saved_places(data: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    try:
        return list(zip(data["lat"], data["lon"], strict=True))
    except (TypeError, ValueError):
        raise ValueError("lat and lon must be lists of one length") from None


@dataclass(frozen=True, eq=False, repr=False)
class GeoSolution(OnGlobe, Result, LatLon):
    """Sites on WGS84, their cost, and how good they are proven to be. Immutable.

    Attributes:
        lat: (k,) latitudes of the sites in degrees, fixed ones included.
        lon: (k,) longitudes, from -180 to 180. A fixed site keeps the one it was given.
        lower_bound: No sites anywhere on the ellipsoid cost less than this.
        directions: (s, k, 2) vectors of length at most 1, as (east, north) at each site, that
            point away from each support point.

    The other attributes are those of `Solution`.
    """

    __module__ = "minimaxloc.geo"
    _saved_sites = staticmethod(saved_places)
