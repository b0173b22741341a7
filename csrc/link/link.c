/* Packets: their header and checksum, and which of them are acted on. */
#include "link/framing.h"
#include "link/requests.h"
#include "math/checksum.h"

#define VERSION_AT 0u
#define KIND_AT 1u
#define VERDICT_AT 2u
#define SEQUENCE_AT 4u

#define REPLY_BIT 0x80u

_Static_assert(FC_REQUEST_BYTES >= FC_REPLY_BYTES, "a saved state must fit in a request");
_Static_assert(FC_LINK_NEWEST_VERSION == (int32_t)FC_RECORDS_VERSION,
               "a packet's version is that of its records");

void fc_link_init(fc_link *link, const fc_platform *platform)
{
    /* Byte by byte, as an unoptimised assignment would put a whole link on the stack. */
    uint8_t *bytes = (uint8_t *)link;
    for (size_t i = 0u; i < sizeof *link; i++) {
        bytes[i] = 0u;
    }
    link->platform = *platform;
    link->transmitter.closed = true;
}

static bool is_whole(const uint8_t *packet, size_t size)
{
    return (size >= (FC_HEADER_BYTES + FC_CHECKSUM_BYTES)) &&
           (fc_crc32(packet, size - FC_CHECKSUM_BYTES) ==
            fc_decode_u32(&packet[size - FC_CHECKSUM_BYTES]));
}

static bool is_spoken(uint8_t version)
{
    return (version >= (uint8_t)FC_LINK_VERSION) && (version <= (uint8_t)FC_LINK_NEWEST_VERSION);
}

/* The request's own version. Where that is unknown, the first, which every host can read. */
static uint8_t reply_version(const fc_link *link)
{
    const bool known = (link->verdict != FC_DAMAGED) && (link->verdict != FC_WRONG_VERSION);
    return known ? link->request[VERSION_AT] : (uint8_t)FC_LINK_VERSION;
}

/* A greeting changes nothing, so it may come at any time. Other requests come in sequence. */
static fc_link_verdict judge(fc_link *link)
{
    const bool greeting = link->kind == FC_HELLO;
    fc_wire wire = {.source = link->request,
                    .size = link->request_size - FC_CHECKSUM_BYTES,
                    .at = FC_HEADER_BYTES,
                    .reading = true,
                    .version = link->request[VERSION_AT]};
    fc_link_verdict verdict;
    if (!is_spoken(wire.version)) {
        verdict = FC_WRONG_VERSION;
    } else if (!greeting && (link->sequence != (link->accepted_sequence + 1u))) {
        const bool repeated = (link->reply_size > 0u) &&
                              (link->sequence == link->accepted_sequence) &&
                              (wire.version == link->reply[VERSION_AT]) &&
                              ((link->request[KIND_AT] | REPLY_BIT) == link->reply[KIND_AT]);
        verdict = repeated ? FC_REPEATED : FC_OUT_OF_ORDER;
    } else {
        verdict = fc_read_request(link, &wire) ? FC_ACCEPTED : FC_MALFORMED;
    }
    return verdict;
}

bool fc_link_receive(fc_link *link, uint8_t byte)
{
    bool ended =
        fc_unframe(&link->receiver, byte, link->request, sizeof link->request, &link->request_size);
    if (ended) {
        link->kind = FC_HELLO;
        link->sequence = 0u;
        link->verdict = FC_DAMAGED;
        link->status = FC_OK;
        if (is_whole(link->request, link->request_size)) {
            /* A line that echoes brings our replies back, and answering those would never end. */
            ended = (link->request[KIND_AT] & REPLY_BIT) == 0u;
            link->kind = (fc_request_kind)link->request[KIND_AT];
            link->sequence = fc_decode_u32(&link->request[SEQUENCE_AT]);
            link->verdict = judge(link);
        }
        link->has_work = (link->verdict == FC_ACCEPTED) && (link->kind != FC_HELLO);
    }
    return ended;
}

bool fc_link_has_work(const fc_link *link)
{
    return link->has_work;
}

static size_t append_checksum(uint8_t *packet, size_t size)
{
    fc_wire wire = {.bytes = packet, .size = size + FC_CHECKSUM_BYTES, .at = size};
    uint32_t checksum = fc_crc32(packet, size);
    fc_wire_u32(&wire, &checksum);
    return wire.at;
}

static size_t write_packet(fc_link *link, uint8_t *packet, size_t capacity)
{
    fc_wire wire = {
        .bytes = packet, .size = capacity - FC_CHECKSUM_BYTES, .version = reply_version(link)};
    (void)fc_wire_byte(&wire, wire.version);
    (void)fc_wire_byte(&wire, (uint8_t)link->kind | REPLY_BIT);
    (void)fc_wire_byte(&wire, (uint8_t)link->verdict);
    (void)fc_wire_byte(&wire, (uint8_t)link->status);
    fc_wire_u32(&wire, &link->sequence);
    if ((link->verdict == FC_ACCEPTED) && (link->status == FC_OK)) {
        fc_write_answer(link, &wire);
    }
    return append_checksum(packet, wire.at);
}

void fc_link_answer(fc_link *link, uint32_t stack_bytes)
{
    link->cost.stack_bytes = stack_bytes;
    link->notice_size = 0u;
    if (link->verdict == FC_REPEATED) {
        link->reply[VERDICT_AT] = (uint8_t)FC_REPEATED;
        (void)append_checksum(link->reply, link->reply_size - FC_CHECKSUM_BYTES);
    } else if ((link->verdict == FC_ACCEPTED) && (link->kind != FC_HELLO)) {
        link->accepted_sequence = link->sequence;
        link->reply_size = write_packet(link, link->reply, sizeof link->reply);
    } else {
        link->notice_size = write_packet(link, link->notice, sizeof link->notice);
    }
    link->transmitter = (fc_transmitter){0u, false, false, false};
}

size_t fc_link_transmit(fc_link *link, uint8_t *bytes, size_t capacity)
{
    const bool notice = link->notice_size > 0u;
    return fc_frame_packet(&link->transmitter, notice ? link->notice : link->reply,
                           notice ? link->notice_size : link->reply_size, bytes, capacity);
}
