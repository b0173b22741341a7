#include "records/filter_records.h"

void fc_wire_filter_errors(fc_wire *wire, fc_filter_errors *errors)
{
    fc_wire_real(wire, &errors->sighting_rad);
    fc_wire_real(wire, &errors->horizon_noise_km);
    fc_wire_real(wire, &errors->horizon_bias_km[FC_EARTH]);
    fc_wire_real(wire, &errors->horizon_bias_km[FC_MOON]);
    fc_wire_real(wire, &errors->misalignment_rad);
    fc_wire_real(wire, &errors->sensed_dv_share);
    fc_wire_real(wire, &errors->sensed_bias_km_s2);
    fc_wire_real(wire, &errors->acceleration_km_s2);
    fc_wire_real(wire, &errors->correlation_s);
}

void fc_wire_filter_setup(fc_wire *wire, fc_filter_setup *setup)
{
    fc_wire_state(wire, &setup->state);
    for (int32_t i = 0; i < FC_COVARIANCE_TERMS; i++) {
        fc_wire_real(wire, &setup->covariance[i]);
    }
    fc_wire_filter_errors(wire, &setup->errors);
}

void fc_wire_observations(fc_wire *wire, fc_observations *observations)
{
    fc_wire_real(wire, &observations->time_s);
    fc_wire_count(wire, &observations->change_count, FC_MAX_VELOCITY_CHANGES);
    for (int32_t i = 0; i < observations->change_count; i++) {
        fc_velocity_change *change = &observations->changes[i];
        fc_wire_real(wire, &change->start_s);
        fc_wire_real(wire, &change->end_s);
        fc_wire_vec3(wire, &change->dv_km_s);
    }
    fc_wire_count(wire, &observations->sighting_count, FC_MAX_SIGHTINGS);
    for (int32_t i = 0; i < observations->sighting_count; i++) {
        fc_sighting *sighting = &observations->sightings[i];
        fc_wire_real(wire, &sighting->time_s);
        sighting->body = (fc_body)fc_wire_byte(wire, (uint8_t)sighting->body);
        fc_wire_vec3(wire, &sighting->direction);
        fc_wire_real(wire, &sighting->radius_rad);
    }
}

void fc_wire_solution(fc_wire *wire, fc_solution *solution)
{
    fc_wire_state(wire, &solution->state);
    fc_wire_state_quality(wire, &solution->quality);
    fc_wire_u32(wire, &solution->accepted);
    fc_wire_u32(wire, &solution->rejected);
}
