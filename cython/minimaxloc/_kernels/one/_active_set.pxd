from minimaxloc._pool cimport Answer, Pool
from minimaxloc._runtime cimport Buffer, Watch


cdef int solve_one_site(
    const Pool* pool, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil
