/* The kernels of table.h, included once per instruction set, after its primitives.
 *
 * Arguments named `type` and `dense` (step 1) are constants at each call, so the
 * compiler makes a loop without branches for each layout.
 */

#define ITEM(p, i, type) ((const char *)(p) + (i) * (ptrdiff_t)((type) == MML_FLOAT64 ? 8 : 4))

/* The running maximum of what a kernel wrote, and its sum, which is finite only if all was. */
typedef struct {
    vec top, sum;
} V(tally);

TARGET MML_INLINE void V(emit)(V(tally) *tally, double *out, vec value) {
    V(store)(out, value);
    tally->top = V(max)(tally->top, value);
    tally->sum = V(add)(tally->sum, value);
}

TARGET MML_INLINE double V(verdict)(const V(tally) *tally, double tail) {
    double top = V(largest)(tally->top), sum = V(total)(tally->sum);
    if (sum - sum != 0 || tail != tail) return NAN;
    return top > tail ? top : tail;
}

TARGET MML_INLINE vec V(fetch)(const void *p, ptrdiff_t i, int type) {
    if (type == MML_INT32) return V(load_int)((const int32_t *)p + i);
    return type == MML_FLOAT32 ? V(load32)((const float *)p + i) : V(load)((const double *)p + i);
}

TARGET MML_INLINE vec V(square_off)(const void *p, ptrdiff_t i, vec x, int type) {
    vec offset = V(sub)(V(fetch)(p, i, type), x);
    return V(mul)(offset, offset);
}

/* Vector v of x's n coordinates, repeated without end. */
TARGET MML_INLINE vec V(tiled)(const double *x, int n, int v) {
    double lanes[LANES];
    for (int l = 0; l < LANES; l++) lanes[l] = x[(v * LANES + l) % n];
    return V(stride)(lanes, 1);
}

/* The squared distances of packed rows of n = 2 or 3, from the i-th on: subtract the site tiled
 * along the memory, then sum neighbouring lanes. */
TARGET MML_INLINE vec V(packed_squares)(const void *p, ptrdiff_t i, const vec *site, int n,
                                        int type) {
    vec a = V(square_off)(p, n * i, site[0], type);
    vec b = V(square_off)(p, n * i + LANES, site[1], type);
    if (n == 2) return V(sum2)(a, b);
    return V(sum3)(a, b, V(square_off)(p, 3 * i + 2 * LANES, site[2], type));
}

TARGET MML_INLINE void V(packed)(const void *p, ptrdiff_t count, const double *x, double *out,
                                 V(tally) *tally, int n, int type) {
    const vec site[3] = {V(tiled)(x, n, 0), V(tiled)(x, n, 1), V(tiled)(x, n, 2)};
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        MML_PREFETCH(ITEM(p, n * i, type), MML_AHEAD);
        if (n == 3 && type == MML_FLOAT64) MML_PREFETCH(ITEM(p, n * i, type), MML_AHEAD + 64);
        V(emit)(tally, out + i, V(packed_squares)(p, i, site, n, type));
    }
}

/* A row's last vector overlaps the one before. This is 1 in the lanes that are new, or else 0. */
TARGET MML_INLINE vec V(last_mask)(ptrdiff_t n) {
    double fresh[LANES];
    for (int l = 0; l < LANES; l++) fresh[l] = n - LANES + l >= (n - 1) / LANES * LANES;
    return V(stride)(fresh, 1);
}

/* Contiguous rows of n >= LANES, side by side. */
TARGET MML_INLINE void V(rows)(const mml_points *points, ptrdiff_t count, const double *x,
                               double *out, V(tally) *tally, int type) {
    const ptrdiff_t row = points->row, last = points->n - LANES;
    const ptrdiff_t covered = (points->n - 1) / LANES * LANES;
    const ptrdiff_t group = LANES * row * (type == MML_FLOAT64 ? 8 : 4);
    const ptrdiff_t ahead = group > MML_AHEAD ? group : MML_AHEAD;
    const vec unseen = V(last_mask)(points->n), x_last = V(load)(x + last);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const void *p = ITEM(points->data, i * row, type);
        vec sum[LANES];
        for (int l = 0; l < LANES; l++) {
            MML_PREFETCH(ITEM(p, l * row + last, type), ahead);
            sum[l] = V(mul)(unseen, V(square_off)(p, l * row + last, x_last, type));
        }
        for (ptrdiff_t c = 0; c < covered; c += LANES) {
            vec x_here = V(load)(x + c);
            if (c % 8 == 0)
                for (int l = 0; l < LANES; l++) MML_PREFETCH(ITEM(p, l * row + c, type), ahead);
            for (int l = 0; l < LANES; l++) {
                vec offset = V(sub)(V(fetch)(p, l * row + c, type), x_here);
                sum[l] = V(fma)(offset, offset, sum[l]);
            }
        }
        V(emit)(tally, out + i, V(sums)(sum));
    }
}

