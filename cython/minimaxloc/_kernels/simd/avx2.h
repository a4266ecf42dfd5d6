/* AVX2 and FMA primitives; scalar.h says what each means. */

#include <immintrin.h>
#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define TARGET
static void mml_cpuid(int leaf, unsigned *r) { __cpuidex((int *)r, leaf, 0); }
static unsigned mml_saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
#define TARGET __attribute__((target("avx2,fma")))
static void mml_cpuid(int leaf, unsigned *r) { __cpuid_count(leaf, 0, r[0], r[1], r[2], r[3]); }
static unsigned mml_saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

/* The processor must have the instructions, and the system must save the wide registers. */
static int avx2_usable(void) {
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28, xmm_ymm = 6, avx2 = 1u << 5;
    unsigned r[4];
    mml_cpuid(0, r);
    if (r[0] < 7) return 0;
    mml_cpuid(1, r);
    if ((r[2] & fma_osxsave_avx) != fma_osxsave_avx) return 0;
    if ((mml_saved_registers() & xmm_ymm) != xmm_ymm) return 0;
    mml_cpuid(7, r);
    return (r[1] & avx2) != 0;
}

#define V(name) avx2_##name
#define NAME "avx2"
#define LANES 4
#define vec __m256d
#define mask __m256d

TARGET MML_INLINE vec V(splat)(double a) { return _mm256_set1_pd(a); }
TARGET MML_INLINE vec V(load)(const double *p) { return _mm256_loadu_pd(p); }
TARGET MML_INLINE vec V(load32)(const float *p) { return _mm256_cvtps_pd(_mm_loadu_ps(p)); }
TARGET MML_INLINE vec V(load_int)(const int32_t *p) {
    return _mm256_cvtepi32_pd(_mm_loadu_si128((const __m128i *)p));
}
TARGET MML_INLINE vec V(stride)(const double *p, ptrdiff_t step) {
    return _mm256_setr_pd(p[0], p[step], p[2 * step], p[3 * step]);
}
TARGET MML_INLINE vec V(stride32)(const float *p, ptrdiff_t step) {
    return _mm256_cvtps_pd(_mm_setr_ps(p[0], p[step], p[2 * step], p[3 * step]));
}
TARGET MML_INLINE void V(store)(double *p, vec a) { _mm256_storeu_pd(p, a); }
TARGET MML_INLINE vec V(add)(vec a, vec b) { return _mm256_add_pd(a, b); }
TARGET MML_INLINE vec V(sub)(vec a, vec b) { return _mm256_sub_pd(a, b); }
TARGET MML_INLINE vec V(mul)(vec a, vec b) { return _mm256_mul_pd(a, b); }
TARGET MML_INLINE vec V(div)(vec a, vec b) { return _mm256_div_pd(a, b); }
TARGET MML_INLINE vec V(fma)(vec a, vec b, vec c) { return _mm256_fmadd_pd(a, b, c); }
TARGET MML_INLINE vec V(sqrt)(vec a) { return _mm256_sqrt_pd(a); }
TARGET MML_INLINE vec V(max)(vec a, vec b) { return _mm256_max_pd(a, b); }
TARGET MML_INLINE mask V(less)(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
TARGET MML_INLINE mask V(at_most)(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
TARGET MML_INLINE mask V(both)(mask a, mask b) { return _mm256_and_pd(a, b); }
TARGET MML_INLINE mask V(either)(mask a, mask b) { return _mm256_or_pd(a, b); }
TARGET MML_INLINE mask V(unless)(mask a, mask b) { return _mm256_andnot_pd(b, a); }
TARGET MML_INLINE int V(any)(mask a) { return _mm256_movemask_pd(a); }
TARGET MML_INLINE vec V(select)(mask which, vec a, vec b) { return _mm256_blendv_pd(b, a, which); }
TARGET MML_INLINE vec V(spoil)(vec value, vec a, vec b) {
    return _mm256_or_pd(value, _mm256_cmp_pd(a, b, _CMP_LT_OQ)); /* All ones is a NaN. */
}
TARGET MML_INLINE int V(reaches)(vec a, vec b) {
    return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GE_OQ));
}
TARGET MML_INLINE vec V(sum2)(vec a, vec b) {
    return _mm256_permute4x64_pd(_mm256_add_pd(_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)), 0xD8);
}
TARGET MML_INLINE vec V(sum3)(vec a, vec b, vec c) {
    vec xy = _mm256_blend_pd(a, b, 12);          /* x0 y0 x2 y2 */
    vec zx = _mm256_permute2f128_pd(a, c, 0x21); /* z0 x1 z2 x3 */
    vec yz = _mm256_blend_pd(b, c, 12);          /* y1 z1 y3 z3 */
    vec x_plus_y = _mm256_add_pd(_mm256_blend_pd(xy, zx, 10), _mm256_shuffle_pd(xy, yz, 5));
    return _mm256_add_pd(x_plus_y, _mm256_blend_pd(zx, yz, 10));
}
TARGET MML_INLINE vec V(sums)(const vec *a) {
    vec low = _mm256_hadd_pd(a[0], a[1]), high = _mm256_hadd_pd(a[2], a[3]);
    return _mm256_add_pd(_mm256_blend_pd(low, high, 12), _mm256_permute2f128_pd(low, high, 0x21));
}
TARGET MML_INLINE double V(total)(vec a) {
    __m128d half = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_add_sd(half, _mm_unpackhi_pd(half, half)));
}
TARGET MML_INLINE double V(largest)(vec a) {
    __m128d half = _mm_max_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
}
/* Coordinate c of eight packed points, in an order that is the same for each c. */
TARGET MML_INLINE __m256 V(axis32)(const float *p, int n, int c) {
    if (n == 2) {
        const __m256 a = _mm256_loadu_ps(p), b = _mm256_loadu_ps(p + 8);
        return c ? _mm256_shuffle_ps(a, b, 0xDD) : _mm256_shuffle_ps(a, b, 0x88);
    }
    /* Coordinate c of point i is in lane (3 i + c) % 8 of one of the three vectors. */
    const __m256 a = _mm256_loadu_ps(p), b = _mm256_loadu_ps(p + 8), d = _mm256_loadu_ps(p + 16);
    if (c == 0) return _mm256_blend_ps(_mm256_blend_ps(a, b, 0x92), d, 0x24);
    const __m256 lanes = c == 1 ? _mm256_blend_ps(_mm256_blend_ps(a, b, 0x24), d, 0x49)
                                : _mm256_blend_ps(_mm256_blend_ps(a, b, 0x49), d, 0x92);
    return _mm256_permutevar8x32_ps(lanes, _mm256_setr_epi32(c, c + 1, c + 2, c + 3, c + 4, c + 5,
                                                             (c + 6) % 8, (c + 7) % 8));
}
TARGET MML_INLINE int V(are_within)(const float *p, int n, const float *x, float limit) {
    __m256 sum = _mm256_setzero_ps();
    for (int c = 0; c < n; c++) {
        const __m256 offset = _mm256_sub_ps(V(axis32)(p, n, c), _mm256_set1_ps(x[c]));
        sum = _mm256_fmadd_ps(offset, offset, sum);
    }
    return _mm256_movemask_ps(_mm256_cmp_ps(sum, _mm256_set1_ps(limit), _CMP_LT_OQ)) == 0xFF;
}

#include "loops.h"
