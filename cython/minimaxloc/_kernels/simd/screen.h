/* The screen of shortcuts.h. Included once per vector instruction set, after loops.h's loops. */

/* The test is in float32, which takes half the work. Its radius is less by the rounding of the
 * site, and its square by 1e-6: six roundings make 4e-7, and in this range underflow adds 1e-7. */
TARGET MML_INLINE void V(screen_of)(const float *p, int count, const double *x, double radius,
                                    mml_far *out, int n) {
    float rounded[3] = {0, 0, 0};
    for (int c = 0; c < n; c++) {
        if (fabs(x[c]) < 1e30) rounded[c] = (float)x[c];
        radius -= fabs(x[c] - rounded[c]);
    }
    const float limit = 1e-15 < radius && radius < 1e15 ? (float)(radius * radius * (1 - 1e-6)) : 0;
    const vec site[3] = {V(tiled)(x, n, 0), V(tiled)(x, n, 1), V(tiled)(x, n, 2)};
    V(tally) tally = {V(splat)(0), V(splat)(0)};
    int i = 0, size = 0;
    for (; i + 2 * LANES <= count && size < MML_FAR_ROOM; i += 2 * LANES, p += 2 * LANES * n) {
        MML_PREFETCH(p, MML_AHEAD);
        if (n * LANES > 8) MML_PREFETCH(p, MML_AHEAD + 64);
        if (V(are_within)(p, n, rounded, limit)) continue;
        for (int l = 0; l < 2 * LANES; l += LANES)
            V(emit)(&tally, out->squares + size + l, V(packed_squares)(p, l, site, n, MML_FLOAT32));
        for (int l = 0; l < 2 * LANES; l++) out->rows[size + l] = i + l;
        size += 2 * LANES;
    }
    out->seen = i, out->size = size, out->top = V(verdict)(&tally, 0);
}

TARGET static void V(screen)(const float *points, int n, int count, const double *x, double radius,
                             mml_far *out) {
    if (n == 2) V(screen_of)(points, count, x, radius, out, 2);
    else V(screen_of)(points, count, x, radius, out, 3);
}
