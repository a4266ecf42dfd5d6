"""Several facilities: run the interior-point method, and make a clean answer of what it finds.

An interior point gives every row a multiplier, and never puts a facility quite on a demand point.
So the best sites and the best duals are kept apart, as judged by true costs and the true bound;
then idle rows are dropped and the duals balanced again, and sites are snapped to points.
"""

from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.base._vectors cimport aim, copy, distance, dot, fill
from minimaxloc._kernels.proof._anchors cimport excess_at
from minimaxloc._kernels.proof._caratheodory cimport reduce_support
from minimaxloc._kernels.proof._pool cimport add_shared, highest, is_free, open_answer, point
from minimaxloc._kernels.several._interior cimport advance, rescale
from minimaxloc._kernels.several._newton cimport factorise, mend_step
from minimaxloc._kernels.several._program cimport DZ1, S1, VECTORS, Z1, Cone, Point, Program, build

cdef enum:
    MAX_ITERATIONS = 100  # Ten to twenty are usual.

# The method aims this far inside the tolerance, which leaves room for cleaning up.
cdef double AIM = 1.0 / 16
# Iterates are compared once the gap is this small in the frame; before that each is better.
cdef double COMPARE_BELOW = 1e-8
# A gap in the frame that float64 cannot improve on.
cdef double SMALLEST_GAP = 1e-19
# A site this near a point, in the frame, is tried on it. Distance can go as the root of the gap.
cdef double SNAP_WITHIN = 1e-4
# No iterate is further than this from the optimum, in the frame.
cdef double FARTHEST = 2


cdef struct Best:
    double value, bound, scale


cdef double largest_cost(const Program* program) noexcept nogil:
    cdef Py_ssize_t i, index, n = program.n
    cdef double top = -INFINITY, cost
    cdef const double* s1
    for i in range(program.m):
        cost = program.points[i].setup
        for index in range(program.points[i].first, program.points[i].stop):
            s1 = program.vectors + (index * VECTORS + S1) * n
            cost += program.cones[index].weight * sqrt(dot(s1, s1, n))
        top = max(top, cost)
    return top


cdef double mean_travel(const Program* program) noexcept nogil:
    """The travel that the multipliers expect: at most the scale of the final proof."""
    cdef Py_ssize_t index, n = program.n
    cdef double total = 0
    cdef const double* v
    for index in range(program.cone_count):
        v = program.vectors + index * VECTORS * n
        total -= dot(v + Z1 * n, v + S1 * n, n)
    return max(total, 0)


cdef double dual_bound(Program* program) noexcept nogil:
    """The bound from the active points' duals, first pulled back into their cones if need be."""
    cdef Py_ssize_t i, index, c, site, n = program.n
    cdef double bound = 0, total = 0, length, z0
    cdef double* residual = program.correction
    cdef double* reach = program.scratch
    cdef const Point* own
    cdef double* v
    fill(residual, 0, program.size)
    fill(reach, 0, program.size)
    for i in range(program.m):
        own = &program.points[i]
        if not (own.active and own.multiplier > 0):
            continue
        total += own.multiplier
        bound += own.multiplier * own.setup
        for index in range(own.first, own.stop):
            v = program.vectors + index * VECTORS * n
            site = program.cones[index].site
            z0 = program.cones[index].weight * own.multiplier
            length = dot(v + Z1 * n, v + Z1 * n, n)
            for c in range(n):
                if length > z0 * z0:
                    v[Z1 * n + c] *= z0 / sqrt(length)
                residual[site + c] += v[Z1 * n + c]
            bound -= dot(v + Z1 * n, v + S1 * n, n)
            reach[site] = max(reach[site], dot(v + S1 * n, v + S1 * n, n))
    for c in range(program.pool.free):
        bound -= min(sqrt(reach[c * n]), FARTHEST) * distance(residual + c * n, NULL, n)
    return bound / total


cdef void keep_duals(Program* program) noexcept nogil:
    cdef Py_ssize_t i, n = program.n
    for i in range(program.m):
        program.best_multipliers[i] = program.points[i].multiplier * program.points[i].active
    for i in range(program.cone_count):
        copy(program.best_z + i * n, program.vectors + (i * VECTORS + Z1) * n, n)


cdef void remember(Program* program, Best* best) noexcept nogil:
    cdef double value = largest_cost(program), bound = dual_bound(program)
    if value < best.value:
        best.value = value
        copy(program.best_x, program.x, program.size)
    if bound > best.bound:
        best.bound = bound
        keep_duals(program)


cdef int drop_idle(Program* program, double gap, double enough, Watch* watch) except -1 nogil:
    """Keep the duals of the deciding points alone, if they prove `enough`: as they are, or
    better still balanced again."""
    cdef Py_ssize_t i, index, c, n = program.n
    cdef Point* own
    cdef double bound
    for i in range(program.m):
        own = &program.points[i]
        own.active = own.slack < own.multiplier * (own.pull + sqrt(gap))
        own.dmultiplier = 0
    bound = dual_bound(program)
    if bound >= enough:
        enough = bound
        keep_duals(program)
    if watch.stopped:
        return 0
    for index in range(program.cone_count):
        fill(program.vectors + (index * VECTORS + DZ1) * n, 0, n)
    factorise(program, watch)
    if watch.stopped:
        return 0
    mend_step(program, 0)
    mend_step(program, 0)
    for i in range(program.m):
        program.points[i].multiplier += program.points[i].dmultiplier
    for index in range(program.cone_count):
        for c in range(n):
            program.vectors[(index * VECTORS + Z1) * n + c] += (
                program.vectors[(index * VECTORS + DZ1) * n + c]
            )
    if dual_bound(program) >= enough:
        keep_duals(program)
    return 0


