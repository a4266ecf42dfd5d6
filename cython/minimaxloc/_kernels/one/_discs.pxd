from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.simd._shortcuts cimport DiscGroup


cdef double solve_discs(const Rows* rows, Pool* pool, Answer* answer, Watch* watch) except? -1 nogil
cdef void solve_disc_group(DiscGroup* group, const Rows* problems, int count) noexcept nogil
cdef double answer_disc_lane(
    const DiscGroup* group, int lane, Pool* pool, Answer* answer
) except? -1 nogil
