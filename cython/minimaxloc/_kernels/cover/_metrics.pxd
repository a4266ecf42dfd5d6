# The distance between two points of float64 or float32, under each metric. It is always worked out
# in float64, and is the same whichever type holds the points.

from libc.math cimport fabs, sqrt

from minimaxloc._kernels.base._rows cimport FLOAT32
from minimaxloc._kernels.base._vectors cimport unit_for
from minimaxloc._kernels.simd._simd cimport COSINE, EUCLIDEAN, MANHATTAN, TINY_SQUARE, kernels

cdef enum:
    # Up to so many coordinates, a sum runs in their order, as it does in the leaves of a tree.
    FEW_AXES = 8


cdef struct Point:
    const char* data
    int type


cdef inline double coordinate(Point point, Py_ssize_t c) noexcept nogil:
    if point.type == FLOAT32:
        return (<const float*>point.data)[c]
    return (<const double*>point.data)[c]


cdef inline void widen(Point point, Py_ssize_t n, double* out) noexcept nogil:
    cdef Py_ssize_t c
    for c in range(n):
        out[c] = coordinate(point, c)


cdef inline double extended(double total, double offset, int metric) noexcept nogil:
    """The running total of a metric other than the cosine. The Euclidean one sums squares."""
    if metric == EUCLIDEAN:
        return total + offset * offset
    return total + fabs(offset) if metric == MANHATTAN else max(total, fabs(offset))


cdef inline double scaled_length(Point a, Point b, Py_ssize_t n, int metric) noexcept nogil:
    """For sums of squares that would overflow or vanish."""
    cdef double x, y, first = 0, second = 0, aa = 0, ab = 0, bb = 0
    cdef Py_ssize_t c
    for c in range(n):
        x, y = coordinate(a, c), coordinate(b, c)
        first, second = max(first, fabs(x if metric == COSINE else x - y)), max(second, fabs(y))
    if first == 0:
        return 0
    first, second = unit_for(first), unit_for(second)
    for c in range(n):
        x, y = coordinate(a, c), coordinate(b, c)
        x, y = (x if metric == COSINE else x - y) * first, y * second
        aa, ab, bb = aa + x * x, ab + x * y, bb + y * y
    return min(max(1 - ab / sqrt(aa * bb), 0), 2) if metric == COSINE else sqrt(aa) / first


cdef inline double length_between(Point a, Point b, Py_ssize_t n, int metric) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t c
    if n > FEW_AXES or metric == COSINE:
        total = kernels.apart(a.data, a.type, b.data, b.type, n, metric)
        return total if total >= 0 else scaled_length(a, b, n, metric)
    for c in range(n):
        total = extended(total, coordinate(a, c) - coordinate(b, c), metric)
    if metric != EUCLIDEAN:
        return total
    return sqrt(total) if TINY_SQUARE <= total <= 1e308 else scaled_length(a, b, n, metric)
