/* What guidance knows, as bytes. docs/formats.md gives the layout. */
#ifndef FC_GUIDANCE_SAVED_STATE_H
#define FC_GUIDANCE_SAVED_STATE_H

#include "guidance/pilot.h"

/* Returns the size, or zero where the bytes do not fit. The pilot's values stay as they are. */
size_t fc_write_saved_state(fc_pilot *pilot, uint8_t *bytes, size_t capacity);

/* Into a pilot that is clear but for its table. Returns as fc_guidance_restore does. */
fc_status fc_read_saved_state(fc_pilot *pilot, const uint8_t *bytes, size_t size);

#endif
