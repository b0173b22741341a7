/* A table is refused if it is damaged when it arrives, or later in memory. */
#include <string.h>

#include "check.h"
#include "toy_world.h"

static stored_table stored;
static fc_table table;

static fc_status load(void)
{
    return fc_table_load(&table, stored.bytes, stored.size);
}

/* Loads a sound table with the integer at `offset` replaced. */
static fc_status load_with_integer(size_t offset, uint32_t value)
{
    make_toy_table(&stored, 1u);
    const size_t size = stored.size;
    stored.size = offset;
    store_u32(&stored, value);
    stored.size = size;
    mend_checksum(&stored);
    return load();
}

static fc_status load_with_real(size_t index, double value)
{
    make_toy_table(&stored, 1u);
    const size_t size = stored.size;
    stored.size = 28u + 8u * index;
    store_real(&stored, value);
    stored.size = size;
    mend_checksum(&stored);
    return load();
}

static void test_what_cannot_be_a_table(void)
{
    CHECK(load_with_integer(4u, FC_TABLE_FORMAT) == FC_OK);
    CHECK(load_with_integer(0u, 0x46464952u) == FC_BAD_TABLE);
    CHECK(load_with_integer(4u, FC_TABLE_FORMAT + 1) == FC_TABLE_VERSION);
    CHECK(load_with_integer(8u, 0u) == FC_BAD_TABLE);
    CHECK(load_with_integer(8u, 2u) == FC_BAD_TABLE);
    CHECK(load_with_integer(8u, FC_MAX_TABLE_SEGMENTS + 1) == FC_TABLE_TOO_LARGE);
    CHECK(load_with_integer(12u, FC_MAX_GRAVITY_DEGREE + 1) == FC_TABLE_TOO_LARGE);
    CHECK(load_with_integer(16u, 3u) == FC_BAD_TABLE);
    CHECK(load_with_real(0u, -5.0) == FC_OK && table.end_s == DAY_S - 5.0);
    CHECK(load_with_real(1u, 0.0) == FC_BAD_TABLE);
    CHECK(load_with_real(2u, 0.0) == FC_BAD_TABLE);
    CHECK(load_with_real(3u, -1.0) == FC_BAD_TABLE);
    CHECK(load_with_real(6u, 0.0) == FC_BAD_TABLE);
    CHECK(load_with_real(20u, NAN) == FC_BAD_TABLE);
    CHECK(fc_table_verify(&table) == FC_BAD_TABLE);
    CHECK(fc_table_load(NULL, stored.bytes, stored.size) == FC_NULL_ARGUMENT);
    CHECK(fc_table_load(&table, NULL, 0u) == FC_NULL_ARGUMENT);
    CHECK(fc_table_verify(NULL) == FC_NULL_ARGUMENT);
}

static void test_damage_on_the_way(void)
{
    make_toy_table(&stored, 1u);
    for (size_t at = 0u; at < stored.size; at += 3u) {
        CHECK(fc_table_load(&table, stored.bytes, at) == FC_BAD_TABLE);
        stored.bytes[at] ^= (uint8_t)(1u << (at % 8u));
        CHECK(load() == FC_BAD_TABLE);
        stored.bytes[at] ^= (uint8_t)(1u << (at % 8u));
    }
}

/* A solve is refused after a flip of any bit that loading wrote. Two loads over opposite
 * backgrounds tell which those are. */
static void test_flipped_bits_in_memory(void)
{
    static fc_table other;
    static fc_workspace workspace;
    make_toy_table(&stored, 1u);
    memset(&table, 0x00, sizeof table);
    memset(&other, 0xff, sizeof other);
    CHECK(load() == FC_OK && fc_table_load(&other, stored.bytes, stored.size) == FC_OK);

    fc_problem problem = toy_problem();
    problem.limits.latest_entry_s.value = DAY_S;
    const fc_settings settings = fc_default_settings();
    uint8_t *bytes = (uint8_t *)&table;
    size_t written = 0u;
    for (size_t at = 0u; at < sizeof table; at++) {
        if (bytes[at] == ((const uint8_t *)&other)[at]) {
            written++;
            for (unsigned bit = 1u; bit < 256u; bit <<= 1u) {
                bytes[at] ^= (uint8_t)bit;
                CHECK(fc_begin(&workspace, &table, &problem, &settings) == FC_BAD_TABLE);
                bytes[at] ^= (uint8_t)bit;
            }
        }
    }
    CHECK(written > sizeof(fc_table_segment));
    CHECK(fc_begin(&workspace, &table, &problem, &settings) == FC_OK);
}

int main(void)
{
    test_what_cannot_be_a_table();
    test_damage_on_the_way();
    test_flipped_bits_in_memory();
    return checks_report();
}
