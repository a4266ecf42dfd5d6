from minimaxloc._kernels.simd._simd cimport Kernels


cdef extern from "simd/shortcuts.h" nogil:
    enum:
        DISC_GROUP "MML_DISC_GROUP"
        DISC_ROWS "MML_DISC_ROWS"
        FAR_ROOM "MML_FAR_ROOM"

    ctypedef struct DiscGroup "mml_disc_group":
        int count
        double x[DISC_ROWS][DISC_GROUP]
        double y[DISC_ROWS][DISC_GROUP]
        double weights[DISC_ROWS][DISC_GROUP]
        double setup[DISC_ROWS][DISC_GROUP]
        double radii[DISC_ROWS][DISC_GROUP]
        double site[2][DISC_GROUP]
        double size[DISC_GROUP]
        double rows[3][DISC_GROUP]
        double barycentric[3][DISC_GROUP]
        double offset[2][DISC_GROUP]
        double value[DISC_GROUP]
        double top[DISC_GROUP]

    ctypedef struct DiscLimits "mml_disc_limits":
        int most_pivots, most_rises
        double violation, last_step

    ctypedef struct Far "mml_far":
        int seen, size
        int rows[FAR_ROOM]
        double squares[FAR_ROOM]
        double top

    ctypedef struct Shortcuts "mml_shortcuts":
        void (*discs)(DiscGroup* group, int problems, const DiscLimits* limits) noexcept nogil
        void (*screen)(
            const float* points, int n, int count, const double* x, double radius, Far* out
        ) noexcept nogil

    const Shortcuts* shortcuts_of "MML_SHORTCUTS"(const Kernels* kernels)
