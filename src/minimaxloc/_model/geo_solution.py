"""The result of a solve on the globe, and its saved form."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from minimaxloc._model.errors import InputError
from minimaxloc._model.solution import FORMAT, Solution, Status
from minimaxloc._types import Floats, Indices


@dataclass(frozen=True, eq=False, repr=False)
class GeoSolution:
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

    lat: Floats
    lon: Floats
    value: float
    lower_bound: float
    support: Indices
    multipliers: Floats
    directions: Floats
    status: Status
    iterations: int
    method: str
    tol: float

    def __post_init__(self) -> None:
        for array in (self.lat, self.lon, self.support, self.multipliers, self.directions):
            array.setflags(write=False)

    @property
    def gap(self) -> float:
        """`value - lower_bound`: the most that any other sites could gain."""
        return self.value - self.lower_bound

    @property
    def success(self) -> bool:
        """Whether the answer is proven optimal."""
        return self.status is Status.OPTIMAL

    def to_dict(self) -> dict[str, Any]:
        """Every field in JSON's types. `from_dict` reads it back exactly."""
        data: dict[str, Any] = {}
        for key, value in Solution(sites_of(self), **_shared_fields(self)).to_dict().items():
            is_sites = key == "locations"
            data |= (
                {"lat": self.lat.tolist(), "lon": self.lon.tolist()} if is_sites else {key: value}
            )
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Unknown keys are ignored."""
        if isinstance(data, Mapping) and data.get("format") == FORMAT:
            try:
                data = {**data, "locations": list(zip(data["lat"], data["lon"], strict=True))}
            except KeyError as error:
                raise InputError(f"the saved solution lacks the key {error}") from None
            except (TypeError, ValueError):
                raise InputError(
                    "the saved solution is damaged: lat and lon must be lists of one length"
                ) from None
        return cls._from_places(Solution.from_dict(data))

    @classmethod
    def _from_places(cls, solution: Solution) -> Self:
        lat, lon = solution.locations.T
        return cls(lat.copy(), lon.copy(), **_shared_fields(solution))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        def brief(array: Floats | Indices) -> str:
            text = np.array2string(array, separator=", ", threshold=12, edgeitems=3, precision=6)
            return " ".join(text.split())

        return (
            f"GeoSolution(status='{self.status}', value={self.value:.10g}, gap={self.gap:.1e}, "
            f"lat={brief(self.lat)}, lon={brief(self.lon)}, support={brief(self.support)})"
        )


def sites_of(solution: GeoSolution) -> Floats:
    return np.column_stack([solution.lat, solution.lon])


def _shared_fields(solution: Solution | GeoSolution) -> dict[str, Any]:
    names = (field.name for field in fields(Solution) if field.name != "locations")
    return {name: getattr(solution, name) for name in names}
