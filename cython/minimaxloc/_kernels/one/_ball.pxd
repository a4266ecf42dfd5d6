from minimaxloc._kernels.base._rows cimport Rows
from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Answer, Pool
from minimaxloc._kernels.scan._scan cimport Scan


cdef struct Attempt:
    double tol
    Py_ssize_t seeds  # So many of the first rows are likely to be in the support.
    bint detects_cospherical  # Whether to stop early if `_interior_start` would be quicker.
    bint is_cospherical  # Whether it stopped for that reason.


cdef double solve_ball(
    const Rows* rows, Attempt* attempt, Pool* pool, Answer* answer, Scan* scan, Buffer* memory,
    Watch* watch
) except? -1 nogil
