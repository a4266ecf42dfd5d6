"""One site in any dimension: a dual active-set method.

Let r_i(F) = (F - g_i) / w_i. The value F can be reached when the balls of radius r_i(F) around the
points share a point. The method keeps an affinely independent support, and the site
x = sum a_i P_i by its barycentric coordinates a_i > 0. The larger root F of

    sum a_i r_i(F)^2 = sum a_i |P_i - x|^2

is a lower bound. Each pivot adds the costliest point, then improves the a_i and F in turn.

All of it is worked in a frame whose origin is a support point with one of the smallest radii, since
that point's direction needs the most digits. Lengths and weights are scaled by powers of two, and
the largest set-up is taken off.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._kernels.base._basis cimport (
    Basis, append, basis_room, expand, open_basis, remove, solve_r, solve_r_transposed
)
from minimaxloc._kernels.base._rows cimport FLOAT64
from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport copy, distance, dot, fill, unit_for
from minimaxloc._kernels.proof._pool cimport add_shared, first_free, open_answer, point, share_site
cimport minimaxloc._kernels.simd._simd as _simd
from minimaxloc._kernels.simd._simd cimport Column, Leg, Points

# A point violates when it exceeds F by this much of the travel: just above a cost's rounding.
cdef double VIOLATION = 16 * DBL_EPSILON
# A weight this far below the largest counts as zero, since its inverse square would overflow.
cdef double NEGLIGIBLE = 1e-120
# The origin moves once another support point's radius is this much smaller than its own.
cdef double SMALLER = 0.125
# The set-up of a point that cannot matter. Travel in the frame is of order 1.
cdef double IRRELEVANT = -1e30
# A point without weight that is this far out marks missing data.
cdef double NO_DATA = 1e200
cdef double ZERO = 0

cdef enum:
    # F converges quadratically, after at most a halving per bit of the ratio between radii.
    MAX_RISES = 500
    # Pivots allowed per possible support point, and in a row without any progress.
    PIVOTS_PER_POINT = 100
    IDLE_PIVOTS = 12


cdef struct State:
    const Pool* pool
    Py_ssize_t m, n, facility
    double unit  # Frame lengths per user length.
    double* p  # m x n, relative to the origin.
    double* w
    double* g
    double* costs
    Py_ssize_t size
    Py_ssize_t* support  # The origin comes first. The others are the columns of `basis`.
    double* barycentric
    double* lengths  # |P_i|^2 for the support.
    double* target  # What the barycentric coordinates would be if they could be negative.
    double* radius
    double* y  # x in the basis.
    double* slope
    double* x
    double* offset
    double value
    Basis basis


cdef void shift(State* state, Py_ssize_t origin) noexcept nogil:
    cdef const double* base = point(state.pool, origin, state.facility)
    cdef const double* given
    cdef Py_ssize_t i, c, n = state.n
    cdef double unit = state.unit
    for i in range(state.m):
        given = point(state.pool, i, state.facility)
        for c in range(n):
            state.p[i * n + c] = (given[c] - base[c]) * unit


cdef void remove_entry(State* state, Py_ssize_t s) noexcept nogil:
    """Take entry s out of the support's lists."""
    cdef Py_ssize_t t
    state.size -= 1
    for t in range(s, state.size):
        state.support[t] = state.support[t + 1]
        state.barycentric[t] = state.barycentric[t + 1]
        state.lengths[t] = state.lengths[t + 1]


cdef inline double radius_of(const State* state, Py_ssize_t s) noexcept nogil:
    return (state.value - state.g[state.support[s]]) / state.w[state.support[s]]


cdef Py_ssize_t tightest(const State* state) noexcept nogil:
    """The support point of least radius; among equals, the one least likely to leave."""
    cdef Py_ssize_t s, best = 0
    cdef double radius, least = radius_of(state, 0)
    for s in range(1, state.size):
        radius = radius_of(state, s)
        if radius < least or (radius == least and state.barycentric[s] > state.barycentric[best]):
            least = radius
            best = s
    return best


