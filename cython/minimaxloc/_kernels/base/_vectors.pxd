# Arithmetic on short vectors, inlined into each module that uses it.

from libc.float cimport DBL_MAX
from libc.math cimport fabs, frexp, ldexp, sqrt

from minimaxloc._kernels.simd._simd cimport TINY_SQUARE

cdef enum:
    # The most terms that are added one after another. Equal terms all round the same way, so the
    # error grows with their number: here to a tenth of the default tolerance.
    RUN = 2048


# A sum that carries what each addition rounded away (Kahan). It starts as all zeros.
cdef struct Sum:
    double total, lost


cdef inline void add_to(Sum* running, double term) noexcept nogil:
    cdef double before = running.total
    term += running.lost
    running.total += term
    running.lost = term - (running.total - before) if is_finite(running.total) else 0


cdef inline bint is_finite(double value) noexcept nogil:
    return fabs(value) <= DBL_MAX


cdef inline double long_dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef Sum running = Sum(0, 0)
    cdef Py_ssize_t c
    for c in range(n):
        add_to(&running, a[c] * b[c])
    return running.total


cdef inline double dot(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t c
    if n > RUN:
        return long_dot(a, b, n)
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


cdef inline double careful_distance(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    cdef Sum square = Sum(0, 0)
    cdef double largest = 0, offset, unit
    cdef Py_ssize_t c
    for c in range(n):
        largest = max(largest, fabs(a[c] - b[c] if b else a[c]))
    unit = unit_for(largest) if largest else 1
    for c in range(n):
        offset = (a[c] - b[c] if b else a[c]) * unit
        add_to(&square, offset * offset)
    return sqrt(square.total) / unit


cdef inline double distance(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    """|a - b|, or |a| if b is NULL, even where its square would overflow or underflow."""
    cdef double square = 0, largest = 0, offset
    cdef Py_ssize_t c
    if n <= RUN:
        for c in range(n):
            offset = a[c] - b[c] if b else a[c]
            square += offset * offset
            largest = max(largest, fabs(offset))
        if TINY_SQUARE <= square <= DBL_MAX or largest == 0:
            return sqrt(square)
    return careful_distance(a, b, n)


cdef inline void aim(
    double* out, const double* tail, const double* head, Py_ssize_t n
) noexcept nogil:
    """The unit vector from `tail` to `head`, or zero where there is none."""
    cdef double length = distance(head, tail, n)
    cdef Py_ssize_t c
    for c in range(n):
        out[c] = (head[c] - tail[c]) / length if 0 < length <= DBL_MAX else 0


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
