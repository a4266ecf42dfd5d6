"""The working set as the solvers see it, and the form of their answer."""

from libc.string cimport memmove

from minimaxloc._kernels.base._rows cimport at, entry, read
from minimaxloc._kernels.base._runtime cimport doubles, reject, release, reserve
from minimaxloc._kernels.base._vectors cimport copy, distance, is_finite


cdef void open_pool(Pool* pool, const Rows* rows, const unsigned char* fixed) noexcept nogil:
    """Empty the pool for a new problem, keeping its memory."""
    cdef Py_ssize_t j
    pool.size = pool.free = 0
    pool.n = rows.n
    pool.k = rows.k
    pool.fixed = fixed
    pool.plane = rows.n if rows.plane else 0
    pool.width = rows.n * rows.k if rows.plane else rows.n
    for j in range(rows.k):
        pool.free += is_free(pool, j)


cdef int gather(
    Pool* pool, const Rows* rows, Py_ssize_t first, Py_ssize_t count, const double* x
) except -1 nogil:
    """Append `count` consecutive rows, refusing bad ones. Only the fixed sites of x are read."""
    cdef Py_ssize_t i, j, c, row, n = pool.n, k = pool.k, size = pool.size + count
    cdef Py_ssize_t planes = k if pool.plane else 1, bad = 0
    cdef double weight, radius, extra
    cdef Member* member
    make_room(pool, size)
    cdef double* fresh = pool.points + pool.size * pool.width
    if planes == 1 and rows.points.row == n * rows.points.column:
        read(&rows.points, at(&rows.points, first, 0), rows.points.column, count * n, fresh)
    else:
        for i in range(count):
            for j in range(planes):
                read(
                    &rows.points, at(&rows.points, first + i, 0) + j * rows.plane,
                    rows.points.column, n, fresh + (i * planes + j) * n
                )
    for c in range(count * pool.width):
        bad |= not is_finite(fresh[c])
    for i in range(pool.size, size):
        row = first + i - pool.size
        member = &pool.members[i]
        if rows.plain and pool.free:
            member[0] = Member(row, 0, 0, 0, 1)
            pool.weights[i] = 1
            continue
        member[0] = Member(row, entry(&rows.setup, row, 0), 0, 0, 0)
        radius = entry(&rows.radii, row, 0)
        extra = 0
        for j in range(k):
            weight = pool.weights[i * k + j] = entry(&rows.weights, row, j)
            bad |= weight < 0
            extra += weight * radius
            if is_free(pool, j):
                member.pull += weight
            elif weight:
                extra += weight * distance(x + j * n, point(pool, i, j), n)
        member.base = member.standing = member.setup + extra
        bad |= radius < 0 or not is_finite(member.base) or not is_finite(member.pull)
    pool.size = size
    return reject() if bad else 0


cdef void release_pool(Pool* pool) noexcept nogil:
    release(&pool.point_memory)
    release(&pool.weight_memory)
    release(&pool.member_memory)


cdef int open_answer(Answer* answer, const Pool* pool, Py_ssize_t room) except -1 nogil:
    """Start an empty proof with room for `room` rows. Sites are kept."""
    cdef Py_ssize_t width = pool.k * pool.n
    answer.size = 0
    answer.x = doubles(&answer.site_memory, width + 2 * pool.n)
    answer.scratch = answer.x + width
    answer.support = <Py_ssize_t*>reserve(&answer.support_memory, room, sizeof(Py_ssize_t))
    answer.multipliers = doubles(&answer.proof_memory, room * (1 + width))
    answer.directions = answer.multipliers + room
    return 0


cdef int widen_proof(Answer* answer, const Pool* pool, Py_ssize_t extra) except -1 nogil:
    """Make room for `extra` more rows in the proof, which stays as it is."""
    cdef Py_ssize_t size = answer.size, start = answer.directions - answer.multipliers
    open_answer(answer, pool, size + extra)
    answer.size = size
    memmove(answer.directions, answer.multipliers + start, size * pool.k * pool.n * sizeof(double))
    return 0


cdef int copy_proof(Answer* answer, const Answer* source, const Pool* pool) except -1 nogil:
    cdef Py_ssize_t s
    open_answer(answer, pool, source.size)
    answer.size = source.size
    for s in range(source.size):
        answer.support[s] = source.support[s]
    copy(answer.multipliers, source.multipliers, source.size)
    copy(answer.directions, source.directions, source.size * pool.k * pool.n)
    return 0


cdef void release_answer(Answer* answer) noexcept nogil:
    release(&answer.site_memory)
    release(&answer.support_memory)
    release(&answer.proof_memory)


cdef void share_site(Answer* answer, const Pool* pool, const double* site) noexcept nogil:
    """Put every free facility at `site`."""
    cdef Py_ssize_t j
    for j in range(pool.k):
        if is_free(pool, j):
            copy(answer.x + j * pool.n, site, pool.n)


cdef void add_shared(
    Answer* answer, const Pool* pool, Py_ssize_t i, double multiplier, const double* offset,
    double length
) noexcept nogil:
    """Add member i to the proof, with direction offset / length, or zero, for every facility."""
    cdef double* direction = answer.directions + answer.size * pool.k * pool.n
    cdef Py_ssize_t j, c
    for j in range(pool.k):
        for c in range(pool.n):
            direction[j * pool.n + c] = offset[c] / length if length > 0 else 0
    answer.support[answer.size] = i
    answer.multipliers[answer.size] = multiplier
    answer.size += 1
