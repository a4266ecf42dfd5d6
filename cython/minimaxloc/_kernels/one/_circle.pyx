"""The smallest circle around plain points in the plane, by closed forms.

A shortcut, with one pass over the rows per pivot.
"""

from libc.math cimport INFINITY, NAN, sqrt
from libc.stddef cimport ptrdiff_t

from minimaxloc._kernels.base._rows cimport FLOAT64, INT32, at, read
from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.one._farthest cimport are_few, farthest, is_well_scaled
from minimaxloc._kernels.proof._pool cimport Member, make_room, open_answer
cimport minimaxloc._kernels.simd._simd as _simd
from minimaxloc._kernels.simd._simd cimport FEW, GROUP

cdef enum:
    MAX_PIVOTS = 32  # Random data takes about three, and a noisy ring a dozen.

# A point is outside when its squared distance exceeds the squared radius by more than rounding.
cdef double OUTSIDE = 1 + 8e-15


cdef struct Circle:
    int size
    Py_ssize_t support[3]
    double points[3][2]
    double multipliers[3]
    double offset[2]  # The centre relative to the first point, which avoids cancellation.
    double square  # The squared radius.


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


cdef inline double write_answer(
    const Circle* circle, double top, Pool* pool, Answer* answer
) except? -1 nogil:
    """In the order of the rows. Nothing branches on the support's size, which is unpredictable."""
    cdef size_t keys[3]
    cdef Py_ssize_t s, c, i, size = 0
    cdef double inverse
    cdef bint counts
    open_answer(answer, pool, 3)
    make_room(pool, 3)
    for s in range(3):
        counts = (s < circle.size) & (circle.multipliers[s] > 0)
        keys[s] = (<size_t>circle.support[s] | (<size_t>counts - 1)) - (2 - s) * (1 - counts)
        size += counts
    for s in range(3):
        i = <Py_ssize_t>(keys[0] < keys[s]) + (keys[1] < keys[s]) + (keys[2] < keys[s])
        pool.members[i] = Member(circle.support[s], 0, 0, 0, 1)
        pool.weights[i] = 1
        inverse = 1 / sqrt(square_from(circle, circle.points[s])) if top else 0
        for c in range(2):
            pool.points[2 * i + c] = circle.points[s][c]
            answer.directions[2 * i + c] = inverse * (
                circle.offset[c] - (circle.points[s][c] - circle.points[0][c])
            )
        answer.multipliers[i] = circle.multipliers[s]
        answer.support[s] = s
    pool.size = answer.size = size
    return sqrt(top)


cdef double solve_circle(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -1 nogil:
    """Return the radius, with the support as the pool and the answer filled in; or NaN."""
    cdef bint few = are_few(rows)
    cdef int turn
    cdef ptrdiff_t row = 0
    cdef double top = 0
    cdef double point[2]
    cdef double* center = answer.x
    cdef Circle circle
    read(&rows.points, at(&rows.points, 0, 0), rows.points.column, 2, point)
    for turn in range(3):
        place(&circle, turn, 0, point, 1)
    circle.size = 1
    circle.offset[0] = circle.offset[1] = circle.square = 0
    for turn in range(MAX_PIVOTS):
        center[0] = circle.points[0][0] + circle.offset[0]
        center[1] = circle.points[0][1] + circle.offset[1]
        top = farthest(rows, few, center, &row)
        spend(watch, 4 * rows.m)
        # A square of zero may have underflowed, but not for whole numbers or a single row.
        if not (is_well_scaled(top) or (top == 0 and (rows.m == 1 or rows.points.kind == INT32))):
            return NAN
        if top <= circle.square * OUTSIDE:
            break
        # Far from the origin, rounding the centre alone can put a point outside.
        read(&rows.points, at(&rows.points, row, 0), rows.points.column, 2, point)
        if square_from(&circle, point) <= circle.square * OUTSIDE:
            break
        if turn == 0:  # The first row only serves to find one on the rim.
            place(&circle, 0, row, point, 1)
        elif not pivot(&circle, row, point):
            return NAN
    else:
        return NAN
    return write_answer(&circle, top, pool, answer)


cdef inline void load_lane(Group* group, int lane, const Rows* rows) noexcept nogil:
    """If a number is not finite the lane is all zeros, and so gets no answer."""
    cdef double converted[2 * FEW]
    cdef const double* points = <const double*>rows.points.data
    cdef double check = 0
    cdef Py_ssize_t i, source
    if rows.points.kind != FLOAT64:
        read(&rows.points, rows.points.data, rows.points.size, 2 * rows.m, converted)
        points = converted
    for i in range(group.count):
        source = 2 * i if i < rows.m else 0
        group.x[i][lane], group.y[i][lane] = points[source], points[source + 1]
        check += points[source] - points[source + 1]
    for i in range(0 if check - check == 0 else group.count):
        group.x[i][lane] = group.y[i][lane] = 0


cdef void solve_group(Group* group, const Rows* problems, int count) noexcept nogil:
    """Up to GROUP problems at once, each of up to FEW packed rows."""
    cdef int lane
    group.count = 0
    for lane in range(count):
        group.count = max(group.count, <int>problems[lane].m)
    for lane in range(GROUP):
        load_lane(group, lane, problems + (lane if lane < count else 0))
    _simd.kernels.circles(group, MAX_PIVOTS, OUTSIDE)


cdef double answer_lane(const Group* group, int lane, Pool* pool, Answer* answer) except? -1 nogil:
    """Follows `solve_group`, and returns what `solve_circle` would."""
    cdef Circle circle
    cdef double point[2]
    cdef int s, row
    if not is_well_scaled(group.top[lane]):
        return NAN
    circle.size = 3
    for s in range(3):
        row = <int>group.rows[s][lane]
        point[0], point[1] = group.x[row][lane], group.y[row][lane]
        place(&circle, s, row, point, group.barycentric[s][lane])
    for s in range(2):
        circle.offset[s] = group.offset[s][lane]
        answer.x[s] = circle.points[0][s] + circle.offset[s]
    return write_answer(&circle, group.top[lane], pool, answer)
