/* Numbers to or from little-endian bytes. One routine serves both ways, so that what is written
 * and what is read cannot drift apart. */
#ifndef FC_RECORDS_WIRE_H
#define FC_RECORDS_WIRE_H

#include "flightcode/types.h"

/* The newest layout of the records. */
#define FC_RECORDS_VERSION 2u

typedef struct {
    uint8_t *bytes;        /* written to */
    const uint8_t *source; /* read from */
    size_t size;
    size_t at;
    bool reading;
    bool failed;     /* it ran off the end, or met a flag or a count that cannot be */
    uint8_t version; /* of the records' layout, from 1; each later one only appends members */
} fc_wire;

/* Writes `value` and returns it, or returns the byte read. Enumerations go this way. */
uint8_t fc_wire_byte(fc_wire *wire, uint8_t value);

void fc_wire_bool(fc_wire *wire, bool *value);
void fc_wire_u32(fc_wire *wire, uint32_t *value);
void fc_wire_i32(fc_wire *wire, int32_t *value);
void fc_wire_u64(fc_wire *wire, uint64_t *value);
void fc_wire_real(fc_wire *wire, double *value);

/* The count of an array's entries. One outside 0 to `most` fails, and becomes zero. */
void fc_wire_count(fc_wire *wire, int32_t *count, int32_t most);

#endif
