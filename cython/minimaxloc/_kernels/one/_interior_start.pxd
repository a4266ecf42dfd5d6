from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, Watch


cdef Py_ssize_t rank_support(
    const Rows* rows, const double* center, Py_ssize_t* ranked, Py_ssize_t most, Buffer* memory,
    Watch* watch
) except -1 nogil
