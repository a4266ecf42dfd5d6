# A thin QR factorisation of a changing set of independent columns.
cdef struct Basis:
    Py_ssize_t n, size, capacity
    double* q  # Column s of Q starts at s * n.
    double* r  # Column s of R starts at s * capacity.


cdef bint append(Basis* basis, const double* column, double* combination) noexcept nogil
cdef void remove(Basis* basis, Py_ssize_t s) noexcept nogil
cdef void expand(const Basis* basis, const double* y, double* out) noexcept nogil


cdef inline Py_ssize_t basis_room(Py_ssize_t n, Py_ssize_t columns) noexcept nogil:
    """Numbers needed for that many columns, and for trying one more."""
    return (columns + 1) * (n + columns + 1)


cdef inline Basis open_basis(Py_ssize_t n, Py_ssize_t columns, double* room) noexcept nogil:
    return Basis(n, 0, columns + 1, room, room + (columns + 1) * n)


cdef inline void solve_r(const Basis* basis, double* y) noexcept nogil:
    """y <- R^-1 y"""
    cdef Py_ssize_t s, t
    cdef const double* column
    cdef double value
    for s in range(basis.size - 1, -1, -1):
        column = basis.r + s * basis.capacity
        value = y[s] = y[s] / column[s]
        for t in range(s):
            y[t] -= value * column[t]


cdef inline void solve_r_transposed(const Basis* basis, double* y) noexcept nogil:
    """y <- R^-T y"""
    cdef Py_ssize_t s, t
    cdef const double* column
    cdef double value
    for s in range(basis.size):
        column = basis.r + s * basis.capacity
        value = y[s]
        for t in range(s):
            value -= column[t] * y[t]
        y[s] = value / column[s]
