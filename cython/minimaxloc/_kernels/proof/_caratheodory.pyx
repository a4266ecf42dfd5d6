"""Caratheodory reduction: cut a proof down to nk + 1 rows without weakening it.

With the directions held, the bound is linear in the multipliers, which must only keep the sum of
l_i (w_ij u_ij, 1) as it is. While those columns are dependent, trade along the dependence in the
direction that does not lower the bound, until a multiplier reaches zero. The proof holds after
each trade, so a run that is told to stop just keeps the rows that it has not reached.
"""

from libc.math cimport INFINITY

from minimaxloc._kernels.base._basis cimport Basis, append, basis_room, open_basis, remove
from minimaxloc._kernels.base._runtime cimport carve, doubles, spend
from minimaxloc._kernels.base._vectors cimport copy, unit_for
from minimaxloc._kernels.proof._pool cimport is_free, point


cdef double write_column(
    const Answer* answer, const Pool* pool, Py_ssize_t s, const double* units, double* column
) noexcept nogil:
    """Write row s of the proof as a column, and return its term of the bound."""
    cdef Py_ssize_t j, c, n = pool.n, i = answer.support[s]
    cdef double term = pool.members[i].base - pool.members[answer.support[0]].base, force
    for j in range(pool.k):
        if is_free(pool, j):
            for c in range(n):
                force = pool.weights[i * pool.k + j] * answer.directions[(s * pool.k + j) * n + c]
                term += force * (answer.x[j * n + c] - point(pool, i, j)[c]) if force else 0
                column[c] = force * units[j]
            column += n
    column[0] = 1
    return term


cdef int reduce_support(
    Answer* answer, const Pool* pool, Buffer* memory, Watch* watch
) except -1 nogil:
    cdef Py_ssize_t size = pool.n * pool.free + 1, width = pool.n * pool.k
    if answer.size <= size:
        return 0
    cdef double* rest = doubles(memory, 3 * size + answer.size + pool.k + basis_room(size, size))
    cdef double* column = carve(&rest, size)
    cdef double* combination = carve(&rest, size)
    cdef Py_ssize_t* basic = <Py_ssize_t*>carve(&rest, size)
    cdef double* terms = carve(&rest, answer.size)
    cdef double* units = carve(&rest, pool.k)
    cdef Basis basis = open_basis(size, size, rest)
    cdef double* multipliers = answer.multipliers
    cdef double pull, gain, sign, step, rate
    cdef Py_ssize_t s, j, b, leaving, reached = 0, total = answer.size
    for j in range(pool.k):  # Each facility's forces have a size of their own.
        pull = 0
        for s in range(total):
            pull += multipliers[s] * pool.weights[answer.support[s] * pool.k + j]
        units[j] = unit_for(pull)
    for s in range(total):
        if watch.stopped:
            break
        reached += 1
        terms[s] = write_column(answer, pool, s, units, column)
        for _ in range(size + 1):  # Each turn ends the loop or shrinks the basis.
            spend(watch, 8 * size * size)
            if append(&basis, column, combination):
                basic[basis.size - 1] = s
                break
            gain = terms[s]
            for b in range(basis.size):
                gain -= combination[b] * terms[basic[b]]
            sign = 1 if gain > 0 else -1
            step = INFINITY if gain > 0 else multipliers[s]
            leaving = -1
            for b in range(basis.size):
                rate = sign * combination[b]
                if rate > 0 and multipliers[basic[b]] < step * rate:
                    step = multipliers[basic[b]] / rate
                    leaving = b
            for b in range(basis.size):
                multipliers[basic[b]] = max(0, multipliers[basic[b]] - step * sign * combination[b])
            multipliers[s] += sign * step
            if leaving < 0:
                break
            remove(&basis, leaving)
            for b in range(leaving, basis.size):
                basic[b] = basic[b + 1]
    answer.size = 0
    for b in range(basis.size + total - reached):
        # These ascend, so nothing is overwritten before it is read.
        s = basic[b] if b < basis.size else reached + b - basis.size
        if multipliers[s] > 0:
            answer.support[answer.size] = answer.support[s]
            multipliers[answer.size] = multipliers[s]
            copy(answer.directions + answer.size * width, answer.directions + s * width, width)
            answer.size += 1
    return 0
