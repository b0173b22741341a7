/* Checksums and little-endian numbers, for stored and transmitted bytes. */
#ifndef FC_MATH_CHECKSUM_H
#define FC_MATH_CHECKSUM_H

#include "flightcode/types.h"

/* CRC-32 of IEEE 802.3, as zlib computes it. */
uint32_t fc_crc32(const uint8_t *bytes, size_t size);

/* A quick checksum of memory in this processor, for a multiple of eight bytes. Any change
 * within one four-byte word changes it, and it is not zero for memory that is. */
uint64_t fc_memory_sum(const uint8_t *bytes, size_t size);

uint32_t fc_decode_u32(const uint8_t *bytes);
double fc_decode_f64(const uint8_t *bytes);

#endif
