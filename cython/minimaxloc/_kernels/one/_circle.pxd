from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef double solve_circle(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -1 nogil
