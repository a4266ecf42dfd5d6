"""An interior-point start for the smallest ball, when the points are cospherical up to rounding.

Unit vectors that surround the origin are an example: their last digits decide which n + 1 of them
form the support, and pivots would try tens of times that many. With q_i measured from a rough
centre, an interior-point method (Mehrotra's) takes some twenty steps to

    minimise |x|^2 + t,  where  slack_i = t + 2 q_i . x - |q_i|^2 >= 0.

Its multipliers are the barycentric coordinates of the centre. They only decide the order in which
the pivots try the rows, so the answer does not depend on their accuracy.
"""

from libc.math cimport sqrt
from libc.stdlib cimport qsort

from minimaxloc._kernels.base._rows cimport at, read
from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport fill
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    MAX_STEPS = 60
    CHUNK = 256  # This many points are added to the normal matrix at a time.
    STRIDE = CHUNK + 4  # The columns of a chunk lie this far apart in memory.
    STRIP = 32  # This many rows of the normal matrix are updated at a time.

cdef double LAST_GAP = 1e-14  # It stops at this duality gap, relative to the squared radius.
cdef double LEAST_MULTIPLIER = 1e-7  # A row with a larger one is taken to be in the support.
# Rows whose weight in the normal matrix is below this fraction of a support row's are only sampled.
cdef double LIGHT = 1.0 / 64


cdef struct Ranked:
    double key
    Py_ssize_t row


# The unknowns are z = (x, t), and row i is the vector a_i = (2 q_i, 1).
cdef struct State:
    const Rows* rows
    const double* center
    Py_ssize_t m, size
    double* z
    double* step
    double* vector
    double* matrix  # Its lower triangle, and then the factor of that.
    double** columns  # The columns of the current chunk.
    double* strip
    double* slack
    double* multiplier
    double* slack_step
    double* dual_step
    Ranked* order


cdef int lay_out(State* state, const Rows* rows, Buffer* memory) except -1 nogil:
    cdef Py_ssize_t c, m = rows.m, size = rows.n + 1
    cdef double* rest = doubles(memory, size * (4 + size + STRIDE + STRIP) + 6 * m)
    state.rows, state.m, state.size = rows, m, size
    state.z = carve(&rest, size)
    state.step = carve(&rest, size)
    state.vector = carve(&rest, size)
    state.matrix = carve(&rest, size * size)
    state.columns = <double**>carve(&rest, size)
    for c in range(size):
        state.columns[c] = carve(&rest, STRIDE)
    state.strip = carve(&rest, size * STRIP)
    state.slack = carve(&rest, m)
    state.multiplier = carve(&rest, m)
    state.slack_step = carve(&rest, m)
    state.dual_step = carve(&rest, m)
    state.order = <Ranked*>rest
    return 0


