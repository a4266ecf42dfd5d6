"""Shortest paths, by Dijkstra's algorithm.

A path is summed in twice the precision of float64, and rounded once. So it has the same length
whichever end the search starts from, and a row's view of a site agrees with that site's view of it.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats, frozen
from minimaxloc._kernels.base._runtime cimport doubles, release, reserve, spend, watching
from minimaxloc._kernels.cover._clients cimport empty, indices
from minimaxloc._kernels.cover._family cimport (
    Builder, arrays_of, close_set, open_set, release_builder, view_family
)

cnp.import_array()

cdef enum:
    NODE_WORK = 40
    EDGE_WORK = 8


cdef struct Entry:
    double high, low
    int node


cdef inline bint is_less(const Entry* a, const Entry* b) noexcept nogil:
    return a.high < b.high if a.high != b.high else a.low < b.low


cdef inline void rise(Entry* heap, Py_ssize_t hole, Entry entry) noexcept nogil:
    while hole > 1 and is_less(&entry, heap + (hole >> 1)):
        heap[hole] = heap[hole >> 1]
        hole >>= 1
    heap[hole] = entry


cdef inline Entry pop(Side* side) noexcept nogil:
    """The heap counts from 1. The hole sinks to a leaf, as that needs no unpredictable branch."""
    cdef Entry* heap = <Entry*>side.heap.data
    cdef Entry top = heap[1]
    cdef Py_ssize_t hole = 1, child = 2, size = side.size
    while child < size:
        child += is_less(heap + child + 1, heap + child)
        heap[hole] = heap[child]
        hole, child = child, 2 * child
    side.size = size - 1
    if hole < size:
        rise(heap, hole, heap[size])
    return top


cdef inline int offer(Side* side, Entry entry, int owner) except -1 nogil:
    cdef Label* label = side.labels + entry.node
    if entry.high < label.high or (entry.high == label.high and entry.low < label.low):
        reserve(&side.heap, side.size + 2, sizeof(Entry))
        side.reached[side.count] = entry.node
        side.count += label.high == INFINITY
        label.high, label.low, label.owner = entry.high, entry.low, owner
        side.size += 1
        rise(<Entry*>side.heap.data, side.size, entry)
    return 0


cdef inline Entry extended(const Entry* path, double cost, int node) noexcept nogil:
    """Knuth's two-sum finds what the rounding of the first sum loses."""
    cdef double total = path.high + cost
    cdef double part = total - path.high
    cdef double low = (path.high - (total - part)) + (cost - part) + path.low
    cdef double high = total + low
    return Entry(high, low - (high - total), node)


cdef list view_side(Side* side, edges):
    """Return the arrays that it points into."""
    heads, costs = edges
    cdef Py_ssize_t node, n = len(heads[0]) - 1
    view_family(&side.heads, heads, n)
    side.costs = floats(costs, len(heads[1]))
    labels, reached = empty(n * sizeof(Label), cnp.NPY_UINT8), empty(n + 1, cnp.NPY_INT)
    side.labels, side.reached = <Label*>cnp.PyArray_DATA(labels), <int*>cnp.PyArray_DATA(reached)
    for node in range(n):
        side.labels[node] = Label(INFINITY, 0, 0, False)
    return [edges, labels, reached]


cdef void clear_side(Side* side) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(side.count):
        side.labels[side.reached[i]] = Label(INFINITY, 0, 0, False)
    side.count = side.size = 0


