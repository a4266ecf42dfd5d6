"""Let a product of float32 matrices say which Euclidean or cosine distances need measuring.

Points are moved near the origin and scaled, or for the cosine scaled to length 1. A row a becomes
[a, 1], and a site b becomes [-2b, (1 - e)|b|^2]. Their product plus (1 - e)|a|^2 is then never over
|a - b|^2, with e = 2(n + 10) / 2^24: a sum of n + 1 float32 products, in any order, is off by less
than (n + 2) / 2^24 of their sizes, which come to |a|^2 + 2|b|^2 at most, and the rest is for
rounding a and b. So no result depends on the BLAS library or on its threads.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport FLOAT32, FLOAT64
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._clients cimport (
    Clients, Sites, cost_at, cost_of, empty, indices, length_to, rough_reach, terms_of,
    view_clients, view_places, view_sites
)
from minimaxloc._kernels.cover._family cimport (
    Builder, arrays_of, close_set, open_set, release_builder
)
from minimaxloc._kernels.cover._metrics cimport Point, coordinate, length_between
from minimaxloc._kernels.simd._simd cimport COSINE, EUCLIDEAN

cnp.import_array()

cdef double FLOOR = 1e-30  # More than float32 can lose to underflow, among numbers of about 1.


def factor(places, rows, const double[::1] centre, double scale, int metric, bint as_sites):
    """Those rows as a factor of the product, and (1 - e) times the square of each.

    No scaled offset from the centre is much over 1. For the cosine the centre is the origin.
    """
    cdef Point point = view_places(places)
    cdef const char* data = point.data
    cdef const Py_ssize_t* ids = indices(rows, 0, len(places))
    cdef Py_ssize_t t, c, count = len(rows), n = places.shape[1], width = places.itemsize * n
    if centre.shape[0] != n:
        raise ValueError("the centre does not fit the points")
    result = empty(count * (n + 1), cnp.NPY_FLOAT32), empty(count, cnp.NPY_FLOAT64)
    cdef float* out = <float*>contents(result[0], cnp.NPY_FLOAT32, count * (n + 1))
    cdef double* squares = floats(result[1], count)
    cdef const double* middle = &centre[0]
    cdef double length, times, sign = -2 if as_sites else 1
    with nogil:
        for t in range(count):
            point.data = data + ids[t] * width
            length = length_between(point, Point(<const char*>middle, FLOAT64), n, EUCLIDEAN)
            times = sign / length if metric == COSINE else sign * scale
            squares[t] = (1 if metric == COSINE else (length * scale) ** 2) * (
                1 - (n + 10) / 8388608.0
            )
            if point.type == FLOAT32:  # Two loops, so that each is vectorised.
                for c in range(n):
                    out[c] = <float>(((<const float*>point.data)[c] - middle[c]) * times)
            else:
                for c in range(n):
                    out[c] = <float>((coordinate(point, c) - middle[c]) * times)
            out[n] = <float>squares[t] if as_sites else 1
            out += n + 1
    return result[0].reshape(count, n + 1), result[1]


cdef struct Tile:
    Clients clients
    Sites sites
    const float* products  # Of each row with each site.
    const double* squares  # Of the rows.
    double scale


cdef int view_tile(Tile* tile, arrays, rows, places, screen) except -1:
    products, squares, tile.scale = screen
    view_clients(&tile.clients, arrays, rows)
    view_sites(&tile.sites, &tile.clients, places)
    tile.products = <float*>contents(products, cnp.NPY_FLOAT32, len(rows) * len(places))
    tile.squares = floats(squares, len(rows))
    return 0


cdef inline double ceiling(const Tile* tile, Py_ssize_t t, double length) noexcept nogil:
    """The largest product that row t can have with a site within that length."""
    if tile.clients.metric == COSINE:
        return 2 * length + 1e-9 - tile.squares[t]
    return (length * tile.scale) ** 2 * (1 + 1e-9) + FLOOR - tile.squares[t]


cdef inline float least_of(const float* values, Py_ssize_t count) noexcept nogil:
    cdef float least[16]
    cdef Py_ssize_t j, a, body = count - count % 16
    for a in range(16):
        least[a] = values[max(count - 1 - a, 0)]
    for j in range(0, body, 16):
        for a in range(16):
            least[a] = values[j + a] if values[j + a] < least[a] else least[a]
    for a in range(1, 16):
        least[0] = min(least[0], least[a])
    return least[0]


def lower(arrays, rows, places, screen, found, Py_ssize_t first, should_stop):
    """Update the (lengths, sites) that were `found` where one of these sites is nearer.

    The sites are numbered from `first`. `screen` has the products, the rows' squares and the scale.
    """
    cdef Tile tile
    view_tile(&tile, arrays, rows, places, screen)
    cdef double* lengths = floats(found[0], tile.clients.count)
    cdef Py_ssize_t* assigned = <Py_ssize_t*>contents(found[1], cnp.NPY_INTP, tile.clients.count)
    cdef Py_ssize_t t, j, likely, best, count = tile.sites.count
    cdef Watch watch = watching(should_stop)
    cdef const float* products
    cdef double least, length, limit
    with nogil:
        for t in range(tile.clients.count if count else 0):
            products, likely = tile.products + t * count, 0
            least = least_of(products, count)
            if least > ceiling(&tile, t, lengths[t]):
                continue
            while likely < count - 1 and products[likely] != least:
                likely += 1
            best, least = likely, length_to(&tile.clients, t, &tile.sites, likely)
            limit = ceiling(&tile, t, min(least, lengths[t]))
            for j in range(count):
                if products[j] <= limit and j != likely:
                    length = length_to(&tile.clients, t, &tile.sites, j)
                    if length < least or (length == least and j < best):
                        best, least = j, length
                    spend(&watch, tile.clients.n)
            if least < lengths[t]:
                lengths[t], assigned[t] = least, first + best


def serving(arrays, rows, places, screen, levels, should_stop):
    """As `_family.serving`. A pair that the product shows to be in reach is not measured."""
    cdef Tile tile
    view_tile(&tile, arrays, rows, places, screen)
    cdef const double* level = floats(levels, tile.clients.count)
    cdef Py_ssize_t t, j, near, size, count = tile.sites.count
    cdef Watch watch = watching(should_stop)
    cdef const float* products
    cdef double limit, sure
    cdef Builder found
    cdef int* items
    memset(&found, 0, sizeof(found))
    try:
        with nogil:
            for t in range(tile.clients.count):
                limit = ceiling(&tile, t, rough_reach(terms_of(&tile.clients, t), level[t]))
                sure = surely(&tile, t, level[t])
                products, items = tile.products + t * count, open_set(&found, count)
                near = size = 0
                for j in range(count):
                    items[near] = <int>j
                    near += products[j] <= limit
                for j in range(near):
                    items[size] = items[j]
                    if products[items[j]] > sure:
                        size -= cost_at(&tile.clients, t, &tile.sites, items[j]) > level[t]
                        spend(&watch, tile.clients.n)
                    size += 1
                close_set(&found, size)
        return arrays_of(&found)
    finally:
        release_builder(&found)


cdef inline double surely(const Tile* tile, Py_ssize_t t, double level) noexcept nogil:
    """A product up to this shows that the site serves row t within the level.

    The square is understated by less than 2e(|a|^2 + |b|^2), and |b|^2 <= 2|a|^2 + 2|a - b|^2.
    """
    cdef double error = (tile.clients.n + 10) / 8388608.0
    cdef double length = 0.999999 * rough_reach(terms_of(&tile.clients, t), level)
    if error > 0.1 or not 0 < length < INFINITY or (
        cost_of(terms_of(&tile.clients, t), length) > level
    ):
        return -INFINITY
    cdef double square = 2 * length if tile.clients.metric == COSINE else (length * tile.scale) ** 2
    return square * (1 - 5 * error) - FLOOR - tile.squares[t] * (1 + 8 * error)
