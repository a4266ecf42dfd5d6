from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef enum Phase:
    COLD, WARM, FAILED


# A basis that lasts from one solve of a growing pool to the next. Each problem starts it COLD.
cdef struct Simplex:
    Phase phase
    double weight_unit
    Buffer memory


cdef int solve_line(
    const Pool* pool, double tol, Simplex* simplex, Answer* answer, Watch* watch
) except -1 nogil
