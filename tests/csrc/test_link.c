/* The flight end of the link: what it refuses, that it recovers, and what it charges. */
#include "check.h"
#include "link/link_records.h"
#include "link_host.h"
#include "records/records.h"
#include "toy_world.h"

static link_host host;
static uint8_t contents[FC_REQUEST_BYTES + 1u];

/* A flag and an escape among them, so that the frame needs both escapes. */
static const uint8_t steps[4] = {0x7e, 0x7d, 0x00, 0x00};
static const uint8_t one_step[4] = {1, 0, 0, 0};

static int ask(fc_request_kind kind)
{
    return host_ask(&host, (uint8_t)kind, NULL, 0u);
}

static fc_link_verdict last_verdict(void)
{
    return (fc_link_verdict)host.reply[2];
}

static fc_link_verdict send_request(uint8_t version, fc_request_kind kind, uint32_t sequence)
{
    size_t size;
    const uint8_t *frame = framed_request(version, (uint8_t)kind, sequence, NULL, 0u, &size);
    host_send(&host, frame, size);
    return last_verdict();
}

static fc_wire reply_contents(void)
{
    return (fc_wire){.source = host.reply,
                     .size = host.reply_size - 4u,
                     .at = 8u,
                     .reading = true,
                     .version = host.reply[0]};
}

/* The checksum is zlib's. */
static void test_a_greeting_byte_by_byte(void)
{
    static const uint8_t hello[] = {0x7e, 1, 0,    0,   0,    0x7d, 0x5e, 0,
                                    0,    0, 0x58, 0x8, 0x68, 0x22, 0x7e};
    host_start(&host);
    host_send(&host, hello, sizeof hello);
    CHECK(host.replies == 1 && memcmp(host.reply, "\x01\x80\0\0\x7e\0\0\0test\0", 13u) == 0);
    fc_greeting greeting = {.accepted_sequence = 9u};
    fc_wire wire = reply_contents();
    fc_wire_greeting(&wire, &greeting);
    CHECK(!wire.failed && wire.at == wire.size);
    CHECK(greeting.accepted_sequence == 0u && greeting.table_bytes == sizeof(fc_table));
}

/* Whatever came before, nothing was done, and the next sound request is. */
static void check_refused_and_recovered(int calls_before)
{
    CHECK(ask(FC_GET_PLAN) == FC_NOT_BEGUN);
    CHECK(host.calls == calls_before + 1);
}

static void test_damaged_and_cut_packets(void)
{
    host_start(&host);
    size_t size = 20u;
    for (size_t at = 1u; at + 2u < size; at++) {
        for (unsigned bit = 1u; bit < 256u; bit <<= 1u) {
            const int calls = host.calls;
            uint8_t *frame = framed_request(1u, FC_RUN, host.sequence + 1u, steps, 4u, &size);
            frame[at] ^= (uint8_t)bit;
            host_send(&host, frame, size);
            CHECK(last_verdict() == FC_DAMAGED);
            check_refused_and_recovered(calls);
        }
        const int calls = host.calls, replies = host.replies;
        host_send(&host, framed_request(1u, FC_RUN, host.sequence + 1u, steps, 4u, &size), at + 1u);
        check_refused_and_recovered(calls);
        CHECK(host.replies == replies + 2);
    }
    const int calls = host.calls;
    CHECK(host_ask(&host, FC_LOAD_TABLE, contents, sizeof contents) == REFUSED + FC_DAMAGED);
    check_refused_and_recovered(calls);
    CHECK(host.damaged_replies == 0);
}

static void test_sequence_and_version(void)
{
    host_start(&host);
    CHECK(send_request(1u, FC_GET_PLAN, 0u) == FC_OUT_OF_ORDER);
    CHECK(send_request(1u, FC_GET_PLAN, 2u) == FC_OUT_OF_ORDER);
    CHECK(send_request(0u, FC_GET_PLAN, 1u) == FC_WRONG_VERSION && host.reply[0] == 1u);
    CHECK(send_request(FC_LINK_NEWEST_VERSION + 1, FC_GET_PLAN, 1u) == FC_WRONG_VERSION &&
          host.reply[0] == 1u);
    CHECK(send_request(2u, FC_HELLO, 0u) == FC_ACCEPTED && host.reply[0] == 2u);
    CHECK(send_request(1u, FC_GET_PLAN, 1u) == FC_ACCEPTED);
    CHECK(send_request(1u, FC_HELLO, 77u) == FC_ACCEPTED);
    CHECK(send_request(1u, FC_GET_PLAN, 1u) == FC_REPEATED && host.reply[3] == FC_NOT_BEGUN);
    CHECK(send_request(2u, FC_GET_PLAN, 1u) == FC_OUT_OF_ORDER); /* not the same request */
    CHECK(send_request(1u, FC_GET_DECISION, 1u) == FC_OUT_OF_ORDER);
    CHECK(send_request(1u, FC_GET_DECISION, 2u) == FC_ACCEPTED);
    CHECK(send_request(1u, FC_GET_PLAN, 1u) == FC_OUT_OF_ORDER);
    CHECK(host.calls == 2 && host.damaged_replies == 0);
    CHECK(host_ask(&host, 0x80u | FC_HELLO, NULL, 0u) == NO_REPLY); /* an echo */

    fc_link_work(&host.link); /* with none to do */
    CHECK(host.link.status == FC_OK);
}

