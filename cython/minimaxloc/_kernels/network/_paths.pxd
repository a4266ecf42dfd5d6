from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.cover._family cimport Family


# A length is high + low, of which `high` is the nearest float64.
cdef struct Label:
    double high, low
    int owner  # The source that it is from.
    bint is_wanted


# A search along one direction of the edges.
cdef struct Side:
    Family heads  # For each node.
    const double* costs
    Label* labels
    int* reached  # The nodes whose labels are finite.
    Py_ssize_t count
    Py_ssize_t wanted  # How many wanted nodes it lacks, or -1.
    Buffer paths, round, steps  # The open paths, those that are being extended, and how.
    Py_ssize_t size


cdef class Paths:
    cdef Side out, back
    cdef bint is_round
    cdef readonly Py_ssize_t nodes
    cdef readonly double work  # So far, in about nanoseconds.
    cdef list arrays

    cdef int clear(self) except -1 nogil
    cdef int spread(self, int source, double radius, Watch* watch) except -1 nogil
    cdef int settle(
        self, Side* side, double radius, const Label* other, Watch* watch
    ) except -1 nogil


cdef inline const Side* last_side(Paths paths) noexcept nogil:
    """The one that lists what `spread` has reached."""
    return &paths.back if paths.is_round else &paths.out


cdef inline double length_at(Paths paths, int node) noexcept nogil:
    return paths.out.labels[node].high + (paths.back.labels[node].high if paths.is_round else 0)
