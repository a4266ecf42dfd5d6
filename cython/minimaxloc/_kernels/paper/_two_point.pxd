from minimaxloc._kernels.paper._triangle cimport Site, Triangle


cdef Site two_point(const Triangle* t, int i, int j) noexcept nogil
cdef bint side_is_optimal(const Triangle* t, Site* site) noexcept nogil
