/* Loading and guarding the mission table. docs/formats.md gives the layout. */
#include "dynamics/ephemeris.h"
#include "dynamics/harmonics.h"
#include "math/checksum.h"

#define MAGIC 0x544d4346u /* "FCMT" */
#define HEADER_BYTES 84u
#define CHECKSUM_BYTES 4u
#define SEGMENT_BYTES (5u * (uint32_t)FC_SERIES_TERMS * 3u * 8u)

typedef struct {
    const uint8_t *bytes;
    size_t at;
    bool all_finite;
} reader;

static uint32_t next_integer(reader *in)
{
    in->at += 4u;
    return fc_decode_u32(&in->bytes[in->at - 4u]);
}

static double next_real(reader *in)
{
    const double value = fc_decode_f64(&in->bytes[in->at]);
    in->at += 8u;
    in->all_finite = in->all_finite && (fc_abs(value) < 1e15);
    return value;
}

static int32_t highest_order(const fc_gravity_field *field, int32_t degree)
{
    return (degree < field->order) ? degree : field->order;
}

static size_t field_bytes(const fc_gravity_field *field)
{
    size_t size = 0u;
    for (int32_t n = 2; n <= field->degree; n++) {
        size += 16u * ((size_t)highest_order(field, n) + 1u);
    }
    return size;
}

static void read_field(reader *in, fc_gravity_field *field)
{
    for (int32_t n = 0; n <= field->degree; n++) {
        field->strength[n] = 0.0;
        for (int32_t m = 0; m <= highest_order(field, n); m++) {
            /* Degrees 0 and 1 are not stored; the sums run through them as zeros. */
            const double c = (n >= 2) ? next_real(in) : 0.0;
            const double s = (n >= 2) ? next_real(in) : 0.0;
            fc_set_harmonic(field, n, m, c, s);
        }
    }
}

/* Reads a Chebyshev series, and keeps its first `kept` terms as powers of x, which cost two thirds
 * as much to evaluate. */
static void read_series(reader *in, int32_t kept, double (*powers)[3])
{
    static const int8_t chebyshev[FC_SERIES_TERMS][FC_SERIES_TERMS] = {
        {1, 0, 0, 0, 0, 0, 0, 0},      {0, 1, 0, 0, 0, 0, 0, 0},      {-1, 0, 2, 0, 0, 0, 0, 0},
        {0, -3, 0, 4, 0, 0, 0, 0},     {1, 0, -8, 0, 8, 0, 0, 0},     {0, 5, 0, -20, 0, 16, 0, 0},
        {-1, 0, 18, 0, -48, 0, 32, 0}, {0, -7, 0, 56, 0, -112, 0, 64}};
    for (int32_t term = 0; term < FC_SERIES_TERMS; term++) {
        for (int32_t axis = 0; axis < 3; axis++) {
            const double value = next_real(in);
            powers[term][axis] = 0.0;
            for (int32_t power = 0; (term < kept) && (power <= term); power++) {
                powers[power][axis] += value * (double)chebyshev[term][power];
            }
        }
    }
}

/* Each round is a bijection of the seal, so no change within one 32-bit word goes unseen. */
static uint32_t seal_word(uint32_t seal, uint32_t word)
{
    const uint32_t mixed = (seal ^ word) * 0x9e3779b1u;
    return (mixed << 13u) | (mixed >> 19u);
}

static uint32_t seal_reals(uint32_t seal, const double *reals, int32_t count)
{
    uint32_t result = seal;
    for (int32_t i = 0; i < count; i++) {
        const fc_binary64 number = {.real = reals[i]};
        result = seal_word(result, (uint32_t)number.bits ^ (uint32_t)(number.bits >> 32u));
    }
    return result;
}

static uint32_t seal_field(uint32_t seal, const fc_gravity_field *field)
{
    uint32_t result = seal_word(seal_word(seal, (uint32_t)field->degree), (uint32_t)field->order);
    result = seal_reals(result, &field->radius_km, 1);
    for (int32_t n = 0; n <= field->degree; n++) {
        result = seal_reals(result, &field->strength[n], 1);
        for (int32_t m = 0; m <= highest_order(field, n); m++) {
            result = seal_reals(result, field->terms[fc_harmonic_index(n, m)], 2);
        }
    }
    return result;
}

