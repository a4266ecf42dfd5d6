from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.scan._scan cimport Scan


cdef double solve_ball(
    const Rows* rows, Py_ssize_t seeds, double tol, Pool* pool, Answer* answer, Scan* scan,
    Buffer* memory, Watch* watch
) except? -1 nogil
