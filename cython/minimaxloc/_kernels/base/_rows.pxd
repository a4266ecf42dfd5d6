from libc.stdint cimport int32_t


# A view of a NumPy array of real numbers. Steps count bytes, and zero repeats an entry.
cdef struct Table:
    const char* data
    Py_ssize_t row, column
    int kind
    char code  # NumPy's dtype.kind
    int size
    bint swapped


# The first three are native and aligned. The vector kernels read them in place, by these numbers.
cdef enum:
    FLOAT64
    FLOAT32
    INT32
    FOREIGN  # Anything else: converted a block at a time.


# The demand of one problem, read where it lies. An absent array is a constant with no steps.
cdef struct Rows:
    Py_ssize_t m, n, k
    Table points, weights, setup, radii
    Py_ssize_t plane  # Bytes to a point's coordinates for the next facility; usually zero.
    bint plain  # One facility and no weights, set-ups or radii: cost is distance.


cdef int describe(Table* table, object array, int row_axis, int column_axis) except -1
cdef int view_arrays(
    Rows* rows, object points, object weights, object setup, object radii, Py_ssize_t k, int axis
) except -1
cdef int view(Rows* rows, object demand) except -1
cdef void convert(
    const Table* table, const char* first, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil


cdef inline void read(
    const Table* table, const char* first, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil:
    """Copy `count` entries, `step` bytes apart, as float64."""
    cdef Py_ssize_t i
    if count > 16 and step == table.size:  # Its loops are vectorised.
        convert(table, first, step, count, out)
    elif table.kind == FLOAT64:
        for i in range(count):
            out[i] = (<const double*>(first + i * step))[0]
    elif table.kind == FLOAT32:
        for i in range(count):
            out[i] = (<const float*>(first + i * step))[0]
    elif table.kind == INT32:
        for i in range(count):
            out[i] = (<const int32_t*>(first + i * step))[0]
    else:
        convert(table, first, step, count, out)


cdef inline const char* at(const Table* table, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    return table.data + row * table.row + column * table.column


cdef inline double entry(const Table* table, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    cdef double value = 0
    read(table, at(table, row, column), 0, 1, &value)
    return value


cdef inline Table table_of(const double* first, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    """A view of our own numbers, with steps that count entries."""
    return Table(<const char*>first, 8 * row, 8 * column, FLOAT64, b"f", 8, False)


cdef inline bint is_packed(const Table* table, Py_ssize_t n) noexcept nogil:
    """Whether rows of n entries follow each other with no gaps."""
    return table.column == table.size and table.row == n * table.size


cdef inline Py_ssize_t sampled_row(Py_ssize_t i, Py_ssize_t size, Py_ssize_t m) noexcept nogil:
    """A fixed pseudo-random row in the i-th of `size` equal runs of m >= size rows.

    A plain stride would alias with periodic data.
    """
    cdef double run = <double>m / size
    cdef Py_ssize_t first = <Py_ssize_t>(i * run), length = <Py_ssize_t>run
    cdef unsigned long long bits = (i + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL
    return min(m - 1, first + <Py_ssize_t>(((bits >> 40) * length) >> 24))
