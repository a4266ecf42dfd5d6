"""The outer loop: solve a working set, scan all points for those that cost more, and repeat."""

import numpy as np

from minimaxloc._kernels.base import _rows
from minimaxloc._methods.answer import Answer
from minimaxloc._methods.globe import proof
from minimaxloc._methods.globe.cells import sweep
from minimaxloc._methods.globe.descent import MAX_STEPS, descend
from minimaxloc._methods.globe.scanner import Scanner
from minimaxloc._methods.globe.starts import Restarts, central_site
from minimaxloc._model import Controls, Demand, Floats, Indices, Placement, ellipsoid
from minimaxloc._model.geo.solution import GeoSolution

# Rows in the first working set, and the most that join in a round. Each costs a geodesic a step.
SAMPLE_ROWS = 512
ADDED_ROWS = 128
# Without max_iter. One to four rounds are usual for each start.
MAX_ROUNDS = 200
# A proof that fails beyond this distance is put down to the width of the data. Its terms grow
# without limit on the way to CAP_REACH.
WIDE_REACH = 0.95 * proof.CAP_REACH
# For such data, the most searches of the whole globe.
MAX_GLOBAL_SEARCHES = 12
# With one free facility a search is a sweep over this many sampled rows. Where points cover the
# globe so densely that no sample will do, the sweeps end after a few seconds' effort.
SWEEP_ROWS = 4096
SWEEP_EFFORT = 200_000_000
# With several, a search is a fresh start. Each gets this many steps, and only the best gets more.
TRIAL_STEPS = 20


def search(demand: Demand, placement: Placement, controls: Controls) -> tuple[GeoSolution, float]:
    """A solution, and how far its deciding points are from its sites."""
    run = _Run(demand, placement, controls)
    sites: Floats | None = run.start
    for iteration in range(1, (controls.max_iter or MAX_ROUNDS) + 1):
        assert sites is not None
        sites = run.improve(sites)
        if sites is None and not run.best.proven and run.reach > WIDE_REACH:
            sites = run.search_globally()
        stopped = controls.end_round(iteration, run.best.value, run.best.lower_bound)
        if stopped or sites is None or run.best.proven:
            break
    return run.best.conclude(GeoSolution._at, stopped, iteration, "auto", controls.tol), run.reach


class _Run:
    """The working set, which only grows, and the best sites and bound so far."""

    best: Answer
    reach: float

    def __init__(self, demand: Demand, placement: Placement, controls: Controls) -> None:
        self._demand, self._controls = demand, controls
        self._free = placement.free(demand.k)
        self._rows = self._sample(SAMPLE_ROWS)
        self._scanner = Scanner(demand) if len(self._rows) < demand.m else None
        self._value, self._bound = np.inf, -np.inf
        self._restarts, self._searches, self._effort = Restarts(self._free), 0, 0
        self._steps = MAX_STEPS
        self.start = placement.fresh_sites(demand.k, 2)
        if not placement.warm:
            self.start[self._free] = central_site(demand.take(self._rows), self._free)
        self.start[self._free] = ellipsoid.wrapped(self.start[self._free])
        if placement.warm and self._scanner is not None:  # Price the start on all rows.
            self._steps = 0
            self.improve(self.start)
            self._steps = MAX_STEPS

    def improve(self, sites: Floats) -> Floats | None:
        """Descend on the working set. If that missed costlier rows, say where to go on from."""
        working = self._demand.take(self._rows)
        answer, reach = descend(working, sites, self._free, self._controls, self._steps)
        answer = answer.renumbered(self._rows[answer.support])
        value = answer.value
        if value <= self._value:
            value = self._add_violated(answer.locations, value)
        if value <= self._value:
            self._value, self.best, self.reach = value, answer._replace(value=value), reach
        self._raise_bound(answer.lower_bound)
        return answer.locations if len(self._rows) > working.m else None

    def search_globally(self) -> Floats | None:
        """Sites that may lead to a better answer than the local one."""
        if self._searches == MAX_GLOBAL_SEARCHES or self._effort > SWEEP_EFFORT:
            return None
        self._searches += 1
        return self._sweep() if self._free.sum() == 1 else self._restart()

    def _restart(self) -> Floats:
        if self._searches == MAX_GLOBAL_SEARCHES:
            self._steps = MAX_STEPS
            return self.best.locations
        self._steps = TRIAL_STEPS
        return self._restarts.next(self._demand.take(self._rows), self.best.locations)

    def _sweep(self) -> Floats | None:
        rows = np.union1d(self._rows, self._sample(SWEEP_ROWS))
        j, support = int(np.argmax(self._free)), np.searchsorted(rows, self.best.support)
        swept = sweep(self._demand.take(rows), j, self.best, support, self._controls)
        self._effort += swept.effort
        self._raise_bound(swept.lower_bound)
        if swept.better is not None:
            self._add_violated(swept.better, -np.inf)
        return swept.better

    def _sample(self, size: int) -> Indices:
        return _rows.sample_rows(min(size, self._demand.m), self._demand.m)

    def _add_violated(self, sites: Floats, level: float) -> float:
        """Add the costliest rows above `level`, and return the larger of it and their costs."""
        if self._scanner is not None:
            level, missed = self._scanner.scan(sites, level, ADDED_ROWS)
            self._rows = np.union1d(self._rows, missed)
        return level

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self.best = self.best._replace(lower_bound=min(self._bound, self._value))