cdef void move_origin(State* state) noexcept nogil:
    """Make the tightest support point the origin, and factorise afresh."""
    cdef Py_ssize_t s = tightest(state)
    cdef const double* column
    state.support[0], state.support[s] = state.support[s], state.support[0]
    state.barycentric[0], state.barycentric[s] = state.barycentric[s], state.barycentric[0]
    shift(state, state.support[0])
    state.basis.size = 0
    s = 1
    for _ in range(state.size - 1):
        column = state.p + state.support[s] * state.n
        state.lengths[s] = dot(column, column, state.n)
        if append(&state.basis, column, state.target):
            s += 1
        else:
            state.barycentric[0] += state.barycentric[s]
            remove_entry(state, s)


cdef void drop(State* state, Py_ssize_t s) noexcept nogil:
    remove_entry(state, s)
    if s > 0:
        remove(&state.basis, s - 1)
    elif state.size:
        move_origin(state)


cdef void complete_target(State* state) noexcept nogil:
    """Give the origin what the other support points leave of 1."""
    cdef Py_ssize_t s
    state.target[0] = 1
    for s in range(1, state.size):
        state.target[0] -= state.target[s]


cdef void enter(State* state, Py_ssize_t new) noexcept nogil:
    """Add a point. While it is affinely dependent, move weight to it until another leaves."""
    cdef const double* column = state.p + new * state.n
    cdef double entering = 0, step
    cdef Py_ssize_t s, leaving
    for _ in range(state.size):
        if append(&state.basis, column, state.target + 1):
            break
        complete_target(state)
        step = INFINITY
        leaving = 0
        for s in range(state.size):
            if state.target[s] > 0 and state.barycentric[s] < step * state.target[s]:
                step = state.barycentric[s] / state.target[s]
                leaving = s
        for s in range(state.size):
            state.barycentric[s] = max(0, state.barycentric[s] - step * state.target[s])
        entering += step
        drop(state, leaving)
    state.support[state.size] = new
    state.barycentric[state.size] = entering
    state.lengths[state.size] = dot(column, column, state.n)
    state.size += 1
    if state.size == 1:
        move_origin(state)


cdef bint rebalance(State* state) noexcept nogil:
    """With F held, move the a_i to their optimum. False if the support changed instead."""
    cdef double fall
    cdef Py_ssize_t s, leaving = -1
    cdef double step = 1, least = INFINITY, r, r0
    for s in range(state.size):
        state.radius[s] = radius_of(state, s)
        least = min(least, state.radius[s])
    r0 = state.radius[0]
    if least < SMALLER * r0:
        move_origin(state)
        return False
    for s in range(1, state.size):  # Subtracting the origin's sphere leaves P_i . x on the left.
        r = state.radius[s]
        state.y[s - 1] = (state.lengths[s] - (r - r0) * (r + r0)) / 2
    solve_r_transposed(&state.basis, state.y)
    copy(state.target + 1, state.y, state.size - 1)
    solve_r(&state.basis, state.target + 1)
    complete_target(state)
    for s in range(state.size):
        fall = state.barycentric[s] - state.target[s]
        if state.target[s] < 0 and state.barycentric[s] <= step * fall:
            step = state.barycentric[s] / fall
            leaving = s
    if leaving < 0:
        copy(state.barycentric, state.target, state.size)
        return True
    for s in range(state.size):
        state.barycentric[s] += step * (state.target[s] - state.barycentric[s])
        state.barycentric[s] = max(0, state.barycentric[s])
    drop(state, leaving)
    return False


cdef bint rise(State* state) noexcept nogil:
    """With the a_i held, raise F to the root. False once it no longer moves."""
    cdef Py_ssize_t s
    cdef double inverse, linear = 0, quadratic = 0, step
    # After `rebalance`, |x - P_i|^2 - r_i^2 is the same for the whole support.
    cdef double excess = dot(state.y, state.y, state.size - 1) - state.radius[0] * state.radius[0]
    if not excess > 0:
        return False
    for s in range(state.size):
        inverse = 1 / state.w[state.support[s]]
        linear += state.barycentric[s] * state.radius[s] * inverse
        quadratic += state.barycentric[s] * inverse * inverse
    step = excess / (linear + sqrt(linear * linear + quadratic * excess))
    if not step > 2 * DBL_EPSILON * state.value:
        return False
    state.value += step
    return True


cdef double offset_from(State* state, Py_ssize_t i) noexcept nogil:
    """Set offset = x - P_i, and return its length."""
    cdef Py_ssize_t c
    for c in range(state.n):
        state.offset[c] = state.x[c] - state.p[i * state.n + c]
    return distance(state.offset, NULL, state.n)


