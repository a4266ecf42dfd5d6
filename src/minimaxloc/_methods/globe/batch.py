"""Solve a batch on the globe in runs of problems, which threads share."""

import numpy as np

from minimaxloc._inputs.batch.forms import Batch
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods.globe.batch_descent import Found, descend_all
from minimaxloc._methods.globe.batch_rows import Rows
from minimaxloc._methods.globe.search import search
from minimaxloc._model import ANYWHERE, Controls, Demand, Indices, InputError, ellipsoid
from minimaxloc._model.geo.solutions import GeoSolutions
from minimaxloc._sources.threads import Check, run_tasks, thread_count

# A run has about this many rows: enough that NumPy's calls cost little, and few for the cache.
RUN_ROWS = 1 << 15
# Rough nanoseconds per row, to judge whether threads pay.
_ROW_WORK = 200


def solve_batch(batch: Batch, controls: Controls, search_rest: bool) -> GeoSolutions:
    """For checked, flat rows. With `search_rest`, what stays unproven is searched one by one."""
    assert batch.offsets is not None
    ellipsoid.geod()  # Import pyproj before any thread needs it.
    found = Found.nothing(len(batch.sizes))
    try:
        _descend(batch.demand, batch.offsets, found, controls)
        if search_rest:
            _search_rest(batch.demand, batch.offsets, found, controls)
    except Rejected as refusal:
        raise batch.explain(*refusal.args) from None
    lat, lon = found.sites[:, 0].copy(), found.sites[:, 1].copy()
    return GeoSolutions(lat, lon, *found[1:4], batch.labels, found[4:], controls.tol)


def _descend(demand: Demand, cuts: Indices, found: Found, controls: Controls) -> None:
    """The runs do not depend on the threads, so neither do the answers."""
    edges = np.union1d(np.searchsorted(cuts, np.arange(0, demand.m, RUN_ROWS)), [len(cuts) - 1])

    def solve_run(run: int, check: Check | None) -> None:
        first, stop = edges[run : run + 2]
        part = demand.part(slice(cuts[first], cuts[stop]))
        rows = Rows.of(part, cuts[first : stop + 1])
        descend_all(rows, np.arange(first, stop), found, controls.tol, check)

    run_tasks(solve_run, len(edges) - 1, thread_count(controls.threads, demand.m * _ROW_WORK))


def _search_rest(demand: Demand, cuts: Indices, found: Found, controls: Controls) -> None:
    for p in np.flatnonzero(~found.success).tolist():
        try:
            solution, _ = search(demand.part(slice(cuts[p], cuts[p + 1])), ANYWHERE, controls)
        except (InputError, Rejected):  # The values are checked, so the costs overflow.
            raise Rejected(p) from None
        found.sites[p], found.success[p] = solution._sites[0], solution.success
        found.values[p], found.lower_bounds[p] = solution.value, solution.lower_bound
        found.sizes[p] = size = len(solution.support)
        found.support[p, :size], found.multipliers[p, :size] = (
            solution.support,
            solution.multipliers,
        )
        found.directions[p, :size] = solution.directions[:, 0]
