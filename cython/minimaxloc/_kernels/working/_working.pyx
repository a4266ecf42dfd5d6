"""Solve a working set that fits in the cache, and prove the answer.

The solvers see only a pool of its rows. The pool takes in the costliest rows after each solve and
never gives one up, so its optimum only rises and the loop cannot cycle.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from minimaxloc._kernels.base._rows cimport at, sampled_row
from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.one._active_set cimport solve_one_site
from minimaxloc._kernels.proof._anchors cimport anchor_proof
from minimaxloc._kernels.proof._caratheodory cimport reduce_support
from minimaxloc._kernels.proof._margins cimport leave_margins, margin_of
from minimaxloc._kernels.proof._pool cimport (
    Answer, Pool, add_shared, copy_proof, gather, highest, is_free, open_answer, open_pool,
    travel_of, widen_proof
)
from minimaxloc._kernels.proof._proof cimport aim_of, complete, judge
from minimaxloc._kernels.scan._scan cimport scan_rows
from minimaxloc._kernels.several._line cimport COLD, FAILED, solve_line
from minimaxloc._kernels.several._program cimport Zoom
from minimaxloc._kernels.several._several cimport solve_several
from minimaxloc._kernels.several._smooth cimport (
    NOTHING, SITES, SITES_AND_PROOF, Known, solve_smooth,
)
from minimaxloc._kernels.simd._simd cimport prefetch
from minimaxloc._kernels.working._sieve cimport take_shortcut
from minimaxloc._kernels.working._work cimport is_proven

cdef enum:
    # Rows that place the first rough site.
    SAMPLE = 128
    # Rows that join per round when one site serves, besides two per dimension.
    ONE_SITE_INTAKE = 64
    # Up to this many rows, one site is solved on all of them at once.
    WHOLE = 256
    # A bound that no input is known to come near: two to six rounds are usual.
    MAX_ROUNDS = 500
    # Attempts with wider margins alone. One is usual, but it can move a site to other floats.
    MAX_WIDENINGS = 2
    # Further attempts, by the interior-point method, and the most free coordinates it is given.
    MAX_RETRIES = 4
    MAX_UNKNOWNS = 1024

# Weights factor if their fractions of a row's total agree to within the rounding of a product.
cdef double SAME_FRACTION = 8 * DBL_EPSILON
# A value near zero can ask for more digits of the travel than the interior-point method has. Once
# every attempt has been made, up to this fraction of it will do.
cdef double CONCEDED = 1e-10

has_shortcuts = True


cdef bint one_site_serves(const Pool* pool) noexcept nogil:
    """Whether w_ij = a_i b_j over the free facilities. Convexity then makes one site optimal."""
    cdef Py_ssize_t i, j, model = -1, k = pool.k
    cdef double fraction, own
    if pool.free <= 1:
        return True
    if pool.plane:
        return False
    for i in range(pool.size):
        if pool.members[i].pull == 0:
            continue
        if model < 0:
            model = i
        for j in range(k):
            if is_free(pool, j):
                fraction = pool.weights[model * k + j] / pool.members[model].pull
                own = pool.weights[i * k + j] / pool.members[i].pull
                if fabs(own - fraction) > SAME_FRACTION * fraction:
                    return False
    return True


cdef double support_level(const Work* work) noexcept nogil:
    """The least cost in the support. Rows that cost less cannot refute the answer."""
    cdef Py_ssize_t s, i
    cdef double level = INFINITY
    for s in range(work.answer.size):
        i = work.answer.support[s]
        level = min(level, work.pool.members[i].standing + travel_of(&work.pool, i, work.answer.x))
    return level


cdef Py_ssize_t position_of(const Pool* pool, Py_ssize_t row, Py_ssize_t size) noexcept nogil:
    """Where `row` is among the first `size` members, or -1."""
    cdef Py_ssize_t i
    for i in range(size):
        if pool.members[i].row == row:
            return i
    return -1


cdef Py_ssize_t take_in(const Rows* rows, Work* work) except -2 nogil:
    """Pool the rows that the scan kept. Returns the position of the costliest, or -1."""
    cdef Py_ssize_t s, i, costliest = -1, size = work.pool.size
    for s in range(work.scan.size):
        i = position_of(&work.pool, work.scan.kept[s].row, size)
        if i < 0:
            i = work.pool.size
            gather(&work.pool, rows, work.scan.kept[s].row, 1, work.answer.x)
        if work.scan.kept[s].cost == work.value and (costliest < 0 or i < costliest):
            costliest = i
    spend(&work.watch, size * work.scan.size)
    return costliest


cdef int scan(const Rows* rows, Work* work, double threshold, Py_ssize_t most) except -1 nogil:
    scan_rows(rows, 0, rows.m, work.answer.x, threshold, most, &work.scan, &work.watch)
    work.value = work.scan.value
    return 0


cdef inline Py_ssize_t intake(const Pool* pool, bint shared) noexcept nogil:
    """How many rows join in a round. An interior-point method pays far more for each."""
    if shared:
        return ONE_SITE_INTAKE + 2 * pool.n
    return 2 * (pool.n * pool.free + 1) + 12


cdef int fill_pool(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    """Choose the first pool: all rows if they are few, or else the costliest at a rough site."""
    cdef Pool* pool = &work.pool
    cdef Py_ssize_t s, size = min(rows.m, <Py_ssize_t>SAMPLE)
    cdef bint shared
    cdef double threshold = -INFINITY
    if rows.m <= (WHOLE if pool.free <= 1 else 2 * intake(pool, False)):
        return gather(pool, rows, 0, rows.m, work.answer.x)
    if request.seed_count:
        for s in range(request.seed_count):
            gather(pool, rows, request.seeds[s], 1, work.answer.x)
    else:
        for s in range(size):
            prefetch(at(&rows.points, sampled_row(s, size, rows.m), 0), 0)
            prefetch(at(&rows.weights, sampled_row(s, size, rows.m), 0), 0)
            prefetch(at(&rows.setup, sampled_row(s, size, rows.m), 0), 0)
        for s in range(size):
            gather(pool, rows, sampled_row(s, size, rows.m), 1, work.answer.x)
    shared = one_site_serves(pool)
    if not request.warm:
        solve_one_site(pool, &work.answer, &work.memory, &work.watch)
        # As many rows lie above the sample's level as its support stands for.
        if work.answer.size * rows.m > size * intake(pool, shared):
            threshold = support_level(work)
    if not request.seed_count:
        # Rows that decide the sample lie on all sides, which the costliest ones need not.
        for s in range(work.answer.size):
            work.answer.support[s] = pool.members[work.answer.support[s]].row
        pool.size = 0
        for s in range(work.answer.size):
            gather(pool, rows, work.answer.support[s], 1, work.answer.x)
    scan(rows, work, threshold, intake(pool, shared))
    take_in(rows, work)
    return 0


cdef int keep_best(Work* work) except -1 nogil:
    """Note the latest sites, and the latest proof, each if it is the best so far."""
    if work.verdict.lower_bound >= work.best_bound:
        work.best_bound = work.verdict.lower_bound
        copy_proof(&work.best, &work.answer, &work.pool)
    if work.value < work.best_value:
        work.best_value = work.value
        copy(work.best.x, work.answer.x, work.pool.k * work.pool.n)
    return 0


cdef int proves_with_anchors(Work* work, Py_ssize_t costliest, double tol) except -1 nogil:
    """Balance the proof with anchors. It is cut down again, unless that loses their tiny forces."""
    cdef int turn
    for turn in range(2):
        widen_proof(&work.answer, &work.pool, work.pool.free)
        anchor_proof(&work.answer, &work.pool, work.value, costliest)
        if turn == 0:
            reduce_support(&work.answer, &work.pool, &work.memory, &work.watch)
        complete(&work.answer, &work.pool)
        work.verdict = judge(&work.answer, &work.pool, work.value, tol)
        if is_proven(work):
            return True
        keep_best(work)
    return False


cdef int settle_for_best(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    """With no more to try, pair the best proof with the best sites, or with a better start."""
    cdef Pool* pool = &work.pool
    cdef Answer* answer = &work.answer
    cdef double tol = request.tol
    if request.warm:
        copy(answer.x, request.sites, rows.k * rows.n)
        scan(rows, work, INFINITY, 1)
    if not (request.warm and work.value <= work.best_value):
        copy(answer.x, work.best.x, rows.k * rows.n)
        work.value = work.best_value
    copy_proof(answer, &work.best, pool)
    if pool.members[highest(pool)].standing > work.best_bound:
        open_answer(answer, pool, 1)
        add_shared(answer, pool, highest(pool), 1, answer.scratch, 0)
        complete(answer, pool)
    work.verdict = judge(answer, pool, work.value, tol)
    cdef double lack = work.value - work.verdict.lower_bound - work.verdict.allowance
    cdef double scale = work.verdict.scale
    cdef double most = (min(tol, CONCEDED) - aim_of(tol, work.value, scale)) * scale
    if 0 < lack <= most and not work.watch.stopped:
        # Concede little more than is needed, since the concession passes on to larger sets of rows.
        work.concession = min(most, 2 * lack)
        work.verdict.allowance += work.concession
    return 0


cdef int solve_directly(Work* work, double aim, Known known) except -1 nogil:
    """Several facilities, without the interior-point method. False if that is needed."""
    if work.pool.n == 1:
        return solve_line(&work.pool, aim, &work.simplex, &work.answer, &work.watch)
    return solve_smooth(&work.pool, aim, known, &work.answer, &work.memory, &work.watch)


cdef int solve_by_pool(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    cdef Pool* pool = &work.pool
    cdef Answer* answer = &work.answer
    cdef Py_ssize_t solved, costliest, width = rows.k * rows.n
    cdef double tol = request.tol, aim = tol, gap, scale, slack
    cdef bint shared, whole, rough, rounded
    cdef int retries = 0, widenings = 0
    cdef Zoom zoom = Zoom(NULL, 0)
    cdef Known known
    pool.size = answer.size = 0
    cdef bint can_retry = 0 < pool.free * pool.n <= MAX_UNKNOWNS
    if request.sites:
        copy(answer.x, request.sites, width)
    fill_pool(rows, request, work)
    known = SITES if request.warm or pool.size < rows.m else NOTHING
    for _ in range(MAX_ROUNDS):
        shared = one_site_serves(pool) and not retries
        if shared:
            solve_one_site(pool, answer, &work.memory, &work.watch)
        elif retries or not solve_directly(work, aim, known):
            solve_several(pool, 0 if retries else aim, zoom, answer, &work.memory, &work.watch)
        known = SITES_AND_PROOF
        complete(answer, pool)
        whole = pool.size == rows.m
        scan(rows, work, INFINITY if whole else support_level(work), intake(pool, shared))
        work.verdict = judge(answer, pool, work.value, tol)
        if is_proven(work):
            return 0
        if work.scan.size == 0:
            scan(rows, work, -INFINITY, 1)
        solved = pool.size
        costliest = take_in(rows, work)
        keep_best(work)
        rough = costliest < solved  # The pool is right, and its solution is at fault.
        if rough and not work.watch.stopped and proves_with_anchors(work, costliest, tol):
            return 0
        gap = work.value - work.best_bound
        # The solvers measure a gap by the travel, of which negative set-ups may leave little.
        scale = work.verdict.scale
        slack = max(work.verdict.allowance, aim * scale)
        aim = aim_of(tol, work.value, scale)
        # If rounding may explain the gap, widen the margins. If not, solve to the limit of
        # float64, and then in zoomed frames.
        rounded = gap <= slack + 2 * margin_of(pool, costliest, answer.x, work.value, tol)
        widenings += rough and rounded
        retries += rough and (widenings > MAX_WIDENINGS or not rounded)
        if work.watch.stopped or retries > (MAX_RETRIES if can_retry else 0):
            break
        if rounded:
            leave_margins(pool, answer.x, work.best_bound, tol)
        if retries > 1:  # In turn from the usual start and from the best sites.
            zoom.sites = NULL if retries % 2 else work.best.x
            zoom.cost = gap + (scale if retries == 2 else min(scale, fabs(work.value)))
    return settle_for_best(rows, request, work)


cdef inline int start_afresh(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    work.concession = 0
    work.best_value, work.best_bound = INFINITY, -INFINITY
    open_pool(&work.pool, rows, request.fixed)
    return open_answer(&work.answer, &work.pool, 0)


cdef int solve_rows(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    """Leave the sites and the proof in work.answer, with their value and verdict."""
    start_afresh(rows, request, work)
    if has_shortcuts and take_shortcut(rows, request, work):
        if is_proven(work):
            return 0
        keep_best(work)
        return settle_for_best(rows, request, work)
    work.simplex.phase = COLD if has_shortcuts else FAILED
    solve_by_pool(rows, request, work)
    if has_shortcuts and work.simplex.phase != COLD and not (is_proven(work) or work.watch.stopped):
        start_afresh(rows, request, work)  # The line's shortcut may have led it astray.
        work.simplex.phase = FAILED
        solve_by_pool(rows, request, work)
    return 0


def use_shortcuts(bint wanted):
    """For tests, which compare the two ways. Not safe while another thread solves."""
    global has_shortcuts
    has_shortcuts = wanted