cdef inline const double* vector_of(State* state, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t c, n = state.size - 1
    cdef const Rows* rows = state.rows
    read(&rows.points, at(&rows.points, i, 0), rows.points.column, n, state.vector)
    for c in range(n):
        state.vector[c] = 2 * (state.vector[c] - state.center[c])
    state.vector[n] = 1
    return state.vector


cdef int descending(const void* a, const void* b) noexcept nogil:
    cdef Ranked first = (<const Ranked*>a)[0], second = (<const Ranked*>b)[0]
    if first.key != second.key:
        return -1 if first.key > second.key else 1
    return -1 if first.row < second.row else 1


cdef void sort_by_weight(State* state) noexcept nogil:
    cdef Py_ssize_t i
    cdef double weight
    for i in range(state.m):
        weight = state.multiplier[i] / state.slack[i]
        state.order[i] = Ranked(weight if weight > 0 else 0, i)
    qsort(state.order, state.m, sizeof(Ranked), descending)


cdef int add_chunk(State* state, Py_ssize_t count, Watch* watch) except -1 nogil:
    cdef Py_ssize_t c, height, width, first = 0, size = state.size
    while first < size:
        height = min(<Py_ssize_t>STRIP, size - first)
        width = first + height
        _simd.kernels.products(
            state.columns + first, height, state.columns, width, count, state.strip
        )
        for c in range(height):
            _simd.kernels.axpy(1, state.strip + c * width, state.matrix + (first + c) * size, width)
        spend(watch, height * width * count // 8)
        first = width
    return 0


cdef int factorise(State* state, Watch* watch) except -1 nogil:
    """Factorise the Hessian of |x|^2 plus the sum of a_i a_i' times multiplier_i / slack_i."""
    cdef Py_ssize_t i, c, d, count = 0, size = state.size
    cdef double weight, root, skipped = 0
    cdef double* row
    cdef const double* vector
    sort_by_weight(state)
    cdef double light = LIGHT * state.order[min(state.m - 1, size + size // 4)].key
    fill(state.matrix, 0, size * size)
    for i in range(state.m):
        weight = state.multiplier[i] / state.slack[i]
        skipped += weight if weight < light else 0
        if weight >= light or skipped >= light:
            skipped -= light if weight < light else 0
            vector, root = vector_of(state, i), sqrt(max(weight, light))
            for c in range(size):
                state.columns[c][count] = root * vector[c]
            count += 1
        if count == CHUNK or i == state.m - 1:
            add_chunk(state, count, watch)
            count = 0
        if watch.stopped:
            return 0
    for c in range(size):
        row = state.matrix + c * size
        row[c] += 2 * (c < size - 1)
        for d in range(c):
            row[d] -= _simd.kernels.dot(row, state.matrix + d * size, d)
            row[d] /= state.matrix[d * (size + 1)]
        row[c] = sqrt(max(row[c] - _simd.kernels.dot(row, row, c), 1e-15 * row[c]))
        spend(watch, c * c // 4)
    return 0


cdef int find_step(State* state, bint has_targets, Watch* watch) except -1 nogil:
    """Newton's step. Each multiplier * slack aims at zero, or at slack * `dual_step`."""
    cdef Py_ssize_t i, c, size = state.size
    cdef double* step = state.step
    for c in range(size):
        step[c] = -2 * state.z[c] if c < size - 1 else -1
    if not has_targets:
        fill(state.dual_step, 0, state.m)
    for i in range(state.m if has_targets else 0):
        _simd.kernels.axpy(state.dual_step[i], vector_of(state, i), step, size)
        spend(watch, size)
    for c in range(size):
        step[c] -= _simd.kernels.dot(state.matrix + c * size, step, c)
        step[c] /= state.matrix[c * (size + 1)]
    for c in range(size - 1, -1, -1):
        step[c] /= state.matrix[c * (size + 1)]
        _simd.kernels.axpy(-step[c], state.matrix + c * size, step, c)
    for i in range(state.m):
        state.slack_step[i] = _simd.kernels.dot(vector_of(state, i), step, size)
        state.dual_step[i] -= state.multiplier[i] * (1 + state.slack_step[i] / state.slack[i])
        spend(watch, size)
    return 0


cdef double longest(const double* values, const double* step, Py_ssize_t m) noexcept nogil:
    """The fraction of a step that keeps the values positive."""
    cdef double fall = 1
    cdef Py_ssize_t i
    for i in range(m):
        fall = max(fall, -step[i] / (0.99 * values[i]))
    return 1 / fall


cdef int advance(State* state, double gap, Watch* watch) except -1 nogil:
    cdef Py_ssize_t i, m = state.m
    cdef double predicted_gap = 0
    find_step(state, False, watch)
    cdef double primal = longest(state.slack, state.slack_step, m)
    cdef double dual = longest(state.multiplier, state.dual_step, m)
    for i in range(m):
        predicted_gap += (
            (state.slack[i] + primal * state.slack_step[i])
            * (state.multiplier[i] + dual * state.dual_step[i])
        )
    cdef double target = (predicted_gap / gap) ** 3 * gap / m
    for i in range(m):
        state.dual_step[i] = (target - state.slack_step[i] * state.dual_step[i]) / state.slack[i]
    find_step(state, True, watch)
    primal = longest(state.slack, state.slack_step, m)
    _simd.kernels.axpy(primal, state.step, state.z, state.size)
    _simd.kernels.axpy(primal, state.slack_step, state.slack, m)
    dual = longest(state.multiplier, state.dual_step, m)
    _simd.kernels.axpy(dual, state.dual_step, state.multiplier, m)
    return 0


cdef Py_ssize_t rank_support(
    const Rows* rows, const double* center, Py_ssize_t* ranked, Py_ssize_t most, Buffer* memory,
    Watch* watch
) except -1 nogil:
    """Write the `most` likeliest rows, and return how many of them seem to be the support."""
    cdef State state
    cdef Py_ssize_t i, size = 0, m = rows.m
    cdef double top = 0, mean = 0, gap
    cdef const double* vector
    lay_out(&state, rows, memory)
    state.center = center
    for i in range(m):
        vector = vector_of(&state, i)
        state.slack[i] = _simd.kernels.dot(vector, vector, rows.n) / 4
        top, mean = max(top, state.slack[i]), mean + state.slack[i] / m
    for i in range(m):
        state.slack[i] = top - state.slack[i] + max(top - mean, LAST_GAP * top)
    fill(state.multiplier, 1.0 / m, m)
    fill(state.z, 0, state.size)
    for _ in range(MAX_STEPS):
        gap = _simd.kernels.dot(state.multiplier, state.slack, m)
        if not gap > LAST_GAP * top:
            break
        factorise(&state, watch)
        if watch.stopped:
            return 0
        advance(&state, gap, watch)
    sort_by_weight(&state)
    for i in range(most):
        ranked[i] = state.order[i].row
        size += state.multiplier[ranked[i]] > LEAST_MULTIPLIER
    return min(size, state.size)
