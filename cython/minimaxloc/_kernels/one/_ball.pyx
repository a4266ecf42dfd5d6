"""The smallest ball around plain points in any dimension, from their inner products.

A shortcut. Each pass over the rows brings in the farthest. In many dimensions it brings in several,
whose products are taken in one block, so that a pivot never touches a coordinate.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, sqrt
from libc.stddef cimport ptrdiff_t

from minimaxloc._kernels.base._rows cimport at, read
from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport fill
from minimaxloc._kernels.one._barycentric cimport (
    SHORT, Simplex, add_times, append, balance, can_append, enter, inner, open_simplex, project,
    simplex_room
)
from minimaxloc._kernels.one._farthest cimport are_few, farthest, is_well_scaled
from minimaxloc._kernels.proof._pool cimport Member, make_room, open_answer
from minimaxloc._kernels.scan._scan cimport Kept, scan_rows
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    MOST_ENTERING = 32  # The most rows that one pass brings in.
    # Passes allowed per point of the largest support. Points on a sphere take the most: about ten.
    PASSES_PER_POINT = 30


cdef struct State:
    const Rows* rows
    Py_ssize_t n, batch
    Simplex support  # Its ids are positions in the two lists below.
    Py_ssize_t* listed  # The rows of the support, and then the entering rows.
    double** vectors  # Their coordinates from the origin.
    double* products  # The inner products of each entering row with all listed rows.
    double* origin
    double* offset  # The centre relative to the origin, which avoids cancellation.
    double square  # The squared radius.
    double slack  # A point is outside when it exceeds that by this fraction.


cdef int open_state(State* state, const Rows* rows, double tol, Buffer* memory) except -1 nogil:
    cdef Py_ssize_t s, n = rows.n, most = min(rows.m, n + 1)
    state.rows, state.n = rows, n
    state.batch = 1 if n <= SHORT else min(n // 4, <Py_ssize_t>MOST_ENTERING)
    cdef Py_ssize_t room = most + state.batch
    cdef double* rest = doubles(memory, room * (n + state.batch + 2) + 2 * n + simplex_room(most))
    state.listed = <Py_ssize_t*>carve(&rest, room)
    state.vectors = <double**>carve(&rest, room)
    state.products = carve(&rest, room * state.batch)
    state.origin = carve(&rest, n)
    state.offset = carve(&rest, n)
    for s in range(room):
        state.vectors[s] = carve(&rest, n)
    open_simplex(&state.support, most, rest)
    state.slack = (36 + n) * DBL_EPSILON
    if n > SHORT:  # Only here do the last digits cost many pivots.
        state.slack = max(min(state.slack, 5e-13), tol / 2)
    return 0


cdef inline void read_row(const Rows* rows, Py_ssize_t row, double* out) noexcept nogil:
    read(&rows.points, at(&rows.points, row, 0), rows.points.column, rows.n, out)


cdef void read_entering(State* state, Py_ssize_t count) noexcept nogil:
    """Read the entering rows that have been listed, and take their inner products."""
    cdef Py_ssize_t t, s, size = state.support.size, n = state.n, width = size + count
    for t in range(size, width):
        read_row(state.rows, state.listed[t], state.vectors[t])
        add_times(-1, state.origin, state.vectors[t], n)
    if n > SHORT:
        _simd.kernels.products(state.vectors + size, count, state.vectors, width, n, state.products)
        return
    for t in range(count):
        for s in range(width):
            state.products[t * width + s] = inner(state.vectors[size + t], state.vectors[s], n)


cdef inline void write_column(Simplex* support, const double* products) noexcept nogil:
    cdef Py_ssize_t s
    for s in range(support.size):
        support.column[s] = products[support.ids[s]] + support.lift


cdef void compact(State* state) noexcept nogil:
    """Remove the rows that are not in the support from the lists."""
    cdef Py_ssize_t s, position
    for s in range(state.support.size):
        position, state.support.ids[s] = state.support.ids[s], s
        state.listed[s] = state.listed[position]
        state.vectors[s], state.vectors[position] = state.vectors[position], state.vectors[s]


cdef int settle(Simplex* support, Watch* watch) except -1 nogil:
    for _ in range(support.size):
        spend(watch, 2 * support.size * support.size)
        if balance(support):
            break
    return 0


cdef int start_on_seeds(State* state, Py_ssize_t seeds, Watch* watch) except -1 nogil:
    """Make a support of the first rows, about their mean. False if they will not do."""
    cdef Simplex* support = &state.support
    cdef Py_ssize_t t, size, count, first = 0, n = state.n
    cdef double square, pivot
    cdef ptrdiff_t row
    cdef Rows leading = state.rows[0]
    leading.m = seeds
    fill(state.origin, 0, n)
    for t in range(seeds):
        read_row(&leading, t, state.offset)
        add_times(1.0 / seeds, state.offset, state.origin, n)
    support.lift = farthest(&leading, False, state.origin, &row)
    if not is_well_scaled(support.lift):
        return False
    # A ball far larger than theirs would lose its digits in their frame.
    if not farthest(state.rows, are_few(state.rows), state.origin, &row) <= 16 * support.lift:
        return False
    while first < seeds and not watch.stopped:
        size, count = support.size, min(state.batch, seeds - first)
        for t in range(count):
            state.listed[size + t] = first + t
        read_entering(state, count)
        for t in range(count):
            write_column(support, state.products + t * (size + count))
            square = state.products[t * (size + count) + size + t]
            pivot = project(support, square)
            if can_append(support, pivot):
                append(support, size + t, square, pivot, 1.0 / seeds)
        compact(state)
        spend(watch, count * size * (n + size) // 4)
        first += count
    fill(support.column, 0, support.size)
    fill(support.barycentric, 1.0 / max(support.size, 1), support.size)
    settle(support, watch)
    compact(state)
    return support.size > 0


cdef bint start_on_diameter(State* state, bint few) noexcept nogil:
    """Make a support of two rows that are far apart, about their middle."""
    cdef Simplex* support = &state.support
    cdef double* a = state.vectors[0]
    cdef double* b = state.vectors[1]
    cdef ptrdiff_t first = 0, second = 0
    cdef Py_ssize_t s, c
    cdef double square, pivot
    cdef Rows leading = state.rows[0]
    leading.m = min(leading.m, <Py_ssize_t>_simd.FEW)  # These are enough to find a row on the rim.
    read_row(state.rows, 0, a)
    if not farthest(&leading, few, a, &first) >= 0:
        return False
    read_row(state.rows, first, a)
    support.lift = farthest(state.rows, few, a, &second) / 4
    if not is_well_scaled(support.lift):
        return False
    read_row(state.rows, second, b)
    for c in range(state.n):
        state.origin[c] = a[c] + (b[c] - a[c]) / 2
        a[c] -= state.origin[c]
        b[c] -= state.origin[c]
    state.listed[0], state.listed[1] = first, second
    support.size = 0
    for s in range(2):
        square = inner(state.vectors[s], state.vectors[s], state.n)
        support.column[0] = inner(a, b, state.n) + support.lift
        pivot = project(support, square)
        if not can_append(support, pivot):
            return False
        append(support, s, square, pivot, 0.5)
    return balance(support)


cdef void place_centre(State* state, double* center) noexcept nogil:
    cdef Simplex* support = &state.support
    cdef Py_ssize_t s, c, n = state.n
    if support.size == 2:  # Exactly, so that a round answer comes out round.
        support.barycentric[0] = support.barycentric[1] = 0.5
    fill(state.offset, 0, n)
    for s in range(support.size):
        add_times(support.barycentric[s], state.vectors[s], state.offset, n)
    for c in range(n):
        center[c] = state.origin[c] + state.offset[c]
    state.square = 2 * (support.lift - support.level) + inner(state.offset, state.offset, n)


cdef Py_ssize_t list_costliest(State* state, Scan* scan) noexcept nogil:
    """List the rows that the scan kept as the entering rows, the farthest first."""
    cdef Py_ssize_t s, t
    cdef Kept item
    for s in range(scan.size):
        for t in range(s + 1, scan.size):
            if scan.kept[t].cost > scan.kept[s].cost:
                item = scan.kept[s]
                scan.kept[s] = scan.kept[t]
                scan.kept[t] = item
        state.listed[state.support.size + s] = scan.kept[s].row
    return scan.size


cdef inline bint is_in_support(const State* state, Py_ssize_t row) noexcept nogil:
    """Rounding can put such a row outside the ball."""
    cdef Py_ssize_t s
    for s in range(state.support.size):
        if state.listed[state.support.ids[s]] == row:
            return True
    return False


cdef int admit(State* state, Py_ssize_t count, Watch* watch) except -2 nogil:
    """Pivot on each entering row that is still outside in its turn. Returns how many, or -1."""
    cdef Simplex* support = &state.support
    cdef Py_ssize_t t, size = support.size
    cdef double square, excess
    cdef int pivots = 0
    read_entering(state, count)
    for t in range(count):
        if is_in_support(state, state.listed[size + t]):
            continue
        write_column(support, state.products + t * (size + count))
        square = state.products[t * (size + count) + size + t]
        # Far from zero, rounding the centre alone can put a point outside. This test is free of it.
        excess = square + 2 * (
            support.level - inner(support.column, support.barycentric, support.size)
        )
        if excess > state.slack * state.square and not watch.stopped:
            if not enter(support, size + t, square):
                return -1
            settle(support, watch)
            pivots += 1
    compact(state)
    return pivots


cdef int write_answer(const State* state, Pool* pool, Answer* answer) except -1 nogil:
    cdef Py_ssize_t s, i, c, n = state.n
    cdef double* direction
    cdef double square, inverse
    open_answer(answer, pool, state.support.size)
    make_room(pool, state.support.size)
    for s in range(state.support.size):
        i = answer.size
        direction = answer.directions + i * n
        for c in range(n):
            direction[c] = state.offset[c] - state.vectors[s][c]
        square = inner(direction, direction, n)
        if state.support.barycentric[s] > 0 and is_well_scaled(square):
            inverse = 1 / sqrt(square)
            for c in range(n):
                direction[c] *= inverse
            read_row(state.rows, state.listed[s], pool.points + i * n)
            pool.members[i] = Member(state.listed[s], 0, 0, 0, 1)
            pool.weights[i] = 1
            answer.multipliers[i] = state.support.barycentric[s]
            answer.support[i] = i
            pool.size = answer.size = i + 1
    return answer.size > 0


cdef double solve_ball(
    const Rows* rows, Attempt* attempt, Pool* pool, Answer* answer, Scan* scan, Buffer* memory,
    Watch* watch
) except? -1 nogil:
    """Return the radius, with the support as the pool and the answer filled in; or NaN."""
    cdef State state
    cdef bint few = are_few(rows)
    cdef Py_ssize_t count, pivots, seeds = attempt.seeds, late_pivots = 0
    cdef ptrdiff_t row = 0
    cdef double radius
    open_state(&state, rows, attempt.tol, memory)
    if not (seeds > 2 and start_on_seeds(&state, seeds, watch) or start_on_diameter(&state, few)):
        return NAN
    for _ in range(PASSES_PER_POINT * state.support.most):
        place_centre(&state, answer.x)
        if not is_well_scaled(state.square):
            break
        if state.batch == 1:
            radius = farthest(rows, few, answer.x, &row)
            if not is_well_scaled(radius):
                break
            count = radius > state.square * (1 + state.slack)
            radius = sqrt(radius)
            state.listed[state.support.size] = row
            spend(watch, rows.m * (rows.n + 2))
        else:
            radius = sqrt(state.square * (1 + state.slack))
            scan_rows(rows, 0, rows.m, answer.x, radius, state.batch, scan, watch)
            radius, count = scan.value, list_costliest(&state, scan)
            spend(watch, count * state.support.size * rows.n // 4)
        attempt.is_cospherical = count > 0 and late_pivots > rows.n // 4
        pivots = admit(&state, count, watch) if count and not attempt.is_cospherical else 0
        if pivots < 0:
            break
        if attempt.detects_cospherical and state.support.size >= rows.n - rows.n // 32:
            late_pivots += pivots
        if pivots == 0:
            if write_answer(&state, pool, answer):
                return radius
            break
    attempt.is_cospherical = False
    return NAN