/* Rows of many vectors are read one after another, as the memory runs. */
TARGET MML_INLINE void V(long_rows)(const mml_points *points, ptrdiff_t count, const double *x,
                                    double *out, V(tally) *tally, int type) {
    const ptrdiff_t n = points->n, last = n - LANES, covered = (n - 1) / LANES * LANES;
    const vec unseen = V(last_mask)(n);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        vec sum[LANES];
        for (int l = 0; l < LANES; l++) {
            const void *p = ITEM(points->data, (i + l) * points->row, type);
            vec parts[4] = {V(splat)(0), V(splat)(0), V(splat)(0), V(splat)(0)};
            ptrdiff_t c = 0;
            for (; c + 4 * LANES <= covered; c += 4 * LANES) {
                MML_PREFETCH(ITEM(p, c, type), MML_AHEAD);
                if (type == MML_FLOAT64 && LANES > 2) MML_PREFETCH(ITEM(p, c, type), MML_AHEAD + 64);
                for (int v = 0; v < 4; v++) {
                    vec offset = V(sub)(V(fetch)(p, c + v * LANES, type), V(load)(x + c + v * LANES));
                    parts[v] = V(fma)(offset, offset, parts[v]);
                }
            }
            MML_PREFETCH(ITEM(p, c, type), MML_AHEAD);
            MML_PREFETCH(ITEM(p, last, type), MML_AHEAD);
            vec rest = V(mul)(unseen, V(square_off)(p, last, V(load)(x + last), type));
            for (; c < covered; c += LANES)
                rest = V(add)(rest, V(square_off)(p, c, V(load)(x + c), type));
            sum[l] = V(add)(V(add)(V(add)(parts[0], parts[1]), V(add)(parts[2], parts[3])), rest);
        }
        V(emit)(tally, out + i, V(sums)(sum));
    }
}

TARGET MML_INLINE vec V(column_off)(const void *p, ptrdiff_t i, ptrdiff_t row, vec x, int type,
                                    int dense) {
    MML_PREFETCH(ITEM(p, i * row, type), MML_AHEAD / 2);
    if (dense) return V(sub)(V(fetch)(p, i, type), x);
    if (type == MML_INT32) {
        double lanes[LANES];
        for (int l = 0; l < LANES; l++) lanes[l] = ((const int32_t *)p)[(i + l) * row];
        return V(sub)(V(stride)(lanes, 1), x);
    }
    if (type == MML_FLOAT32) return V(sub)(V(stride32)((const float *)p + i * row, row), x);
    return V(sub)(V(stride)((const double *)p + i * row, row), x);
}

/* Any strides: two coordinates at a time, down all the rows. */
TARGET MML_INLINE void V(columns)(const mml_points *points, ptrdiff_t count, const double *x,
                                  int add, double *out, V(tally) *tally, int type, int dense) {
    const ptrdiff_t row = points->row, n = points->n;
    for (ptrdiff_t c = 0; c < n; c += 2, add = 1) {
        const int pair = c + 1 < n;
        const void *p = ITEM(points->data, c * points->column, type);
        const void *q = ITEM(p, pair * points->column, type);
        vec xp = V(splat)(x[c]), xq = V(splat)(x[c + pair]);
        for (ptrdiff_t i = 0; i < count; i += LANES) {
            vec offset = V(column_off)(p, i, row, xp, type, dense);
            vec sum = V(mul)(offset, offset);
            if (add) sum = V(add)(sum, V(load)(out + i));
            if (pair) {
                offset = V(column_off)(q, i, row, xq, type, dense);
                sum = V(add)(sum, V(mul)(offset, offset));
            }
            V(emit)(tally, out + i, sum); /* A partial sum never exceeds the whole. */
        }
    }
}