cdef int iterate(Program* program, double tol, Best* best, Watch* watch) except -1 nogil:
    cdef double gap = INFINITY
    cdef int iteration
    best[0] = Best(INFINITY, -INFINITY, 0)
    copy(program.best_x, program.x, program.size)
    keep_duals(program)
    for iteration in range(MAX_ITERATIONS + 1):
        spend(watch, 40 * program.cone_count)
        gap = rescale(program)
        spend(watch, 40 * program.cone_count)
        if gap < 0:
            return 0
        best.scale = mean_travel(program)
        if gap <= max(AIM * tol * best.scale, SMALLEST_GAP):
            break
        if watch.stopped or iteration == MAX_ITERATIONS:
            break
        if gap < COMPARE_BELOW:
            remember(program, best)
        else:
            copy(program.best_x, program.x, program.size)
            keep_duals(program)
        advance(program, gap, watch)
    remember(program, best)
    return drop_idle(program, gap, min(best.bound, best.value - 4 * AIM * tol * best.scale), watch)


cdef int snap(Program* program, Answer* answer, double enough, Watch* watch) except -1 nogil:
    """Put each site that is all but on a point exactly on it, unless that costs too much."""
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t i, j, nearest, n = pool.n
    cdef double least, length, value, current = -INFINITY
    cdef double* site
    for j in range(pool.k):
        if watch.stopped:
            break
        site = answer.x + j * n
        least = SNAP_WITHIN * program.ranges[j]
        nearest = -1
        for i in range(pool.size):
            if is_free(pool, j) and pool.weights[i * pool.k + j] > 0:
                length = distance(site, point(pool, i, j), n)
                if length < least:
                    least = length
                    nearest = i
        if nearest < 0 or least == 0:
            continue
        if current == -INFINITY:
            current = excess_at(pool, answer.x)
        copy(answer.scratch, site, n)
        copy(site, point(pool, nearest, j), n)
        value = excess_at(pool, answer.x)
        if value <= max(current, enough / program.cost_unit):
            current = value
        else:
            copy(site, answer.scratch, n)
        spend(watch, 8 * pool.size * program.size)
    return 0


cdef bint is_weighed(const Pool* pool, Py_ssize_t j) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(pool.size):
        if pool.weights[i * pool.k + j] > 0:
            return True
    return False


cdef void write_sites(const Program* program, const double* x, Answer* answer) noexcept nogil:
    """Leave the frame. A facility that no row weighs joins the first one that is weighed."""
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t j, c, first = -1, n = pool.n
    for j in range(pool.k):
        if is_free(pool, j):
            for c in range(n):
                answer.x[j * n + c] = program.origin[j * n + c] + x[c] / program.units[j]
            x += n
            first = j if first < 0 and is_weighed(pool, j) else first
    for j in range(0 if pool.plane or first < 0 else pool.k):
        if is_free(pool, j) and not is_weighed(pool, j):
            copy(answer.x + j * n, answer.x + first * n, n)


cdef void write_proof(const Program* program, Answer* answer) noexcept nogil:
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t i, j, c, index, site, n = pool.n
    cdef const Cone* cone
    cdef const double* z1
    cdef double* u
    cdef double z0
    for i in range(program.m):
        if program.points[i].idle or not program.best_multipliers[i] > 0:
            continue
        u = answer.directions + answer.size * pool.k * n
        fill(u, 0, pool.k * n)
        index = program.points[i].first
        site = 0
        for j in range(pool.k):
            if not is_free(pool, j):
                continue
            cone = &program.cones[index]
            if index < program.points[i].stop and cone.site == site:
                z1 = program.best_z + index * n
                z0 = max(cone.weight * program.best_multipliers[i], distance(z1, NULL, n))
                for c in range(n):
                    u[j * n + c] = -z1[c] / z0
                index += 1
            elif pool.weights[i * pool.k + j] > 0:  # A term that the frame took for a constant.
                aim(u + j * n, point(pool, i, j), answer.x + j * n, n)
            site += n
        answer.support[answer.size] = i
        answer.multipliers[answer.size] = program.best_multipliers[i]
        answer.size += 1


cdef int solve_several(
    const Pool* pool, double tol, Zoom zoom, Answer* answer, Buffer* memory, Watch* watch
) except -1 nogil:
    cdef Program program
    cdef Best best
    cdef bint whole = build(&program, pool, zoom, memory, watch)
    if whole:
        iterate(&program, tol, &best, watch)
    open_answer(answer, pool, pool.size if whole else 1)
    write_sites(&program, program.best_x if whole else program.x, answer)
    if whole and best.bound > 0:
        write_proof(&program, answer)
    if answer.size == 0:  # The largest set-up, which is zero in the frame, proves as much.
        add_shared(answer, pool, highest(pool), 1, answer.scratch, 0)
    if whole:
        snap(&program, answer, best.bound + 4 * AIM * tol * best.scale, watch)
    return reduce_support(answer, pool, memory, watch)
