"""Shortest paths.

Each round extends the shortest quarter or so of the open paths, in no order. On roads few of them
are bettered later, and that costs far less than a heap (rho-stepping: Dong, Gu, Sun and Zhang,
SPAA 2021). If many are, the search ends as Dijkstra's algorithm.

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
    SAMPLES = 11  # Of the open paths. The third shortest ends a round.
    USUAL_EDGES = 4  # Of a node. So many are always written, which spares a branch.
    EDGE_WORK = 20
    MOST_PASSES = 4  # Over the whole network, before a heap takes over.


cdef struct Entry:
    double high, low
    int node, owner


cdef inline bint is_less(const Entry* a, const Entry* b) noexcept nogil:
    return (a.high < b.high) | ((a.high == b.high) & (a.low < b.low))


cdef inline void offer(Side* side, double high, double low, int node, int owner) noexcept nogil:
    """There is room for one more open path."""
    cdef Label* label = side.labels + node
    cdef Entry* path = <Entry*>side.paths.data + side.size
    if high < label.high or (high == label.high and low < label.low):
        side.reached[side.count] = node
        side.count += label.high == INFINITY
        side.wanted -= label.is_wanted & (label.high == INFINITY)
        label.high, label.low, label.owner = high, low, owner
        path.high, path.low, path.node, path.owner = high, low, node, owner
        side.size += 1


cdef inline int begin(Side* side, int source, int owner) except -1 nogil:
    reserve(&side.paths, side.size + 1, sizeof(Entry))
    offer(side, 0, 0, source, owner)
    return 0


cdef struct Step:
    const Entry* path
    Py_ssize_t edge
    double excess  # Over the label that it leads to, or a little less.


cdef Py_ssize_t extend(
    Side* side, const Entry* paths, Py_ssize_t count, double radius, const Label* other
) except -1 nogil:
    """Along each edge of their last nodes, unless they were bettered. Return the steps taken.

    Each pass is simple and has no branch that is hard to predict, so its cache misses overlap.
    """
    cdef const Py_ssize_t* starts = side.heads.starts
    cdef const int* heads = side.heads.items
    cdef const double* costs = side.costs
    cdef const Label* labels = side.labels
    cdef Py_ssize_t i, e, first, stop, listed = 0, size = 0, edges = 0
    cdef bint is_open
    cdef double total, part, high, low
    cdef const Entry* path
    for i in range(count):
        edges += starts[paths[i].node + 1] - starts[paths[i].node]
    cdef Step* steps = <Step*>reserve(&side.steps, edges + USUAL_EDGES, sizeof(Step))
    for i in range(count):
        path = paths + i
        is_open = (labels[path.node].high == path.high) & (labels[path.node].low == path.low)
        first, stop = starts[path.node], starts[path.node + 1]
        for e in range(USUAL_EDGES):
            steps[listed + e] = Step(path, first + e, 0)
        for e in range(USUAL_EDGES, stop - first):
            steps[listed + e] = Step(path, first + e, 0)
        listed += is_open * (stop - first)
    for i in range(listed):
        path, e = steps[i].path, steps[i].edge
        steps[i].excess = path.high * (1 - 1e-15) + costs[e] - labels[heads[e]].high
    for i in range(listed):
        steps[size].path, steps[size].edge = steps[i].path, steps[i].edge
        size += steps[i].excess <= 0
    reserve(&side.paths, side.size + size, sizeof(Entry))
    for i in range(size):  # Knuth's two-sum finds what the rounding of the first sum loses.
        path, e = steps[i].path, steps[i].edge
        total = path.high + costs[e]
        part = total - path.high
        low = (path.high - (total - part)) + (costs[e] - part) + path.low
        high = total + low
        if high + (other[heads[e]].high if other else 0) <= radius:
            offer(side, high, low - (high - total), heads[e], path.owner)
    return count + edges


cdef Py_ssize_t take_round(Side* side) except -1 nogil:
    """Move some of the open paths, the shortest among them, to `side.round`. Return how many."""
    cdef Entry* paths = <Entry*>side.paths.data
    cdef Entry* taken = <Entry*>reserve(&side.round, side.size, sizeof(Entry))
    cdef Py_ssize_t i, samples = min(side.size, SAMPLES), kept = 0, count = 0
    cdef Entry first = Entry(INFINITY, 0, 0, 0), second = first, third = first, path
    cdef bint is_kept
    for i in range(samples):
        path = paths[i * side.size // samples]
        if is_less(&path, &first):
            first, second, third = path, first, second
        elif is_less(&path, &second):
            second, third = path, second
        elif is_less(&path, &third):
            third = path
    for i in range(side.size):
        is_kept = is_less(&third, paths + i)
        taken[count] = paths[i]
        paths[kept] = paths[i]
        kept += is_kept
        count += not is_kept
    side.size = kept
    return count


cdef Entry take_least(Side* side, Py_ssize_t* ordered) noexcept nogil:
    """The first `ordered` open paths are a binary heap, which the others now join."""
    cdef Entry* heap = <Entry*>side.paths.data
    cdef Py_ssize_t i, child
    for i in range(ordered[0], side.size):
        child = i
        while child and is_less(heap + child, heap + (child - 1) // 2):
            heap[child], heap[(child - 1) // 2] = heap[(child - 1) // 2], heap[child]
            child = (child - 1) // 2
    ordered[0] = side.size = side.size - 1
    heap[0], heap[side.size], i = heap[side.size], heap[0], 0
    while 2 * i + 1 < side.size:
        child = 2 * i + 1 + (2 * i + 2 < side.size and is_less(heap + 2 * i + 2, heap + 2 * i + 1))
        if not is_less(heap + child, heap + i):
            break
        heap[i], heap[child], i = heap[child], heap[i], child
    return heap[side.size]


cdef double farthest_wanted(const Side* side) noexcept nogil:
    cdef double length = 0
    cdef Py_ssize_t i
    for i in range(side.count):
        if side.labels[side.reached[i]].is_wanted:
            length = max(length, side.labels[side.reached[i]].high)
    return length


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


cdef void release_side(Side* side) noexcept nogil:
    release(&side.paths)
    release(&side.round)
    release(&side.steps)


cdef void clear_side(Side* side) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(side.count):
        side.labels[side.reached[i]] = Label(INFINITY, 0, 0, False)
    side.count = side.size = 0
    side.wanted = -1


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
            self.arrays = self.arrays + view_side(&self.back, reverse)
            if self.back.heads.count != self.nodes:
                raise ValueError("the two directions must have the same nodes")

    def __dealloc__(self):
        release_side(&self.out)
        release_side(&self.back)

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
        begin(&self.out, source, 0)
        self.settle(&self.out, radius, NULL, watch)
        if self.is_round:
            begin(&self.back, source, 0)
            self.settle(&self.back, radius, self.out.labels, watch)
        return 0

    cdef int settle(
        self, Side* side, double radius, const Label* other, Watch* watch
    ) except -1 nogil:
        """Once all wanted nodes are reached, no longer path matters."""
        cdef Entry least
        cdef Py_ssize_t count, steps, ordered = 0
        cdef Py_ssize_t budget = MOST_PASSES * (self.nodes + side.heads.starts[self.nodes])
        while side.size:  # Each round settles a node or more.
            if budget > 0:
                count = take_round(side)
                steps = extend(side, <Entry*>side.round.data, count, radius, other)
            else:
                least = take_least(side, &ordered)
                steps = extend(side, &least, 1, radius, other)
            if side.wanted == 0:
                radius, side.wanted = farthest_wanted(side), -1
            budget -= steps
            self.work = self.work + EDGE_WORK * steps
            spend(watch, EDGE_WORK * steps)
        return 0

    def nearest(self, sources, targets, should_stop):
        """Each target's length from its nearest source, one way, and that; or infinity and 0."""
        cdef const Py_ssize_t* source = indices(sources, 0, self.nodes)
        cdef const Py_ssize_t* target = indices(targets, 0, self.nodes)
        cdef Py_ssize_t i, count = len(sources), m = len(targets)
        result = empty(m, cnp.NPY_FLOAT64), empty(m, cnp.NPY_INTP)
        cdef double* lengths = floats(result[0], m)
        cdef Py_ssize_t* owners = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, m)
        cdef Label* labels = self.out.labels
        cdef Watch watch = watching(should_stop)
        with nogil:
            self.clear()
            self.out.wanted = 0
            for i in range(m):
                self.out.wanted = self.out.wanted + (not labels[target[i]].is_wanted)
                labels[target[i]].is_wanted = True
            try:
                for i in range(count):
                    begin(&self.out, <int>source[i], <int>i)
                self.settle(&self.out, INFINITY, NULL, &watch)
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
