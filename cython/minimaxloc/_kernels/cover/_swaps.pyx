"""Local search for p columns that cover all rows but a few.

A step picks an uncovered row, and swaps one of its columns in for whichever leaves the least weight
uncovered. The weight of a row that stays uncovered rises, which drives the search out of local
optima, and the last swap may not be undone. After Zhang, Lü, Su, Li, Fang and Ma (IJCAI 2020).
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents
from minimaxloc._kernels.base._runtime cimport Buffer, Watch, release, reserve, spend, watching
from minimaxloc._kernels.cover._clients cimport empty, indices
from minimaxloc._kernels.cover._family cimport Family, size_of, view_family

cnp.import_array()

cdef enum:
    MAX_KEPT_WEIGHT = 1 << 20
    SHIFT = 5  # Slots come in blocks of 32, so that a step need not look at all for the cheapest.

cdef int64_t TABU = <int64_t>1 << 60  # A loss that no swap would accept.


cdef struct Row:
    int64_t weight
    int tag  # The slot that alone covers it; else p if none does, and p + 1 if several do.
    int position  # In the list of uncovered rows.


cdef struct Slot:
    int64_t loss  # The weight that it alone covers.
    int64_t left  # The same, less what the column being tried would cover.
    Py_ssize_t column  # Or -1.


cdef struct State:
    Family columns, rows
    Py_ssize_t p, outliers, uncovered, last_slot, last_column
    Py_ssize_t unserved  # How many points the uncovered rows stand for.
    const Py_ssize_t* counts
    int* cheapest  # For each block, its slot of the least loss, or -1 if a loss has changed.
    Row* row
    Slot* slot
    int64_t* last_move  # The step at which each column last came or went.
    int* covers  # How many slots cover each row.
    int* slot_xor  # The XOR of those slots, which is the slot itself if there is only one.
    int* open_rows
    int64_t steps, work
    uint64_t seed


cdef inline Py_ssize_t draw(State* state, Py_ssize_t count) noexcept nogil:
    state.seed = state.seed * 6364136223846793005ULL + 1442695040888963407ULL
    return <Py_ssize_t>(((state.seed >> 32) * <uint64_t>count) >> 32)


cdef inline void add_loss(State* state, Py_ssize_t s, int64_t weight) noexcept nogil:
    state.slot[s].loss += weight
    state.cheapest[s >> SHIFT] = -1


cdef Py_ssize_t cheapest_slot(State* state) noexcept nogil:
    """It also sets what is `left` of each loss."""
    cdef Slot* slots = state.slot
    cdef Py_ssize_t block, s, own, best = 0
    for block in range(((state.p - 1) >> SHIFT) + 1):
        own = state.cheapest[block]
        if own < 0:
            own = block << SHIFT
            for s in range(own, min(own + (1 << SHIFT), state.p)):
                slots[s].left = slots[s].loss
                own = s if slots[s].loss < slots[own].loss else own
            state.cheapest[block] = <int>own
        best = own if slots[own].loss < slots[best].loss else best
    return best


cdef void fill_slot(State* state, Py_ssize_t s, Py_ssize_t column) noexcept nogil:
    cdef Py_ssize_t e, i
    cdef Row* row
    cdef int last
    state.slot[s].column, state.last_move[column] = column, state.steps
    for e in range(state.columns.starts[column], state.columns.starts[column + 1]):
        i = state.columns.items[e]
        row = state.row + i
        if state.covers[i] == 0:
            state.uncovered -= 1
            state.unserved -= state.counts[i]
            last = state.open_rows[state.uncovered]
            state.open_rows[row.position], state.row[last].position = last, row.position
            add_loss(state, s, row.weight)
            row.tag = <int>s
        elif state.covers[i] == 1:
            add_loss(state, row.tag, -row.weight)
            row.tag = <int>state.p + 1
        state.covers[i] += 1
        state.slot_xor[i] ^= <int>s


cdef void empty_slot(State* state, Py_ssize_t s) noexcept nogil:
    cdef Py_ssize_t e, i, column = state.slot[s].column
    cdef Row* row
    state.slot[s].column = -1
    add_loss(state, s, -state.slot[s].loss)
    if column < 0:
        return
    state.last_move[column] = state.steps
    for e in range(state.columns.starts[column], state.columns.starts[column + 1]):
        i = state.columns.items[e]
        row = state.row + i
        state.covers[i] -= 1
        state.slot_xor[i] ^= <int>s
        if state.covers[i] == 0:
            row.tag, row.position = <int>state.p, <int>state.uncovered
            state.open_rows[state.uncovered] = <int>i
            state.uncovered += 1
            state.unserved += state.counts[i]
        elif state.covers[i] == 1:
            row.tag = state.slot_xor[i]
            add_loss(state, row.tag, row.weight)


cdef inline int64_t try_column(
    State* state, Py_ssize_t column, int64_t least, Py_ssize_t* removed
) noexcept nogil:
    """What the best swap for this column adds to the uncovered weight.

    `least` is the least loss of any slot, and `removed` comes in as that slot.
    """
    cdef const int* first = state.columns.items + state.columns.starts[column]
    cdef Py_ssize_t e, size = size_of(&state.columns, column), best = removed[0]
    cdef const Row* rows = state.row
    cdef Slot* slots = state.slot
    cdef int64_t left, weight, gain = 0
    cdef int tag, p = <int>state.p
    for e in range(size):
        tag, weight = rows[first[e]].tag, rows[first[e]].weight
        left = slots[tag].left - weight
        slots[tag].left = left
        best = tag if left < least else best
        least = left if left < least else least
    gain = slots[p].loss - slots[p].left
    for e in range(size):
        tag = rows[first[e]].tag
        slots[tag].left = slots[tag].loss
    removed[0] = best
    return least - gain


cdef void step(State* state) noexcept nogil:
    cdef Py_ssize_t target = state.open_rows[draw(state, state.uncovered)]
    cdef Py_ssize_t e, s, column, cheapest, best_slot = 0, best_column = -1
    cdef int64_t change, best_change = 2 * TABU
    cdef Slot* slots = state.slot
    state.steps += 1
    add_loss(state, state.last_slot, TABU)
    cheapest = cheapest_slot(state)
    for e in range(state.rows.starts[target], state.rows.starts[target + 1]):
        column, s = state.rows.items[e], cheapest
        if column == state.last_column and size_of(&state.rows, target) > 1:
            continue
        change = try_column(state, column, slots[cheapest].loss, &s)
        state.work += 2 * size_of(&state.columns, column) + 8
        if change < best_change or (
            change == best_change and state.last_move[column] < state.last_move[best_column]
        ):
            best_change, best_column, best_slot = change, column, s
    add_loss(state, state.last_slot, -TABU)
    state.last_slot, state.last_column = best_slot, slots[best_slot].column
    empty_slot(state, best_slot)
    fill_slot(state, best_slot, best_column)
    state.work += min(state.p, 200 + (state.p >> SHIFT)) + 8 * size_of(&state.columns, best_column)
    state.work += 50
    if state.uncovered and best_change >= 0:
        state.row[state.open_rows[draw(state, state.uncovered)]].weight += 1


cdef void warm_start(State* state, const Family* groups, int64_t* scores) noexcept nogil:
    """Fill each slot with the column that covers the most of a group's uncovered weight."""
    cdef Py_ssize_t s, a, e, i, best
    for s in range(min(groups.count, state.p)):
        best = -1
        for a in range(groups.starts[s], groups.starts[s + 1]):
            i = groups.items[a]
            for e in range(state.rows.starts[i], state.rows.starts[i + 1]):
                scores[state.rows.items[e]] += 1 if state.covers[i] else 2 * state.row[i].weight
                if best < 0 or scores[state.rows.items[e]] > scores[best]:
                    best = state.rows.items[e]
        for a in range(groups.starts[s], groups.starts[s + 1]):
            i = groups.items[a]
            for e in range(state.rows.starts[i], state.rows.starts[i + 1]):
                scores[state.rows.items[e]] = 0
        if best >= 0:
            fill_slot(state, s, best)


