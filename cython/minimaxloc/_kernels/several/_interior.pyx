"""One iteration of a primal-dual interior-point method: Nesterov-Todd scaling, then Mehrotra's
predictor and corrector. Both sides stay feasible throughout.

For a cone's vector v = (v0, v1), det v = v0^2 - |v1|^2 and Jv = (v0, -v1). The scaling is
W = eta [[w0, w1'], [w1, I + w1 w1' / (1 + w0)]].
"""

from libc.math cimport sqrt

from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.base._vectors cimport dot
from minimaxloc._kernels.several._newton cimport factorise, find_step, mend_step
from minimaxloc._kernels.several._program cimport (
    DZ1, H1, LAMBDA1, S1, VECTORS, W1, Z1, Cone, Dimension, Point, dimension
)

# How much of the way to the boundary a step goes.
cdef double STEP_FRACTION = 0.99
# After a predictor step shorter than this, its second-order term is scaled down to match.
cdef double SHORT_STEP = 0.1
# Rounding can unbalance the duals only once the gap is small, and harms only near its size.
cdef double MEND_BELOW = 1e-5, IMBALANCE = 1e-3


cdef struct Steps:
    double primal, dual


cdef double rescale_in(Dimension tag, Program* program) noexcept nogil:
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef double gap = 0, z0, product, s_root, z_root, s_scale, z_scale, s_part, z_part
    cdef double inverse_det, gamma, half, factor, square
    cdef const Point* own
    cdef Cone* cone
    cdef double* v
    for i in range(program.m):
        own = &program.points[i]
        if not (own.slack > 0 and own.multiplier > 0):
            return -1
        gap += own.slack * own.multiplier
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            z0 = cone.weight * own.multiplier
            cone.s_det = cone.s0 * cone.s0 - dot(v + S1 * n, v + S1 * n, n)
            cone.z_det = z0 * z0 - dot(v + Z1 * n, v + Z1 * n, n)
            product = cone.s0 * z0 + dot(v + S1 * n, v + Z1 * n, n)
            if not (cone.s_det > 0 and cone.z_det > 0 and product > 0):
                return -1
            gap += product
            s_root = sqrt(cone.s_det)
            z_root = sqrt(cone.z_det)
            cone.lambda_det = s_root * z_root
            inverse_det = 1 / cone.lambda_det
            s_scale = z_root * inverse_det
            z_scale = s_root * inverse_det
            gamma = sqrt((1 + product * inverse_det) / 2)
            cone.eta = sqrt(s_root * z_scale)
            cone.inverse_eta = cone.eta * z_root * s_scale
            half = 0.5 / gamma
            cone.lambda0 = gamma * cone.eta * z_root
            factor = cone.eta * z_root / (cone.s0 * s_scale + z0 * z_scale + 2 * gamma)
            s_part = (gamma + z0 * z_scale) * s_scale * factor
            z_part = (gamma + cone.s0 * s_scale) * z_scale * factor
            for c in range(n):
                v[W1 * n + c] = (v[S1 * n + c] * s_scale - v[Z1 * n + c] * z_scale) * half
                v[LAMBDA1 * n + c] = v[S1 * n + c] * s_part + v[Z1 * n + c] * z_part
            square = dot(v + W1 * n, v + W1 * n, n)
            cone.w0 = sqrt(1 + square)
            cone.bend = 2 / (1 + 2 * square)
    return gap


cdef double rescale(Program* program) noexcept nogil:
    """Find the scaling at this point. Returns the duality gap, or -1 if rounding has put the
    point outside a cone."""
    if program.n == 2:
        return rescale_in(<char>0, program)
    if program.n == 3:
        return rescale_in(<short>0, program)
    return rescale_in(<int>0, program)


cdef void aim_at_zero(Dimension tag, Program* program) noexcept nogil:
    """The predictor's right-hand side: h = -z."""
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef Point* own
    cdef double* v
    for i in range(program.m):
        own = &program.points[i]
        own.h = -own.multiplier
        for index in range(own.first, own.stop):
            v = program.vectors + index * VECTORS * n
            program.cones[index].h0 = own.h * program.cones[index].weight
            for c in range(n):
                v[H1 * n + c] = -v[Z1 * n + c]


cdef void aim_at_path(Dimension tag, Program* program, double mu, double weight) noexcept nogil:
    """The corrector's: h = -z + mu s^-1 - W^-1 q, where lambda o q = a o b is the predictor's
    second-order term, with a = W^-1 ds and b = W dz = -lambda - a."""
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef double along, a0, b0, q0, lean, factor, tilt, center
    cdef double* a1 = program.scratch
    cdef double* q1
    cdef const double* dx
    cdef const double* w1
    cdef const double* lambda1
    cdef Point* own
    cdef Cone* cone
    cdef double* v
    for i in range(program.m):
        own = &program.points[i]
        own.h += (mu - weight * own.dslack * own.dmultiplier) / own.slack
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            w1 = v + W1 * n
            lambda1 = v + LAMBDA1 * n
            q1 = v + DZ1 * n
            dx = program.step + cone.site
            lean = 1 / (1 + cone.w0)
            along = dot(w1, dx, n)
            a0 = (cone.w0 * cone.ds0 - along) * cone.inverse_eta
            b0 = -cone.lambda0 - a0
            factor = along * lean - cone.ds0
            q0 = a0 * b0
            for c in range(n):
                a1[c] = (dx[c] + factor * w1[c]) * cone.inverse_eta
                q0 -= a1[c] * (lambda1[c] + a1[c])
                q1[c] = b0 * a1[c] - a0 * (lambda1[c] + a1[c])
            q0 = (cone.lambda0 * q0 - dot(lambda1, q1, n)) / cone.lambda_det
            factor = 1 / cone.lambda0
            for c in range(n):
                q1[c] = (q1[c] - q0 * lambda1[c]) * factor
            along = dot(w1, q1, n)
            tilt = along * lean - q0
            center = mu / cone.s_det
            factor = weight * cone.inverse_eta
            cone.h0 += center * cone.s0 - (cone.w0 * q0 - along) * factor
            for c in range(n):
                v[H1 * n + c] -= center * v[S1 * n + c] + (q1[c] + tilt * w1[c]) * factor


