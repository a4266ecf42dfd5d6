"""Passes over rows: the nearest site of each, and the sites that serve one well enough."""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON, DBL_MAX
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._runtime cimport spend, watching
from minimaxloc._kernels.simd._simd cimport TINY_SQUARE

cnp.import_array()

cdef enum:
    BLOCK = 128  # Planar rows that meet each site together, in a loop that compilers vectorise.
    # With so many sites and rows it pays to sort the sites along an axis, in a few dimensions.
    SORTED_SITES = 24
    SORTED_PLANAR_SITES = 256
    SORTED_ROWS = 32
    SORTED_DIMENSIONS = 3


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


cdef int view_clients(Clients* clients, object arrays, object rows) except -1:
    """`arrays` are (m, n) points and their (m, 4) terms."""
    points, terms = arrays
    cdef Py_ssize_t m = points.shape[0]
    clients.n = points.shape[1]
    clients.points = floats(points, m * clients.n)
    clients.terms = <Terms*>floats(terms, 4 * m)
    clients.count, clients.ids = len(rows), indices(rows, 0, m)
    return 0


cdef int view_sites(Sites* sites, const Clients* clients, object array) except -1:
    """`array` has a row of coordinates for each site, or the number of its column."""
    sites[0] = Sites(len(array), NULL, NULL)
    if array.ndim == 1:
        sites.columns = indices(array, 0, clients.n)
    else:
        sites.places = floats(array, sites.count * clients.n)
    return 0


cdef Py_ssize_t within(
    const Clients* clients, Py_ssize_t t, const Sites* sites, double level, int* found,
    Watch* watch
) except -1 nogil:
    """List the sites at which row t costs at most `level`, and return how many there are."""
    cdef const Terms* terms = terms_of(clients, t)
    cdef const double* point = point_of(clients, t)
    cdef double x, y, limit = INFINITY
    cdef Py_ssize_t j, near = 0, count = 0
    if terms.weight:  # First a rough test, which lets through whatever could round to the level.
        x = level - terms.setup + 4 * DBL_EPSILON * (fabs(level) + fabs(terms.setup))
        limit = (x + 1e-300) / terms.weight * (1 + 1e-14) - terms.radius
    if sites.columns:
        for j in range(sites.count):
            found[near] = <int>j
            near += point[sites.columns[j]] <= limit
    elif clients.n == 2:
        limit = max(limit * limit, TINY_SQUARE)
        for j in range(sites.count):
            x, y = point[0] - sites.places[2 * j], point[1] - sites.places[2 * j + 1]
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
    cdef Py_ssize_t j, best = 0
    for j in range(sites.count):
        length = length_to(clients, t, sites, j)
        best = j if length < least else best
        least = min(least, length)
    site[0] = best
    return least


cdef double closest_along(
    const Clients* clients, Py_ssize_t t, const Sites* sites, const Py_ssize_t* order,
    const double* keys, Py_ssize_t axis, Py_ssize_t* site
) noexcept nogil:
    """The sites in `order` have the ascending `keys` on that axis. Walk out from the row's own."""
    cdef double length, least = INFINITY, key = point_of(clients, t)[axis]
    cdef Py_ssize_t half, j, side, best, start = 0, size = sites.count
    while size > 1:
        half = size // 2
        start += half if keys[start + half] <= key else 0
        size -= half
    for j in range(max(start - 3, 0), min(start + 5, sites.count)):  # Both walks then end sooner.
        least = min(least, length_to(clients, t, sites, order[j]))
    best = sites.count
    for side in range(2):
        j = start + side
        while 0 <= j < sites.count and fabs(keys[j] - key) <= least * (1 + 8 * DBL_EPSILON):
            length = length_to(clients, t, sites, order[j])
            if length < least or (length == least and order[j] < best):
                least, best = length, order[j]
            j += 2 * side - 1
    site[0] = best
    return least if best < sites.count else closest(clients, t, sites, site)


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
        xs[i], ys[i] = point_of(clients, first + i)[0], point_of(clients, first + i)[1]
        least[i], best[i] = INFINITY, 0
    for j in range(sites.count):  # A loop with two choices in it would not be vectorised.
        x, y, number = sites.places[2 * j], sites.places[2 * j + 1], j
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


def nearest(arrays, rows, places, bint as_distances=False, should_stop=None):
    """Each row's cost and nearest site, which is -1 where an existing site is nearer.

    With `as_distances`, distances take the place of costs, and existing sites are ignored.
    """
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    result = empty(clients.count, cnp.NPY_FLOAT64), empty(clients.count, cnp.NPY_INTP)
    cdef double* costs = floats(result[0], clients.count)
    cdef Py_ssize_t* assigned = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, clients.count)
    cdef Watch watch = watching(should_stop)
    cdef const Terms* terms
    cdef Py_ssize_t t, count, first = 0, axis = 0
    cdef const Py_ssize_t* order = NULL
    cdef const double* keys = NULL
    if sites.count >= (SORTED_PLANAR_SITES if clients.n == 2 else SORTED_SITES):
        if sites.places and clients.count >= SORTED_ROWS and clients.n <= SORTED_DIMENSIONS:
            axis = (places.max(axis=0) - places.min(axis=0)).argmax()
            ranked = places[:, axis].argsort()
            ascending = places[ranked, axis]
            order, keys = indices(ranked, 0, sites.count), floats(ascending, sites.count)
    with nogil:
        while first < clients.count:
            count = min(<Py_ssize_t>BLOCK, clients.count - first)
            if order:
                for t in range(first, first + count):
                    costs[t] = closest_along(&clients, t, &sites, order, keys, axis, assigned + t)
            elif sites.places and clients.n == 2:
                closest_planar(&clients, first, count, &sites, costs + first, assigned + first)
            else:
                for t in range(first, first + count):
                    costs[t] = closest(&clients, t, &sites, assigned + t)
            for t in range(first, first if as_distances else first + count):
                terms = terms_of(&clients, t)
                if terms.existing < costs[t] or sites.count == 0:
                    costs[t], assigned[t] = terms.existing, -1
                costs[t] = cost_of(terms, costs[t])
            spend(&watch, count * (sites.count + 1) * (1 if sites.columns else clients.n))
            first += count
    return result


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


def independent_rows(arrays, rows, places, current, Py_ssize_t most):
    """Greedily pick up to `most` rows whose current cost no earlier pick's site lowers.

    Site t belongs to row t. The result holds positions in `rows`, ascending.
    """
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    cdef const double* costs = floats(current, sites.count)
    result = empty(sites.count, cnp.NPY_INTP)
    cdef Py_ssize_t* taken = <Py_ssize_t*>contents(result, cnp.NPY_INTP, clients.count)
    cdef Py_ssize_t t, a, count = 0
    with nogil:
        for t in range(clients.count):
            for a in range(count):
                if count == most or cost_at(&clients, t, &sites, taken[a]) < costs[t]:
                    break
            else:
                taken[count] = t
                count += 1
    return result[:count]
