# A family of sets of small numbers, as lists end to end. In Python it is (starts, items).

from minimaxloc._kernels.base._runtime cimport Buffer, reserve


cdef struct Family:
    Py_ssize_t count
    const Py_ssize_t* starts  # Set s has the items from starts[s] up to starts[s + 1].
    const int* items


# A family under construction. It starts as all zeros.
cdef struct Builder:
    Py_ssize_t count, size
    Buffer starts, items


cdef int view_family(Family* family, object arrays, Py_ssize_t universe) except -1
cdef tuple arrays_of(Builder* family)
cdef void release_builder(Builder* family) noexcept nogil


cdef inline Py_ssize_t size_of(const Family* family, Py_ssize_t s) noexcept nogil:
    return family.starts[s + 1] - family.starts[s]


cdef inline int* open_set(Builder* family, Py_ssize_t room) except NULL nogil:
    """Where to write the items of the next set."""
    return <int*>reserve(&family.items, family.size + room + 1, sizeof(int)) + family.size


cdef inline int close_set(Builder* family, Py_ssize_t size) except -1 nogil:
    family.count += 1
    family.size += size
    cdef void* starts = reserve(&family.starts, family.count + 1, sizeof(Py_ssize_t))
    (<Py_ssize_t*>starts)[family.count] = family.size
    return 0
