# The pass that the shortcuts for plain points make at each pivot.

from libc.stddef cimport ptrdiff_t

from minimaxloc._kernels.base._rows cimport FOREIGN, Rows, is_packed
from minimaxloc._kernels.scan._costs cimport BLOCK, squares_to
cimport minimaxloc._kernels.simd._simd as _simd


cdef inline bint are_few(const Rows* rows) noexcept nogil:
    """Whether one quick kernel takes them all. If so, start to load what follows them, which in a
    batch is usually the problems to come."""
    cdef Py_ssize_t line
    if rows.m > _simd.FEW or not 2 <= rows.n <= 3 or rows.points.kind == FOREIGN:
        return False
    if not is_packed(&rows.points, rows.n):
        return False
    for line in range(0, rows.m * rows.points.row, 64):
        _simd.prefetch(rows.points.data, _simd.AHEAD + line)
    return True


cdef inline double farthest_of_many(
    const Rows* rows, const double* center, ptrdiff_t* row
) noexcept nogil:
    cdef double buffers[2][BLOCK]
    cdef Py_ssize_t count, first = 0, best_first = 0
    cdef double top, best = -1
    cdef int spare = 0
    while first < rows.m:
        count = min(<Py_ssize_t>BLOCK, rows.m - first)
        top = squares_to(rows, first, count, 0, center, buffers[spare])
        if top != top:
            return top
        if top > best:
            best = top
            best_first = first
            spare = 1 - spare
        first += count
    count = min(<Py_ssize_t>BLOCK, rows.m - best_first)
    row[0] = best_first + _simd.kernels.find(buffers[1 - spare], count, best)
    return best


cdef inline double farthest(
    const Rows* rows, bint few, const double* center, ptrdiff_t* row
) noexcept nogil:
    """The largest squared distance, with its row; or NaN if one is not finite."""
    if few:
        return _simd.kernels.farthest(
            rows.points.data, rows.points.kind, <int>rows.n, rows.m, center, row
        )
    return farthest_of_many(rows, center, row)


cdef inline bint is_well_scaled(double square) noexcept nogil:
    """Whether products of two such squares stay in range."""
    return 1e-120 <= square <= 1e120
