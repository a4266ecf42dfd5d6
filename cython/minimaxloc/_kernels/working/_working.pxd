from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.working._work cimport Request, Work


cdef bint has_shortcuts


cdef int solve_rows(const Rows* rows, const Request* request, Work* work) except -1 nogil
