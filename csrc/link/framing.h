/* Packets on a stream of bytes, as HDLC frames them: a flag on each side, and none inside. After
 * any damage, the next flag brings both ends back in step. */
#ifndef FC_LINK_FRAMING_H
#define FC_LINK_FRAMING_H

#include "flightcode/link.h"

/* Adds a byte to `packet`. Returns true where a frame ended, and then sets `size`: to zero for a
 * frame that was too long, or that ended inside an escape. */
bool fc_unframe(fc_receiver *receiver, uint8_t byte, uint8_t *packet, size_t capacity,
                size_t *size);

/* Stores the next bytes of a packet's frame, and returns how many. Start with a zeroed
 * transmitter. */
size_t fc_frame_packet(fc_transmitter *transmitter, const uint8_t *packet, size_t size,
                       uint8_t *bytes, size_t capacity);

#endif
