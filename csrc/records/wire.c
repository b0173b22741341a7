#include "records/wire.h"

#include "math/elementary.h"

uint8_t fc_wire_byte(fc_wire *wire, uint8_t value)
{
    uint8_t result = value;
    if (wire->at >= wire->size) {
        wire->failed = true;
    } else if (wire->reading) {
        result = wire->source[wire->at];
        wire->at++;
    } else {
        wire->bytes[wire->at] = value;
        wire->at++;
    }
    return result;
}

void fc_wire_bool(fc_wire *wire, bool *value)
{
    const uint8_t byte = fc_wire_byte(wire, *value ? 1u : 0u);
    wire->failed = wire->failed || (byte > 1u);
    *value = byte == 1u;
}

void fc_wire_u32(fc_wire *wire, uint32_t *value)
{
    uint32_t result = 0u;
    for (uint32_t shift = 0u; shift < 32u; shift += 8u) {
        result |= (uint32_t)fc_wire_byte(wire, (uint8_t)(*value >> shift)) << shift;
    }
    *value = result;
}

void fc_wire_i32(fc_wire *wire, int32_t *value)
{
    uint32_t bits = (uint32_t)*value;
    fc_wire_u32(wire, &bits);
    const uint32_t complement = ~bits;
    *value = (bits < complement) ? (int32_t)bits : (-1 - (int32_t)complement);
}

void fc_wire_u64(fc_wire *wire, uint64_t *value)
{
    uint32_t low = (uint32_t)*value;
    uint32_t high = (uint32_t)(*value >> 32u);
    fc_wire_u32(wire, &low);
    fc_wire_u32(wire, &high);
    *value = ((uint64_t)high << 32u) | low;
}

void fc_wire_real(fc_wire *wire, double *value)
{
    fc_binary64 number = {.real = *value};
    fc_wire_u64(wire, &number.bits);
    *value = number.real;
}

void fc_wire_count(fc_wire *wire, int32_t *count, int32_t most)
{
    fc_wire_i32(wire, count);
    if ((*count < 0) || (*count > most)) {
        wire->failed = true;
        *count = 0;
    }
}
