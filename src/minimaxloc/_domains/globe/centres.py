"""Move many sites at once, each to the 1-center of its own rows.

The steps are those of `_methods/globe/descent.py`, without its proof: flatten the globe around each
site, solve that plane, and move. The plane overstates distances, so no step raises a value.
"""

import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.globe.lengths import GEODESIC_WORK
from minimaxloc._domains.rows import RADIUS, Arrays, cost_of
from minimaxloc._domains.work import WorkMeter
from minimaxloc._kernels.cover import _centres
from minimaxloc._methods.globe.descent import MAX_IDLE_STEPS, MAX_STEPS
from minimaxloc._model import Array, Floats, Indices, ellipsoid
from minimaxloc._model.ellipsoid import DISTANCE_ERROR
from minimaxloc._types import Family

STEP_WORK = 150_000  # The Python around one step.


def centres(arrays: Arrays, rows: Indices, groups: Family, sites: Array, work: WorkMeter) -> Array:
    """The 1-center of each group, by descent from its site, which stays unless it improves."""
    count = len(sites)
    rows, assignment = rows[groups[1]], families.owners(groups)
    best, values, idle_steps = sites.copy(), np.full(count, math.inf), np.zeros(count, np.intp)
    for _ in range(MAX_STEPS):
        if len(rows) == 0:
            break
        work.poll()
        work.spent += STEP_WORK + GEODESIC_WORK * len(rows) + 4000 * count
        places, terms = arrays[0][rows], arrays[1][rows]
        lengths, headings = ellipsoid.polar(sites[assignment], places)
        latest = _largest(cost_of(terms, lengths), assignment, count)
        is_better = (-math.inf < latest) & (latest < values)
        best[is_better], values[is_better] = sites[is_better], latest[is_better]
        idle_steps = np.where(is_better, 0, idle_steps + 1)

        # Leave each row room for the rounding of the next site, so that a heavy one keeps it near.
        terms[:, RADIUS] += np.minimum(lengths, DISTANCE_ERROR)
        plane, all_rows = lengths[:, None] * headings, np.arange(len(rows))
        steps, allowances = _centres.centres(
            Arrays(plane, terms),
            all_rows,
            _centres.grouped(assignment, count),
            0 * sites,
            work.poll,
        )
        misses = np.hypot(*(plane - steps[assignment]).T)
        before, after = (_largest(cost_of(terms, d), assignment, count) for d in (lengths, misses))
        continues = ((before > after + allowances) & (idle_steps < MAX_IDLE_STEPS))[assignment]

        # A step that ends on a place does so exactly, whatever that weighs.
        sites = ellipsoid.moved(sites, steps)
        landings = np.flatnonzero(misses <= DISTANCE_ERROR)
        landings = landings[misses[landings].argsort(kind="stable")]
        landed, firsts = np.unique(assignment[landings], return_index=True)
        sites[landed] = places[landings[firsts]]
        rows, assignment = rows[continues], assignment[continues]
    return best


def _largest(costs: Floats, assignment: Indices, count: int) -> Floats:
    """The largest cost at each site. The costs must be sorted by site."""
    starts = np.flatnonzero(np.diff(assignment, prepend=-1))
    largest = np.full(count, -math.inf)
    largest[assignment[starts]] = np.maximum.reduceat(costs, starts)
    return largest
