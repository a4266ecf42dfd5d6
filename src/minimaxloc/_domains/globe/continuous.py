"""Sites that may stand anywhere on the ellipsoid.

As in the plane, discs that share a point share one on the rim of one of them. So a walk round each
rim meets every largest set of rows that one site can serve.
"""

import functools
import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.arcs import GROWTH, Discs, arcs_on
from minimaxloc._domains.globe.centres import centres
from minimaxloc._domains.globe.lengths import GEODESIC_WORK, Geodesic
from minimaxloc._domains.rows import WEIGHT, cost_of
from minimaxloc._domains.sites import MAX_ENTRIES, Columns, Continuous, Euclidean, grid_centres
from minimaxloc._kernels.cover import _clients, _family, _sweep
from minimaxloc._model import Array, Indices, ellipsoid
from minimaxloc._types import Family

BLOCK_PAIRS = 1 << 15  # Circle-disc pairs per block, whose geodesics take hundredths of a second.
CENTRE_TOL = 1e-13  # The relative tolerance of the kernel that computes each step.
ACTIVE_MARGIN = 16  # Active rows' costs differ by up to this many errors, as some pull weakly.


class ContinuousGlobe(Geodesic, Continuous):
    length_error = 2 * GROWTH

    @functools.cached_property
    def chart(self) -> Euclidean:
        return Euclidean(self._chart_arrays(), self.work)

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        return centres(self.arrays, rows, groups, sites, self.work)

    def grid_sites(self, rows: Indices, level: float) -> Array:
        """Use a 3-D grid: what lies within sin(s) of a unit vector is within the angle s."""
        angles = _clients.reaches(self.arrays, rows, level) / ellipsoid.EQUATORIAL_RADIUS
        middles = grid_centres(self.vectors[rows], np.sin(angles.clip(0, math.pi / 2)))
        return ellipsoid.from_sphere(middles)

    def columns(self, rows: Indices, level: float) -> Columns | None:
        work, count = self.work, len(rows)
        reach = _clients.reaches(self.arrays, rows, level)
        discs = Discs(self.arrays[0][rows], self.vectors[rows], reach)
        kept, walked = families.MaximalSets(count, work), np.flatnonzero(reach >= 0)
        circles, azimuths, found = [walked[:0]], [reach[:0]], 0
        self.is_too_wide, step = False, max(BLOCK_PAIRS // (count + 1), 1)
        for first in range(0, len(walked), step):
            work.poll()
            block = walked[first : first + step]
            arcs = arcs_on(block, discs, work)
            sets, where, angles = _sweep.sets_on_circles(
                arcs.rows, arcs.starts, arcs.widths, count, MAX_ENTRIES, work.poll
            )
            if len(sets[1]) > MAX_ENTRIES or not kept.add(sets, found, MAX_ENTRIES):
                return None
            circles.append(block[where])
            azimuths.append(angles)
            found += len(where)
            self.is_too_wide |= arcs.is_inexact
        sets, numbers = kept.merged()
        circle, azimuth = np.concatenate(circles)[numbers], np.concatenate(azimuths)[numbers]

        def locate(ids: Indices) -> Array:
            """Descend from where the sweep found each set, so no local optimum can be worse."""
            own = circle[ids]
            starts = ellipsoid.along(discs.places[own], azimuth[ids], discs.rims(own))
            return self.recentre(rows, _family.selected(sets, ids, count), starts)

        return Columns(sets, locate)

    def rounding(self, rows: Indices, site: Array) -> float:
        """A site can be rounded toward its heaviest active point, so only the others count."""
        self.work.spent += 100_000 + GEODESIC_WORK * len(rows)
        places, terms = self.arrays[0][rows], self.arrays[1][rows]
        lengths = ellipsoid.distances(site, places)
        costs = cost_of(terms, lengths)
        errors = terms[:, WEIGHT] * (self.length_error + CENTRE_TOL * lengths)
        margins = ACTIVE_MARGIN * errors
        is_active = costs + margins >= (costs - margins).max() - 4 * math.ulp(costs.max())
        others = (places != places[np.where(is_active, terms[:, WEIGHT], -1).argmax()]).any(axis=1)
        return float(errors.max(initial=0, where=is_active & others))
