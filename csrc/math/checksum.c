#include "math/checksum.h"

#include "math/elementary.h"

uint32_t fc_crc32(const uint8_t *bytes, size_t size)
{
    /* The remainder of each four-bit value: a sixteenth of the usual table, at half its speed. */
    static const uint32_t remainders[16] = {0x00000000u, 0x1db71064u, 0x3b6e20c8u, 0x26d930acu,
                                            0x76dc4190u, 0x6b6b51f4u, 0x4db26158u, 0x5005713cu,
                                            0xedb88320u, 0xf00f9344u, 0xd6d6a3e8u, 0xcb61b38cu,
                                            0x9b64c2b0u, 0x86d3d2d4u, 0xa00ae278u, 0xbdbdf21cu};
    uint32_t crc = 0xffffffffu;
    for (size_t i = 0u; i < size; i++) {
        crc ^= bytes[i];
        crc = (crc >> 4u) ^ remainders[crc & 15u];
        crc = (crc >> 4u) ^ remainders[crc & 15u];
    }
    return ~crc;
}

uint32_t fc_decode_u32(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] | ((uint32_t)bytes[1] << 8u) | ((uint32_t)bytes[2] << 16u) |
           ((uint32_t)bytes[3] << 24u);
}

/* Fletcher's two sums, too wide to overflow. The second tells the words' places apart. */
uint64_t fc_memory_sum(const uint8_t *bytes, size_t size)
{
    uint64_t sum = 1u;
    uint64_t sum_of_sums = 0u;
    for (size_t i = 0u; i < size; i += 8u) {
        sum += fc_decode_u32(&bytes[i]);
        sum_of_sums += sum;
        sum += fc_decode_u32(&bytes[i + 4u]);
        sum_of_sums += sum;
    }
    return sum_of_sums + (sum * 0x9e3779b97f4a7c15u);
}

double fc_decode_f64(const uint8_t *bytes)
{
    const fc_binary64 number = {.bits = fc_decode_u32(bytes) |
                                        ((uint64_t)fc_decode_u32(&bytes[4]) << 32u)};
    return number.real;
}
