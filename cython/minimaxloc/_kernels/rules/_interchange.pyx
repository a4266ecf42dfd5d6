"""Local search for columns of which each row needs k: to serve the most, or at the least cost.

A row is worth the k-th cheapest of its open columns. Where those run out, its list goes on with
rising multiples of its penalty. One pass over a column's rows then prices its swap with every open
one (Whitaker, INFOR 1983). Moves are those of simulated annealing; but while a row that must be
served is not, they are forced, and penalties grow, as in `_swaps.pyx`.
"""

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport int64_t

from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._family cimport size_of
from minimaxloc._kernels.rules._plan cimport (
    Entry, Plan, any_of, best_of, close_column, draw, fits, in_excess, is_done, open_column,
    record, set_up, tolerated, zeros
)

cdef double SLOPE = 0.05  # Where rows may be left out, each further site that one lacks is cheap.

cdef enum:
    MOST_TRIED = 64  # Columns, in one forced move.


cdef struct Row:
    double before, at, after  # The entries of its list around the k-th.
    int column  # The k-th, or else one past the last of all columns.
    int position  # Among the unserved rows.


cdef struct State:
    Plan plan
    Py_ssize_t k, short_count, last_added, last_dropped
    Row* row
    int* short_rows
    double* loss  # What closing each column would add to the energy.
    double* change  # The same, if the column being tried were open.
    int64_t* last_move
    int* dropped


cdef inline double worth(const Plan* plan, Py_ssize_t i, Py_ssize_t t) noexcept nogil:
    if t > plan.size[i]:
        return plan.penalties[i] * (1 + (SLOPE if plan.slack else 1) * (t - plan.size[i] - 1))
    return plan.entries[plan.first[i] + t - 1].cost if t else 0


cdef inline void count_row(State* state, Py_ssize_t i, int sign) noexcept nogil:
    """Take a row out of all sums before it changes, or with a sign of 1 put it back."""
    cdef Plan* plan = &state.plan
    cdef Row* row = state.row + i
    cdef const Entry* own = plan.entries + plan.first[i]
    cdef Py_ssize_t t, k = state.k
    cdef bint is_short = plan.size[i] < k
    if sign > 0:
        row.before, row.at = worth(plan, i, k - 1), worth(plan, i, k)
        row.after = worth(plan, i, k + 1)
        row.column = <int>plan.columns.count if is_short else own[k - 1].column
    for t in range(min(plan.size[i], k)):
        state.loss[own[t].column] += sign * (row.after - row.at)
    plan.energy += sign * row.at
    if plan.ceilings:
        plan.cost += sign * (plan.ceilings[i] if is_short else row.at)
    if is_short:
        plan.unserved += sign * plan.counts[i]
        state.short_count += sign
        if sign > 0:
            row.position = <int>state.short_count - 1
        t = i if sign > 0 else state.short_rows[state.short_count]
        state.short_rows[row.position], state.row[t].position = <int>t, row.position


cdef void toggle(State* state, Py_ssize_t column) noexcept nogil:
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t e
    for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
        count_row(state, plan.columns.items[e], -1)
    if plan.position[column] < 0:
        open_column(plan, column)
    else:
        close_column(plan, column)
    for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
        count_row(state, plan.columns.items[e], 1)
    state.last_move[column] = plan.work
    plan.work += 16 * size_of(&plan.columns, column)


cdef double try_column(
    State* state, Py_ssize_t column, Py_ssize_t spared, Py_ssize_t* dropped
) noexcept nogil:
    """What the best way to open it adds to the energy: infinity if no single swap can."""
    cdef Plan* plan = &state.plan
    cdef const Row* row
    cdef const Entry* own
    cdef double* change = state.change
    cdef double cost, gained, gain = 0, least = INFINITY
    cdef Py_ssize_t e, i, t, other
    for t in range(plan.count):
        change[plan.chosen[t]] = state.loss[plan.chosen[t]]
    for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
        i, cost = plan.columns.items[e], plan.costs[e] if plan.costs else 0
        row = state.row + i
        gained = max(row.at - max(cost, row.before), 0)
        gain += gained
        change[row.column] += gained - max(row.after - max(cost, row.before), 0)
        if state.k > 1:
            own = plan.entries + plan.first[i]
            for t in range(min(plan.size[i], state.k - 1)):
                change[own[t].column] += gained - max(row.after - max(cost, row.at), 0)
    plan.work += 40 + (1 + 2 * state.k) * size_of(&plan.columns, column) + 3 * plan.count
    dropped[0] = -1
    if fits(plan, column, -1):
        return -gain
    for t in range(plan.count):
        other = plan.chosen[t]
        if change[other] < least and other != spared and fits(plan, column, other):
            least, dropped[0] = change[other], other
    return least - gain


