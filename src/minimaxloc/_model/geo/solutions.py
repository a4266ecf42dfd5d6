"""The results of a batch on the globe, held as arrays."""

from dataclasses import dataclass

import numpy as np

from minimaxloc._model.geo.solution import GeoSolution, LatLon, OnGlobe
from minimaxloc._model.solutions import Batched
from minimaxloc._types import Array


@dataclass(frozen=True, eq=False, repr=False)
class GeoSolutions(OnGlobe, Batched[GeoSolution], LatLon):
    """The answers to b problems on WGS84, each with one facility. Immutable.

    `solutions[i]` is problem i's `GeoSolution`, with its proof. Its `support` counts that
    problem's own rows, in the order given.

    Attributes:
        lat: (b,) latitudes of the sites in degrees.
        lon: (b,) longitudes, from -180 to 180.
        values: (b,) largest costs. Without weights and set-ups, radii in kilometres.
        lower_bounds: (b,) bounds that hold for sites anywhere on the ellipsoid.
        success: (b,) flags for the problems that are proven optimal.
        groups: (b,) sorted labels, or None if the batch had none.
    """

    __module__ = "minimaxloc.geo"

    def _parts(self, problem: int) -> tuple[type[GeoSolution], Array, Array, Array, Array]:
        sizes, support, multipliers, directions = self._proofs
        rows, site = (
            np.s_[problem, : sizes[problem]],
            np.array([[self.lat[problem], self.lon[problem]]]),
        )
        return GeoSolution, site, support[rows], multipliers[rows], directions[rows][:, None]

    def __repr__(self) -> str:
        return f"GeoSolutions({len(self)} problems, {np.count_nonzero(self.success)} optimal)"
