"""Solve a run of a batch's problems in one call, writing into arrays that the caller made."""

cimport numpy as cnp
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport Rows, Table, is_packed, view_arrays
from minimaxloc._kernels.base._runtime cimport spend, watching
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.one._circle cimport answer_lane, solve_group
from minimaxloc._kernels.one._discs cimport answer_disc_lane, solve_disc_group
from minimaxloc._kernels.proof._pool cimport largest_support, open_answer, open_pool
from minimaxloc._kernels.proof._proof cimport complete, judge
from minimaxloc._kernels.simd._shortcuts cimport DISC_GROUP, DISC_ROWS, DiscGroup, shortcuts_of
cimport minimaxloc._kernels.simd._simd as _simd
from minimaxloc._kernels.simd._simd cimport AHEAD, FEW, GROUP, Group, prefetch
from minimaxloc._kernels.working._work cimport Request, Work, is_proven, release_work
cimport minimaxloc._kernels.working._working as _working

from minimaxloc._kernels.base._runtime import Rejected

cnp.import_array()

cdef enum:
    OVERHEAD = 500  # What a tiny problem costs beyond its counted operations.
    QUEUES = 8  # Problems queue by size, since a group takes as long as its largest.


cdef struct Output:
    double* locations
    double* values
    double* lower_bounds
    unsigned char* success
    const Py_ssize_t* starts  # Where each problem begins in the three arrays of proofs.
    Py_ssize_t* sizes
    Py_ssize_t* support
    double* multipliers
    double* directions


# Small planar problems that wait for enough others to be solved with them.
cdef struct Queue:
    int count
    Py_ssize_t numbers[DISC_GROUP]
    Rows problems[DISC_GROUP]


cdef struct Run:
    Work work
    Request request
    Output out
    Py_ssize_t current  # The problem that a refusal would be about.
    Queue queues[QUEUES]


cdef Py_ssize_t problem_step(object array) except? -1:
    """Bytes from one problem of an equal-sized batch to the next."""
    if array is None or array.ndim == 0 or array.shape[0] == 1:
        return 0
    return array.strides[0]


cdef Py_ssize_t* integers(object array, Py_ssize_t size) except NULL:
    return <Py_ssize_t*>contents(array, cnp.NPY_INTP, size)


cdef void record(const Work* work, Py_ssize_t p, Output* out) noexcept nogil:
    cdef Py_ssize_t s, width = work.pool.k * work.pool.n, start = out.starts[p]
    cdef Py_ssize_t size = work.answer.size
    copy(out.locations + p * width, work.answer.x, width)
    out.values[p] = work.value
    out.lower_bounds[p] = work.verdict.lower_bound
    out.success[p] = is_proven(work)
    out.sizes[p] = size
    for s in range(size):
        out.support[start + s] = work.pool.members[work.answer.support[s]].row
    copy(out.multipliers + start, work.answer.multipliers, size)
    copy(out.directions + start * width, work.answer.directions, size * width)


cdef int solve_alone(Run* run, const Rows* rows, Py_ssize_t p) except -1 nogil:
    run.current = p
    _working.solve_rows(rows, &run.request, &run.work)
    record(&run.work, p, &run.out)
    return 0


cdef int solve_queue(Run* run, Queue* queue) except -1 nogil:
    cdef Work* work = &run.work
    cdef Group group
    cdef DiscGroup discs
    cdef bint plain = queue.problems[0].plain
    cdef int lane
    if plain:
        solve_group(&group, queue.problems, queue.count)
    else:
        solve_disc_group(&discs, queue.problems, queue.count)
    open_pool(&work.pool, queue.problems, NULL)
    open_answer(&work.answer, &work.pool, 0)
    for lane in range(queue.count):
        if plain:
            work.value = answer_lane(&group, lane, &work.pool, &work.answer)
        else:
            work.value = answer_disc_lane(&discs, lane, &work.pool, &work.answer)
        if work.value == work.value:
            complete(&work.answer, &work.pool)
            work.verdict = judge(&work.answer, &work.pool, work.value, run.request.tol)
        if is_proven(work):
            record(work, queue.numbers[lane], &run.out)
        else:
            solve_alone(run, queue.problems + lane, queue.numbers[lane])
    queue.count = 0
    return 0


cdef inline void prefetch_next(const Table* table, Py_ssize_t m) noexcept nogil:
    """The problems to come usually lie next, unless the rows are far apart."""
    cdef Py_ssize_t line
    for line in range(0, m * table.row if table.row <= 64 else 0, 64):
        prefetch(table.data, AHEAD + line)


cdef inline int enqueue(Run* run, const Rows* rows, Py_ssize_t p) except -1 nogil:
    cdef Queue* queue = &run.queues[(rows.m - 1) * QUEUES // FEW]
    prefetch_next(&rows.points, rows.m)
    if not rows.plain:
        prefetch_next(&rows.weights, rows.m)
        prefetch_next(&rows.setup, rows.m)
        prefetch_next(&rows.radii, rows.m)
    queue.numbers[queue.count], queue.problems[queue.count] = p, rows[0]
    queue.count += 1
    return solve_queue(run, queue) if queue.count == (GROUP if rows.plain else DISC_GROUP) else 0


cdef Py_ssize_t lane_rows(const Rows* rows) noexcept:
    """The most rows that a problem of this kind may have, to be solved in a lane of a vector."""
    if not (rows.n == 2 and rows.k == 1 and _working.has_shortcuts):
        return 0
    if rows.plain:
        return FEW if is_packed(&rows.points, 2) else 0
    return DISC_ROWS if shortcuts_of(_simd.kernels).discs else 0


def proof_room(Py_ssize_t n, Py_ssize_t k):
    """The most rows that a proof can have."""
    return largest_support((n + 1) * k + 1, n, k)


def solve(demand, offsets, Py_ssize_t first, Py_ssize_t stop, double tol, output, should_stop):
    """Solve problems first to stop - 1. `output` holds the arrays of `Output`, in order.

    Without `offsets`, each array of the demand has the problems as an extra first axis.
    A `Rejected` holds the number of the problem.
    """
    points, weights, setup, radii, k = demand
    cdef Rows batch, rows
    view_arrays(&batch, points, weights, setup, radii, k, offsets is None)
    cdef Py_ssize_t count = len(output[1]), width = batch.k * batch.n, room = len(output[6])
    cdef Py_ssize_t p = first, t
    cdef Run run
    memset(&run, 0, sizeof(run))
    run.out = Output(
        floats(output[0], count * width),
        floats(output[1], count),
        floats(output[2], count),
        <unsigned char*>contents(output[3], cnp.NPY_BOOL, count),
        integers(output[4], count + 1),
        integers(output[5], count),
        integers(output[6], room),
        floats(output[7], room),
        floats(output[8], room * width),
    )
    cdef const Py_ssize_t* cuts = NULL if offsets is None else integers(offsets, count + 1)
    cdef Table* tables[4]
    cdef const char* origins[4]
    cdef Py_ssize_t steps[4]
    rows = batch
    tables[:] = [&rows.points, &rows.weights, &rows.setup, &rows.radii]
    for t in range(4):
        origins[t] = tables[t].data
        steps[t] = tables[t].row if cuts else problem_step(demand[t])
    cdef Py_ssize_t most_queued = lane_rows(&rows)
    run.request.tol, run.work.watch = tol, watching(should_stop)
    try:
        with nogil:
            for p in range(first, stop):
                if cuts:
                    rows.m = cuts[p + 1] - cuts[p]
                for t in range(4):
                    tables[t].data = origins[t] + (cuts[p] if cuts else p) * steps[t]
                if 1 < rows.m <= most_queued:
                    enqueue(&run, &rows, p)
                else:
                    solve_alone(&run, &rows, p)
                spend(&run.work.watch, OVERHEAD)
            for t in range(QUEUES):
                if run.queues[t].count:
                    solve_queue(&run, &run.queues[t])
    except Rejected:
        raise Rejected(run.current) from None
    finally:
        release_work(&run.work)
