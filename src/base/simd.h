/* Choice of vector instructions at run time, so that one binary serves a mixed cluster. */
#ifndef RCIP_BASE_SIMD_H
#define RCIP_BASE_SIMD_H

typedef enum {
    SIMD_PORTABLE,
    SIMD_AVX2,
    SIMD_AVX512
} simd_level;

/* The best that the processor has, capped by RCIP_SIMD=portable|avx2|avx512. */
simd_level simd_selected(void);
const char *simd_name(simd_level level);

#define SIMD_INLINE static inline __attribute__((always_inline))

/* Unrolls the next loop fully, once inlining has made its length a constant. */
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 32")
#endif

#if defined(__x86_64__)
#define SIMD_TARGET_AVX2 __attribute__((target("avx2,fma")))
#define SIMD_TARGET_AVX512 __attribute__((target("avx2,fma,avx512f,avx512dq,avx512vl")))
#else
#define SIMD_TARGET_AVX2
#define SIMD_TARGET_AVX512
#endif

/* Defines `static void name parameters`, which runs the SIMD_INLINE function `body` as compiled
 * for the selected instructions. */
#define SIMD_DISPATCH(name, body, parameters, arguments)                                           \
    SIMD_TARGET_AVX512 static void name##_avx512 parameters {                                      \
        body arguments;                                                                            \
    }                                                                                              \
    SIMD_TARGET_AVX2 static void name##_avx2 parameters {                                          \
        body arguments;                                                                            \
    }                                                                                              \
    static void name parameters {                                                                  \
        const simd_level selected = simd_selected();                                               \
        if (selected == SIMD_AVX512) {                                                             \
            name##_avx512 arguments;                                                               \
        } else if (selected == SIMD_AVX2) {                                                        \
            name##_avx2 arguments;                                                                 \
        } else {                                                                                   \
            body arguments;                                                                        \
        }                                                                                          \
    }

#endif
