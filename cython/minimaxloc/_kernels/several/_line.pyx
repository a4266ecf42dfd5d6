"""Several facilities on a line, by the dual simplex method.

A shortcut. A cost is the largest of its *cuts*, the functions g_i + sum_j w_ij s_j (x_j - p_i) with
signs s_j, so the problem is a linear program. A basis has one constraint more than there are sites:
cuts, and at first the walls of a box around the points. Where two cuts of a row differ in a sign,
that site stands on its point.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport copy, fill, unit_for
from minimaxloc._kernels.proof._pool cimport highest, is_free, open_answer, point
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    WALL = -1  # In place of a member.
    MOST_SITES = 256  # The interior-point method catches up at about so many.
    PIVOTS_PER_SITE = 200  # Ten are usual for 50 sites, and sixty for 200.
    REFRESH = 32  # Pivots between corrections of the rounding that has built up.

# The method aims this far inside the tolerance, which leaves room for rounding the sites.
cdef double AIM = 1.0 / 16
# How far the walls stand from the points, in the frame. A wall on a point could join a proof.
cdef double CLEARANCE = 1.0 / 64
cdef double LEAST_PIVOT = 1e-9  # It is relative to the largest pivot that is available.
# A multiplier may go this far below zero, for the sake of a larger pivot.
cdef double HARRIS_TOLERANCE = 1e-14


# Constraint b says  columns[b] . z >= heights[b],  where z is the sites, negated, and then F.
cdef struct State:
    Py_ssize_t m, free, size
    double origin, unit
    Py_ssize_t* members  # The first four arrays are kept between solves.
    double* columns
    double* inverse  # Its row b gives constraint b's coefficient in a column.
    double* multipliers
    double* heights
    double* z
    double* inside  # The best sites so far, as a z with their value.
    double* probe
    double* entering
    double* rates
    double* setup  # The pool in a frame, where lengths and weights are about 1.
    double* costs
    double* points  # free x m
    double* weights  # free x m


cdef int lay_out(State* state, const Pool* pool, Buffer* memory) except -1 nogil:
    cdef Py_ssize_t m = pool.size, size = pool.free + 1
    cdef double* rest = doubles(memory, size * (2 * size + 8 + 2 * m))
    state.m, state.free, state.size = m, pool.free, size
    state.members = <Py_ssize_t*>carve(&rest, size)
    state.columns = carve(&rest, size * size)
    state.inverse = carve(&rest, size * size)
    state.multipliers = carve(&rest, size)
    state.heights = carve(&rest, size)
    state.z = carve(&rest, size)
    state.inside = carve(&rest, size)
    state.probe = carve(&rest, size)
    state.entering = carve(&rest, size)
    state.rates = carve(&rest, size)
    state.setup = carve(&rest, m)
    state.costs = carve(&rest, m)
    state.points = carve(&rest, pool.free * m)
    state.weights = carve(&rest, pool.free * m)
    return 0


cdef bint enter_frame(State* state, const Pool* pool, double weight_unit) noexcept nogil:
    """Scale the points to lie within 1 of zero."""
    cdef Py_ssize_t i, j, site = 0, m = state.m
    cdef double low = INFINITY, high = -INFINITY, base = pool.members[highest(pool)].base
    for j in range(pool.k):
        for i in range(m if is_free(pool, j) else 0):
            if pool.weights[i * pool.k + j]:
                low, high = min(low, point(pool, i, j)[0]), max(high, point(pool, i, j)[0])
    if not 1e-100 < high - low < 1e100:
        return False
    state.origin, state.unit = low + (high - low) / 2, 2 / (high - low)
    for j in range(pool.k):
        if is_free(pool, j):
            for i in range(m):
                state.weights[site * m + i] = pool.weights[i * pool.k + j] * weight_unit
                state.points[site * m + i] = (
                    min(high, max(low, point(pool, i, j)[0])) - state.origin
                ) * state.unit
            site += 1
    for i in range(m):
        state.setup[i] = max(-1e30, (pool.members[i].base - base) * weight_unit * state.unit)
    return True


cdef double height_of(const State* state, Py_ssize_t member, const double* column) noexcept nogil:
    cdef Py_ssize_t j
    if member == WALL:
        return -(1 + CLEARANCE)
    cdef double height = state.setup[member]
    for j in range(state.free):
        height -= column[j] * state.points[j * state.m + member]
    return height


cdef void write_cut(
    const State* state, Py_ssize_t member, const double* z, double* column
) noexcept nogil:
    """Write the cut that equals the member's cost at z."""
    cdef Py_ssize_t j, i
    for j in range(state.free):
        i = j * state.m + member
        column[j] = state.weights[i] if -z[j] > state.points[i] else -state.weights[i]
    column[state.free] = 1


