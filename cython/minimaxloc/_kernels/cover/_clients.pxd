# The rows of a nearest-site problem, and what a site costs each.

cimport numpy as cnp
from libc.math cimport INFINITY

from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.base._vectors cimport distance


cdef struct Terms:
    double weight, radius, setup
    double existing  # The distance to the nearest existing site, or infinity.


# Some rows of the problem. Row t of them is row ids[t] of the arrays.
cdef struct Clients:
    Py_ssize_t count, n
    const Py_ssize_t* ids
    const double* points  # Coordinates, or a matrix of distances.
    const Terms* terms


cdef struct Sites:
    Py_ssize_t count
    const double* places  # The count x n coordinates, or NULL for a matrix.
    const Py_ssize_t* columns  # The columns of a matrix, or NULL for coordinates.


cdef const Py_ssize_t* indices(object array, Py_ssize_t least, Py_ssize_t stop) except NULL
cdef int view_clients(Clients* clients, object arrays, object rows) except -1
cdef int view_sites(Sites* sites, const Clients* clients, object array) except -1
cdef Py_ssize_t within(
    const Clients* clients, Py_ssize_t t, const Sites* sites, double level, int* found,
    Watch* watch
) except -1 nogil


cdef inline const double* point_of(const Clients* clients, Py_ssize_t t) noexcept nogil:
    return clients.points + clients.ids[t] * clients.n


cdef inline const Terms* terms_of(const Clients* clients, Py_ssize_t t) noexcept nogil:
    return clients.terms + clients.ids[t]


cdef inline double cost_of(const Terms* terms, double length) noexcept nogil:
    """The one formula for costs, so that equal lengths tie. Weight zero ignores the length."""
    return terms.weight * (length + terms.radius) + terms.setup if terms.weight else terms.setup


cdef inline double length_to(
    const Clients* clients, Py_ssize_t t, const Sites* sites, Py_ssize_t j
) noexcept nogil:
    if sites.columns:
        return point_of(clients, t)[sites.columns[j]]
    return distance(point_of(clients, t), sites.places + j * clients.n, clients.n)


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


cdef inline cnp.ndarray empty(Py_ssize_t size, int dtype):
    return cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&size, dtype, 0)
