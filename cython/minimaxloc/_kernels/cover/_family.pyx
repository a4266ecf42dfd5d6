"""Families of sets: the sites that serve each row, and the rows that each site serves."""

cimport numpy as cnp
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy, memset

from minimaxloc._kernels.base._arrays cimport contents, floats, frozen
from minimaxloc._kernels.base._runtime cimport Watch, release, watching
from minimaxloc._kernels.cover._clients cimport (
    Clients, Sites, empty, indices, view_clients, view_sites, within
)

cnp.import_array()


cdef int view_family(Family* family, object arrays, Py_ssize_t universe) except -1:
    """Its items must be less than `universe`."""
    starts, items = arrays
    cdef Py_ssize_t i, size = len(items)
    cdef bint is_valid = True
    family.count = len(starts) - 1
    family.starts = indices(starts, 0, size + 1)
    family.items = <int*>contents(items, cnp.NPY_INT, size)
    for i in range(size):
        is_valid &= <unsigned int>family.items[i] < <unsigned int>universe
    if not is_valid or family.count < 0:
        raise IndexError(f"expected items from 0 up to {universe}")
    return 0


cdef tuple arrays_of(Builder* family):
    cdef Py_ssize_t count = family.count + 1
    cdef Py_ssize_t* starts = <Py_ssize_t*>reserve(&family.starts, count, sizeof(Py_ssize_t))
    starts[0] = 0
    return (
        frozen(starts, cnp.NPY_INTP, 1, &count),
        frozen(family.items.data, cnp.NPY_INT, 1, &family.size),
    )


cdef void release_builder(Builder* family) noexcept nogil:
    release(&family.starts)
    release(&family.items)


def serving(arrays, rows, places, levels, Py_ssize_t most, should_stop):
    """For each row, the sites at which it costs at most its level. None for over `most` in all."""
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    cdef const double* level = floats(levels, clients.count)
    cdef Watch watch = watching(should_stop)
    cdef Builder found
    cdef int* items
    cdef Py_ssize_t t
    memset(&found, 0, sizeof(found))
    try:
        with nogil:
            for t in range(clients.count):
                items = open_set(&found, sites.count)
                close_set(&found, within(&clients, t, &sites, level[t], items, &watch))
                if found.size > most:
                    break
        return None if found.size > most else arrays_of(&found)
    finally:
        release_builder(&found)


def selected(sets, chosen, Py_ssize_t universe):
    """The family of the chosen sets."""
    cdef Family family
    view_family(&family, sets, universe)
    cdef const Py_ssize_t* ids = indices(chosen, 0, family.count)
    cdef Py_ssize_t s, size, count = len(chosen)
    cdef Builder found
    memset(&found, 0, sizeof(found))
    try:
        with nogil:
            for s in range(count):
                size = size_of(&family, ids[s])
                memcpy(
                    open_set(&found, size), family.items + family.starts[ids[s]], size * sizeof(int)
                )
                close_set(&found, size)
        return arrays_of(&found)
    finally:
        release_builder(&found)


def transposed(sets, chosen, Py_ssize_t universe):
    """For each item, the sets that hold it, by their positions in `chosen`."""
    cdef Family family
    view_family(&family, sets, universe)
    cdef const Py_ssize_t* ids = indices(chosen, 0, family.count)
    cdef Py_ssize_t s, e, item, size = 0, count = len(chosen)
    for s in range(count):
        size += size_of(&family, ids[s])
    result = empty(universe + 1, cnp.NPY_INTP), empty(size, cnp.NPY_INT)
    cdef Py_ssize_t* starts = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, universe + 1)
    cdef int* items = <int*>contents(result[1], cnp.NPY_INT, size)
    with nogil:
        memset(starts, 0, (universe + 1) * sizeof(Py_ssize_t))
        for s in range(count):
            for e in range(family.starts[ids[s]], family.starts[ids[s] + 1]):
                starts[family.items[e]] += 1
        for item in range(universe):
            starts[item + 1] += starts[item]
        for s in range(count - 1, -1, -1):  # Each end moves back to become a start.
            for e in range(family.starts[ids[s]], family.starts[ids[s] + 1]):
                starts[family.items[e]] -= 1
                items[starts[family.items[e]]] = <int>s
    return result


def disjoint(sets, order, Py_ssize_t universe):
    """Sets that share no item, taken greedily in the given order."""
    cdef Family family
    view_family(&family, sets, universe)
    cdef const Py_ssize_t* ids = indices(order, 0, family.count)
    cdef Py_ssize_t s, e, found = 0, count = len(order)
    result, flags = empty(count, cnp.NPY_INTP), empty(universe, cnp.NPY_BOOL)
    cdef Py_ssize_t* taken = <Py_ssize_t*>contents(result, cnp.NPY_INTP, count)
    cdef char* used = <char*>contents(flags, cnp.NPY_BOOL, universe)
    with nogil:
        memset(used, 0, universe)
        for s in range(count):
            for e in range(family.starts[ids[s]], family.starts[ids[s] + 1]):
                if used[family.items[e]]:
                    break
            else:
                for e in range(family.starts[ids[s]], family.starts[ids[s] + 1]):
                    used[family.items[e]] = True
                taken[found] = ids[s]
                found += 1
    return result[:found]


def first_equals(sets, Py_ssize_t universe):
    """For each set, the first that has the same items in the same order."""
    cdef Family family
    view_family(&family, sets, universe)
    cdef Py_ssize_t s, e, other, size = 2 * family.count + 1
    result, memory = empty(family.count, cnp.NPY_INTP), empty(size, cnp.NPY_INTP)
    cdef Py_ssize_t* firsts = <Py_ssize_t*>contents(result, cnp.NPY_INTP, family.count)
    cdef Py_ssize_t* table = <Py_ssize_t*>contents(memory, cnp.NPY_INTP, size)
    cdef uint64_t code
    with nogil:
        memset(table, 255, size * sizeof(Py_ssize_t))
        for s in range(family.count):
            code = 0
            for e in range(family.starts[s], family.starts[s + 1]):
                code = (code + <uint64_t>family.items[e] + 1) * 0x9E3779B97F4A7C15ULL
                code ^= code >> 29
            e = <Py_ssize_t>(code % <uint64_t>size)
            while True:  # Half of the table stays empty.
                other = table[e] = s if table[e] < 0 else table[e]
                if size_of(&family, other) == size_of(&family, s) and not memcmp(
                    family.items + family.starts[other], family.items + family.starts[s],
                    size_of(&family, s) * sizeof(int),
                ):
                    break
                e = (e + 1) % size
            firsts[s] = other
    return result
