/* Distances under each metric, in float64 whatever the coordinates are. Part of loops.h. */

/* The running total of a metric other than the cosine, after one more coordinate. */
TARGET MML_INLINE vec V(extend)(vec total, vec a, vec b, int metric) {
    const vec offset = V(sub)(a, b);
    if (metric == MML_EUCLIDEAN) return V(add)(total, V(mul)(offset, offset));
    const vec size = V(max)(offset, V(sub)(b, a));
    return metric == MML_MANHATTAN ? V(add)(total, size) : V(max)(total, size);
}

TARGET MML_INLINE double V(cosine)(const void *a, int a_type, const void *b, int b_type,
                                   ptrdiff_t n) {
    vec ab[2] = {V(splat)(0), V(splat)(0)}, aa[2] = {ab[0], ab[0]}, bb[2] = {ab[0], ab[0]};
    ptrdiff_t c = 0;
    for (; c + 2 * LANES <= n; c += 2 * LANES)
        for (int v = 0; v < 2; v++) {
            const vec x = V(fetch)(a, c + v * LANES, a_type), y = V(fetch)(b, c + v * LANES, b_type);
            ab[v] = V(fma)(x, y, ab[v]), aa[v] = V(fma)(x, x, aa[v]), bb[v] = V(fma)(y, y, bb[v]);
        }
    double both = V(total)(V(add)(ab[0], ab[1])), first = V(total)(V(add)(aa[0], aa[1]));
    double second = V(total)(V(add)(bb[0], bb[1]));
    for (; c < n; c++) {
        const double x = scalar_fetch(a, c, a_type), y = scalar_fetch(b, c, b_type);
        both += x * y, first += x * x, second += y * y;
    }
    if (!(first > 1e-140 && first < 1e140 && second > 1e-140 && second < 1e140)) return NAN;
    const double length = 1 - both / sqrt(first * second);
    return length < 0 ? 0 : length > 2 ? 2 : length;
}

TARGET MML_INLINE double V(norm)(const void *a, int a_type, const void *b, int b_type, ptrdiff_t n,
                                 int metric) {
    vec parts[4] = {V(splat)(0), V(splat)(0), V(splat)(0), V(splat)(0)};
    ptrdiff_t c = 0;
    for (; c + 4 * LANES <= n; c += 4 * LANES)
        for (int v = 0; v < 4; v++)
            parts[v] = V(extend)(parts[v], V(fetch)(a, c + v * LANES, a_type),
                                 V(fetch)(b, c + v * LANES, b_type), metric);
    for (; c + LANES <= n; c += LANES)
        parts[0] = V(extend)(parts[0], V(fetch)(a, c, a_type), V(fetch)(b, c, b_type), metric);
    double total = metric == MML_CHEBYSHEV
                       ? V(largest)(V(max)(V(max)(parts[0], parts[1]), V(max)(parts[2], parts[3])))
                       : V(total)(V(add)(V(add)(parts[0], parts[1]), V(add)(parts[2], parts[3])));
    for (; c < n; c++)
        total = scalar_extend(total, scalar_fetch(a, c, a_type), scalar_fetch(b, c, b_type), metric);
    if (metric != MML_EUCLIDEAN) return total;
    return total >= MML_TINY_SQUARE && total < INFINITY ? sqrt(total) : NAN;
}

TARGET MML_INLINE double V(by_metric)(const void *a, int a_type, const void *b, int b_type,
                                      ptrdiff_t n, int metric) {
    if (metric == MML_EUCLIDEAN) return V(norm)(a, a_type, b, b_type, n, MML_EUCLIDEAN);
    if (metric == MML_MANHATTAN) return V(norm)(a, a_type, b, b_type, n, MML_MANHATTAN);
    if (metric == MML_CHEBYSHEV) return V(norm)(a, a_type, b, b_type, n, MML_CHEBYSHEV);
    return V(cosine)(a, a_type, b, b_type, n);
}

TARGET static double V(apart)(const void *a, int a_type, const void *b, int b_type, ptrdiff_t n,
                              int metric) {
    if (a_type == MML_FLOAT32 && b_type == MML_FLOAT32)
        return V(by_metric)(a, MML_FLOAT32, b, MML_FLOAT32, n, metric);
    if (a_type == MML_FLOAT32) return V(by_metric)(a, MML_FLOAT32, b, MML_FLOAT64, n, metric);
    if (b_type == MML_FLOAT32) return V(by_metric)(b, MML_FLOAT32, a, MML_FLOAT64, n, metric);
    return V(by_metric)(a, MML_FLOAT64, b, MML_FLOAT64, n, metric);
}

/* Mend the lanes whose squares are out of range. Most often the site is one of the points. */
TARGET static vec V(careful)(const mml_points *points, ptrdiff_t i, const double *x, vec squares) {
    double lanes[LANES];
    V(store)(lanes, squares);
    for (int l = 0; l < LANES; l++) {
        double length = 0;
        if (lanes[l] >= MML_TINY_SQUARE && lanes[l] < INFINITY) length = sqrt(lanes[l]);
        else
            for (ptrdiff_t c = 0; c < points->n; c++) {
                const double own = scalar_fetch(points->data, c * points->column + i + l, points->type);
                if (own != x[c]) length = hypot(length, own - x[c]);
            }
        lanes[l] = length;
    }
    return V(load)(lanes);
}

TARGET MML_INLINE double V(lower_by)(const mml_points *points, ptrdiff_t count, const double *x,
                                     double *lengths, ptrdiff_t n, int type, int metric) {
    const void *data = points->data;
    const ptrdiff_t column = points->column;
    vec top = V(splat)(-1);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        vec total = V(splat)(0);
        for (ptrdiff_t c = 0; c < n; c++)
            total = V(extend)(total, V(fetch)(data, c * column + i, type), V(splat)(x[c]), metric);
        if (metric == MML_EUCLIDEAN) {
            const int is_extreme = V(any)(V(less)(total, V(splat)(MML_TINY_SQUARE))) |
                                   V(any)(V(at_most)(V(splat)(INFINITY), total));
            total = is_extreme ? V(careful)(points, i, x, total) : V(sqrt)(total);
        }
        const vec old = V(load)(lengths + i), least = V(select)(V(less)(total, old), total, old);
        V(store)(lengths + i, least);
        top = V(max)(top, least);
    }
    return V(largest)(top);
}

TARGET MML_INLINE double V(lower_as)(const mml_points *points, ptrdiff_t count, const double *x,
                                     double *lengths, int type, int metric) {
    const ptrdiff_t n = points->n;
    if (metric == MML_MANHATTAN) return V(lower_by)(points, count, x, lengths, n, type, MML_MANHATTAN);
    if (metric == MML_CHEBYSHEV) return V(lower_by)(points, count, x, lengths, n, type, MML_CHEBYSHEV);
    if (n == 2) return V(lower_by)(points, count, x, lengths, 2, type, MML_EUCLIDEAN);
    if (n == 3) return V(lower_by)(points, count, x, lengths, 3, type, MML_EUCLIDEAN);
    return V(lower_by)(points, count, x, lengths, n, type, MML_EUCLIDEAN);
}

TARGET static double V(lower)(const mml_points *points, ptrdiff_t count, const double *x, int metric,
                              double *lengths) {
    if (points->type == MML_FLOAT32) return V(lower_as)(points, count, x, lengths, MML_FLOAT32, metric);
    return V(lower_as)(points, count, x, lengths, MML_FLOAT64, metric);
}
