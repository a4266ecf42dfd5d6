"""The default method: the paper's exchange idea, a block of points at a time.

Scan all points for the costliest, solve the working set with them added, and repeat.

From the third round on, no kept point is given up. A problem of up to 32,768 points goes to the
compiled code whole. So does a larger one that has a shortcut for one site, while threads would not
pay: up to 2^22 plain coordinates, or 2^19 weighted points.

The scan reads 256 rows at a time where they lie. Bad numbers turn a row's cost into NaN, so
checking the input takes no pass of its own. Rows whose squares would overflow or underflow are
redone with scaling, and sums over more than 2,048 coordinates are compensated. Kept rows are ranked
by cost and then by row, so threads cannot change the result.

With vector instructions, plain float32 points in two or three dimensions are screened in float32
first, with a margin for its rounding. Only those that might be kept, or be the costliest, are
measured in float64, so the result is the same.

The kernels try shortcuts first. "Plain" means no weights, set-ups or radii.

- One site, plain, in the plane: Pivots by closed forms. A batch puts four small problems in the
  lanes of a vector, with the same bits as one alone. `one/_circle.pyx`
- One site, weighted, in the plane: A closed form for two points. For three, F is raised until their
  discs meet. With vector instructions, a batch solves sixteen problems of up to 48 points side by
  side, with the same bits as one alone. `one/_discs.pyx`
- One site, plain, in other dimensions: Pivots on a Cholesky factor of the support's inner products.
  Beyond 12 dimensions a pass brings in up to 32 points, whose products are taken in one block.
  `one/_ball.pyx`
- The same, where the support nears n + 1 points and keeps changing: From 48 dimensions on, an
  interior-point method picks the points that the pivots start from. `one/_interior_start.pyx`
- Up to 256 facilities on a line: The dual simplex method, on the linear pieces of the costs.
  `several/_line.pyx`

Those for one site make a pass per pivot. So where a problem has thousands of numbers, they get a
sample and then the costliest points, as in the outer loop (`working/_sieve.pyx`). Very many points
on a sphere of a few dozen dimensions are left to the general solver, which is quicker there.

The general solvers of a pool are these:

- One facility, or weights that factor as a_i b_j: A dual active-set method. The value F is
  reachable when the balls of radius (F - g_i) / w_i share a point. It keeps an affinely independent
  support with a QR factorisation, adds the costliest point, and raises F quadratically.
  `one/_active_set.pyx`
- Several facilities, none on a deciding point: Damped Newton steps, each a small quadratic program.
  `several/_smooth.pyx`
- Anything else: A primal-dual interior-point method on the cone program, with Nesterov-Todd scaling
  and Mehrotra's corrector. It factorises the square root of the Newton system, which survives
  optima that are not unique. Then it drops idle points, and puts a site exactly on a point where
  that costs nothing. `several/_several.pyx`

If an answer fails its proof, the interior-point method runs to the limit of float64, and then three
more times in frames zoomed in on what is left of the gap. Only after that is the status
`"stalled"`, with the best sites and the best proof of all the attempts.
"""

import math

from minimaxloc._kernels.base import _rows
from minimaxloc._kernels.scan import _scan
from minimaxloc._methods.answer import Answer, solve_working_set
from minimaxloc._model import Controls, Demand, Floats, Indices, LazyDemand, Placement, Solution
from minimaxloc._sources import source_of
from minimaxloc._sources.source import Scan, Source, Subset, join

# Up to this many rows a problem is its own working set: its few extra passes run in the cache,
# and take less time than a round of this loop.
SMALL_ROWS = 32768
# So is a larger one that has a shortcut, up to the numbers from which threads would pay.
SIFTED_PLAIN, SIFTED_WEIGHTED = 1 << 22, 1 << 20
# Without max_iter. One to three rounds are usual, and each adds rows that the last one lacked.
MAX_ROUNDS = 200
# A run that gets this far has very many rows near the edge, so it gives none of them up any more.
KEEPING_ROUND = 3


def _is_small(demand: Demand) -> bool:
    points, weights, setup, radii, k = demand
    if len(points) <= SMALL_ROWS:
        return True
    if weights is None and setup is None and radii is None:
        return k == 1 and points.size <= SIFTED_PLAIN
    return k == 1 and demand.n == 2 and points.size <= SIFTED_WEIGHTED


