from minimaxloc._kernels.proof._pool cimport Pool


cdef double margin_of(
    const Pool* pool, Py_ssize_t i, const double* x, double value, double tol
) noexcept nogil
cdef void leave_margins(Pool* pool, const double* x, double bound, double tol) noexcept nogil
