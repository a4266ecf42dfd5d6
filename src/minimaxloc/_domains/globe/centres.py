"""Move many sites at once, each to the 1-center of its own rows.

The steps are those of `_methods/globe/descent.py`, without its proof: flatten the globe around each
site, solve that plane, and move. The plane overstates distances, so no step raises a value.
"""

import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.lengths import GEODESIC_WORK, priced
from minimaxloc._domains.sites import RADIUS, Arrays
from minimaxloc._domains.work import Clock
from minimaxloc._kernels.cover import _centres
from minimaxloc._methods.globe.descent import MAX_IDLE_STEPS, MAX_STEPS
from minimaxloc._model import Floats, Indices, ellipsoid
from minimaxloc._model.ellipsoid import DISTANCE_ERROR
from minimaxloc._types import Family

STEP_WORK = 150_000  # The Python around one step.


def centres(arrays: Arrays, rows: Indices, groups: Family, sites: Floats, clock: Clock) -> Floats:
    """A site stays unless another place is better."""
    count = len(sites)
    rows, owners = rows[groups[1]], np.arange(count).repeat(families.sizes(groups))
    best, values, idle = sites.copy(), np.full(count, math.inf), np.zeros(count, np.intp)
    for _ in range(MAX_STEPS):
        if len(rows) == 0:
            break
        clock.check()
        clock.work += STEP_WORK + GEODESIC_WORK * len(rows) + 4000 * count
        places, terms = arrays[0][rows], arrays[1][rows]
        lengths, headings = ellipsoid.polar(sites[owners], places)
        latest = _largest(priced(terms, lengths), owners, count)
        is_better = (-math.inf < latest) & (latest < values)
        best[is_better], values[is_better] = sites[is_better], latest[is_better]
        idle = np.where(is_better, 0, idle + 1)

        # Leave each row room for the rounding of the next site, so that a heavy one keeps it near.
        terms[:, RADIUS] += np.minimum(lengths, DISTANCE_ERROR)
        plane, everyone = lengths[:, None] * headings, np.arange(len(rows))
        steps, allowances = _centres.centres(
            (plane, terms), everyone, _centres.grouped(owners, count), 0 * sites, clock.check
        )
        misses = np.hypot(*(plane - steps[owners]).T)
        before, after = (_largest(priced(terms, d), owners, count) for d in (lengths, misses))
        goes_on = ((before > after + allowances) & (idle < MAX_IDLE_STEPS))[owners]

        # A step that ends on a place does so exactly, whatever that weighs.
        sites = ellipsoid.moved(sites, steps)
        landings = np.flatnonzero(misses <= DISTANCE_ERROR)
        landings = landings[misses[landings].argsort(kind="stable")]
        landed, firsts = np.unique(owners[landings], return_index=True)
        sites[landed] = places[landings[firsts]]
        rows, owners = rows[goes_on], owners[goes_on]
    return best


def _largest(costs: Floats, owners: Indices, count: int) -> Floats:
    """Of each owner's costs. They are in the order of their owners."""
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    largest = np.full(count, -math.inf)
    largest[owners[starts]] = np.maximum.reduceat(costs, starts)
    return largest
