"""Many problems in one call."""

import warnings

import numpy as np

from minimaxloc._inputs.batch.forms import check_batch
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.working import _batch
from minimaxloc._model.controls import check_controls
from minimaxloc._model.errors import ConvergenceWarning
from minimaxloc._model.solutions import Solutions
from minimaxloc._sources import threads as _threads
from minimaxloc._types import ArrayLike

# Threads take runs of problems in turn. Several runs each even out problems of unequal cost.
_RUNS_PER_THREAD = 16
# Rough nanoseconds per problem and per coordinate scanned, to judge whether threads pay.
_ONE_SITE_WORK, _SEVERAL_SITES_WORK, _COORDINATE_WORK = 500, 50_000, 2


def solve_many(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    facilities: int | None = None,
    offsets: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    tol: float | None = None,
    threads: int | None = None,
) -> Solutions:
    """Solve b independent problems, with no Python work per problem.

    A batch has one of four forms:

    - `points` is (b, m, n). `weights`, `setup` and `radii` are scalars, (m,) or (b, m); weights
      per facility are (b, m, k), where b or m may be 1.
    - `points` is a list of (m, n) or (m, 1, n) arrays of any lengths, such as OpenCV's contours.
      The others are scalars, or lists with an entry for each problem, as `solve` takes it.
    - The arrays are flat rows, as for `solve`, and problem i has the rows from `offsets[i]` up to
      `offsets[i + 1]`.
    - The arrays are flat rows in any order, and `groups` labels each. Problems come in the order
      of their sorted labels.

    The other arguments are those of `solve`. If any problem is not proven optimal, one
    `ConvergenceWarning` says how many.

    >>> solve_many([[0, 0], [9, 9], [0, 4], [9, 3]], groups=["a", "b", "a", "b"]).values
    array([2., 3.])
    """
    batch = check_batch(points, weights, setup, radii, facilities, offsets, groups)
    b, n, k = len(batch.sizes), batch.demand.n, batch.demand.k
    controls = check_controls(k, tol, threads=threads)
    starts = np.zeros(b + 1, np.intp)
    np.cumsum(np.minimum(batch.sizes, _batch.proof_room(n, k)), out=starts[1:])
    room = int(starts[-1])
    results = (np.empty((b, k, n)), np.empty(b), np.empty(b), np.empty(b, np.bool_))
    proofs = (
        starts,
        np.empty(b, np.intp),
        np.zeros(room, np.intp),
        np.zeros(room),
        np.zeros((room, k, n)),
    )
    work = b * (_ONE_SITE_WORK if k == 1 else _SEVERAL_SITES_WORK)
    work += int(batch.sizes.sum()) * n * k * _COORDINATE_WORK
    workers = _threads.thread_count(controls.threads, work)
    runs = min(b, 1 if workers == 1 else workers * _RUNS_PER_THREAD)

    def solve_run(run: int, check: _threads.Check | None) -> None:
        first, stop = b * run // runs, b * (run + 1) // runs
        _batch.solve(
            batch.demand, batch.offsets, first, stop, controls.tol, results + proofs, check
        )

    try:
        _threads.run(solve_run, runs, workers)
    except Rejected as refusal:
        raise batch.explain(*refusal.args) from None
    solutions = Solutions(*results, batch.labels, proofs, controls.tol)
    if not solutions.success.all():
        warnings.warn(
            f"{b - np.count_nonzero(solutions.success)} of {b} problems are not proven optimal, "
            f"the first being {batch.name(int(np.argmin(solutions.success)))}; see .success",
            ConvergenceWarning,
            stacklevel=2,
        )
    return solutions
