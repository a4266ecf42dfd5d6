# The working set of several facilities as a second-order cone program:
#
#     minimise t   with   slack_i = t - g_i - sum_j w_ij s0_ij >= 0,   s0_ij >= |X_j - P_i|
#
# The dual has a multiplier l_i per point, and (z0, z1) = l_i w_ij (1, -u_ij) per cone: the proof.

from minimaxloc._kernels.base._runtime cimport Buffer, Watch
from minimaxloc._kernels.proof._pool cimport Pool


# One point and one free facility that it weighs. Its vectors are in `Program.vectors`.
cdef struct Cone:
    Py_ssize_t site  # Where the facility's coordinates start in x.
    double weight
    double s0, ds0, h0
    double s_det, z_det  # s0^2 - |s1|^2, and the same for z.
    double eta, inverse_eta, w0  # The Nesterov-Todd scaling: its size, and its point (w0, w1).
    double lambda0, lambda_det  # The scaled point, lambda = W z = W^-1 s.
    double bend  # 2 / (1 + 2 |w1|^2). Eliminating s0 leaves (I - bend w1 w1') / eta^2.


# A cone's vectors, n numbers each, in this order. H is the right-hand side of its Newton equation.
cdef enum:
    S1, Z1, W1, LAMBDA1, H1, DZ1, VECTORS


cdef struct Point:
    Py_ssize_t first, stop  # Its cones.
    double setup, pull
    double slack, dslack, multiplier, dmultiplier, h
    double stiffness  # The factor on its row of the reduced system.
    double rhs
    bint active
    bint idle  # It cannot matter. A constant stands for it, which must stay out of the proof.


# A frame for a second attempt, when what decides the answer is tiny beside the whole pool.
cdef struct Zoom:
    const double* sites  # k x n, the origin. NULL asks for the usual one.
    double cost  # What counts as 1. With the usual origin, zero asks for the usual cost.


cdef struct Program:
    const Pool* pool
    Py_ssize_t m, n, size  # size counts the unknowns: the free coordinates, then t.
    Py_ssize_t cone_count
    double cost_unit  # Frame costs per user cost.
    double* ranges  # Per facility: the optimum is within this of the origin, in user lengths.
    double* units  # Per facility: frame lengths per user length.
    Point* points
    Cone* cones
    double* vectors
    double* origin  # k x n, in the user's coordinates.
    double* x
    double* step  # In x and t.
    double* correction
    double* r  # size x size, by rows: the triangular factor of the reduced system.
    double* a  # size x m: the points' rows of that system, by columns.
    double* best_x
    double* best_multipliers
    double* best_z  # n numbers per cone.
    double* scratch  # k n + 1 + n numbers.


# Hot loops are compiled three times, with n known to be 2, known to be 3, and unknown. The
# argument of this type has no value; it only picks the version.
ctypedef fused Dimension:
    char
    short
    int


cdef inline Py_ssize_t dimension(Dimension tag, const Program* program) noexcept nogil:
    if Dimension is char:
        return 2
    elif Dimension is short:
        return 3
    else:
        return program.n


cdef int build(
    Program* program, const Pool* pool, Zoom zoom, Buffer* memory, Watch* watch
) except -1 nogil
