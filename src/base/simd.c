#include "base/simd.h"

#include <stdlib.h>
#include <strings.h>

/* Set once, when the library is loaded. */
static simd_level selected_level;

static simd_level processor_level(void) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return SIMD_AVX512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return SIMD_AVX2;
    }
#endif
    return SIMD_PORTABLE;
}

__attribute__((constructor)) static void select_level(void) {
    selected_level = processor_level();
    const char *cap = getenv("RCIP_SIMD");
    for (simd_level level = SIMD_PORTABLE; cap && level < selected_level; level++) {
        if (strcasecmp(cap, simd_name(level)) == 0) {
            selected_level = level;
        }
    }
}

simd_level simd_selected(void) {
    return selected_level;
}

const char *simd_name(simd_level level) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[level];
}