def solve(demand: Demand | LazyDemand, placement: Placement, controls: Controls) -> Solution:
    if isinstance(demand, Demand) and _is_small(demand):
        answer = solve_working_set(demand, placement, controls)
        if controls.callback is not None:
            controls.end_round(1, answer.value, answer.lower_bound)
        return answer.conclude(Solution, controls.out_of_time(), 1, "auto", controls.tol)
    source = source_of(demand, controls.threads)
    answer, working, stopped, rounds = _search(source, placement, controls)
    rows = source.row_numbers(working.ids[answer.support])
    return answer.renumbered(rows).conclude(Solution, stopped, rounds, "auto", controls.tol)


def find_proof(source: Source, placement: Placement, controls: Controls) -> tuple[Answer, Demand]:
    """The answer that `solve` finds, and copies of the rows of its support."""
    if source.whole is not None and _is_small(source.whole):
        answer = solve_working_set(source.whole, placement, controls)
        return answer, source.whole.take(answer.support)
    answer, working, _, _ = _search(source, placement, controls)
    return answer, working.demand.take(answer.support)


def _search(
    source: Source, placement: Placement, controls: Controls
) -> tuple[Answer, Subset, bool, int]:
    """An answer, the rows that its support counts, whether it was stopped, and the rounds made."""
    working = sample = source.sample()
    answer = solve_working_set(sample.demand, placement, controls)
    locations = placement.sites if placement.warm else answer.locations
    assert locations is not None
    best_locations, best_value = locations, math.inf

    def judged(locations: Floats, value: float) -> Answer:
        """The latest proof, at sites where the largest cost of all is known."""
        support = working.demand.take(answer.support)
        return answer.moved(support, locations, value, placement, controls.tol)

    for iteration in range(1, (controls.max_iter or MAX_ROUNDS) + 1):
        # Every row that refutes the proof must be able to join, however the sample's costs tie.
        refuting = answer.lower_bound + answer.allowance
        threshold = min(_threshold(sample, locations, source.kept_share), refuting)
        scan = source.scan(locations, threshold)
        if scan.value < best_value:
            best_locations, best_value = locations, scan.value
        result = judged(best_locations, best_value)
        finished = result.proven
        if not (finished or controls.out_of_time()):
            # The first scan supersedes the sample's pool, unless ties left it next to nothing.
            superseded = iteration == 1 and len(scan.kept.ids) >= len(answer.pool)
            seeds = answer.support if superseded else answer.pool
            if iteration < KEEPING_ROUND:
                working, positions = _extended(scan.kept, working.take(seeds))
            else:
                working, positions = _extended(scan.kept, working)
                positions = positions[seeds]
            start = Placement(placement.fixed, locations, warm=True)
            answer = solve_working_set(working.demand, start, controls, positions)
            finished = _covers(scan, locations, answer)
            if finished and (answer.proven or answer.value <= best_value):
                result = answer
            else:
                result = judged(best_locations, best_value)
        stopped = controls.end_round(iteration, result.value, result.lower_bound)
        if stopped or finished or result.proven:
            break
        locations = answer.locations
    return result, working, stopped, iteration


def _threshold(sample: Subset, locations: Floats, kept_share: float) -> float:
    """A cost that, to judge by the sample, about half as many rows exceed as a scan can keep."""
    size = len(sample.ids)
    rank = 1 + int(size * min(kept_share, 1) / 2)
    return _scan.scan(sample.demand, 0, size, locations, -math.inf, rank)[1]


def _extended(kept: Subset, seeds: Subset) -> tuple[Subset, Indices]:
    """The kept rows and the seeds that are not among them, with the positions of all seeds."""
    positions, missing = _rows.locate(seeds.ids, kept.ids)
    return (join([kept, seeds.take(missing)]) if len(missing) else kept), positions


def _covers(scan: Scan, scanned_at: Floats, answer: Answer) -> bool:
    """Whether no row that the scan dropped can cost more than the answer's value.

    A cost rises by at most the weight times the distance that each site moved. When this holds,
    the working set's value is the whole problem's, and no further pass is needed.
    """
    moved = sum(map(math.dist, answer.locations.tolist(), scanned_at.tolist()))
    return scan.ceiling + scan.heaviest * moved <= answer.value
