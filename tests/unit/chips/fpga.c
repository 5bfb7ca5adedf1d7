/* What the FPGA's driver does when frames are damaged, or the board is not as it should be. */
#include "fake.h"

enum { ID, STATUS, CONTROL, DRIVE, DELAY, PINS, PWM_PERIOD = 0x11, PWM_HIGH, PWM = 0x14 };
enum { ARMED = 1, BAD = 1 << 5 };

static uint32_t registers[128];
static int damaged_reads, dropped_writes; /* how many of the next */
static uint16_t shorted;

static uint8_t crc(uint8_t address, const uint8_t *value)
{
    uint8_t sum = 0xFF;
    for (int bit = 0; bit < 40; bit++) {
        uint8_t byte = bit < 8 ? address : value[bit / 8 - 1];
        sum = sum << 1 ^ (((sum >> 7) ^ (byte >> (7 - bit % 8))) & 1 ? 0x07 : 0);
    }
    return sum;
}

static void take(uint8_t address, uint32_t value)
{
    if (address == PINS) {
        uint16_t latch = (registers[PINS] & ~(value >> 16)) | (value & value >> 16);
        value = (uint32_t)(latch & ~shorted) << 16 | latch;
    }
    if (address == PWM)
        value |= (value & ~shorted) << 16;
    if (address == CONTROL)
        registers[STATUS] = (value & 8 ? 0 : registers[STATUS]) | (value & ARMED);
    registers[address] = value;
}

static void serve(const uint8_t *out, uint8_t *in, size_t size)
{
    cr_assert_eq(size, 6);
    if (out[0] & 0x80) {
        for (int i = 0; i < 4; i++)
            in[1 + i] = registers[out[0] & 0x7F] >> (24 - 8 * i);
        in[5] = crc(out[0], in + 1) ^ (damaged_reads-- > 0);
    } else if (dropped_writes-- > 0) {
        registers[STATUS] |= BAD;
    } else {
        cr_assert_eq(out[5], crc(out[0], out + 1));
        take(out[0], (uint32_t)out[1] << 24 | out[2] << 16 | out[3] << 8 | out[4]);
    }
}

static void start(void)
{
    fake_start();
    fake.spi = serve;
    registers[ID] = 0x50424E04;
}

TestSuite(fpga, .init = start, .fini = fake_stop);

static struct device *open_with_pin_0(void)
{
    struct device *fpga = fake_open("fpga");
    assert_ok(fpga->driver->pins->write(fpga, 1, 0, &err));
    fake_forget();
    return fpga;
}

Test(fpga, one_damaged_id_does_not_reload_a_running_design)
{
    damaged_reads = 1;
    fake_open("fpga");
    cr_assert_eq(fake.outputs & 0x80, 0, "CRESET_B is driven");
}

Test(fpga, a_new_pin_has_its_level_before_it_is_driven)
{
    struct device *fpga = open_with_pin_0();
    assert_ok(fpga->driver->pins->write(fpga, 0x100, 0xFFFF, &err));
    cr_assert(g_regex_match_simple("^05 01 00 01 00 .* \\| 03 00 00 01 01 ", fake.wire->str, 0, 0),
              "%s", fake.wire->str);
}

Test(fpga, a_new_pin_whose_level_was_damaged_is_not_driven)
{
    struct device *fpga = open_with_pin_0();
    dropped_writes = 1;
    assert_fails(fpga->driver->pins->write(fpga, 2, 2, &err), ERR_BENCH, "a command was damaged");
    cr_assert_eq(registers[DRIVE], 1);
}

Test(fpga, a_damaged_frame_fails_its_own_call_and_not_the_next)
{
    struct device *fpga = open_with_pin_0();
    const struct pin_ops *pins = fpga->driver->pins;
    dropped_writes = 1;
    assert_fails(pins->write(fpga, 1, 1, &err), ERR_BENCH, "a command was damaged");
    assert_ok(pins->write(fpga, 1, 1, &err));
    damaged_reads = 1;
    assert_fails(pins->write(fpga, 1, 0, &err), ERR_TIMEOUT, "missing or damaged");
    assert_ok(pins->write(fpga, 1, 0, &err));
}

Test(fpga, a_shorted_pin_is_found)
{
    struct device *fpga = open_with_pin_0();
    shorted = 1 << 2;
    assert_fails(fpga->driver->pins->write(fpga, 7, 7, &err), ERR_BENCH, "holds pin 2");
}

Test(fpga, a_gap_is_long_enough_on_a_crystal_100_ppm_fast)
{
    struct device *fpga = open_with_pin_0();
    for (nanos gap = 1; gap <= 16 * SECOND; gap = gap * 3 + 1) {
        assert_ok(fpga->driver->pins->write_after(fpga, gap, 1, 1, &err));
        double shortest = registers[DELAY] * 1000.0 / 1.0001;
        cr_assert(shortest >= gap && shortest < gap * 1.000001 + 1001, "%ld ns", (long)gap);
    }
}

Test(fpga, a_dead_man_that_has_vanished_stops_pin_writes)
{
    struct device *fpga = open_with_pin_0();
    assert_ok(fpga->driver->deadman->arm(fpga, NULL, 0, &err));
    registers[STATUS] = 0;
    assert_fails(fpga->driver->deadman->feed(fpga, &err), ERR_BENCH, "has fired");
    assert_fails(fpga->driver->pins->write(fpga, 1, 1, &err), ERR_BENCH, "has fired");
    cr_assert_eq(registers[PINS], 0);
}

