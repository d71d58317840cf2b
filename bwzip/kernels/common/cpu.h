/* The choice between vector code and its portable twin, which is made at run time.
 *
 * A function NAME with twins has NAME_portable in its own file, and NAME_vector in a header of the
 * same name under x86/ and arm/, the only places for intrinsics. CHOOSE(NAME) is the one to call.
 * Where plain C only needs to be compiled for the better processor, DISPATCHED makes both twins.
 */
#ifndef BWZIP_CPU_H
#define BWZIP_CPU_H

#include <stdbool.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#if defined(__x86_64__)
#define VECTORS_X86
#define TARGET_VECTOR __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt,sse4.2")))
#define TARGET_WIDE                                                                                \
    __attribute__((target("avx2,bmi,bmi2,lzcnt,avx512f,avx512bw,avx512vl,avx512vbmi")))
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#ifdef __ARM_FEATURE_CRC32
#define VECTORS_ARM
#define TARGET_VECTOR
#elif !defined(__clang__) /* whose older headers hide the instruction from a single function */
#define VECTORS_ARM
#define TARGET_VECTOR __attribute__((target("+crc")))
#endif
#endif

/* Whether TARGET_VECTOR functions may run. BWZIP_PORTABLE=1 in the environment says no. */
extern bool cpu_has_vectors;

/* The same for TARGET_WIDE, which few functions gain from. BWZIP_PORTABLE=2 turns off only these.
 */
extern bool cpu_has_wide_vectors;

#ifdef TARGET_VECTOR
#define CHOOSE(name) (cpu_has_vectors ? name##_vector : name##_portable)
#else
#define TARGET_VECTOR __attribute__((unused))
#define CHOOSE(name) name##_portable
#endif

/* Defines NAME and its twins from the inline function NAME_inline. On x86 the vector twin also
 * gains from single instructions that count bits and shift by a variable. */
#define DISPATCHED(type, name, parameters, arguments)                                              \
    TARGET_VECTOR static type name##_vector parameters                                             \
    {                                                                                              \
        return name##_inline arguments;                                                            \
    }                                                                                              \
    static type name##_portable parameters                                                         \
    {                                                                                              \
        return name##_inline arguments;                                                            \
    }                                                                                              \
    static type name parameters                                                                    \
    {                                                                                              \
        return CHOOSE(name) arguments;                                                             \
    }

/* The same where NAME_inline takes one more argument, which says which twin it is part of. */
#define TWINNED(type, name, parameters, ...)                                                       \
    TARGET_VECTOR __attribute__((flatten)) static type name##_vector parameters                    \
    {                                                                                              \
        return name##_inline(__VA_ARGS__, true);                                                   \
    }                                                                                              \
    static type name##_portable parameters                                                         \
    {                                                                                              \
        return name##_inline(__VA_ARGS__, false);                                                  \
    }                                                                                              \
    static type name parameters                                                                    \
    {                                                                                              \
        return CHOOSE(name)(__VA_ARGS__);                                                          \
    }

#endif
