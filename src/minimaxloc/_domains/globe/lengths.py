"""Costs along geodesics. A sphere, where a distance is far cheaper, says which are needed."""

import functools
import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.finders import Finder, Found, finder, joined
from minimaxloc._domains.rows import EXISTING, WEIGHT, Arrays, cost_of, plain_terms
from minimaxloc._domains.sites import SiteDomain
from minimaxloc._domains.work import Poll
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._model.costs import BLOCK_ROWS, in_blocks
from minimaxloc._model.ellipsoid import EQUATORIAL_RADIUS, POLAR_RADIUS
from minimaxloc._types import Family

GEODESIC_WORK = 1000
PAIR_WORK = 30  # The work of one distance on the sphere.
BLOCK_PAIRS = 1 << 17  # The most pairs of a row and a place that are held at once.
# In kilometres: covers the rounding of unit vectors, and of the geodesics that they stand in for.
SPHERE_MARGIN = 4 * ellipsoid.DISTANCE_ERROR
# In radians: more than is lost where an angle near 0 or pi comes from a cosine or a chord.
ANGLE_ERROR = 2e-7
STRETCH = EQUATORIAL_RADIUS / POLAR_RADIUS
CHART_RADIUS = POLAR_RADIUS * (1 - 1e-6)  # The chords of this sphere are shorter than geodesics.


def bracket(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The least and the most that geodesics can measure between vectors from `to_sphere`."""
    angles = ellipsoid.angles(first, second)
    margins = SPHERE_MARGIN + ANGLE_ERROR * angles * POLAR_RADIUS
    least = np.maximum(POLAR_RADIUS * angles - margins, 0)
    return least, EQUATORIAL_RADIUS * angles + margins


class Geodesic(SiteDomain):
    """A mixin that gives a site domain geodesic distances."""

    has_slow_distances = True

    @functools.cached_property
    def vectors(self) -> Floats:
        points = self.arrays.points
        return in_blocks(len(points), lambda rows: ellipsoid.to_sphere(points[rows]))

    def _chart_arrays(self) -> Arrays:
        return self.arrays._replace(points=CHART_RADIUS * self.vectors)

    def shared_cost(self, picks: Indices, lengths: Floats) -> float:
        """The argument holds for the chart's arcs too. A length to an existing site is no chord,
        but this stretches it by less than the argument's factor of two."""
        sine = min((float(lengths.min()) - 3 * SPHERE_MARGIN) / (2 * CHART_RADIUS), 1)
        return self.chart.shared_with(picks, 2 * CHART_RADIUS * math.asin(sine), self.detour(picks))

    def distances(self, rows: Indices, places: Array, caps: Floats | None = None) -> Found:
        """On a tie, the first place."""
        if len(places) == 0 or len(rows) == 0:
            return np.full(len(rows), math.inf), np.full(len(rows), -1, np.intp)
        arrays = Arrays(self.vectors, plain_terms(len(self.vectors)))
        sphere = finder(arrays, ellipsoid.to_sphere(places), len(rows), self.work)

        def scan(part: slice, poll: Poll) -> Found:
            own, step, found = rows[part], BLOCK_ROWS, list[Found]()
            while len(own):  # Each pass takes rows, or tries fewer.
                poll()
                if (block := self._nearest(own[:step], places, sphere, caps, poll)) is None:
                    step = max(step // 4, 1)
                else:
                    own = own[step:]
                    found.append(block)
            return joined(found)

        work = 5000 + len(rows) * (GEODESIC_WORK + 2 * sphere.row_work)
        return joined(self.work.share(scan, len(rows), work))

    def serving(self, rows: Indices, places: Array, level: float, most: int) -> Family | None:
        vectors, chart = ellipsoid.to_sphere(places), self.chart
        loose = level + 1e-9 * abs(level) + SPHERE_MARGIN * self.arrays.terms_of(rows)[:, WEIGHT]
        search = finder(chart.arrays, CHART_RADIUS * vectors, len(rows), self.work)
        if (near := search.serving(rows, loose, most)) is None:
            return None
        which, serves = families.owners(near), list[Array]()
        for first in range(0, len(which) + 1, BLOCK_PAIRS):
            own, j = rows[which[first : first + BLOCK_PAIRS]], near[1][first : first + BLOCK_PAIRS]
            terms = self.arrays.terms[own]
            longest = bracket(self.vectors.take(own, axis=0), vectors.take(j, axis=0))[1]
            serves.append(cost_of(terms, longest) <= level)
            doubts = np.flatnonzero(~serves[-1])
            self.work.charge(2 * PAIR_WORK * len(own) + GEODESIC_WORK * len(doubts))
            lengths = ellipsoid.distances(places[j[doubts]], self.arrays.points[own[doubts]])
            serves[-1][doubts] = cost_of(terms[doubts], lengths) <= level
        is_kept = np.concatenate(serves)
        return families.of_pairs(which[is_kept], near[1][is_kept], len(rows))

    def pair_costs(self, rows: Indices, places: Array, sets: Family) -> Floats:
        owners, costs = rows[families.owners(sets)], np.empty(len(sets[1]))
        for first in range(0, len(costs), BLOCK_PAIRS):
            own = owners[part := slice(first, first + BLOCK_PAIRS)]
            self.work.charge(GEODESIC_WORK * len(own))
            lengths = ellipsoid.distances(places[sets[1][part]], self.arrays.points[own])
            costs[part] = cost_of(self.arrays.terms[own], lengths)
        return costs

    def _nearest(
        self, rows: Indices, places: Array, sphere: Finder, caps: Floats | None, poll: Poll
    ) -> Found | None:
        """None if too many places may be the nearest to these rows."""
        chords = sphere.nearest_part(rows, poll)[0]
        angles = STRETCH * (2 * np.arcsin(np.minimum(chords / 2, 1)) + ANGLE_ERROR)
        limits = np.where(angles < math.pi - 1e-3, 2 * np.sin(angles / 2), math.inf)
        near = sphere.serving_part(rows, limits, max(BLOCK_PAIRS, len(places)), poll)
        if near is None:
            return None
        starts, nearby, sizes = near[0][:-1], near[1].astype(np.intp), families.sizes(near)
        which = np.arange(len(rows)).repeat(sizes)
        found, is_needed = POLAR_RADIUS * angles[which], np.ones(len(which), np.bool_)
        if caps is not None:
            terms, most = self.arrays.terms_of(rows), found[starts]
            is_alone = (sizes == 1) & (most < terms[:, EXISTING])
            is_needed[starts] = ~(is_alone & (cost_of(terms, most) < caps[nearby[starts]]))
        found[is_needed] = ellipsoid.distances(
            places[nearby[is_needed]], self.arrays.points[rows[which[is_needed]]]
        )
        shortest = np.minimum.reduceat(found, starts)
        nearby[found > shortest[which]] = len(places)
        return shortest, np.minimum.reduceat(nearby, starts)
