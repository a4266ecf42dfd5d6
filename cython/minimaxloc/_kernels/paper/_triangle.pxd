from libc.math cimport hypot


# Three demand points in their own plane, in units that bring lengths and weights near 1.
# Point 0 is the heaviest and lies at the origin, point 1 is on the x axis, and y[2] >= 0.
cdef struct Triangle:
    double x[3]
    double y[3]
    double w[3]  # Positive.
    double g[3]  # The largest is zero.


cdef enum Case:
    VERTEX
    SIDE
    INTERIOR


cdef struct Site:
    double x, y, value
    Case kind
    # On a vertex or a side: the site is `share` of the way from point `start` to point `end`.
    int start, end
    double share


cdef class Frame:
    cdef Triangle triangle
    cdef Py_ssize_t m, n
    cdef Py_ssize_t rows[3]
    cdef double unit
    cdef const double* points
    cdef const double* weights
    cdef const double* setup
    cdef double* axes
    cdef tuple arrays  # Keeps the four pointers alive.

    cdef const double* point(self, int i) noexcept
    cdef int choose_rows(self) except -1
    cdef int lay_flat(self) except -1
    cdef Site project(self, const double* location) noexcept
    cdef tuple result(self, Site site, Py_ssize_t iterations)


cdef inline double travel(const Triangle* t, int i, double x, double y) noexcept nogil:
    return t.w[i] * hypot(x - t.x[i], y - t.y[i])


cdef inline double largest_cost(const Triangle* t, double x, double y) noexcept nogil:
    """F(X), equation (1)."""
    return max(
        travel(t, 0, x, y) + t.g[0], travel(t, 1, x, y) + t.g[1], travel(t, 2, x, y) + t.g[2]
    )


cdef inline double side_length(const Triangle* t, int i, int j) noexcept nogil:
    return hypot(t.x[j] - t.x[i], t.y[j] - t.y[i])


cdef inline Site between(
    const Triangle* t, int start, int end, double share, double value
) noexcept nogil:
    return Site(
        t.x[start] + share * (t.x[end] - t.x[start]),
        t.y[start] + share * (t.y[end] - t.y[start]),
        value, VERTEX if start == end else SIDE, start, end, share
    )
