/* The pivots of one/_discs.pyx, with a problem in each lane. The arithmetic is the same, and so are
 * the bits of each answer. Included once per vector instruction set, after circles.h.
 */

typedef struct {
    vec x, y, row, slowness, height;
} V(disc);

typedef struct {
    V(disc) support[3], old[3], fresh; /* A smaller support repeats its last disc. */
    vec size, old_size, barycentric[3], x, y, base, value; /* x and y are the site's offset. */
    vec site[2], top, weight;                              /* The weight is that of `fresh`. */
    vec ax, ay, bx, by, inverse, step;                     /* The triple whose F is rising. */
    mask open, solved, rising;
    mask tries, lacks; /* The lanes that try triples, and those of them that have found none. */
} V(pivots);

TARGET MML_INLINE void V(take)(mask which, vec *own, vec other) {
    *own = V(select)(which, other, *own);
}

TARGET MML_INLINE void V(take_disc)(mask which, V(disc) *own, const V(disc) *other) {
    V(take)(which, &own->x, other->x);
    V(take)(which, &own->y, other->y);
    V(take)(which, &own->row, other->row);
    V(take)(which, &own->slowness, other->slowness);
    V(take)(which, &own->height, other->height);
}

TARGET MML_INLINE mask V(differ)(vec a, vec b) { return V(either)(V(less)(a, b), V(less)(b, a)); }

TARGET MML_INLINE vec V(radius)(const V(disc) *disc, vec value) {
    return V(mul)(V(sub)(value, disc->height), disc->slowness);
}

TARGET MML_INLINE mask V(is_outside)(const V(pivots) *p, const V(disc) *disc, double violation) {
    const vec radius = V(mul)(V(radius)(disc, p->value), V(splat)(1 + violation));
    const vec x = V(sub)(p->x, V(sub)(disc->x, p->support[0].x));
    const vec y = V(sub)(p->y, V(sub)(disc->y, p->support[0].y));
    return V(either)(V(less)(radius, V(splat)(0)),
                     V(less)(V(mul)(radius, radius), V(dot2)(x, y, x, y)));
}

/* The lanes whose rows are all valid, and too small for a cost to overflow. */
TARGET MML_INLINE mask V(are_tame)(const mml_disc_group *group, int lane) {
    const vec zero = V(splat)(0);
    vec sum = zero;
    mask signs = V(at_most)(zero, zero);
    for (int i = 0; i < group->count; i++) {
        const vec x = V(load)(group->x[i] + lane), y = V(load)(group->y[i] + lane);
        const vec w = V(load)(group->weights[i] + lane), r = V(load)(group->radii[i] + lane);
        const vec g = V(load)(group->setup[i] + lane);
        sum = V(add)(sum, V(fma)(g, g, V(add)(V(dot2)(x, y, x, y), V(dot2)(w, r, w, r))));
        signs = V(both)(signs, V(both)(V(at_most)(zero, w), V(at_most)(zero, r)));
    }
    return V(both)(signs, V(at_most)(sum, V(splat)(1e120)));
}

/* Make `fresh` the first of the costliest rows, and close the lanes that are out of scale. */
TARGET MML_INLINE void V(costliest)(const mml_disc_group *group, int lane, V(pivots) *p) {
    const vec one = V(splat)(1), sx = p->site[0], sy = p->site[1];
    vec row = V(splat)(0), best = row, px = row, py = row, weight = row, standing = row;
    vec top = V(splat)(-INFINITY);
    for (int i = 0; i < group->count; i++, row = V(add)(row, one)) {
        const vec x = V(load)(group->x[i] + lane), y = V(load)(group->y[i] + lane);
        const vec w = V(load)(group->weights[i] + lane), r = V(load)(group->radii[i] + lane);
        const vec g = V(load)(group->setup[i] + lane), dx = V(sub)(x, sx), dy = V(sub)(y, sy);
        const vec cost = V(add)(V(mul)(w, V(add)(V(sqrt)(V(dot2)(dx, dy, dx, dy)), r)), g);
        const mask higher = V(less)(top, cost);
        top = V(max)(cost, top);
        V(take)(higher, &best, row);
        V(take)(higher, &px, x);
        V(take)(higher, &py, y);
        V(take)(higher, &weight, w);
        V(take)(higher, &standing, V(add)(g, V(mul)(w, r)));
    }
    const V(disc) fresh = {px, py, best, V(div)(one, weight), V(sub)(standing, p->base)};
    p->fresh = fresh;
    p->weight = weight;
    V(take)(p->open, &p->top, top);
    p->open = V(both)(p->open, V(both)(V(at_most)(V(splat)(1e-120), V(mul)(weight, weight)),
                                      V(less)(V(dot2)(sx, sy, sx, sy), V(splat)(1e120))));
}

