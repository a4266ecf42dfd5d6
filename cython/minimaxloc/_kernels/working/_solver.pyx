"""The compiled solver, as Python calls it."""

cimport numpy as cnp
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats, frozen
from minimaxloc._kernels.base._rows cimport Rows, view
from minimaxloc._kernels.base._runtime cimport reserve, watching
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.proof._pool cimport Answer, gather, open_answer, open_pool
from minimaxloc._kernels.proof._proof cimport judge
from minimaxloc._kernels.working._work cimport Request, Work, release_work
from minimaxloc._kernels.working._working cimport solve_rows

cnp.import_array()


cdef const unsigned char* flags(object fixed, Py_ssize_t k) except? NULL:
    return NULL if fixed is None else <unsigned char*>contents(fixed, cnp.NPY_BOOL, k)


cdef cnp.ndarray row_numbers(Work* work, const Py_ssize_t* positions, Py_ssize_t size):
    """The rows of the pool's members at `positions`, or of its first ones if that is NULL."""
    cdef Py_ssize_t* rows = <Py_ssize_t*>reserve(&work.memory, size, sizeof(Py_ssize_t))
    cdef Py_ssize_t s
    for s in range(size):
        rows[s] = work.pool.members[positions[s] if positions else s].row
    return frozen(rows, cnp.NPY_INTP, 1, &size)


def solve(
    demand, double tol, fixed=None, sites=None, bint warm=False, seeds=None, should_stop=None
):
    """Solve a `Demand`, and return the fields of an `Answer`.

    `fixed` flags the rows of `sites` that must stay; if `warm`, the others are a start.
    `seeds` are distinct rows that begin in the pool.
    """
    cdef Rows rows
    view(&rows, demand)
    if rows.m == 0 or (sites is None and (warm or fixed is not None)):
        raise ValueError("the request does not fit the demand")
    cdef Request request = Request(tol, flags(fixed, rows.k), NULL, warm, NULL, 0)
    cdef Py_ssize_t s
    if seeds is not None:
        request.seed_count = len(seeds)
        request.seeds = <Py_ssize_t*>contents(seeds, cnp.NPY_INTP, request.seed_count)
    for s in range(request.seed_count):
        if not 0 <= request.seeds[s] < rows.m:
            raise ValueError("a seed is not a row of the demand")
    if sites is not None:
        request.sites = floats(sites, rows.k * rows.n)
    cdef Work work
    cdef Answer* answer = &work.answer
    cdef Py_ssize_t shape[3]
    memset(&work, 0, sizeof(work))
    work.watch = watching(should_stop)
    try:
        with nogil:
            solve_rows(&rows, &request, &work)
        shape[:] = [answer.size, rows.k, rows.n]
        return (
            frozen(answer.x, cnp.NPY_FLOAT64, 2, shape + 1),
            work.value,
            work.verdict.lower_bound,
            work.verdict.allowance,
            row_numbers(&work, answer.support, answer.size),
            frozen(answer.multipliers, cnp.NPY_FLOAT64, 1, shape),
            frozen(answer.directions, cnp.NPY_FLOAT64, 3, shape),
            row_numbers(&work, NULL, work.pool.size),
            work.concession,
        )
    finally:
        release_work(&work)


def certify(support, locations, double value, multipliers, directions, double tol, fixed=None):
    """(lower bound, allowed gap) from a proof on the rows of the `Demand` `support`.

    `value` is the largest cost at `locations`, over the whole problem.
    """
    cdef Rows rows
    view(&rows, support)
    cdef Py_ssize_t s, width = rows.k * rows.n
    cdef Work work
    memset(&work, 0, sizeof(work))
    try:
        open_pool(&work.pool, &rows, flags(fixed, rows.k))
        open_answer(&work.answer, &work.pool, rows.m)
        copy(work.answer.x, floats(locations, width), width)
        copy(work.answer.multipliers, floats(multipliers, rows.m), rows.m)
        copy(work.answer.directions, floats(directions, rows.m * width), rows.m * width)
        gather(&work.pool, &rows, 0, rows.m, work.answer.x)
        work.answer.size = rows.m
        for s in range(rows.m):
            work.answer.support[s] = s
        work.verdict = judge(&work.answer, &work.pool, value, tol)
        return work.verdict.lower_bound, work.verdict.allowance
    finally:
        release_work(&work)