/* A checksum of every member that the core reads. */
static uint32_t seal_of(const fc_table *table)
{
    const double scalars[6] = {table->start_s,      table->end_s,        table->segment_s,
                               table->mu_km3_s2[0], table->mu_km3_s2[1], table->sun_mu_km3_s2};
    uint32_t seal = seal_reals((uint32_t)table->segment_count, scalars, 6);
    seal = seal_field(seal_field(seal, &table->field[FC_EARTH]), &table->field[FC_MOON]);
    for (int32_t i = 0; i < table->segment_count; i++) {
        const fc_table_segment *segment = &table->segments[i];
        for (int32_t term = 0; term < FC_SERIES_TERMS; term++) {
            seal = seal_reals(seal_reals(seal, segment->moon[term], 3), segment->sun[term], 3);
            for (int32_t frame = 0; frame < 3; frame++) {
                seal = seal_reals(seal, segment->axes[frame][term], 3);
            }
        }
    }
    return seal;
}

static fc_status read_sizes(reader *in, size_t size, fc_table *table, int32_t *segment_count)
{
    const uint32_t segments = next_integer(in);
    size_t expected = HEADER_BYTES + CHECKSUM_BYTES;
    for (int32_t body = 0; body < 2; body++) {
        const uint32_t degree = next_integer(in);
        const uint32_t order = next_integer(in);
        if (degree > (uint32_t)FC_MAX_GRAVITY_DEGREE) {
            return FC_TABLE_TOO_LARGE;
        }
        if (order > degree) {
            return FC_BAD_TABLE;
        }
        table->field[body].degree = (int32_t)degree;
        table->field[body].order = (int32_t)order;
        expected += field_bytes(&table->field[body]);
    }
    if (segments > (uint32_t)FC_MAX_TABLE_SEGMENTS) {
        return FC_TABLE_TOO_LARGE;
    }
    *segment_count = (int32_t)segments;
    expected += (size_t)segments * SEGMENT_BYTES;
    return ((segments > 0u) && (size == expected)) ? FC_OK : FC_BAD_TABLE;
}

static bool read_contents(reader *in, int32_t segment_count, fc_table *table)
{
    table->start_s = next_real(in);
    table->segment_s = next_real(in);
    table->end_s = table->start_s + ((double)segment_count * table->segment_s);
    table->mu_km3_s2[FC_EARTH] = next_real(in);
    table->mu_km3_s2[FC_MOON] = next_real(in);
    table->sun_mu_km3_s2 = next_real(in);
    table->field[FC_EARTH].radius_km = next_real(in);
    table->field[FC_MOON].radius_km = next_real(in);
    read_field(in, &table->field[FC_EARTH]);
    read_field(in, &table->field[FC_MOON]);
    for (int32_t i = 0; i < segment_count; i++) {
        read_series(in, FC_SERIES_TERMS, table->segments[i].moon);
        read_series(in, FC_SUN_TERMS, table->segments[i].sun);
        for (int32_t frame = 0; frame < 3; frame++) {
            read_series(in, FC_SERIES_TERMS, table->segments[i].axes[frame]);
        }
    }
    const double least_radius_km =
        fc_min(table->field[FC_EARTH].radius_km, table->field[FC_MOON].radius_km);
    return in->all_finite && (table->segment_s >= 1.0) && (table->mu_km3_s2[FC_EARTH] > 0.0) &&
           (fc_min(table->mu_km3_s2[FC_MOON], table->sun_mu_km3_s2) >= 0.0) &&
           (least_radius_km > 0.0);
}

fc_status fc_table_load(fc_table *table, const uint8_t *bytes, size_t size)
{
    if (table == NULL) {
        return FC_NULL_ARGUMENT;
    }
    table->segment_count = 0;
    if (bytes == NULL) {
        return FC_NULL_ARGUMENT;
    }
    reader in = {bytes, 0u, true};
    if ((size < (HEADER_BYTES + CHECKSUM_BYTES)) || (next_integer(&in) != MAGIC) ||
        (fc_crc32(bytes, size - CHECKSUM_BYTES) != fc_decode_u32(&bytes[size - CHECKSUM_BYTES]))) {
        return FC_BAD_TABLE;
    }
    if (next_integer(&in) != (uint32_t)FC_TABLE_FORMAT) {
        return FC_TABLE_VERSION;
    }
    int32_t segment_count = 0;
    fc_status status = read_sizes(&in, size, table, &segment_count);
    if ((status == FC_OK) && !read_contents(&in, segment_count, table)) {
        status = FC_BAD_TABLE;
    }
    if (status == FC_OK) {
        table->segment_count = segment_count;
        table->seal = seal_of(table);
    }
    return status;
}

fc_status fc_table_verify(const fc_table *table)
{
    if (table == NULL) {
        return FC_NULL_ARGUMENT;
    }
    return (fc_table_is_loaded(table) && (seal_of(table) == table->seal)) ? FC_OK : FC_BAD_TABLE;
}