cdef inline double limit_by(double step, double det, double cross, double curve) noexcept nogil:
    """Shorten `step` to the first root of det + 2 cross step + curve step^2, if it has one."""
    cdef double root
    if det + step * (2 * cross + step * curve) > 0 and det + step * cross > 0:
        return step
    root = sqrt(max(0, cross * cross - det * curve))
    return min(step, det / (root - cross) if cross < 0 else -(root + cross) / curve)


cdef Steps longest_steps(Dimension tag, const Program* program, double limit) noexcept nogil:
    cdef Py_ssize_t n = dimension(tag, program), i, index
    cdef Steps steps = Steps(limit, limit)
    cdef const Point* own
    cdef const Cone* cone
    cdef const double* v
    cdef const double* dx
    cdef double z0, dz0
    for i in range(program.m):
        own = &program.points[i]
        if own.slack + steps.primal * own.dslack < 0:
            steps.primal = -own.slack / own.dslack
        if own.multiplier + steps.dual * own.dmultiplier < 0:
            steps.dual = -own.multiplier / own.dmultiplier
        for index in range(own.first, own.stop):
            cone = &program.cones[index]
            v = program.vectors + index * VECTORS * n
            dx = program.step + cone.site
            z0 = cone.weight * own.multiplier
            dz0 = cone.weight * own.dmultiplier
            steps.primal = limit_by(
                steps.primal, cone.s_det, cone.s0 * cone.ds0 - dot(v + S1 * n, dx, n),
                cone.ds0 * cone.ds0 - dot(dx, dx, n)
            )
            steps.dual = limit_by(
                steps.dual, cone.z_det, z0 * dz0 - dot(v + Z1 * n, v + DZ1 * n, n),
                dz0 * dz0 - dot(v + DZ1 * n, v + DZ1 * n, n)
            )
    return steps


cdef void move(Dimension tag, Program* program, Steps steps) noexcept nogil:
    cdef Py_ssize_t n = dimension(tag, program), i, index, c
    cdef Cone* cone
    cdef double* v
    for c in range(program.size):
        program.x[c] += steps.primal * program.step[c]
    for i in range(program.m):
        program.points[i].slack += steps.primal * program.points[i].dslack
        program.points[i].multiplier += steps.dual * program.points[i].dmultiplier
    for index in range(program.cone_count):
        cone = &program.cones[index]
        v = program.vectors + index * VECTORS * n
        cone.s0 += steps.primal * cone.ds0
        for c in range(n):
            v[S1 * n + c] += steps.primal * program.step[cone.site + c]
            v[Z1 * n + c] += steps.dual * v[DZ1 * n + c]


cdef int advance_in(Dimension tag, Program* program, double gap, Watch* watch) except -1 nogil:
    cdef Py_ssize_t sweep = program.cone_count * (20 + 8 * program.n)  # Work, over all cones.
    aim_at_zero(tag, program)
    spend(watch, sweep)
    find_step(program)
    spend(watch, sweep)
    cdef Steps steps = longest_steps(tag, program, 1)
    # With both sides feasible, the predictor's primal step lowers t and its dual step raises the
    # bound by amounts that sum to the gap.
    cdef double fall = -program.step[program.size - 1]
    cdef double left = 1 - (steps.primal * fall + steps.dual * (gap - fall)) / gap
    left = min(1, max(0, left))
    cdef double mu = left * left * left * gap / (program.m + program.cone_count)
    cdef double shorter = min(steps.primal, steps.dual)
    aim_at_path(tag, program, mu, 1 if shorter > SHORT_STEP else shorter)
    spend(watch, sweep)
    find_step(program)
    spend(watch, sweep)
    if gap < MEND_BELOW:
        mend_step(program, IMBALANCE * gap)
    steps = longest_steps(tag, program, 1 / STEP_FRACTION)
    move(tag, program, Steps(STEP_FRACTION * steps.primal, STEP_FRACTION * steps.dual))
    return spend(watch, sweep)


cdef int advance(Program* program, double gap, Watch* watch) except -1 nogil:
    """Take one step, from a point that `rescale` accepted."""
    factorise(program, watch)
    if watch.stopped:
        return 0
    if program.n == 2:
        advance_in(<char>0, program, gap, watch)
    elif program.n == 3:
        advance_in(<short>0, program, gap, watch)
    else:
        advance_in(<int>0, program, gap, watch)
    return 0
