from minimaxloc._pool cimport Answer, Pool
from minimaxloc._runtime cimport Buffer


cdef int solve_circle(const Pool* pool, Answer* answer, Buffer* memory) except -1 nogil
