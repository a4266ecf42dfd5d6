from minimaxloc._kernels.base._rows cimport Rows


cdef enum:
    BLOCK = 256  # Rows per kernel call: every intermediate stays in the first-level cache.


# The costs of up to BLOCK consecutive rows.
cdef struct Block:
    double values[BLOCK]
    double top  # The largest of `values`.
    bint squared  # `values` are squared costs.
    double heaviest  # The largest weight in any block so far. Starts at zero.
    Py_ssize_t work  # What the block took, for `spend`.


cdef double squares_to(
    const Rows* rows, Py_ssize_t first, Py_ssize_t count, Py_ssize_t j, const double* site,
    double* out
) noexcept nogil
cdef int measure(
    const Rows* rows, Py_ssize_t first, Py_ssize_t count, const double* x, bint may_square,
    Block* block
) except -1 nogil
