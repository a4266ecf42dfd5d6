# The shares a >= 0, summing to 1, that maximise  sum a_i |q_i|^2 - |sum a_i q_i|^2  over a support
# of vectors q_i. The centre of their smallest ball is then sum a_i q_i.
#
# With K_ij = q_i . q_j + lift, which is definite while the support is affinely independent, they
# solve K a = |q|^2 / 2 + level. K = L L' is updated as vectors come and go. Shares are at most 1,
# so however ill-conditioned K is, the distances to the centre agree to rounding.

from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._runtime cimport carve
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    SHORT = 12  # Up to this length a plain loop beats a call of a vector kernel.


cdef struct Shares:
    Py_ssize_t size, most, step
    double lift, level
    Py_ssize_t* names  # The caller's, for the support. They keep their order.
    double* shares
    double* target  # What the shares would be, were their signs free.
    double* factor  # Column s of L starts at s * step. The diagonal is inverted.
    double* ones  # L^-1 1
    double* halves  # L^-1 |q|^2 / 2
    double* column  # Of K for a newcomer, and then L^-1 of that.


cdef inline Py_ssize_t shares_room(Py_ssize_t most) noexcept nogil:
    return ((most + 1) | 1) * (most + 6)


cdef inline void open_shares(Shares* own, Py_ssize_t most, double* room) noexcept nogil:
    own.size, own.most, own.step = 0, most, (most + 1) | 1  # An odd step spares the cache.
    own.names = <Py_ssize_t*>carve(&room, own.step)
    own.shares = carve(&room, own.step)
    own.target = carve(&room, own.step)
    own.ones = carve(&room, own.step)
    own.halves = carve(&room, own.step)
    own.column = carve(&room, own.step)
    own.factor = room


