"""The smallest circle around plain points in the plane, by closed forms.

A fast path: it reads the rows in place, one pass per pivot. It gives up on anything unusual, and
the active-set method takes over.
"""

from libc.math cimport INFINITY, sqrt
from libc.stddef cimport ptrdiff_t

from minimaxloc._kernels.base._rows cimport FLOAT32, FLOAT64, at, is_packed_planar, read
from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.proof._pool cimport Member, make_room, open_answer
from minimaxloc._kernels.scan._costs cimport BLOCK, squares_to
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    MAX_PIVOTS = 32  # Random data takes about three, and a noisy ring a dozen.

# A point is outside when its squared distance exceeds the squared radius by more than rounding.
cdef double OUTSIDE = 1 + 8e-15
# Squared sizes between these keep the products below in range.
cdef double SMALLEST = 1e-120, LARGEST = 1e120


cdef struct Circle:
    int size
    Py_ssize_t support[3]
    double points[3][2]
    double multipliers[3]
    double offset[2]  # Of the centre from the first point, which keeps its digits.
    double square  # Of the radius.


cdef inline void place(
    Circle* circle, int s, Py_ssize_t row, const double* point, double multiplier
) noexcept nogil:
    circle.support[s] = row
    circle.points[s][0] = point[0]
    circle.points[s][1] = point[1]
    circle.multipliers[s] = multiplier


cdef inline bint pivot(Circle* circle, Py_ssize_t row, const double* new) noexcept nogil:
    """Enclose the support and the outside point `new`, which will lie on the circle.

    With `new` as the origin, find the shortest c that has c . a >= |a|^2 / 2 for each support
    point a. One or two of them hold with equality, and c is their non-negative combination.
    """
    cdef double x[3]
    cdef double y[3]
    cdef double square[3]
    cdef double old[3][2]
    cdef Py_ssize_t rows[3]
    cdef int a, b, other, far = 0, size = circle.size
    cdef double cross, turn, alpha, beta, cx, cy, miss, least_miss = INFINITY
    cdef bint covered = True
    x[0] = y[0] = square[0] = old[0][0] = old[0][1] = rows[0] = 0
    for a in range(size):
        rows[a] = circle.support[a]
        old[a][0], old[a][1] = circle.points[a][0], circle.points[a][1]
        x[a] = old[a][0] - new[0]
        y[a] = old[a][1] - new[1]
        square[a] = x[a] * x[a] + y[a] * y[a]
        far = a if square[a] > square[far] else far
    for a in range(size):
        covered &= x[a] * x[far] + y[a] * y[far] >= square[a]
    if covered:
        circle.size = 2
        place(circle, 0, row, new, 0.5)
        place(circle, 1, rows[far], old[far], 0.5)
        circle.offset[0] = x[far] / 2
        circle.offset[1] = y[far] / 2
        circle.square = square[far] / 4
        return True
    for a in range(1 if size == 2 else 3):
        b = 0 if a == 2 else a + 1
        other = 3 - a - b
        cross = 1 / (x[a] * y[b] - y[a] * x[b])
        turn = (x[b] * (x[b] - x[a]) + y[b] * (y[b] - y[a])) * cross / 2
        beta = turn * square[a] * cross
        alpha = 0.5 - turn * (x[a] * x[b] + y[a] * y[b]) * cross
        cx = x[a] / 2 - turn * y[a]
        cy = y[a] / 2 + turn * x[a]
        miss = 0 if size == 2 else square[other] / 2 - cx * x[other] - cy * y[other]
        if (alpha >= 0) & (beta >= 0) & (alpha + beta <= 1) & (miss < least_miss):
            least_miss = miss
            circle.size = 3
            place(circle, 0, row, new, 1 - alpha - beta)
            place(circle, 1, rows[a], old[a], alpha)
            place(circle, 2, rows[b], old[b], beta)
            circle.offset[0] = cx
            circle.offset[1] = cy
            circle.square = cx * cx + cy * cy
    return least_miss < INFINITY


cdef inline double square_from(const Circle* circle, const double* point) noexcept nogil:
    cdef double x = circle.offset[0] - (point[0] - circle.points[0][0])
    cdef double y = circle.offset[1] - (point[1] - circle.points[0][1])
    return x * x + y * y


cdef double farthest(const Rows* rows, const double* center, ptrdiff_t* row) noexcept nogil:
    """The largest squared distance, with its row; or NaN if one is not finite."""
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


cdef double solve_circle(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -2 nogil:
    """Return the radius, with the support in an empty pool and the answer filled in; or -1."""
    cdef bint narrow = is_packed_planar(rows, FLOAT32)
    cdef bint few = rows.m <= _simd.FEW and (narrow or is_packed_planar(rows, FLOAT64))
    cdef Py_ssize_t turn, s, c, i
    cdef ptrdiff_t row = 0
    cdef double top = 0, inverse
    cdef double point[2]
    cdef double* center = answer.x
    cdef Circle circle
    read(&rows.points, at(&rows.points, 0, 0), rows.points.column, 2, point)
    if few:  # In a batch, the problems to come usually lie next in memory.
        for i in range(0, rows.m, 4):
            _simd.prefetch(at(&rows.points, i, 0), _simd.AHEAD)
    place(&circle, 0, 0, point, 1)
    circle.size = 1
    circle.offset[0] = circle.offset[1] = circle.square = 0
    for turn in range(MAX_PIVOTS):
        center[0] = circle.points[0][0] + circle.offset[0]
        center[1] = circle.points[0][1] + circle.offset[1]
        if few:
            top = _simd.kernels.farthest(
                rows.points.data, narrow, rows.m, center[0], center[1], &row
            )
        else:
            top = farthest(rows, center, &row)
        spend(watch, 4 * rows.m)
        if not SMALLEST <= top <= LARGEST:
            return -1
        if top <= circle.square * OUTSIDE:
            break
        # Far from the origin, rounding the centre alone can put a point outside.
        read(&rows.points, at(&rows.points, row, 0), rows.points.column, 2, point)
        if square_from(&circle, point) <= circle.square * OUTSIDE:
            break
        if turn == 0:  # The first row only serves to find one on the rim.
            place(&circle, 0, row, point, 1)
        elif not pivot(&circle, row, point):
            return -1
    else:
        return -1
    open_answer(answer, pool, 3)
    make_room(pool, 3)
    for s in range(circle.size):
        if circle.multipliers[s] > 0:
            i = answer.size
            pool.members[i] = Member(circle.support[s], 0, 0, 0, 1)
            pool.weights[i] = 1
            inverse = 1 / sqrt(square_from(&circle, circle.points[s]))
            for c in range(2):
                pool.points[2 * i + c] = circle.points[s][c]
                answer.directions[2 * i + c] = inverse * (
                    circle.offset[c] - (circle.points[s][c] - circle.points[0][c])
                )
            answer.multipliers[i] = circle.multipliers[s]
            answer.support[i] = i
            pool.size = answer.size = i + 1
    return sqrt(top)
