"""The arcs that discs cut from each other's circles on the ellipsoid. None is ever too short.

Let X go round the circle of radius r about P, and let a disc of radius s lie about Q. Below, a and
b are the equatorial and polar radii, and every geodesic of less than pi b is the one shortest path.

1. The curvature is at most 1 / b^2. So d(X, Q) is at least what it would be on a sphere of radius
   b, with the same r, d(P, Q) and angle at P (the CAT(1 / b^2) inequality). That sphere's arc,
   which has a formula, therefore holds the true one.
2. Where d(X, Q) has a local minimum, X lies on a geodesic from P to Q that no nearby path beats,
   or on the shortest one, extended. The curvature is at least b^2 / a^4, so such a geodesic is no
   longer than pi a^2 / b (Bonnet). Any but the shortest has at least 2 pi b - d(P, Q). So unless P
   and Q are nearly antipodes, there is one minimum, and the disc holds a single arc round the
   azimuth of Q. Two places on the circle that are measured to be outside the disc then bound it.
   They are sought within nanometres of the rim.

Step 2 takes several geodesics, and matters only where it could change the order of two ends. The
sphere of the least curvature shows how far each end can move.
"""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._domains.globe.lengths import GEODESIC_WORK, bracket
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import Flags, Floats, Indices, ellipsoid
from minimaxloc._model.ellipsoid import DISTANCE_ERROR, EQUATORIAL_RADIUS, POLAR_RADIUS
from minimaxloc._types import Family

HALF_WAY = math.pi * POLAR_RADIUS - 1e-6  # Just under pi b, in kilometres: 19,970.
FLATTEST_RADIUS = EQUATORIAL_RADIUS**2 / POLAR_RADIUS
ANTIPODAL = 2 * HALF_WAY - math.pi * FLATTEST_RADIUS  # 19,836 km.
# Discs grow by this, and an end may be one DISTANCE_ERROR inside their rims. That leaves one each
# for the place of X, its distance to Q and the azimuth of Q.
GROWTH = 4 * DISTANCE_ERROR
MAX_STEPS = 16  # To refine one end. Each gains two digits or more, except toward the antipodes.
TURN = 2 * math.pi
NEAR = 1e-9  # In radians: ends this close count as being in doubt, whatever the rounding.


class Discs(NamedTuple):
    places: Floats
    vectors: Floats
    radii: Floats  # Negative for no disc. From HALF_WAY on, one stands for the whole globe.

    def rims(self, circles: Indices) -> Floats:
        """The radii to walk at. The whole globe has no rim, and any place does for it."""
        return np.where(self.radii[circles] < HALF_WAY, self.radii[circles], 0)


class Arcs(NamedTuple):
    rows: Family  # For each circle, the discs that hold some of it.
    starts: Floats  # The azimuth at which each arc starts.
    widths: Floats  # Its clockwise angle. A whole turn is the whole circle.
    is_inexact: bool  # Whether some discs are so wide that their arcs may be much too long.


class _Pairs(NamedTuple):
    """Pairs of a circle, of radius r about P, and a disc, of radius s about Q."""

    centres: Floats
    own: Floats  # r
    others: Floats
    reach: Floats  # s, grown.
    apart: Floats
    azimuths: Floats

    def take(self, which: Indices | Flags) -> "_Pairs":
        return _Pairs(*(array[which] for array in self))


def arcs_on(circles: Indices, discs: Discs, work: WorkMeter) -> Arcs:
    """The arcs that all discs cut from the rims of those with the indices `circles`."""
    own, reach = discs.rims(circles)[:, None], discs.radii + GROWTH
    least, most = bracket(discs.vectors[circles, None], discs.vectors)
    is_whole = (most + own <= reach) | (reach >= HALF_WAY)
    may_meet = (discs.radii >= 0) & (least - own <= reach) & (own - most <= reach)
    circle, row = np.nonzero(is_whole | may_meet)
    starts, widths = np.zeros(len(row)), np.full(len(row), TURN)
    work.spent += 50_000 + 30 * least.size

    cut = np.flatnonzero(~is_whole[circle, row])
    centres, others = discs.places[circles[circle[cut]]], discs.places[row[cut]]
    bearings = ellipsoid.bearings(centres, others)
    work.spent += 2 * GEODESIC_WORK * len(cut)
    pairs = _Pairs(centres, own[circle[cut], 0], others, reach[row[cut]], *bearings)
    misses = np.abs(pairs.apart - pairs.own) > pairs.reach
    is_wide = pairs.own + pairs.reach >= HALF_WAY
    is_open = ~misses & (pairs.apart + pairs.own > pairs.reach)
    # The comparison with a sphere has nothing to say of places that are nearly antipodes.
    crosses = is_open & (pairs.apart < HALF_WAY)
    starts[cut[crosses]], widths[cut[crosses]] = _arc_extents(
        pairs.take(crosses), circle[cut[crosses]], work
    )

    kept = np.delete(np.arange(len(row)), cut[misses])
    rows = np.searchsorted(circle[kept], np.arange(len(circles) + 1)), row[kept].astype(np.intc)
    is_short = (reach >= HALF_WAY) & (reach < np.minimum(most + own, math.pi * EQUATORIAL_RADIUS))
    return Arcs(rows, starts[kept], widths[kept], bool((is_open & is_wide).any() or is_short.any()))


