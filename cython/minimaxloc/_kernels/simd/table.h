/* What a table of vector kernels holds, and the arguments that they take. */
#ifndef MML_TABLE_H
#define MML_TABLE_H

#include <stddef.h>
#include <stdint.h>

/* Start loading the memory `bytes` past p. It is only a hint, so the address need not be valid. */
#if defined(__GNUC__) || defined(__clang__)
#define MML_PREFETCH(p, bytes) __builtin_prefetch((const void *)((uintptr_t)(p) + (bytes)))
#elif defined(_M_X64)
#include <xmmintrin.h>
#define MML_PREFETCH(p, bytes) _mm_prefetch((const char *)((uintptr_t)(p) + (bytes)), _MM_HINT_T0)
#else
#define MML_PREFETCH(p, bytes) ((void)0)
#endif

/* How far ahead a scan asks. The processor's own guesses stop at each page and between kernels. */
#define MML_AHEAD 4096

/* Below this a squared distance may have lost digits to underflow. */
#define MML_TINY_SQUARE 1e-290

/* From so many coordinates on, rows are read one at a time. */
#define MML_LONG_ROW 128

/* The most rows that `farthest` takes: it gives each one bit of a word. */
#define MML_FEW 64

/* The types of coordinate that are read in place. */
enum { MML_FLOAT64, MML_FLOAT32, MML_INT32 };

enum { MML_EUCLIDEAN, MML_MANHATTAN, MML_CHEBYSHEV, MML_COSINE };

/* A count of points that fills whole vectors on every path. */
#define MML_WHOLE 4

/* Coordinates of consecutive points. Steps count elements, and may be zero or negative. */
typedef struct {
    const void *data;
    ptrdiff_t row, column, n;
    int type;
} mml_points;

/* One number per point. A step of zero gives every point the same. */
typedef struct {
    const double *data;
    ptrdiff_t step;
} mml_column;

/* One facility's term: cost = (before + weights * (distance + radii)) + setup. */
typedef struct {
    mml_column before, weights, radii, setup;
} mml_leg;

/* Small planar problems side by side, each padded to `count` points with copies of its first. */
#define MML_GROUP 4
typedef struct {
    int count;
    double x[MML_FEW][MML_GROUP], y[MML_FEW][MML_GROUP]; /* Finite. */
    /* The answers: three rows with barycentric coordinates that may be zero, the centre's offset
     * from the first, and the largest squared distance. That is zero where there is no answer. */
    double rows[3][MML_GROUP], barycentric[3][MML_GROUP], offset[2][MML_GROUP], top[MML_GROUP];
} mml_group;

typedef struct {
    const char *name;
    /* The distance between two packed points of float64 or float32, the same for either type. It is
     * NaN if a sum of squares is out of range, and so for equal points under the Euclidean metric. */
    double (*apart)(const void *a, int a_type, const void *b, int b_type, ptrdiff_t n, int metric);
    /* lengths[i] = min(lengths[i], the distance from P_i to x), under any metric but the cosine.
     * Returns the largest, or -1. The step between rows is 1, and count is a multiple of MML_WHOLE. */
    double (*lower)(const mml_points *points, ptrdiff_t count, const double *x, int metric,
                    double *lengths);
    /* out[i] = |P_i - x|^2, plus its old value if `add`. Returns the largest, or NaN if any is
     * not finite or their sum overflows. */
    double (*squares)(const mml_points *points, ptrdiff_t count, const double *x, int add,
                      double *out);
    /* Costs from squared distances if x is NULL, or else from packed planar points and the site x.
     * Returns as above, and raises *heaviest to the largest weight. A negative weight or radius,
     * or a square under MML_TINY_SQUARE, gives a NaN cost. */
    double (*costs)(const mml_leg *leg, ptrdiff_t count, const double *from, const double *x,
                    double *out, double *heaviest);
    /* Writes each i with values[i] >= limit to `found`, ascending, and returns how many.
     * No value is NaN. */
    ptrdiff_t (*at_least)(const double *values, ptrdiff_t count, double limit, int *found);
    /* The first i with values[i] >= top, or 0 if there is none. */
    ptrdiff_t (*find)(const double *values, ptrdiff_t count, double top);
    /* `squares` and then `find` for 1 to MML_FEW packed points, n = 2 or 3, with less overhead. */
    double (*farthest)(const void *data, int type, int n, ptrdiff_t count, const double *x,
                       ptrdiff_t *where);
    double (*dot)(const double *a, const double *b, ptrdiff_t count);
    /* y += factor * x */
    void (*axpy)(double factor, const double *x, double *y, ptrdiff_t count);
    /* out[i * b_count + j] = a[i] . b[j], for vectors of n numbers. */
    void (*products)(double *const *a, ptrdiff_t a_count, double *const *b, ptrdiff_t b_count,
                     ptrdiff_t n, double *out);
    /* The smallest circles. A point is outside if its square is `outside` times the radius's. */
    void (*circles)(mml_group *group, int most_pivots, double outside);
} mml_kernels;

#endif
