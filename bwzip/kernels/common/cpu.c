#include "cpu.h"

#include <stdlib.h>

static bool avx2_usable;

#if HAVE_AVX2_CODE
__attribute__((constructor)) static void detect_cpu(void)
{
    const char *portable = getenv("BWZIP_PORTABLE");
    __builtin_cpu_init();
    avx2_usable = !(portable && portable[0] == '1') && __builtin_cpu_supports("avx2") &&
                  __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}
#endif

bool cpu_has_avx2(void)
{
    return avx2_usable;
}
