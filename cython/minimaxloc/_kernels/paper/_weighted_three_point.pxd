from minimaxloc._kernels.paper._triangle cimport Site, Triangle


cdef Site weighted_three_point(const Triangle* t) noexcept nogil
