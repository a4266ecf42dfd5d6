/* The vector kernels, one table per instruction set, and the test of which ones this machine runs.
 *
 * Each instruction set has a small header of primitives; loops.h writes the kernels once in terms
 * of them. Nothing here needs Python, so tests/kernels can check it on any target.
 */
#ifndef MML_KERNELS_H
#define MML_KERNELS_H

#include <math.h>

#include "shortcuts.h"
#include "table.h"

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define MML_INLINE static __forceinline
MML_INLINE int mml_lowest_bit(uint64_t bits) {
    unsigned long index;
    _BitScanForward64(&index, bits);
    return (int)index;
}
#else
#define MML_INLINE static inline __attribute__((always_inline))
MML_INLINE int mml_lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
#endif

#include "scalar.h"
#define scalar_kernels (scalar_table.kernels)

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MML_X86
#include "avx2.h"
#elif defined(__aarch64__) || defined(_M_ARM64)
#define MML_ARM
#include "neon.h"
#endif

#define MML_MAX_PATHS 2

/* Fills `paths` with the tables that can run here, fastest first, and returns how many. */
static int mml_usable(const mml_kernels **paths) {
    int count = 0;
#if defined(MML_X86)
    if (avx2_usable()) paths[count++] = &avx2_table.kernels;
#elif defined(MML_ARM)
    paths[count++] = &neon_table.kernels;
#endif
    paths[count++] = &scalar_kernels;
    return count;
}

#endif
