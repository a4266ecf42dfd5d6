"""One pass over the rows: the largest cost, and the costliest rows above a threshold.

Rows rank by cost and then by row number. So what is kept depends on the data alone, and a scan
split between threads at multiples of BLOCK merges to exactly the result of one scan.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON, DBL_MAX
from libc.math cimport INFINITY, nextafter, sqrt
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport view
from minimaxloc._kernels.base._runtime cimport release, reserve, spend, watching
from minimaxloc._kernels.scan._costs cimport BLOCK, Block, measure
cimport minimaxloc._kernels.simd._simd as _simd

cnp.import_array()

BLOCK_ROWS = BLOCK


cdef inline bint outranks(Kept a, Kept b) noexcept nogil:
    return (a.cost > b.cost) | ((a.cost == b.cost) & (a.row < b.row))


cdef void keep_best(Scan* found, Py_ssize_t most) noexcept nogil:
    """Quickselect the `most` best rows, and raise the ceiling to the last of them."""
    cdef Kept* kept = found.kept
    cdef Py_ssize_t low = 0, high = found.size - 1, split, i
    cdef unsigned long long bits = found.size
    cdef Kept pivot, item
    while low < high:  # The range shrinks every time.
        bits = bits * 6364136223846793005ULL + 1442695040888963407ULL
        i = low + <Py_ssize_t>(((bits >> 40) * (high - low + 1)) >> 24)
        pivot = kept[i]
        kept[i] = kept[high]
        split = low
        for i in range(low, high):  # Without branches, which random costs would mispredict.
            item = kept[i]
            kept[i] = kept[split]
            kept[split] = item
            split += outranks(item, pivot)
        kept[high] = kept[split]
        kept[split] = pivot
        if split <= most - 1:
            low = split + 1
        if split >= most - 1:
            high = split - 1
    found.size = most
    found.ceiling = kept[most - 1].cost


cdef double first_above(double ceiling, bint squared) noexcept nogil:
    """The least cost, or squared cost, that beats `ceiling`.

    It must be exact: on a ring every row is within rounding of the ceiling.
    """
    cdef double square = ceiling * ceiling * (1 - DBL_EPSILON)
    if not squared:
        return nextafter(ceiling, INFINITY)
    if ceiling < 0:
        return 0
    for _ in range(8):  # Rounding moved the square by less than this many steps.
        if square > DBL_MAX or sqrt(square) > ceiling:
            break
        square = nextafter(square, INFINITY)
    return square


cdef int scan_rows(
    const Rows* rows, Py_ssize_t first, Py_ssize_t stop, const double* x, double threshold,
    Py_ssize_t most, Scan* found, Watch* watch
) except -1 nogil:
    """Scan rows first to stop - 1, keeping the `most` costliest of those above `threshold`."""
    cdef Block block
    cdef int hits[BLOCK]
    cdef Py_ssize_t count, size, i
    cdef double top, cost, limit = 0
    cdef int limit_kind = -1  # Whether `limit` is squared, or -1 when it is out of date.
    found.value = -INFINITY
    found.ceiling = threshold
    found.size = block.heaviest = 0
    while first < stop:
        count = min(<Py_ssize_t>BLOCK, stop - first)
        measure(rows, first, count, x, True, &block)
        top = sqrt(block.top) if block.squared else block.top
        found.value = max(found.value, top)
        if top > found.ceiling:
            if limit_kind != block.squared:
                limit = first_above(found.ceiling, block.squared)
                limit_kind = block.squared
            size = _simd.kernels.at_least(block.values, count, limit, hits)
            found.kept = <Kept*>reserve(&found.memory, found.size + size, sizeof(Kept))
            for i in range(size):
                cost = sqrt(block.values[hits[i]]) if block.squared else block.values[hits[i]]
                found.kept[found.size + i] = Kept(cost, first + hits[i])
            found.size += size
            if found.size >= 2 * most:
                keep_best(found, most)
                limit_kind = -1
        spend(watch, block.work)
        first += count
    if found.size >= most:
        keep_best(found, most)
    found.heaviest = block.heaviest
    return 0


def scan(
    demand, Py_ssize_t first, Py_ssize_t stop, locations, double threshold, Py_ssize_t most,
    should_stop=None
):
    """Return (value, ceiling, heaviest weight, kept rows, their costs).

    A scan is of no use unfinished, so `should_stop` can end it only by raising.
    """
    cdef Rows rows
    view(&rows, demand)
    if not (0 <= first <= stop <= rows.m and most > 0):
        raise ValueError("the range of rows or the number to keep is out of bounds")
    cdef const double* x = floats(locations, rows.k * rows.n)
    cdef Watch watch = watching(should_stop)
    cdef Scan found
    cdef Py_ssize_t* numbers
    cdef double* values
    cdef Py_ssize_t i
    memset(&found, 0, sizeof(found))
    try:
        with nogil:
            scan_rows(&rows, first, stop, x, threshold, most, &found, &watch)
        kept = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&found.size, cnp.NPY_INTP, 0)
        costs = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&found.size, cnp.NPY_FLOAT64, 0)
        numbers = <Py_ssize_t*>contents(kept, cnp.NPY_INTP, found.size)
        values = floats(costs, found.size)
        for i in range(found.size):
            numbers[i] = found.kept[i].row
            values[i] = found.kept[i].cost
        return found.value, found.ceiling, found.heaviest, kept, costs
    finally:
        release(&found.memory)
