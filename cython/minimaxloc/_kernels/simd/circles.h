/* The pivots of one/_circle.pyx, with a problem in each lane and no branch but the loop's. The
 * arithmetic is the same, and so are the bits of each answer. Included once per instruction set.
 */

typedef struct {
    vec x, y, row;
} V(point);

typedef struct {
    V(point) support[3]; /* A pair repeats its second point. */
    vec barycentric[3], x, y, square; /* x and y are the centre's offset from the first point. */
} V(circle);

TARGET MML_INLINE vec V(dot2)(vec ax, vec ay, vec bx, vec by) {
    return V(add)(V(mul)(ax, bx), V(mul)(ay, by));
}

TARGET MML_INLINE V(point) V(pick)(mask which, V(point) a, V(point) b) {
    V(point) out = {V(select)(which, a.x, b.x), V(select)(which, a.y, b.y),
                    V(select)(which, a.row, b.row)};
    return out;
}

TARGET MML_INLINE void V(adopt)(mask which, V(circle) *circle, const V(circle) *other) {
    for (int s = 0; s < 3; s++) {
        circle->support[s] = V(pick)(which, other->support[s], circle->support[s]);
        circle->barycentric[s] = V(select)(which, other->barycentric[s], circle->barycentric[s]);
    }
    circle->x = V(select)(which, other->x, circle->x);
    circle->y = V(select)(which, other->y, circle->y);
}

/* The first of the farthest points from the circle's centre. *top is its squared distance. */
TARGET MML_INLINE V(point) V(farthest_in_lanes)(const mml_group *group, int lane,
                                               const V(circle) *circle, vec *top) {
    const vec cx = V(add)(circle->support[0].x, circle->x);
    const vec cy = V(add)(circle->support[0].y, circle->y);
    vec row = V(splat)(0), best = row, largest = row;
    for (int i = 0; i < group->count; i++, row = V(add)(row, V(splat)(1))) {
        const vec x = V(sub)(V(load)(group->x[i] + lane), cx);
        const vec y = V(sub)(V(load)(group->y[i] + lane), cy);
        const vec square = V(dot2)(x, y, x, y);
        best = V(select)(V(less)(largest, square), row, best);
        largest = V(max)(square, largest);
    }
    double rows[LANES], xs[LANES], ys[LANES];
    V(store)(rows, best);
    for (int l = 0; l < LANES; l++) {
        xs[l] = group->x[(int)rows[l]][lane + l];
        ys[l] = group->y[(int)rows[l]][lane + l];
    }
    V(point) found = {V(stride)(xs, 1), V(stride)(ys, 1), best};
    *top = largest;
    return found;
}

/* The circle around the old support and a new point. Its square is infinite if none was found. */
TARGET MML_INLINE V(circle) V(pivot)(const V(circle) *old, V(point) fresh) {
    const vec zero = V(splat)(0), half = V(splat)(0.5), one = V(splat)(1);
    const vec never = V(splat)(INFINITY);
    const mask is_triple = V(less)(zero, V(mul)(V(sub)(old->support[1].row, old->support[2].row),
                                                V(sub)(old->support[1].row, old->support[2].row)));
    vec x[3], y[3], square[3];
    for (int a = 0; a < 3; a++) {
        x[a] = V(sub)(old->support[a].x, fresh.x);
        y[a] = V(sub)(old->support[a].y, fresh.y);
        square[a] = V(dot2)(x[a], y[a], x[a], y[a]);
    }
    const mask second = V(less)(square[0], square[1]);
    const mask third = V(less)(V(max)(square[0], square[1]), square[2]);
    const V(point) end = V(pick)(third, old->support[2],
                                 V(pick)(second, old->support[1], old->support[0]));
    const vec fx = V(sub)(end.x, fresh.x), fy = V(sub)(end.y, fresh.y);
    vec lack = zero;
    for (int a = 0; a < 3; a++) lack = V(max)(lack, V(sub)(square[a], V(dot2)(x[a], y[a], fx, fy)));
    V(circle) best = {{fresh, end, end}, {half, half, zero}, V(mul)(fx, half), V(mul)(fy, half), zero};
    vec least_miss = V(select)(V(less)(zero, lack), never, V(splat)(-INFINITY));
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, other = 3 - a - b;
        const vec cross = V(div)(one, V(sub)(V(mul)(x[a], y[b]), V(mul)(y[a], x[b])));
        const vec along = V(dot2)(x[b], y[b], V(sub)(x[b], x[a]), V(sub)(y[b], y[a]));
        const vec turn = V(mul)(V(mul)(along, cross), half);
        const vec beta = V(mul)(V(mul)(turn, square[a]), cross);
        const vec alpha = V(sub)(half, V(mul)(V(mul)(turn, V(dot2)(x[a], y[a], x[b], y[b])), cross));
        const vec cx = V(sub)(V(mul)(x[a], half), V(mul)(turn, y[a]));
        const vec cy = V(add)(V(mul)(y[a], half), V(mul)(turn, x[a]));
        vec miss = V(sub)(V(mul)(square[other], half), V(mul)(cx, x[other]));
        miss = V(select)(is_triple, V(sub)(miss, V(mul)(cy, y[other])), a ? never : zero);
        const mask inside = V(both)(V(both)(V(at_most)(zero, alpha), V(at_most)(zero, beta)),
                                    V(at_most)(V(add)(alpha, beta), one));
        const mask better = V(both)(inside, V(less)(miss, least_miss));
        const V(circle) triple = {{fresh, old->support[a], old->support[b]},
                                  {V(sub)(V(sub)(one, alpha), beta), alpha, beta}, cx, cy, zero};
        V(adopt)(better, &best, &triple);
        least_miss = V(select)(better, miss, least_miss);
    }
    best.square = V(select)(V(less)(least_miss, never), V(dot2)(best.x, best.y, best.x, best.y), never);
    return best;
}

TARGET static void V(circles)(mml_group *group, int most_pivots, double outside) {
    const vec zero = V(splat)(0);
    for (int lane = 0; lane < MML_GROUP; lane += LANES) {
        V(point) point = {V(load)(group->x[0] + lane), V(load)(group->y[0] + lane), zero};
        V(circle) circle = {{point, point, point}, {zero, zero, zero}, zero, zero, zero};
        vec top;
        point = V(farthest_in_lanes)(group, lane, &circle, &top);
        for (int s = 0; s < 3; s++) circle.support[s] = point;
        mask open = V(less)(zero, top);
        for (int turn = 0; turn < most_pivots; turn++) {
            point = V(farthest_in_lanes)(group, lane, &circle, &top);
            const vec x = V(sub)(circle.x, V(sub)(point.x, circle.support[0].x));
            const vec y = V(sub)(circle.y, V(sub)(point.y, circle.support[0].y));
            const vec limit = V(mul)(circle.square, V(splat)(outside));
            open = V(both)(V(less)(limit, top), V(less)(limit, V(dot2)(x, y, x, y)));
            if (!V(any)(open)) break;
            const V(circle) next = V(pivot)(&circle, point);
            V(adopt)(open, &circle, &next);
            circle.square = V(select)(open, next.square, circle.square);
        }
        const mask found = V(less)(circle.square, V(splat)(INFINITY));
        V(store)(group->top + lane, V(select)(open, zero, V(select)(found, top, zero)));
        V(store)(group->offset[0] + lane, circle.x);
        V(store)(group->offset[1] + lane, circle.y);
        for (int s = 0; s < 3; s++) {
            V(store)(group->rows[s] + lane, circle.support[s].row);
            V(store)(group->barycentric[s] + lane, circle.barycentric[s]);
        }
    }
}
