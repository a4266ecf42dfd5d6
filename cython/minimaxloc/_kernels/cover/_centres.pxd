from minimaxloc._kernels.base._runtime cimport Buffer
from minimaxloc._kernels.cover._clients cimport Clients
from minimaxloc._kernels.working._work cimport Work


# Solves one group after another. It starts as all zeros, and the answer is in `work`.
cdef struct Centring:
    Work work
    Buffer memory


cdef int centre_of(
    Centring* centring, const Clients* clients, const int* members, Py_ssize_t count
) except -1 nogil
cdef void release_centring(Centring* centring) noexcept nogil