Test(fpga, a_shutdown_that_the_dead_man_cannot_hold_is_refused)
{
    struct device *fpga = open_with_pin_0();
    struct deadman_step steps[DEADMAN_MAX_STEPS + 1] = {{17 * SECOND, 1, 0}};
    const struct deadman_ops *deadman = fpga->driver->deadman;
    assert_fails(deadman->arm(fpga, steps, 17, &err), ERR_INPUT, "17 steps");
    assert_fails(deadman->arm(fpga, steps, 1, &err), ERR_INPUT, "waits 17 s");
}

Test(fpga, wrong_settings_are_refused)
{
    static const char *const cases[][2] = {
        {"{\"clock_trim\": 4}", "settings: clock_trim"},
        {"{\"clock_trim\": -5}", "settings: clock_trim"},
        {"{\"invert_clock\": 1}", "settings: invert_clock"},
        {"{\"clock_trimm\": 1}", "clock_trimm"},
    };
    const struct device *fpga = fake_open("fpga");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct instrument instrument = *fpga->instrument;
        json_auto_t *settings = json_loads(cases[i][0], 0, NULL);
        instrument.settings = settings;
        assert_fails(fpga->driver->validate(&instrument, &err), ERR_INPUT, cases[i][1]);
    }
}

Test(fpga, two_links_need_even_figures)
{
    const struct video_ops *video = fake_open("fpga")->driver->video;
    struct timing timing = {141.2e6, {1920, 42, 88, 58}, {1080, 13, 13, 7}, 24, .dual_link = true};
    int *const figures[] = {&timing.h.active, &timing.h.sync, &timing.h.back, &timing.h.front,
                            &timing.vsync_phase};
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
        assert_ok(video->fits(&timing, &err));
        ++*figures[i];
        assert_fails(video->fits(&timing, &err), ERR_INPUT, "must all be even");
        ++*figures[i];
    }
}

Test(fpga, a_picture_that_it_cannot_make_is_refused)
{
    struct device *fpga = fake_open("fpga");
    assert_fails(fpga->driver->video->pattern(fpga, screen_of(PATTERN_IMAGE), &err), ERR_INPUT,
                 "cannot show 'image'");
    assert_fails(fpga->driver->video->pattern(fpga, screen_of(PATTERN_MARK), &err), ERR_BENCH,
                 "before video has its timing");
}

Test(fpga, pulses_are_within_the_stated_error_or_refused)
{
    struct device *fpga = open_with_pin_0();
    const struct pin_ops *pins = fpga->driver->pins;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    int refused = 0;
    for (int round = 0; round < 300; round++) {
        double hertz = pow(10, g_rand_double_range(random, 0, 5));
        double least = 0.5 * pow(10, g_rand_double_range(random, -5, 0));
        double duty = round % 2 ? least : 1 - least;
        struct err refusal;
        if (!pins->pwm_fits(hertz, duty, &refusal)) {
            cr_assert_lt(least / hertz, 0.85e-6, "%s", refusal.text);
            assert_fails(pins->pwm(fpga, 0, hertz, duty, &err), ERR_INPUT, "has steps of");
            refused++;
            continue;
        }
        assert_ok(pins->pwm(fpga, 0, hertz, duty, &err));
        double period = registers[PWM_PERIOD];
        cr_assert_float_eq(12e6 / period, hertz, 0.005 * hertz);
        cr_assert_float_eq(registers[PWM_HIGH] / period, duty, 0.05 * least);
        cr_assert_lt(period, 1 << 24);
    }
    cr_assert_gt(refused, 0);
    assert_fails(pins->pwm_fits(0.99, 0.5, &err), ERR_INPUT, "makes 1 Hz to 100 kHz");
    assert_fails(pins->pwm_fits(100.1e3, 0.5, &err), ERR_INPUT, "makes 1 Hz to 100 kHz");
    assert_fails(pins->pwm_fits(1e3, NAN, &err), ERR_INPUT, "from 0 to 100");
}

Test(fpga, pulses_whose_lengths_were_damaged_do_not_start)
{
    struct device *fpga = open_with_pin_0();
    dropped_writes = 1;
    assert_fails(fpga->driver->pins->pwm(fpga, 0, 1e3, 0.5, &err), ERR_BENCH, "was damaged");
    cr_assert_eq(registers[PWM], 0);
}

Test(fpga, pulses_into_a_short_are_found)
{
    struct device *fpga = open_with_pin_0();
    shorted = 1;
    assert_fails(fpga->driver->pins->pwm(fpga, 0, 1e3, 0.5, &err), ERR_BENCH, "holds pin 0 low");
}

Test(fpga, a_raster_that_it_cannot_make_is_refused)
{
    const struct video_ops *video = fake_open("fpga")->driver->video;
    struct timing timing = fake.lg.panel->video.timing;
    assert_ok(video->fits(&timing, &err));
    timing.vsync_phase = 1234;
    assert_fails(video->fits(&timing, &err), ERR_INPUT, "is 1234, and the FPGA makes 0 to 1233");
    timing.v.front = 0;
    assert_fails(video->fits(&timing, &err), ERR_INPUT, "vertical front porch is 0");
    timing.h.active = 3942;
    assert_fails(video->fits(&timing, &err), ERR_INPUT, "horizontal total is 4096");
}
