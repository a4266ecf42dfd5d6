from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.several._program cimport Program


cdef int factorise(Program* program, Watch* watch) except -1 nogil
cdef void find_step(Program* program) noexcept nogil
cdef void mend_step(Program* program, double allowed) noexcept nogil
