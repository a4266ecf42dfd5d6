"""The row that holds each facility most tightly.

At a value F, row i keeps facility j within (F - g_i) / w_ij of its point. The row with the least
such radius is the facility's anchor. That radius, and not the extent of the points or the largest
weight, is the facility's own unit of length: a row that is heavy, light or far away changes it
only if it really holds the site.

Values are given as their excess over the largest set-up, which keeps their digits.
"""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY

from minimaxloc._kernels.base._vectors cimport aim, copy, distance, fill
from minimaxloc._kernels.proof._pool cimport highest, is_free, point, travel_of

cdef enum:
    # Moves of the sites to their anchors. Each corrects the costliest errors, and one or two do.
    MAX_ANCHOR_MOVES = 8


cdef double excess_at(const Pool* pool, const double* x) noexcept nogil:
    """The pool's largest cost at x, less its largest set-up."""
    cdef Py_ssize_t i
    cdef double top = pool.members[highest(pool)].base, excess = 0, own
    for i in range(pool.size):
        own = (pool.members[i].base - top) + travel_of(pool, i, x)
        excess = max(excess, own) if own < INFINITY else DBL_MAX
    return excess


cdef Py_ssize_t anchor_of(
    const Pool* pool, Py_ssize_t j, double top, double excess, double* radius
) noexcept nogil:
    """Facility j's anchor and its radius at the value top + excess; -1 if no row weighs it."""
    cdef Py_ssize_t i, anchor = -1
    cdef double weight, own
    radius[0] = INFINITY
    for i in range(pool.size):
        weight = pool.weights[i * pool.k + j]
        if weight > 0:
            own = ((top - pool.members[i].base) + excess) / weight
            if anchor < 0 or own < radius[0]:
                radius[0] = own
                anchor = i
    return anchor


cdef double movement_bound(
    const Pool* pool, Py_ssize_t j, const double* x, double excess
) noexcept nogil:
    """How far facility j can have to move from x, whose excess is at most `excess`."""
    cdef Py_ssize_t i
    cdef double radius, extent = 0
    anchor_of(pool, j, pool.members[highest(pool)].base, excess, &radius)
    for i in range(pool.size):
        if pool.weights[i * pool.k + j] > 0:
            extent = max(extent, distance(x + j * pool.n, point(pool, i, j), pool.n))
    return min(2 * radius, extent)


cdef void center(const Pool* pool, Py_ssize_t j, double* site, double* shift) noexcept nogil:
    """Facility j's center of gravity, as an offset from its heaviest point."""
    cdef Py_ssize_t i, c, heaviest = 0, n = pool.n, k = pool.k
    cdef double weight, total = 0
    for i in range(pool.size):
        if pool.weights[i * k + j] > pool.weights[heaviest * k + j]:
            heaviest = i
    fill(site, 0, n)
    if pool.weights[heaviest * k + j] == 0:
        return
    copy(site, point(pool, heaviest, j), n)
    fill(shift, 0, n)
    for i in range(pool.size):
        weight = pool.weights[i * k + j] / pool.weights[heaviest * k + j]
        total += weight
        for c in range(n if weight else 0):
            shift[c] += weight / total * ((point(pool, i, j)[c] - site[c]) - shift[c])
    for c in range(n):
        site[c] += shift[c]


cdef double first_sites(const Pool* pool, double* x, double* trial) noexcept nogil:
    """Write sites whose costs are of the optimum's size, and return their excess.

    They are the centers of gravity, unless the anchors are much better. `trial` is k x n scratch.
    """
    cdef Py_ssize_t j, anchor, n = pool.n
    cdef double excess, better, radius, top = pool.members[highest(pool)].base
    for j in range(pool.k):
        center(pool, j, x + j * n, trial)
    excess = excess_at(pool, x)
    for _ in range(MAX_ANCHOR_MOVES):
        for j in range(pool.k):
            anchor = anchor_of(pool, j, top, excess, &radius)
            copy(trial + j * n, x + j * n, n)
            if anchor >= 0:
                copy(trial + j * n, point(pool, anchor, j), n)
        better = excess_at(pool, trial)
        if not better < excess / 2:
            break
        excess = better
        copy(x, trial, pool.k * n)
    return excess


cdef Py_ssize_t place_in_proof(Answer* answer, Py_ssize_t i, Py_ssize_t width) noexcept nogil:
    """Where member i is in the proof, after joining it with a zero multiplier if need be."""
    cdef Py_ssize_t s
    for s in range(answer.size):
        if answer.support[s] == i:
            return s
    s = answer.size
    answer.size += 1
    answer.support[s] = i
    answer.multipliers[s] = 0
    fill(answer.directions + s * width, 0, width)
    return s


cdef void anchor_proof(
    Answer* answer, const Pool* pool, double value, Py_ssize_t costliest
) noexcept nogil:
    """Let anchors take up the forces that a proof leaves unbalanced, where that costs less.

    A solver cannot see a multiplier of 1e-20, yet with a weight of 1e20 it balances all the rest.
    The proof must have room for one more row per free facility.
    """
    cdef Py_ssize_t s, i, j, c, anchor, n = pool.n, k = pool.k
    cdef double* force = answer.scratch
    cdef double* u
    cdef double radius, reach, strength, weight, needed
    if answer.size == 1:  # It may be an anchor whose opposing row is missing from the proof.
        answer.support[0] = costliest
        for j in range(k):
            aim(answer.directions + j * n, point(pool, costliest, j), answer.x + j * n, n)
    for j in range(k):
        anchor = anchor_of(pool, j, value, 0, &radius) if is_free(pool, j) else -1
        if anchor < 0:
            continue
        fill(force, 0, n)
        reach = 0
        for s in range(answer.size):
            i = answer.support[s]
            strength = answer.multipliers[s] * pool.weights[i * k + j]
            if strength > 0 and i != anchor:
                reach = max(reach, distance(answer.x + j * n, point(pool, i, j), n))
                for c in range(n):
                    force[c] -= strength * answer.directions[(s * k + j) * n + c]
        weight = pool.weights[anchor * k + j]
        needed = distance(force, NULL, n) / weight
        if not (2 * radius < reach and 0 < needed < INFINITY):
            continue
        s = place_in_proof(answer, anchor, k * n)
        u = answer.directions + s * k * n
        if needed > answer.multipliers[s]:  # Its forces on the other facilities stay as they are.
            for c in range(k * n):
                u[c] *= answer.multipliers[s] / needed
            answer.multipliers[s] = needed
        for c in range(n):
            u[j * n + c] = force[c] / weight / answer.multipliers[s]
