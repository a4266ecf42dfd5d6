"""The shortest way in and out for one ball around plain points.

These take any object, and return None unless it is an array that they can read and the answer is
proven. The general way then solves it, or says what is wrong.
"""

cimport numpy as cnp
from libc.string cimport memset

from minimaxloc._kernels.base._rows cimport Rows, describe, table_of
from minimaxloc._kernels.base._runtime cimport watching
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.working._work cimport Request, Work, is_proven, release_work
from minimaxloc._kernels.working._working cimport solve_rows

from minimaxloc._kernels.base._runtime import Rejected

cnp.import_array()

cdef enum:
    # Up to so many rows and columns, a solve takes microseconds and little memory. It is
    # then quicker to keep the GIL, and the memory of the last call.
    TINY_ROWS = 2048
    TINY_COLUMNS = 4

cdef double ZERO = 0, ONE = 1
cdef Work resident
cdef bint is_resident_busy = False  # A signal handler can call in during a solve.


cdef inline bint is_real_array(object points) noexcept:
    return cnp.PyArray_CheckExact(points) and (<cnp.ndarray>points).descr.kind in b"fiub"


cdef object as_tuple(const Work* work, double margin):
    return (work.answer.x[0], work.answer.x[1]), work.value + margin


cdef object as_ball(const Work* work, type kind):
    cdef cnp.ndarray center = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&work.pool.n, cnp.NPY_FLOAT64, 0)
    copy(<double*>cnp.PyArray_DATA(center), work.answer.x, work.pool.n)
    return tuple.__new__(kind, (center, work.value))


cdef object enclose(cnp.ndarray points, double tol, type kind, double margin):
    """Rows run along the first axis, and coordinates along the last."""
    global is_resident_busy
    cdef Rows rows
    cdef Request request = Request(tol, NULL, NULL, False, NULL, 0)
    cdef Work own
    cdef Work* work = &resident
    cdef int last = cnp.PyArray_NDIM(points) - 1
    describe(&rows.points, points, 0, last)
    rows.m, rows.n = cnp.PyArray_DIM(points, 0), cnp.PyArray_DIM(points, last)
    rows.k, rows.plane, rows.plain = 1, 0, True
    rows.weights = table_of(&ONE, 0, 0)
    rows.setup = rows.radii = table_of(&ZERO, 0, 0)
    if rows.m == 0 or rows.n == 0:
        return None
    if is_resident_busy or rows.m > TINY_ROWS or rows.n > TINY_COLUMNS:
        work = <Work*>memset(&own, 0, sizeof(own))
    work.watch = watching(None)
    try:
        if work == &resident:
            is_resident_busy = True
            solve_rows(&rows, &request, work)
        else:
            with nogil:
                solve_rows(&rows, &request, work)
        if not is_proven(work):
            return None
        return as_tuple(work, margin) if kind is None else as_ball(work, kind)
    except Rejected:
        return None
    finally:
        if work == &resident:
            is_resident_busy = False
        else:
            release_work(work)


def ball(points, Py_ssize_t most, double tol, type kind not None):
    """A `kind`, which is a tuple of centre and radius, for an (m, n) array of up to `most` rows."""
    if not is_real_array(points) or cnp.PyArray_NDIM(points) != 2:
        return None
    return enclose(points, tol, kind, 0) if cnp.PyArray_DIM(points, 0) <= most else None


def circle(points, Py_ssize_t most, double tol, double margin):
    """((x, y), radius + margin) for an (m, 2) or (m, 1, 2) array of up to `most` rows."""
    if not is_real_array(points):
        return None
    cdef int ndim = cnp.PyArray_NDIM(points)
    cdef const cnp.npy_intp* shape = cnp.PyArray_DIMS(points)
    if not (ndim == 2 or (ndim == 3 and shape[1] == 1)) or shape[ndim - 1] != 2 or shape[0] > most:
        return None
    return enclose(points, tol, None, margin)
