/* Damage to the table, a stored plan, guidance's memory and its saved state; and resets. */
#include "bench.h"
#include "records/records.h"

/* An emulated processor tries fewer bits. The stride is prime, so it meets each place in a word. */
#define BIT_STRIDE (__STDC_HOSTED__ ? 1u : 211u)

static uint8_t saved[FC_SAVED_GUIDANCE_BYTES];
static size_t saved_size;
static moment ignition, before_tcm;

static void flip(void *memory, size_t bit)
{
    ((uint8_t *)memory)[bit / 8u] ^= (uint8_t)(1u << (bit % 8u));
}

static void save(void)
{
    CHECK(fc_guidance_save(&guidance, saved, sizeof saved, &saved_size) == FC_OK);
}

static fc_status restore(void)
{
    return fc_guidance_restore(&guidance, &workspace, &table, saved, saved_size);
}

static void reset(void)
{
    save();
    memset(&guidance, 0x5A, sizeof guidance);
    memset(&workspace, 0x5A, sizeof workspace);
    CHECK(restore() == FC_OK);
}

static void reach_moments(void)
{
    set_mission();
    mission.rules.navigation_km = 0.5;
    mission.rules.navigation_km_s = 1e-5;
    mission.rules.silence_s = 4.0 * FC_HOUR;
    add_tcm(FC_FROM_EPOCH, 0, 8.0);
    start();
    reach_burn(0);
    mark(&ignition);
    fly_through(0, 1.001);
    fly_until((8.0 * FC_HOUR) - mission.rules.lead_s);
    mark(&before_tcm);
}

static void finds_a_damaged_table_and_goes_on_once_it_is_loaded(void)
{
    bool done = false;
    go_back_to(&before_tcm);
    const fc_report report = true_report();
    flip(&table.segments[1], 3u);
    CHECK(fc_guidance_report(&guidance, &report) == FC_BAD_TABLE);
    load_table();
    decide();
    const int32_t steps = decision.steps;
    for (int32_t i = 0; i < steps; i++) {
        go_back_to(&before_tcm);
        send_report();
        CHECK((fc_guidance_run(&guidance, i, &done) == FC_OK) && !done);
        flip(&table.segments[1], 3u);
        CHECK((fc_guidance_step(&guidance, &done) == FC_BAD_TABLE) && !done);
        CHECK(fc_guidance_decision(&guidance, &decision) == FC_NOT_BEGUN);
        load_table();
        decide();
        CHECK((decision.notes == 0u) && (decision.command.id == FC_FIRST_TCM_ID));
    }
    CHECK(comes_home());

    save();
    flip(&table.segments[1], 3u);
    CHECK(restore() == FC_BAD_TABLE);
    CHECK(start_with(NULL) == FC_BAD_TABLE);
    load_table();
}

static void finds_a_flipped_bit_in_its_memory(void)
{
    bool done;
    go_back_to(&ignition);
    save();
    size_t found = 0u, tried = 0u;
    for (size_t bit = 0u; bit < (8u * sizeof guidance); bit += 7u * BIT_STRIDE) {
        flip(&guidance, bit);
        const bool is_found = fc_guidance_decision(&guidance, &decision) == FC_BAD_MEMORY;
        flip(&guidance, bit);
        /* Only the unused words at the end may pass. */
        CHECK(!is_found || (found == tried));
        found += is_found;
        tried++;
    }
    CHECK((2u * found) > tried);

    const fc_report report = true_report();
    flip(&guidance, 1000u);
    CHECK(fc_guidance_report(&guidance, &report) == FC_BAD_MEMORY);
    CHECK(fc_guidance_step(&guidance, &done) == FC_BAD_MEMORY);
    CHECK(fc_guidance_plan(&guidance, &plan) == FC_BAD_MEMORY);
    CHECK(fc_guidance_save(&guidance, saved, sizeof saved, &saved_size) == FC_BAD_MEMORY);
    CHECK(restore() == FC_OK);
    CHECK(comes_home());
}

/* With no step to replan in and no navigation, the stored burn is flown as it stands. A flip that
 * is accepted must leave that order as it was, to well within an engine's errors. */
