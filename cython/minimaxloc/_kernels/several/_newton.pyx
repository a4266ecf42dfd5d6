"""The Newton system of the cone program, over its active points.

Each cone has dz = h - W^-2 ds, and each point dl = h - (l / slack) dslack. A point's own unknowns
eliminate, which leaves one dense system in y = (dx, dt):

    (sum_ij B_ij + sum_i c_i a_i a_i') y = f - sum_i c_i b_i a_i,     dl_i = c_i (b_i + a_i . y)

Here B is a cone's block (see `Cone.bend`), a_i = (w_ij e_ij, -1) with e = bend w0 w1, c_i is the
point's stiffness and b_i its `rhs`. Where the optimum is not unique the matrix has the condition
1 / gap^2, so it is never formed: Householder reflections factorise its square root.
"""

from libc.math cimport fabs, sqrt

from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.base._vectors cimport cholesky, dot, fill
from minimaxloc._kernels.several._program cimport (
    DZ1, H1, VECTORS, W1, Z1, Cone, Dimension, Point, dimension,
)
cimport minimaxloc._kernels.simd._simd as _simd

# A pivot of a facility's block is rounding noise below this fraction of its diagonal's terms.
cdef double NOISE = 1e-16


cdef int assemble(Dimension tag, Program* program, Watch* watch) except -1 nogil:
    """Put the blocks B in `r`, their traces in `scratch`, and the rows sqrt(c) a in `a`."""
    cdef Py_ssize_t n = dimension(tag, program), m = program.m, size = program.size
    cdef Py_ssize_t i, index, c, d
    cdef Point* own
    cdef const Cone* cone
    cdef const double* w1
    cdef double* block
    cdef double give, root, curve, factor
    fill(program.r, 0, size * size)
    fill(program.a, 0, size * m)
    fill(program.scratch, 0, size)
    for i in range(m):
        own = &program.points[i]
        if watch.stopped:
            break
        if not own.active:
            continue
        spend(watch, (own.stop - own.first) * (n + 40) * n)
        give = own.slack / own.multiplier
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            factor = cone.weight * cone.eta
            give += factor * factor * cone.bend / 2
        own.stiffness = 1 / give
        root = sqrt(own.stiffness)
        program.a[(size - 1) * m + i] = -root
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            w1 = program.vectors + (index * VECTORS + W1) * n
            block = program.r + cone.site * (size + 1)
            curve = cone.inverse_eta * cone.inverse_eta
            factor = root * cone.weight * cone.bend * cone.w0
            program.scratch[cone.site] += curve
            for c in range(n):
                program.a[(cone.site + c) * m + i] = factor * w1[c]
                block[c * size + c] += curve * (1 - cone.bend * w1[c] * w1[c])
                for d in range(c + 1, n):
                    block[c * size + d] -= curve * cone.bend * w1[c] * w1[d]
    return 0


cdef int factorise(Program* program, Watch* watch) except -1 nogil:
    """Find the triangle R with R'R = the matrix. Its diagonal is stored inverted.

    If the run is stopped meanwhile, R is of no use.
    """
    cdef Py_ssize_t n = program.n, m = program.m, size = program.size, p, q
    cdef double* row
    cdef double* column
    cdef double square, length, head, beta, along
    if n == 2:
        assemble(<char>0, program, watch)
    elif n == 3:
        assemble(<short>0, program, watch)
    else:
        assemble(<int>0, program, watch)
    for q in range(program.pool.free):
        p = q * n
        if program.scratch[p] > 0:
            cholesky(program.r + p * (size + 1), n, size, NOISE * program.scratch[p])
    for p in range(size):
        if watch.stopped:
            break
        row = program.r + p * size
        column = program.a + p * m
        square = _simd.kernels.dot(column, column, m)
        length = sqrt(row[p] * row[p] + square)
        if length == 0:  # No active point weighs this facility, so it stays where it is.
            continue
        head = row[p] + length
        beta = 1 / (length * head)
        for q in range(p + 1, size):
            along = beta * (head * row[q] + _simd.kernels.dot(column, program.a + q * m, m))
            row[q] = along * head - row[q]
            _simd.kernels.axpy(-along, column, program.a + q * m, m)
        row[p] = 1 / length
        spend(watch, m * (size - p))
    return 0


