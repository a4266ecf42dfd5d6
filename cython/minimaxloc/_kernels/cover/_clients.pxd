# The rows of a nearest-site problem, and what a site costs each.

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from minimaxloc._kernels.base._rows cimport FLOAT64
from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.base._vectors cimport distance
from minimaxloc._kernels.cover._metrics cimport FEW_AXES, Point, coordinate, length_between
from minimaxloc._kernels.simd._simd cimport EUCLIDEAN


cdef struct Terms:
    double weight, radius, setup
    double existing  # The distance to the nearest existing site, or infinity.


# Some rows of the problem. Row t of them is row ids[t] of the arrays.
cdef struct Clients:
    Py_ssize_t count, n
    const Py_ssize_t* ids
    Point points  # The first row of coordinates, or of a matrix of distances.
    Py_ssize_t width  # Bytes from one row to the next.
    int metric
    const Terms* terms
    Py_ssize_t terms_step  # 0 if all rows have the same terms, or else 1.


cdef struct Sites:
    Py_ssize_t count, width
    Point places  # The first of the count x n coordinates, unless they are columns.
    const Py_ssize_t* columns  # The columns of a matrix, or NULL for coordinates.
    bint is_plain  # Whether they and the rows are a few float64 coordinates, in Euclidean space.


cdef Point view_places(object array) except *
cdef const Py_ssize_t* indices(object array, Py_ssize_t least, Py_ssize_t stop) except NULL
cdef int view_clients(Clients* clients, object arrays, object rows) except -1
cdef int view_wide_clients(Clients* clients, object arrays, object rows) except -1
cdef int view_sites(Sites* sites, const Clients* clients, object array) except -1
cdef Py_ssize_t within(
    const Clients* clients, Py_ssize_t t, const Sites* sites, double level, int* found,
    Watch* watch
) except -1 nogil


cdef inline Point row_of(const Clients* clients, Py_ssize_t t) noexcept nogil:
    return Point(clients.points.data + clients.ids[t] * clients.width, clients.points.type)


cdef inline Point site_of(const Sites* sites, Py_ssize_t j) noexcept nogil:
    return Point(sites.places.data + j * sites.width, sites.places.type)


cdef inline const double* point_of(const Clients* clients, Py_ssize_t t) noexcept nogil:
    """Only for points of float64."""
    return <const double*>row_of(clients, t).data


cdef inline const Terms* terms_of(const Clients* clients, Py_ssize_t t) noexcept nogil:
    return clients.terms + clients.ids[t] * clients.terms_step


cdef inline Sites sites_at(const Clients* clients, Point places, Py_ssize_t count) noexcept nogil:
    cdef Sites sites
    sites.count, sites.width = count, clients.n * (8 if places.type == FLOAT64 else 4)
    sites.places, sites.columns = places, NULL
    sites.is_plain = places.type == FLOAT64 and clients.points.type == FLOAT64 and (
        clients.metric == EUCLIDEAN and clients.n <= FEW_AXES
    )
    return sites


cdef inline double cost_of(const Terms* terms, double length) noexcept nogil:
    """The one formula for costs, so that equal lengths tie. Weight zero ignores the length."""
    return terms.weight * (length + terms.radius) + terms.setup if terms.weight else terms.setup


cdef inline double length_to(
    const Clients* clients, Py_ssize_t t, const Sites* sites, Py_ssize_t j
) noexcept nogil:
    if sites.columns:  # Rounding can leave an entry just under zero.
        return max(coordinate(row_of(clients, t), sites.columns[j]), 0)
    if sites.is_plain:
        return distance(point_of(clients, t), <const double*>site_of(sites, j).data, clients.n)
    return length_between(row_of(clients, t), site_of(sites, j), clients.n, clients.metric)


cdef inline double cost_at(
    const Clients* clients, Py_ssize_t t, const Sites* sites, Py_ssize_t j
) noexcept nogil:
    return cost_of(terms_of(clients, t), length_to(clients, t, sites, j))


cdef inline double reach_of(const Terms* terms, double level) noexcept nogil:
    """How far away a site may be for a cost of `level`, rounded up. Negative if none will do."""
    if cost_of(terms, 0) <= level and terms.weight == 0:
        return INFINITY
    if terms.weight == 0:
        return -1
    cdef double reach = (level - terms.setup) / terms.weight * (1 + 1e-15) - terms.radius
    return max(reach, 0) if cost_of(terms, 0) <= level else reach if reach > 0 else -1


cdef inline double rough_reach(const Terms* terms, double level) noexcept nogil:
    """At least every length whose cost could round to the level or less."""
    cdef double travel = level - terms.setup + 4 * DBL_EPSILON * (fabs(level) + fabs(terms.setup))
    if terms.weight == 0:
        return INFINITY
    return (travel + 1e-300) / terms.weight * (1 + 1e-14) - terms.radius


cdef inline cnp.ndarray empty(Py_ssize_t size, int dtype):
    return cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&size, dtype, 0)
