# The model that a Newton step of several facilities minimises:
#
#     max_i (costs_i + slopes_i . step) + step' H step / 2,     H = U'U, one block per facility

from minimaxloc._kernels.base._basis cimport Basis
from minimaxloc._kernels.base._runtime cimport Watch


cdef struct Model:
    Py_ssize_t m, n, size  # size counts the free coordinates.
    double* costs
    double* slopes  # size x m
    double* factor  # size x n: each facility's U, by rows.
    double travel  # The usual size of a row's travel term.
    double* step
    Py_ssize_t count  # Rows in the support, which serves as the start of the next solve.
    Py_ssize_t* support
    double* multipliers
    Basis basis
    double* predicted  # m numbers
    double* column  # These four have size + 2 numbers.
    double* target
    double* y
    double* ones


cdef int minimise(Model* model, Watch* watch) except -1 nogil