cdef void polish(State* state) noexcept nogil:
    """One Newton step on x and F together, from each point's own residual.

    When radii differ greatly, one ulp of F moves x by many ulps of the smallest radius. Here x can
    take a step that is too small to show in F.
    """
    cdef Py_ssize_t s, columns = state.size - 1
    cdef double length, residual, rate, residual0 = 0, rate0 = 0, step
    cdef double* move = state.target
    for s in range(state.size):
        length = offset_from(state, state.support[s])
        residual = (length - state.radius[s]) * (length + state.radius[s]) / 2
        rate = state.radius[s] / state.w[state.support[s]]
        if s == 0:
            residual0, rate0 = residual, rate
        else:
            move[s - 1] = residual - residual0
            state.slope[s - 1] = rate0 - rate
    solve_r_transposed(&state.basis, move)
    solve_r_transposed(&state.basis, state.slope)
    step = (residual0 + dot(state.y, move, columns)) / (rate0 - dot(state.y, state.slope, columns))
    if not fabs(step) <= 1e-9 * state.value:  # This only mends rounding.
        return
    for s in range(columns):
        move[s] += step * state.slope[s]
    expand(&state.basis, move, state.x)
    state.value += step
    solve_r(&state.basis, move)
    for s in range(columns):
        state.barycentric[s + 1] += move[s]
        state.barycentric[0] -= move[s]
    for s in range(state.size):
        state.barycentric[s] = max(0, state.barycentric[s])


cdef void settle(State* state) noexcept nogil:
    """Solve the problem of the support, dropping the points that it does not need."""
    cdef Py_ssize_t s
    cdef double widest = 0, length
    for _ in range(MAX_RISES + state.size):
        if rebalance(state) and not rise(state):
            break
    fill(state.x, 0, state.n)
    expand(&state.basis, state.y, state.x)
    for s in range(state.size):
        widest = max(widest, state.radius[s])
    if state.radius[0] < SMALLER * widest:
        polish(state)
        # The error in x is relative to the widest radius, so it may exceed the least radius.
        length = distance(state.x, NULL, state.n)
        for s in range(state.n if length > state.radius[0] >= 0 else 0):
            state.x[s] *= state.radius[0] / length


cdef Py_ssize_t costliest(State* state) noexcept nogil:
    """Fill `costs`, and return the member with the largest."""
    cdef Points points = Points(state.p, state.n, 1, state.n, FLOAT64)
    cdef Column zero = Column(&ZERO, 0)
    cdef Leg leg = Leg(zero, Column(state.w, 1), zero, Column(state.g, 1))
    cdef double heaviest = 0, top
    cdef Py_ssize_t i
    _simd.kernels.squares(&points, state.m, state.x, False, state.costs)
    top = _simd.kernels.costs(&leg, state.m, state.costs, NULL, state.costs, &heaviest)
    if top != top:  # The site is on a point.
        top = -INFINITY
        for i in range(state.m):
            if state.costs[i] != state.costs[i]:
                state.costs[i] = state.w[i] * offset_from(state, i) + state.g[i]
            top = max(top, state.costs[i])
    return _simd.kernels.find(state.costs, state.m, top)


cdef int open_state(State* state, const Pool* pool, Buffer* memory) except -1 nogil:
    """Lay out the memory, with room for one more site at its start."""
    cdef Py_ssize_t m = pool.size, n = pool.n, columns = min(n, m - 1), most = columns + 2
    cdef double* rest = doubles(memory, m * (n + 3) + 7 * most + 3 * n + basis_room(n, columns))
    carve(&rest, n)
    state.pool = pool
    state.m = m
    state.n = n
    state.facility = first_free(pool)
    state.p = carve(&rest, m * n)
    state.w = carve(&rest, m)
    state.g = carve(&rest, m)
    state.costs = carve(&rest, m)
    state.support = <Py_ssize_t*>carve(&rest, most)
    state.barycentric = carve(&rest, most)
    state.lengths = carve(&rest, most)
    state.target = carve(&rest, most)
    state.radius = carve(&rest, most)
    state.y = carve(&rest, most)
    state.slope = carve(&rest, most)
    state.x = carve(&rest, n)
    state.offset = carve(&rest, n)
    state.basis = open_basis(n, columns, rest)
    return 0


