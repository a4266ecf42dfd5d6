/* NEON primitives, which every 64-bit Arm processor has; scalar.h says what each means. */

#include <arm_neon.h>

#define V(name) neon_##name
#define NAME "neon"
#define TARGET
#define LANES 2
#define vec float64x2_t
#define mask uint64x2_t

MML_INLINE vec V(splat)(double a) { return vdupq_n_f64(a); }
MML_INLINE vec V(load)(const double *p) { return vld1q_f64(p); }
MML_INLINE vec V(load32)(const float *p) { return vcvt_f64_f32(vld1_f32(p)); }
MML_INLINE vec V(load_int)(const int32_t *p) { return vcvtq_f64_s64(vmovl_s32(vld1_s32(p))); }
MML_INLINE vec V(stride)(const double *p, ptrdiff_t step) {
    return vcombine_f64(vld1_f64(p), vld1_f64(p + step));
}
MML_INLINE vec V(stride32)(const float *p, ptrdiff_t step) {
    return vcvt_f64_f32(vset_lane_f32(p[step], vdup_n_f32(p[0]), 1));
}
MML_INLINE void V(store)(double *p, vec a) { vst1q_f64(p, a); }
MML_INLINE vec V(add)(vec a, vec b) { return vaddq_f64(a, b); }
MML_INLINE vec V(sub)(vec a, vec b) { return vsubq_f64(a, b); }
MML_INLINE vec V(mul)(vec a, vec b) { return vmulq_f64(a, b); }
MML_INLINE vec V(div)(vec a, vec b) { return vdivq_f64(a, b); }
MML_INLINE vec V(fma)(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
MML_INLINE vec V(sqrt)(vec a) { return vsqrtq_f64(a); }
MML_INLINE vec V(max)(vec a, vec b) { return vmaxq_f64(a, b); }
MML_INLINE mask V(less)(vec a, vec b) { return vcltq_f64(a, b); }
MML_INLINE mask V(at_most)(vec a, vec b) { return vcleq_f64(a, b); }
MML_INLINE mask V(both)(mask a, mask b) { return vandq_u64(a, b); }
MML_INLINE mask V(either)(mask a, mask b) { return vorrq_u64(a, b); }
MML_INLINE mask V(unless)(mask a, mask b) { return vbicq_u64(a, b); }
MML_INLINE int V(any)(mask a) { return vmaxvq_u32(vreinterpretq_u32_u64(a)) != 0; }
MML_INLINE vec V(select)(mask which, vec a, vec b) { return vbslq_f64(which, a, b); }
MML_INLINE vec V(spoil)(vec value, vec a, vec b) {
    return vreinterpretq_f64_u64(vorrq_u64(vreinterpretq_u64_f64(value), vcltq_f64(a, b)));
}
MML_INLINE int V(reaches)(vec a, vec b) {
    uint64x2_t mask = vcgeq_f64(a, b);
    return (int)((vgetq_lane_u64(mask, 0) & 1) | (vgetq_lane_u64(mask, 1) & 2));
}
MML_INLINE vec V(sum2)(vec a, vec b) { return vpaddq_f64(a, b); }
MML_INLINE vec V(sum3)(vec a, vec b, vec c) {
    /* a = x0 y0, b = z0 x1, c = y1 z1 */
    vec x_plus_y = vpaddq_f64(a, vextq_f64(b, c, 1));
    return vaddq_f64(x_plus_y, vcombine_f64(vget_low_f64(b), vget_high_f64(c)));
}
MML_INLINE vec V(sums)(const vec *a) { return vpaddq_f64(a[0], a[1]); }
MML_INLINE double V(total)(vec a) { return vaddvq_f64(a); }
MML_INLINE double V(largest)(vec a) { return vmaxvq_f64(a); }
MML_INLINE float32x4_t V(add_square32)(float32x4_t sum, float32x4_t a, float x) {
    const float32x4_t offset = vsubq_f32(a, vdupq_n_f32(x));
    return vfmaq_f32(sum, offset, offset);
}
MML_INLINE int V(are_within)(const float *p, int n, const float *x, float limit) {
    float32x4_t sum = vdupq_n_f32(0);
    if (n == 2) {
        const float32x4x2_t axes = vld2q_f32(p);
        for (int c = 0; c < 2; c++) sum = V(add_square32)(sum, axes.val[c], x[c]);
    } else {
        const float32x4x3_t axes = vld3q_f32(p);
        for (int c = 0; c < 3; c++) sum = V(add_square32)(sum, axes.val[c], x[c]);
    }
    return vminvq_u32(vcltq_f32(sum, vdupq_n_f32(limit))) != 0;
}

#include "loops.h"
