#include "link/link_records.h"

static void wire_platform(fc_wire *wire, fc_platform *platform)
{
    for (int32_t i = 0; i < FC_NAME_BYTES; i++) {
        platform->name[i] = fc_wire_byte(wire, platform->name[i]);
    }
    fc_wire_bool(wire, &platform->counts_cycles);
    fc_wire_u32(wire, &platform->code_bytes);
}

void fc_wire_greeting(fc_wire *wire, fc_greeting *greeting)
{
    wire_platform(wire, &greeting->platform);
    fc_wire_u32(wire, &greeting->accepted_sequence);
    fc_wire_u32(wire, &greeting->workspace_bytes);
    fc_wire_u32(wire, &greeting->table_bytes);
    fc_wire_u32(wire, &greeting->guidance_bytes);
    fc_wire_u32(wire, &greeting->link_bytes);
    if (wire->version >= 2u) {
        fc_wire_bool(wire, &greeting->conics_only);
    }
}

void fc_wire_cost(fc_wire *wire, fc_cost *cost)
{
    fc_wire_u64(wire, &cost->begin);
    for (int32_t i = 0; i < 4; i++) {
        fc_wire_u64(wire, &cost->phases[i]);
    }
    fc_wire_u64(wire, &cost->first_plan);
    fc_wire_u64(wire, &cost->total);
    fc_wire_u32(wire, &cost->longest_step);
    fc_wire_u32(wire, &cost->steps);
    fc_wire_u32(wire, &cost->stack_bytes);
}
