cimport cython
from libc.math cimport sqrt

from minimaxloc._kernels.cover._metrics cimport extended
from minimaxloc._kernels.simd._simd cimport EUCLIDEAN, TINY_SQUARE, Points, kernels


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


cdef inline double gap_to(const Nodes* tree, Py_ssize_t node, const double* x) noexcept nogil:
    """No point under the node is nearer to x, even as rounded."""
    cdef const double* box = tree.boxes + 2 * tree.n * node
    cdef double offset, total = 0, largest = 0
    cdef Py_ssize_t c
    for c in range(tree.n):
        offset = max(box[c] - x[c], x[c] - box[tree.n + c])
        offset = 0.5 * (offset + abs(offset))  # Without a branch.
        total, largest = extended(total, offset, tree.metric), max(largest, offset)
    if tree.metric != EUCLIDEAN:
        return total
    return sqrt(total) if TINY_SQUARE <= total <= 1e308 else largest


cdef inline double lower_slots(
    const Nodes* tree, Py_ssize_t first, Py_ssize_t count, const double* x, double* lengths
) noexcept nogil:
    """Lower the lengths of whole vectors of slots to their distances from x. Return the largest."""
    cdef Points points
    points.data = tree.columns + first * (4 if tree.type else 8)
    points.row, points.column, points.n, points.type = 1, tree.size, tree.n, tree.type
    return kernels.lower(&points, count, x, tree.metric, lengths)
