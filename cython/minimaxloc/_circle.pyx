"""The smallest circle around plain points in the plane, by closed forms.

A fast path: it gives up on anything unusual, and the active-set method takes over.
"""

from libc.math cimport INFINITY, sqrt

from minimaxloc cimport _simd
from minimaxloc._pool cimport add_shared, open_answer
from minimaxloc._runtime cimport doubles
from minimaxloc._simd cimport Points

cdef enum:
    MAX_PIVOTS = 32  # Random data takes about three, and a noisy ring a dozen.

# A point is outside when its squared distance exceeds the squared radius by more than rounding.
cdef double OUTSIDE = 1 + 8e-15
# Squared sizes between these keep the products below in range.
cdef double SMALLEST = 1e-120, LARGEST = 1e120


cdef struct Circle:
    int size
    Py_ssize_t support[3]
    double multipliers[3]
    double center[2]
    double square  # Of the radius.


cdef inline bint pivot(Circle* circle, const double* p, Py_ssize_t new) noexcept nogil:
    """Enclose the support and the outside point `new`, which will lie on the circle.

    With `new` as the origin, find the shortest c that has c . a >= |a|^2 / 2 for each support
    point a. One or two of them hold with equality, and c is their non-negative combination.
    """
    cdef double x[3]
    cdef double y[3]
    cdef double square[3]
    cdef Py_ssize_t old[3]
    cdef int a, b, other, far = 0, size = circle.size
    cdef double cross, turn, alpha, beta, cx, cy, miss, least_miss = INFINITY
    cdef bint covered = True
    x[0] = y[0] = square[0] = old[0] = 0
    for a in range(size):
        old[a] = circle.support[a]
        x[a] = p[2 * old[a]] - p[2 * new]
        y[a] = p[2 * old[a] + 1] - p[2 * new + 1]
        square[a] = x[a] * x[a] + y[a] * y[a]
        far = a if square[a] > square[far] else far
    for a in range(size):
        covered &= x[a] * x[far] + y[a] * y[far] >= square[a]
    circle.support[0] = new
    if covered:
        circle.size = 2
        circle.support[1] = old[far]
        circle.multipliers[0] = circle.multipliers[1] = 0.5
        circle.center[0] = p[2 * new] + x[far] / 2
        circle.center[1] = p[2 * new + 1] + y[far] / 2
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
            circle.support[1] = old[a]
            circle.support[2] = old[b]
            circle.multipliers[0] = 1 - alpha - beta
            circle.multipliers[1] = alpha
            circle.multipliers[2] = beta
            circle.center[0] = p[2 * new] + cx
            circle.center[1] = p[2 * new + 1] + cy
            circle.square = cx * cx + cy * cy
    return least_miss < INFINITY


cdef int solve_circle(const Pool* pool, Answer* answer, Buffer* memory) except -1 nogil:
    """Return 1 with the answer filled in, or 0 to give up."""
    cdef Py_ssize_t i, s, far, m = pool.size
    cdef double* p = doubles(memory, 3 * m)
    cdef double* squares = p + 2 * m
    cdef double x0 = pool.points[0], y0 = pool.points[1], top
    cdef double offset[2]
    cdef Points points = Points(p, 2, 1, 2, False)
    cdef Circle circle
    for i in range(m):
        p[2 * i] = pool.points[2 * i] - x0
        p[2 * i + 1] = pool.points[2 * i + 1] - y0
    circle.size = 1
    circle.support[0] = 0
    circle.center[0] = circle.center[1] = circle.square = 0
    for _ in range(MAX_PIVOTS):
        top = _simd.kernels.squares(&points, m, circle.center, False, squares)
        if not SMALLEST <= top <= LARGEST:
            return 0
        if top <= circle.square * OUTSIDE:
            break
        far = 0
        for i in range(m):
            far = i if squares[i] == top else far
        if not pivot(&circle, p, far):
            return 0
    else:
        return 0
    open_answer(answer, pool, 3)
    answer.x[0] = x0 + circle.center[0]
    answer.x[1] = y0 + circle.center[1]
    for s in range(circle.size):
        i = circle.support[s]
        offset[0] = circle.center[0] - p[2 * i]
        offset[1] = circle.center[1] - p[2 * i + 1]
        if circle.multipliers[s] > 0:
            add_shared(answer, pool, i, circle.multipliers[s], offset, sqrt(squares[i]))
    return 1