@cython.final
cdef class SwapSearch:
    """A search that can be resumed. No row lacks a column, and p is at least 1.

    Each row stands for `counts` points, and `weights` are what earlier searches left. `start` is a
    family of rows that earlier sites served together, or an array of at most p columns.
    """

    cdef State state
    cdef Buffer memory
    cdef object arrays

    def __cinit__(
        self, columns, rows, counts, Py_ssize_t p, Py_ssize_t outliers, start, weights, seed
    ):
        cdef State* state = &self.state
        cdef Py_ssize_t i, m = len(rows[0]) - 1, c = len(columns[0]) - 1
        cdef const Py_ssize_t* given = indices(weights, 1, 1 << 30)
        cdef const Py_ssize_t* first = NULL
        cdef Family warm
        self.arrays, state.counts = (columns, rows, counts), indices(counts, 1, 1 << 30)
        view_family(&state.columns, columns, m)
        view_family(&state.rows, rows, c)
        if isinstance(start, tuple):
            view_family(&warm, start, m)
        else:
            first, warm.count = indices(start, 0, c), len(start)
        if p < 1 or outliers < 0 or not (
            len(weights) == len(counts) == m and (rows[0][1:] > rows[0][:m]).all()
        ):
            raise ValueError("the search does not fit the request")
        cdef size_t size = m * (sizeof(Row) + 3 * sizeof(int)) + (p + 2) * sizeof(Slot)
        size += c * 2 * sizeof(int64_t) + (((p + 1) >> SHIFT) + 1) * sizeof(int)
        state.row = <Row*>memset(reserve(&self.memory, size, 1), 0, size)
        state.slot = <Slot*>(state.row + m)
        state.last_move = <int64_t*>(state.slot + p + 2)
        state.covers = <int*>(state.last_move + 2 * c)
        state.slot_xor, state.open_rows = state.covers + m, state.covers + 2 * m
        state.cheapest, state.unserved = state.covers + 3 * m, counts.sum()
        state.p, state.outliers, state.uncovered, state.seed = p, outliers, m, seed
        state.last_slot, state.last_column = p + 1, -1
        with nogil:
            for i in range(m):
                state.row[i], state.open_rows[i] = Row(given[i], <int>p, <int>i), <int>i
            for i in range(p + 2):
                state.slot[i] = Slot(0, 0, -1) if i < p else Slot(2 * TABU, 2 * TABU, -1)
                state.cheapest[i >> SHIFT] = -1
            if first:
                for i in range(min(warm.count, p)):
                    fill_slot(state, i, first[i])
            else:
                warm_start(state, &warm, state.last_move + c)

    def __dealloc__(self):
        release(&self.memory)

    def run(self, int64_t work, should_stop):
        """Go on for that much work, or until there is a cover. Return the work done."""
        cdef State* state = &self.state
        cdef Watch watch = watching(should_stop)
        cdef int64_t before, origin = state.work
        with nogil:
            while state.unserved > state.outliers and state.work - origin < work:
                before = state.work
                step(state)
                spend(&watch, state.work - before)
        return state.work - origin

    def is_cover(self):
        return self.state.unserved <= self.state.outliers

    def chosen(self):
        """The columns in use, in the order of their slots."""
        cdef Py_ssize_t s
        columns = [self.state.slot[s].column for s in range(self.state.p)]
        return [column for column in dict.fromkeys(columns) if column >= 0]

    def weights(self):
        cdef Py_ssize_t i, m = self.state.rows.count
        result = empty(m, cnp.NPY_INTP)
        cdef Py_ssize_t* out = <Py_ssize_t*>contents(result, cnp.NPY_INTP, m)
        for i in range(m):
            out[i] = min(self.state.row[i].weight, MAX_KEPT_WEIGHT)
        return result
