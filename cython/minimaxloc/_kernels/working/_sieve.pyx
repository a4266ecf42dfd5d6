"""Solve for one site by a shortcut: on all rows if they are few, or else on those that matter.

A shortcut makes a pass per pivot. So many rows are sifted: solve a sample, keep the rows that are
costliest at its site, and solve those. A dropped row's cost rises by at most its weight times the
distance that the site then moved, which usually spares a second pass.
"""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from minimaxloc._kernels.base._rows cimport Table, at, read, sampled_row, table_of
from minimaxloc._kernels.base._runtime cimport carve, doubles
from minimaxloc._kernels.base._vectors cimport copy, distance
from minimaxloc._kernels.one._ball cimport Attempt, solve_ball
from minimaxloc._kernels.one._barycentric cimport SHORT
from minimaxloc._kernels.one._circle cimport solve_circle
from minimaxloc._kernels.one._discs cimport solve_discs
from minimaxloc._kernels.one._interior_start cimport rank_support
from minimaxloc._kernels.proof._proof cimport complete, judge
from minimaxloc._kernels.scan._scan cimport scan_rows
from minimaxloc._kernels.simd._simd cimport prefetch
from minimaxloc._kernels.working._work cimport is_proven

cdef enum:
    MAX_ROUNDS = 100  # One or two are usual, and twenty on a sphere in many dimensions.
    LOOK_AHEAD = 16  # Scattered rows that are on their way from memory at once.
    # Up to so many plain coordinates, or weighted rows, a pass per pivot costs less than sifting.
    FEW_COORDINATES = 5000
    FEW_WEIGHTED = 1000
    # Beyond so many coordinates a pass waits for memory, and it pays to keep more than must be.
    CACHED = 1 << 19
    # The most numbers that a scan keeps, unless a support needs more.
    KEPT_NUMBERS = 1 << 16
    INTERIOR_START_COLUMNS = 48  # With fewer, pivots are quicker however many it takes.
    RUN = 4  # Short rows are sampled so many at a time, as they share a line of the cache.

# A tolerance above the rounding of float32 does not tell cospherical rows apart.
cdef double INTERIOR_START_TOL = 3e-7


# Copies of some rows, as float64.
cdef struct Sifted:
    Rows rows
    Py_ssize_t* numbers  # Their row numbers in the whole problem.
    double* scanned_at
    double* room


cdef inline double shortcut(const Rows* rows, Attempt* attempt, Work* work) except? -1 nogil:
    """The largest cost at the site that it finds, or NaN if it gives up."""
    if not rows.plain:
        return solve_discs(rows, &work.pool, &work.answer, &work.watch)
    if rows.n == 2:
        return solve_circle(rows, &work.pool, &work.answer, &work.watch)
    return solve_ball(
        rows, attempt, &work.pool, &work.answer, &work.scan, &work.memory, &work.watch
    )


cdef inline bint conclude(Work* work, double value, double tol) noexcept nogil:
    work.value = value
    work.verdict = judge(&work.answer, &work.pool, value, tol)
    return is_proven(work) or work.watch.stopped


cdef int open_sifted(Sifted* sifted, const Rows* rows, Py_ssize_t most, Work* work) except -1 nogil:
    cdef double* rest = doubles(&work.sifted, rows.n + most * (rows.n + 4))
    sifted.scanned_at = carve(&rest, rows.n)
    sifted.numbers = <Py_ssize_t*>carve(&rest, most)
    sifted.room = rest
    return 0


