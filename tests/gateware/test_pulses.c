#include "rig.h"
#include "support/asserts.h"

RIG_SUITE(pulses);

enum { DIMMER = 3, OTHER = 12 };

#define CYCLE (PICOS(MICROSECOND) / 12)

/* The times at which the pin rose and fell, in turn, from low. */
static GArray *edges_of(int pin)
{
    GArray *edges = g_array_new(false, false, sizeof(picos));

    for (unsigned n = 0; n < board.changes->len; n++) {
        struct change change = board_change(&board, n);
        if ((change.levels >> pin & 1) != edges->len % 2)
            g_array_append_val(edges, change.time);
    }
    return edges;
}

/* From one edge to the next, to the nearest cycle. */
static int cycles_after(const GArray *edges, unsigned n)
{
    picos time = g_array_index(edges, picos, n + 1) - g_array_index(edges, picos, n);

    return (int)((time + CYCLE / 2) / CYCLE);
}

/* From the very first edge until now. */
static void assert_pulses(int pin, int high, int period)
{
    g_autoptr(GArray) edges = edges_of(pin);

    cr_assert_geq(edges->len, 5);
    for (unsigned n = 0; n + 1 < edges->len; n++)
        cr_assert_eq(cycles_after(edges, n), n % 2 ? period - high : high, "edge %u", n);
    cr_assert_leq(board.now - g_array_index(edges, picos, edges->len - 1), period * CYCLE);
}

static void assert_rests(int pin, bool level, picos since)
{
    rig_wait(MILLISECOND);
    g_autoptr(GArray) edges = edges_of(pin);
    cr_assert_eq(edges->len % 2, level);
    cr_assert_leq(g_array_index(edges, picos, edges->len - 1), since);
}

Test(pulses, two_pins_have_their_own_lengths_and_a_third_is_refused)
{
    assert_ok(pins->pwm(fpga, DIMMER, 1e3, 0.25, &err));
    assert_ok(pins->pwm(fpga, OTHER, 20e3, 0.9, &err));
    assert_fails(pins->pwm(fpga, 0, 5e3, 0.5, &err), ERR_INPUT, "at most 2 pins");
    assert_ok(pins->write(fpga, 0x0002, 0x0002, &err));
    rig_wait(2 * MILLISECOND);
    assert_pulses(DIMMER, 3000, 12000);
    assert_pulses(OTHER, 540, 600);

    assert_ok(pins->write(fpga, 1 << DIMMER, 0, &err));
    assert_ok(pins->pwm(fpga, 0, 5e3, 0.5, &err));
    rig_wait(MILLISECOND);
    assert_pulses(0, 1200, 2400);
    assert_pulses(OTHER, 540, 600);
}

Test(pulses, one_cycle_high_and_one_cycle_low)
{
    assert_ok(pins->pwm(fpga, DIMMER, 100e3, 1 / 120.0, &err));
    assert_ok(pins->pwm(fpga, OTHER, 100e3, 119 / 120.0, &err));
    assert_pulses(DIMMER, 1, 120);
    assert_pulses(OTHER, 119, 120);
}

Test(pulses, none_and_all_are_plain_levels)
{
    for (int level = 0; level < 2; level++) {
        assert_ok(pins->pwm(fpga, DIMMER, 10e3, 0.5, &err));
        assert_ok(pins->pwm(fpga, DIMMER, 10e3, level, &err));
        assert_rests(DIMMER, level, board.now);
        cr_assert_eq(frame_read(&board, FIRST_PWM), 0);
    }
}

Test(pulses, a_change_of_duty_keeps_the_period_and_adds_no_pulse)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 30; round++) {
        assert_ok(pins->pwm(fpga, DIMMER, 10e3, round % 2 ? 0.8 : 0.1, &err));
        rig_wait(g_rand_int_range(random, 0, 100 * MICROSECOND));
    }
    g_autoptr(GArray) edges = edges_of(DIMMER);
    int narrow = 0, wide = 0;
    for (unsigned n = 0; n + 2 < edges->len; n += 2) {
        int high = cycles_after(edges, n);
        cr_assert(high >= 120 && high <= 960, "%d cycles", high);
        cr_assert_eq(high + cycles_after(edges, n + 1), 1200);
        narrow += high == 120;
        wide += high == 960;
    }
    cr_assert(narrow >= 15 && wide >= 15);
}

