from minimaxloc._program cimport Program
from minimaxloc._runtime cimport Watch


cdef int factorise(Program* program, Watch* watch) except -1 nogil
cdef void find_step(Program* program) noexcept nogil
cdef void mend_step(Program* program, double allowed) noexcept nogil
