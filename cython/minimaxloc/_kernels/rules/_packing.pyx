"""Local search for columns with capacities, to each of which rows go whole.

No column is ever overloaded: a row that finds no room waits, and has a penalty. A move swaps a
column, or pushes a row into one. Then each waiting row seeks a chain of rows that make room for
each other, like an augmenting path. If the energy has risen by too much, all of that is undone.
"""

import numpy as np

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, pow
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from minimaxloc._kernels.base._arrays cimport contents, frozen
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._clients cimport indices
from minimaxloc._kernels.rules._plan cimport (
    Plan, any_of, best_of, close_column, draw, fits, in_excess, is_done, open_column,
    record, set_up, tolerated, zeros
)

cnp.import_array()

cdef enum:
    RIVALS = 4  # Open columns, of which a swap closes the one whose rows have other ways.
    CHAIN_WORK = 400  # For each row, the most that one repair spends on chains.
    PARTNERS = 32  # The most rows with which one tries to trade places.


cdef struct Row:
    double cost  # At its owner.
    int previous, following  # Among the rows of that.
    int parent  # In a chain, the row that would take its place.
    int old_owner
    int64_t seen, moved  # The last chain search that met it, and the last move that changed it.


cdef struct Column:
    int64_t room
    int64_t seen, lacking  # In that search, its rows of at least this size have been met.
    int head


cdef struct State:
    Plan plan
    const int64_t* sizes
    Row* row
    Column* column
    int* owner  # Or -1.
    int* best_owner
    int* queue
    int* waiting
    int* moved
    int* dropped
    Py_ssize_t waiting_count, moved_count
    int64_t search, move
    Watch* watch


cdef inline double cost_at(const Plan* plan, Py_ssize_t i, Py_ssize_t column) noexcept nogil:
    """Infinity unless the column is open and serves the row."""
    cdef Py_ssize_t e
    for e in range(plan.first[i], plan.first[i] + plan.size[i]):
        if plan.entries[e].column == column:
            return plan.entries[e].cost
    return INFINITY


cdef inline void count_row(State* state, Py_ssize_t i, int sign) noexcept nogil:
    cdef Plan* plan = &state.plan
    if state.owner[i] < 0:
        plan.unserved += sign * plan.counts[i]
        plan.energy += sign * plan.penalties[i]
        plan.cost += sign * plan.ceilings[i] if plan.ceilings else 0
    else:
        state.column[state.owner[i]].room -= sign * state.sizes[i]
        if plan.ceilings:
            plan.cost += sign * state.row[i].cost
            plan.energy += sign * state.row[i].cost


cdef void assign(State* state, Py_ssize_t i, Py_ssize_t column) noexcept nogil:
    cdef Row* row = state.row + i
    if row.moved != state.move:
        row.moved, row.old_owner = state.move, state.owner[i]
        state.moved[state.moved_count] = <int>i
        state.moved_count += 1
    count_row(state, i, -1)
    if state.owner[i] >= 0:
        if row.previous >= 0:
            state.row[row.previous].following = row.following
        else:
            state.column[state.owner[i]].head = row.following
        if row.following >= 0:
            state.row[row.following].previous = row.previous
    state.owner[i] = <int>column
    if column >= 0:
        row.cost = cost_at(&state.plan, i, column)
        row.previous, row.following = -1, state.column[column].head
        if row.following >= 0:
            state.row[row.following].previous = <int>i
        state.column[column].head = <int>i
    count_row(state, i, 1)
    state.plan.work += 25


cdef inline int64_t room_after(const State* state, Py_ssize_t i, int column) noexcept nogil:
    """The room at a column once the chain that ends by pushing out row i has moved."""
    cdef int64_t room = state.column[column].room
    while state.row[i].parent >= 0:
        if state.owner[i] == column:
            room += state.sizes[i] - state.sizes[state.row[i].parent]
        i = state.row[i].parent
    return room


cdef bint settle(State* state, Py_ssize_t i) noexcept nogil:
    """If the last row of a chain has room somewhere, let the whole chain move."""
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t e
    cdef int column, vacated
    plan.work += 10 + 8 * plan.size[i]
    for e in range(plan.first[i], plan.first[i] + plan.size[i]):
        column = plan.entries[e].column
        if column != state.owner[i] and room_after(state, i, column) >= state.sizes[i]:
            while i >= 0:
                vacated = state.owner[i]
                assign(state, i, column)
                column, i = vacated, state.row[i].parent
            state.search += 1
            return True
    return False