cdef void back_solve(const Program* program, double* y) noexcept nogil:
    """y <- (R'R)^-1 y"""
    cdef Py_ssize_t size = program.size, p, q
    cdef const double* row
    cdef double value
    for p in range(size):
        row = program.r + p * size
        value = y[p] = y[p] * row[p]
        for q in range(p + 1, size):
            y[q] -= value * row[q]
    for p in range(size - 1, -1, -1):
        row = program.r + p * size
        y[p] = (y[p] - dot(row + p + 1, y + p + 1, size - p - 1)) * row[p]


cdef void reduce_rhs(Dimension tag, Program* program) noexcept nogil:
    """Write f - sum c b a to `step`, and start each cone's and point's step from its h."""
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef double* y = program.step
    cdef double total = -1, force, factor
    cdef Point* own
    cdef Cone* cone
    cdef double* v
    fill(y, 0, program.size)
    for i in range(program.m):
        own = &program.points[i]
        own.rhs = own.h * own.slack / own.multiplier
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            own.rhs += cone.weight * cone.eta * cone.eta * cone.bend / 2 * cone.h0
        force = own.stiffness * own.rhs
        total += own.multiplier + force
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            factor = cone.bend * cone.w0 * (cone.h0 - cone.weight * force)
            for c in range(n):
                y[cone.site + c] += v[Z1 * n + c] + v[H1 * n + c] + factor * v[W1 * n + c]
    y[program.size - 1] = total


cdef void expand_step(
    Dimension tag, Program* program, const double* y, bint is_correction
) noexcept nogil:
    """Recover the eliminated unknowns from y. A correction has no h, and adds to the step."""
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef double dt = y[program.size - 1], dl, dslack, ds0, lack, along, curve, factor
    cdef Point* own
    cdef Cone* cone
    cdef double* v
    cdef const double* dx
    for i in range(program.m):
        own = &program.points[i]
        if not own.active:
            continue
        dl = (0 if is_correction else own.rhs) - dt
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            dl += cone.weight * cone.bend * cone.w0 * dot(v + W1 * n, y + cone.site, n)
        dl *= own.stiffness
        dslack = dt
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            dx = y + cone.site
            along = dot(v + W1 * n, dx, n)
            lack = (0 if is_correction else cone.h0) - cone.weight * dl
            ds0 = cone.bend * (lack * cone.eta * cone.eta / 2 + cone.w0 * along)
            dslack -= cone.weight * ds0
            cone.ds0 = cone.ds0 + ds0 if is_correction else ds0
            curve = cone.inverse_eta * cone.inverse_eta
            factor = cone.bend * (cone.w0 * lack + curve * along)
            for c in range(n):
                v[DZ1 * n + c] = (
                    v[(DZ1 if is_correction else H1) * n + c]
                    + factor * v[W1 * n + c] - curve * dx[c]
                )
        own.dmultiplier = own.dmultiplier + dl if is_correction else dl
        own.dslack = own.dslack + dslack if is_correction else dslack


cdef void step_in(Dimension tag, Program* program) noexcept nogil:
    reduce_rhs(tag, program)
    back_solve(program, program.step)
    expand_step(tag, program, program.step, False)


cdef void find_step(Program* program) noexcept nogil:
    """Solve the factorised system for the right-hand sides h. Every point must be active."""
    if program.n == 2:
        step_in(<char>0, program)
    elif program.n == 3:
        step_in(<short>0, program)
    else:
        step_in(<int>0, program)


cdef void mend_step(Program* program, double allowed) noexcept nogil:
    """Correct the step if the duals of the active points would miss balance by over `allowed`."""
    cdef Py_ssize_t n = program.n, size = program.size, i, index, c
    cdef double* y = program.correction
    cdef double miss = 0
    cdef const Point* own
    cdef const double* v
    fill(y, 0, size)
    y[size - 1] = -1
    for i in range(program.m):
        own = &program.points[i]
        if not own.active:
            continue
        y[size - 1] += own.multiplier + own.dmultiplier
        for index in range(own.first, own.stop):
            v = program.vectors + index * VECTORS * n
            for c in range(n):
                y[program.cones[index].site + c] += v[Z1 * n + c] + v[DZ1 * n + c]
    for c in range(size):
        miss += fabs(y[c])
    if not miss > allowed:
        return
    back_solve(program, y)
    expand_step(<int>0, program, y, True)
    for c in range(size):
        program.step[c] += y[c]
