"""Prices on rows, which bound the number of sites in a cover.

A site collects the prices of the rows that it serves. Divide each price by the most that any site
serving its row collects. No site then collects over 1, so a cover has at least as many sites as
the prices add up to. That holds for any prices: how they were found does not matter.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, exp, fabs, log
from libc.string cimport memcpy, memset

from minimaxloc._kernels.base._arrays cimport floats
from minimaxloc._kernels.base._runtime cimport Buffer, Watch, release, reserve, spend, watching
from minimaxloc._kernels.base._vectors cimport fill
from minimaxloc._kernels.cover._clients cimport empty
from minimaxloc._kernels.cover._family cimport (
    Builder, Family, arrays_of, close_set, open_set, release_builder, size_of, view_family
)
from minimaxloc._kernels.cover._metrics cimport FEW_AXES, extended
from minimaxloc._kernels.simd._simd cimport EUCLIDEAN

cnp.import_array()

cdef double NEGLIGIBLE = -9  # A column whose share has a lower logarithm is left out of a step.
cdef double MOMENTUM = 0.8
cdef double LEAST_PRICE = 1e-4  # As a share of its cap. From here a price can still recover.
cdef double LOOSE_SHARE = 0.02  # A box is a column once only this share of its prices is in doubt.

cdef enum:
    MAX_DEPTH = 400


cdef inline double collected(const Family* sets, Py_ssize_t s, const double* prices) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef Py_ssize_t e = sets.starts[s], stop = sets.starts[s + 1]
    while e + 1 < stop:
        even, odd, e = even + prices[sets.items[e]], odd + prices[sets.items[e + 1]], e + 2
    return even + odd + (prices[sets.items[e]] if e < stop else 0)


def most_collected(columns, prices):
    """For each row, the most that a column with it collects; and what each column collects."""
    cdef Family sets
    cdef Py_ssize_t s, e, m = len(prices)
    view_family(&sets, columns, m)
    result = empty(m, cnp.NPY_FLOAT64), empty(sets.count, cnp.NPY_FLOAT64)
    cdef const double* price = floats(prices, m)
    cdef double* most = floats(result[0], m)
    cdef double* loads = floats(result[1], sets.count)
    with nogil:
        fill(most, 0, m)
        for s in range(sets.count):
            loads[s] = collected(&sets, s, price)
            for e in range(sets.starts[s], sets.starts[s + 1]):
                most[sets.items[e]] = max(most[sets.items[e]], loads[s])
    return result


def improve(
    columns, prices, counts, double outliers, double cap, double sharpness, Py_ssize_t steps,
    should_stop
):
    """Take multiplicative steps on the prices, in place, and return the new cap.

    A column that collects z is used to the extent exp(sharpness * (z - 1)), and a price rises or
    falls as its row is then covered less or more than once. A row stands for `counts` points. With
    outliers, no point's price is over the cap, which moves until so many points are left uncovered.
    """
    cdef Family sets
    cdef Py_ssize_t s, e, i, _step, m = len(prices)
    view_family(&sets, columns, m)
    scratch = empty(2 * m, cnp.NPY_FLOAT64)
    cdef double* price = floats(prices, m)
    cdef const double* count = floats(counts, m)
    cdef double* covered = floats(scratch, 2 * m)
    cdef double* pace = covered + m
    cdef double use, lack, top, left_out, ceiling
    cdef Watch watch = watching(should_stop)
    with nogil:
        fill(pace, 0, m)
        for _step in range(steps):
            fill(covered, exp(NEGLIGIBLE / 2), m)
            for s in range(sets.count):
                use = sharpness * (collected(&sets, s, price) - 1)
                if use > NEGLIGIBLE:
                    use = exp(min(use, 0.7 * sharpness))
                    for e in range(sets.starts[s], sets.starts[s + 1]):
                        covered[sets.items[e]] += use
                spend(&watch, 10 + 2 * size_of(&sets, s))
            left_out = 0
            for i in range(m):
                lack = -log(covered[i]) / sharpness
                pace[i] = lack + (MOMENTUM * pace[i] if lack * pace[i] > 0 else 0)
                top, ceiling = price[i] * exp(pace[i]), min(cap * count[i], 1)
                price[i] = min(max(top, LEAST_PRICE * ceiling), ceiling)
                if top >= cap * count[i]:
                    left_out += count[i] * max(1 - covered[i], 0)
            if outliers:
                cap = min(cap * exp(2 * min(left_out / outliers - 1, 1) / sharpness), 1)
            spend(&watch, 30 * m)
    return cap


# A search of all places for those that collect the most, by halving boxes.
cdef struct Search:
    Py_ssize_t n, work, max_work
    int metric
    double side  # A box is a column too once its sides are this share of those rows' reach.
    const double* points
    const double* reach  # Squared, for the Euclidean metric.
    const double* price
    double* most
    double low[FEW_AXES]
    double high[FEW_AXES]
    int* inside  # The rows that every place in the box serves.
    Buffer doubtful  # For each box on the way down, the rows that some of its places may serve.
    Builder columns
    Watch watch


cdef int explore(
    Search* search, Py_ssize_t first, Py_ssize_t count, Py_ssize_t inside, double sure,
    Py_ssize_t depth
) except -1 nogil:
    """The box's parent left `count` rows in doubt, from `first`, and `inside` rows worth `sure`."""
    cdef int* rows = <int*>reserve(&search.doubtful, first + 2 * count + 1, sizeof(int)) + first
    cdef Py_ssize_t a, c, i, axis = 0, kept = 0, n = search.n
    cdef double near, far, below, above, doubt = 0, least = INFINITY, reach = INFINITY
    for a in range(count):
        i, near, far = rows[a], 0, 0
        for c in range(n):
            below = search.low[c] - search.points[i * n + c]
            above = search.points[i * n + c] - search.high[c]
            far = extended(far, min(below, above), search.metric)
            below = max(below, above)
            near = extended(near, 0.5 * (below + fabs(below)), search.metric)
        if far <= search.reach[i]:
            search.inside[inside] = <int>i
            inside, sure = inside + 1, sure + search.price[i]
        elif near <= search.reach[i]:
            rows[count + kept] = <int>i
            kept, doubt = kept + 1, doubt + search.price[i]
            least, reach = min(least, search.most[i]), min(reach, search.reach[i])
    for a in range(inside):
        least = min(least, search.most[search.inside[a]])
    search.work += 40 + 4 * n * count + inside
    spend(&search.watch, 40 + 4 * n * count + inside)
    if sure + doubt <= least:
        return 0
    for c in range(n):
        if search.high[c] - search.low[c] > search.high[axis] - search.low[axis]:
            axis = c
    below, above = search.low[axis], search.high[axis]
    cdef double middle = 0.5 * (below + above)
    if (
        doubt <= LOOSE_SHARE * sure or not below < middle < above or depth == MAX_DEPTH
        or extended(0, (above - below) / search.side, search.metric) <= reach
        or search.work > search.max_work
    ):
        return settle(search, rows + count, kept, inside, sure + doubt)
    search.high[axis] = middle
    explore(search, first + count, kept, inside, sure, depth + 1)
    search.low[axis], search.high[axis] = middle, above
    explore(search, first + count, kept, inside, sure, depth + 1)
    search.low[axis] = below
    return 0


