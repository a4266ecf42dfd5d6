/* Check each vector path that this target has against the scalar one, on every layout.
 * Prints the paths that agree. It needs no Python, so it can run under an emulator.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "simd/kernels.h"

enum { ROWS = MML_FEW, AXES = 11, LONG = MML_LONG_ROW + 9, ROOM = 2 * ROWS * LONG };

static double wide[ROOM], other[ROOM], site[LONG];
static float narrow[ROOM];
static int32_t whole[ROOM];
static const void *const by_type[] = {wide, narrow, whole};
static const mml_kernels *path;

static void expect(int holds, const char *what, int count) {
    if (holds) return;
    printf("%s: %s differs for %d rows\n", path->name, what, count);
    exit(1);
}

static int near(double a, double b) {
    return a != a ? b != b : a == b || fabs(a - b) <= 4e-15 * fabs(a);
}

static void check_squares(mml_points points, int count, int add) {
    double want[ROWS], got[ROWS];
    for (int i = 0; i < ROWS; i++) want[i] = got[i] = i;
    double top = scalar_kernels.squares(&points, count, site, add, want);
    expect(near(top, path->squares(&points, count, site, add, got)), "the largest square", count);
    for (int i = 0; i < ROWS; i++) expect(near(want[i], got[i]), "a square", count);
}

static void check_layouts(int count) {
    for (int n = 1; n <= (count < 10 ? LONG : AXES); n = n == AXES ? MML_LONG_ROW : n + 1)
        for (int type = 0; type < 3; type++) {
            const int steps[][2] = {{n, 1}, {n + 1, 1}, {1, ROWS}, {2 * n, 2}, {0, 1}};
            for (int s = 0; s < 10; s++) {
                mml_points points = {by_type[type], steps[s / 2][0], steps[s / 2][1], n, type};
                check_squares(points, count, s % 2);
            }
        }
}

static void check_costs(int count, const double *x) {
    for (int steps = 0; steps < 81; steps++) {
        mml_leg leg = {{other, steps % 3}, {wide, steps / 3 % 3}, {wide + 5, steps / 9 % 3},
                       {other + 7, steps / 27}};
        double want[ROWS], got[ROWS], want_weight = 0, got_weight = 0;
        double top = scalar_kernels.costs(&leg, count, wide + 9, x, want, &want_weight);
        expect(near(top, path->costs(&leg, count, wide + 9, x, got, &got_weight)), "a top", count);
        expect(top != top || want_weight == got_weight, "the heaviest weight", count);
        for (int i = 0; i < count; i++) expect(near(want[i], got[i]), "a cost", count);
    }
}

static void check_farthest(int count) {
    for (int form = 0; form < 6; form++) {
        const int type = form % 3, n = 2 + form / 3;
        mml_points points = {by_type[type], n, 1, n, type};
        for (int c = 0; c < AXES; c++) {
            const double *x = site + c;
            double squares[ROWS];
            ptrdiff_t where = -1;
            double top = scalar_kernels.squares(&points, count, x, 0, squares);
            double got = path->farthest(points.data, type, n, count, x, &where);
            expect(near(top, got), "the farthest square", count);
            expect(top != top || where == scalar_kernels.find(squares, count, top), "its row", count);
        }
    }
}

static void check_vectors(int count) {
    int want[ROWS + 1], got[ROWS + 1];
    double y[ROWS];
    ptrdiff_t size = scalar_kernels.at_least(wide, count, wide[2], want);
    expect(size == path->at_least(wide, count, wide[2], got), "the number found", count);
    for (int i = 0; i < size; i++) expect(want[i] == got[i], "a row found", count);
    expect(path->find(wide, count, wide[2]) == (size ? want[0] : 0), "the first row", count);
    for (int i = 0; i < count; i++) y[i] = i;
    for (int i = 0; i < count; i++) expect(path->find(y, count, i) == i, "a row's place", count);
    double dot = scalar_kernels.dot(wide, other, count);
    expect(near(dot, path->dot(wide, other, count)), "dot", count);
    for (int i = 0; i < count; i++) y[i] = other[i];
    path->axpy(0.3, wide, y, count);
    for (int i = 0; i < count; i++) expect(near(other[i] + 0.3 * wide[i], y[i]), "axpy", count);
}

static void check_products(int count) {
    double *a[7], *b[7], got[49];
    const int a_count = 1 + count % 7, b_count = 1 + count / 7 % 7;
    for (int i = 0; i < 7; i++) a[i] = wide + 3 * i, b[i] = other + 5 * i;
    path->products(a, a_count, b, b_count, count, got);
    for (int i = 0; i < a_count * b_count; i++) {
        const double want = scalar_kernels.dot(a[i / b_count], b[i % b_count], count);
        expect(near(want, got[i]), "a product", count);
    }
}

static void check_circles(int count) {
    static mml_group want, got;
    want.count = count;
    for (int i = 0; i < ROWS * MML_GROUP; i++) {
        want.x[i / MML_GROUP][i % MML_GROUP] = count % 2 ? wide[i + count] : whole[i] % 3;
        want.y[i / MML_GROUP][i % MML_GROUP] = count % 2 ? other[i + count] : whole[i + 1] % 3;
    }
    got = want;
    scalar_kernels.circles(&want, 32, 1 + 8e-15);
    path->circles(&got, 32, 1 + 8e-15);
    expect(memcmp(want.top, got.top, sizeof(got.top)) == 0, "a circle's radius", count);
    expect(count < 9 || got.top[0] > 0, "finding a circle", count);
    expect(memcmp(want.rows, got.rows, sizeof(got.rows)) == 0, "a circle's support", count);
    expect(memcmp(want.barycentric, got.barycentric, sizeof(got.barycentric)) == 0,
           "a circle's barycentric coordinates", count);
}

static void check_lengths(int count) {
    for (int metric = MML_EUCLIDEAN; metric <= MML_COSINE; metric++)
        for (int type = 0; type < 2; type++) {
            const double want = scalar_kernels.apart(wide, 0, other, 0, count, metric);
            const double got = path->apart(by_type[type], type, other, 0, count, metric);
            expect(metric == MML_COSINE && count ? fabs(want - got) < 4e-15 : near(want, got),
                   "a distance", count);
            if (metric == MML_COSINE || count % MML_WHOLE) continue;
            for (int n = 1; n < 6; n++) {
                double first[ROWS], second[ROWS];
                const mml_points points = {by_type[type], 1, ROWS, n, type};
                for (int i = 0; i < ROWS; i++) first[i] = second[i] = 2 * other[i];
                const double top = scalar_kernels.lower(&points, count, site, metric, first);
                expect(top == path->lower(&points, count, site, metric, second), "a radius", count);
                expect(memcmp(first, second, sizeof(first)) == 0, "a least distance", count);
            }
        }
}

int main(void) {
    const mml_kernels *paths[MML_MAX_PATHS];
    const double faults[] = {0.5, NAN, -1, 0};
    for (int i = 0; i < ROOM; i++) {
        wide[i] = narrow[i] = (float)(0.01 + rand() / (double)RAND_MAX);
        other[i] = rand() / (double)RAND_MAX;
        whole[i] = rand() % 2001 - 1000;
    }
    for (int c = 0; c < LONG; c++) site[c] = other[c];
    for (int p = 0, usable = mml_usable(paths); p < usable; p++) {
        path = paths[p];
        for (int count = 0; count <= ROWS; count++) {
            check_vectors(count);
            check_products(count);
            check_lengths(count);
            if (count) check_circles(count);
            for (int f = 0; f < 4; f++) {
                const int place = count * 7 % 23;
                const float kept = narrow[place];
                wide[place] = narrow[place] = (float)faults[f];
                check_layouts(count);
                check_costs(count, NULL);
                check_costs(count, site);
                if (count) check_farthest(count);
                wide[place] = narrow[place] = kept;
            }
        }
        printf("%s\n", path->name);
    }
    return 0;
}