TARGET MML_INLINE void V(begin)(const mml_disc_group *group, int lane, V(pivots) *p) {
    const vec zero = V(splat)(0), one = V(splat)(1);
    p->base = p->value = p->top = p->x = p->y = p->barycentric[1] = p->barycentric[2] = zero;
    p->size = p->barycentric[0] = one;
    p->open = V(are_tame)(group, lane);
    p->solved = p->rising = V(less)(zero, zero);
    for (int c = 0; c < 2; c++) p->site[c] = V(load)(group->site[c] + lane);
    V(costliest)(group, lane, p);
    p->base = p->fresh.height;
    p->fresh.height = zero;
    for (int s = 0; s < 3; s++) p->support[s] = p->fresh;
    for (int c = 0; c < 2; c++) {
        const vec at = c ? p->fresh.y : p->fresh.x;
        p->site[c] = V(add)(at, V(mul)(V(sub)(p->site[c], at), V(splat)(1.0 / 1024)));
    }
}

/* Bring in `fresh` where it is outside, alone or in a pair. Returns the lanes where it is.
 * No lane has more than `most` discs yet. */
TARGET MML_INLINE mask V(pair_up)(V(pivots) *p, int most, double violation) {
    const vec zero = V(splat)(0), one = V(splat)(1);
    const V(disc) fresh = p->fresh;
    mask moves = V(both)(p->open, V(is_outside)(p, &fresh, violation));
    for (int a = 0; a < most; a++) moves = V(both)(moves, V(differ)(p->support[a].row, fresh.row));
    p->tries = p->lacks = moves;
    if (!V(any)(moves)) return moves;

    V(disc) end = p->support[0];
    vec pair = V(splat)(-INFINITY), length = zero;
    p->old_size = p->size;
    for (int a = 0; a < most; a++) {
        const V(disc) old = p->old[a] = p->support[a];
        const vec x = V(sub)(old.x, fresh.x), y = V(sub)(old.y, fresh.y);
        const vec gap = V(sqrt)(V(dot2)(x, y, x, y));
        const vec sum = V(add)(V(add)(gap, V(mul)(fresh.height, fresh.slowness)),
                               V(mul)(old.height, old.slowness));
        const vec value = V(div)(sum, V(add)(fresh.slowness, old.slowness));
        const mask higher = V(less)(pair, value);
        V(take)(higher, &pair, value);
        V(take)(higher, &length, gap);
        V(take_disc)(higher, &end, &old);
    }
    const mask alone = V(both)(moves, V(at_most)(pair, fresh.height));
    const mask paired = V(both)(V(unless)(moves, alone), V(less)(p->value, pair));
    const mask either = V(either)(alone, paired);
    const vec fraction = V(select)(alone, zero, V(div)(V(radius)(&fresh, pair), length));
    V(take_disc)(alone, &end, &fresh);
    V(take_disc)(moves, &p->support[0], &fresh);
    for (int s = 1; s < 3; s++) V(take_disc)(either, &p->support[s], &end);
    V(take)(either, &p->size, V(select)(alone, one, V(splat)(2)));
    V(take)(either, &p->value, V(select)(alone, fresh.height, pair));
    V(take)(either, &p->barycentric[0], V(sub)(one, fraction));
    V(take)(either, &p->barycentric[1], fraction);
    V(take)(either, &p->x, V(mul)(fraction, V(sub)(end.x, fresh.x)));
    V(take)(either, &p->y, V(mul)(fraction, V(sub)(end.y, fresh.y)));
    mask holds = paired;
    for (int a = 0; a < most; a++)
        holds = V(unless)(holds, V(both)(V(differ)(p->old[a].row, end.row),
                                        V(is_outside)(p, &p->old[a], violation)));
    p->tries = p->lacks = V(unless)(moves, V(either)(alone, holds));
    return moves;
}

