from minimaxloc._pool cimport Answer, Pool
from minimaxloc._rows cimport Rows
from minimaxloc._runtime cimport Watch


cdef double solve_circle(
    const Rows* rows, Pool* pool, Answer* answer, Watch* watch
) except? -2 nogil
