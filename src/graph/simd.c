#include "graph/simd.h"

const brdi_simd *brdi_simd_choose(void)
{
    switch (brdi_cpu_detect()) {
#if defined(__x86_64__)
    case BRDI_CPU_AVX512:
        return &brdi_simd_avx512;
    case BRDI_CPU_AVX2:
        return &brdi_simd_avx2;
#elif defined(__AARCH64EL__)
    case BRDI_CPU_NEON:
        return &brdi_simd_neon;
#endif
    default:
        return &brdi_simd_portable;
    }
}
