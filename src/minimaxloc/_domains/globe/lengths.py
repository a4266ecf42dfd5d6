"""Costs along geodesics. A sphere, where a distance is far cheaper, says which are needed."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._domains.sites import EXISTING, RADIUS, SETUP, WEIGHT, SiteDomain
from minimaxloc._domains.work import Poll
from minimaxloc._kernels.cover import _clients
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._model.costs import BLOCK_ROWS, in_blocks
from minimaxloc._model.ellipsoid import EQUATORIAL_RADIUS, POLAR_RADIUS

GEODESIC_WORK = 1000
BLOCK_PAIRS = 1 << 17  # The most pairs of a row and a place that are held at once.
# With so many places they are sorted along an axis, and so many rows at a time meet a slab of them.
SORTED_PLACES, SLAB_ROWS = 512, 64
# In kilometres: covers the rounding of unit vectors, and of the geodesics that they stand in for.
SPHERE_MARGIN = 4 * ellipsoid.DISTANCE_ERROR
# In radians: more than is lost where an angle near 0 or pi comes from a cosine or a chord.
ANGLE_ERROR = 2e-7
STRETCH = EQUATORIAL_RADIUS / POLAR_RADIUS


def cost_of(terms: Floats, lengths: Floats) -> Floats:
    """Every cost on the globe comes from here, so that equal lengths tie exactly."""
    weights = terms[..., WEIGHT]
    return weights * np.where(weights > 0, lengths + terms[..., RADIUS], 0) + terms[..., SETUP]


def bracket(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The least and the most that geodesics can measure between vectors from `to_sphere`."""
    angles = ellipsoid.angles(first, second)
    margins = SPHERE_MARGIN + ANGLE_ERROR * angles * POLAR_RADIUS
    least = np.maximum(POLAR_RADIUS * angles - margins, 0)
    return least, EQUATORIAL_RADIUS * angles + margins


class Geodesic(SiteDomain):
    """A mixin that gives a site domain geodesic distances."""

    row_work, has_slow_distances = GEODESIC_WORK, True

    @functools.cached_property
    def vectors(self) -> Floats:
        points = self.arrays[0]
        return in_blocks(len(points), lambda rows: ellipsoid.to_sphere(points[rows]))

    def nearest(
        self, rows: Indices, places: Array, poll: Poll | None = None, caps: Floats | None = None
    ) -> tuple[Floats, Indices]:
        lengths, assignment = self.distances(rows, places, poll, caps)
        terms = self.arrays[1].take(rows, axis=0)
        assignment[terms[:, EXISTING] < lengths] = -1
        return cost_of(terms, np.minimum(lengths, terms[:, EXISTING])), assignment

    def independent_rows(self, rows: Indices, places: Array, costs: Floats, most: int) -> Indices:
        """The sphere's distances are enough, since this only guides a heuristic."""
        terms, vectors, own = self.arrays[1][rows], ellipsoid.to_sphere(places), self.vectors[rows]
        is_served, taken = np.zeros(len(rows), np.bool_), list[int]()
        for t in range(len(rows)):
            if not is_served[t] and len(taken) < most:
                taken.append(t)
                is_served |= cost_of(terms, bracket(own, vectors[t])[0]) < costs
        return np.array(taken, np.intp)

    def distances(
        self, rows: Indices, places: Array, poll: Poll | None = None, caps: Floats | None = None
    ) -> tuple[Floats, Indices]:
        """Each row's distance to its nearest place, and that place; on a tie, the first."""
        lengths, assignment = np.full(len(rows), math.inf), np.full(len(rows), -1, np.intp)
        vectors = ellipsoid.to_sphere(places)
        for block, (part, slab) in enumerate(self._blocks(rows, vectors, poll)):
            if block and poll is not None:
                poll()
            own = rows[part]
            cosines = vectors[slab] @ self.vectors.take(own, axis=0).T
            angles = _search_angle(np.arccos(cosines.max(axis=0).clip(-1, 1)))
            least = np.where(angles < math.pi - ANGLE_ERROR, np.cos(angles), -math.inf)
            which, nearby = np.nonzero((cosines >= least).T)
            starts, nearby = np.flatnonzero(np.diff(which, prepend=-1)), slab[nearby]

            found, is_needed = POLAR_RADIUS * angles[which], np.ones(len(which), np.bool_)
            if caps is not None:
                terms, most = self.arrays[1].take(own, axis=0), found[starts]
                is_alone = (np.diff(starts, append=len(which)) == 1) & (most < terms[:, EXISTING])
                is_needed[starts] = ~(is_alone & (cost_of(terms, most) < caps[nearby[starts]]))
            found[is_needed] = ellipsoid.distances(
                places[nearby[is_needed]], self.arrays[0][own[which[is_needed]]]
            )
            lengths[part] = shortest = np.minimum.reduceat(found, starts)
            nearby[found > shortest[which]] = len(places)
            assignment[part] = np.minimum.reduceat(nearby, starts)
        return lengths, assignment

    def _blocks(
        self, rows: Indices, vectors: Floats, poll: Poll | None
    ) -> Iterator[tuple[Indices | slice, Indices]]:
        """Positions of some rows, and of all the places that may be nearest to one, ascending."""
        if len(vectors) >= SORTED_PLACES and len(rows) > SLAB_ROWS:
            chords = _clients.nearest((self.vectors, self.arrays[1]), rows, vectors, True, poll)[0]
            axis, reach = np.ptp(vectors, axis=0).argmax(), _search_angle(chords)
            keys, ranked = self.vectors[rows, axis], vectors[:, axis].argsort()
            ascending = vectors[ranked, axis]
            for part in np.array_split(keys.argsort(), len(rows) // SLAB_ROWS):
                ends = (keys[part] - reach[part]).min(), (keys[part] + reach[part]).max()
                yield part, np.sort(ranked[slice(*ascending.searchsorted(ends))])
        elif len(vectors):
            step = min(max(BLOCK_PAIRS // len(vectors), 1), BLOCK_ROWS)
            for first in range(0, len(rows), step):
                yield slice(first, first + step), np.arange(len(vectors))


def _search_angle(nearest: Floats) -> Floats:
    """The largest angle to the nearest place, given the least angle or chord on the sphere."""
    return STRETCH * (nearest + ANGLE_ERROR)
