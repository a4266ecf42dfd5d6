"""Turn a solver's multipliers and directions into a lower bound, in the user's coordinates.

No solver is trusted: an answer is optimal only if this arithmetic says so.
"""

from libc.float cimport DBL_EPSILON, DBL_MAX
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._kernels.base._vectors cimport RUN, aim, distance, dot, fill
from minimaxloc._kernels.proof._pool cimport Member, is_free, point
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    LONG = 32  # From so many coordinates on, the vector kernel is quicker.


# Each function is compiled for one facility in two dimensions and in three, where a batch spends
# much of its time here, and for any shape. The argument of this type only picks the version.
ctypedef fused Shape:
    char
    short
    int


cdef void complete_in(Shape tag, Answer* answer, const Pool* pool) noexcept nogil:
    cdef Py_ssize_t n = 2 if Shape is char else 3 if Shape is short else pool.n
    cdef Py_ssize_t k = pool.k if Shape is int else 1
    cdef Py_ssize_t s, t, least, j, c, width = k * n
    cdef Py_ssize_t* support = answer.support
    cdef double* u = answer.directions
    cdef double total = 0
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
        for c in range(width if least != s else 0):
            u[s * width + c], u[least * width + c] = u[least * width + c], u[s * width + c]
        for j in range(k):
            if not is_free(pool, j):
                aim(u + s * width + j * n, point(pool, support[s], j), answer.x + j * n, n)


cdef void complete(Answer* answer, const Pool* pool) noexcept nogil:
    """Sort the proof by row, scale its multipliers to sum 1, and aim at the fixed sites."""
    if pool.n == 2 and pool.k == 1:
        complete_in(<char>0, answer, pool)
    elif pool.n == 3 and pool.k == 1:
        complete_in(<short>0, answer, pool)
    else:
        complete_in(<int>0, answer, pool)


cdef Verdict judge(const Answer* answer, const Pool* pool, double value, double tol) noexcept nogil:
    """The bound that the proof gives at answer.x, where the largest cost is `value`.

        optimum >= sum_i l_i (g_i + sum_j w_ij u_ij . (X_j - P_i)) - sum_j R_j |sum_i l_i w_ij u_ij|

    The sum is taken relative to `value`, so that a huge set-up is rounded only once.
    """
    cdef Verdict verdict
    if pool.n == 2 and pool.k == 1:
        verdict = judge_in(<char>0, answer, pool, value, tol)
    elif pool.n == 3 and pool.k == 1:
        verdict = judge_in(<short>0, answer, pool, value, tol)
    else:
        verdict = judge_in(<int>0, answer, pool, value, tol)
    cdef double gap = value - verdict.lower_bound - verdict.allowance
    if value - verdict.lower_bound > verdict.allowance:  # Most answers need no floor.
        verdict.allowance += floor_of(answer, pool, value, verdict.scale, gap)
    return verdict


cdef inline double long_length(const double* offset, Py_ssize_t n) noexcept nogil:
    cdef double square = _simd.kernels.dot(offset, offset, n)
    return sqrt(square) if _simd.TINY_SQUARE <= square <= DBL_MAX else distance(offset, NULL, n)


cdef Verdict judge_in(
    Shape tag, const Answer* answer, const Pool* pool, double value, double tol
) noexcept nogil:
    cdef Py_ssize_t n = 2 if Shape is char else 3 if Shape is short else pool.n
    cdef Py_ssize_t k = pool.k if Shape is int else 1
    cdef Py_ssize_t s, i, j, c
    cdef double excess = 0, scale = 0, strength, total, travel, length, reach, along
    cdef double own[6]
    cdef double* residual = answer.scratch if Shape is int else &own[0]
    cdef double* offset = residual + n
    cdef const double* p
    cdef const double* u
    cdef const double* x
    for s in range(answer.size):
        excess += answer.multipliers[s] * (pool.members[answer.support[s]].standing - value)
    for j in range(k):
        if not is_free(pool, j):
            continue
        x = answer.x + j * n
        fill(residual, 0, n)
        total = travel = reach = along = 0
        for s in range(answer.size):
            i = answer.support[s]
            strength = answer.multipliers[s] * pool.weights[i * k + j]
            if strength == 0:
                continue
            p = point(pool, i, j)
            u = answer.directions + (s * k + j) * n
            for c in range(n):
                offset[c] = x[c] - p[c]
                residual[c] += strength * u[c]
            if Shape is int and LONG <= n <= RUN:
                length = long_length(offset, n)
                along += strength * _simd.kernels.dot(u, offset, n)
            else:
                length = distance(offset, NULL, n)
                along += strength * dot(u, offset, n)
            total += strength
            travel += strength * length
            reach = max(reach, length)
        if reach * total > 2 * travel:  # A far row that pulls little cannot draw the site there.
            reach = 2 * (travel / total)
        excess += along - reach * distance(residual, NULL, n)
        scale += travel
    if not fabs(excess) + scale < INFINITY:
        return Verdict(-INFINITY, 0, 0)
    # At poor sites the value and the excess all but cancel, so allow for their rounding.
    excess = min(excess, 0) * (1 + 16 * DBL_EPSILON)
    return Verdict(value + excess, aim_of(tol, value, scale) * scale, scale)


cdef double tension(
    const Answer* answer, const Pool* pool, Py_ssize_t j, Py_ssize_t c
) noexcept nogil:
    """Along axis c, how hard the rows on one side of facility j pull against all the others.

    Rounding can go the way of either party, so the weaker one sets its price. Rows that share the
    site's coordinate ask for no rounding, however heavy they are.
    """
    cdef Py_ssize_t s, i, n = pool.n, k = pool.k
    cdef double below = 0, level = 0, above = 0, force, side
    for s in range(answer.size):
        i = answer.support[s]
        force = answer.multipliers[s] * pool.weights[i * k + j]
        force *= fabs(answer.directions[(s * k + j) * n + c])
        side = point(pool, i, j)[c] - answer.x[j * n + c]
        if side < 0:
            below += force
        elif side > 0:
            above += force
        else:
            level += force
    return max(min(below, level + above), min(below + level, above))


cdef double floor_of(
    const Answer* answer, const Pool* pool, double value, double scale, double gap
) noexcept nogil:
    """What float64 cannot resolve: the rounding of a cost, and of each coordinate of a site.

    This is the solver's part of the documented floor. The rest is for a second opinion.
    """
    cdef Py_ssize_t s, j, c, n = pool.n
    cdef const Member* member
    cdef double pull = 0, travel = scale, floor = 2 * DBL_EPSILON * fabs(value)
    for s in range(answer.size):
        member = &pool.members[answer.support[s]]
        travel += answer.multipliers[s] * (member.standing - member.setup)
        pull += answer.multipliers[s] * member.pull
    floor += travel_rounding(pool) * travel
    # Tensions are slow to work out for so many coordinates, and may be far too small to matter.
    if n >= LONG:
        if gap > 1e6 * (floor + DBL_EPSILON * pull * distance(answer.x, NULL, n * pool.k)):
            return floor
    for j in range(pool.k):
        if is_free(pool, j):
            for c in range(n):
                floor += 2 * DBL_EPSILON * fabs(answer.x[j * n + c]) * tension(answer, pool, j, c)
    return floor if floor < INFINITY else 0
