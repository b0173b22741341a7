/* The link's own records on the wire, laid out as those of records/records.h are. */
#ifndef FC_LINK_LINK_RECORDS_H
#define FC_LINK_LINK_RECORDS_H

#include "flightcode/link.h"
#include "records/wire.h"

void fc_wire_greeting(fc_wire *wire, fc_greeting *greeting);
void fc_wire_cost(fc_wire *wire, fc_cost *cost);

#endif