static void refuses_or_survives_each_flipped_bit_of_a_stored_plan(void)
{
    static fc_plan stored;
    go_back_to(&ignition);
    stored = plan;
    const fc_command sound = decision.command;
    mission.problem.state = ship.state;
    mission.problem.burns[0].time_s = (fc_optional){true, sound.ignition_s};
    mission.rules.step_limit = 1;
    int refused = 0;
    const size_t bits = 8u * offsetof(fc_plan, flight.burns[1]);
    for (size_t bit = 0u; bit < bits; bit += BIT_STRIDE) {
        flip(&stored, bit);
        const fc_status status = start_with(&stored);
        flip(&stored, bit);
        refused += status == FC_BAD_PLAN;
        if (status != FC_BAD_PLAN) {
            decide();
            const fc_command *order = &decision.command;
            const double turn = sound.duration_s * fc_norm(fc_sub(order->direction_rate_1_s,
                                                                  sound.direction_rate_1_s));
            const bool harmless = (decision.action != FC_FIRE) ||
                                  ((fabs(order->ignition_s - sound.ignition_s) < 0.2) &&
                                   (fabs(order->dv_km_s - sound.dv_km_s) < 1e-5) && (turn < 1e-4) &&
                                   (fabs(order->throttle - sound.throttle) < 1e-3) &&
                                   (fabs(order->duration_s - sound.duration_s) < 1.0) &&
                                   (fc_norm(fc_sub(order->direction, sound.direction)) < 1e-4));
            CHECK(harmless);
            if (!harmless) {
                printf("  bit %d\n", (int)bit);
            }
        }
    }
    CHECK(refused > 0);
}

static void refuses_a_stored_plan_that_is_not_the_missions(void)
{
    static fc_plan bad;
    for (int flaw = 0; flaw < 8; flaw++) {
        go_back_to(&ignition);
        bad = plan;
        bad.outcome = (flaw == 0) ? FC_INFEASIBLE : FC_CONVERGED;
        bad.flight.burn_count = (flaw == 1) ? 0 : ((flaw == 2) ? 99 : 1);
        bad.flight.burns[0].id = (flaw == 3) ? 7 : 0;
        bad.flight.end.time_s *= (flaw == 4) ? 1e200 : 1.0;
        bad.flight.burns[0].ignition.time_s *= (flaw == 5) ? -1e200 : 1.0;
        bad.flight.end.time_s *= (flaw == 6) ? 1e-6 : 1.0;
        bad.flight.end.position_km.x *= (flaw == 7) ? NAN : 1.0;
        CHECK(start_with(&bad) == FC_BAD_PLAN);
    }
}

static void mend_saved_checksum(void)
{
    const uint32_t checksum = fc_crc32(saved, saved_size - 4u);
    for (size_t i = 0u; i < 4u; i++) {
        saved[saved_size - 4u + i] = (uint8_t)(checksum >> (8u * i));
    }
}

static void refuses_damaged_saved_bytes(void)
{
    size_t size;
    go_back_to(&ignition);
    save();
    CHECK(fc_guidance_save(&guidance, saved, saved_size - 1u, &size) == FC_BAD_SETTINGS);
    save();
    CHECK(memcmp(saved, "FCGS\1\0\0\0", 8u) == 0);
    for (size_t bit = 0u; bit < (8u * saved_size); bit += 11u * BIT_STRIDE) {
        flip(saved, bit);
        CHECK(restore() == FC_BAD_MEMORY);
        flip(saved, bit);
    }
    CHECK(fc_guidance_plan(&guidance, &plan) == FC_NOT_BEGUN);
    CHECK(fc_guidance_restore(&guidance, &workspace, &table, saved, 3u) == FC_BAD_MEMORY);

    /* With a sound checksum: another magic, a later format, a byte too few and one too many. */
    for (int flaw = 0; flaw < 4; flaw++) {
        go_back_to(&ignition);
        save();
        saved[0] = (uint8_t)(saved[0] + (flaw == 0));
        saved[4] = (uint8_t)(saved[4] + (flaw == 1));
        saved_size = saved_size + (flaw == 3) - (flaw == 2);
        mend_saved_checksum();
        CHECK(restore() == FC_BAD_MEMORY);
    }
}

/* The checksum is mended after each flip, so it is the reader that must stop what would do harm. */
static void decides_from_any_state_that_it_restores(void)
{
    int accepted = 0, refused = 0;
    go_back_to(&before_tcm);
    coast_to(now_s());
    save();
    const size_t bits = 8u * (saved_size - 4u);
    for (size_t bit = 6u; bit < bits; bit += 8u * BIT_STRIDE) {
        bool done = false;
        flip(saved, bit);
        mend_saved_checksum();
        const fc_report report = true_report();
        if ((restore() == FC_OK) && (fc_guidance_report(&guidance, &report) == FC_OK)) {
            accepted++;
            if ((accepted % 16) == 0) {
                CHECK((fc_guidance_run(&guidance, MOST_STEPS, &done) == FC_OK) && done);
            }
        } else {
            refused++;
        }
        flip(saved, bit);
    }
    CHECK((accepted > 0) && ((refused > 0) || (BIT_STRIDE > 1u)));
}

