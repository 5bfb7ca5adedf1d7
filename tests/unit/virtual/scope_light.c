/* The DS1054Z's slow records of a photodiode. */
#include "rig.h"

#define LVDS "examples/g133han01"

enum { POINTS = 12000, BLOCK_HEADER = 11, WHITE = 0xFFFFFF, BLACK = 0, STRIPES = 7 << 24 };
enum { FPGA_PERIOD = 0x11, FPGA_HIGH, FPGA_PWM = 0x14, LED_PWM = 1, JEIDA_VIDEO = 0x401 };

static struct port *scope;
static double volts[POINTS];

static void stop(void)
{
    if (scope)
        scope->close(scope);
    rig_stop();
}

TestSuite(scope_light, .fini = stop);

static void tell(const char *line)
{
    g_autofree char *text = g_strconcat(line, "\n", NULL);
    assert_ok(scope->stream->write(scope, text, strlen(text), FOREVER, &err));
}

static char *ask(const char *query)
{
    static char reply[POINTS + 64];
    size_t size = 0;
    tell(query);
    assert_ok(scope->stream->read(scope, reply, sizeof reply - 1, &size,
                                  clock_now(rig.clock) + 5 * SECOND, &err));
    reply[size] = '\0';
    return reply;
}

/* Arms it for a record of 1.2 s, from 0 to 2 V. */
static void arm(const char *settings)
{
    if (!scope)
        scope = port_of("scope");
    tell(":RUN;:CHAN1:DISP 0;:CHAN4:DISP 1;PROB 1;SCAL 0.2;OFFS -0.8;:TIM:SCAL 0.1");
    tell(":ACQ:MDEP 12000;:TRIG:EDG:SOUR CHAN4;LEV 1.7;:WAV:SOUR CHAN4;MODE RAW;STOP 12000");
    tell(settings);
    tell(":SING");
    pause_for(2 * SECOND);
    cr_assert_str_eq(ask(":SYST:ERR?"), "0,\"No error\"\n");
}

static void fetch(void)
{
    pause_for(SECOND);
    cr_assert_str_eq(ask(":TRIG:STAT?"), "STOP\n");
    g_auto(GStrv) preamble = g_strsplit(ask(":WAV:PRE?"), ",", -1);
    double step = g_ascii_strtod(preamble[7], NULL);
    double zero = g_ascii_strtod(preamble[8], NULL) + g_ascii_strtod(preamble[9], NULL);
    const uint8_t *bytes = (const uint8_t *)ask(":WAV:DATA?") + BLOCK_HEADER;
    for (int i = 0; i < POINTS; i++)
        volts[i] = (bytes[i] - zero) * step;
}

static void take_record(const char *settings)
{
    arm(settings);
    tell(":TFOR");
    fetch();
}

static double mean_of(int first, int end, int stride)
{
    double sum = 0;
    int count = 0;
    for (int i = first; i < end; i += stride, count++)
        sum += volts[i];
    return sum / count;
}

static int first_above(double level)
{
    int i = 0;
    while (i < POINTS && volts[i] < level)
        i++;
    return i;
}

static void light_lg(uint32_t pattern)
{
    lg_light();
    set_pins(PIN_BACKLIGHT, true);
    fpga_put(FPGA_PATTERN, pattern);
}

Test(scope_light, a_change_of_picture_triggers_it_and_shows_its_response)
{
    RIG(LG, .faults = "response-time=40ms");
    light_lg(BLACK);
    arm(":TRIG:EDG:LEV 0.6");
    cr_expect_str_eq(ask(":TRIG:STAT?"), "WAIT\n");
    fpga_put(FPGA_PATTERN, WHITE);
    fetch();
    double black = mean_of(0, 1000, 1), swing = mean_of(POINTS - 1000, POINTS, 1) - black;
    cr_expect_float_eq(black, 0.012, 0.012);
    expect_near(swing, 1.2, 0.2);
    expect_near((double)first_above(0.6), POINTS / 2.0, 0.005);
    expect_near((double)first_above(black + 0.9 * swing) - first_above(black + 0.1 * swing), 400,
                0.06);
}

Test(scope_light, flicker_keeps_its_phase_in_a_coarse_record)
{
    RIG(LG, .faults = "flicker=100%");
    light_lg(STRIPES);
    arm(":TIM:SCAL 5");
    pause_for(30 * SECOND);
    tell(":TFOR");
    pause_for(30 * SECOND);
    fetch();
    double mean = mean_of(0, POINTS, 1);
    double rises = 0;
    for (int i = 1; i < POINTS; i++)
        rises += volts[i - 1] < mean && volts[i] >= mean;
    expect_near(rises, 60 * vsync_hertz() / 2, 0.01);
}

Test(scope_light, too_much_light_clips)
{
    RIG(LG, .faults = "luminance=900");
    light_lg(WHITE);
    take_record(":ACQ:TYPE NORM");
    cr_expect_eq((uint8_t)ask(":WAV:DATA?")[BLOCK_HEADER], 255);
    cr_expect_str_eq(ask(":MEAS:ITEM? VMAX,CHAN4"), "9.9E37\n");
}

Test(scope_light, pulses_show_as_their_ends_or_their_mean)
{
    RIG(LVDS, .from = "\"pixel_clock\"",
        .to = "\"instruments\": {\"scope\": {\"model\": \"ds1054z\", \"resource\": "
              "\"USB::1::2::*::INSTR\"}},"
              "\"photodiode\": \"scope.4\", \"pixel_clock\"");
    power_all();
    video_prepare(&rig.shipped.panel->video.timing);
    fpga_put(FPGA_VIDEO, JEIDA_VIDEO);
    fpga_put(FPGA_PATTERN, WHITE);
    fpga_put(FPGA_PERIOD, 1200);
    fpga_put(FPGA_HIGH, 300);
    fpga_put(FPGA_PWM, 1U << rig.shipped.adapter.lines[LED_PWM].pin.number);
    take_record(":ACQ:TYPE PEAK");
    double off = mean_of(0, POINTS, 2), on = mean_of(1, POINTS, 2);
    cr_expect_float_eq(off, 0.012, 0.012);
    expect_near(on, 1.2, 0.2);
    take_record(":ACQ:TYPE HRES");
    for (int i = 0; i < POINTS; i += 997)
        cr_expect_float_eq(volts[i], off + (on - off) / 4, 0.015);
}