TARGET MML_INLINE void V(by_layout)(const mml_points *points, ptrdiff_t count, const double *x,
                                    int add, double *out, V(tally) *tally, int type) {
    const ptrdiff_t n = points->n, row = points->row;
    const int by_rows = points->column == 1 && !add;
    if (by_rows && n == 2 && row == 2) V(packed)(points->data, count, x, out, tally, 2, type);
    else if (by_rows && n == 3 && row == 3) V(packed)(points->data, count, x, out, tally, 3, type);
    else if (by_rows && n >= MML_LONG_ROW) V(long_rows)(points, count, x, out, tally, type);
    else if (by_rows && n >= 4) V(rows)(points, count, x, out, tally, type);
    else if (row == 1) V(columns)(points, count, x, add, out, tally, type, 1);
    else V(columns)(points, count, x, add, out, tally, type, 0);
}

TARGET static double V(squares)(const mml_points *points, ptrdiff_t count, const double *x, int add,
                                double *out) {
    const ptrdiff_t body = count - count % LANES;
    double tail = 0;
    if (body < count) {
        mml_points rest = *points;
        rest.data = ITEM(rest.data, body * rest.row, rest.type);
        tail = scalar_squares(&rest, count - body, x, add, out + body);
    }
    V(tally) tally = {V(splat)(0), V(splat)(0)};
    if (points->type == MML_FLOAT64) V(by_layout)(points, body, x, add, out, &tally, MML_FLOAT64);
    else if (points->type == MML_INT32) V(by_layout)(points, body, x, add, out, &tally, MML_INT32);
    else V(by_layout)(points, body, x, add, out, &tally, MML_FLOAT32);
    return V(verdict)(&tally, tail);
}

TARGET MML_INLINE vec V(read)(mml_column column, ptrdiff_t i) {
    if (column.step == 0) return V(splat)(*column.data);
    MML_PREFETCH(column.data + i * column.step, MML_AHEAD / 2 * column.step);
    if (column.step == 1) return V(load)(column.data + i);
    return V(stride)(column.data + i * column.step, column.step);
}

MML_INLINE int V(is_zero)(mml_column column) { return column.step == 0 && *column.data == 0; }

/* `from` holds squared distances or, if `planar`, packed pairs of coordinates: squaring them here
 * is free, since the loop waits for its square roots. The last three arguments are constants that
 * say which terms may be other than zero. */
TARGET MML_INLINE void V(weigh)(mml_leg leg, ptrdiff_t count, const double *from, const double *x,
                                double *out, double *heaviest, V(tally) *tally, int planar,
                                int before, int radii, int setup) {
    const vec zero = V(splat)(0), tiny = V(splat)(MML_TINY_SQUARE);
    const vec site[2] = {planar ? V(tiled)(x, 2, 0) : zero, planar ? V(tiled)(x, 2, 1) : zero};
    vec top_weight = V(splat)(*heaviest);
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        if (planar) MML_PREFETCH(from + 2 * i, MML_AHEAD);
        vec square = planar ? V(packed_squares)(from, i, site, 2, MML_FLOAT64) : V(load)(from + i);
        vec length = V(sqrt)(square), weight = V(read)(leg.weights, i);
        if (radii) {
            vec radius = V(read)(leg.radii, i);
            length = V(spoil)(V(add)(length, radius), radius, zero);
        }
        vec cost = before ? V(fma)(weight, length, V(read)(leg.before, i)) : V(mul)(weight, length);
        if (setup) cost = V(add)(cost, V(read)(leg.setup, i));
        V(emit)(tally, out + i, V(spoil)(V(spoil)(cost, square, tiny), weight, zero));
        top_weight = V(max)(top_weight, weight);
    }
    *heaviest = V(largest)(top_weight);
}

TARGET MML_INLINE void V(by_terms)(mml_leg leg, ptrdiff_t count, const double *from,
                                   const double *x, double *out, double *heaviest, V(tally) *tally,
                                   int planar) {
    const int before = !V(is_zero)(leg.before), setup = !V(is_zero)(leg.setup);
    if (!V(is_zero)(leg.radii)) V(weigh)(leg, count, from, x, out, heaviest, tally, planar, 1, 1, 1);
    else if (before && setup) V(weigh)(leg, count, from, x, out, heaviest, tally, planar, 1, 0, 1);
    else if (setup) V(weigh)(leg, count, from, x, out, heaviest, tally, planar, 0, 0, 1);
    else V(weigh)(leg, count, from, x, out, heaviest, tally, planar, 1, 0, 0);
}

