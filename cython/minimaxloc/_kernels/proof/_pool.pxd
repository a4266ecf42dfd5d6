from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, doubles, reserve
from minimaxloc._kernels.base._vectors cimport distance


# The numbers of one pooled row that are not coordinates or weights.
cdef struct Member:
    Py_ssize_t row
    double setup  # As given.
    double standing  # The set-up with the radius and the fixed facilities' terms folded in.
    double base  # The same as the solvers see it: with a margin for rounding, if it has one.
    double pull  # The sum of the free facilities' weights.


# The few rows that a working-set solver sees, copied as float64.
cdef struct Pool:
    Py_ssize_t size, n, k
    Py_ssize_t free  # How many facilities are not fixed.
    const unsigned char* fixed  # k flags, or NULL if none is.
    Py_ssize_t width, plane  # Numbers per row of `points`, and between its facilities.
    double* points
    double* weights  # size x k
    Member* members
    Buffer point_memory, weight_memory, member_memory


# A solver's answer for a pool: sites, and the proof that they are optimal.
cdef struct Answer:
    double* x  # k x n. Solvers leave the rows of fixed facilities alone.
    Py_ssize_t size
    Py_ssize_t* support  # Positions in the pool.
    double* multipliers
    double* directions  # size x k x n
    double* scratch  # 2 n numbers
    Buffer site_memory, support_memory, proof_memory


cdef void open_pool(Pool* pool, const Rows* rows, const unsigned char* fixed) noexcept nogil
cdef int gather(
    Pool* pool, const Rows* rows, Py_ssize_t first, Py_ssize_t count, const double* x
) except -1 nogil
cdef void release_pool(Pool* pool) noexcept nogil
cdef int open_answer(Answer* answer, const Pool* pool, Py_ssize_t room) except -1 nogil
cdef int widen_proof(Answer* answer, const Pool* pool, Py_ssize_t extra) except -1 nogil
cdef int copy_proof(Answer* answer, const Answer* source, const Pool* pool) except -1 nogil
cdef void release_answer(Answer* answer) noexcept nogil
cdef void share_site(Answer* answer, const Pool* pool, const double* site) noexcept nogil
cdef void add_shared(
    Answer* answer, const Pool* pool, Py_ssize_t i, double multiplier, const double* offset,
    double length
) noexcept nogil


cdef inline int make_room(Pool* pool, Py_ssize_t size) except -1 nogil:
    pool.points = doubles(&pool.point_memory, size * pool.width)
    pool.weights = doubles(&pool.weight_memory, size * pool.k)
    pool.members = <Member*>reserve(&pool.member_memory, size, sizeof(Member))
    return 0


cdef inline bint is_free(const Pool* pool, Py_ssize_t j) noexcept nogil:
    return pool.fixed == NULL or not pool.fixed[j]


cdef inline const double* point(const Pool* pool, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    """Member i as facility j sees it."""
    return pool.points + i * pool.width + j * pool.plane


cdef inline Py_ssize_t first_free(const Pool* pool) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(pool.k):
        if is_free(pool, j):
            return j
    return 0


cdef inline double travel_of(const Pool* pool, Py_ssize_t i, const double* x) noexcept nogil:
    """What member i pays for the free facilities, at the k x n sites x."""
    cdef Py_ssize_t j
    cdef double travel = 0, weight
    for j in range(pool.k):
        weight = pool.weights[i * pool.k + j]
        if weight and is_free(pool, j):
            travel += weight * distance(x + j * pool.n, point(pool, i, j), pool.n)
    return travel


cdef inline Py_ssize_t highest(const Pool* pool) noexcept nogil:
    """The member with the largest base, which is a lower bound by itself."""
    cdef Py_ssize_t i, top = 0
    for i in range(pool.size):
        if pool.members[i].base > pool.members[top].base:
            top = i
    return top


cdef inline Py_ssize_t largest_support(Py_ssize_t m, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
    """nk + 1 rows suffice for a proof; each facility's anchor may join them."""
    return min(m, (n + 1) * k + 1)
