from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt

from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef struct Verdict:
    double lower_bound
    double allowance  # A gap up to this counts as optimal.
    double scale  # The support's travel to the free facilities, averaged by the multipliers.


cdef void complete(Answer* answer, const Pool* pool) noexcept nogil
cdef Verdict judge(const Answer* answer, const Pool* pool, double value, double tol) noexcept nogil


cdef inline double travel_rounding(const Pool* pool) noexcept nogil:
    """The relative error of a computed travel, which sums n k squares."""
    return (2 + sqrt(<double>(pool.n * pool.k))) * DBL_EPSILON


cdef inline double aim_of(double tol, double value, double scale) noexcept nogil:
    """The fraction of the scale that a gap may be.

    Where negative set-ups cancel the travel, `tol` applies to the value, or a far row that decides
    nothing could bring its travel into the proof. But no solver resolves under 1e-14 of it.
    """
    if fabs(value) >= scale:
        return tol
    return max(tol * (fabs(value) / scale), min(tol, 1e-14))