cdef void make_way(State* state, Py_ssize_t column, double allowed) noexcept nogil:
    """Open it in place of as many as the limits ask, unless the energy rises by over `allowed`."""
    cdef Plan* plan = &state.plan
    cdef double before = plan.energy
    cdef Py_ssize_t t, count = 0, other
    toggle(state, column)
    other = in_excess(plan, column)
    while other >= 0:  # Each pass closes a column.
        toggle(state, other)
        state.dropped[count], count, other = <int>other, count + 1, in_excess(plan, column)
    if plan.energy - before > allowed or not fits(plan, -1, -1):
        toggle(state, column)
        for t in range(count):
            toggle(state, state.dropped[t])


cdef void swap(State* state, Py_ssize_t added, Py_ssize_t dropped) noexcept nogil:
    if dropped >= 0:
        toggle(state, dropped)
    toggle(state, added)
    state.last_added, state.last_dropped = added, dropped


cdef void anneal(State* state) noexcept nogil:
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t dropped, column = draw(plan, plan.new)
    cdef double change
    if state.short_count and draw(plan, 2):
        column = any_of(plan, &plan.rows, state.short_rows[draw(plan, state.short_count)])
    if column < 0 or plan.position[column] >= 0:
        return
    change = try_column(state, column, -1, &dropped)
    if change == INFINITY:
        make_way(state, column, tolerated(plan))
    elif change <= tolerated(plan):
        swap(state, column, dropped)


cdef void force(State* state) noexcept nogil:
    cdef Plan* plan = &state.plan
    cdef Py_ssize_t i = state.short_rows[draw(plan, state.short_count)]
    cdef Py_ssize_t size = size_of(&plan.rows, i), offset = draw(plan, size)
    cdef Py_ssize_t e, column, dropped, best = -1, best_dropped = -1
    cdef Py_ssize_t stride = 1 + size // MOST_TRIED
    cdef double change, least = INFINITY
    for e in range(size // stride):
        column = plan.rows.items[plan.rows.starts[i] + (offset + e * stride) % size]
        if plan.position[column] < 0 and column != state.last_dropped:
            change = try_column(state, column, state.last_added, &dropped)
            if best < 0 or change < least or (
                change == least and state.last_move[column] < state.last_move[best]
            ):
                least, best, best_dropped = change, column, dropped
    state.last_added = state.last_dropped = -1
    if least < INFINITY:
        swap(state, best, best_dropped)
    elif best >= 0:
        make_way(state, best, INFINITY)
    if state.short_count and least >= 0:
        i = state.short_rows[draw(plan, state.short_count)]
        count_row(state, i, -1)
        plan.penalties[i] += plan.bump
        count_row(state, i, 1)


@cython.final
cdef class Interchange:
    """A search that can be resumed. It starts from as many of the columns `start` as fit."""

    cdef State state
    cdef list kept

    def __cinit__(self, request, start, Py_ssize_t k):
        cdef State* state = &self.state
        cdef Plan* plan = &state.plan
        self.kept = []
        set_up(plan, self.kept, request)
        cdef Py_ssize_t i, m = plan.rows.count, c = plan.columns.count
        state.k, state.last_added, state.last_dropped = max(k, 1), -1, -1
        state.row = <Row*>zeros(self.kept, m, sizeof(Row))
        state.short_rows = <int*>zeros(self.kept, m, sizeof(int))
        state.dropped = <int*>zeros(self.kept, plan.p + 1, sizeof(int))
        state.loss = <double*>zeros(self.kept, c, sizeof(double))
        state.change = <double*>zeros(self.kept, c + 1, sizeof(double))
        state.last_move = <int64_t*>zeros(self.kept, c, sizeof(int64_t))
        for i in range(plan.new, c):
            open_column(plan, i)
        for i in start:
            if 0 <= i < plan.new and plan.position[i] < 0 and fits(plan, i, -1):
                open_column(plan, i)
        for i in range(m):
            count_row(state, i, 1)
        record(plan)

    def run(self, int64_t work, double hot, double cold, should_stop):
        """Go on for that much work, as the temperature falls. Return the work done."""
        cdef State* state = &self.state
        cdef Plan* plan = &state.plan
        cdef Watch watch = watching(should_stop)
        cdef int64_t before, origin = plan.work
        with nogil:
            while plan.p and not is_done(plan) and plan.work - origin < work:
                before = plan.work
                if plan.bump and plan.unserved > plan.slack:
                    force(state)
                else:
                    plan.temperature = hot * pow(cold / hot, <double>(before - origin) / work)
                    anneal(state)
                record(plan)
                plan.work += 60
                spend(&watch, plan.work - before)
        return plan.work - origin

    def best(self):
        """The columns of the best plan, and None, as each row goes to its cheapest."""
        return best_of(&self.state.plan), None

    def excess(self):
        """What the best plan leaves unserved; where cost is the aim, beyond the slack."""
        return self.state.plan.best_excess