cdef void seek_chain(State* state, Py_ssize_t root) noexcept nogil:
    """Breadth first. Rows that a failed search has met are not tried again."""
    cdef Plan* plan = &state.plan
    cdef Column* own
    cdef Py_ssize_t e, i, other, done = 0, count = 1
    cdef int column
    cdef int64_t lacking
    state.queue[0] = <int>root
    while done < count:
        i, done = state.queue[done], done + 1
        plan.work += 8 * plan.size[i]
        for e in range(plan.first[i], plan.first[i] + plan.size[i]):
            column = plan.entries[e].column
            own, lacking = state.column + column, state.sizes[i] - room_after(state, i, column)
            if column == state.owner[i] or (own.seen == state.search and lacking >= own.lacking):
                continue
            own.seen, own.lacking, other = state.search, lacking, own.head
            while other >= 0:
                if (
                    plan.size[other] > 1
                    and state.row[other].seen != state.search
                    and state.sizes[other] >= lacking
                ):
                    state.row[other].seen, state.row[other].parent = state.search, <int>i
                    if settle(state, other):
                        return
                    state.queue[count], count = <int>other, count + 1
                other = state.row[other].following
                plan.work += 4


cdef int repair(State* state) except -1 nogil:
    """Place the waiting rows in their order, which is by falling size."""
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t i
    cdef int64_t before, chains = 0
    state.search += 1
    plan.work += plan.rows.count
    for i in range(plan.rows.count):
        if state.owner[i] < 0 and plan.size[i]:
            before, state.row[i].parent = plan.work, -1
            if not settle(state, i) and chains < CHAIN_WORK * (plan.rows.count + 10_000):
                seek_chain(state, i)
                chains += plan.work - before
            spend(state.watch, plan.work - before)
    return 0


cdef void cheapen(State* state, Py_ssize_t i) noexcept nogil:
    """Move a row to a cheaper column that has room, or trade places with a row there."""
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t e, _tried, other, home = state.owner[i], column
    cdef int64_t excess
    cdef double gain
    for e in range(plan.first[i], plan.first[i] + plan.size[i] * (home >= 0)):
        column, gain = plan.entries[e].column, state.row[i].cost - plan.entries[e].cost
        if gain <= 0:
            return
        if state.column[column].room >= state.sizes[i]:
            assign(state, i, column)
            return
        other = state.column[column].head
        for _tried in range(PARTNERS):
            if other < 0:
                break
            excess = state.sizes[other] - state.sizes[i]
            plan.work += 8
            if (
                -state.column[column].room <= excess <= state.column[home].room
                and cost_at(plan, other, home) - state.row[other].cost < gain
            ):
                assign(state, i, column)
                assign(state, other, home)
                return
            other = state.row[other].following


cdef Py_ssize_t least_missed(State* state, Py_ssize_t added, double* loss) noexcept nogil:
    """A column to close in its place, and the penalties of the rows that only that one serves."""
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t t, i, column, best = -1
    cdef double own
    for t in range(RIVALS):
        i = any_of(plan, &plan.columns, added)
        column = state.owner[i] if t and i >= 0 else plan.chosen[draw(plan, plan.count)]
        if 0 <= column < plan.new and column != added and fits(plan, -1, column):
            own, i = 0, state.column[column].head
            while i >= 0:
                own += plan.penalties[i] - state.row[i].cost * (plan.ceilings != NULL) if (
                    plan.size[i] == 1
                ) else 0
                i = state.row[i].following
                plan.work += 4
            if best < 0 or own < loss[0]:
                best, loss[0] = column, own
    return best


cdef void push_in(State* state, Py_ssize_t i, Py_ssize_t column) noexcept nogil:
    """Other rows leave until it fits. Each is the one of less penalty, of two at random."""
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t other, rival, count = 0
    other = state.column[column].head
    while other >= 0:
        state.queue[count], count, other = <int>other, count + 1, state.row[other].following
    plan.work += 4 * count
    while count and state.column[column].room < state.sizes[i]:
        other, rival = draw(plan, count), draw(plan, count)
        if plan.penalties[state.queue[rival]] < plan.penalties[state.queue[other]]:
            other = rival
        assign(state, state.queue[other], -1)
        count -= 1
        state.queue[other] = state.queue[count]
    if state.column[column].room >= state.sizes[i]:
        assign(state, i, column)


