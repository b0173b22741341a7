/* The structures of navigation.h on the wire, laid out as records.h says. */
#ifndef FC_RECORDS_FILTER_RECORDS_H
#define FC_RECORDS_FILTER_RECORDS_H

#include "flightcode/navigation.h"
#include "records/records.h"

void fc_wire_filter_errors(fc_wire *wire, fc_filter_errors *errors);
void fc_wire_filter_setup(fc_wire *wire, fc_filter_setup *setup);
void fc_wire_observations(fc_wire *wire, fc_observations *observations);
void fc_wire_solution(fc_wire *wire, fc_solution *solution);

#endif
