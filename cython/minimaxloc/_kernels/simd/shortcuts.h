/* Kernels that only speed up one kind of data. Each path has them after its table of table.h. */
#ifndef MML_SHORTCUTS_H
#define MML_SHORTCUTS_H

#include "table.h"

/* Small weighted planar problems side by side, each padded to `count` rows with copies of its
 * first. They fill several vectors, so that one's square roots can run while another's wait. */
#define MML_DISC_GROUP 16
#define MML_DISC_ROWS 48 /* With more, a problem fills the vectors by itself. */
typedef struct {
    int count;
    double x[MML_DISC_ROWS][MML_DISC_GROUP], y[MML_DISC_ROWS][MML_DISC_GROUP];
    double weights[MML_DISC_ROWS][MML_DISC_GROUP], setup[MML_DISC_ROWS][MML_DISC_GROUP];
    double radii[MML_DISC_ROWS][MML_DISC_GROUP];
    double site[2][MML_DISC_GROUP]; /* Where to start, and then the answer. */
    /* `size` rows with their barycentric coordinates, the site's offset from the first, F less the
     * base, and the largest cost. The size is zero where there is no answer. */
    double size[MML_DISC_GROUP], rows[3][MML_DISC_GROUP], barycentric[3][MML_DISC_GROUP];
    double offset[2][MML_DISC_GROUP], value[MML_DISC_GROUP], top[MML_DISC_GROUP];
} mml_disc_group;

/* The constants of one/_discs.pyx. */
typedef struct {
    int most_pivots, most_rises;
    double violation, last_step;
} mml_disc_limits;

/* The points that a screen did not pass over. */
#define MML_FAR_ROOM 256
typedef struct {
    int seen, size; /* How many it looked at, and how many are here. */
    int rows[MML_FAR_ROOM];
    double squares[MML_FAR_ROOM];
    double top; /* The largest square, or NaN if one is not finite. */
} mml_far;

/* Both are NULL on the scalar path, where they gain nothing. */
typedef struct {
    mml_kernels kernels;
    /* Solves the first `problems` of the group. Lanes up to a multiple of MML_WHOLE are read. */
    void (*discs)(mml_disc_group *group, int problems, const mml_disc_limits *limits);
    /* Measures packed float32 points, n = 2 or 3, as `squares` does, but passes over runs that are
     * surely nearer to x than `radius`. It stops when `out` is full, or less than a run is left. */
    void (*screen)(const float *points, int n, int count, const double *x, double radius,
                   mml_far *out);
} mml_shortcuts;

#define MML_SHORTCUTS(kernels) ((const mml_shortcuts *)(kernels))

#endif
