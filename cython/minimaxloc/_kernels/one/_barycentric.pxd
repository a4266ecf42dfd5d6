# The barycentric coordinates a >= 0, summing to 1, that maximise  sum a_i |q_i|^2 - |sum a_i q_i|^2
# over a support of vectors q_i. The centre of their smallest ball is then sum a_i q_i.
#
# With K_ij = q_i . q_j + lift, which is definite while the support is affinely independent, they
# solve K a = |q|^2 / 2 + level. K = L L' is updated as vectors come and go. Each a_i is at most 1,
# so however ill-conditioned K is, the distances to the centre agree to rounding.

from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._runtime cimport carve
cimport minimaxloc._kernels.simd._simd as _simd

cdef enum:
    SHORT = 12  # Up to this length a plain loop beats a call of a vector kernel.


cdef struct Simplex:
    Py_ssize_t size, most, step
    double lift, level
    Py_ssize_t* ids  # The caller's numbers for the support's vectors, in order of entry.
    double* barycentric
    double* target  # What the barycentric coordinates would be if they could be negative.
    double* factor  # Column s of L starts at s * step. The diagonal is inverted.
    double* ones  # L^-1 1
    double* halves  # L^-1 |q|^2 / 2
    double* column  # The entering vector's column of K, and then L^-1 times that.


cdef inline Py_ssize_t simplex_room(Py_ssize_t most) noexcept nogil:
    return ((most + 1) | 1) * (most + 6)


cdef inline void open_simplex(Simplex* own, Py_ssize_t most, double* room) noexcept nogil:
    own.size, own.most, own.step = 0, most, (most + 1) | 1  # Odd, to avoid cache conflicts.
    own.ids = <Py_ssize_t*>carve(&room, own.step)
    own.barycentric = carve(&room, own.step)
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


cdef inline void solve_back(const Simplex* own, double* y) noexcept nogil:
    """y <- L^-T y"""
    cdef Py_ssize_t s
    cdef const double* diagonal
    for s in range(own.size - 1, -1, -1):
        diagonal = own.factor + s * (own.step + 1)
        y[s] = (y[s] - inner(diagonal + 1, y + s + 1, own.size - s - 1)) * diagonal[0]


cdef inline double project(Simplex* own, double square) noexcept nogil:
    """column <- L^-1 column. Returns the square of the entering vector's pivot."""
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


cdef inline bint can_append(const Simplex* own, double pivot) noexcept nogil:
    """A smaller pivot is rounding, and the entering vector lies in the support's affine hull."""
    return own.size < own.most and pivot > 1e-14 * own.lift


cdef inline void append(
    Simplex* own, Py_ssize_t vector_id, double square, double pivot, double entering
) noexcept nogil:
    """Add the entering vector to the factor. `project` must have been called first."""
    cdef Py_ssize_t s, size = own.size
    cdef double inverse = 1 / sqrt(pivot), one = 1, half = square / 2
    for s in range(size):
        own.factor[s * own.step + size] = own.column[s]
        one -= own.column[s] * own.ones[s]
        half -= own.column[s] * own.halves[s]
    own.factor[size * (own.step + 1)] = inverse
    own.ones[size], own.halves[size] = one * inverse, half * inverse
    own.ids[size], own.barycentric[size] = vector_id, entering
    own.size += 1


cdef inline double rotated(double value, double* spare, double cosine, double sine) noexcept nogil:
    """Apply a Givens rotation to the pair (value, spare), and return the new value."""
    cdef double other = spare[0]
    spare[0] = cosine * other - sine * value
    return cosine * value + sine * other


cdef inline double drop(Simplex* own, Py_ssize_t leaving) noexcept nogil:
    """Rotate its column of L into the later ones. Returns what the entering pivot gains."""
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
            new[t] = rotated(old[t], spare + t, cosine, sine)
        own.ones[s - 1] = rotated(own.ones[s], &one, cosine, sine)
        own.halves[s - 1] = rotated(own.halves[s], &half, cosine, sine)
        own.column[s - 1] = rotated(own.column[s], &w, cosine, sine)
        own.ids[s - 1], own.barycentric[s - 1] = own.ids[s], own.barycentric[s]
    own.size -= 1
    return w * w


cdef inline bint enter(Simplex* own, Py_ssize_t vector_id, double square) noexcept nogil:
    """Add the vector of `column`. While it is affinely dependent, pivot another one out."""
    cdef double step, entering = 0, pivot = project(own, square)
    cdef Py_ssize_t s, leaving
    if own.size == own.most:
        pivot = 0
    for _ in range(own.size + 1):
        if can_append(own, pivot):
            append(own, vector_id, square, pivot, entering)
            own.column[own.size - 1] = 0
            return True
        for s in range(own.size):
            own.target[s] = own.column[s]
        solve_back(own, own.target)
        step, leaving = INFINITY, -1
        for s in range(own.size):
            if own.target[s] > 0 and own.barycentric[s] < step * own.target[s]:
                step, leaving = own.barycentric[s] / own.target[s], s
        if leaving < 0:
            break
        for s in range(own.size):
            own.barycentric[s] = max(0, own.barycentric[s] - step * own.target[s])
        entering += step
        pivot = max(pivot, 0) + drop(own, leaving)
    return False


cdef inline bint balance(Simplex* own) noexcept nogil:
    """Move the coordinates to their optimum. False if one reached zero first, and was dropped."""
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
        fall = own.barycentric[s] - own.target[s]
        if own.target[s] < 0 and own.barycentric[s] <= step * fall:
            step, leaving = own.barycentric[s] / fall, s
    if leaving < 0 or size == 1:
        own.barycentric, own.target = own.target, own.barycentric
        return True
    for s in range(size):
        own.barycentric[s] += step * (own.target[s] - own.barycentric[s])
        own.barycentric[s] = max(0, own.barycentric[s])
    drop(own, leaving)
    return False
