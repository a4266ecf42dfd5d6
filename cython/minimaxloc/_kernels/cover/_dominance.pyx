"""Which sets of a family lie inside others.

Each item has a bitset of the sets in a block that hold it. The AND over a set's items leaves the
block's supersets of it. One block is held at a time, so memory is linear.
"""

cimport numpy as cnp
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from minimaxloc._kernels.base._arrays cimport contents
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._clients cimport empty, indices
from minimaxloc._kernels.cover._family cimport Family, size_of, view_family

cnp.import_array()

cdef enum:
    WORDS = 8  # One line of the cache.
    BLOCK = 64 * WORDS


cdef inline void add_to_block(
    uint64_t* bits, const Family* family, Py_ssize_t s, Py_ssize_t slot
) noexcept nogil:
    cdef Py_ssize_t e
    for e in range(family.starts[s], family.starts[s + 1]):
        bits[<Py_ssize_t>family.items[e] * WORDS + (slot >> 6)] |= <uint64_t>1 << (slot & 63)


cdef inline bint has_superset(
    const uint64_t* bits, const Family* family, Py_ssize_t s, uint64_t* common
) noexcept nogil:
    """If so, `common` flags them. The set is not empty."""
    cdef const uint64_t* row
    cdef uint64_t left
    cdef Py_ssize_t e, w
    for w in range(WORDS):
        common[w] = ~<uint64_t>0
    for e in range(family.starts[s], family.starts[s + 1]):
        row, left = bits + <Py_ssize_t>family.items[e] * WORDS, 0
        for w in range(WORDS):
            common[w] &= row[w]
            left |= common[w]
        if not left:
            return False
    return True


def maximal(sets, order, Py_ssize_t universe, should_stop):
    """The sets that lie in no other, and one of any equal ones. `order` has the largest first."""
    cdef Family family
    view_family(&family, sets, universe)
    cdef Py_ssize_t i, s, filled, survivors, kept = 0, count = len(order)
    result, memory = empty(count, cnp.NPY_INTP), empty(universe * WORDS, cnp.NPY_UINT64)
    cdef Py_ssize_t* ids = <Py_ssize_t*>contents(result, cnp.NPY_INTP, count)
    cdef uint64_t* bits = <uint64_t*>contents(memory, cnp.NPY_UINT64, universe * WORDS)
    cdef uint64_t common[WORDS]
    cdef Watch watch = watching(should_stop)
    memcpy(ids, indices(order, 0, family.count), count * sizeof(Py_ssize_t))
    with nogil:
        while kept < count:  # Each pass keeps a block of sets, or settles all.
            memset(bits, 0, universe * WORDS * sizeof(uint64_t))
            filled, survivors = 0, kept
            for i in range(kept, count):
                s = ids[i]
                if size_of(&family, s) and not has_superset(bits, &family, s, common):
                    if filled < BLOCK:
                        add_to_block(bits, &family, s, filled)
                        filled += 1
                    ids[survivors] = s
                    survivors += 1
                spend(&watch, 16 + size_of(&family, s))
            kept, count = kept + filled, survivors
    return result[:kept]


def minimal(sets, order, Py_ssize_t universe, should_stop):
    """The sets that hold no other, and one of any equal ones.

    `order` has the smallest first, and none is empty.
    """
    cdef Family family
    view_family(&family, sets, universe)
    cdef Py_ssize_t i, slot, size, first = 0, kept = 0, count = len(order)
    cdef const Py_ssize_t* ids = indices(order, 0, family.count)
    result, memory = empty(count, cnp.NPY_INTP), empty(universe * WORDS, cnp.NPY_UINT64)
    cdef Py_ssize_t* found = <Py_ssize_t*>contents(result, cnp.NPY_INTP, count)
    cdef uint64_t* bits = <uint64_t*>contents(memory, cnp.NPY_UINT64, universe * WORDS)
    cdef uint64_t common[WORDS]
    cdef uint64_t dropped[WORDS]
    cdef Watch watch = watching(should_stop)
    with nogil:
        while first < count:
            size = min(<Py_ssize_t>BLOCK, count - first)
            memset(bits, 0, universe * WORDS * sizeof(uint64_t))
            memset(dropped, 0, sizeof(dropped))
            for slot in range(size):
                add_to_block(bits, &family, ids[first + slot], slot)
            for i in range(kept):
                drop_supersets(bits, &family, found[i], common, dropped)
            for slot in range(size):
                if not dropped[slot >> 6] >> (slot & 63) & 1:
                    found[kept] = ids[first + slot]
                    drop_supersets(bits, &family, found[kept], common, dropped)
                    kept += 1
            spend(&watch, 32 * kept + WORDS * universe)
            first += size
    return result[:kept]


cdef inline void drop_supersets(
    const uint64_t* bits, const Family* family, Py_ssize_t s, uint64_t* common, uint64_t* dropped
) noexcept nogil:
    cdef Py_ssize_t w
    if has_superset(bits, family, s, common):
        for w in range(WORDS):
            dropped[w] |= common[w]
