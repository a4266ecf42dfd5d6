# What the local searches under rules share: the open columns, and those that serve each row.

from libc.stdint cimport int64_t, uint64_t

from minimaxloc._kernels.cover._family cimport Family


cdef struct Entry:
    double cost
    int column


cdef struct Plan:
    Family columns, rows
    const double* costs  # One for each entry of the columns, or NULL if all are zero.
    Py_ssize_t p, new  # Up to p of the first `new` columns are open. The others always are.
    Py_ssize_t count
    int* chosen  # Those that are, with room for one more.
    int* position  # Of each column among them, or -1.
    Entry* entries  # Each row's open columns from `first`, cheapest first.
    Py_ssize_t* first
    int* size
    Py_ssize_t limits
    const int64_t* amounts  # For each new column, what it takes of each limit.
    int64_t* room
    const int64_t* counts  # What each row adds to `unserved`, which may be up to `slack`.
    int64_t unserved, slack
    int64_t goal  # The search ends when `unserved` is this low.
    const double* ceilings  # What an unserved row adds to `cost`. NULL if cost is no aim.
    double* penalties  # What it adds to `energy`, which the search lowers.
    double cost, energy, temperature
    double bump  # If rows that stay unserved grow heavier, by how much.
    int* best
    Py_ssize_t best_count
    int64_t best_excess, work
    double best_cost
    uint64_t seed


cdef void* zeros(list kept, Py_ssize_t count, size_t item) except NULL
cdef int set_up(Plan* plan, list kept, object request) except -1
cdef list best_of(const Plan* plan)
cdef void open_column(Plan* plan, Py_ssize_t column) noexcept nogil
cdef void close_column(Plan* plan, Py_ssize_t column) noexcept nogil
cdef bint fits(const Plan* plan, Py_ssize_t added, Py_ssize_t dropped) noexcept nogil
cdef Py_ssize_t in_excess(Plan* plan, Py_ssize_t spared) noexcept nogil
cdef bint record(Plan* plan) noexcept nogil
cdef double tolerated(Plan* plan) noexcept nogil


cdef inline Py_ssize_t draw(Plan* plan, Py_ssize_t count) noexcept nogil:
    plan.seed = plan.seed * 6364136223846793005ULL + 1442695040888963407ULL
    return <Py_ssize_t>(((plan.seed >> 32) * <uint64_t>count) >> 32)


cdef inline Py_ssize_t any_of(Plan* plan, const Family* sets, Py_ssize_t s) noexcept nogil:
    """An item of the set, or -1 if it is empty."""
    cdef Py_ssize_t size = sets.starts[s + 1] - sets.starts[s]
    return sets.items[sets.starts[s] + draw(plan, size)] if size else -1


cdef inline bint is_done(const Plan* plan) noexcept nogil:
    return plan.unserved <= plan.goal