cdef inline void copy_table(
    Table* own, const Table* table, Py_ssize_t width, const Py_ssize_t* numbers, Py_ssize_t count,
    double** room
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double* out = carve(room, count * width)
    for i in range(count):
        prefetch(at(table, numbers[min(i + LOOK_AHEAD, count - 1)], 0), 0)
        read(table, at(table, numbers[i], 0), table.column, width, out + i * width)
    own[0] = table_of(out, width, 1)


cdef void copy_rows(Sifted* sifted, const Rows* rows, Py_ssize_t count) noexcept nogil:
    """Copy the rows of the first `count` numbers. What all rows share is not copied."""
    cdef Rows* own = &sifted.rows
    cdef double* room = sifted.room
    own[0] = rows[0]
    own.m = count
    if rows.n == 2:  # With a constant width the loop is half as long.
        copy_table(&own.points, &rows.points, 2, sifted.numbers, count, &room)
    else:
        copy_table(&own.points, &rows.points, rows.n, sifted.numbers, count, &room)
    if rows.weights.row:
        copy_table(&own.weights, &rows.weights, 1, sifted.numbers, count, &room)
    if rows.setup.row:
        copy_table(&own.setup, &rows.setup, 1, sifted.numbers, count, &room)
    if rows.radii.row:
        copy_table(&own.radii, &rows.radii, 1, sifted.numbers, count, &room)


cdef inline bint is_among(Py_ssize_t row, const Py_ssize_t* rows, Py_ssize_t count) noexcept nogil:
    """`rows` ascend."""
    while count > 1:
        rows += (count // 2) * (rows[count // 2] <= row)
        count -= count // 2
    return rows[0] == row


cdef int keep_costliest(Sifted* sifted, const Rows* rows, Work* work) except -1 nogil:
    """Copy the support, and then the other rows that the scan kept."""
    cdef Py_ssize_t s, size = work.answer.size, count = size
    open_sifted(sifted, rows, size + work.scan.size, work)
    copy(sifted.scanned_at, work.answer.x, rows.n)
    for s in range(size):
        sifted.numbers[s] = work.pool.members[work.answer.support[s]].row
    for s in range(work.scan.size):
        sifted.numbers[count] = work.scan.kept[s].row
        count += not is_among(work.scan.kept[s].row, sifted.numbers, size)
    copy_rows(sifted, rows, count)
    return 0


cdef int copy_sample(Sifted* sifted, const Rows* rows, Work* work) except -1 nogil:
    cdef Py_ssize_t s, t, first, run = RUN if rows.n <= RUN else 1
    cdef Py_ssize_t runs = <Py_ssize_t>((4 if run > 1 else 2) * sqrt(<double>rows.m)) // run
    open_sifted(sifted, rows, runs * run, work)
    for s in range(runs):
        first = run * sampled_row(s, runs, rows.m // run)
        for t in range(run):
            sifted.numbers[s * run + t] = first + t
    copy_rows(sifted, rows, runs * run)
    return 0


cdef int scan(
    const Sifted* sifted, const Rows* rows, double value, Py_ssize_t rank, Work* work
) except -1 nogil:
    """Keep the costliest rows above the value, or above the sifted row of that rank."""
    cdef const double* x = work.answer.x
    cdef Py_ssize_t most = min(<Py_ssize_t>(16 * sqrt(<double>rows.m)), KEPT_NUMBERS // rows.n)
    most = max(most, 256) + 2 * work.answer.size
    if rows.m * rows.n > CACHED:
        rank = min(rank, sifted.rows.m)
        scan_rows(&sifted.rows, 0, sifted.rows.m, x, -INFINITY, rank, &work.scan, &work.watch)
        value = work.scan.ceiling
    return scan_rows(rows, 0, rows.m, x, value, most, &work.scan, &work.watch)


cdef inline bint suits_a_pool(const Rows* rows, const Work* work) noexcept nogil:
    """Whether the rows are cospherical, and so many for their dimension that the general solver
    is quicker. It keeps every row that it has tried, where each round here starts anew."""
    cdef Py_ssize_t n = rows.n
    if n <= SHORT or work.pool.size < n - n // 32:
        return False
    return n < INTERIOR_START_COLUMNS or rows.m > 2 * n * n


cdef int sift(Sifted* sifted, const Rows* rows, Attempt* attempt, Work* work) except -1 nogil:
    """Start from the rows that are in `sifted`. Returns as `take_shortcut` does."""
    cdef Py_ssize_t turn, s
    cdef double value, moved, ceiling = INFINITY, heaviest = 0
    for turn in range(MAX_ROUNDS):
        value = shortcut(&sifted.rows, attempt, work)
        if value != value:
            return False
        attempt.seeds = work.pool.size
        for s in range(work.pool.size):
            work.pool.members[s].row = sifted.numbers[work.pool.members[s].row]
        complete(&work.answer, &work.pool)
        moved = distance(work.answer.x, sifted.scanned_at, rows.n) if turn else 0
        if ceiling + heaviest * moved <= value:
            return conclude(work, value, attempt.tol)
        if suits_a_pool(rows, work):
            attempt.is_cospherical = False
            break
        scan(sifted, rows, value, sifted.rows.m // 2 if turn else 2 * work.pool.size + 2, work)
        if conclude(work, work.scan.value, attempt.tol):
            return True
        if attempt.is_cospherical:
            break
        ceiling, heaviest = work.scan.ceiling, work.scan.heaviest
        keep_costliest(sifted, rows, work)
    return False


cdef int sift_from_interior_start(const Rows* rows, Attempt* attempt, Work* work) except -1 nogil:
    """Follows an attempt that found cospherical rows, whose answer stands if this is stopped."""
    cdef Sifted sifted
    cdef Py_ssize_t count = min(rows.m, 2 * rows.n)
    open_sifted(&sifted, rows, count, work)
    attempt.seeds = rank_support(
        rows, work.answer.x, sifted.numbers, count, &work.memory, &work.watch
    )
    if work.watch.stopped:
        return True
    attempt.detects_cospherical = False
    copy_rows(&sifted, rows, count)
    return sift(&sifted, rows, attempt, work)


cdef inline bint are_few(const Rows* rows) noexcept nogil:
    if not rows.plain:
        return rows.m <= FEW_WEIGHTED
    if rows.n <= SHORT:
        return rows.m * rows.n <= FEW_COORDINATES
    return rows.m <= 256 or rows.m * rows.n <= 20 * FEW_COORDINATES  # Its passes bring in several.


cdef int take_shortcut(const Rows* rows, const Request* request, Work* work) except -1 nogil:
    """True if `work` has an answer that is proven, or the latest of a run that was stopped."""
    if not (rows.k == 1 and work.pool.free and (rows.plain or rows.n == 2)):
        return False
    cdef Attempt attempt = Attempt(request.tol, 0, False, False)
    cdef Sifted sifted
    cdef double value
    cdef bint is_done
    attempt.detects_cospherical = (
        rows.n >= INTERIOR_START_COLUMNS and request.tol < INTERIOR_START_TOL
    )
    if are_few(rows):
        value = shortcut(rows, &attempt, work)
        if value != value:
            return False
        complete(&work.answer, &work.pool)
        is_done = conclude(work, value, request.tol)
    else:
        attempt.seeds = request.seed_count
        if attempt.seeds:
            open_sifted(&sifted, rows, attempt.seeds, work)
            memcpy(sifted.numbers, request.seeds, attempt.seeds * sizeof(Py_ssize_t))
            copy_rows(&sifted, rows, attempt.seeds)
        else:
            copy_sample(&sifted, rows, work)
        is_done = sift(&sifted, rows, &attempt, work)
    return is_done or (attempt.is_cospherical and sift_from_interior_start(rows, &attempt, work))