@cython.final
cdef class Paths:
    """The memory for searches, which one thread uses at a time.

    `edges` is (for each node the heads of its edges, their costs). No cost is negative, and their
    sum is finite. With `reverse`, the same edges turned round, a length is there and back.
    """

    def __cinit__(self, edges, reverse=None):
        self.arrays, self.is_round = view_side(&self.out, edges), reverse is not None
        self.nodes = self.out.heads.count
        if self.is_round:
            self.arrays += view_side(&self.back, reverse)
            if self.back.heads.count != self.nodes:
                raise ValueError("the two directions must have the same nodes")

    def __dealloc__(self):
        release(&self.out.heap)
        release(&self.back.heap)

    cdef int clear(self) except -1 nogil:
        clear_side(&self.out)
        clear_side(&self.back)
        return 0

    cdef int spread(self, int source, double radius, Watch* watch) except -1 nogil:
        """Lower the labels within the radius, and perhaps a few just beyond it.

        Every node of a round trip within the radius has one of its own, so the way back needs only
        those.
        """
        radius *= 1 + 1e-15
        offer(&self.out, Entry(0, 0, source), 0)
        self.settle(&self.out, radius, NULL, -1, watch)
        if self.is_round:
            offer(&self.back, Entry(0, 0, source), 0)
            self.settle(&self.back, radius, self.out.labels, -1, watch)
        return 0

    cdef int settle(
        self, Side* side, double radius, const Label* other, Py_ssize_t wanted, Watch* watch
    ) except -1 nogil:
        """Until the heap is empty, or so many wanted nodes are settled."""
        cdef const Py_ssize_t* starts = side.heads.starts
        cdef Py_ssize_t e, work
        cdef Label* label
        cdef Entry path, longer
        while side.size and wanted:
            path = pop(side)
            label = side.labels + path.node
            if path.high != label.high or path.low != label.low:
                continue
            wanted -= label.is_wanted
            for e in range(starts[path.node], starts[path.node + 1]):
                if side.labels[side.heads.items[e]].high >= path.high:
                    longer = extended(&path, side.costs[e], side.heads.items[e])
                    if longer.high + (other[longer.node].high if other else 0) <= radius:
                        offer(side, longer, label.owner)
            work = NODE_WORK + EDGE_WORK * (starts[path.node + 1] - starts[path.node])
            self.work += work
            spend(watch, work)
        return 0

    def nearest(self, sources, targets, should_stop):
        """Each target's length from its nearest source, one way, and that; or infinity and 0."""
        cdef const Py_ssize_t* source = indices(sources, 0, self.nodes)
        cdef const Py_ssize_t* target = indices(targets, 0, self.nodes)
        cdef Py_ssize_t i, wanted = 0, count = len(sources), m = len(targets)
        result = empty(m, cnp.NPY_FLOAT64), empty(m, cnp.NPY_INTP)
        cdef double* lengths = floats(result[0], m)
        cdef Py_ssize_t* owners = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, m)
        cdef Label* labels = self.out.labels
        cdef Watch watch = watching(should_stop)
        with nogil:
            self.clear()
            for i in range(m):
                wanted += not labels[target[i]].is_wanted
                labels[target[i]].is_wanted = True
            try:
                for i in range(count):
                    offer(&self.out, Entry(0, 0, <int>source[i]), <int>i)
                self.settle(&self.out, INFINITY, NULL, wanted, &watch)
            finally:
                for i in range(m):
                    lengths[i], owners[i] = labels[target[i]].high, labels[target[i]].owner
                    labels[target[i]].is_wanted = False
        return result

    def within(self, sources, radii, numbers, Py_ssize_t most, should_stop):
        """For each source, the `numbers` of the nodes within its radius; and their lengths.

        Nodes whose number is negative are left out. None for over `most` in all.
        """
        cdef const Py_ssize_t* source = indices(sources, 0, self.nodes)
        cdef Py_ssize_t s, i, size, count = len(sources)
        cdef const double* radius = floats(radii, count)
        cdef const int* number = <int*>contents(numbers, cnp.NPY_INT, self.nodes)
        cdef const Side* side = last_side(self)
        cdef Watch watch = watching(should_stop)
        cdef Buffer memory = Buffer(NULL, 0)
        cdef Builder found
        cdef double* lengths
        cdef int* items
        memset(&found, 0, sizeof(found))
        try:
            with nogil:
                for s in range(count):
                    self.clear()
                    self.spread(<int>source[s], radius[s], &watch)
                    items, size = open_set(&found, side.count), 0
                    lengths = doubles(&memory, found.size + side.count + 1) + found.size
                    for i in range(side.count):
                        items[size] = number[side.reached[i]]
                        lengths[size] = length_at(self, side.reached[i])
                        size += (items[size] >= 0) & (lengths[size] <= radius[s]) & (
                            lengths[size] < INFINITY
                        )
                    close_set(&found, size)
                    if found.size > most:
                        break
            if found.size > most:
                return None
            return arrays_of(&found), frozen(memory.data, cnp.NPY_FLOAT64, 1, &found.size)
        finally:
            release(&memory)
            release_builder(&found)
