from minimaxloc._kernels.proof._pool cimport Answer, Pool


cdef double excess_at(const Pool* pool, const double* x) noexcept nogil
cdef double movement_bound(
    const Pool* pool, Py_ssize_t j, const double* x, double excess
) noexcept nogil
cdef double first_sites(const Pool* pool, double* x, double* trial) noexcept nogil
cdef void anchor_proof(
    Answer* answer, const Pool* pool, double value, Py_ssize_t costliest
) noexcept nogil
