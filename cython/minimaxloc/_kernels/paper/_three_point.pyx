"""The paper's "Algorithm for the three point problem", with the transformation H."""

cimport numpy as cnp
from libc.math cimport hypot

from minimaxloc._kernels.base._arrays cimport floats
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.paper._triangle cimport (
    INTERIOR, Frame, Site, Triangle, between, largest_cost,
)
from minimaxloc._kernels.paper._two_point cimport side_is_optimal
from minimaxloc._kernels.paper._weighted_three_point cimport weighted_three_point

cnp.import_array()

cdef enum:
    WORK_PER_STEP = 500  # Floating-point operations in one H, roughly.


cdef bint vertex_is_optimal(const Triangle* t, Site* site) noexcept nogil:
    """Whether g_i >= F_j(P_i) for some i and all j. If so, that vertex is left in `site`."""
    cdef int i
    for i in range(3):
        if t.g[i] >= largest_cost(t, t.x[i], t.y[i]):
            site[0] = between(t, i, i, 0, t.g[i])
            return True
    return False


cdef Site center_of_gravity(const Triangle* t) noexcept nogil:
    cdef double total = t.w[0] + t.w[1] + t.w[2]
    cdef double x = (t.w[0] * t.x[0] + t.w[1] * t.x[1] + t.w[2] * t.x[2]) / total
    cdef double y = (t.w[0] * t.y[0] + t.w[1] * t.y[1] + t.w[2] * t.y[2]) / total
    return Site(x, y, largest_cost(t, x, y), INTERIOR, 0, 0, 0)


cdef Site transform(const Triangle* t, Site site) noexcept nogil:
    """H(X)."""
    cdef Triangle weighted = t[0]
    cdef int i
    for i in range(3):  # Equation (6), times F(X): a common factor leaves U* where it is.
        weighted.w[i] = t.w[i] * (site.value / (site.value - t.g[i]))
        weighted.g[i] = 0
    cdef Site best = weighted_three_point(&weighted)  # Equation (7).
    return Site(best.x, best.y, largest_cost(t, best.x, best.y), INTERIOR, 0, 0, 0)  # Equation (8).


def solve(points, weights, setup, double eps, start, Py_ssize_t max_iterations):
    """Solve for three points. The arguments and the result are those of `Frame`.

    `start` is an (n,) array or None.
    """
    cdef Frame frame = Frame(points, weights, setup)
    cdef const Triangle* t = &frame.triangle
    cdef Watch watch = watching(None)
    cdef Site site, following
    cdef Py_ssize_t r = 0
    cdef double step

    # Step 1: a vertex, or a side.
    if vertex_is_optimal(t, &site) or side_is_optimal(t, &site):
        return frame.result(site, 0)

    # Step 2: the optimum is inside, so select a starting point.
    site = center_of_gravity(t) if start is None else frame.project(floats(start, frame.n))
    with nogil:
        while r < max_iterations:
            # Step 3.
            following = transform(t, site)
            r += 1
            if not following.value < site.value:  # By Lemma 3, only rounding is left.
                break
            step = hypot(following.x - site.x, following.y - site.y) / frame.unit
            site = following
            # Step 4: accept a short step. Step 5: otherwise go round again.
            if step < eps:
                break
            spend(&watch, WORK_PER_STEP)
    return frame.result(site, r)
