from minimaxloc._kernels.base._runtime cimport Buffer, Watch, release
from minimaxloc._kernels.proof._pool cimport Answer, Pool, release_answer, release_pool
from minimaxloc._kernels.proof._proof cimport Verdict
from minimaxloc._kernels.scan._scan cimport Scan
from minimaxloc._kernels.several._line cimport Simplex


# Everything that one call needs. It starts as all zeros, and serves one problem after another.
cdef struct Work:
    Pool pool
    Answer answer
    Scan scan
    Buffer memory
    Buffer sifted  # The rows that a shortcut is given.
    Simplex simplex
    Watch watch
    double value
    Verdict verdict
    Answer best  # Of the rounds that were not proven: the best sites, and the best proof.
    double best_value, best_bound
    double concession  # The part of its allowance that was granted after all attempts failed.


cdef struct Request:
    double tol
    const unsigned char* fixed  # k flags, or NULL.
    const double* sites  # k x n: the fixed sites and, if `warm`, a start. Otherwise may be NULL.
    bint warm
    const Py_ssize_t* seeds  # Rows that start in the pool.
    Py_ssize_t seed_count


cdef inline bint is_proven(const Work* work) noexcept nogil:
    return work.value - work.verdict.lower_bound <= work.verdict.allowance


cdef inline void release_work(Work* work) noexcept nogil:
    release_pool(&work.pool)
    release_answer(&work.answer)
    release(&work.scan.memory)
    release(&work.memory)
    release(&work.sifted)
    release(&work.simplex.memory)
    release_answer(&work.best)
