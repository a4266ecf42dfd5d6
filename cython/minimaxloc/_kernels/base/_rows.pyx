"""Read demand from NumPy arrays of any real dtype and layout, without copying them."""

cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport (
    int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
)
from libc.string cimport memcpy

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.simd._simd cimport prefetch

cnp.import_array()

cdef double ZERO = 0, ONE = 1

cdef enum:
    LOOK_AHEAD = 16  # Scattered rows that are on their way from memory at once.

ctypedef fused stored:
    int8_t
    int16_t
    int32_t
    int64_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t
    float
    double
    long double


cdef void widen(
    stored value, bint swapped, const char* first, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil:
    """Convert entries of the type of `value`, which may be unaligned or byte-swapped."""
    cdef Py_ssize_t i, byte, size = sizeof(value)
    if step == size and not swapped:  # A loop that the compiler can vectorise.
        for i in range(count):
            memcpy(&value, first + i * size, size)
            out[i] = <double>value
        return
    for i in range(count):
        if swapped:
            for byte in range(size):
                (<char*>&value)[byte] = first[i * step + size - 1 - byte]
        else:
            memcpy(&value, first + i * step, size)
        out[i] = <double>value


# What the last bit of a float16 is worth, by its sign and exponent.
cdef double[64] HALF_UNITS = [
    NAN if exponent == 31 else sign * 2.0 ** (max(exponent, 1) - 25)
    for sign in (1, -1) for exponent in range(32)
]


cdef inline double from_half(int bits) noexcept nogil:
    """The value of a float16; infinity becomes NaN, as both are refused."""
    cdef int exponent = (bits >> 10) & 31, fraction = bits & 1023
    return (fraction + 1024 * (exponent > 0)) * HALF_UNITS[bits >> 10]


cdef void convert(
    const Table* table, const char* first, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil:
    cdef bint swapped = table.swapped
    cdef int size = table.size
    cdef Py_ssize_t i
    if table.code == b"f":
        if size == 2:
            widen[uint16_t](0, swapped, first, step, count, out)
            for i in range(count):
                out[i] = from_half(<int>out[i])
        elif size == 4:
            widen[float](0, swapped, first, step, count, out)
        elif size == 8:
            widen[double](0, swapped, first, step, count, out)
        else:
            widen(<long double>0, swapped, first, step, count, out)
    elif table.code == b"i":
        if size == 1:
            widen[int8_t](0, False, first, step, count, out)
        elif size == 2:
            widen[int16_t](0, swapped, first, step, count, out)
        elif size == 4:
            widen[int32_t](0, swapped, first, step, count, out)
        else:
            widen[int64_t](0, swapped, first, step, count, out)
    elif size == 1:
        widen[uint8_t](0, False, first, step, count, out)
        if table.code == b"b":  # Any byte but 0 is True, and Pillow writes 255.
            for i in range(count):
                out[i] = out[i] != 0
    elif size == 2:
        widen[uint16_t](0, swapped, first, step, count, out)
    elif size == 4:
        widen[uint32_t](0, swapped, first, step, count, out)
    else:
        widen[uint64_t](0, swapped, first, step, count, out)


cdef Py_ssize_t step_along(cnp.ndarray array, int axis) noexcept:
    """An axis that is missing or has one entry broadcasts."""
    if axis >= cnp.PyArray_NDIM(array) or cnp.PyArray_DIM(array, axis) == 1:
        return 0
    return cnp.PyArray_STRIDE(array, axis)


cdef int describe(Table* table, object array, int row_axis, int column_axis) except -1:
    cdef cnp.ndarray values = <cnp.ndarray?>array
    table.data = cnp.PyArray_BYTES(values)
    table.row = step_along(values, row_axis)
    table.column = step_along(values, column_axis)
    table.code = values.descr.kind
    table.size = <int>cnp.PyArray_ITEMSIZE(values)
    table.swapped = cnp.PyArray_ISBYTESWAPPED(values)
    table.kind = FOREIGN
    if table.code not in b"fiub":
        raise TypeError(f"the kernels cannot read {values.dtype}")
    if not table.swapped and cnp.PyArray_ISALIGNED(values):
        if table.size == 4 and table.code in b"fi":
            table.kind = FLOAT32 if table.code == b"f" else INT32
        elif table.size == 8 and table.code == b"f" and (table.row | table.column) & 7 == 0:
            table.kind = FLOAT64
    return 0


cdef int describe_or(Table* table, object array, int axis, const double* default) except -1:
    if array is not None:
        return describe(table, array, axis, axis + 1)
    table[0] = table_of(default, 0, 0)
    return 0


cdef int view_arrays(
    Rows* rows, object points, object weights, object setup, object radii, Py_ssize_t k, int axis
) except -1:
    """View arrays whose rows run along `axis`. The caller has checked their shapes.

    With a second axis after the rows, `points` holds each point's coordinates per facility.
    """
    cdef cnp.ndarray coordinates = <cnp.ndarray?>points
    cdef int last = cnp.PyArray_NDIM(coordinates) - 1
    describe(&rows.points, points, axis, last)
    describe_or(&rows.weights, weights, axis, &ONE)
    describe_or(&rows.setup, setup, axis, &ZERO)
    describe_or(&rows.radii, radii, axis, &ZERO)
    rows.m = cnp.PyArray_DIM(coordinates, axis)
    rows.n = cnp.PyArray_DIM(coordinates, last)
    rows.k = k
    rows.plane = step_along(coordinates, axis + 1) if last == axis + 2 else 0
    rows.plain = k == 1 and weights is None and setup is None and radii is None
    return 0


cdef int view(Rows* rows, object demand) except -1:
    """View a `Demand`, which must outlive the view."""
    points, weights, setup, radii, k = <tuple>demand
    return view_arrays(rows, points, weights, setup, radii, k, 0)


def sample_rows(Py_ssize_t size, Py_ssize_t m):
    """`size` of the rows 0 to m - 1, ascending, spread evenly and the same on every call."""
    cdef Py_ssize_t i
    cdef cnp.ndarray rows = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&size, cnp.NPY_INTP, 0)
    for i in range(size):
        (<Py_ssize_t*>cnp.PyArray_DATA(rows))[i] = sampled_row(i, size, m)
    return rows


def take(cnp.ndarray array not None, rows):
    """array[rows] as C-ordered float64, for one or two axes. Unlike NumPy's `take`, it never
    makes a contiguous copy of the whole array first."""
    cdef Table table
    describe(&table, array, 0, 1)
    cdef int ndim = cnp.PyArray_NDIM(array)
    cdef Py_ssize_t i, m = len(array), count = len(rows)
    cdef Py_ssize_t width = cnp.PyArray_DIM(array, 1) if ndim == 2 else 1
    cdef const Py_ssize_t* numbers = <Py_ssize_t*>contents(rows, cnp.NPY_INTP, count)
    cdef cnp.npy_intp shape[2]
    for i in range(count):
        if not 0 <= numbers[i] < m or ndim > 2:
            raise IndexError(f"cannot take row {numbers[i]} of this array")
    shape[:] = [count, width]
    result = cnp.PyArray_EMPTY(ndim, shape, cnp.NPY_FLOAT64, 0)
    cdef double* out = floats(result, count * width)
    with nogil:
        for i in range(count):
            prefetch(at(&table, numbers[min(i + LOOK_AHEAD, count - 1)], 0), 0)
            read(&table, at(&table, numbers[i], 0), table.column, width, out + i * width)
    return result


def locate(wanted, known):
    """Find ids among `known`, which ascends. Those that it lacks are taken to follow it in order.

    Returns each one's position, and the places in `wanted` of those that were lacking.
    """
    cdef Py_ssize_t i, low, high, count = len(wanted), size = len(known), lacking = 0
    cdef const Py_ssize_t* ids = <Py_ssize_t*>contents(wanted, cnp.NPY_INTP, count)
    cdef const Py_ssize_t* others = <Py_ssize_t*>contents(known, cnp.NPY_INTP, size)
    positions = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&count, cnp.NPY_INTP, 0)
    places = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&count, cnp.NPY_INTP, 0)
    for i in range(count):
        low, high = 0, size
        while low < high:  # The range halves every time.
            if others[(low + high) // 2] < ids[i]:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        if low == size or others[low] != ids[i]:
            low = size + lacking
            (<Py_ssize_t*>cnp.PyArray_DATA(places))[lacking] = i
            lacking += 1
        (<Py_ssize_t*>cnp.PyArray_DATA(positions))[i] = low
    return positions, places[:lacking]
