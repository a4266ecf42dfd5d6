"""Set a pool up as a cone program, in a well-scaled frame, at a strictly feasible point."""

from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport copy, distance, dot, fill, unit_for
from minimaxloc._kernels.proof._anchors cimport movement_bound, excess_at, first_sites
from minimaxloc._kernels.proof._pool cimport highest, is_free, point, travel_of

# A term that can change by no more than this, in the frame, is a constant and gets no cone.
cdef double NEGLIGIBLE = 1e-20
# How far inside the cones the start lies, as a fraction of the frame's cost.
cdef double START_MARGIN = 0.5
# A row whose travel is this many times its room starts with a multiplier that much smaller.
cdef double LOPSIDED = 100


cdef int lay_out(Program* program, const Pool* pool, Buffer* memory) except -1 nogil:
    cdef Py_ssize_t m = pool.size, n = pool.n, cones = m * pool.free, size = n * pool.free + 1
    cdef Py_ssize_t point_room = m * (sizeof(Point) // sizeof(double) + 1)
    cdef Py_ssize_t cone_room = cones * (sizeof(Cone) // sizeof(double) + 1)
    cdef double* rest = doubles(
        memory,
        point_room + cone_room + cones * n * (VECTORS + 1) + size * (size + m + 4) + m
        + pool.k * (2 * n + 2) + 1 + n
    )
    program.pool = pool
    program.m = m
    program.n = n
    program.size = size
    program.points = <Point*>carve(&rest, point_room)
    program.cones = <Cone*>carve(&rest, cone_room)
    program.vectors = carve(&rest, cones * n * VECTORS)
    program.units = carve(&rest, pool.k)
    program.ranges = carve(&rest, pool.k)
    program.origin = carve(&rest, pool.k * n)
    program.x = carve(&rest, size)
    program.step = carve(&rest, size)
    program.correction = carve(&rest, size)
    program.r = carve(&rest, size * size)
    program.a = carve(&rest, size * m)
    program.best_x = carve(&rest, size)
    program.best_multipliers = carve(&rest, m)
    program.best_z = carve(&rest, cones * n)
    program.scratch = carve(&rest, pool.k * n + 1 + n)
    return 0


cdef double contested_travel(const Pool* pool, const double* x, double excess) noexcept nogil:
    """The longest travel at x among the rows that would be the costliest if it doubled."""
    cdef Py_ssize_t i
    cdef double top = pool.members[highest(pool)].base, longest = excess, travel
    for i in range(pool.size):
        travel = travel_of(pool, i, x)
        if (pool.members[i].base - top) + 2 * travel >= excess:
            longest = max(longest, travel)
    return longest


cdef double choose_frame(Program* program, Zoom zoom) noexcept nogil:
    """Set the origin, and scale costs and each facility's range of movement to about 1.

    Returns the cost that was scaled, in the frame.
    """
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t j
    cdef double cost = zoom.cost, excess
    if zoom.sites:
        copy(program.origin, zoom.sites, pool.k * pool.n)
        excess = excess_at(pool, program.origin)
    else:
        excess = first_sites(pool, program.origin, program.scratch)
        cost = max(cost, excess) if cost else contested_travel(pool, program.origin, excess)
    program.cost_unit = unit_for(cost)
    for j in range(pool.k):
        # With no excess the origin is optimal.
        program.ranges[j] = movement_bound(pool, j, program.origin, excess + cost) if excess else 0
        program.units[j] = unit_for(program.ranges[j])
    return cost * program.cost_unit if cost else 1


cdef double add_cones(Program* program, Py_ssize_t i, double setup) noexcept nogil:
    """Enter member i, whose set-up is given relative to the largest. Returns its first cost."""
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t j, c, site = -program.n, n = program.n
    cdef Point* own = &program.points[i]
    cdef Cone* cone
    cdef double* v
    cdef double weight, most = setup, travel = 0
    own.first = own.stop = program.cone_count
    own.setup = setup * program.cost_unit
    own.pull = 0
    for j in range(pool.k):
        weight = pool.weights[i * pool.k + j]
        if weight and is_free(pool, j):
            most += weight * (
                distance(program.origin + j * n, point(pool, i, j), n) + 2 * program.ranges[j]
            )
    own.idle = most < setup / 2  # The other half is for the rounding of a huge set-up.
    if own.idle:
        own.setup = -1
        return own.setup
    for j in range(pool.k):
        if not is_free(pool, j):
            continue
        site += n
        weight = pool.weights[i * pool.k + j]
        if weight * program.ranges[j] * program.cost_unit < NEGLIGIBLE:
            if weight:
                own.setup += (
                    weight * distance(program.origin + j * n, point(pool, i, j), n)
                ) * program.cost_unit
            continue
        cone = &program.cones[program.cone_count]
        v = program.vectors + program.cone_count * VECTORS * n
        cone.site = site
        cone.weight = weight / program.units[j] * program.cost_unit
        for c in range(n):
            v[S1 * n + c] = (program.origin[j * n + c] - point(pool, i, j)[c]) * program.units[j]
            v[Z1 * n + c] = 0
        cone.s0 = sqrt(dot(v + S1 * n, v + S1 * n, n))
        own.pull += cone.weight
        travel += cone.weight * cone.s0
        program.cone_count += 1
    own.stop = program.cone_count
    return own.setup + travel


cdef int build(
    Program* program, const Pool* pool, Zoom zoom, Buffer* memory, Watch* watch
) except -1 nogil:
    """Returns whether the program is whole. If the run was stopped, only its origin is."""
    lay_out(program, pool, memory)
    cdef Py_ssize_t i, c, m = program.m
    cdef double top_setup = pool.members[highest(pool)].base, top = -INFINITY, total = 0
    cdef double inside, longest
    cdef double margin = choose_frame(program, zoom) / pool.free * START_MARGIN
    cdef Point* own
    program.cone_count = 0
    fill(program.x, 0, program.size)
    for i in range(m):
        program.points[i].slack = add_cones(program, i, pool.members[i].base - top_setup)
        top = max(top, program.points[i].slack)
        spend(watch, 40 * program.size)
        if watch.stopped:
            return False
    top += margin * (pool.free + 1)
    for i in range(m):
        own = &program.points[i]
        own.slack = top - own.slack
        # A point far below the top starts far inside its cones, with a small multiplier.
        inside = own.slack / (pool.free + 1)
        longest = inside
        for c in range(own.first, own.stop):
            longest = max(longest, program.cones[c].weight * program.cones[c].s0 / LOPSIDED)
            program.cones[c].s0 += inside / program.cones[c].weight
            own.slack -= inside
        own.multiplier = 1 / longest
        own.active = True
        total += own.multiplier
    for i in range(m):
        program.points[i].multiplier /= total
    return True
