from libc.stddef cimport ptrdiff_t


cdef extern from "simd/table.h" nogil:
    const double TINY_SQUARE "MML_TINY_SQUARE"
    const ptrdiff_t AHEAD "MML_AHEAD"
    void prefetch "MML_PREFETCH"(const void* address, ptrdiff_t bytes)

    ctypedef struct Points "mml_points":
        const void* data
        ptrdiff_t row, column, n
        int type

    ctypedef struct Column "mml_column":
        const double* data
        ptrdiff_t step

    ctypedef struct Leg "mml_leg":
        Column before, weights, radii, setup

    enum:
        FEW "MML_FEW"
        GROUP "MML_GROUP"
        WHOLE "MML_WHOLE"
        EUCLIDEAN "MML_EUCLIDEAN"
        MANHATTAN "MML_MANHATTAN"
        CHEBYSHEV "MML_CHEBYSHEV"
        COSINE "MML_COSINE"

    ctypedef struct Group "mml_group":
        int count
        double x[FEW][GROUP]
        double y[FEW][GROUP]
        double rows[3][GROUP]
        double barycentric[3][GROUP]
        double offset[2][GROUP]
        double top[GROUP]

    ctypedef struct Kernels "mml_kernels":
        const char* name
        double (*apart)(
            const void* a, int a_type, const void* b, int b_type, ptrdiff_t n, int metric
        ) noexcept nogil
        double (*lower)(
            const Points* points, ptrdiff_t count, const double* x, int metric, double* lengths
        ) noexcept nogil
        double (*squares)(
            const Points* points, ptrdiff_t count, const double* x, int add, double* out
        ) noexcept nogil
        double (*costs)(
            const Leg* leg, ptrdiff_t count, const double* source, const double* x, double* out,
            double* heaviest
        ) noexcept nogil
        ptrdiff_t (*at_least)(
            const double* values, ptrdiff_t count, double limit, int* found
        ) noexcept nogil
        ptrdiff_t (*find)(const double* values, ptrdiff_t count, double top) noexcept nogil
        double (*farthest)(
            const void* data, int type, int n, ptrdiff_t count, const double* x, ptrdiff_t* where
        ) noexcept nogil
        double (*dot)(const double* a, const double* b, ptrdiff_t count) noexcept nogil
        void (*axpy)(double factor, const double* x, double* y, ptrdiff_t count) noexcept nogil
        void (*products)(
            double** a, ptrdiff_t a_count, double** b, ptrdiff_t b_count, ptrdiff_t n, double* out
        ) noexcept nogil
        void (*circles)(Group* group, int most_pivots, double outside) noexcept nogil


cdef const Kernels* kernels
