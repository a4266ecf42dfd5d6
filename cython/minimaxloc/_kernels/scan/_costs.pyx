"""Weighted distance sums for a block of rows, which check the input as they go.

The vector kernels turn every doubtful row into NaN. Those rows are then worked out one by one,
which either refuses them or finds that only a square was out of range.
"""

cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, NAN, fabs, sqrt

from minimaxloc._kernels.base._arrays cimport floats
from minimaxloc._kernels.base._rows cimport (
    FLOAT64, FOREIGN, Table, at, entry, is_packed, read, view
)
from minimaxloc._kernels.base._runtime cimport Watch, reject, spend, watching
from minimaxloc._kernels.base._vectors cimport RUN, Sum, add_to, copy, is_finite, unit_for
cimport minimaxloc._kernels.simd._simd as _simd
from minimaxloc._kernels.simd._simd cimport TINY_SQUARE, Column, Leg, Points

cnp.import_array()

cdef double ZERO = 0

cdef enum:
    CAREFUL_WORK = 16  # How many times as long a row takes when it is worked out by itself.
    LONG_ROW = 16  # From this length on, a row is worth converting by itself.


cdef double converted_squares(
    const Table* table, const char* data, Py_ssize_t count, Py_ssize_t n, const double* site,
    double* out
) noexcept nogil:
    """Convert as the memory runs: whole rows if their entries adjoin, or else columns."""
    cdef double converted[RUN]
    cdef double part, top = 0
    cdef Points points = Points(&converted[0], n, 1, n, FLOAT64)
    cdef Py_ssize_t i, c, size, first = 0
    if table.column != table.size or (n < LONG_ROW and not is_packed(table, n)):
        points.row = points.n = 1
        for c in range(n):
            read(table, data + c * table.column, table.row, count, converted)
            top = _simd.kernels.squares(&points, count, site + c, c > 0, out)
        return top
    while first < count:
        size = min(count - first, RUN // n)
        if is_packed(table, n):
            read(table, data + first * table.row, table.size, size * n, converted)
        else:
            for i in range(size):
                read(table, data + (first + i) * table.row, table.size, n, converted + i * n)
        part = _simd.kernels.squares(&points, size, site, False, out + first)
        top = part if part > top or part != part else top
        first += size
    return top


cdef inline double squares_in(
    const Table* table, const char* data, Py_ssize_t count, Py_ssize_t n, const double* site,
    double* out
) noexcept nogil:
    if table.kind == FOREIGN:
        return converted_squares(table, data, count, n, site, out)
    cdef int shift = 3 if table.kind == FLOAT64 else 2
    cdef Points points = Points(data, table.row >> shift, table.column >> shift, n, table.kind)
    return _simd.kernels.squares(&points, count, site, False, out)


cdef double long_squares(
    const Table* table, const char* data, Py_ssize_t count, Py_ssize_t n, const double* site,
    double* out
) noexcept nogil:
    """`squares_in`, a run of coordinates at a time."""
    cdef Sum sums[BLOCK]
    cdef Py_ssize_t i, run, c = 0
    cdef double top = 0
    for i in range(count):
        sums[i] = Sum(0, 0)
    while c < n:
        run = min(<Py_ssize_t>RUN, n - c)
        squares_in(table, data + c * table.column, count, run, site + c, out)
        for i in range(count):
            add_to(&sums[i], out[i])
        c += RUN
    for i in range(count):
        out[i] = sums[i].total
        if not is_finite(out[i]):
            top = NAN
        elif out[i] > top:
            top = out[i]
    return top


cdef double squares_to(
    const Rows* rows, Py_ssize_t first, Py_ssize_t count, Py_ssize_t j, const double* site,
    double* out
) noexcept nogil:
    """Squared distances to facility j, and the largest, or NaN if one is not finite."""
    cdef const char* data = at(&rows.points, first, 0) + j * rows.plane
    if rows.n > RUN:
        return long_squares(&rows.points, data, count, rows.n, site, out)
    return squares_in(&rows.points, data, count, rows.n, site, out)


cdef inline Column column_of(
    const Table* table, Py_ssize_t first, Py_ssize_t count, Py_ssize_t j, double* scratch
) noexcept nogil:
    if table.kind == FLOAT64:
        return Column(<const double*>at(table, first, j), table.row >> 3)
    read(table, at(table, first, j), table.row, count if table.row else 1, scratch)
    return Column(scratch, table.row != 0)


cdef double careful_cost(const Rows* rows, Py_ssize_t i, const double* x) noexcept nogil:
    """One row's cost, free of overflow and underflow in the squares; infinite if the row is bad."""
    cdef double travel = 0, radius = entry(&rows.radii, i, 0)
    cdef double weight, largest, unit, offset
    cdef Sum square
    cdef Table points = rows.points
    cdef Py_ssize_t j, c
    for j in range(rows.k):
        points.data = rows.points.data + j * rows.plane
        weight = entry(&rows.weights, i, j)
        if weight < 0 or not 0 <= radius <= DBL_MAX:
            return INFINITY
        largest = 0
        for c in range(rows.n):
            if not is_finite(entry(&points, i, c)):
                return INFINITY
            largest = max(largest, fabs(entry(&points, i, c) - x[j * rows.n + c]))
        if weight == 0:  # However far away: the largest float is a common mark for no data.
            continue
        unit = unit_for(largest) if largest else 1
        square = Sum(0, 0)
        for c in range(rows.n):
            offset = (entry(&points, i, c) - x[j * rows.n + c]) * unit
            add_to(&square, offset * offset)
        travel += weight * (sqrt(square.total) / unit + radius)
    return travel + entry(&rows.setup, i, 0)


cdef inline bint shares_site(const Rows* rows, const double* x, Py_ssize_t j) noexcept nogil:
    """Whether facility j has the distances of the one before it."""
    cdef Py_ssize_t c
    if j == 0 or rows.plane:
        return False
    for c in range(j * rows.n, (j + 1) * rows.n):
        if x[c] != x[c - rows.n]:
            return False
    return True


cdef int weigh(
    const Rows* rows, Py_ssize_t first, Py_ssize_t count, const double* x, Block* block
) except -1 nogil:
    cdef double squares[BLOCK]
    cdef double weights[BLOCK]
    cdef double radii[BLOCK]
    cdef double setup[BLOCK]
    # The kernel squares these itself.
    cdef bint planar = rows.n == 2 and rows.points.kind == FLOAT64 and is_packed(&rows.points, 2)
    cdef const double* source = squares
    cdef const double* site = NULL
    cdef Leg leg
    cdef Py_ssize_t i, j
    leg.before = leg.setup = Column(&ZERO, 0)
    leg.radii = column_of(&rows.radii, first, count, 0, radii)
    for j in range(rows.k):
        if planar:
            source = <const double*>(at(&rows.points, first, 0) + j * rows.plane)
            site = x + 2 * j
        elif not shares_site(rows, x, j):
            squares_to(rows, first, count, j, x + j * rows.n, squares)
        leg.weights = column_of(&rows.weights, first, count, j, weights)
        if j == rows.k - 1:  # Last, so that a huge set-up rounds the sum only once.
            leg.setup = column_of(&rows.setup, first, count, 0, setup)
        block.top = _simd.kernels.costs(&leg, count, source, site, block.values, &block.heaviest)
        leg.before = Column(&block.values[0], 1)
    if is_finite(block.top):
        return 0
    block.top = -INFINITY
    for i in range(count):
        if not is_finite(block.values[i]):
            block.values[i] = careful_cost(rows, first + i, x)
            block.work += CAREFUL_WORK * rows.k * (rows.n + 2)
            if not is_finite(block.values[i]):
                return reject()
        block.top = max(block.top, block.values[i])
    return 0


cdef int measure(
    const Rows* rows, Py_ssize_t first, Py_ssize_t count, const double* x, bint may_square,
    Block* block
) except -1 nogil:
    """Fill `block` with the costs at x, or with their squares if allowed and cheaper."""
    block.work = count * rows.k * (rows.n + 2)
    block.squared = may_square and rows.plain
    if block.squared:
        block.heaviest = 1
        block.top = squares_to(rows, first, count, 0, x, block.values)
        block.squared = TINY_SQUARE <= block.top <= DBL_MAX
    return 0 if block.squared else weigh(rows, first, count, x, block)


def costs(demand, locations):
    """Each row's cost at `locations`, a C-ordered float64 (k, n) array."""
    cdef Rows rows
    view(&rows, demand)
    cdef const double* x = floats(locations, rows.k * rows.n)
    result = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&rows.m, cnp.NPY_FLOAT64, 0)
    cdef double* out = floats(result, rows.m)
    cdef Watch watch = watching(None)
    cdef Block block
    cdef Py_ssize_t first = 0, count
    block.heaviest = 0
    with nogil:
        while first < rows.m:
            count = min(<Py_ssize_t>BLOCK, rows.m - first)
            measure(&rows, first, count, x, False, &block)
            copy(out + first, block.values, count)
            spend(&watch, block.work)
            first += count
    return result
