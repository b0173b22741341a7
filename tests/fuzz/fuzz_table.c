/* Any bytes either load as a table that is safe to fly in, or leave one that is refused. */
#include <stdlib.h>
#include <string.h>

#include "flightcode/flightcode.h"
#include "math/checksum.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static fc_table table;

static void use_table(void)
{
    const double times_s[3] = {table.start_s, 0.5 * (table.start_s + table.end_s), table.end_s};
    for (int i = 0; i < 6; i++) {
        const fc_state state = {
            times_s[i / 2], (fc_body)(i % 2), {7000.0, 100.0, 900.0}, {0.0, 1.0, 0.2}};
        fc_vec3 vector, matrix[3];
        fc_entry_values values;
        (void)fc_gravity(&table, &state, &vector, matrix);
        (void)fc_measure_entry(&table, &state, true, &values);
        (void)fc_sun_position(&table, state.time_s, &vector);
        (void)fc_frame_axes(&table, (fc_frame)(i % 3), state.time_s, matrix);
        if (i < 2) {
            const fc_propagation how = fc_default_propagation();
            fc_propagation_result result;
            (void)fc_propagate(&table, &how, &state, state.time_s + 1.0, &result);
        }
    }
}

static void load(const uint8_t *bytes, size_t size)
{
    const bool loaded = fc_table_load(&table, bytes, size) == FC_OK;
    if (loaded != (fc_table_verify(&table) == FC_OK)) {
        abort();
    }
    if (loaded) {
        use_table();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    load(data, size);
    if (size >= 4u) {
        /* A fuzzer would never find the checksum, so it is mended for a second try. */
        uint8_t *mended = memcpy(malloc(size), data, size);
        const uint32_t checksum = fc_crc32(data, size - 4u);
        for (size_t i = 0u; i < 4u; i++) {
            mended[size - 4u + i] = (uint8_t)(checksum >> (8u * i));
        }
        load(mended, size);
        free(mended);
    }
    return 0;
}
