"""Coordinates under the Manhattan, Chebyshev and cosine metrics, with sites among candidates."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._domains import rows
from minimaxloc._model import Array, Demand, Floats, InputError
from minimaxloc._model.errors import Message
from minimaxloc._spaces.plane import Plane

if TYPE_CHECKING:
    from minimaxloc._domains.sites import SiteDomain
    from minimaxloc._domains.work import WorkMeter

NO_DIRECTION = "is all zeros, and so has no direction for a cosine; drop it"
LEAST_SIZE = 1e-300  # The reciprocal of a smaller one could overflow.


class Normed(Plane):
    """Only covers are found here. Its circles are those of its own metric."""

    needs_candidates = True

    def __init__(self, name: str, code: int) -> None:
        self.name, self._code = name, code

    def labels(self, demand: Demand) -> dict[str, Any]:
        return {"metric": self.name}

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        return super().longest(demand, sites) * math.sqrt(demand.n)

    def site_domain(
        self, arrays: rows.Arrays, sites: Array | None, work: "WorkMeter"
    ) -> "SiteDomain":
        return super().site_domain(arrays._replace(metric=self._code), sites, work)

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        sizes = np.abs(self.steps(origins, np.asarray(targets, np.float64)))
        lengths: Floats = sizes.sum(axis=-1) if self._code == rows.MANHATTAN else sizes.max(axis=-1)
        return lengths

    def circles(self, centres: Floats, radii: Floats, corners: int) -> Floats:
        unit = super().circles(np.zeros((1, 2)), np.ones(1), -(-corners // 8) * 8)
        unit /= self.distances(np.zeros(2), unit)[..., None]
        return centres[:, None] + radii[:, None, None] * unit


class Cosine(Normed):
    has_circles = False

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        """A length is at most 2, but each point's own must be finite."""
        return max(super().longest(demand, [*sites, np.zeros(1)]), 2)

    def check_places(self, places: Array, name: str) -> None:
        with np.errstate(all="ignore"):
            small = np.flatnonzero(np.einsum("ij,ij->i", places, places, dtype=places.dtype) == 0)
        zeros = small[np.abs(places[small].astype(np.float64)).max(axis=1) < LEAST_SIZE]
        if len(zeros) and name == "points":
            raise InputError(Message(f"{{row}} {NO_DIRECTION}", int(zeros[0])))
        if len(zeros):
            raise InputError(Message(f"row {zeros[0]} of {{{name}}} {NO_DIRECTION}"))

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        first, second = (
            ends / np.hypot.reduce(np.asarray(ends, np.float64), -1, keepdims=True, initial=0)
            for ends in (origins, targets)
        )
        lengths: Floats = np.square(first - second).sum(axis=-1) / 2
        return lengths


MANHATTAN, CHEBYSHEV = Normed("manhattan", rows.MANHATTAN), Normed("chebyshev", rows.CHEBYSHEV)
COSINE = Cosine("cosine", rows.COSINE)
