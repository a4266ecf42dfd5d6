"""The weighted 1-center of three points without set-ups, explicitly: U* of equation (7).

The paper cites a formula for it (Drezner and Wesolowsky, 1980) and does not print one. If no side
is optimal, U* is the point of the triangle where w_i d_i is the same for all three. That leads to
a quadratic in F^2, whose discriminant cancels on slivers and near a heavy point. So its root is
taken here in terms of angles, where nothing cancels:

The feet of the perpendiculars from U* to the sides form the pedal triangle. Its side that faces
point i has length d_i sin(A_i), with A_i the angle at point i, and so is proportional to a_i / w_i,
with a_i the side opposite point i. That fixes its angles B_i. From U*, side a_i is seen under the
angle A_i + B_i; and one such angle, with the ratio of the distances to that side's ends, places U*.
"""

from libc.math cimport atan2, cos, fabs, sin, sqrt

from minimaxloc._kernels.paper._triangle cimport INTERIOR, Frame, largest_cost, side_length
from minimaxloc._kernels.paper._two_point cimport side_is_optimal

cdef double STRAIGHT = 3.141592653589793  # M_PI is not standard C.


cdef inline double corner_angle(const Triangle* t, int i) noexcept nogil:
    cdef int j = (i + 1) % 3, k = (i + 2) % 3
    cdef double ax = t.x[j] - t.x[i], ay = t.y[j] - t.y[i]
    cdef double bx = t.x[k] - t.x[i], by = t.y[k] - t.y[i]
    return atan2(fabs(ax * by - ay * bx), ax * bx + ay * by)


cdef inline double root_of_slack(double a, double b, double c) noexcept nogil:
    """sqrt(b + c - a), in the order that keeps the short side of a needle."""
    return sqrt(max(0.0, (max(b, c) - a) + min(b, c)))


cdef inline double angle_opposite(double a, double b, double c) noexcept nogil:
    """In a triangle with sides a, b and c, the angle opposite a, by the half-angle formula."""
    return 2 * atan2(
        root_of_slack(b, c, a) * root_of_slack(c, a, b), root_of_slack(a, b, c) * sqrt(a + b + c)
    )


cdef Site equidistant(const Triangle* t) noexcept nogil:
    """The point inside the triangle where the three weighted distances are equal."""
    cdef double pedal[3]
    cdef double lightest = min(t.w[0], t.w[1], t.w[2])
    cdef int i, heavy = 0
    for i in range(3):
        pedal[i] = side_length(t, (i + 1) % 3, (i + 2) % 3) * (lightest / t.w[i])
        if t.w[i] > t.w[heavy]:
            heavy = i
    # Measure from the heaviest point, along the one of its sides that is seen under the wider
    # angle. That is at least a right angle, so the cosine below is not positive.
    cdef int left = (heavy + 2) % 3, right = (heavy + 1) % 3
    cdef double to_right = (
        corner_angle(t, left) + angle_opposite(pedal[left], pedal[right], pedal[heavy])
    )
    cdef double to_left = (
        corner_angle(t, right) + angle_opposite(pedal[right], pedal[left], pedal[heavy])
    )
    cdef int other = right if to_right >= to_left else left
    cdef double angle = min(max(to_right, to_left), STRAIGHT)
    # As complex numbers, U* - P_heavy = (P_other - P_heavy) q / (q - exp(+-i angle)), where
    # q = d_heavy / d_other. The corners run anticlockwise, which settles the sign.
    cdef double q = t.w[other] / t.w[heavy]
    cdef double real = q - cos(angle), imaginary = sin(angle) if other == right else -sin(angle)
    cdef double scale = q / (real * real + imaginary * imaginary)
    cdef double dx = t.x[other] - t.x[heavy], dy = t.y[other] - t.y[heavy]
    cdef double x = t.x[heavy] + scale * (dx * real - dy * imaginary)
    cdef double y = t.y[heavy] + scale * (dy * real + dx * imaginary)
    return Site(x, y, largest_cost(t, x, y), INTERIOR, 0, 0, 0)


cdef Site weighted_three_point(const Triangle* t) noexcept nogil:
    """The optimum of a triangle whose set-ups are all zero."""
    cdef Site site
    if side_is_optimal(t, &site):
        return site
    return equidistant(t)


def solve(points, weights, setup):
    """Solve for three points with equal set-ups. Arguments and result are those of `Frame`."""
    cdef Frame frame = Frame(points, weights, setup)
    return frame.result(weighted_three_point(&frame.triangle), 0)
