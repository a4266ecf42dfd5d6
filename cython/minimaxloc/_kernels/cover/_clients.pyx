"""Passes over rows: the nearest site of each, and the sites that serve one well enough."""

cimport numpy as cnp
from cython cimport floating
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport FLOAT32
from minimaxloc._kernels.base._runtime cimport spend, watching
from minimaxloc._kernels.simd._simd cimport TINY_SQUARE

cnp.import_array()

cdef enum:
    BLOCK = 128  # Planar rows that meet each site together, in a loop that compilers vectorise.


cdef const Py_ssize_t* indices(object array, Py_ssize_t least, Py_ssize_t stop) except NULL:
    """The entries of a vector of indices, after checking their range."""
    cdef Py_ssize_t i, size = len(array)
    cdef const Py_ssize_t* values = <Py_ssize_t*>contents(array, cnp.NPY_INTP, size)
    cdef bint is_valid = True
    for i in range(size):
        is_valid &= (least <= values[i]) & (values[i] < stop)
    if not is_valid:
        raise IndexError(f"expected numbers from {least} up to {stop}")
    return values


cdef Point view_places(object array) except *:
    """A C-ordered table of float64 or float32."""
    cdef Py_ssize_t size = array.shape[0] * array.shape[1]
    if cnp.PyArray_TYPE(<cnp.ndarray?>array) == cnp.NPY_FLOAT32:
        return Point(<const char*>contents(array, cnp.NPY_FLOAT32, size), FLOAT32)
    return Point(<const char*>floats(array, size), FLOAT64)


cdef int view_clients(Clients* clients, object arrays, object rows) except -1:
    """`arrays` are (m, n) points, their (m, 4) terms, which may be broadcast, and any metric."""
    points, terms = arrays[0], arrays[1]
    cdef Py_ssize_t m = points.shape[0]
    clients.n, clients.metric = points.shape[1], arrays[2] if len(arrays) > 2 else EUCLIDEAN
    clients.points, clients.width = view_places(points), clients.n * points.itemsize
    clients.terms_step = m == 0 or cnp.PyArray_STRIDE(<cnp.ndarray?>terms, 0) != 0
    clients.terms = <Terms*>(floats(terms, 4 * m) if clients.terms_step else floats(terms[0], 4))
    clients.count, clients.ids = len(rows), indices(rows, 0, m)
    return 0


cdef int view_wide_clients(Clients* clients, object arrays, object rows) except -1:
    """For a kernel that uses `point_of`."""
    view_clients(clients, arrays, rows)
    if clients.points.type != FLOAT64:
        raise TypeError("expected points of float64")
    return 0


cdef int view_sites(Sites* sites, const Clients* clients, object array) except -1:
    """`array` has a row of coordinates for each site, or the number of its column."""
    if array.ndim == 1:
        sites[0] = sites_at(clients, clients.points, len(array))
        sites.columns = indices(array, 0, clients.n)
    elif array.shape[1] == clients.n:
        sites[0] = sites_at(clients, view_places(array), len(array))
    else:
        raise TypeError(f"expected sites of {clients.n} coordinates")
    return 0


cdef inline Py_ssize_t entries_within(
    const floating* row, Sites sites, double limit, int* found
) noexcept nogil:
    """Most runs of four have none."""
    cdef const Py_ssize_t* at
    cdef Py_ssize_t first, j, count = 0
    for first in range(0, sites.count, 4):
        at = sites.columns + first
        if first + 4 > sites.count or min(row[at[0]], row[at[1]], row[at[2]], row[at[3]]) <= limit:
            for j in range(first, min(first + 4, sites.count)):
                found[count] = <int>j
                count += row[sites.columns[j]] <= limit
    return count


