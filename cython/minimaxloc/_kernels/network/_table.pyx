"""The lengths from some rows to the candidates near them.

Candidates stand in slots, and each block of 64 slots has neighbours. A row keeps only the blocks in
which it has a length, with the least and the most of each. Those settle most blocks at once.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats, frozen
from minimaxloc._kernels.base._runtime cimport (
    Buffer, Watch, doubles, release, reserve, spend, watching
)
from minimaxloc._kernels.cover._clients cimport (
    Clients, Terms, cost_of, empty, indices, terms_of, view_clients
)
from minimaxloc._kernels.cover._family cimport (
    Builder, Family, arrays_of, close_set, open_set, release_builder, size_of, view_family
)

import numpy as np

cnp.import_array()

cdef enum:
    SLOTS = 64

BLOCK_SLOTS = SLOTS


cdef struct Block:
    double least, most
    Py_ssize_t number


# Its memory has the blocks, and then the lengths of each, which are infinite where none is known.
cdef struct Row:
    Py_ssize_t count
    Buffer memory


# The slots of a block that serve a row.
cdef struct Mask:
    uint64_t bits
    int row, block


cdef inline Block* blocks_of(const Row* row) noexcept nogil:
    return <Block*>row.memory.data


cdef inline double* lengths_of(const Row* row, Py_ssize_t b) noexcept nogil:
    return <double*>(blocks_of(row) + row.count) + b * SLOTS


cdef inline uint64_t bits_within(
    const Row* row, Py_ssize_t b, Terms terms, double level
) noexcept nogil:
    cdef const double* lengths = lengths_of(row, b)
    cdef uint64_t bits = 0
    cdef int s
    if cost_of(&terms, blocks_of(row)[b].most) <= level:
        return ~bits
    for s in range(SLOTS):
        bits |= <uint64_t>(cost_of(&terms, lengths[s]) <= level) << s
    return bits


cdef int add_columns(
    const Mask* masks, Py_ssize_t count, Builder* columns, Buffer* slots
) except -1 nogil:
    """The sets of rows of a block's slots, but for those that lie in another's."""
    cdef uint64_t larger, smaller, has, left = 0
    cdef Py_ssize_t i, size
    cdef int* rows
    cdef int s
    for i in range(count):
        left |= masks[i].bits
    for s in range(SLOTS):
        if not left >> s & 1:
            continue
        larger = smaller = ~<uint64_t>0
        for i in range(count):
            has = -(masks[i].bits >> s & 1)
            larger &= masks[i].bits | ~has
            smaller &= ~masks[i].bits | has
        left &= ~smaller
        if not larger & ~smaller:
            rows, size = open_set(columns, count), 0
            for i in range(count):
                rows[size] = masks[i].row
                size += masks[i].bits >> s & 1
            (<Py_ssize_t*>reserve(slots, columns.count + 1, sizeof(Py_ssize_t)))[columns.count] = (
                <Py_ssize_t>masks.block * SLOTS + s
            )
            close_set(columns, size)
    return 0


@cython.final
cdef class Table:
    """For m rows and so many slots. Every row in a call has a weight."""

    cdef Row* rows
    cdef Py_ssize_t m, blocks
    cdef readonly Py_ssize_t entries
    cdef Buffer memory

    def __cinit__(self, Py_ssize_t m, Py_ssize_t slots):
        self.rows = <Row*>reserve(&self.memory, m, sizeof(Row))
        memset(self.rows, 0, m * sizeof(Row))
        self.m, self.blocks = m, (slots + SLOTS - 1) // SLOTS

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.m):
            release(&self.rows[i].memory)
        release(&self.memory)

    cdef int view(self, Clients* clients, arrays, rows) except -1:
        indices(rows, 0, self.m)
        return view_clients(clients, arrays, rows)

    def store(self, rows, slots, lengths):
        """Replace these rows. `slots` is a family with a set for each, which may be empty."""
        cdef const Py_ssize_t* ids = indices(rows, 0, self.m)
        cdef Family family
        view_family(&family, slots, self.blocks * SLOTS)
        cdef const double* length = floats(lengths, len(slots[1]))
        scratch = np.full(self.blocks, -1, np.intp), np.empty(self.blocks + 1, np.intp)
        cdef Py_ssize_t* place = <Py_ssize_t*>contents(scratch[0], cnp.NPY_INTP, self.blocks)
        cdef Py_ssize_t* met = <Py_ssize_t*>contents(scratch[1], cnp.NPY_INTP, self.blocks + 1)
        cdef Py_ssize_t t, e, b, count
        cdef double* own
        cdef Row* row
        if family.count != len(rows):
            raise ValueError("each row needs a set")
        with nogil:
            for t in range(family.count):
                row, count = self.rows + ids[t], 0
                self.entries = self.entries - row.count * SLOTS
                row.count = 0
                release(&row.memory)
                for e in range(family.starts[t], family.starts[t + 1]):
                    met[count] = b = family.items[e] // SLOTS
                    if place[b] < 0:
                        place[b] = count
                        count += 1
                if count:
                    reserve(&row.memory, count, sizeof(Block) + SLOTS * sizeof(double))
                row.count = count
                self.entries = self.entries + count * SLOTS
                own = lengths_of(row, 0) if count else NULL
                for e in range(count * SLOTS):
                    own[e] = INFINITY
                for e in range(family.starts[t], family.starts[t + 1]):
                    b = place[family.items[e] // SLOTS]
                    own[b * SLOTS + family.items[e] % SLOTS] = length[e]
                for b in range(count):
                    blocks_of(row)[b], place[met[b]] = summary(own + b * SLOTS, met[b]), -1

    def nearest(self, rows, slots):
        """Each row's least length at these slots, and the position of the first that has it."""
        cdef const Py_ssize_t* ids = indices(rows, 0, self.m)
        cdef const Py_ssize_t* slot = indices(slots, 0, self.blocks * SLOTS)
        cdef Py_ssize_t t, b, j, m = len(rows), count = len(slots)
        result = np.full(m, INFINITY), np.zeros(m, np.intp)
        lists = np.full(self.blocks, -1, np.intp), np.empty(count, np.intp)
        cdef double* least = floats(result[0], m)
        cdef Py_ssize_t* owner = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, m)
        cdef Py_ssize_t* first = <Py_ssize_t*>contents(lists[0], cnp.NPY_INTP, self.blocks)
        cdef Py_ssize_t* after = <Py_ssize_t*>contents(lists[1], cnp.NPY_INTP, count)
        cdef const Row* row
        cdef double length
        with nogil:
            for j in range(count):
                after[j], first[slot[j] // SLOTS] = first[slot[j] // SLOTS], j
            for t in range(m):
                row = self.rows + ids[t]
                for b in range(row.count):
                    j = first[blocks_of(row)[b].number]
                    while j >= 0:
                        length = lengths_of(row, b)[slot[j] % SLOTS]
                        if length < least[t] or (length == least[t] and j < owner[t]):
                            least[t], owner[t] = length, j
                        j = after[j]
        return result

    def columns(self, arrays, rows, double level, should_stop):
        """Sets of rows that a slot serves within the level, among them all maximal ones; and the
        slot of each.
        """
        cdef Clients clients
        self.view(&clients, arrays, rows)
        counts = np.zeros(self.blocks + 1, np.intp)
        cdef Py_ssize_t* ends = <Py_ssize_t*>contents(counts, cnp.NPY_INTP, self.blocks + 1)
        cdef Buffer memory = Buffer(NULL, 0), slots = Buffer(NULL, 0)
        cdef Watch watch = watching(should_stop)
        cdef Py_ssize_t t, b, number, first = 0
        cdef const Terms* terms
        cdef const Row* row
        cdef Mask* masks = NULL
        cdef Builder found
        cdef int turn
        memset(&found, 0, sizeof(found))
        try:
            with nogil:
                for turn in range(2):  # Count the masks of each block, and then write them.
                    for t in range(clients.count):
                        row, terms = self.rows + clients.ids[t], terms_of(&clients, t)
                        for b in range(row.count):
                            if cost_of(terms, blocks_of(row)[b].least) <= level:
                                number = blocks_of(row)[b].number
                                if turn:
                                    masks[ends[number]] = Mask(
                                        bits_within(row, b, terms[0], level), <int>t, <int>number
                                    )
                                ends[number + 1 - turn] += 1
                        spend(&watch, 32 * row.count)
                    if not turn:
                        for b in range(self.blocks):
                            ends[b + 1] += ends[b]
                        masks = <Mask*>reserve(&memory, ends[self.blocks] + 1, sizeof(Mask))
                for b in range(self.blocks):
                    add_columns(masks + first, ends[b] - first, &found, &slots)
                    spend(&watch, 32 * (ends[b] - first))
                    first = ends[b]
            return arrays_of(&found), frozen(slots.data, cnp.NPY_INTP, 1, &found.count)
        finally:
            release(&memory)
            release(&slots)
            release_builder(&found)

    def least_above(self, arrays, rows, double level):
        """The least known cost over the level."""
        cdef Clients clients
        self.view(&clients, arrays, rows)
        cdef double cost, least = INFINITY
        cdef const Terms* terms
        cdef const Row* row
        cdef Py_ssize_t t, b, s
        with nogil:
            for t in range(clients.count):
                row, terms = self.rows + clients.ids[t], terms_of(&clients, t)
                for b in range(row.count):
                    if cost_of(terms, blocks_of(row)[b].least) < least and (
                        cost_of(terms, blocks_of(row)[b].most) > level
                    ):
                        for s in range(SLOTS):
                            cost = cost_of(terms, lengths_of(row, b)[s])
                            least = min(least, cost if cost > level else INFINITY)
        return least

    def best_slots(self, arrays, rows, sets, current, double level, should_stop):
        """For each group of the rows, its best slot if that is better than its `current` one.

        Every cost up to the level is known.
        """
        cdef Clients clients
        cdef Family groups
        self.view(&clients, arrays, rows)
        view_family(&groups, sets, clients.count)
        indices(current, 0, self.blocks * SLOTS)
        result = current.copy()
        scratch = np.zeros(self.blocks, np.intp), np.empty(self.blocks)
        cdef Py_ssize_t* chosen = <Py_ssize_t*>contents(result, cnp.NPY_INTP, groups.count)
        cdef Py_ssize_t* marks = <Py_ssize_t*>contents(scratch[0], cnp.NPY_INTP, self.blocks)
        cdef double* bounds = floats(scratch[1], self.blocks)
        cdef Buffer memory = Buffer(NULL, 0)
        cdef Watch watch = watching(should_stop)
        cdef Py_ssize_t g
        try:
            with nogil:
                for g in range(groups.count):
                    if size_of(&groups, g):
                        chosen[g] = self.best_slot(
                            &clients, groups.items + groups.starts[g], size_of(&groups, g),
                            chosen[g], level, marks, bounds, &memory, &watch,
                        )
            return result
        finally:
            release(&memory)

    cdef Py_ssize_t best_slot(
        self, const Clients* clients, const int* members, Py_ssize_t size, Py_ssize_t best,
        double level, Py_ssize_t* marks, double* bounds, Buffer* memory, Watch* watch
    ) except -1 nogil:
        """`marks` are zeros before and after. Between, they count the rows that have each block,
        and then say where a block that may be better has its worst costs."""
        cdef const Row* first = self.rows + clients.ids[members[0]]
        cdef double cost, own, value = -INFINITY
        cdef Py_ssize_t i, b, s, number, kept = 0
        cdef const double* lengths
        cdef const Row* row
        cdef double* worst
        cdef double* part
        cdef Terms terms
        for i in range(size):
            row, terms = self.rows + clients.ids[members[i]], terms_of(clients, members[i])[0]
            own = INFINITY
            for b in range(row.count):
                number, cost = blocks_of(row)[b].number, cost_of(&terms, blocks_of(row)[b].least)
                if marks[number] == i:
                    marks[number], bounds[number] = i + 1, max(bounds[number], cost) if i else cost
                if number == best // SLOTS:
                    own = cost_of(&terms, lengths_of(row, b)[best % SLOTS])
            value = max(value, own)
        for b in range(first.count):
            number = blocks_of(first)[b].number
            if marks[number] == size and bounds[number] < value and bounds[number] <= level:
                marks[number] = kept = kept + 1
            else:
                marks[number] = 0
        worst = doubles(memory, (kept + 1) * SLOTS)
        for s in range((kept + 1) * SLOTS):
            worst[s] = -INFINITY
        for i in range(size):
            row, terms = self.rows + clients.ids[members[i]], terms_of(clients, members[i])[0]
            for b in range(row.count):
                if marks[blocks_of(row)[b].number]:
                    part = worst + marks[blocks_of(row)[b].number] * SLOTS
                    lengths = lengths_of(row, b)
                    for s in range(SLOTS):
                        part[s] = max(part[s], cost_of(&terms, lengths[s]))
            spend(watch, 8 * row.count + SLOTS * kept)
        for b in range(first.count):
            number = blocks_of(first)[b].number
            for s in range(SLOTS if marks[number] else 0):
                cost = worst[marks[number] * SLOTS + s]
                if cost < value and cost <= level:
                    best, value = number * SLOTS + s, cost
            marks[number] = 0
        return best


cdef inline Block summary(const double* lengths, Py_ssize_t number) noexcept nogil:
    cdef double least = INFINITY, most = 0
    cdef int s
    for s in range(SLOTS):
        least, most = min(least, lengths[s]), max(most, lengths[s])
    return Block(least, most, number)


def neighbourly(heads, tails):
    """All nodes, in an order that makes blocks of neighbours.

    Each block grows breadth first, from the newest node at the rim of those before it.
    """
    cdef Py_ssize_t n = len(heads[0]) - 1
    cdef Family sides[2]
    view_family(sides, heads, n)
    view_family(sides + 1, tails, n)
    if sides[1].count != n:
        raise ValueError("the two directions must have the same nodes")
    result, flags = empty(n, cnp.NPY_INTP), np.zeros(n, np.bool_)
    memory = empty(len(heads[1]) + len(tails[1]) + n, cnp.NPY_INT)
    cdef Py_ssize_t* order = <Py_ssize_t*>contents(result, cnp.NPY_INTP, n)
    cdef char* is_placed = <char*>contents(flags, cnp.NPY_BOOL, n)
    cdef int* rim = <int*>cnp.PyArray_DATA(memory)
    cdef Py_ssize_t root, e, side, base, front, size, count = 0
    cdef int node
    with nogil:
        for root in range(n):
            rim[0], size = <int>root, 1
            while size:  # Each pass takes a node off the rim, and each edge adds one at most twice.
                base = front = size - 1
                while front < size:
                    node = rim[front]
                    front += 1
                    if is_placed[node]:
                        continue
                    is_placed[node], order[count] = True, node
                    count += 1
                    for side in range(2):
                        for e in range(sides[side].starts[node], sides[side].starts[node + 1]):
                            if not is_placed[sides[side].items[e]]:
                                rim[size] = sides[side].items[e]
                                size += 1
                    if count % SLOTS == 0:
                        break
                for e in range(size - front):
                    rim[base + e] = rim[front + e]
                size -= front - base
    return result
