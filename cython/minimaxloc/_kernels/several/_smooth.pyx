"""Several facilities where the costs are smooth: Newton steps, each the optimum of a `Model`.

A fast path. It gives up when a facility nears a demand point, where a cost has no gradient, or
when the steps do not converge, and the interior-point method takes over.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._kernels.base._basis cimport basis_room, open_basis
from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport cholesky, dot, fill, unit_for
from minimaxloc._kernels.proof._pool cimport is_free, open_answer, point
from minimaxloc._kernels.several._quadratic cimport Model, minimise

cdef enum:
    MAX_STEPS = 25  # Six or seven are usual.

# The method aims this far inside the tolerance, which leaves room for rounding the sites.
cdef double AIM = 1.0 / 16
# The damping keeps H definite. It shrinks with the steps, so convergence stays quadratic.
cdef double FIRST_DAMPING = 0.3, DAMPING_PER_STEP = 0.1, LEAST_DAMPING = 1e-7
# A site moves at most this fraction of its distance to the nearest deciding point.
cdef double LONGEST_STEP = 0.7
# A site this near a deciding point, in the frame, is taken to be heading for it.
cdef double NEAREST = 1e-2


# The pool in a frame: lengths and weights are scaled to 1, and each facility has its own origin.
cdef struct State:
    Model model
    Py_ssize_t free
    double unit  # Frame lengths per user length.
    double* origin  # In the user's coordinates.
    double* x
    double* points  # size x m
    double* weights  # free x m
    double* distances  # free x m
    double* setup
    double* curvature_scale  # Per facility: its mean weight over its points' mean distance.


cdef int lay_out(State* state, const Pool* pool, Buffer* memory) except -1 nogil:
    cdef Model* model = &state.model
    cdef Py_ssize_t m = pool.size, n = pool.n, size = n * pool.free, columns = min(m, size + 1)
    cdef double* rest = doubles(
        memory,
        m * (2 * size + 2 * pool.free + 3) + (size + 2) * (n + 10) + basis_room(size + 1, columns)
    )
    model.m = m
    model.n = n
    model.size = size
    model.costs = carve(&rest, m)
    model.predicted = carve(&rest, m)
    model.slopes = carve(&rest, size * m)
    model.factor = carve(&rest, size * n)
    model.step = carve(&rest, size)
    model.support = <Py_ssize_t*>carve(&rest, size + 2)
    model.multipliers = carve(&rest, size + 2)
    model.column = carve(&rest, size + 2)
    model.target = carve(&rest, size + 2)
    model.y = carve(&rest, size + 2)
    model.ones = carve(&rest, size + 2)
    state.free = pool.free
    state.origin = carve(&rest, size)
    state.x = carve(&rest, size)
    state.curvature_scale = carve(&rest, pool.free)
    state.points = carve(&rest, size * m)
    state.weights = carve(&rest, pool.free * m)
    state.distances = carve(&rest, pool.free * m)
    state.setup = carve(&rest, m)
    model.basis = open_basis(size + 1, columns, rest)
    return 0


cdef bint enter_frame(State* state, const Pool* pool, const double* start) noexcept nogil:
    """Centre each facility on its points, and begin there unless `start` lies among them."""
    cdef Py_ssize_t i, j, c, m = pool.size, n = pool.n, site = 0
    cdef double heaviest = 0, top_setup = -INFINITY, extent = 0, weight_unit, total, origin
    cdef double* weights
    cdef double* column
    for i in range(m):
        heaviest = max(heaviest, pool.members[i].pull)
        top_setup = max(top_setup, pool.members[i].base)
    weight_unit = unit_for(heaviest)
    for j in range(pool.k):
        if not is_free(pool, j):
            continue
        weights = state.weights + site * m
        total = 0
        for i in range(m):
            weights[i] = pool.weights[i * pool.k + j] * weight_unit
            total += weights[i]
        if not total > 0:
            return False
        state.curvature_scale[site] = total / m
        for c in range(n):
            column = state.points + (site * n + c) * m
            origin = 0
            for i in range(m):
                column[i] = point(pool, i, j)[c]
                origin += weights[i] * column[i]
            origin = state.origin[site * n + c] = origin / total
            state.x[site * n + c] = start[j * n + c] - origin if start else 0
            for i in range(m):
                column[i] -= origin
                if fabs(column[i]) > extent and weights[i]:
                    extent = fabs(column[i])
        site += 1
    state.unit = unit_for(extent)
    for i in range(state.model.size * m):
        state.points[i] *= state.unit
    for c in range(state.model.size):
        state.x[c] = state.x[c] * state.unit if fabs(state.x[c]) < extent else 0
    for i in range(m):
        state.setup[i] = (pool.members[i].base - top_setup) * weight_unit * state.unit
    return True


cdef Py_ssize_t linearise(State* state) noexcept nogil:
    """Set the costs, less the largest, and their slopes. Returns the costliest row, or -1."""
    cdef Model* model = &state.model
    cdef Py_ssize_t i, site, c, worst = 0, m = model.m, n = model.n
    cdef double* costs = model.costs
    cdef double* pulls = model.predicted
    cdef double* distances
    cdef double* slopes
    cdef const double* weights
    cdef const double* points
    cdef double x, top, total = 0
    fill(costs, 0, m)
    for site in range(state.free):
        distances = state.distances + site * m
        weights = state.weights + site * m
        fill(distances, 0, m)
        for c in range(site * n, site * n + n):
            slopes = model.slopes + c * m
            points = state.points + c * m
            x = state.x[c]
            for i in range(m):
                slopes[i] = x - points[i]
                distances[i] += slopes[i] * slopes[i]
        for i in range(m):
            distances[i] = sqrt(distances[i])
            pulls[i] = weights[i] / distances[i]
            costs[i] += weights[i] * distances[i]
        for c in range(site * n, site * n + n):
            slopes = model.slopes + c * m
            for i in range(m):
                slopes[i] *= pulls[i]
        for i in range(m):
            total += pulls[i]
    for i in range(m):
        costs[i] += state.setup[i]
        worst = i if costs[i] > costs[worst] else worst
    top = costs[worst]
    for i in range(m):
        costs[i] -= top
    return worst if total + fabs(top) < INFINITY else -1


cdef bint curve(State* state, double damping) noexcept nogil:
    """Factorise H = sum_i a_i w_ij (I - u u') / d_ij + damping, and note the support's travel."""
    cdef Model* model = &state.model
    cdef Py_ssize_t s, i, site, c, d, m = model.m, n = model.n
    cdef double* block
    cdef const double* slopes
    cdef double weight, distance, diagonal, bend
    model.travel = 0
    fill(model.factor, 0, model.size * n)
    for site in range(state.free):
        block = model.factor + site * n * n
        diagonal = damping * state.curvature_scale[site]
        for s in range(model.count):
            i = model.support[s]
            weight = state.weights[site * m + i]
            distance = state.distances[site * m + i]
            if weight == 0:
                continue
            if distance < NEAREST:
                return False
            model.travel += model.multipliers[s] * weight * distance
            diagonal += model.multipliers[s] * weight / distance
            bend = model.multipliers[s] / (weight * distance)
            slopes = model.slopes + site * n * m + i
            for c in range(n):
                for d in range(c, n):
                    block[c * n + d] -= bend * slopes[c * m] * slopes[d * m]
        for c in range(n):
            block[c * n + c] += diagonal
        cholesky(block, n, n, DBL_EPSILON * diagonal)
    return model.travel > 0


cdef double gap_of(const State* state) noexcept nogil:
    """The gap that the multipliers prove at the present sites."""
    cdef const Model* model = &state.model
    cdef Py_ssize_t s, site, c, m = model.m, n = model.n
    cdef double gap = 0, reach, square, force
    for s in range(model.count):
        gap -= model.multipliers[s] * model.costs[model.support[s]]
    for site in range(state.free):
        reach = square = 0
        for s in range(model.count):
            reach = max(reach, state.distances[site * m + model.support[s]])
        for c in range(site * n, site * n + n):
            force = 0
            for s in range(model.count):
                force += model.multipliers[s] * model.slopes[c * m + model.support[s]]
            square += force * force
        gap += reach * sqrt(square)
    return gap


cdef double move(State* state) noexcept nogil:
    """Take the step, shortened so that no site passes a deciding point. Returns its length as a
    fraction of the distance to the nearest one."""
    cdef const Model* model = &state.model
    cdef Py_ssize_t s, i, site, c, m = model.m, n = model.n
    cdef double longest = 0, nearest, fraction
    for site in range(state.free):
        nearest = 1
        for s in range(model.count):
            i = site * m + model.support[s]
            if state.weights[i] > 0:
                nearest = min(nearest, state.distances[i])
        longest = max(longest, sqrt(dot(model.step + site * n, model.step + site * n, n)) / nearest)
    fraction = LONGEST_STEP / longest if longest > LONGEST_STEP else 1
    for c in range(model.size):
        state.x[c] += fraction * model.step[c]
    return longest


cdef int write_answer(const State* state, const Pool* pool, Answer* answer) except -1 nogil:
    cdef const Model* model = &state.model
    cdef Py_ssize_t s, i, j, c, site = 0, m = model.m, n = model.n, k = pool.k
    open_answer(answer, pool, model.count)
    for s in range(model.count):
        if model.multipliers[s] > 0:
            answer.support[answer.size] = model.support[s]
            answer.multipliers[answer.size] = model.multipliers[s]
            answer.size += 1
    for j in range(k):
        if not is_free(pool, j):
            continue
        for c in range(n):
            answer.x[j * n + c] = state.origin[site * n + c] + state.x[site * n + c] / state.unit
            for s in range(answer.size):
                i = answer.support[s]
                answer.directions[(s * k + j) * n + c] = (
                    (state.x[site * n + c] - state.points[(site * n + c) * m + i])
                    / state.distances[site * m + i]
                )
        site += 1
    return 0


cdef int solve_smooth(
    const Pool* pool, double tol, Known known, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil:
    """Return 1 with the answer filled in, or 0 to give up and leave it as it was."""
    cdef State state
    cdef Model* model = &state.model
    cdef Py_ssize_t s, worst
    cdef double damping = FIRST_DAMPING
    lay_out(&state, pool, memory)
    if not enter_frame(&state, pool, NULL if known == NOTHING else answer.x):
        return 0
    model.count = min(answer.size, model.size + 1) if known == SITES_AND_PROOF else 0
    for s in range(model.count):
        model.support[s] = answer.support[s]
        model.multipliers[s] = answer.multipliers[s]
    for _ in range(MAX_STEPS):
        worst = linearise(&state)
        if worst < 0:
            return 0
        if model.count == 0:
            model.count = 1
            model.support[0] = worst
            model.multipliers[0] = 1
        if not curve(&state, damping):
            return 0
        if not (minimise(model, watch) or (watch.stopped and model.count)):
            return 0
        spend(watch, model.size * (8 * model.m + model.n * (model.n + model.count)))
        if watch.stopped or gap_of(&state) <= max(AIM * tol, 8 * DBL_EPSILON) * model.travel:
            write_answer(&state, pool, answer)
            return 1
        damping = max(LEAST_DAMPING, min(FIRST_DAMPING, DAMPING_PER_STEP * move(&state)))
    return 0
