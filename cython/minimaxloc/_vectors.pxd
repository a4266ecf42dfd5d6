# Arithmetic on short vectors, inlined into each module that uses it.

from libc.float cimport DBL_MAX
from libc.math cimport fabs, frexp, ldexp, sqrt

from minimaxloc._simd cimport TINY_SQUARE


cdef inline bint is_finite(double value) noexcept nogil:
    return fabs(value) <= DBL_MAX


cdef inline double dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t c
    for c in range(n):
        total += a[c] * b[c]
    return total


cdef inline void copy(double* out, const double* values, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t c
    for c in range(n):
        out[c] = values[c]


cdef inline void fill(double* out, double value, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t c
    for c in range(n):
        out[c] = value


cdef inline double unit_for(double size) noexcept nogil:
    """A power of two that brings `size` near 1, so that scaling by it rounds nothing."""
    cdef int exponent = 0
    if 0 < size <= DBL_MAX:
        frexp(size, &exponent)
    return ldexp(1.0, -max(-1000, min(1000, exponent)))


cdef inline double distance(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    """|a - b|, or |a| if b is NULL, even where its square would overflow or underflow."""
    cdef double square = 0, largest = 0, offset, unit
    cdef Py_ssize_t c
    for c in range(n):
        offset = a[c] - b[c] if b else a[c]
        square += offset * offset
        largest = max(largest, fabs(offset))
    if TINY_SQUARE <= square <= DBL_MAX or largest == 0:
        return sqrt(square)
    unit = unit_for(largest)
    square = 0
    for c in range(n):
        offset = (a[c] - b[c] if b else a[c]) * unit
        square += offset * offset
    return sqrt(square) / unit


cdef inline void cholesky(
    double* block, Py_ssize_t n, Py_ssize_t step, double least
) noexcept nogil:
    """Replace an upper triangle, its rows `step` apart, by U with U'U = it. No pivot is under
    `least`."""
    cdef Py_ssize_t c, d, e
    cdef double pivot
    for c in range(n):
        pivot = block[c * step + c] = sqrt(max(block[c * step + c], least))
        for d in range(c + 1, n):
            block[c * step + d] /= pivot
        for d in range(c + 1, n):
            for e in range(d, n):
                block[d * step + e] -= block[c * step + d] * block[c * step + e]
