#include "link/filter_requests.h"

#include "link/requests.h"
#include "records/filter_records.h"

_Static_assert(FC_REQUEST_BYTES > (2u * sizeof(fc_observations)), "an update must fit a request");
_Static_assert(FC_REPLY_BYTES >= (FC_SAVED_FILTER_BYTES + sizeof(fc_decision)),
               "a saved filter must fit a reply, as saved guidance does");

void fc_read_filter_request(fc_link *link, fc_wire *wire)
{
    fc_link_arguments *arguments = &link->arguments;
    wire->failed = wire->version < 2u;
    if (link->kind == FC_START_FILTER) {
        fc_wire_filter_setup(wire, &arguments->filter_setup);
    }
    if (link->kind == FC_UPDATE_FILTER) {
        fc_wire_u32(wire, &arguments->steps);
        fc_wire_observations(wire, &arguments->observations);
        wire->failed = wire->failed || (arguments->steps == 0u);
    }
    if (link->kind == FC_RESTORE_FILTER) {
        wire->at = wire->size;
    }
}

static fc_status update_one_step(fc_link *link)
{
    fc_link_arguments *arguments = &link->arguments;
    const fc_status status = fc_filter_update(&link->filter, &link->table, &arguments->observations,
                                              1, &arguments->updated);
    arguments->steps--;
    link->has_work = (status == FC_OK) && !arguments->updated && (arguments->steps > 0u);
    return (link->has_work || (status != FC_OK))
               ? status
               : fc_filter_solution(&link->filter, &arguments->solution);
}

fc_status fc_work_on_filter(fc_link *link)
{
    uint8_t *contents = &link->request[FC_HEADER_BYTES];
    switch (link->kind) {
    case FC_START_FILTER:
        return fc_filter_start(&link->filter, &link->table, &link->arguments.filter_setup);
    case FC_UPDATE_FILTER:
        return update_one_step(link);
    case FC_SAVE_FILTER:
        return fc_filter_save(&link->filter, contents, FC_SAVED_FILTER_BYTES,
                              &link->arguments.saved_size);
    default:
        return fc_filter_restore(&link->filter, contents,
                                 link->request_size - (FC_HEADER_BYTES + FC_CHECKSUM_BYTES));
    }
}

void fc_charge_filter(fc_link *link, uint32_t work)
{
    fc_link_arguments *arguments = &link->arguments;
    arguments->filter_work += work;
    if (work > arguments->longest_filter_step) {
        arguments->longest_filter_step = work;
    }
}

void fc_write_filter_answer(fc_link *link, fc_wire *wire)
{
    fc_link_arguments *arguments = &link->arguments;
    if (link->kind == FC_UPDATE_FILTER) {
        fc_wire_bool(wire, &arguments->updated);
        fc_wire_solution(wire, &arguments->solution);
        fc_wire_u64(wire, &arguments->filter_work);
        fc_wire_u32(wire, &arguments->longest_filter_step);
    }
    for (size_t i = 0u; i < arguments->saved_size; i++) {
        (void)fc_wire_byte(wire, link->request[FC_HEADER_BYTES + i]);
    }
}
