"""The result of a nearest-site problem on the globe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from minimaxloc._model.cover import CoverBase
from minimaxloc._model.geo.solution import LatLon, OnGlobe, saved_places

# Where the command saves (lat, lon) rows, if "existing" is in a projected layer's coordinates.
EXISTING_PLACES = "existing_lat_lon"


@dataclass(frozen=True, eq=False, repr=False)
class GeoCover(OnGlobe, CoverBase, LatLon):
    """Sites on WGS84 of which each point uses the nearest, and how good they are. Immutable.

    Attributes:
        lat: (p,) latitudes of the new sites, in degrees.
        lon: (p,) longitudes, from -180 to 180. A candidate keeps the one it was given.
        existing: The sites that stood already, as (e, 2) rows of (lat, lon), or None.
        lower_bound: No p sites on the ellipsoid cost less than this.

    The other attributes are those of `Cover`.
    """

    __module__ = "minimaxloc.geo"

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Unknown keys are ignored."""
        if isinstance(data, Mapping) and EXISTING_PLACES in data:
            data = {**data, "existing": data[EXISTING_PLACES]}
        return super().from_dict(data)

    @staticmethod
    def _saved_sites(data: Mapping[str, Any]) -> Any:
        if "locations" in data and "lat" not in data:
            raise ValueError("it is not on the globe; try Cover.from_dict")
        return saved_places(data)
