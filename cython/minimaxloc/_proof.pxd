from minimaxloc._pool cimport Answer, Pool


cdef struct Verdict:
    double lower_bound
    double allowance  # The largest gap that still counts as optimal.
    double scale  # The largest travel in the support.


cdef void complete(Answer* answer, const Pool* pool) noexcept nogil
cdef Verdict judge(const Answer* answer, const Pool* pool, double value, double tol) noexcept nogil