cdef inline double least_entry(const floating* row, Sites sites, Py_ssize_t* site) noexcept nogil:
    """Four minima at once, as each comparison waits for the last; then the first place of it."""
    cdef floating a = INFINITY, b = INFINITY, c = INFINITY, d = INFINITY
    cdef const Py_ssize_t* column = sites.columns
    cdef Py_ssize_t j, body = sites.count // 4 * 4
    for j in range(0, body, 4):
        a, b = min(a, row[column[j]]), min(b, row[column[j + 1]])
        c, d = min(c, row[column[j + 2]]), min(d, row[column[j + 3]])
    for j in range(body, sites.count):
        a = min(a, row[column[j]])
    a, j = max(min(a, b, c, d), 0), 0
    while j + 1 < sites.count and row[column[j]] > a:
        j += 1
    site[0] = j
    return a


cdef Py_ssize_t within(
    const Clients* clients, Py_ssize_t t, const Sites* sites, double level, int* found,
    Watch* watch
) except -1 nogil:
    """List the sites at which row t costs at most `level`, and return how many there are."""
    cdef Point point = row_of(clients, t)
    cdef const double* places = <const double*>sites.places.data
    cdef double x, y, own_x, own_y, limit = rough_reach(terms_of(clients, t), level)
    cdef Py_ssize_t j, near = 0, count = 0
    if sites.columns != NULL and point.type == FLOAT32:
        near = entries_within(<const float*>point.data, sites[0], limit, found)
    elif sites.columns:
        near = entries_within(<const double*>point.data, sites[0], limit, found)
    elif sites.is_plain and clients.n == 2:
        own_x, own_y = coordinate(point, 0), coordinate(point, 1)
        limit = max(limit * limit, TINY_SQUARE)
        for j in range(sites.count):
            x, y = own_x - places[2 * j], own_y - places[2 * j + 1]
            found[near] = <int>j
            near += x * x + y * y <= limit
    else:
        near = sites.count
        for j in range(near):
            found[j] = <int>j
    for j in range(near):
        found[count] = found[j]
        count += cost_at(clients, t, sites, found[j]) <= level
    spend(watch, sites.count + near * (4 if sites.columns else 2 * clients.n))
    return count


cdef double closest(
    const Clients* clients, Py_ssize_t t, const Sites* sites, Py_ssize_t* site
) noexcept nogil:
    cdef double length, least = INFINITY
    cdef Py_ssize_t j, best = 0 if sites.count else -1
    cdef Point row = row_of(clients, t)
    if sites.columns != NULL and sites.count and row.type == FLOAT32:
        return least_entry(<const float*>row.data, sites[0], site)
    if sites.columns != NULL and sites.count:
        return least_entry(<const double*>row.data, sites[0], site)
    for j in range(sites.count):
        length = length_to(clients, t, sites, j)
        best = j if length < least else best
        least = min(least, length)
    site[0] = best
    return least


cdef void closest_planar(
    const Clients* clients, Py_ssize_t first, Py_ssize_t count, const Sites* sites,
    double* lengths, Py_ssize_t* assignment
) noexcept nogil:
    cdef double xs[BLOCK]
    cdef double ys[BLOCK]
    cdef double least[BLOCK]
    cdef double best[BLOCK]
    cdef double squares[BLOCK]
    cdef double closer[BLOCK]
    cdef double x, y, number
    cdef Py_ssize_t i, j
    for i in range(count):
        xs[i] = coordinate(row_of(clients, first + i), 0)
        ys[i] = coordinate(row_of(clients, first + i), 1)
        least[i], best[i] = INFINITY, 0
    for j in range(sites.count):  # A loop with two choices in it would not be vectorised.
        x, y, number = coordinate(site_of(sites, j), 0), coordinate(site_of(sites, j), 1), j
        for i in range(count):
            squares[i] = (xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)
            closer[i] = number if squares[i] < least[i] else 0
        for i in range(count):
            x, y = best[i], least[i]
            best[i] = closer[i] if closer[i] > x else x
            least[i] = squares[i] if squares[i] < y else y
    for i in range(count):
        if TINY_SQUARE <= least[i] <= DBL_MAX:
            lengths[i], assignment[i] = sqrt(least[i]), <Py_ssize_t>best[i]
        else:
            lengths[i] = closest(clients, first + i, sites, assignment + i)


