"""One site in the plane, with weights, set-ups or radii.

A shortcut, with one pass over the rows per pivot. The value F can be reached when the discs of
radius (F - g_i) / w_i share a point. Two discs touch at a value that has a closed form. Three have
one point of equal power, and F is raised until they reach it.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, sqrt

from minimaxloc._kernels.base._rows cimport FLOAT64, Table, at, entry, read
from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.one._farthest cimport is_well_scaled
from minimaxloc._kernels.proof._pool cimport Member, make_room, open_answer
from minimaxloc._kernels.scan._costs cimport BLOCK, Block, measure
from minimaxloc._kernels.simd._shortcuts cimport DISC_ROWS, DiscLimits, shortcuts_of
cimport minimaxloc._kernels.simd._simd as _simd
from minimaxloc._kernels.simd._simd cimport WHOLE, Column

cdef enum:
    MAX_PIVOTS = 32
    MAX_RISES = 16  # Four are usual.

# A row violates when it exceeds F by this much of its travel: just above a cost's rounding.
cdef double VIOLATION = 16 * DBL_EPSILON
# F converges quadratically, so after a step of this fraction of a travel the next is rounding.
cdef double LAST_STEP = 1e-9


cdef struct Disc:
    Py_ssize_t row
    double point[2]
    double weight, slowness  # slowness = 1 / weight
    double setup, standing  # As in `Member`.
    double height  # `standing`, less the base.


cdef struct State:
    int size
    Disc support[3]
    double barycentric[3]
    double offset[2]  # The site relative to the first point, which avoids cancellation.
    double base  # It is subtracted from all set-ups, so that a huge one costs no digits.
    double value  # F, less the base.


cdef inline bint read_disc(const Rows* rows, Py_ssize_t row, Disc* disc) noexcept nogil:
    """False if its weight is too large or too small for the closed forms."""
    read(&rows.points, at(&rows.points, row, 0), rows.points.column, 2, disc.point)
    disc.row, disc.weight = row, entry(&rows.weights, row, 0)
    disc.slowness = 1 / disc.weight
    disc.setup = entry(&rows.setup, row, 0)
    disc.standing = disc.setup + disc.weight * entry(&rows.radii, row, 0)
    return is_well_scaled(disc.weight * disc.weight)


cdef inline void offset_from(const State* state, const Disc* disc, double* out) noexcept nogil:
    out[0] = state.offset[0] - (disc.point[0] - state.support[0].point[0])
    out[1] = state.offset[1] - (disc.point[1] - state.support[0].point[1])


cdef inline bint is_outside(const State* state, const Disc* disc) noexcept nogil:
    cdef double offset[2]
    cdef double radius = (state.value - disc.height) * disc.slowness * (1 + VIOLATION)
    offset_from(state, disc, offset)
    return (radius < 0) | (offset[0] * offset[0] + offset[1] * offset[1] > radius * radius)


cdef inline bint holds(const State* state, Py_ssize_t row) noexcept nogil:
    cdef bint found = False
    cdef int s
    for s in range(state.size):
        found |= state.support[s].row == row
    return found


cdef inline bint raise_to_meet(State* state, const Disc* a, const Disc* b) noexcept nogil:
    """If the discs of a, b and the first point share no point, raise F until they do."""
    cdef const Disc* new = &state.support[0]
    cdef double ax = a.point[0] - new.point[0], ay = a.point[1] - new.point[1]
    cdef double bx = b.point[0] - new.point[0], by = b.point[1] - new.point[1]
    cdef double inverse = 1 / (ax * by - ay * bx), value = state.value, step = INFINITY
    cdef double r, ra, rb, on_a, on_b, x, y, alpha, beta, rest, excess, linear, quadratic
    cdef int turn
    for turn in range(MAX_RISES):
        r = (value - new.height) * new.slowness
        ra, rb = (value - a.height) * a.slowness, (value - b.height) * b.slowness
        on_a = (ax * ax + ay * ay - (ra - r) * (ra + r)) * (inverse / 2)
        on_b = (bx * bx + by * by - (rb - r) * (rb + r)) * (inverse / 2)
        x, y = on_a * by - on_b * ay, on_b * ax - on_a * bx
        alpha, beta = (x * by - y * bx) * inverse, (y * ax - x * ay) * inverse
        rest, excess = 1 - alpha - beta, x * x + y * y - r * r
        if turn == 0 and not (alpha >= 0) & (beta >= 0) & (rest >= 0) & (excess > 0):
            return False
        if step <= LAST_STEP * r * new.weight:
            break
        linear = rest * r * new.slowness + alpha * ra * a.slowness + beta * rb * b.slowness
        quadratic = rest * new.slowness**2 + alpha * a.slowness**2 + beta * b.slowness**2
        step = excess / (linear + sqrt(linear * linear + quadratic * excess))
        value += step
    state.size, state.value = 3, value
    state.support[1], state.support[2] = a[0], b[0]
    state.barycentric[0], state.barycentric[1], state.barycentric[2] = rest, alpha, beta
    state.offset[0], state.offset[1] = x, y
    return True


cdef inline bint pivot(State* state, const Disc* new) noexcept nogil:
    """Solve the support together with `new`, which is outside and so will be in the next."""
    cdef Disc old[3]
    cdef int a, best = 0, size = state.size
    cdef double x, y, value, fraction, pair = -INFINITY, length = 0, gap
    cdef bint is_done = True
    for a in range(size):
        old[a] = state.support[a]
        x, y = old[a].point[0] - new.point[0], old[a].point[1] - new.point[1]
        gap = sqrt(x * x + y * y)
        value = gap + new.height * new.slowness + old[a].height * old[a].slowness
        value /= new.slowness + old[a].slowness
        if value > pair:
            pair, best, length = value, a, gap
    state.support[0] = new[0]
    if new.height >= pair:
        state.size, state.value, state.barycentric[0] = 1, new.height, 1
        state.offset[0] = state.offset[1] = 0
        return True
    if size == 1 and pair <= state.value:
        return False
    if pair > state.value:
        fraction = (pair - new.height) * new.slowness / length
        state.size, state.value, state.support[1] = 2, pair, old[best]
        state.barycentric[0], state.barycentric[1] = 1 - fraction, fraction
        state.offset[0] = fraction * (old[best].point[0] - new.point[0])
        state.offset[1] = fraction * (old[best].point[1] - new.point[1])
        for a in range(size):
            is_done &= (a == best) | (not is_outside(state, &old[a]))
        if is_done:
            return True
    # Of the triples, the last that raises F has the largest value.
    is_done = False
    for a in range(1 if size == 2 else 3):
        is_done |= raise_to_meet(state, &old[a], &old[0 if a == 2 else a + 1])
    return is_done


cdef double costliest(const Rows* rows, const double* site, Py_ssize_t* row) except? -1 nogil:
    cdef Block block
    cdef Py_ssize_t count, first = 0
    cdef double top = -INFINITY
    block.heaviest = 0
    while first < rows.m:
        count = min(<Py_ssize_t>BLOCK, rows.m - first)
        measure(rows, first, count, site, False, &block)
        if block.top > top:
            top = block.top
            row[0] = first + _simd.kernels.find(block.values, count, top)
        first += count
    return top


cdef int write_answer(const State* state, Pool* pool, Answer* answer) except -1 nogil:
    """A multiplier is proportional to barycentric coordinate times distance over weight.

    In the order of the rows. Nothing branches on the support's size, which is unpredictable.
    """
    cdef size_t keys[3]
    cdef Py_ssize_t s, i, size = 0
    cdef const Disc* disc
    cdef double offset[2]
    cdef double square, length
    cdef bint counts, is_sound = True
    open_answer(answer, pool, 3)
    make_room(pool, 3)
    for s in range(3):
        counts = (s < state.size) & (state.barycentric[s] > 0)
        keys[s] = (<size_t>state.support[s].row | (<size_t>counts - 1)) - (2 - s) * (1 - counts)
        size += counts
    for s in range(3):
        i = <Py_ssize_t>(keys[0] < keys[s]) + (keys[1] < keys[s]) + (keys[2] < keys[s])
        disc = &state.support[s]
        offset_from(state, disc, offset)
        square = offset[0] * offset[0] + offset[1] * offset[1] + (state.size == 1)
        is_sound &= is_well_scaled(square) | (s >= state.size)
        length = sqrt(square)
        pool.members[i] = Member(disc.row, disc.setup, disc.standing, disc.standing, disc.weight)
        pool.weights[i] = disc.weight
        pool.points[2 * i], pool.points[2 * i + 1] = disc.point[0], disc.point[1]
        answer.directions[2 * i] = offset[0] / length
        answer.directions[2 * i + 1] = offset[1] / length
        answer.multipliers[i] = state.barycentric[s] * length * disc.slowness
        answer.support[s] = s
    pool.size = answer.size = size
    return is_sound & (size > 0)


cdef inline double conclude(
    const State* state, double top, Pool* pool, Answer* answer
) except? -1 nogil:
    if state.value > 16 * fabs(top):  # The base lies so low that it has cost digits.
        return NAN
    return top if write_answer(state, pool, answer) else NAN


cdef inline double between(double first, double last) noexcept nogil:
    """The kernel is slow on a row that the site stands on, so the first two sites avoid them."""
    return first + 0.47 * (last - first)


cdef double solve_discs(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -1 nogil:
    """Return the value, with the support as the pool and the answer filled in; or NaN."""
    cdef State state
    cdef Disc new
    cdef Py_ssize_t turn, c, row = 0
    cdef double top
    cdef double* site = answer.x
    if not (read_disc(rows, 0, &new) and read_disc(rows, rows.m - 1, &state.support[0])):
        return NAN
    for c in range(2):
        site[c] = between(new.point[c], state.support[0].point[c])
    for turn in range(MAX_PIVOTS):
        if not site[0] * site[0] + site[1] * site[1] < 1e120:
            break
        top = costliest(rows, site, &row)
        spend(watch, 8 * rows.m)
        if not read_disc(rows, row, &new):
            break
        if turn == 0:
            state.base, state.value, new.height = new.standing, 0, 0
            state.size = 1
            for c in range(3):
                state.support[c], state.barycentric[c] = new, 1
            for c in range(2):
                state.offset[c] = 0
                site[c] = new.point[c] + (site[c] - new.point[c]) / 1024
            continue
        new.height = new.standing - state.base
        if not holds(&state, row) and is_outside(&state, &new):
            if not pivot(&state, &new):
                break
        elif turn > 1:
            return conclude(&state, top, pool, answer)
        for c in range(2):
            site[c] = state.support[0].point[c] + state.offset[c]
    return NAN


cdef inline Column column_of(
    const Table* table, Py_ssize_t column, Py_ssize_t m, double* scratch
) noexcept nogil:
    if table.kind == FLOAT64:
        return Column(<const double*>at(table, 0, column), table.row >> 3)
    read(table, at(table, 0, column), table.row, m, scratch)
    return Column(scratch, 1)


cdef inline void load_lane(DiscGroup* group, int lane, const Rows* rows) noexcept nogil:
    """A lane that `solve_discs` would give up at once gets NaN for a site."""
    cdef double scratch[5][DISC_ROWS]
    cdef Py_ssize_t i, row, m = rows.m
    cdef Column x = column_of(&rows.points, 0, m, scratch[0])
    cdef Column y = column_of(&rows.points, 1, m, scratch[1])
    cdef Column weights = column_of(&rows.weights, 0, m, scratch[2])
    cdef Column setup = column_of(&rows.setup, 0, m, scratch[3])
    cdef Column radii = column_of(&rows.radii, 0, m, scratch[4])
    for i in range(group.count):
        row = i if i < m else 0
        group.x[i][lane], group.y[i][lane] = x.data[row * x.step], y.data[row * y.step]
        group.weights[i][lane] = weights.data[row * weights.step]
        group.setup[i][lane] = setup.data[row * setup.step]
        group.radii[i][lane] = radii.data[row * radii.step]
    group.site[0][lane] = between(group.x[0][lane], group.x[m - 1][lane])
    group.site[1][lane] = between(group.y[0][lane], group.y[m - 1][lane])
    if not is_well_scaled(min(group.weights[0][lane], group.weights[m - 1][lane]) ** 2):
        group.site[0][lane] = NAN


cdef void solve_disc_group(DiscGroup* group, const Rows* problems, int count) noexcept nogil:
    """Up to DISC_GROUP problems at once, each of up to DISC_ROWS rows."""
    cdef DiscLimits limits = DiscLimits(MAX_PIVOTS, MAX_RISES, VIOLATION, LAST_STEP)
    cdef int lane
    group.count = 0
    for lane in range(count):
        group.count = max(group.count, <int>problems[lane].m)
    for lane in range((count + WHOLE - 1) // WHOLE * WHOLE):
        load_lane(group, lane, problems + (lane if lane < count else 0))
    shortcuts_of(_simd.kernels).discs(group, count, &limits)


cdef double answer_disc_lane(
    const DiscGroup* group, int lane, Pool* pool, Answer* answer
) except? -1 nogil:
    """Follows `solve_disc_group`, and returns what `solve_discs` would, or NaN."""
    cdef State state
    cdef Disc* disc
    cdef int s
    # The lanes take no care over squares that underflow, which only a tiny value could show.
    if group.size[lane] == 0 or not is_well_scaled(group.top[lane] ** 2):
        return NAN
    state.size, state.value = <int>group.size[lane], group.value[lane]
    for s in range(3):
        disc = &state.support[s]
        disc.row = <Py_ssize_t>group.rows[s][lane]
        disc.point[0], disc.point[1] = group.x[disc.row][lane], group.y[disc.row][lane]
        disc.weight, disc.setup = group.weights[disc.row][lane], group.setup[disc.row][lane]
        disc.slowness = 1 / disc.weight
        disc.standing = disc.setup + disc.weight * group.radii[disc.row][lane]
        state.barycentric[s] = group.barycentric[s][lane]
    for s in range(2):
        state.offset[s], answer.x[s] = group.offset[s][lane], group.site[s][lane]
    return conclude(&state, group.top[lane], pool, answer)
