/* The run-time choice of vector code. Every function marked TARGET_AVX2 has a portable twin. */
#ifndef BWZIP_CPU_H
#define BWZIP_CPU_H

#include <stdbool.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_AVX2_CODE 1
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt,sse4.2")))
#else
#define HAVE_AVX2_CODE 0
#define TARGET_AVX2
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Whether TARGET_AVX2 functions may run. BWZIP_PORTABLE=1 in the environment says no. */
bool cpu_has_avx2(void);

#endif