def nearest(arrays, rows, places, should_stop=None):
    """Each row's distance to its nearest site, and that site: the first of equals, or else -1."""
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    result = empty(clients.count, cnp.NPY_FLOAT64), empty(clients.count, cnp.NPY_INTP)
    cdef double* lengths = floats(result[0], clients.count)
    cdef Py_ssize_t* assigned = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, clients.count)
    cdef bint is_planar = not sites.columns and clients.n == 2 and clients.metric == EUCLIDEAN
    cdef Watch watch = watching(should_stop)
    cdef Py_ssize_t t, count, first = 0
    with nogil:
        while first < clients.count:
            count = min(<Py_ssize_t>BLOCK, clients.count - first)
            if is_planar and sites.count:
                closest_planar(&clients, first, count, &sites, lengths + first, assigned + first)
                spend(&watch, count * sites.count)
            else:
                for t in range(first, first + count):
                    lengths[t] = closest(&clients, t, &sites, assigned + t)
                    spend(&watch, (sites.count + 1) * (1 if sites.columns else clients.n))
            first += count
    return result


def to_costs(arrays, rows, lengths, assignment):
    """Turn what `nearest` found into costs, in place, with -1 where an existing site is nearer."""
    cdef Clients clients
    view_clients(&clients, arrays, rows)
    cdef double* costs = floats(lengths, clients.count)
    cdef Py_ssize_t* assigned = <Py_ssize_t*>contents(assignment, cnp.NPY_INTP, clients.count)
    cdef const Terms* terms
    cdef Py_ssize_t t
    with nogil:
        for t in range(clients.count):
            terms = terms_of(&clients, t)
            assigned[t] = -1 if terms.existing < costs[t] else assigned[t]
            costs[t] = cost_of(terms, min(costs[t], terms.existing))
    return lengths, assignment


def least_above(arrays, rows, places, double level, should_stop):
    """The least cost over `level` that any of the rows has at any of the sites."""
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    cdef Watch watch = watching(should_stop)
    cdef double cost, least = INFINITY
    cdef Py_ssize_t t, j
    with nogil:
        for t in range(clients.count):
            for j in range(sites.count):
                cost = cost_at(&clients, t, &sites, j)
                least = min(least, cost if cost > level else INFINITY)
            spend(&watch, sites.count * (2 if sites.columns else 2 * clients.n))
    return least


def pair_costs(arrays, rows, places, sets):
    """The cost of each row at each of the sites in its set, in the order of the entries."""
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    which = sets[1].astype(sets[0].dtype)
    cdef const Py_ssize_t* site = indices(which, 0, sites.count)
    cdef const Py_ssize_t* starts = indices(sets[0], 0, len(which) + 1)
    if len(sets[0]) != clients.count + 1:
        raise ValueError("expected a set for each row")
    result = empty(len(which), cnp.NPY_FLOAT64)
    cdef double* costs = floats(result, len(which))
    cdef Py_ssize_t t, e
    with nogil:
        for t in range(clients.count):
            for e in range(starts[t], starts[t + 1]):
                costs[e] = cost_at(&clients, t, &sites, site[e])
    return result


def reaches(arrays, rows, double level):
    """How far from each row a site may be for a cost of `level`, rounded up; else negative."""
    cdef Clients clients
    view_clients(&clients, arrays, rows)
    result = empty(clients.count, cnp.NPY_FLOAT64)
    cdef double* reach = floats(result, clients.count)
    cdef Py_ssize_t t
    with nogil:
        for t in range(clients.count):
            reach[t] = reach_of(terms_of(&clients, t), level)
    return result