/* Seven cycles a period, so that whole microseconds of delay meet each of its phases. */
static void pulse_by_hand(uint16_t mask)
{
    frame_write(&board, DRIVE, 0xFFFF);
    frame_write(&board, PWM_PERIOD, 7);
    frame_write(&board, PWM_HIGH, 3);
    frame_write(&board, SECOND_PWM, mask);
}

/* The marker is pin 0, which the same write or step raised. */
static void assert_ended_with_the_marker(bool level)
{
    g_autoptr(GArray) marker = edges_of(0);

    cr_assert_eq(marker->len % 2, 1);
    assert_rests(DIMMER, level, g_array_index(marker, picos, marker->len - 1));
}

Test(pulses, a_write_ends_them_on_its_own_edge_at_any_phase)
{
    for (int round = 0; round < 14; round++) {
        bool level = round % 2;
        pulse_by_hand(1 << DIMMER);
        frame_write(&board, PINS, 0x00010000);
        frame_write(&board, DELAY, 300 + round / 2);
        frame_write(&board, PINS, (1 << DIMMER | 1) << 16 | level << DIMMER | 1);
        cr_assert_eq(frame_read(&board, SECOND_PWM), 0x10001 << DIMMER, "while the write is held");
        rig_wait(300 * MICROSECOND);
        assert_ended_with_the_marker(level);
    }
}

Test(pulses, the_dead_man_brings_a_pulsing_pin_to_its_level_at_any_phase)
{
    for (int round = 0; round < 14; round++) {
        bool level = round % 2;
        const struct deadman_step step = {(20 + round / 2) * MICROSECOND, 1 << DIMMER | 1,
                                          level << DIMMER | 1};
        assert_ok(deadman->arm(fpga, &step, 1, &err));
        frame_write(&board, PINS, 0x00010000);
        pulse_by_hand(1 << DIMMER);
        frame_write(&board, CONTROL, FIRE);
        rig_wait(50 * MICROSECOND);
        assert_ended_with_the_marker(level);
    }
}

Test(pulses, two_seconds_of_silence_end_them_for_good)
{
    const struct deadman_step step = {0, 1 << DIMMER | 1, 1};

    assert_ok(deadman->arm(fpga, &step, 1, &err));
    assert_ok(pins->write(fpga, 1, 0, &err));
    assert_ok(pins->pwm(fpga, DIMMER, 1, 0.75, &err));
    rig_wait(DEADMAN_TIMEOUT);
    g_autoptr(GArray) edges = edges_of(DIMMER);
    cr_assert_eq(cycles_after(edges, 0) / 1000, 9000);
    cr_assert_eq(cycles_after(edges, 1) / 1000, 3000);

    assert_fails(pins->pwm(fpga, DIMMER, 10e3, 0.5, &err), ERR_BENCH, "has fired");
    pulse_by_hand(1 << DIMMER);
    assert_ended_with_the_marker(false);
    assert_ok(deadman->disarm(fpga, &err));
    assert_ended_with_the_marker(false);
}

Test(pulses, a_gap_counts_from_their_start)
{
    assert_ok(pins->write(fpga, 1 << DIMMER | 1, 0, &err));
    rig_wait(5 * MILLISECOND);
    assert_ok(pins->pwm(fpga, DIMMER, 1e3, 0.5, &err));
    assert_ok(pins->write_after(fpga, 3 * MILLISECOND, 1, 1, &err));
    g_autoptr(GArray) dimmer = edges_of(DIMMER), marker = edges_of(0);
    cr_assert_geq(g_array_index(marker, picos, 0) - g_array_index(dimmer, picos, 0),
                  PICOS(3 * MILLISECOND));
}

Test(pulses, a_pad_that_stays_low_shows)
{
    frame_write(&board, PWM_PERIOD, 7);
    frame_write(&board, PWM_HIGH, 3);
    frame_write(&board, DRIVE, 0x0001);
    frame_write(&board, FIRST_PWM, 0x8001);
    cr_assert_eq(frame_read(&board, FIRST_PWM), 0x00018001);
}