static size_t pose(fc_problem problem)
{
    fc_wire wire = {.bytes = contents, .size = sizeof contents, .version = 1u};
    fc_settings settings = fc_default_settings();
    settings.trim = false;
    fc_wire_problem(&wire, &problem);
    fc_wire_settings(&wire, &settings);
    return wire.at;
}

static void test_malformed_requests(void)
{
    const int malformed = REFUSED + FC_MALFORMED;
    const size_t burn_count_at = 65u, finite_at = 73u;
    host_start(&host);
    const size_t size = pose(toy_problem());
    CHECK(host_ask(&host, FC_BEGIN, contents, size) == FC_BAD_TABLE);
    CHECK(host_ask(&host, FC_BEGIN, contents, size - 1u) == malformed);
    CHECK(host_ask(&host, FC_BEGIN, contents, size + 1u) == malformed);
    CHECK(host_ask(&host, FC_BEGIN_REPLAN, contents, size) == malformed);
    CHECK(host_ask(&host, FC_RUN, contents, 4u) == malformed); /* no steps */
    CHECK(host_ask(&host, 99u, NULL, 0u) == malformed);
    contents[finite_at] = 2u;
    CHECK(host_ask(&host, FC_BEGIN, contents, size) == malformed);
    put_u32(&contents[burn_count_at], FC_MAX_BURNS + 1);
    CHECK(host_ask(&host, FC_BEGIN, contents, size) == malformed);
    put_u32(&contents[burn_count_at], UINT32_MAX);
    CHECK(host_ask(&host, FC_BEGIN, contents, size) == malformed);
    CHECK(host_ask(&host, FC_RUN, steps, 4u) == FC_NOT_BEGUN);
    CHECK(host.calls == 2);
}

static void test_a_solve_and_its_cost(void)
{
    static stored_table stored;
    static fc_plan plan;
    make_toy_table(&stored, 5u);
    host_start(&host);
    CHECK(host_ask(&host, FC_LOAD_TABLE, stored.bytes, stored.size) == FC_OK);
    CHECK(host_ask(&host, FC_BEGIN, contents, pose(toy_problem())) == FC_OK);
    CHECK(host_ask(&host, FC_RUN, one_step, 4u) == FC_OK && host.reply[8] == 0u);
    CHECK(host_ask(&host, FC_RUN, steps, 4u) == FC_OK && host.reply[8] == 1u);
    CHECK(host_ask(&host, FC_RUN, steps, 4u) == FC_OK && host.reply[8] == 1u);
    CHECK(ask(FC_GET_DECISION) == FC_NOT_BEGUN);
    CHECK(ask(FC_GET_PLAN) == FC_OK);

    fc_cost cost = {0};
    fc_wire wire = reply_contents();
    fc_wire_plan(&wire, &plan);
    fc_wire_cost(&wire, &cost);
    CHECK(!wire.failed && wire.at == wire.size && plan.outcome == FC_CONVERGED);
    CHECK_NEAR(plan.flight.entry[FC_ENTRY_FLIGHT_PATH_ANGLE], -6.5 * FC_DEGREE, 1e-4);
    CHECK(cost.steps == (uint32_t)plan.effort.steps && cost.total == 10u + 10u * cost.steps);
    CHECK(cost.first_plan == 10u + 10u * (uint32_t)plan.effort.first_plan_steps);
    CHECK(cost.total == 10u + cost.phases[0] + cost.phases[1] + cost.phases[2] + cost.phases[3]);
    CHECK(cost.longest_step == 10u && cost.stack_bytes == 1234u);

    /* A new table ends the solve that was using the old one. */
    CHECK(host_ask(&host, FC_LOAD_TABLE, stored.bytes, stored.size - 1u) == FC_BAD_TABLE);
    CHECK(ask(FC_GET_PLAN) == FC_NOT_BEGUN);
}

/* The bytes that a plan takes in a version, and what a host of that version reads from them. */
static size_t through_version(uint8_t version, fc_plan *plan)
{
    fc_wire out = {.bytes = contents, .size = sizeof contents, .version = version};
    fc_wire_plan(&out, plan);
    fc_wire in = {.source = contents, .size = out.at, .reading = true, .version = version};
    memset(plan, 0, sizeof *plan);
    fc_wire_plan(&in, plan);
    CHECK(!out.failed && !in.failed && in.at == out.at);
    return out.at;
}

static void test_new_members_travel_only_in_version_2(void)
{
    static fc_plan plan = {.blocker = {FC_MISS_MISSED_BURN_FLOOR, 2, 4.0, 30.0},
                           .flight.lowest_missed_burn_altitude_km = {true, 4.0}};
    const size_t size = through_version(2u, &plan);
    CHECK(plan.blocker.kind == FC_MISS_MISSED_BURN_FLOOR && plan.blocker.index == 2);
    CHECK(plan.flight.lowest_missed_burn_altitude_km.value == 4.0);
    CHECK(through_version(1u, &plan) == size - 30u);
    CHECK(plan.blocker.kind == FC_MISS_LUNAR_FLOOR && plan.blocker.index == 0);
    CHECK(plan.blocker.value == 4.0 && !plan.flight.lowest_missed_burn_altitude_km.set);
}

int main(void)
{
    test_a_greeting_byte_by_byte();
    test_damaged_and_cut_packets();
    test_sequence_and_version();
    test_new_members_travel_only_in_version_2();
    test_malformed_requests();
    test_a_solve_and_its_cost();
    return checks_report();
}