TARGET static double V(costs)(const mml_leg *leg, ptrdiff_t count, const double *from,
                              const double *x, double *out, double *heaviest) {
    const ptrdiff_t body = count - count % LANES;
    const mml_leg own = *leg; /* A copy, which the stores below cannot alias. */
    double tail = -INFINITY;
    if (body < count) {
        mml_leg rest = own;
        rest.before.data += body * rest.before.step;
        rest.weights.data += body * rest.weights.step;
        rest.radii.data += body * rest.radii.step;
        rest.setup.data += body * rest.setup.step;
        tail = scalar_costs(&rest, count - body, from + (x ? 2 : 1) * body, x, out + body, heaviest);
    }
    V(tally) tally = {V(splat)(-INFINITY), V(splat)(0)};
    if (x) V(by_terms)(own, body, from, x, out, heaviest, &tally, 1);
    else V(by_terms)(own, body, from, x, out, heaviest, &tally, 0);
    return V(verdict)(&tally, tail);
}

TARGET static ptrdiff_t V(at_least)(const double *values, ptrdiff_t count, double limit,
                                    int *found) {
    const vec limits = V(splat)(limit);
    ptrdiff_t size = 0;
    int i = 0;
    for (; i + 4 * LANES <= count; i += 4 * LANES) {
        vec run[4];
        for (int v = 0; v < 4; v++) run[v] = V(load)(values + i + v * LANES);
        if (!V(reaches)(V(max)(V(max)(run[0], run[1]), V(max)(run[2], run[3])), limits)) continue;
        int bits = 0;
        for (int v = 0; v < 4; v++) bits |= V(reaches)(run[v], limits) << v * LANES;
        for (; bits; bits &= bits - 1) found[size++] = i + mml_lowest_bit(bits);
    }
    for (; i < count; i++) {
        found[size] = i;
        size += values[i] >= limit;
    }
    return size;
}

TARGET static ptrdiff_t V(find)(const double *values, ptrdiff_t count, double top) {
    const vec tops = V(splat)(top);
    /* Runs are searched whole: a branch on where the value lies would be mispredicted. */
    for (ptrdiff_t first = 0; first < count; first += 28) {
        const int run = count - first < 28 ? (int)(count - first) : 28;
        int bits = 0, i = 0;
        for (; i + LANES <= run; i += LANES)
            bits |= V(reaches)(V(load)(values + first + i), tops) << i;
        for (; i < run; i++) bits |= (values[first + i] >= top) << i;
        if (bits) return first + mml_lowest_bit(bits);
    }
    return 0;
}

TARGET MML_INLINE double V(farthest_of)(const void *p, ptrdiff_t count, const double *x,
                                        ptrdiff_t *where, int n, int type) {
    const ptrdiff_t last = count - LANES; /* The last vector may overlap the one before. */
    const vec site[3] = {V(tiled)(x, n, 0), V(tiled)(x, n, 1), V(tiled)(x, n, 2)};
    double squares[MML_FEW];
    V(tally) tally = {V(splat)(0), V(splat)(0)};
    for (ptrdiff_t i = 0; i < last; i += LANES)
        V(emit)(&tally, squares + i, V(packed_squares)(p, i, site, n, type));
    const vec final = V(packed_squares)(p, last, site, n, type);
    const double top = V(largest)(V(max)(tally.top, final));
    const double sum = V(total)(V(add)(tally.sum, final));
    const vec tops = V(splat)(top);
    uint64_t bits = (uint64_t)V(reaches)(final, tops) << last;
    for (ptrdiff_t i = 0; i < last; i += LANES)
        bits |= (uint64_t)V(reaches)(V(load)(squares + i), tops) << i;
    if (sum - sum != 0) return NAN;
    *where = mml_lowest_bit(bits);
    return top;
}

