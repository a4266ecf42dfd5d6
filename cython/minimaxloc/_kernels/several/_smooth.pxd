from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool


# How much of the answer that is passed in can serve as a start.
cdef enum Known:
    NOTHING, SITES, SITES_AND_PROOF


cdef int solve_smooth(
    const Pool* pool, double tol, Known known, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil
