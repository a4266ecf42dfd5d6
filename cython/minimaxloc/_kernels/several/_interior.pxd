from minimaxloc._program cimport Program
from minimaxloc._runtime cimport Watch


cdef double rescale(Program* program) noexcept nogil
cdef int advance(Program* program, double gap, Watch* watch) except -1 nogil