cdef int settle(
    Search* search, const int* rows, Py_ssize_t count, Py_ssize_t inside, double total
) except -1 nogil:
    """Take the box as one site, which serves every row that any of its places may."""
    cdef int* items = open_set(&search.columns, inside + count)
    cdef Py_ssize_t a
    memcpy(items, search.inside, inside * sizeof(int))
    memcpy(items + inside, rows, count * sizeof(int))
    for a in range(inside + count):
        search.most[items[a]] = max(search.most[items[a]], total * (1 + LOOSE_SHARE / 2))
    return close_set(&search.columns, inside + count if search.work <= search.max_work else 0)


def most_anywhere(
    points, reach, prices, int metric, double floor, double side, max_work, should_stop
):
    """(most, columns, work) for sites that may stand anywhere, and serve a row within its reach.

    `most` is, for each row, at least `floor` and what any site that serves it collects. The columns
    are those of the boxes that raised it. The points are scaled so that no square overflows, and
    any site outside their box does no better than the nearest place in it.
    """
    cdef Py_ssize_t i, c, m = len(prices), n = points.shape[1]
    if not 0 < n <= FEW_AXES:
        raise ValueError("the points have too many dimensions")
    most, inside = empty(m, cnp.NPY_FLOAT64), empty(m, cnp.NPY_INT)
    limits = (reach * reach if metric == EUCLIDEAN else reach) * (1 + 1e-9) + 1e-300
    cdef Search search
    cdef int* rows
    memset(&search, 0, sizeof(search))
    search.n, search.metric, search.side, search.max_work = n, metric, side, max_work
    search.watch = watching(should_stop)
    search.points, search.reach = floats(points, m * n), floats(limits, m)
    search.price, search.most = floats(prices, m), floats(most, m)
    search.inside = <int*>cnp.PyArray_DATA(inside)
    for c in range(n):
        search.low[c], search.high[c] = points[:, c].min(), points[:, c].max()
    try:
        with nogil:
            rows = <int*>reserve(&search.doubtful, m, sizeof(int))
            for i in range(m):
                rows[i], search.most[i] = <int>i, floor
            explore(&search, 0, m, 0, 0, 0)
        return most, arrays_of(&search.columns), search.work
    finally:
        release(&search.doubtful)
        release_builder(&search.columns)
