"""The two-point problem, equations (3) and (4), and the side test that is built on it."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY

from minimaxloc._kernels.paper._triangle cimport Frame, between, side_length, travel

# The third point may cost this much more, relative to its travel, and still count as a tie:
# the rounding of a site, a distance, a product and equation (4).
cdef double TIE = 4 * DBL_EPSILON


cdef Site two_point(const Triangle* t, int i, int j) noexcept nogil:
    """The optimum for points i and j alone."""
    cdef double length = side_length(t, i, j), total = t.w[i] + t.w[j]
    # Equation (3), as the distance of P* from each end.
    cdef double from_i = (t.w[j] * length + (t.g[j] - t.g[i])) / total
    cdef double from_j = (t.w[i] * length + (t.g[i] - t.g[j])) / total
    # The value is the largest of g_i, g_j and F*. It is a set-up just when P* is not between them.
    if from_i <= 0:
        return between(t, i, i, 0, t.g[i])
    if from_j <= 0:
        return between(t, j, j, 0, t.g[j])
    if from_j < from_i:  # Measure from the nearer end, which a heavy point needs.
        i, j, from_i = j, i, from_j
    # Equation (4) is the cost of either point at P*.
    return between(t, i, j, from_i / length, t.w[i] * from_i + t.g[i])


cdef bint side_is_optimal(const Triangle* t, Site* site) noexcept nogil:
    """Whether some pair's optimum serves the third point too. If so, it is left in `site`."""
    cdef Site candidate
    cdef double third, excess, least = INFINITY
    cdef int k
    for k in range(3):
        candidate = two_point(t, (k + 1) % 3, (k + 2) % 3)
        third = travel(t, k, candidate.x, candidate.y)
        excess = third + t.g[k] - candidate.value - TIE * max(third, candidate.value)
        if k == 0 or excess < least:
            least = excess
            site[0] = candidate
    return least <= 0 or t.y[2] == 0  # Collinear points have no interior.


def solve(points, weights, setup):
    """Solve for two points. The arguments and the result are those of `Frame`."""
    cdef Frame frame = Frame(points, weights, setup)
    return frame.result(two_point(&frame.triangle, 0, 1), 0)
