cimport cython
from libc.math cimport fabs

from minimaxloc._kernels.cover._metrics cimport extended
from minimaxloc._kernels.simd._simd cimport CHEBYSHEV, EUCLIDEAN, Points, kernels


cdef struct Split:
    double pivot  # The second child has the points beyond it.
    Py_ssize_t axis


# Node v has the children 2v and 2v + 1. The root is 1, and leaf k is node `leaves` + k.
cdef struct Nodes:
    Py_ssize_t n, leaves, size
    int type, metric
    Split* splits
    double* boxes  # For each node, the n least coordinates of its points and then the n largest.
    int* starts  # Of each leaf's slots. Copies of its last point fill them up to whole vectors.
    int* counts  # Of each leaf's points.
    int* ids  # The position among the rows of the point in each slot, ascending within a leaf.
    char* columns  # Each coordinate of all `size` slots in turn, in the type of the input.


@cython.final
cdef class Tree:
    cdef Nodes nodes
    cdef list memory
    cdef object places

    cdef void* allocate(self, Py_ssize_t size) except NULL


cdef inline double outside(const double* box, Py_ssize_t n, const double* x) noexcept nogil:
    """How far a coordinate is from a box's range, without a branch."""
    cdef double offset = max(box[0] - x[0], x[0] - box[n])
    return 0.5 * (offset + fabs(offset))


cdef inline bint is_beyond(
    const Nodes* tree, Py_ssize_t node, const double* x, double limit
) noexcept nogil:
    """If so, every point under the node is farther from x than the limit, even as rounded."""
    cdef Py_ssize_t c, n = tree.n
    cdef const double* box = tree.boxes + 2 * n * node
    cdef double total = 0
    cdef int metric = tree.metric
    if metric == EUCLIDEAN and 1e-140 < limit < 1e150:
        if n == 2 or n == 3:
            total = outside(box, n, x) ** 2 + outside(box + 1, n, x + 1) ** 2
            total += outside(box + 2, 3, x + 2) ** 2 if n == 3 else 0
        else:
            for c in range(n):
                total += outside(box + c, n, x + c) ** 2
        return total > limit * limit * (1 + 1e-14)
    for c in range(n):  # Where squares are out of range, the largest offset stands in.
        total = extended(total, outside(box + c, n, x + c), metric if metric else CHEBYSHEV)
    return total > limit


cdef inline double lower_slots(
    const Nodes* tree, Py_ssize_t first, Py_ssize_t count, const double* x, double* lengths
) noexcept nogil:
    """Lower the lengths of whole vectors of slots to their distances from x. Return the largest."""
    cdef Points points
    points.data = tree.columns + first * (4 if tree.type else 8)
    points.row, points.column, points.n, points.type = 1, tree.size, tree.n, tree.type
    return kernels.lower(&points, count, x, tree.metric, lengths)
