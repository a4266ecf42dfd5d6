"""The results of a batch on the globe, held as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minimaxloc._model.features import SiteTable
from minimaxloc._model.geo.solution import GeoSolution, OnGlobe
from minimaxloc._model.result import Frozen, Status
from minimaxloc._model.solutions import batch_table, problem_number
from minimaxloc._types import Array, Flags, Floats, Indices


@dataclass(frozen=True, eq=False, repr=False)
class GeoSolutions(OnGlobe, Frozen):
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

    lat: Floats
    lon: Floats
    values: Floats
    lower_bounds: Floats
    success: Flags
    groups: Array | None
    # (sizes, support, multipliers, directions): problem p has the first sizes[p] entries in row p
    # of the last three.
    _proofs: tuple[Indices, Indices, Floats, Floats]
    _tol: float

    def _site_table(self) -> SiteTable:
        return batch_table(self, np.column_stack([self.lat, self.lon]), 1)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> GeoSolution:
        index = problem_number(index, len(self))
        sizes, support, multipliers, directions = self._proofs
        rows = index, slice(sizes[index])
        lat, lon = self.lat[index : index + 1].copy(), self.lon[index : index + 1].copy()
        value, bound = float(self.values[index]), float(self.lower_bounds[index])
        proof = support[rows].copy(), multipliers[rows].copy(), directions[rows][:, None].copy()
        status = Status.OPTIMAL if self.success[index] else Status.STALLED
        return GeoSolution(lat, lon, value, bound, *proof, status, 1, "auto", self._tol)

    def __iter__(self) -> Iterator[GeoSolution]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"GeoSolutions({len(self)} problems, {np.count_nonzero(self.success)} optimal)"