cdef double begin(State* state) noexcept nogil:
    """Set up the frame, and start on the weighed point of largest set-up.

    Returns the frame's cost per user cost, as a product with `state.unit`.
    """
    cdef const Pool* pool = state.pool
    cdef Py_ssize_t i, c, first = -1
    cdef double heaviest = 0, extent = 0, weight_unit, base
    cdef const double* given
    cdef const double* origin
    for i in range(state.m):
        heaviest = max(heaviest, pool.members[i].pull)
    weight_unit = unit_for(heaviest)
    for i in range(state.m):
        state.w[i] = pool.members[i].pull * weight_unit
        if state.w[i] < NEGLIGIBLE:
            state.w[i] = 0
        elif first < 0 or pool.members[i].base > pool.members[first].base:
            first = i
    first = max(first, 0)
    origin = point(pool, first, state.facility)
    for i in range(state.m):
        given = point(pool, i, state.facility)
        if state.w[i]:
            for c in range(state.n):
                extent = max(extent, fabs(given[c] - origin[c]))
    state.unit = unit_for(extent)
    base = pool.members[first].base
    for i in range(state.m):
        state.g[i] = (pool.members[i].base - base) * weight_unit * state.unit
        if state.w[i] == 0 or not state.g[i] > IRRELEVANT:
            state.g[i] = IRRELEVANT
    state.size = 1
    state.support[0] = first
    state.barycentric[0] = 1
    state.value = 0
    fill(state.x, 0, state.n)
    shift(state, first)
    return weight_unit


cdef int prove(State* state, double weight_unit, Answer* answer) except -1 nogil:
    """Write the proof: multipliers in proportion to a_i r_i / w_i, and unit directions."""
    cdef const Pool* pool = state.pool
    cdef Py_ssize_t s, i, floor = state.support[0]
    cdef double length, lift, value = state.value / state.unit / weight_unit
    open_answer(answer, pool, state.size)
    # A point without weight is a floor on the value, and a proof by itself if that is reached.
    for i in range(state.m):
        if pool.members[i].base > pool.members[floor].base:
            floor = i
    lift = pool.members[floor].base - pool.members[state.support[0]].base
    lift += state.g[state.support[0]] / state.unit / weight_unit
    if state.size > 1 and value > lift:
        for s in range(state.size):
            i = state.support[s]
            length = offset_from(state, i)
            if state.barycentric[s] * length > 0:
                add_shared(
                    answer, pool, i, state.barycentric[s] * length / state.w[i], state.offset,
                    length
                )
    if answer.size == 0:
        add_shared(answer, pool, floor, 1, state.offset, 0)
    return 0


cdef int solve_one_site(
    const Pool* pool, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil:
    """Put all free facilities on the best shared site."""
    cdef State state
    open_state(&state, pool, memory)
    cdef double* site = <double*>memory.data
    cdef double weight_unit = begin(&state), best = INFINITY, before, lowest
    cdef Py_ssize_t s, c, worst, idle = 0
    cdef const double* origin
    cdef bint is_new
    copy(site, point(pool, state.support[0], state.facility), state.n)
    for _ in range(PIVOTS_PER_POINT * state.basis.capacity):
        worst = costliest(&state)
        # The last digits of x are worth less than an ulp of F, so keep the best site seen.
        if state.costs[worst] < best:
            best = state.costs[worst]
            idle = 0
            origin = point(pool, state.support[0], state.facility)
            for c in range(state.n):
                site[c] = origin[c] + state.x[c] / state.unit
        is_new = True
        lowest = 0
        for s in range(state.size):
            is_new &= state.support[s] != worst
            lowest = min(lowest, state.g[state.support[s]])
        if not (is_new and state.costs[worst] - state.value > VIOLATION * (state.value - lowest)):
            break
        if idle > IDLE_PIVOTS + state.size or watch.stopped:
            break
        before = state.value
        enter(&state, worst)
        settle(&state)
        idle = 0 if state.value > before * (1 + VIOLATION) else idle + 1
        spend(watch, state.n * (state.m + 8 * state.size))
    if pool.members[state.support[0]].pull == 0 and distance(site, NULL, state.n) > NO_DATA:
        fill(site, 0, state.n)  # Any site serves this pool, and that one would overflow others.
    prove(&state, weight_unit, answer)
    share_site(answer, pool, site)
    return 0
