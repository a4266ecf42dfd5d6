"""Carry up to three points of any dimension into their own plane, and a site back with its proof.

The paper's two- and three-point algorithms then meet only positive weights and moderate numbers.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fmax, fmin, hypot

from minimaxloc._kernels.base._arrays cimport floats
from minimaxloc._kernels.base._runtime cimport reject
from minimaxloc._kernels.base._vectors cimport distance, dot, is_finite, unit_for

cnp.import_array()

# In the plane's units no travel within the triangle reaches 4, so a set-up this far below the
# largest never decides anything, and lower ones are raised to it.
cdef double LOWEST_SETUP = -4
# A start is drawn in to this distance, from where the triangle is already a single point.
cdef double FARTHEST = 1e20

CASES = ("vertex", "side", "interior")


cdef cnp.ndarray zeros(Py_ssize_t size):
    return cnp.PyArray_ZEROS(1, <cnp.npy_intp*>&size, cnp.NPY_FLOAT64, 0)


cdef void balance(
    const Triangle* t, Site site, double* shares, double* ux, double* uy
) noexcept nogil:
    """Unit vectors u from the points to the site, and shares l >= 0 with sum l_i w_i u_i = 0."""
    cdef int i, j, k
    cdef double length, lightest = min(t.w[0], t.w[1], t.w[2])
    for i in range(3):
        shares[i] = ux[i] = uy[i] = 0
    if site.kind == INTERIOR:
        for i in range(3):
            length = hypot(site.x - t.x[i], site.y - t.y[i])
            if length > 0:
                ux[i], uy[i] = (site.x - t.x[i]) / length, (site.y - t.y[i]) / length
        # Three forces balance when each is as the sine of the angle between the other two.
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            shares[i] = max(0.0, ux[j] * uy[k] - uy[j] * ux[k]) * (lightest / t.w[i])
    elif site.kind == SIDE:
        i, j = site.start, site.end
        length = side_length(t, i, j)
        ux[i], uy[i] = (t.x[j] - t.x[i]) / length, (t.y[j] - t.y[i]) / length
        ux[j], uy[j] = -ux[i], -uy[i]
        shares[i], shares[j] = t.w[j], t.w[i]
    if not shares[0] + shares[1] + shares[2] > 0:
        shares[site.start] = 1


cdef class Frame:
    """(m, n) points, (m,) weights and (m,) set-ups, all C-ordered float64, with m at most 3."""

    def __cinit__(self, points, weights, setup):
        cdef Py_ssize_t i
        self.m, self.n = points.shape
        if not (1 <= self.m <= 3 and self.n >= 1):
            raise ValueError("expected one to three points")
        axes = zeros(2 * self.n)
        self.arrays = (points, weights, setup, axes)
        self.points = floats(points, self.m * self.n)
        self.weights = floats(weights, self.m)
        self.setup = floats(setup, self.m)
        self.axes = floats(axes, 2 * self.n)
        for i in range(self.m * self.n):
            if not is_finite(self.points[i]):
                reject()
        for i in range(self.m):
            if not (0 <= self.weights[i] < INFINITY and is_finite(self.setup[i])):
                reject()
        self.choose_rows()
        self.lay_flat()

    cdef const double* point(self, int i) noexcept:
        return self.points + self.rows[i] * self.n

    cdef int choose_rows(self) except -1:
        """Give each corner a row. The heaviest stands in for rows that are absent or weightless."""
        cdef Triangle* t = &self.triangle
        cdef Py_ssize_t row, heaviest = 0
        cdef int i, size = 1
        for row in range(self.m):
            if self.weights[row] > self.weights[heaviest]:
                heaviest = row
        cdef double weight_unit = unit_for(self.weights[heaviest]), top = -INFINITY
        self.rows[0] = self.rows[1] = self.rows[2] = heaviest
        for row in range(self.m):
            if row != heaviest and self.weights[row] * weight_unit > 0:
                self.rows[size] = row
                size += 1
        cdef double first = distance(self.point(1), self.point(0), self.n)
        cdef double second = distance(self.point(2), self.point(0), self.n)
        if not (is_finite(first) and is_finite(second)):
            reject()
        if second > first:  # A sliver then lies along the x axis, and keeps its small y exact.
            self.rows[1], self.rows[2] = self.rows[2], self.rows[1]
        self.unit = unit_for(max(first, second))
        for i in range(3):
            top = max(top, self.setup[self.rows[i]])
        for i in range(3):
            t.w[i] = self.weights[self.rows[i]] * weight_unit if self.weights[heaviest] else 1
            t.g[i] = max(LOWEST_SETUP, (self.setup[self.rows[i]] - top) * self.unit * weight_unit)
        return 0

    cdef int lay_flat(self) except -1:
        """Find two axes by Gram-Schmidt, and the corners' coordinates on them."""
        cdef Triangle* t = &self.triangle
        cdef Py_ssize_t c, n = self.n
        cdef double* along = self.axes
        cdef double* across = self.axes + n
        cdef double overlap
        for c in range(n):
            along[c] = (self.point(1)[c] - self.point(0)[c]) * self.unit
            across[c] = (self.point(2)[c] - self.point(0)[c]) * self.unit
        t.x[0] = t.y[0] = t.y[1] = t.x[2] = 0
        t.x[1] = distance(along, NULL, n)
        for c in range(n):
            along[c] = along[c] / t.x[1] if t.x[1] else 0
        for _ in range(2):  # Once leaves a sliver's second axis askew.
            overlap = dot(along, across, n)
            t.x[2] += overlap
            for c in range(n):
                across[c] -= overlap * along[c]
        t.y[2] = distance(across, NULL, n)
        if t.y[2] <= DBL_EPSILON * hypot(t.x[2], t.y[2]):  # Collinear but for rounding.
            t.y[2] = 0
        for c in range(n):
            across[c] = across[c] / t.y[2] if t.y[2] else 0
        return 0

    cdef Site project(self, const double* location) noexcept:
        """The point of the plane that is nearest to `location`."""
        cdef double x = 0, y = 0, offset
        cdef Py_ssize_t c
        for c in range(self.n):
            offset = fmax(-FARTHEST, fmin(FARTHEST, (location[c] - self.point(0)[c]) * self.unit))
            x += offset * self.axes[c]
            y += offset * self.axes[self.n + c]
        return Site(x, y, largest_cost(&self.triangle, x, y), INTERIOR, 0, 0, 0)

    cdef tuple result(self, Site site, Py_ssize_t iterations):
        """(location, value, case, iterations, multipliers, directions), in the caller's terms."""
        cdef Py_ssize_t c, row, costliest = 0, n = self.n
        cdef const double* along = self.axes
        cdef const double* across = self.axes + n
        cdef const double* start = self.point(site.start)
        location, multipliers, directions = zeros(n), zeros(self.m), zeros(self.m * n)
        cdef double* x = floats(location, n)
        # A side can pass so close by the heaviest point that the rounding of its ends would show.
        cdef double from_start = site.share * side_length(&self.triangle, site.start, site.end)
        for c in range(n):
            if site.kind == INTERIOR or 4 * hypot(site.x, site.y) < from_start:
                x[c] = self.point(0)[c] + (site.x * along[c] + site.y * across[c]) / self.unit
            else:
                x[c] = start[c] + site.share * (self.point(site.end)[c] - start[c])

        cdef double cost, value = -INFINITY
        for row in range(self.m):
            cost = self.weights[row] * distance(x, self.points + row * n, n) + self.setup[row]
            if not is_finite(cost):
                reject()
            if cost > value:
                value, costliest = cost, row

        cdef double* row_shares = floats(multipliers, self.m)
        cdef double* u = floats(directions, self.m * n)
        cdef double shares[3]
        cdef double ux[3]
        cdef double uy[3]
        cdef int i
        if self.weights[costliest] == 0:  # Its set-up alone is the proof.
            row_shares[costliest] = 1
        else:
            balance(&self.triangle, site, shares, ux, uy)
            for i in range(3):
                if shares[i] > 0:
                    row = self.rows[i]
                    row_shares[row] = shares[i] / (shares[0] + shares[1] + shares[2])
                    for c in range(n):
                        u[row * n + c] = ux[i] * along[c] + uy[i] * across[c]
        case = CASES[<int>site.kind]
        return location, value, case, iterations, multipliers, directions.reshape(self.m, n)
