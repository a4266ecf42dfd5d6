from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.simd._simd cimport Group


cdef double solve_circle(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -1 nogil
cdef void solve_group(Group* group, const Rows* problems, int count) noexcept nogil
cdef double answer_lane(const Group* group, int lane, Pool* pool, Answer* answer) except? -1 nogil