cdef Py_ssize_t costliest(State* state, const double* z) noexcept nogil:
    cdef Py_ssize_t i, j, worst = 0, m = state.m
    cdef double* costs = state.costs
    cdef const double* weights
    cdef const double* points
    cdef double negated
    copy(costs, state.setup, m)
    for j in range(state.free):
        weights, points, negated = state.weights + j * m, state.points + j * m, z[j]
        for i in range(m):
            costs[i] += weights[i] * fabs(points[i] + negated)
    for i in range(m):
        worst = i if costs[i] > costs[worst] else worst
    return worst


cdef void begin(State* state) noexcept nogil:
    """One cut, and the walls that it pushes the sites against."""
    cdef Py_ssize_t j, free = state.free, size = state.size
    cdef double* cut = state.columns + free * size
    cdef double sign
    fill(state.columns, 0, size * size)
    fill(state.inverse, 0, size * size)
    state.members[free] = costliest(state, state.inside)
    write_cut(state, state.members[free], state.inside, cut)
    state.inverse[free * size + free] = state.multipliers[free] = 1
    for j in range(free):
        sign = -1 if cut[j] > 0 else 1
        state.members[j] = WALL
        state.columns[j * size + j] = state.inverse[j * size + j] = sign
        state.inverse[j * size + free] = state.multipliers[j] = fabs(cut[j])


cdef double refresh(State* state) noexcept nogil:
    """Correct z and the multipliers by their residuals. Returns the force that was unbalanced."""
    cdef Py_ssize_t b, size = state.size
    cdef double imbalance = 0
    fill(state.entering, 0, size)
    state.entering[state.free] = 1
    for b in range(size):
        state.rates[b] = state.heights[b]
        state.rates[b] -= _simd.kernels.dot(state.columns + b * size, state.z, size)
        _simd.kernels.axpy(-state.multipliers[b], state.columns + b * size, state.entering, size)
    for b in range(size):
        _simd.kernels.axpy(state.rates[b], state.inverse + b * size, state.z, size)
        state.multipliers[b] += _simd.kernels.dot(state.inverse + b * size, state.entering, size)
        state.multipliers[b] = max(0, state.multipliers[b])
        imbalance += fabs(state.entering[b])
    return imbalance


cdef bint pivot(State* state, Py_ssize_t member, double excess) noexcept nogil:
    """Bring in `entering`, which z violates by `excess`. Harris's test picks what leaves."""
    cdef Py_ssize_t b, leaving = -1, size = state.size
    cdef double* rates = state.rates
    cdef double largest = 0, limit = INFINITY, step
    for b in range(size):
        rates[b] = _simd.kernels.dot(state.inverse + b * size, state.entering, size)
        largest = max(largest, rates[b])
    for b in range(size):
        if rates[b] > LEAST_PIVOT * largest:
            limit = min(limit, (state.multipliers[b] + HARRIS_TOLERANCE) / rates[b])
    largest *= LEAST_PIVOT
    for b in range(size):
        if rates[b] > largest and state.multipliers[b] <= limit * rates[b]:
            largest, leaving = rates[b], b
    if leaving < 0:
        return False
    cdef double* row = state.inverse + leaving * size
    step = state.multipliers[leaving] / largest
    for b in range(size):
        row[b] /= largest
    for b in range(size):
        if b != leaving and rates[b] != 0:
            _simd.kernels.axpy(-rates[b], row, state.inverse + b * size, size)
            state.multipliers[b] = max(0, state.multipliers[b] - step * rates[b])
    _simd.kernels.axpy(excess, row, state.z, size)
    copy(state.columns + leaving * size, state.entering, size)
    state.members[leaving], state.multipliers[leaving] = member, step
    state.heights[leaving] = height_of(state, member, state.entering)
    return True


cdef bint improve(State* state, double aim) noexcept nogil:
    """One pivot, on a wall that a site has passed or else on a cut. False if none is due.

    z leaps from wall to wall, and its own cuts say little about the optimum. So they are taken on
    the way to it from the best sites, as near those as will do (Ben-Ameur and Neto, 2007).
    """
    cdef Py_ssize_t j, worst = 0
    for j in range(state.free):
        worst = j if fabs(state.z[j]) > fabs(state.z[worst]) else worst
    if fabs(state.z[worst]) > 1 + 2 * CLEARANCE:
        fill(state.entering, 0, state.size)
        state.entering[worst] = -1 if state.z[worst] > 0 else 1
        return pivot(state, WALL, fabs(state.z[worst]) - (1 + CLEARANCE))
    cdef double excess, fraction = min(0.25, 1.0 / state.free), least = aim * travel_of(state)
    while True:  # The fraction doubles until it is 1.
        for j in range(state.free):
            state.probe[j] = state.z[j] + (1 - fraction) * (state.inside[j] - state.z[j])
        worst = costliest(state, state.probe)
        if state.costs[worst] < state.inside[state.free]:
            copy(state.inside, state.probe, state.free)
            state.inside[state.free] = state.costs[worst]
        write_cut(state, worst, state.probe, state.entering)
        excess = height_of(state, worst, state.entering)
        excess -= _simd.kernels.dot(state.entering, state.z, state.size)
        if excess > least:
            return pivot(state, worst, excess)
        if fraction == 1:
            return False
        fraction = min(1, 2 * fraction)


