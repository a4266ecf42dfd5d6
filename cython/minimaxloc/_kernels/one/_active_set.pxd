from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef int solve_one_site(
    const Pool* pool, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil
