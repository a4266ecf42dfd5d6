"""Costs along geodesics. A sphere, where a distance is far cheaper, says which are needed."""

import functools
import math

import numpy as np

from minimaxloc._cover.sites import RADIUS, SETUP, STANDING, WEIGHT, Check, Sites
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._model.costs import BLOCK_ROWS, in_blocks

GEODESIC_WORK = 1000
BLOCK_PAIRS = 1 << 17  # Of a row and a place, held at once.
# In kilometres: covers the rounding of unit vectors, and of the geodesics that they stand in for.
SPHERE_MARGIN = 4 * ellipsoid.DISTANCE_ERROR
# In radians: more than is lost where an angle near 0 or pi comes from a cosine or a chord.
ANGLE_ERROR = 2e-7
STRETCH = ellipsoid.EQUATORIAL_RADIUS / ellipsoid.POLAR_RADIUS


def priced(terms: Floats, lengths: Floats) -> Floats:
    """Every cost on the globe comes from here, so that equal lengths tie exactly."""
    weights = terms[..., WEIGHT]
    return weights * np.where(weights > 0, lengths + terms[..., RADIUS], 0) + terms[..., SETUP]


def bracket(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The least and the most that geodesics can measure between vectors from `to_sphere`."""
    angles = ellipsoid.angles(first, second)
    margins = SPHERE_MARGIN + ANGLE_ERROR * angles * ellipsoid.POLAR_RADIUS
    least = np.maximum(ellipsoid.POLAR_RADIUS * angles - margins, 0)
    return least, ellipsoid.EQUATORIAL_RADIUS * angles + margins


class Geodesic(Sites):
    """Takes the place of the kernels' lengths in a kind of site."""

    row_work, is_slow = GEODESIC_WORK, True

    @functools.cached_property
    def vectors(self) -> Floats:
        points = self.arrays[0]
        return in_blocks(len(points), lambda rows: ellipsoid.to_sphere(points[rows]))

    def nearest(
        self, rows: Indices, places: Array, raw: bool = False, check: Check | None = None
    ) -> tuple[Floats, Indices]:
        lengths, owners = np.full(len(rows), math.inf), np.full(len(rows), -1, np.intp)
        if len(places):
            vectors = ellipsoid.to_sphere(places)
            step = min(max(BLOCK_PAIRS // len(places), 1), BLOCK_ROWS)
            for first in range(0, len(rows), step):
                part = slice(first, first + step)
                if first and check is not None:
                    check()
                lengths[part], owners[part] = self._closest(rows[part], places, vectors)
        if raw:
            return lengths, owners
        terms = self.arrays[1][rows]
        owners[terms[:, STANDING] < lengths] = -1
        return priced(terms, np.minimum(lengths, terms[:, STANDING])), owners

    def unhelped(self, rows: Indices, places: Array, costs: Floats, most: int) -> Indices:
        """By the sphere alone, as any choice will do."""
        terms, vectors, own = self.arrays[1][rows], ellipsoid.to_sphere(places), self.vectors[rows]
        is_helped, taken = np.zeros(len(rows), np.bool_), list[int]()
        for t in range(len(rows)):
            if not is_helped[t] and len(taken) < most:
                taken.append(t)
                is_helped |= priced(terms, bracket(own, vectors[t])[0]) < costs
        return np.array(taken, np.intp)

    def _closest(self, rows: Indices, places: Floats, vectors: Floats) -> tuple[Floats, Indices]:
        """On a tie, the first place."""
        cosines = self.vectors[rows] @ vectors.T
        widest = STRETCH * np.arccos(cosines.max(axis=1).clip(-1, 1)) + ANGLE_ERROR
        least = np.where(widest < math.pi - ANGLE_ERROR, np.cos(widest), -math.inf)
        which, rivals = np.nonzero(cosines >= least[:, None])
        lengths = ellipsoid.distances(places[rivals], self.arrays[0][rows[which]])
        starts = np.searchsorted(which, np.arange(len(rows)))
        shortest = np.minimum.reduceat(lengths, starts)
        rivals[lengths > shortest[which]] = len(places)
        return shortest, np.minimum.reduceat(rivals, starts)
