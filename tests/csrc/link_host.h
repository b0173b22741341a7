/* The other end of a link, for the tests and the fuzzer. */
#ifndef TESTS_LINK_HOST_H
#define TESTS_LINK_HOST_H

#include <string.h>

#include "link/framing.h"
#include "math/checksum.h"

#define MOST_CONTENTS 65535u
#define REFUSED 100 /* host_ask adds the verdict to this */
#define NO_REPLY (-1)

typedef struct {
    fc_link link;
    uint32_t sequence; /* of the last request that was accepted */
    uint8_t version;   /* that host_ask speaks */
    int calls_left;
    int calls, replies, damaged_replies;
    uint8_t reply[FC_REPLY_BYTES];
    size_t reply_size;
} link_host;

static inline void host_start(link_host *host)
{
    const fc_platform platform = {"test", false, 0u};
    memset(host, 0, sizeof *host);
    fc_link_init(&host->link, &platform);
    host->version = FC_LINK_VERSION;
    host->calls_left = 1000000;
}

static inline void host_read_reply(link_host *host)
{
    fc_receiver receiver = {0u, false, false};
    uint8_t byte;
    while (fc_link_transmit(&host->link, &byte, 1u) > 0u) {
        size_t size = 0u;
        if (fc_unframe(&receiver, byte, host->reply, sizeof host->reply, &size)) {
            host->replies++;
            host->reply_size = size;
            host->damaged_replies += size < 12u || fc_crc32(host->reply, size - 4u) !=
                                                       fc_decode_u32(&host->reply[size - 4u]);
        }
    }
}

/* Serves as a board does. Each call into the core costs 10. */
static inline void host_send(link_host *host, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0u; i < size; i++) {
        if (fc_link_receive(&host->link, bytes[i])) {
            for (; fc_link_has_work(&host->link) && host->calls_left > 0; host->calls_left--) {
                fc_link_work(&host->link);
                fc_link_charge(&host->link, 10u);
                host->calls++;
            }
            fc_link_answer(&host->link, 1234u);
            host_read_reply(host);
        }
    }
}

static inline void put_u32(uint8_t *bytes, uint32_t value)
{
    for (size_t i = 0u; i < 4u; i++) {
        bytes[i] = (uint8_t)(value >> (8u * i));
    }
}

/* A request in its frame, which the next call overwrites. */
static inline uint8_t *framed_request(uint8_t version, uint8_t kind, uint32_t sequence,
                                      const uint8_t *contents, size_t size, size_t *frame_size)
{
    static uint8_t packet[MOST_CONTENTS + 12u], frame[2u * sizeof packet + 2u];
    put_u32(packet, version | ((uint32_t)kind << 8u));
    put_u32(&packet[4], sequence);
    for (size_t i = 0u; i < size; i++) {
        packet[8u + i] = contents[i];
    }
    put_u32(&packet[8u + size], fc_crc32(packet, 8u + size));
    fc_transmitter transmitter = {0u, false, false, false};
    *frame_size = fc_frame_packet(&transmitter, packet, size + 12u, frame, sizeof frame);
    return frame;
}

/* Sends the next request. Returns the core's status, REFUSED plus a verdict, or NO_REPLY. */
static inline int host_ask(link_host *host, uint8_t kind, const uint8_t *contents, size_t size)
{
    const int replies = host->replies;
    const uint8_t *frame =
        framed_request(host->version, kind, host->sequence + 1u, contents, size, &size);
    host_send(host, frame, size);
    if (host->replies == replies) {
        return NO_REPLY;
    }
    if (host->reply[2] != FC_ACCEPTED) {
        return REFUSED + host->reply[2];
    }
    host->sequence += (kind == FC_HELLO) ? 0u : 1u;
    return host->reply[3];
}

#endif