def _arc_extents(pairs: _Pairs, circle: Indices, work: WorkMeter) -> tuple[Floats, Floats]:
    """The start and the width of each arc."""
    count = len(circle)
    is_single = (pairs.apart < ANTIPODAL) | (pairs.own + pairs.reach < HALF_WAY)
    outer, inner = (_on_sphere(pairs, radius) for radius in (POLAR_RADIUS, FLATTEST_RADIUS))
    halves, error = np.tile(outer, 2), np.tile(np.abs(outer - inner), 2)
    sides, pair = np.repeat([-1.0, 1.0], count), np.tile(np.arange(count), 2)
    middles = pairs.azimuths[pair] + sides * (halves - error / 2)
    ends = np.flatnonzero(_overlapping(circle[pair], middles, error / 2 + NEAR) & is_single[pair])
    halves[ends] = _tightened(pairs.take(pair[ends]), sides[ends], halves[ends], work)
    before, after = halves[:count], halves[count:]
    is_bounded = np.maximum(before, after) < math.pi  # One end alone says nothing.
    return (pairs.azimuths - before) % TURN, np.where(is_bounded, before + after, TURN)


def _on_sphere(pairs: _Pairs, radius: float) -> Floats:
    """Half the width of each arc, by the law of haversines."""
    excess = _excess(pairs, pairs.reach, radius)
    shares = excess / (np.sin(pairs.own / radius) * np.sin(pairs.apart / radius))
    return _angle(shares * (1 + 16 * np.finfo(np.float64).eps))


def _excess(pairs: _Pairs, lengths: Floats, radius: float) -> Floats:
    """The haversine of the lengths, less that of the least length from the circle to Q."""
    least = pairs.own - pairs.apart
    excess: Floats = np.sin((lengths - least) / (2 * radius))
    return excess * np.sin((lengths + least) / (2 * radius))


def _angle(haversines: Floats) -> Floats:
    return np.where(haversines < 1, 2 * np.arcsin(np.sqrt(haversines.clip(0, 1))), math.pi)


def _overlapping(circle: Indices, middles: Floats, spreads: Floats) -> Flags:
    """Which ranges of angles overlap another on their circle."""
    lows = (middles - spreads) % TURN + 4 * TURN * circle
    lows = np.concatenate([lows, lows + TURN])  # A second lap shows those that pass north.
    order = lows.argsort()
    highs = np.maximum.accumulate((lows + np.tile(2 * spreads, 2))[order])
    touching = np.flatnonzero(lows[order[1:]] <= highs[:-1])
    flags = np.zeros(len(lows), np.bool_)
    flags[order[touching]] = flags[order[touching + 1]] = True
    return flags[: len(circle)] | flags[len(circle) :]


def _tightened(pairs: _Pairs, sides: Floats, halves: Floats, work: WorkMeter) -> Floats:
    """The least angles from Q's azimuth, up to `halves`, that were measured to be outside.

    On a sphere the haversine of the angle is in proportion to `_excess`, and here it nearly is.
    """
    best, ends = halves.copy(), np.arange(len(halves))
    for _ in range(MAX_STEPS):
        if len(ends) == 0:
            break
        work.poll()
        work.spent += 50_000 + 2 * GEODESIC_WORK * len(ends)
        places = ellipsoid.along(pairs.centres, pairs.azimuths + sides * halves, pairs.own)
        lengths, wanted = ellipsoid.distances(places, pairs.others), pairs.reach
        is_outside = lengths >= wanted - DISTANCE_ERROR
        best[ends] = np.where(is_outside, np.minimum(best[ends], halves), best[ends])
        excess = _excess(pairs, lengths, POLAR_RADIUS)
        goes_on = (np.abs(lengths - wanted) > DISTANCE_ERROR) & (excess > 0)
        pairs, ends, sides = pairs.take(goes_on), ends[goes_on], sides[goes_on]
        shares = _excess(pairs, pairs.reach, POLAR_RADIUS) / excess[goes_on]
        halves = _angle(np.sin(halves[goes_on] / 2) ** 2 * shares)
    return best
