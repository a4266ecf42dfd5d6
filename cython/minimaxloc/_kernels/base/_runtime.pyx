"""What loops without the GIL need from Python: memory, signals and exceptions."""

from cpython.exc cimport PyErr_CheckSignals


cdef extern from "Python.h" nogil:
    void* PyMem_RawRealloc(void* data, size_t size)
    void PyMem_RawFree(void* data)


cdef enum:
    SMALLEST_BUFFER = 256  # Bytes; spares tiny problems a string of reallocations.


class Rejected(Exception):
    """A kernel met a bad number or an overflow. The caller finds the row and explains."""


cdef int reject() except -1 nogil:
    with gil:
        raise Rejected


cdef int out_of_memory(size_t size) except -1 nogil:
    with gil:
        raise MemoryError(f"cannot allocate {size} bytes of working memory")


cdef int grow(Buffer* buffer, size_t size) except -1 nogil:
    cdef size_t target = max(size, buffer.size + buffer.size // 2, <size_t>SMALLEST_BUFFER)
    cdef void* data = PyMem_RawRealloc(buffer.data, target)
    if data == NULL:
        return out_of_memory(target)
    buffer.data = <char*>data
    buffer.size = target
    return 0


cdef void release(Buffer* buffer) noexcept nogil:
    if buffer.data != NULL:
        PyMem_RawFree(buffer.data)
    buffer.data = NULL
    buffer.size = 0


cdef int poll(Watch* watch) except -1 nogil:
    watch.work = 0
    with gil:
        PyErr_CheckSignals()
        if <object>watch.should_stop is not None and (<object>watch.should_stop)():
            watch.stopped = True
    return 0
