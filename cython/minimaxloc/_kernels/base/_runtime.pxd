from cpython.object cimport PyObject


# Scratch memory that grows on demand. All zeros is an empty buffer.
cdef struct Buffer:
    char* data
    size_t size


# Lets a loop that holds no GIL notice Ctrl-C and be told to stop.
cdef struct Watch:
    PyObject* should_stop  # A borrowed callable, or None.
    Py_ssize_t work
    bint stopped


cdef enum:
    # Floating-point operations between looks: ten to twenty milliseconds, so that waiting
    # for the GIL costs little even beside a busy Python thread.
    WORK_PER_POLL = 1 << 24


cdef int grow(Buffer* buffer, size_t size) except -1 nogil
cdef void release(Buffer* buffer) noexcept nogil
cdef int poll(Watch* watch) except -1 nogil
cdef int reject() except -1 nogil


cdef inline void* reserve(Buffer* buffer, Py_ssize_t count, size_t item) except NULL nogil:
    """Room for `count` items, keeping the contents. Earlier pointers into the buffer die."""
    if buffer.data == NULL or count * item > buffer.size:
        grow(buffer, count * item)
    return buffer.data


cdef inline double* doubles(Buffer* buffer, Py_ssize_t count) except NULL nogil:
    return <double*>reserve(buffer, count, sizeof(double))


cdef inline double* carve(double** rest, Py_ssize_t count) noexcept nogil:
    """Cut the next `count` numbers off a reserved stretch."""
    rest[0] += count
    return rest[0] - count


cdef inline Watch watching(object should_stop) noexcept:
    return Watch(<PyObject*>should_stop, 0, False)


cdef inline int spend(Watch* watch, Py_ssize_t work) except -1 nogil:
    """Count work done, and look for signals and stop requests once enough has passed."""
    watch.work += work
    if watch.work >= WORK_PER_POLL:
        poll(watch)
    return 0
