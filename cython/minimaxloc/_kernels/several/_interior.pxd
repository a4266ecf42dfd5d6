from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.several._program cimport Program


cdef double rescale(Program* program) noexcept nogil
cdef int advance(Program* program, double gap, Watch* watch) except -1 nogil
