from minimaxloc._pool cimport Answer, Pool
from minimaxloc._runtime cimport Buffer, Watch


cdef int thin(Answer* answer, const Pool* pool, Buffer* memory, Watch* watch) except -1 nogil
