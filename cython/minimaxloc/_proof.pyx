"""Turn a solver's multipliers and directions into a lower bound, in the user's coordinates.

No solver is trusted: an answer is optimal only if this arithmetic says so.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._pool cimport is_free, point
from minimaxloc._vectors cimport distance, fill


# Each function is compiled twice: for one facility in the plane, where a batch spends much of its
# time here, and for any shape. The argument of this type has no value; it only picks the version.
ctypedef fused Shape:
    char
    int


cdef void complete_in(Shape tag, Answer* answer, const Pool* pool) noexcept nogil:
    cdef Py_ssize_t n = 2 if Shape is char else pool.n, k = 1 if Shape is char else pool.k
    cdef Py_ssize_t s, t, least, j, c, width = k * n
    cdef Py_ssize_t* support = answer.support
    cdef double* u = answer.directions
    cdef double total = 0, length
    cdef const double* p
    for s in range(answer.size):
        total += answer.multipliers[s]
    for s in range(answer.size):
        least = s
        for t in range(s + 1, answer.size):
            if pool.members[support[t]].row < pool.members[support[least]].row:
                least = t
        support[s], support[least] = support[least], support[s]
        answer.multipliers[least], answer.multipliers[s] = (
            answer.multipliers[s], answer.multipliers[least] / total
        )
        for c in range(width):
            u[s * width + c], u[least * width + c] = u[least * width + c], u[s * width + c]
        for j in range(k):
            if not is_free(pool, j):
                p = point(pool, support[s], j)
                length = distance(answer.x + j * n, p, n)
                for c in range(n):
                    u[s * width + j * n + c] = (
                        (answer.x[j * n + c] - p[c]) / length if length else 0
                    )


cdef void complete(Answer* answer, const Pool* pool) noexcept nogil:
    """Sort the proof by row, scale its multipliers to sum 1, and aim at the fixed sites."""
    if pool.n == 2 and pool.k == 1:
        complete_in(<char>0, answer, pool)
    else:
        complete_in(<int>0, answer, pool)


cdef Verdict judge(const Answer* answer, const Pool* pool, double value, double tol) noexcept nogil:
    """The bound that the proof gives at answer.x, where the largest cost is `value`.

        optimum >= sum_i l_i (g_i + sum_j w_ij u_ij . (X_j - P_i)) - sum_j R_j |sum_i l_i w_ij u_ij|

    The sum is taken relative to `value`, so that a huge set-up is rounded only once.
    """
    if pool.n == 2 and pool.k == 1:
        return judge_in(<char>0, answer, pool, value, tol)
    return judge_in(<int>0, answer, pool, value, tol)


cdef Verdict judge_in(
    Shape tag, const Answer* answer, const Pool* pool, double value, double tol
) noexcept nogil:
    cdef Py_ssize_t n = 2 if Shape is char else pool.n, k = 1 if Shape is char else pool.k
    cdef Py_ssize_t s, i, j, c
    cdef double excess = 0, scale = 0, heaviest = 0, coordinate = 0, setup = 0
    cdef double farthest = 0, travel, weights, weight, length, along, reach, floor
    cdef double planar[2]
    cdef double* residual = &planar[0] if Shape is char else answer.scratch
    cdef const double* p
    cdef const double* u
    cdef const double* x
    for s in range(answer.size):
        i = answer.support[s]
        travel = weights = 0
        for j in range(k):
            p = point(pool, i, j)
            x = answer.x + j * n
            weight = pool.weights[i * k + j]
            weights += weight
            if is_free(pool, j):
                length = distance(x, p, n)
                travel += weight * length
                farthest = max(farthest, length)
            for c in range(n):
                coordinate = max(coordinate, fabs(p[c]), fabs(x[c]) if weight else 0)
        scale = max(scale, travel)
        heaviest = max(heaviest, weights)
        setup = max(setup, fabs(pool.members[i].setup))
        excess += answer.multipliers[s] * (pool.members[i].base - value)
    for j in range(k):
        if not is_free(pool, j):
            continue
        x = answer.x + j * n
        fill(residual, 0, n)
        reach = 0
        for s in range(answer.size):
            i = answer.support[s]
            p = point(pool, i, j)
            u = answer.directions + (s * k + j) * n
            weight = answer.multipliers[s] * pool.weights[i * k + j]
            along = 0
            for c in range(n):
                along += u[c] * (x[c] - p[c])
                residual[c] += weight * u[c]
            excess += weight * along
            reach = farthest if k == 1 else max(reach, distance(x, p, n))
        excess -= reach * distance(residual, NULL, n)
    # What float64 cannot resolve: the rounding of a cost, and of each coordinate of a site.
    # This is half the documented floor; the other half is for the rounding of a second opinion.
    floor = 2 * DBL_EPSILON * fabs(value) + 2 * DBL_EPSILON * setup
    floor += (2 + sqrt(<double>n)) * DBL_EPSILON * heaviest * coordinate
    if not fabs(excess) < INFINITY:
        return Verdict(-INFINITY, 0, scale)
    return Verdict(value + min(excess, 0), tol * scale + floor, scale)
