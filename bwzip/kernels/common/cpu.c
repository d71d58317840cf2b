#include "cpu.h"

#include <stdlib.h>

#if defined(VECTORS_X86)
#include "x86/cpu.h"
#elif defined(VECTORS_ARM)
#include "arm/cpu.h"
#else
static bool detect_vectors(void)
{
    return false;
}

static bool detect_wide_vectors(void)
{
    return false;
}
#endif

bool cpu_has_vectors, cpu_has_wide_vectors;

__attribute__((constructor)) static void choose_twins(void)
{
    const char *portable = getenv("BWZIP_PORTABLE");
    cpu_has_vectors = !(portable && portable[0] == '1') && detect_vectors();
    cpu_has_wide_vectors =
        cpu_has_vectors && !(portable && portable[0] == '2') && detect_wide_vectors();
}
