/* No conversation harms the link or the core behind it, and a greeting is still answered after it.
 *
 * An input is a run of records: a kind, a 16-bit size, and contents. Each goes in a sound packet,
 * to get past the checksum; those of kind 255 go on the line as they are, and others
 * over 127 in version 1. The file that FUZZ_TABLE
 * names is loaded first.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "link_host.h"

#define RAW 255u
#define MOST_CALLS 12 /* into the core, for one input */

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static link_host pristine, host;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    static uint8_t stored[sizeof(fc_table)];
    const char *path = getenv("FUZZ_TABLE");
    FILE *file = (path == NULL) ? NULL : fopen(path, "rb");
    if (file == NULL) {
        fputs("FUZZ_TABLE must name a stored mission table\n", stderr);
        exit(2);
    }
    const size_t size = fread(stored, 1u, sizeof stored, file);
    fclose(file);
    host_start(&pristine);
    if (host_ask(&pristine, FC_LOAD_TABLE, stored, size) != FC_OK) {
        abort();
    }
    return 0;
}

/* A saved state has a checksum of its own to get past. */
static void restore(uint8_t kind, const uint8_t *state, size_t size)
{
    static uint8_t saved[FC_SAVED_GUIDANCE_BYTES + 4u];
    memcpy(saved, state, size);
    put_u32(&saved[size], fc_crc32(state, size));
    (void)host_ask(&host, kind, saved, size + 4u);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    host = pristine;
    host.calls_left = MOST_CALLS;
    for (size_t at = 0u; at + 3u <= size;) {
        const uint8_t kind = data[at];
        size_t length = data[at + 1u] | ((size_t)data[at + 2u] << 8u);
        at += 3u;
        length = (length < size - at) ? length : size - at;
        host.version = (kind > 127u) ? FC_LINK_VERSION : FC_LINK_NEWEST_VERSION;
        if (kind == RAW) {
            host_send(&host, &data[at], length);
        } else if (((kind == FC_RESTORE_GUIDANCE) || (kind == FC_RESTORE_FILTER)) &&
                   (length < FC_SAVED_GUIDANCE_BYTES)) {
            restore(kind, &data[at], length);
        } else {
            (void)host_ask(&host, kind & 127u, &data[at], length);
        }
        at += length;
    }
    if (host_ask(&host, FC_HELLO, data, 0u) != FC_OK || host.damaged_replies > 0) {
        abort();
    }
    return 0;
}
