"""Set a pool up as a cone program, in a well-scaled frame, at a strictly feasible point."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, sqrt

from minimaxloc._pool cimport is_free, point
from minimaxloc._runtime cimport carve, doubles
from minimaxloc._vectors cimport copy, dot, fill, unit_for

# A weight this far below the largest gets no cone, since the cone's squares would overflow.
cdef double NEGLIGIBLE = 1e-60
# How far inside the cones the start lies, as a share of the longest travel.
cdef double START_MARGIN = 0.5
# The smallest share of the extent that a zoom may fill, so that squares stay in range.
cdef double DEEPEST = 1e-30


cdef int lay_out(Program* program, const Pool* pool, Buffer* memory) except -1 nogil:
    cdef Py_ssize_t m = pool.size, n = pool.n, cones = m * pool.free, size = n * pool.free + 1
    cdef Py_ssize_t point_room = m * (sizeof(Point) // sizeof(double) + 1)
    cdef Py_ssize_t cone_room = cones * (sizeof(Cone) // sizeof(double) + 1)
    cdef double* rest = doubles(
        memory, point_room + cone_room + cones * n * (VECTORS + 1) + size * (size + m + 6) + m + n
    )
    program.pool = pool
    program.m = m
    program.n = n
    program.size = size
    program.points = <Point*>carve(&rest, point_room)
    program.cones = <Cone*>carve(&rest, cone_room)
    program.vectors = carve(&rest, cones * n * VECTORS)
    program.origin = carve(&rest, size)
    program.x = carve(&rest, size)
    program.step = carve(&rest, size)
    program.correction = carve(&rest, size)
    program.r = carve(&rest, size * size)
    program.a = carve(&rest, size * m)
    program.best_x = carve(&rest, size)
    program.best_multipliers = carve(&rest, m)
    program.best_z = carve(&rest, cones * n)
    program.scratch = carve(&rest, size + n)
    return 0


cdef double choose_frame(Program* program, Zoom zoom) noexcept nogil:
    """Centre each facility on the points that weigh it, and scale lengths and weights to 1.

    Returns a bound on the points' coordinates in the frame.
    """
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t i, j, c, n = program.n
    cdef double* origin = program.origin
    cdef double heaviest = 0, extent = 0, total, weight
    for i in range(pool.size):
        heaviest = max(heaviest, pool.members[i].pull)
    program.weight_unit = unit_for(heaviest)
    for j in range(pool.k):
        if not is_free(pool, j):
            continue
        fill(origin, 0, n)
        total = 0
        for i in range(pool.size):
            weight = pool.weights[i * pool.k + j] * program.weight_unit
            if weight >= NEGLIGIBLE:
                total += weight
                for c in range(n):
                    origin[c] += weight / total * (point(pool, i, j)[c] - origin[c])
        if zoom.sites:
            copy(origin, zoom.sites + j * n, n)
        for i in range(pool.size):
            if pool.weights[i * pool.k + j] * program.weight_unit >= NEGLIGIBLE:
                for c in range(n):
                    extent = max(extent, fabs(point(pool, i, j)[c] - origin[c]))
        origin += n
    # With no extent only set-ups matter, and the finest unit tells the closest of them apart.
    program.unit = unit_for(max(extent, DBL_MIN))
    if zoom.sites:
        program.unit = unit_for(max(zoom.cost * program.weight_unit, DEEPEST * extent, DBL_MIN))
    return max(1, extent * program.unit)


cdef void add_cones(Program* program, Py_ssize_t i) noexcept nogil:
    cdef const Pool* pool = program.pool
    cdef Py_ssize_t j, c, site = 0, n = program.n
    cdef Point* own = &program.points[i]
    cdef Cone* cone
    cdef double* v
    cdef double weight
    own.first = program.cone_count
    own.pull = 0
    for j in range(pool.k):
        if not is_free(pool, j):
            continue
        weight = pool.weights[i * pool.k + j] * program.weight_unit
        if weight >= NEGLIGIBLE:
            cone = &program.cones[program.cone_count]
            v = program.vectors + program.cone_count * VECTORS * n
            cone.site = site
            cone.weight = weight
            for c in range(n):
                v[S1 * n + c] = (program.origin[site + c] - point(pool, i, j)[c]) * program.unit
                v[Z1 * n + c] = 0
            cone.s0 = sqrt(dot(v + S1 * n, v + S1 * n, n))
            own.pull += weight
            program.cone_count += 1
        site += n
    own.stop = program.cone_count


cdef int build(Program* program, const Pool* pool, Zoom zoom, Buffer* memory) except -1 nogil:
    lay_out(program, pool, memory)
    cdef Py_ssize_t i, c, m = program.m
    cdef double top_setup = -INFINITY, top = -INFINITY, travel = 0, total = 0
    cdef double margin, inside, own_travel
    # No travel inside the frame makes up for a set-up this far below the largest. Raising lower
    # ones to it changes no optimum, and keeps the start well centred.
    cdef double lowest = -4 * sqrt(<double>program.n) * choose_frame(program, zoom)
    cdef Point* own
    program.cone_count = 0
    fill(program.x, 0, program.size)
    for i in range(m):
        top_setup = max(top_setup, pool.members[i].base)
    for i in range(m):
        own = &program.points[i]
        add_cones(program, i)
        own.setup = (pool.members[i].base - top_setup) * program.weight_unit * program.unit
        own.raised = own.setup < lowest
        own.setup = max(own.setup, lowest)
        own_travel = 0
        for c in range(own.first, own.stop):
            own_travel += program.cones[c].weight * program.cones[c].s0
        travel = max(travel, own_travel)
        own.slack = own.setup + own_travel
        top = max(top, own.slack)
    margin = (1 if zoom.sites or travel == 0 else travel) / pool.free * START_MARGIN
    top += margin * (pool.free + 1)
    for i in range(m):
        own = &program.points[i]
        own.slack = top - own.slack
        # In a zoom, a point far below the top starts far inside its cones, with little share.
        inside = own.slack / (pool.free + 1) if zoom.sites else margin
        for c in range(own.first, own.stop):
            program.cones[c].s0 += inside / program.cones[c].weight
            own.slack -= inside
        own.multiplier = 1 / inside
        own.active = True
        total += own.multiplier
    for i in range(m):
        program.points[i].multiplier /= total
    return 0
