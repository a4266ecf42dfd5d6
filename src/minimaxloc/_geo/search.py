"""The outer loop: solve a working set, scan all points for those that cost more, and repeat."""

import numpy as np

from minimaxloc import _rows
from minimaxloc._controls import Controls
from minimaxloc._demand import Demand, Placement
from minimaxloc._geo import proof
from minimaxloc._geo.costs import Scanner
from minimaxloc._geo.descent import descend
from minimaxloc._geo.starts import Restarts, central_site
from minimaxloc._solution import Solution

# Rows in the first working set, and the most that join in a round. Each costs a geodesic a step.
SAMPLE_ROWS = 512
INTAKE = 128
# Without max_iter. One to four rounds are usual for each start.
MAX_ROUNDS = 200
MAX_RESTARTS = 12
# A proof that fails beyond this distance is put down to the width of the data. Its terms grow
# without limit on the way to CAP_REACH.
WIDE_REACH = 0.95 * proof.CAP_REACH


def search(demand: Demand, placement: Placement, controls: Controls) -> tuple[Solution, float]:
    """A solution whose locations are places, and how far its deciding points are from them."""
    free = np.ones(demand.k, np.bool_) if placement.fixed is None else ~placement.fixed
    rows = _rows.sample_rows(min(SAMPLE_ROWS, demand.m), demand.m)
    working = demand.take(rows)
    scanner = Scanner(demand) if len(rows) < demand.m else None
    sites = np.zeros((demand.k, 2)) if placement.sites is None else placement.sites.copy()
    if not placement.warm:
        sites[free] = central_site(working, free)
    restarts, restarts_left = None, MAX_RESTARTS
    best, bound, reach = None, -np.inf, 0.0

    for iteration in range(1, (controls.max_iter or MAX_ROUNDS) + 1):
        answer, own_reach = descend(working, sites, free, controls)
        answer = answer.renumbered(rows[answer.support])
        bound = max(bound, answer.lower_bound)
        value, missed = answer.value, rows[:0]
        if scanner is not None and (best is None or value <= best.value):
            value, missed = scanner.scan(answer.locations, value, INTAKE)
        if best is None or value <= best.value:
            best, reach = answer._replace(value=value), own_reach
        best = best._replace(lower_bound=min(bound, best.value))
        stopped = controls.end_round(iteration, best.value, best.lower_bound)
        if stopped or best.proven:
            break
        if len(missed):
            rows = np.union1d(rows, missed)
            working, sites = demand.take(rows), answer.locations
        elif reach > WIDE_REACH and restarts_left:
            restarts = restarts or Restarts(free)
            sites = restarts.next(working, best.locations)
            restarts_left -= 1
        else:
            break
    assert best is not None
    return best.conclude(stopped, iteration, "auto", controls.tol), reach