cdef inline double inner(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    if count == 3:
        return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    if count > SHORT:
        return _simd.kernels.dot(a, b, count)
    for i in range(count):
        total += a[i] * b[i]
    return total


cdef inline void add_times(
    double factor, const double* x, double* y, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    if count == 3:
        for i in range(3):
            y[i] += factor * x[i]
    elif count > SHORT:
        _simd.kernels.axpy(factor, x, y, count)
    else:
        for i in range(count):
            y[i] += factor * x[i]


cdef inline void solve_back(const Shares* own, double* y) noexcept nogil:
    """y <- L^-T y"""
    cdef Py_ssize_t s
    cdef const double* diagonal
    for s in range(own.size - 1, -1, -1):
        diagonal = own.factor + s * (own.step + 1)
        y[s] = (y[s] - inner(diagonal + 1, y + s + 1, own.size - s - 1)) * diagonal[0]


cdef inline double project(Shares* own, double square) noexcept nogil:
    """column <- L^-1 column. Returns the square of the newcomer's pivot."""
    cdef Py_ssize_t s
    cdef const double* diagonal
    cdef double* w = own.column
    cdef double pivot = square + own.lift
    for s in range(own.size):
        diagonal = own.factor + s * (own.step + 1)
        w[s] *= diagonal[0]
        pivot -= w[s] * w[s]
        add_times(-w[s], diagonal + 1, w + s + 1, own.size - s - 1)
    return pivot


cdef inline bint can_append(const Shares* own, double pivot) noexcept nogil:
    """A smaller pivot is rounding, and the newcomer lies in the support's flat."""
    return own.size < own.most and pivot > 1e-14 * own.lift


cdef inline void append(
    Shares* own, Py_ssize_t name, double square, double pivot, double share
) noexcept nogil:
    """Follows `project`."""
    cdef Py_ssize_t s, size = own.size
    cdef double inverse = 1 / sqrt(pivot), one = 1, half = square / 2
    for s in range(size):
        own.factor[s * own.step + size] = own.column[s]
        one -= own.column[s] * own.ones[s]
        half -= own.column[s] * own.halves[s]
    own.factor[size * (own.step + 1)] = inverse
    own.ones[size], own.halves[size] = one * inverse, half * inverse
    own.names[size], own.shares[size] = name, share
    own.size += 1


cdef inline double turned(double value, double* spare, double cosine, double sine) noexcept nogil:
    """One pair of a rotation."""
    cdef double other = spare[0]
    spare[0] = cosine * other - sine * value
    return cosine * value + sine * other


cdef inline double drop(Shares* own, Py_ssize_t leaving) noexcept nogil:
    """Rotate its column of L into the later ones. Returns what a newcomer's pivot gains."""
    cdef Py_ssize_t s, t, size = own.size, step = own.step
    cdef double* spare = own.target
    cdef double* old
    cdef double* new
    cdef double one = own.ones[leaving], half = own.halves[leaving], w = own.column[leaving]
    cdef double ratio, cosine, sine
    for t in range(leaving + 1, size):
        spare[t] = own.factor[leaving * step + t]
    for s in range(leaving):
        old = own.factor + s * step
        for t in range(leaving + 1, size):
            old[t - 1] = old[t]
    for s in range(leaving + 1, size):
        old, new = own.factor + s * step, own.factor + (s - 1) * step - 1
        ratio = spare[s] * old[s]
        cosine = 1 / sqrt(1 + ratio * ratio)
        sine = ratio * cosine
        new[s] = old[s] * cosine
        for t in range(s + 1, size):
            new[t] = turned(old[t], spare + t, cosine, sine)
        own.ones[s - 1] = turned(own.ones[s], &one, cosine, sine)
        own.halves[s - 1] = turned(own.halves[s], &half, cosine, sine)
        own.column[s - 1] = turned(own.column[s], &w, cosine, sine)
        own.names[s - 1], own.shares[s - 1] = own.names[s], own.shares[s]
    own.size -= 1
    return w * w


cdef inline bint enter(Shares* own, Py_ssize_t name, double square) noexcept nogil:
    """Add the newcomer of `column`. While it is dependent, trade for it until another leaves."""
    cdef double step, share = 0, pivot = project(own, square)
    cdef Py_ssize_t s, leaving
    if own.size == own.most:
        pivot = 0
    for _ in range(own.size + 1):
        if can_append(own, pivot):
            append(own, name, square, pivot, share)
            own.column[own.size - 1] = 0
            return True
        for s in range(own.size):
            own.target[s] = own.column[s]
        solve_back(own, own.target)
        step, leaving = INFINITY, -1
        for s in range(own.size):
            if own.target[s] > 0 and own.shares[s] < step * own.target[s]:
                step, leaving = own.shares[s] / own.target[s], s
        if leaving < 0:
            break
        for s in range(own.size):
            own.shares[s] = max(0, own.shares[s] - step * own.target[s])
        share += step
        pivot = max(pivot, 0) + drop(own, leaving)
    return False


cdef inline bint balance(Shares* own) noexcept nogil:
    """Move the shares to their best. False if one reached zero on the way, and was dropped."""
    cdef Py_ssize_t s, leaving = -1, size = own.size
    cdef double step = 1, along = 0, weight = 0, fall
    for s in range(size):
        along += own.ones[s] * own.halves[s]
        weight += own.ones[s] * own.ones[s]
    own.level = (1 - along) / weight
    for s in range(size):
        own.target[s] = own.halves[s] + own.level * own.ones[s]
    solve_back(own, own.target)
    for s in range(size):
        fall = own.shares[s] - own.target[s]
        if own.target[s] < 0 and own.shares[s] <= step * fall:
            step, leaving = own.shares[s] / fall, s
    if leaving < 0 or size == 1:
        own.shares, own.target = own.target, own.shares
        return True
    for s in range(size):
        own.shares[s] = max(0, own.shares[s] + step * (own.target[s] - own.shares[s]))
    drop(own, leaving)
    return False