static void refuses_a_table_that_does_not_cover_the_saved_clock(void)
{
    static stored_table shorter;
    go_back_to(&before_tcm);
    mission.problem.limits.latest_entry_s.set = false;
    CHECK(start_with(NULL) == FC_OK);
    coast_to(30.0 * FC_HOUR);
    send_report();
    save();
    make_toy_table(&shorter, 1u);
    CHECK(fc_table_load(&table, shorter.bytes, shorter.size) == FC_OK);
    CHECK(restore() == FC_OUTSIDE_TABLE);
    load_table();
}

/* Of the decision as the link would send it, which has no padding. */
static uint32_t add_decision(uint32_t digest)
{
    static uint8_t bytes[2u * sizeof decision];
    fc_wire wire = {.bytes = bytes, .size = sizeof bytes, .version = 2u};
    fc_wire_u32(&wire, &digest);
    fc_wire_decision(&wire, &decision);
    CHECK(!wire.failed);
    return fc_crc32(bytes, wire.at);
}

/* A short burn, a lost engine, a bias and a vent, so that every part of the state matters. */
static uint32_t digest_of_a_hard_flight(bool resets)
{
    uint32_t digest = 0u;
    go_back_to(&ignition);
    ship.thrust_loss[MAIN] = 0.05;
    for (int i = 0; (i < MOST_DECISIONS) && (decision.action <= FC_FIRE); i++) {
        if (resets) {
            reset();
        }
        if (decision.action == FC_FIRE) {
            burn((i == 0) ? 0.95 : 1.0);
        } else {
            vent(0.0, (i == 30) ? 0.003 : 0.0, 0.0);
            coast_to(decision.wake_s);
        }
        ship.lost_engines = 1u << MAIN;
        ship.bias_km.y = ((i > 12) && (i < 18)) ? 200.0 : 0.0;
        decide();
        digest = add_decision(digest);
    }
    CHECK(coasts_into_corridor() && ((ship.notes & FC_REFUSED_NAVIGATION) != 0u));
    return digest;
}

static void decides_the_same_after_a_reset_at_every_decision(void)
{
    CHECK(digest_of_a_hard_flight(true) == digest_of_a_hard_flight(false));
}

static void gives_the_same_order_after_a_reset_at_any_step(void)
{
    bool done;
    go_back_to(&before_tcm);
    decide();
    const fc_decision unbroken = decision;
    for (int32_t i = 0; i < unbroken.steps; i++) {
        go_back_to(&before_tcm);
        send_report();
        CHECK((fc_guidance_run(&guidance, i, &done) == FC_OK) && !done);
        reset();
        CHECK(fc_guidance_step(&guidance, &done) == FC_NOT_BEGUN);
        decide();
        CHECK((decision.action == FC_FIRE) && (decision.notes == unbroken.notes));
        CHECK(decision.command.id == unbroken.command.id);
        CHECK_NEAR(decision.command.dv_km_s, unbroken.command.dv_km_s, 1e-6);
    }
}

static void goes_on_with_a_burn_after_a_reset_within_it(void)
{
    go_back_to(&ignition);
    thrust_to(&decision.command, 0.5);
    reset();
    fc_report report = true_report();
    report.burning = true;
    CHECK(fc_guidance_report(&guidance, &report) == FC_OK);
    finish_decision();
    CHECK(decision.command.ignition_s == ignition.decision.command.ignition_s);
    CHECK(!decision.lowest_altitude_km.set || (decision.lowest_altitude_km.value > 90.0));
    CHECK(comes_home() && ((ship.notes & FC_SAW_SHORT_BURN) == 0u));
}

int main(void)
{
    RUN(reach_moments);
    RUN(finds_a_damaged_table_and_goes_on_once_it_is_loaded);
    RUN(finds_a_flipped_bit_in_its_memory);
    RUN(refuses_or_survives_each_flipped_bit_of_a_stored_plan);
    RUN(refuses_a_stored_plan_that_is_not_the_missions);
    RUN(refuses_damaged_saved_bytes);
    RUN(decides_from_any_state_that_it_restores);
    RUN(refuses_a_table_that_does_not_cover_the_saved_clock);
    RUN(decides_the_same_after_a_reset_at_every_decision);
    RUN(gives_the_same_order_after_a_reset_at_any_step);
    RUN(goes_on_with_a_burn_after_a_reset_within_it);
    return checks_report();
}
