from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef int reduce_support(
    Answer* answer, const Pool* pool, Buffer* memory, Watch* watch
) except -1 nogil
