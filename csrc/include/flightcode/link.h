/* The flight computer's end of the packet link. docs/link.md gives the bytes.
 *
 * The link does no I/O and reads no clock. Its caller passes it bytes, and times its work:
 *
 *     if (fc_link_receive(link, byte)) {
 *         while (fc_link_has_work(link)) {
 *             fc_link_work(link);
 *             fc_link_charge(link, what that call cost);
 *         }
 *         fc_link_answer(link, the stack's high-water mark);
 *         send what fc_link_transmit gives, until it gives nothing;
 *     }
 *
 * No pointer may be NULL, and fc_link_init comes first.
 */
#ifndef FLIGHTCODE_LINK_H
#define FLIGHTCODE_LINK_H

#include "flightcode/guidance.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The target speaks every version from the first to the newest, and answers each request in that
 * request's own. A later version only adds kinds, and appends members to records. */
#define FC_LINK_VERSION 1
#define FC_LINK_NEWEST_VERSION 2

typedef enum {
    FC_HELLO = 0,
    FC_LOAD_TABLE = 1,
    FC_BEGIN = 2,
    FC_BEGIN_REPLAN = 3,
    FC_BEGIN_CORRECTION = 4,
    FC_START_MISSION = 5,
    FC_REPORT = 6,
    FC_RUN = 7,
    FC_GET_PLAN = 8,
    FC_GET_DECISION = 9,
    FC_SAVE_GUIDANCE = 10, /* from here on, from version 2 */
    FC_RESTORE_GUIDANCE = 11,
    FC_STEER = 12,
    FC_START_FILTER = 13,
    FC_UPDATE_FILTER = 14,
    FC_SAVE_FILTER = 15,
    FC_RESTORE_FILTER = 16
} fc_request_kind;

/* What became of a request. Only an accepted one is acted on. */
typedef enum {
    FC_ACCEPTED = 0,
    FC_REPEATED = 1, /* the last accepted request again: the reply holds its first answer */
    FC_DAMAGED = 2,  /* cut, too long, or with a wrong checksum */
    FC_WRONG_VERSION = 3,
    FC_OUT_OF_ORDER = 4,
    FC_MALFORMED = 5 /* an unknown kind, or contents that do not fit the kind */
} fc_link_verdict;

#define FC_NAME_BYTES 16

typedef struct {
    uint8_t name[FC_NAME_BYTES]; /* ASCII, padded with zeros */
    bool counts_cycles;          /* work is in cycles, not instructions */
    uint32_t code_bytes;
} fc_platform;

/* The answer to FC_HELLO. */
typedef struct {
    fc_platform platform;
    uint32_t accepted_sequence; /* the next request must carry one more */
    uint32_t workspace_bytes, table_bytes, guidance_bytes, link_bytes;
    bool conics_only; /* it was built without the numerical guesses */
} fc_greeting;

/* The work of a solve, or of a decision, so far. */
typedef struct {
    uint64_t begin;
    uint64_t phases[4];  /* of a solve's steps, by the fc_phase that each began in */
    uint64_t first_plan; /* of a solve, up to its first plan; zero until then */
    uint64_t total;
    uint32_t longest_step; /* the beginning counts as a step here */
    uint32_t steps;
    uint32_t stack_bytes;
} fc_cost;

/* PRIVATE from here to the end of fc_link. These are declared only so that a caller can allocate
 * a link: their members and values may change in any release, and only fc_link_ calls touch them.
 */

#define FC_REPLY_BYTES (FC_SAVED_GUIDANCE_BYTES + sizeof(fc_decision))

/* The longest request holds a stored table, which is smaller than a loaded one. Where the limits
 * make tables small, it holds a saved state, or a mission with a plan or with patch points, or the
 * filter's observations, which no limit shrinks. */
#define FC_TABLE_REQUEST_BYTES (sizeof(fc_table) + sizeof(fc_plan))
#define FC_OTHER_REQUEST_BYTES                                                                     \
    (FC_REPLY_BYTES + sizeof(fc_patch_problem) + (2u * sizeof(fc_observations)))
#define FC_REQUEST_BYTES                                                                           \
    ((FC_TABLE_REQUEST_BYTES > FC_OTHER_REQUEST_BYTES) ? FC_TABLE_REQUEST_BYTES                    \
                                                       : FC_OTHER_REQUEST_BYTES)
#define FC_NOTICE_BYTES 64

/* Private. */
typedef struct {
    size_t size;
    bool escaped, overflowed;
} fc_receiver;

/* Private. */
typedef struct {
    size_t at;
    bool opened, escaped, closed;
} fc_transmitter;

/* Private. */
typedef struct {
    uint32_t steps;
    bool has_plan;
    fc_settings settings;
    fc_report report;
    fc_sensed_dv sensed;
    fc_steering steering;
    uint32_t steering_work;
    fc_decision decision;
    fc_problem problem;
    fc_mission mission;
    fc_patch_problem patches;
    fc_plan plan;
    size_t saved_size; /* of a saved state, which lies where the request's contents were */
    bool updated;
    uint32_t longest_filter_step;
    uint64_t filter_work;
    fc_filter_setup filter_setup;
    fc_solution solution;
    fc_observations observations;
} fc_link_arguments;

/* A caller allocates one; every member is private.
 * Small members come first: a SPARC instruction reaches only 4 KiB into a structure. */
typedef struct {
    fc_platform platform;
    fc_receiver receiver;
    fc_transmitter transmitter;
    size_t request_size, reply_size, notice_size;
    fc_request_kind kind;
    uint32_t sequence, accepted_sequence;
    fc_link_verdict verdict;
    bool has_work;
    fc_status status;

    bool solving, guiding; /* who has the workspace */
    bool done;
    fc_progress progress;
    bool charges_step; /* the last step had work to do */
    fc_phase charged_phase;
    fc_cost cost;

    uint8_t notice[FC_NOTICE_BYTES]; /* a greeting or a refusal */
    fc_link_arguments arguments;
    uint8_t request[FC_REQUEST_BYTES];
    uint8_t reply[FC_REPLY_BYTES]; /* to the last accepted request, kept for a repeat of it */
    fc_table table;
    fc_workspace workspace;
    fc_guidance guidance;
    fc_filter filter;
} fc_link;

/* The public calls. */

void fc_link_init(fc_link *link, const fc_platform *platform);

/* Takes one byte from the line. Returns true where it ended a packet, sound or not. */
bool fc_link_receive(fc_link *link, uint8_t byte);

bool fc_link_has_work(const fc_link *link);

/* Makes one call into the core: a table load, a beginning, a step or a copy of a result. */
void fc_link_work(fc_link *link);

/* Records what the last fc_link_work cost. */
void fc_link_charge(fc_link *link, uint32_t work);

/* Makes the reply to the packet that ended, once there is no work left. */
void fc_link_answer(fc_link *link, uint32_t stack_bytes);

/* Stores the next bytes of the reply. Returns how many: zero once all are gone. */
size_t fc_link_transmit(fc_link *link, uint8_t *bytes, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