/* One turn of `raise_to_meet` in the rising lanes, for the old discs a and b. */
TARGET MML_INLINE void V(rise)(V(pivots) *p, const V(disc) *a, const V(disc) *b, int is_first,
                               double last_step) {
    const vec zero = V(splat)(0);
    const V(disc) *fresh = &p->fresh;
    if (is_first) {
        p->ax = V(sub)(a->x, fresh->x), p->ay = V(sub)(a->y, fresh->y);
        p->bx = V(sub)(b->x, fresh->x), p->by = V(sub)(b->y, fresh->y);
        p->inverse = V(div)(V(splat)(1), V(sub)(V(mul)(p->ax, p->by), V(mul)(p->ay, p->bx)));
        p->step = V(splat)(INFINITY);
    }
    const vec ax = p->ax, ay = p->ay, bx = p->bx, by = p->by;
    const vec half = V(mul)(p->inverse, V(splat)(0.5)), r = V(radius)(fresh, p->value);
    const vec ra = V(radius)(a, p->value), rb = V(radius)(b, p->value);
    const vec on_a = V(mul)(V(sub)(V(dot2)(ax, ay, ax, ay), V(mul)(V(sub)(ra, r), V(add)(ra, r))), half);
    const vec on_b = V(mul)(V(sub)(V(dot2)(bx, by, bx, by), V(mul)(V(sub)(rb, r), V(add)(rb, r))), half);
    const vec x = V(sub)(V(mul)(on_a, by), V(mul)(on_b, ay));
    const vec y = V(sub)(V(mul)(on_b, ax), V(mul)(on_a, bx));
    const vec alpha = V(mul)(V(sub)(V(mul)(x, by), V(mul)(y, bx)), p->inverse);
    const vec beta = V(mul)(V(sub)(V(mul)(y, ax), V(mul)(x, ay)), p->inverse);
    const vec rest = V(sub)(V(sub)(V(splat)(1), alpha), beta);
    const vec excess = V(sub)(V(dot2)(x, y, x, y), V(mul)(r, r));
    mask rising = p->rising;
    if (is_first) {
        rising = V(both)(rising, V(both)(V(at_most)(zero, alpha), V(at_most)(zero, beta)));
        rising = V(both)(rising, V(both)(V(at_most)(zero, rest), V(less)(zero, excess)));
        p->lacks = V(unless)(p->lacks, rising);
        V(take)(rising, &p->size, V(splat)(3));
        V(take_disc)(rising, &p->support[1], a);
        V(take_disc)(rising, &p->support[2], b);
    }
    V(take)(rising, &p->barycentric[0], rest);
    V(take)(rising, &p->barycentric[1], alpha);
    V(take)(rising, &p->barycentric[2], beta);
    V(take)(rising, &p->x, x);
    V(take)(rising, &p->y, y);
    const vec slight = V(mul)(V(mul)(V(splat)(last_step), r), p->weight);
    p->rising = V(unless)(rising, V(at_most)(p->step, slight));
    const vec s = fresh->slowness, sa = a->slowness, sb = b->slowness;
    const vec linear = V(add)(V(dot2)(V(mul)(rest, r), V(mul)(alpha, ra), s, sa),
                              V(mul)(V(mul)(beta, rb), sb));
    const vec quadratic = V(add)(V(dot2)(rest, alpha, V(mul)(s, s), V(mul)(sa, sa)),
                                 V(mul)(beta, V(mul)(sb, sb)));
    p->step = V(div)(excess, V(add)(linear, V(sqrt)(V(dot2)(linear, quadratic, linear, excess))));
    V(take)(p->rising, &p->value, V(add)(p->value, p->step));
}

/* Try the old discs a and a + 1 with the fresh one. The vectors take each turn together. */
TARGET MML_INLINE void V(triples)(V(pivots) *all, int count, int a, const mml_disc_limits *limits) {
    V(pivots) *rising[MML_DISC_GROUP / LANES];
    int size = 0;
    for (V(pivots) *p = all; p < all + count; p++) {
        p->rising = V(both)(p->tries, V(less)(V(splat)(a ? 2 : 1), p->old_size));
        rising[size] = p;
        size += V(any)(p->rising) != 0;
    }
    for (int turn = 0; turn < limits->most_rises && size; turn++) {
        const int before = size;
        size = 0;
        for (int v = 0; v < before; v++) {
            V(pivots) *p = rising[size] = rising[v];
            V(rise)(p, &p->old[a], &p->old[(a + 1) % 3], turn == 0, limits->last_step);
            size += V(any)(p->rising) != 0;
        }
    }
}

TARGET static void V(discs)(mml_disc_group *group, int problems, const mml_disc_limits *limits) {
    V(pivots) all[MML_DISC_GROUP / LANES];
    const int count = (problems + LANES - 1) / LANES;
    int open = 1;
    for (int v = 0; v < count; v++) {
        V(begin)(group, v * LANES, all + v);
        all[v].old_size = all[v].size;
    }
    for (int turn = 1; turn < limits->most_pivots && open; turn++) {
        for (int v = 0; v < count; v++)
            if (V(any)(all[v].open)) V(costliest)(group, v * LANES, all + v);
        for (V(pivots) *p = all; p < all + count; p++) {
            const mask moves = V(pair_up)(p, turn < 3 ? turn : 3, limits->violation);
            if (turn == 1) continue; /* The site was not yet that of the support. */
            p->solved = V(either)(p->solved, V(unless)(p->open, moves));
            p->open = moves;
        }
        for (int a = 0; a < 3; a++) V(triples)(all, count, a, limits);
        open = 0;
        for (V(pivots) *p = all; p < all + count; p++) {
            p->open = V(unless)(p->open, p->lacks);
            p->site[0] = V(add)(p->support[0].x, p->x);
            p->site[1] = V(add)(p->support[0].y, p->y);
            open |= V(any)(p->open);
        }
    }
    for (int v = 0, lane = 0; v < count; v++, lane += LANES) {
        const V(pivots) *p = all + v;
        V(store)(group->size + lane, V(select)(p->solved, p->size, V(splat)(0)));
        V(store)(group->value + lane, p->value);
        V(store)(group->top + lane, p->top);
        for (int c = 0; c < 2; c++) {
            V(store)(group->site[c] + lane, p->site[c]);
            V(store)(group->offset[c] + lane, c ? p->y : p->x);
        }
        for (int s = 0; s < 3; s++) {
            V(store)(group->rows[s] + lane, p->support[s].row);
            V(store)(group->barycentric[s] + lane, p->barycentric[s]);
        }
    }
}
