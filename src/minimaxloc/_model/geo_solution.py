"""The result of a solve on the globe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from minimaxloc._model.result import Result
from minimaxloc._types import Floats


@dataclass(frozen=True, eq=False, repr=False, init=False)
class _LatLon:
    lat: Floats
    lon: Floats


@dataclass(frozen=True, eq=False, repr=False)
class GeoSolution(Result, _LatLon):
    """Sites on WGS84, their cost, and how good they are proven to be. Immutable.

    Attributes:
        lat: (k,) latitudes of the sites in degrees, fixed ones included.
        lon: (k,) longitudes, from -180 to 180. A fixed site keeps the one it was given.
        value: The largest cost at the sites, over all points.
        lower_bound: No sites anywhere on the ellipsoid cost less than this.
        support: Rows of the points that decide the answer, ascending.
        multipliers: (s,) shares of the support that sum to 1. Each is also d value / d setup.
        directions: (s, k, 2) vectors of length at most 1, as (east, north) at each site, that
            point away from each support point.
        status: "optimal", "stalled" or "limit".
        iterations: Outer rounds.
        method: The method that ran.
        tol: The relative gap that "optimal" stands for.
    """

    __module__ = "minimaxloc.geo"

    @property
    def _sites(self) -> Floats:
        return np.column_stack([self.lat, self.lon])

    @classmethod
    def _at(cls, sites: Floats, *others: Any) -> Self:
        lat, lon = sites.T
        return cls(lat.copy(), lon.copy(), *others)

    @staticmethod
    def _saved_sites(data: Mapping[str, Any]) -> Any:
        try:
            return list(zip(data["lat"], data["lon"], strict=True))
        except (TypeError, ValueError):
            raise ValueError("lat and lon must be lists of one length") from None
