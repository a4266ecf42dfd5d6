from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, Watch


cdef struct Kept:
    double cost
    Py_ssize_t row


# What one pass over the rows found.
cdef struct Scan:
    double value  # The largest cost.
    double ceiling  # No row that was not kept costs more.
    double heaviest  # The largest weight.
    Kept* kept  # In no particular order.
    Py_ssize_t size
    Buffer memory


cdef int scan_rows(
    const Rows* rows, Py_ssize_t first, Py_ssize_t stop, const double* x, double threshold,
    Py_ssize_t most, Scan* found, Watch* watch
) except -1 nogil
