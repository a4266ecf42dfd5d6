"""Update a QR factorisation as columns come and go."""

from minimaxloc._kernels.base._vectors cimport copy, distance, fill
cimport minimaxloc._kernels.simd._simd as _simd

# A column this close to the span of the others, relative to its length, lies in it. Two rounds
# of Gram-Schmidt leave a few ulps of noise.
cdef double DEPENDENT = 1e-14


cdef bint append(Basis* basis, const double* column, double* combination) noexcept nogil:
    """Add a column if it is independent. If not, write how the others combine to it."""
    cdef Py_ssize_t s, c, n = basis.n, size = basis.size
    cdef double* q = basis.q + size * n
    cdef double* r = basis.r + size * basis.capacity
    cdef double along
    copy(q, column, n)
    fill(r, 0, size)
    for _ in range(2):
        for s in range(size):
            along = _simd.kernels.dot(basis.q + s * n, q, n)
            _simd.kernels.axpy(-along, basis.q + s * n, q, n)
            r[s] += along
    r[size] = distance(q, NULL, n)
    if size + 1 < basis.capacity and size < n and r[size] > DEPENDENT * distance(column, NULL, n):
        for c in range(n):
            q[c] /= r[size]
        basis.size += 1
        return True
    copy(combination, r, size)
    solve_r(basis, combination)
    return False


cdef inline void rotate(double* a, double* b, double cosine, double sine) noexcept nogil:
    a[0], b[0] = cosine * a[0] + sine * b[0], cosine * b[0] - sine * a[0]


cdef void remove(Basis* basis, Py_ssize_t s) noexcept nogil:
    """Delete column s, and restore the triangle with Givens rotations."""
    cdef Py_ssize_t t, later, c, n = basis.n, step = basis.capacity
    cdef double length, cosine, sine
    cdef double* r = basis.r
    basis.size -= 1
    for t in range(s, basis.size):
        copy(r + t * step, r + (t + 1) * step, t + 2)
    for t in range(s, basis.size):
        length = distance(r + t * step + t, NULL, 2)
        cosine = r[t * step + t] / length
        sine = r[t * step + t + 1] / length
        for later in range(t, basis.size):
            rotate(r + later * step + t, r + later * step + t + 1, cosine, sine)
        for c in range(n):
            rotate(basis.q + t * n + c, basis.q + (t + 1) * n + c, cosine, sine)


cdef void expand(const Basis* basis, const double* y, double* out) noexcept nogil:
    """out += Q y"""
    cdef Py_ssize_t s
    for s in range(basis.size):
        _simd.kernels.axpy(y[s], basis.q + s * basis.n, out, basis.n)
