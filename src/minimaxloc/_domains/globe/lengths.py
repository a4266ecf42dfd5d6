"""Costs along geodesics. A sphere, where a distance is far cheaper, says which are needed."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._domains.sites import RADIUS, SETUP, STANDING, WEIGHT, Check, Sites
from minimaxloc._kernels.cover import _clients
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._model.costs import BLOCK_ROWS, in_blocks
from minimaxloc._model.ellipsoid import EQUATORIAL_RADIUS, POLAR_RADIUS

GEODESIC_WORK = 1000
BLOCK_PAIRS = 1 << 17  # Of a row and a place, held at once.
# With so many places they are sorted along an axis, and so many rows at a time meet a slab of them.
SORTED_PLACES, SLAB_ROWS = 512, 64
# In kilometres: covers the rounding of unit vectors, and of the geodesics that they stand in for.
SPHERE_MARGIN = 4 * ellipsoid.DISTANCE_ERROR
# In radians: more than is lost where an angle near 0 or pi comes from a cosine or a chord.
ANGLE_ERROR = 2e-7
STRETCH = EQUATORIAL_RADIUS / POLAR_RADIUS


def priced(terms: Floats, lengths: Floats) -> Floats:
    """Every cost on the globe comes from here, so that equal lengths tie exactly."""
    weights = terms[..., WEIGHT]
    return weights * np.where(weights > 0, lengths + terms[..., RADIUS], 0) + terms[..., SETUP]


def bracket(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The least and the most that geodesics can measure between vectors from `to_sphere`."""
    angles = ellipsoid.angles(first, second)
    margins = SPHERE_MARGIN + ANGLE_ERROR * angles * POLAR_RADIUS
    least = np.maximum(POLAR_RADIUS * angles - margins, 0)
    return least, EQUATORIAL_RADIUS * angles + margins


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
        lengths, owners = self._lengths(rows, places, None, check)
        return (lengths, owners) if raw else self._costs(rows, lengths, owners)

    def screened(
        self, rows: Indices, places: Array, ample: Floats, check: Check
    ) -> tuple[Floats, Indices]:
        return self._costs(rows, *self._lengths(rows, places, ample, check))

    def unhelped(self, rows: Indices, places: Array, costs: Floats, most: int) -> Indices:
        """By the sphere alone, as any choice will do."""
        terms, vectors, own = self.arrays[1][rows], ellipsoid.to_sphere(places), self.vectors[rows]
        is_helped, taken = np.zeros(len(rows), np.bool_), list[int]()
        for t in range(len(rows)):
            if not is_helped[t] and len(taken) < most:
                taken.append(t)
                is_helped |= priced(terms, bracket(own, vectors[t])[0]) < costs
        return np.array(taken, np.intp)

    def _costs(self, rows: Indices, lengths: Floats, owners: Indices) -> tuple[Floats, Indices]:
        terms = self.arrays[1].take(rows, axis=0)
        owners[terms[:, STANDING] < lengths] = -1
        return priced(terms, np.minimum(lengths, terms[:, STANDING])), owners

    def _lengths(
        self, rows: Indices, places: Floats, ample: Floats | None, check: Check | None
    ) -> tuple[Floats, Indices]:
        """To the nearest place, and on a tie the first."""
        lengths, owners = np.full(len(rows), math.inf), np.full(len(rows), -1, np.intp)
        vectors = ellipsoid.to_sphere(places)
        for block, (part, near) in enumerate(self._blocks(rows, vectors, check)):
            if block and check is not None:
                check()
            own = rows[part]
            cosines = vectors[near] @ self.vectors.take(own, axis=0).T
            widest = _widest(np.arccos(cosines.max(axis=0).clip(-1, 1)))
            least = np.where(widest < math.pi - ANGLE_ERROR, np.cos(widest), -math.inf)
            which, rivals = np.nonzero((cosines >= least).T)
            starts, rivals = np.flatnonzero(np.diff(which, prepend=-1)), near[rivals]

            found, is_needed = POLAR_RADIUS * widest[which], np.ones(len(which), np.bool_)
            if ample is not None:
                terms, most = self.arrays[1].take(own, axis=0), found[starts]
                is_alone = (np.diff(starts, append=len(which)) == 1) & (most < terms[:, STANDING])
                is_needed[starts] = ~(is_alone & (priced(terms, most) < ample[rivals[starts]]))
            found[is_needed] = ellipsoid.distances(
                places[rivals[is_needed]], self.arrays[0][own[which[is_needed]]]
            )
            lengths[part] = shortest = np.minimum.reduceat(found, starts)
            rivals[found > shortest[which]] = len(places)
            owners[part] = np.minimum.reduceat(rivals, starts)
        return lengths, owners

    def _blocks(
        self, rows: Indices, vectors: Floats, check: Check | None
    ) -> Iterator[tuple[Indices | slice, Indices]]:
        """Positions of some rows, and of all the places that may be nearest to one, ascending."""
        if len(vectors) >= SORTED_PLACES and len(rows) > SLAB_ROWS:
            chords = _clients.nearest((self.vectors, self.arrays[1]), rows, vectors, True, check)[0]
            axis, reach = np.ptp(vectors, axis=0).argmax(), _widest(chords)
            keys, ranked = self.vectors[rows, axis], vectors[:, axis].argsort()
            ascending = vectors[ranked, axis]
            for part in np.array_split(keys.argsort(), len(rows) // SLAB_ROWS):
                ends = (keys[part] - reach[part]).min(), (keys[part] + reach[part]).max()
                yield part, np.sort(ranked[slice(*ascending.searchsorted(ends))])
        elif len(vectors):
            step = min(max(BLOCK_PAIRS // len(vectors), 1), BLOCK_ROWS)
            for first in range(0, len(rows), step):
                yield slice(first, first + step), np.arange(len(vectors))


def _widest(nearest: Floats) -> Floats:
    """From the least angle or chord on the sphere, the most that the nearest place can have."""
    return STRETCH * (nearest + ANGLE_ERROR)
