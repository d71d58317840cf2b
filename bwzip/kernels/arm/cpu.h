/* Part of common/cpu.c. Every 64-bit Arm has NEON, but the oldest lack the CRC instructions. */
#ifdef __ARM_FEATURE_CRC32
#define HAS_CRC true
#elif defined(__linux__)
#include <sys/auxv.h>
#define HAS_CRC (getauxval(AT_HWCAP) & HWCAP_CRC32)
#else
#define HAS_CRC false
#endif

static bool detect_vectors(void)
{
    return HAS_CRC;
}

static bool detect_wide_vectors(void)
{
    return false;
}
