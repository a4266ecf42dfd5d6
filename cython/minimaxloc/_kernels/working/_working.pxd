from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.proof._proof cimport Verdict
from minimaxloc._kernels.scan._scan cimport Scan


# Everything that one call needs. It starts as all zeros, and serves one problem after another.
cdef struct Work:
    Pool pool
    Answer answer
    Scan scan
    Buffer memory
    Watch watch
    double value
    Verdict verdict
    Answer best  # Of the rounds that were not proven: the best sites, and the best proof.
    double best_value, best_bound
    double concession  # The part of its allowance that was granted for want of anything better.


cdef struct Request:
    double tol
    const unsigned char* fixed  # k flags, or NULL.
    const double* sites  # k x n: the fixed sites and, if `warm`, a start. Otherwise may be NULL.
    bint warm
    const Py_ssize_t* seeds  # Rows that start in the pool.
    Py_ssize_t seed_count


cdef int solve_rows(const Rows* rows, const Request* request, Work* work) except -1 nogil
cdef void release_work(Work* work) noexcept nogil


cdef inline bint is_proven(const Work* work) noexcept nogil:
    return work.value - work.verdict.lower_bound <= work.verdict.allowance
