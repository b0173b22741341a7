/* The requests for the navigation filter. It shares only the table with the others. */
#ifndef FC_LINK_FILTER_REQUESTS_H
#define FC_LINK_FILTER_REQUESTS_H

#include "flightcode/link.h"
#include "records/wire.h"

static inline bool fc_is_for_filter(fc_request_kind kind)
{
    return (kind >= FC_START_FILTER) && (kind <= FC_RESTORE_FILTER);
}

void fc_read_filter_request(fc_link *link, fc_wire *wire);
fc_status fc_work_on_filter(fc_link *link);
void fc_charge_filter(fc_link *link, uint32_t work);
void fc_write_filter_answer(fc_link *link, fc_wire *wire);

#endif
