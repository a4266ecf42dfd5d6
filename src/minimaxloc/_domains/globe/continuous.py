"""Sites that may stand anywhere on the ellipsoid.

As in the plane, discs that share a place share one on the rim of one of them. So a walk round each
rim meets every largest set of rows that one site can serve.
"""

import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.arcs import GROWTH, Discs, arcs_on
from minimaxloc._domains.globe.centres import centres
from minimaxloc._domains.globe.lengths import GEODESIC_WORK, Geodesic, priced
from minimaxloc._domains.sites import (
    MOST_ENTRIES,
    WEIGHT,
    Columns,
    Unlisted,
    grid_middles,
)
from minimaxloc._kernels.cover import _clients, _family, _sweep
from minimaxloc._model import Array, Indices, ellipsoid
from minimaxloc._types import Family

BLOCK_PAIRS = 1 << 15  # Of a circle and a disc. Their geodesics take some hundredths of a second.
CENTRE_TOL = 1e-13  # That of the kernel which takes each step.
TIE = 16  # The costs of rows that hold a site differ by so many errors, as some pull weakly.


class AnyPlace(Geodesic, Unlisted):
    length_error = 2 * GROWTH

    def moved(self, rows: Indices, groups: Family, sites: Array) -> Array:
        return centres(self.arrays, rows, groups, sites, self._clock)

    def shared(self, rows: Indices, level: float) -> Array:
        """From a grid in space. What lies within sin(s) of a unit vector is within the angle s."""
        angles = _clients.reaches(self.arrays, rows, level) / ellipsoid.EQUATORIAL_RADIUS
        middles = grid_middles(self.vectors[rows], np.sin(angles.clip(0, math.pi / 2)))
        return ellipsoid.from_sphere(middles)

    def columns(self, rows: Indices, level: float) -> Columns | None:
        clock, count = self._clock, len(rows)
        reach = _clients.reaches(self.arrays, rows, level)
        discs = Discs(self.arrays[0][rows], self.vectors[rows], reach)
        kept, walked = families.Maximal(count, clock), np.flatnonzero(reach >= 0)
        circles, azimuths, found = [walked[:0]], [reach[:0]], 0
        self.is_too_wide, step = False, max(BLOCK_PAIRS // (count + 1), 1)
        for first in range(0, len(walked), step):
            clock.check()
            block = walked[first : first + step]
            arcs = arcs_on(block, discs, clock)
            sets, where, angles = _sweep.sets_on_circles(
                arcs.rows, arcs.starts, arcs.widths, count, MOST_ENTRIES, clock.check
            )
            if len(sets[1]) > MOST_ENTRIES or not kept.add(sets, found, MOST_ENTRIES):
                return None
            circles.append(block[where])
            azimuths.append(angles)
            found += len(where)
            self.is_too_wide |= arcs.is_rough
        sets, numbers = kept.merged()
        circle, azimuth = np.concatenate(circles)[numbers], np.concatenate(azimuths)[numbers]

        def place(ids: Indices) -> Array:
            """From where the walk found each set, so that no local optimum can be worse."""
            own = circle[ids]
            starts = ellipsoid.along(discs.places[own], azimuth[ids], discs.rims(own))
            return self.moved(rows, _family.selected(sets, ids, count), starts)

        return Columns(sets, place)

    def rounding(self, rows: Indices, site: Array) -> float:
        """A site can be rounded toward the heaviest place that holds it, so the next one pays."""
        self._clock.work += 100_000 + GEODESIC_WORK * len(rows)
        places, terms = self.arrays[0][rows], self.arrays[1][rows]
        lengths = ellipsoid.distances(site, places)
        costs = priced(terms, lengths)
        errors = terms[:, WEIGHT] * (self.length_error + CENTRE_TOL * lengths)
        holds = costs + TIE * errors >= (costs - TIE * errors).max() - 4 * math.ulp(costs.max())
        others = (places != places[np.where(holds, terms[:, WEIGHT], -1).argmax()]).any(axis=1)
        return float(errors.max(initial=0, where=holds & others))
