/* Portable primitives: a vector of one lane. They also define what each primitive means, and
 * their loops finish the rows that do not fill a vector on the other paths. */

#define V(name) scalar_##name
#define NAME "scalar"
#define TARGET
#define LANES 1
#define vec double
#define mask int

MML_INLINE vec V(splat)(double a) { return a; }
MML_INLINE vec V(load)(const double *p) { return *p; }
MML_INLINE vec V(load32)(const float *p) { return *p; }
MML_INLINE vec V(load_int)(const int32_t *p) { return *p; }
MML_INLINE vec V(stride)(const double *p, ptrdiff_t step) { return p[0 * step]; }
MML_INLINE vec V(stride32)(const float *p, ptrdiff_t step) { return p[0 * step]; }
MML_INLINE void V(store)(double *p, vec a) { *p = a; }
MML_INLINE vec V(add)(vec a, vec b) { return a + b; }
MML_INLINE vec V(sub)(vec a, vec b) { return a - b; }
MML_INLINE vec V(mul)(vec a, vec b) { return a * b; }
MML_INLINE vec V(div)(vec a, vec b) { return a / b; }
MML_INLINE vec V(fma)(vec a, vec b, vec c) { return a * b + c; }
MML_INLINE vec V(sqrt)(vec a) { return sqrt(a); }
MML_INLINE vec V(max)(vec a, vec b) { return a > b ? a : b; }
/* A mask holds a truth for each lane. Comparisons with NaN are false. */
MML_INLINE mask V(less)(vec a, vec b) { return a < b; }
MML_INLINE mask V(at_most)(vec a, vec b) { return a <= b; }
MML_INLINE mask V(both)(mask a, mask b) { return a & b; }
MML_INLINE mask V(either)(mask a, mask b) { return a | b; }
MML_INLINE mask V(unless)(mask a, mask b) { return a & !b; }
MML_INLINE int V(any)(mask a) { return a; }
MML_INLINE vec V(select)(mask which, vec a, vec b) { return which ? a : b; }
/* `value`, or NaN in the lanes where a < b. */
MML_INLINE vec V(spoil)(vec value, vec a, vec b) { return a < b ? (double)NAN : value; }
/* Bit l is set where lane l has a >= b. */
MML_INLINE int V(reaches)(vec a, vec b) { return a >= b; }
/* Read the arguments' lanes as one sequence, and sum it in runs of 2, 3 and LANES. */
MML_INLINE vec V(sum2)(vec a, vec b) { return a + b; }
MML_INLINE vec V(sum3)(vec a, vec b, vec c) { return a + b + c; }
MML_INLINE vec V(sums)(const vec *a) { return a[0]; }
MML_INLINE double V(total)(vec a) { return a; }
MML_INLINE double V(largest)(vec a) { return a; }
/* Whether 2 * LANES packed points, n = 2 or 3, all have |P - x|^2 < limit, in float32. */
MML_INLINE int V(are_within)(const float *p, int n, const float *x, float limit) {
    float squares[2] = {0, 0};
    for (int c = 0; c < n; c++)
        for (int l = 0; l < 2; l++) squares[l] += (p[l * n + c] - x[c]) * (p[l * n + c] - x[c]);
    return (squares[0] < limit) & (squares[1] < limit);
}

#include "loops.h"
