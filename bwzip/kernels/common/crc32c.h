/* CRC-32C (Castagnoli), as in iSCSI. */
#ifndef BWZIP_CRC32C_H
#define BWZIP_CRC32C_H

#include <stddef.h>
#include <stdint.h>

/* Start with crc = 0, or continue from an earlier result. */
uint32_t crc32c(uint32_t crc, const void *data, size_t size);

#endif
