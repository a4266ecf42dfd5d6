"""Solve a batch in compiled runs of problems, which threads share."""

import numpy as np

from minimaxloc._inputs.batch.forms import Batch
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.working import _batch
from minimaxloc._model import Controls, Indices
from minimaxloc._model.solutions import Solutions
from minimaxloc._sources.threads import Check, run_tasks, thread_count

# Threads take runs of problems in turn. Several runs each even out problems of unequal cost.
_RUNS_PER_THREAD = 16
# Rough nanoseconds per problem and per coordinate scanned, to judge whether threads pay.
_ONE_SITE_WORK, _SEVERAL_SITES_WORK, _COORDINATE_WORK = 500, 50_000, 2


def _proof_starts(batch: Batch) -> Indices:
    """Where the room for each problem's proof begins, and where the last ends."""
    b, most = len(batch.sizes), _batch.proof_room(batch.demand.n, batch.demand.k)
    if batch.offsets is None:
        each = min(most, batch.demand.points.shape[1])
        return np.arange(0, (b + 1) * each, each, dtype=np.intp)
    starts = np.zeros(b + 1, np.intp)
    np.minimum(batch.sizes, most).cumsum(out=starts[1:])
    return starts


def solve_batch(batch: Batch, controls: Controls) -> Solutions:
    try:
        return run_batch(batch, controls)
    except Rejected as refusal:
        raise batch.explain(*refusal.args) from None


def run_batch(batch: Batch, controls: Controls) -> Solutions:
    """A `Rejected` holds the number of the problem that a kernel refused."""
    b, n, k = len(batch.sizes), batch.demand.n, batch.demand.k
    starts = _proof_starts(batch)
    room = int(starts[-1])
    results = (np.empty((b, k, n)), np.empty(b), np.empty(b), np.empty(b, np.bool_))
    # One block, as NumPy gives a large one huge pages, which take far less time to fill.
    block = np.zeros(room * (2 + k * n))
    support = block[:room].view(np.intp)[:room]
    multipliers, directions = block[room : 2 * room], block[2 * room :].reshape(room, k, n)
    proofs = starts, np.empty(b, np.intp), support, multipliers, directions
    work = b * (_ONE_SITE_WORK if k == 1 else _SEVERAL_SITES_WORK)
    work += int(batch.sizes.sum()) * n * k * _COORDINATE_WORK
    workers = thread_count(controls.threads, work)
    runs = min(b, 1 if workers == 1 else workers * _RUNS_PER_THREAD)

    def solve_run(run: int, check: Check | None) -> None:
        first, stop = b * run // runs, b * (run + 1) // runs
        _batch.solve(
            batch.demand, batch.offsets, first, stop, controls.tol, results + proofs, check
        )

    run_tasks(solve_run, runs, workers)
    return Solutions(*results, batch.labels, proofs, controls.tol)
