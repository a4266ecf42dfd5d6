from minimaxloc._pool cimport Answer, Pool
from minimaxloc._program cimport Zoom
from minimaxloc._runtime cimport Buffer, Watch


cdef int solve_several(
    const Pool* pool, double tol, Zoom zoom, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil
