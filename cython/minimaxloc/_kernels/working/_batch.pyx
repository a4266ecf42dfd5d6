"""Solve a run of a batch's problems in one call, writing into arrays that the caller made."""

cimport numpy as cnp
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport Rows, Table, view_arrays
from minimaxloc._kernels.base._runtime cimport watching
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.proof._pool cimport largest_support
from minimaxloc._kernels.working._work cimport Request, Work, is_proven, release_work
from minimaxloc._kernels.working._working cimport solve_rows

from minimaxloc._kernels.base._runtime import Rejected

cnp.import_array()

cdef enum:
    OVERHEAD = 500  # What a tiny problem costs beyond its counted operations.


cdef struct Output:
    double* locations
    double* values
    double* lower_bounds
    unsigned char* success
    const Py_ssize_t* starts  # Of each problem's room in the three arrays of proofs.
    Py_ssize_t* sizes
    Py_ssize_t* support
    double* multipliers
    double* directions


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
    cdef Output out = Output(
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
    cdef Request request = Request(tol, NULL, NULL, False, NULL, 0)
    cdef Work work
    memset(&work, 0, sizeof(work))
    work.watch = watching(should_stop)
    try:
        with nogil:
            for p in range(first, stop):
                if cuts:
                    rows.m = cuts[p + 1] - cuts[p]
                for t in range(4):
                    tables[t].data = origins[t] + (cuts[p] if cuts else p) * steps[t]
                solve_rows(&rows, &request, &work)
                record(&work, p, &out)
                work.watch.work += OVERHEAD
    except Rejected:
        raise Rejected(p) from None
    finally:
        release_work(&work)
