"""Make a pool's optimum survive its rounding to float64.

Rounding a site to the nearest floats can lift a heavy row far above the others. So each row's
set-up is raised by what rounding could add to it, and the pool is solved again. The site then
stands that much nearer to the rows that hold it, and the optimum rises only by the margins times
the multipliers, which the floor allows for.
"""

from libc.math cimport INFINITY, fabs, hypot, nextafter

from minimaxloc._kernels.base._vectors cimport distance, is_finite
from minimaxloc._kernels.proof._pool cimport Member, is_free, point
from minimaxloc._kernels.proof._proof cimport aim_of, travel_rounding

# The fraction of the tolerance that is spent on room for the solvers' own errors.
cdef double SHARE_OF_TOL = 1.0 / 8


cdef double margin_of(
    const Pool* pool, Py_ssize_t i, const double* x, double value, double tol
) noexcept nogil:
    """How much rounding, of sites near x and of the cost itself, could add to member i."""
    cdef Py_ssize_t j, c, n = pool.n
    cdef double margin = 0, travel = 0, weight, length, size, offset, step, along, diagonal
    cdef const double* p
    for j in range(pool.k):
        weight = pool.weights[i * pool.k + j]
        if weight == 0 or not is_free(pool, j):
            continue
        p = point(pool, i, j)
        length = distance(x + j * n, p, n)
        travel += weight * length
        along = diagonal = 0
        for c in range(n if length else 0):
            # The point's own coordinate is a float, so the nearest one is no further away.
            size = fabs(x[j * n + c])
            offset = fabs(x[j * n + c] - p[c])
            step = min((nextafter(size, INFINITY) - size) / 2, offset)
            along += step * ((offset + step / 2) / length)
            diagonal = hypot(diagonal, step)
        margin += weight * min(along, diagonal)
    margin += SHARE_OF_TOL * aim_of(tol, value, travel) * travel
    travel += pool.members[i].standing - pool.members[i].setup
    return margin + travel_rounding(pool) / 2 * travel


cdef void leave_margins(Pool* pool, const double* x, double bound, double tol) noexcept nogil:
    """Widen each member's margin to what it needs at x. The optimum is at least `bound`."""
    cdef Py_ssize_t i
    cdef Member* member
    cdef double margin
    for i in range(pool.size):
        member = &pool.members[i]
        # Rounding at most doubles a distance, so half of the travel that is left is enough.
        margin = min(margin_of(pool, i, x, bound, tol), (bound - member.standing) / 2)
        if is_finite(margin):
            member.base = max(member.base, member.standing + margin)
