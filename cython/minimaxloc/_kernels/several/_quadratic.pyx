"""Minimise a `Model` through its dual, by an active-set method.

With q_i = U^-T slopes_i, the dual is to maximise sum a_i costs_i - |sum a_i q_i|^2 / 2 over
multipliers a >= 0 that sum to 1, and then step = -U^-1 sum a_i q_i. The basis holds the columns
(q_i, c) for a constant c, which changes the dual by a constant and makes affine dependence linear.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._basis cimport append, expand, remove, solve_r, solve_r_transposed
from minimaxloc._kernels.base._runtime cimport spend
from minimaxloc._kernels.base._vectors cimport copy, dot, fill
cimport minimaxloc._kernels.simd._simd as _simd

# A row violates when it exceeds the support by this much of the travel: a cost's rounding.
cdef double VIOLATION = 16 * DBL_EPSILON

cdef enum:
    PIVOTS_PER_UNKNOWN = 8  # A cold start takes about two.


cdef void write_column(Model* model, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t site, c, d, n = model.n
    cdef const double* u
    cdef double* q
    for c in range(model.size):
        model.column[c] = model.slopes[c * model.m + i]
    for site in range(model.size // n):
        u = model.factor + site * n * n
        q = model.column + site * n
        for c in range(n):
            q[c] /= u[c * n + c]
            for d in range(c + 1, n):
                q[d] -= q[c] * u[c * n + d]
    model.column[model.size] = sqrt(model.travel)  # About as long as q.


cdef void drop(Model* model, Py_ssize_t s) noexcept nogil:
    cdef Py_ssize_t t
    remove(&model.basis, s)
    model.count -= 1
    for t in range(s, model.count):
        model.support[t] = model.support[t + 1]
        model.multipliers[t] = model.multipliers[t + 1]


cdef bint enter(Model* model, Py_ssize_t i, double multiplier) noexcept nogil:
    """Add a row. While it is dependent, move weight to it until another leaves."""
    cdef Py_ssize_t s, leaving
    cdef double step
    write_column(model, i)
    for _ in range(model.count + 1):
        if append(&model.basis, model.column, model.target):
            model.support[model.count] = i
            model.multipliers[model.count] = multiplier
            model.count += 1
            return True
        step = INFINITY
        leaving = -1
        for s in range(model.count):
            if model.target[s] > 0 and model.multipliers[s] < step * model.target[s]:
                step = model.multipliers[s] / model.target[s]
                leaving = s
        if leaving < 0:
            break
        for s in range(model.count):
            model.multipliers[s] = max(0, model.multipliers[s] - step * model.target[s])
        multiplier += step
        drop(model, leaving)
    return False


cdef void settle(Model* model) noexcept nogil:
    """Find the best multipliers on the support, dropping the rows whose multiplier reaches zero."""
    cdef Py_ssize_t s, leaving
    cdef double level, step, fall
    for _ in range(model.count):
        for s in range(model.count):
            model.y[s] = model.costs[model.support[s]]
            model.ones[s] = 1
        solve_r_transposed(&model.basis, model.y)
        solve_r_transposed(&model.basis, model.ones)
        level = dot(model.ones, model.y, model.count) - 1
        level /= dot(model.ones, model.ones, model.count)
        for s in range(model.count):
            model.target[s] = model.y[s] = model.y[s] - level * model.ones[s]
        solve_r(&model.basis, model.target)
        step = 1
        leaving = -1
        for s in range(model.count):
            fall = model.multipliers[s] - model.target[s]
            if model.target[s] < 0 and model.multipliers[s] <= step * fall:
                step = model.multipliers[s] / fall
                leaving = s
        for s in range(model.count):
            model.multipliers[s] += step * (model.target[s] - model.multipliers[s])
            model.multipliers[s] = max(0, model.multipliers[s])
        if leaving < 0 or model.count == 1:
            return
        drop(model, leaving)


cdef void write_step(Model* model) noexcept nogil:
    cdef Py_ssize_t site, c, n = model.n
    cdef const double* u
    cdef double* step
    fill(model.column, 0, model.size + 1)
    expand(&model.basis, model.y, model.column)
    for site in range(model.size // n):
        step = model.step + site * n
        for c in range(n - 1, -1, -1):
            u = model.factor + (site * n + c) * n
            step[c] = -(model.column[site * n + c] + dot(u + c + 1, step + c + 1, n - c - 1)) / u[c]


cdef Py_ssize_t most_violated(Model* model) noexcept nogil:
    """The row that the step leaves costliest, or -1 if the support is as costly."""
    cdef Py_ssize_t i, worst = -1, m = model.m
    cdef double top = -INFINITY
    copy(model.predicted, model.costs, m)
    for i in range(model.size):
        _simd.kernels.axpy(model.step[i], model.slopes + i * m, model.predicted, m)
    for i in range(model.count):
        top = max(top, model.predicted[model.support[i]])
    top += VIOLATION * model.travel
    for i in range(m):
        if model.predicted[i] > top:
            top = model.predicted[i]
            worst = i
    return worst


cdef int minimise(Model* model, Watch* watch) except -1 nogil:
    """Set the step, the support and its multipliers. Returns 0 on failure, or if told to stop."""
    cdef Py_ssize_t s, worst, before = model.count
    model.count = model.basis.size = 0
    for s in range(before):
        spend(watch, model.size * (model.n + 8 * s))
        if watch.stopped or not enter(model, model.support[s], model.multipliers[s]):
            return 0
    for _ in range(PIVOTS_PER_UNKNOWN * (model.size + 1)):
        settle(model)
        write_step(model)
        worst = most_violated(model)
        if worst < 0:
            return 1
        spend(watch, model.size * (model.m + model.n + 8 * model.count))
        if watch.stopped or not enter(model, worst, 0):
            break
    return 0