cdef int step(State* state) except -1 nogil:
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t e, other, column, count = 0, i = draw(plan, plan.rows.count)
    cdef double loss = 0, allowed = plan.energy + tolerated(plan)
    if state.waiting_count and draw(plan, 4):
        i = state.waiting[draw(plan, state.waiting_count)]
    column = any_of(plan, &plan.rows, i)
    if plan.size[i] and draw(plan, 4) == 0:
        column = plan.entries[plan.first[i] + draw(plan, plan.size[i])].column
    if column < 0 or column == state.owner[i]:
        return 0
    state.move, state.moved_count = state.move + 1, 0
    cdef bint is_new = plan.position[column] < 0
    if is_new:
        open_column(plan, column)
        other = -1 if fits(plan, -1, -1) else least_missed(state, column, &loss)
        other = in_excess(plan, column) if other < 0 else other
        while other >= 0 and loss <= allowed:  # Each pass closes a column.
            while state.column[other].head >= 0:
                assign(state, state.column[other].head, -1)
            close_column(plan, other)
            state.dropped[count], count, other = <int>other, count + 1, in_excess(plan, column)
    if fits(plan, -1, -1):
        push_in(state, i, column)
        repair(state)
        if plan.ceilings:
            for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
                cheapen(state, plan.columns.items[e])
            for e in range(state.moved_count):
                cheapen(state, state.moved[e])
        if plan.energy <= allowed:
            take_stock(state)
            return 0
    for e in range(state.moved_count):
        assign(state, state.moved[e], -1)
    if is_new:
        close_column(plan, column)
    for e in range(count):
        open_column(plan, state.dropped[e])
    for e in range(state.moved_count):
        assign(state, state.moved[e], state.row[state.moved[e]].old_owner)
    return 0


cdef void take_stock(State* state) noexcept nogil:
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t i
    state.waiting_count = 0
    for i in range(plan.rows.count):
        state.waiting[state.waiting_count] = <int>i
        state.waiting_count += state.owner[i] < 0
    plan.work += plan.rows.count
    if record(plan):
        memcpy(state.best_owner, state.owner, plan.rows.count * sizeof(int))


@cython.final
cdef class Packing:
    """A search that can be resumed. It starts from as much of `start` and `owners` as fits."""

    cdef State state
    cdef list kept

    def __cinit__(self, request, start, owners, sizes, capacities, should_stop):
        cdef State* state = &self.state
        cdef Plan* plan = &state.plan
        cdef Watch watch = watching(should_stop)
        self.kept = [sizes]
        set_up(plan, self.kept, request)
        cdef Py_ssize_t i, m = plan.rows.count, c = plan.columns.count
        cdef int64_t origin, before
        cdef const int64_t* room = <int64_t*>contents(capacities, cnp.NPY_INT64, c)
        owners = np.broadcast_to(owners, m).copy()
        cdef const Py_ssize_t* given = indices(owners, -1, c)
        state.sizes, state.watch = <int64_t*>contents(sizes, cnp.NPY_INT64, m), &watch
        state.row = <Row*>zeros(self.kept, m, sizeof(Row))
        state.column = <Column*>zeros(self.kept, c, sizeof(Column))
        state.owner = <int*>zeros(self.kept, 5 * (m + 1), sizeof(int))
        state.best_owner, state.queue = state.owner + m + 1, state.owner + 2 * (m + 1)
        state.waiting, state.moved = state.owner + 3 * (m + 1), state.owner + 4 * (m + 1)
        state.dropped = <int*>zeros(self.kept, plan.p + 1, sizeof(int))
        for i in range(c):
            state.column[i] = Column(room[i], 0, INT64_MAX, -1)
        for i in range(plan.new, c):
            open_column(plan, i)
        for i in start:
            if 0 <= i < plan.new and plan.position[i] < 0 and fits(plan, i, -1):
                open_column(plan, i)
        with nogil:
            for i in range(m):
                state.owner[i] = -1
                count_row(state, i, 1)
                if cost_at(plan, i, given[i]) < INFINITY:
                    if state.column[given[i]].room >= state.sizes[i]:
                        assign(state, i, given[i])
            repair(state)
            origin = plan.work
            for i in range(3 * m):
                before = plan.work
                cheapen(state, i % m)
                spend(&watch, plan.work - before)
                if plan.work - origin > CHAIN_WORK * (m + 10_000):
                    break
            take_stock(state)

    def run(self, int64_t work, double hot, double cold, should_stop):
        """Go on for that much work, as the temperature falls. Return the work done."""
        cdef State* state = &self.state
        cdef Plan* plan = &state.plan
        cdef Watch watch = watching(should_stop)
        cdef int64_t before, origin = plan.work
        state.watch = &watch
        with nogil:
            while not is_done(plan) and plan.work - origin < work:
                before = plan.work
                plan.temperature = hot * pow(cold / hot, <double>(before - origin) / work)
                step(state)
                if state.waiting_count and plan.unserved > plan.slack:
                    plan.penalties[state.waiting[draw(plan, state.waiting_count)]] += plan.bump
                    plan.energy += plan.bump
                plan.work += 100
                spend(&watch, plan.work - before)
        return plan.work - origin

    def best(self):
        """The new columns of the best plan, and the column of each row or -1."""
        cdef Py_ssize_t m = self.state.plan.rows.count
        return best_of(&self.state.plan), frozen(self.state.best_owner, cnp.NPY_INT, 1, &m)

    def excess(self):
        """What the best plan leaves unserved; where cost is the aim, beyond the slack."""
        return self.state.plan.best_excess