cdef double travel_of(const State* state) noexcept nogil:
    """The cuts' travel, averaged by their multipliers."""
    cdef Py_ssize_t b
    cdef double travel = 0
    for b in range(state.size):
        if state.members[b] != WALL:
            travel += state.multipliers[b] * (state.z[state.free] - state.setup[state.members[b]])
    return travel


cdef bint is_solved(State* state, double aim) noexcept nogil:
    cdef Py_ssize_t b
    cdef double gap = 2 * refresh(state)
    for b in range(state.size):
        gap += 2 * state.multipliers[b] if state.members[b] == WALL else 0
    b = costliest(state, state.z)
    return gap + state.costs[b] - state.z[state.free] <= 4 * aim * travel_of(state)


cdef int write_answer(State* state, const Pool* pool, Answer* answer) except -1 nogil:
    """A row's multiplier is the sum of those of its cuts, and its directions their mean signs."""
    cdef Py_ssize_t b, s, j, i, site, k = pool.k
    cdef double x, slope
    open_answer(answer, pool, state.size)
    fill(answer.directions, 0, state.size * k)
    for b in range(state.size):
        if state.members[b] == WALL or not state.multipliers[b] > 0:
            continue
        answer.support[answer.size], answer.multipliers[answer.size] = state.members[b], 0
        s = 0
        while answer.support[s] != state.members[b]:  # The last one is.
            s += 1
        answer.size += s == answer.size
        answer.multipliers[s] += state.multipliers[b]
        site = 0
        for j in range(k):
            if is_free(pool, j):
                slope = state.columns[b * state.size + site]
                answer.directions[s * k + j] += state.multipliers[b] * ((slope > 0) - (slope < 0))
                site += 1
    site = 0
    for j in range(k):
        if not is_free(pool, j):
            continue
        x = min(1, max(-1, -state.z[site]))
        answer.x[j] = state.origin + x / state.unit
        for s in range(answer.size):
            i = answer.support[s]
            answer.directions[s * k + j] /= answer.multipliers[s]
            if pool.weights[i * k + j] and (
                fabs(x - state.points[site * state.m + i]) <= 64 * DBL_EPSILON
            ):
                answer.x[j] = point(pool, i, j)[0]
        site += 1
    return 0


cdef int solve_line(
    const Pool* pool, double tol, Simplex* simplex, Answer* answer, Watch* watch
) except -1 nogil:
    """Return 1 with the answer filled in, or 0 to give up and leave it as it was."""
    cdef State state
    cdef Py_ssize_t b, turn, site
    cdef double heaviest = 0, aim = max(AIM * tol, 8 * DBL_EPSILON)
    cdef bint is_cold = simplex.phase == COLD, is_fresh = False
    if simplex.phase == FAILED or pool.free > MOST_SITES:
        return 0
    simplex.phase = FAILED
    lay_out(&state, pool, &simplex.memory)
    if is_cold:
        for b in range(pool.size):
            heaviest = max(heaviest, pool.members[b].pull)
        simplex.weight_unit = unit_for(heaviest)
    if not enter_frame(&state, pool, simplex.weight_unit):
        return 0
    site = 0
    for b in range(pool.k):
        if is_free(pool, b):
            state.inside[site] = 0 if is_cold else (state.origin - answer.x[b]) * state.unit
            site += 1
    state.inside[state.free] = state.costs[costliest(&state, state.inside)]
    if is_cold:
        begin(&state)
    fill(state.z, 0, state.size)
    for b in range(state.size):
        state.heights[b] = height_of(&state, state.members[b], state.columns + b * state.size)
    for turn in range(PIVOTS_PER_SITE * state.size):
        if is_fresh or turn % REFRESH == 0:
            refresh(&state)
        spend(watch, state.size * (state.m + state.size))
        if not watch.stopped and improve(&state, aim):
            is_fresh = False
        elif is_fresh:
            if not (watch.stopped or is_solved(&state, aim)):
                break
            if watch.stopped:
                copy(state.z, state.inside, state.free)
            simplex.phase = WARM
            write_answer(&state, pool, answer)
            return 1
        else:
            is_fresh = True
    return 0