TARGET MML_INLINE double V(farthest_in)(const void *p, int type, ptrdiff_t count, const double *x,
                                        ptrdiff_t *where, int n) {
    if (type == MML_FLOAT64) return V(farthest_of)(p, count, x, where, n, MML_FLOAT64);
    if (type == MML_INT32) return V(farthest_of)(p, count, x, where, n, MML_INT32);
    return V(farthest_of)(p, count, x, where, n, MML_FLOAT32);
}

TARGET static double V(farthest)(const void *data, int type, int n, ptrdiff_t count,
                                 const double *x, ptrdiff_t *where) {
    if (LANES > 1 && count < LANES) return scalar_farthest(data, type, n, count, x, where);
    if (n == 2) return V(farthest_in)(data, type, count, x, where, 2);
    return V(farthest_in)(data, type, count, x, where, 3);
}

TARGET static double V(dot)(const double *a, const double *b, ptrdiff_t count) {
    vec even = V(splat)(0), odd = even;
    ptrdiff_t i = 0;
    if (count >= 16 * LANES) { /* Four sums hide the wait for each addition. */
        vec sums[4] = {even, even, even, even};
        for (; i + 4 * LANES <= count; i += 4 * LANES)
            for (int v = 0; v < 4; v++)
                sums[v] = V(fma)(V(load)(a + i + v * LANES), V(load)(b + i + v * LANES), sums[v]);
        even = V(add)(sums[0], sums[2]);
        odd = V(add)(sums[1], sums[3]);
    }
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
        even = V(fma)(V(load)(a + i), V(load)(b + i), even);
        odd = V(fma)(V(load)(a + i + LANES), V(load)(b + i + LANES), odd);
    }
    double sum = V(total)(V(add)(even, odd));
    for (; i < count; i++) sum += a[i] * b[i];
    return sum;
}

TARGET static void V(axpy)(double factor, const double *x, double *y, ptrdiff_t count) {
    const vec factors = V(splat)(factor);
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES)
        V(store)(y + i, V(fma)(factors, V(load)(x + i), V(load)(y + i)));
    for (; i < count; i++) y[i] += factor * x[i];
}

/* A tile of four by three sums fills the registers. At the edges it repeats its last vectors. */
TARGET static void V(products)(double *const *a, ptrdiff_t a_count, double *const *b,
                               ptrdiff_t b_count, ptrdiff_t n, double *out) {
    const ptrdiff_t body = n - n % LANES;
    for (ptrdiff_t j = 0; j < b_count; j += 3)
        for (ptrdiff_t i = 0; i < a_count; i += 4) {
            const double *left[4], *right[3];
            vec sum[4][3];
            for (int s = 0; s < 4; s++) left[s] = a[i + s < a_count ? i + s : i];
            for (int t = 0; t < 3; t++) right[t] = b[j + t < b_count ? j + t : j];
            for (int s = 0; s < 12; s++) sum[s / 3][s % 3] = V(splat)(0);
            for (ptrdiff_t c = 0; c < body; c += LANES) {
                const vec r[3] = {V(load)(right[0] + c), V(load)(right[1] + c), V(load)(right[2] + c)};
                for (int s = 0; s < 4; s++) {
                    const vec l = V(load)(left[s] + c);
                    for (int t = 0; t < 3; t++) sum[s][t] = V(fma)(l, r[t], sum[s][t]);
                }
            }
            double totals[4][3];
            for (int s = 0; s < 12; s++) totals[s / 3][s % 3] = V(total)(sum[s / 3][s % 3]);
            for (int s = 0; s < 4 && i + s < a_count; s++)
                for (int t = 0; t < 3 && j + t < b_count; t++) {
                    for (ptrdiff_t c = body; c < n; c++) totals[s][t] += left[s][c] * right[t][c];
                    out[(i + s) * b_count + j + t] = totals[s][t];
                }
        }
}

#include "circles.h"
#include "lengths.h"
#if LANES > 1
#include "discs.h"
#include "screen.h"
#endif

static const mml_shortcuts V(table) = {{
    NAME,   V(apart), V(lower), V(squares),  V(costs),  V(at_least), V(find), V(farthest),
    V(dot), V(axpy),  V(products), V(circles)},
#if LANES > 1
    V(discs), V(screen)
#else
    NULL, NULL
#endif
};

#undef ITEM
#undef V
#undef NAME
#undef TARGET
#undef LANES
#undef vec
#undef mask
