from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.several._program cimport Zoom


cdef int solve_several(
    const Pool* pool, double tol, Zoom zoom, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil
