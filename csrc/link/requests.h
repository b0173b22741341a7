/* What each kind of request holds, does and answers. link.c has the packets around them. */
#ifndef FC_LINK_REQUESTS_H
#define FC_LINK_REQUESTS_H

#include "flightcode/link.h"
#include "records/wire.h"

#define FC_HEADER_BYTES 8u
#define FC_CHECKSUM_BYTES 4u

/* Reads the contents of a request of link->kind. Returns whether they are whole and no more. */
bool fc_read_request(fc_link *link, fc_wire *wire);

/* Writes the contents of the answer to an accepted request that the core did not refuse. */
void fc_write_answer(fc_link *link, fc_wire *wire);

#endif
