"""Solve a working set that fits in the cache, and prove the answer.

The solvers see only a pool of its rows. The pool takes in the costliest rows after each solve and
never gives one up, so its optimum only rises and the loop cannot cycle.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from minimaxloc._active_set cimport solve_one_site
from minimaxloc._circle cimport solve_circle
from minimaxloc._pool cimport (
    gather, is_free, open_answer, open_pool, point, release_answer, release_pool
)
from minimaxloc._program cimport Zoom
from minimaxloc._proof cimport complete, judge
from minimaxloc._rows cimport at, sampled_row
from minimaxloc._runtime cimport doubles, release, spend
from minimaxloc._scan cimport scan_rows
from minimaxloc._several cimport solve_several
from minimaxloc._simd cimport prefetch
from minimaxloc._smooth cimport NOTHING, SITES, SITES_AND_PROOF, Known, solve_smooth
from minimaxloc._vectors cimport copy, distance, fill

cdef enum:
    # Rows that place the first rough site.
    SAMPLE = 128
    # Rows that join per round when one site serves, besides two per dimension.
    ONE_SITE_INTAKE = 64
    # Up to this many rows, one site is solved on all of them at once.
    WHOLE = 256
    # The planar fast path makes a pass per pivot, which pays while the rows stay in the cache.
    CIRCLE_ROWS = 65536
    # A bound that no input is known to come near: two to six rounds are usual.
    MAX_ROUNDS = 500
    # Further attempts, by the interior-point method, and the most free coordinates it is given.
    MAX_RETRIES = 3
    MAX_UNKNOWNS = 1024

# Weights factor if their shares of a row's total agree to within the rounding of a product.
cdef double SAME_SHARE = 8 * DBL_EPSILON


cdef bint one_site_serves(const Pool* pool) noexcept nogil:
    """Whether w_ij = a_i b_j over the free facilities. Convexity then makes one site optimal."""
    cdef Py_ssize_t i, j, model = -1, k = pool.k
    cdef double share, own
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
                share = pool.weights[model * k + j] / pool.members[model].pull
                own = pool.weights[i * k + j] / pool.members[i].pull
                if fabs(own - share) > SAME_SHARE * share:
                    return False
    return True


cdef int try_circle(const Rows* rows, double tol, Work* work) except -1 nogil:
    """Whether the planar fast path applies, and proves its answer. If not, the pool stays empty."""
    if not (rows.plain and rows.n == 2 and rows.m <= CIRCLE_ROWS and work.pool.free):
        return False
    work.value = solve_circle(rows, &work.pool, &work.answer, &work.watch)
    if work.value >= 0:
        complete(&work.answer, &work.pool)
        work.verdict = judge(&work.answer, &work.pool, work.value, tol)
        if is_proven(work):
            return True
    work.pool.size = 0
    return False


cdef double support_level(const Work* work) noexcept nogil:
    """The least cost in the support. Rows that cost less cannot refute the answer."""
    cdef const Pool* pool = &work.pool
    cdef Py_ssize_t s, i, j
    cdef double cost, level = INFINITY
    for s in range(work.answer.size):
        i = work.answer.support[s]
        cost = pool.members[i].base
        for j in range(pool.k):
            if is_free(pool, j):
                cost += pool.weights[i * pool.k + j] * distance(
                    work.answer.x + j * pool.n, point(pool, i, j), pool.n
                )
        level = min(level, cost)
    return level


cdef Py_ssize_t position_of(const Pool* pool, Py_ssize_t row, Py_ssize_t size) noexcept nogil:
    """Where `row` is among the first `size` members, or -1."""
    cdef Py_ssize_t i
    for i in range(size):
        if pool.members[i].row == row:
            return i
    return -1


cdef int take_in(const Rows* rows, Work* work, double level) except -1 nogil:
    """Pool the rows that the scan kept. Returns whether a new one costs more than `level`."""
    cdef Py_ssize_t s, size = work.pool.size
    cdef bint violated = False
    for s in range(work.scan.size):
        if position_of(&work.pool, work.scan.kept[s].row, size) < 0:
            gather(&work.pool, rows, work.scan.kept[s].row, 1, work.answer.x)
            violated |= work.scan.kept[s].cost > level
    spend(&work.watch, size * work.scan.size)
    return violated


cdef int scan(const Rows* rows, Work* work, double threshold, Py_ssize_t most) except -1 nogil:
    scan_rows(rows, 0, rows.m, work.answer.x, threshold, most, &work.scan, &work.watch)
    work.value = work.scan.value
    return 0


cdef int admit_costliest(const Rows* rows, Work* work, double tol) except -1 nogil:
    """If it makes the answer optimal, let the costliest row join the support with multiplier 0.

    A row can tie with the optimum and not be needed in the proof. It then sets the value, so its
    travel and its rounding are part of what the gap is measured against.
    """
    cdef Answer* answer = &work.answer
    cdef Py_ssize_t s, i = -1, width = rows.k * rows.n
    cdef Verdict verdict
    for s in range(work.scan.size):
        if work.scan.kept[s].cost == work.value:
            i = position_of(&work.pool, work.scan.kept[s].row, work.pool.size)
            break
    for s in range(answer.size):
        if answer.support[s] == i:
            return 0
    if i < 0:
        return 0
    answer.support[answer.size] = i
    answer.multipliers[answer.size] = 0
    fill(answer.directions + answer.size * width, 0, width)
    answer.size += 1
    verdict = judge(answer, &work.pool, work.value, tol)
    if work.value - verdict.lower_bound <= verdict.allowance:
        work.verdict = verdict
    else:
        answer.size -= 1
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
    take_in(rows, work, 0)
    return 0


cdef int solve_rows(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    """Leave the sites and the proof in work.answer, with their value and verdict."""
    cdef Pool* pool = &work.pool
    cdef Answer* answer = &work.answer
    cdef Py_ssize_t width = rows.k * rows.n
    cdef double tol = request.tol, best = INFINITY
    cdef bint shared, whole, violated
    cdef int retries = 0
    cdef Zoom zoom = Zoom(NULL, 0)
    cdef Known known
    open_pool(pool, rows, request.fixed)
    open_answer(answer, pool, 0)
    cdef bint can_retry = 0 < pool.free * pool.n <= MAX_UNKNOWNS
    if try_circle(rows, tol, work):
        return 0
    if request.sites:
        copy(answer.x, request.sites, width)
    fill_pool(rows, request, work)
    known = SITES if request.warm or pool.size < rows.m else NOTHING
    for _ in range(MAX_ROUNDS):
        shared = one_site_serves(pool) and not retries
        if shared:
            solve_one_site(pool, answer, &work.memory, &work.watch)
        elif retries or not solve_smooth(pool, tol, known, answer, &work.memory, &work.watch):
            solve_several(pool, 0 if retries else tol, zoom, answer, &work.memory, &work.watch)
        known = SITES_AND_PROOF
        complete(answer, pool)
        whole = pool.size == rows.m
        scan(rows, work, INFINITY if whole else support_level(work), intake(pool, shared))
        work.verdict = judge(answer, pool, work.value, tol)
        if is_proven(work):
            return 0
        if work.scan.size == 0:
            scan(rows, work, -INFINITY, 1)
        violated = take_in(rows, work, work.verdict.lower_bound)
        admit_costliest(rows, work, tol)
        if is_proven(work):
            complete(answer, pool)
            return 0
        if work.value < best:
            best = work.value
            copy(doubles(&work.best_sites, width), answer.x, width)
        # If the pool is right and its solution too rough, go as far as float64 does, then zoom.
        retries += not violated
        if work.watch.stopped or retries > (MAX_RETRIES if can_retry else 0):
            break
        if retries > 1:
            zoom = Zoom(answer.x, work.verdict.scale + (work.value - work.verdict.lower_bound))
    copy(answer.x, <double*>work.best_sites.data, width)
    work.value = best
    work.verdict = judge(answer, pool, best, tol)
    return 0


cdef void release_work(Work* work) noexcept nogil:
    release_pool(&work.pool)
    release_answer(&work.answer)
    release(&work.scan.memory)
    release(&work.memory)
    release(&work.best_sites)
