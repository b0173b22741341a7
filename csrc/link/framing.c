#include "link/framing.h"

#define FLAG 0x7eu
#define ESCAPE 0x7du
#define ESCAPED_BIT 0x20u

bool fc_unframe(fc_receiver *receiver, uint8_t byte, uint8_t *packet, size_t capacity, size_t *size)
{
    bool ended = false;
    if (byte == FLAG) {
        const bool broken = receiver->escaped || receiver->overflowed;
        ended = broken || (receiver->size > 0u);
        *size = broken ? 0u : receiver->size;
        *receiver = (fc_receiver){0u, false, false};
    } else if ((byte == ESCAPE) && !receiver->escaped) {
        receiver->escaped = true;
    } else if (receiver->size < capacity) {
        packet[receiver->size] = receiver->escaped ? (uint8_t)(byte ^ ESCAPED_BIT) : byte;
        receiver->size++;
        receiver->escaped = false;
    } else {
        receiver->overflowed = true;
    }
    return ended;
}

static uint8_t next_byte(fc_transmitter *transmitter, const uint8_t *packet, size_t size)
{
    uint8_t byte = FLAG;
    if (!transmitter->opened) {
        transmitter->opened = true;
    } else if (transmitter->at == size) {
        transmitter->closed = true;
    } else {
        byte = packet[transmitter->at];
        if (transmitter->escaped) {
            byte ^= ESCAPED_BIT;
            transmitter->escaped = false;
            transmitter->at++;
        } else if ((byte == FLAG) || (byte == ESCAPE)) {
            byte = ESCAPE;
            transmitter->escaped = true;
        } else {
            transmitter->at++;
        }
    }
    return byte;
}

size_t fc_frame_packet(fc_transmitter *transmitter, const uint8_t *packet, size_t size,
                       uint8_t *bytes, size_t capacity)
{
    size_t count = 0u;
    while ((count < capacity) && !transmitter->closed) {
        bytes[count] = next_byte(transmitter, packet, size);
        count++;
    }
    return count;
}
