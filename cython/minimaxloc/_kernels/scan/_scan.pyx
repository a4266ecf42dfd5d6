"""One pass over the rows: the largest cost, and the costliest rows above a threshold.

Rows rank by cost and then by row number. So what is kept depends on the data alone, and a scan
split between threads at multiples of BLOCK merges to exactly the result of one scan.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON, DBL_MAX
from libc.math cimport INFINITY, nextafter, sqrt
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport FLOAT32, at, is_packed, view
from minimaxloc._kernels.base._runtime cimport release, reserve, spend, watching
from minimaxloc._kernels.scan._costs cimport BLOCK, Block, measure
from minimaxloc._kernels.simd._shortcuts cimport FAR_ROOM, Far, shortcuts_of
cimport minimaxloc._kernels.simd._simd as _simd

cnp.import_array()

BLOCK_ROWS = BLOCK

cdef enum:
    STRETCH = 1 << 16  # The most rows that are screened at once.
    # Where a screen fails on one row in so many, as on a sphere, it pauses for so many rows.
    CROWDED = 4
    PAUSE = 32 * BLOCK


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


cdef inline bint can_screen(const Rows* rows) noexcept nogil:
    if not (rows.plain and rows.points.kind == FLOAT32 and 2 <= rows.n <= 3):
        return False
    return is_packed(&rows.points, rows.n) and shortcuts_of(_simd.kernels).screen != NULL


cdef Py_ssize_t screen_rows(
    const Rows* rows, Py_ssize_t first, Py_ssize_t stop, const double* x, Py_ssize_t most,
    Scan* found, Watch* watch
) except -1 nogil:
    """Scan from `first` for as long as most rows can be passed over, and return where that ends."""
    cdef Far far
    cdef int hits[FAR_ROOM]
    cdef Py_ssize_t size, i
    cdef double radius
    while stop - first >= BLOCK:
        radius = min(found.value, found.ceiling)  # A row that is nearer changes neither.
        if not (radius > 0 and radius * radius > _simd.TINY_SQUARE):
            break
        shortcuts_of(_simd.kernels).screen(
            <const float*>at(&rows.points, first, 0), <int>rows.n,
            <int>min(stop - first, <Py_ssize_t>STRETCH), x, radius, &far
        )
        if far.top != far.top:  # `measure` will find out why.
            break
        found.value = max(found.value, sqrt(far.top))
        size = _simd.kernels.at_least(far.squares, far.size, first_above(found.ceiling, True), hits)
        found.kept = <Kept*>reserve(&found.memory, found.size + size, sizeof(Kept))
        for i in range(size):
            found.kept[found.size + i] = Kept(sqrt(far.squares[hits[i]]), first + far.rows[hits[i]])
        found.size += size
        if found.size >= 2 * most:
            keep_best(found, most)
        spend(watch, far.seen * rows.n)
        first += far.seen
        if CROWDED * far.size > far.seen:
            break
    return first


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
    cdef Py_ssize_t next_screen = first + BLOCK if can_screen(rows) else stop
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
        if next_screen <= first < stop:
            first = screen_rows(rows, first, stop, x, most, found, watch)
            next_screen, limit_kind = first + PAUSE, -1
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
