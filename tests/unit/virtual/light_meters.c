/* The CA-410, the Klein K-10A and the dialogue of spotread, on a lit panel. */
#include "rig.h"

#include "virtual/light_probe.h"

#define SPOTREAD .from = "\"model\": \"ca410\"", .to = "\"model\": \"spotread\""
#define CA410_LINE ((struct port_options){.baud = 38400, .seven_bits = true})
#define MENU "any other key to take a reading: "
#define RETRY "Hit Esc or Q to give up, any other key to retry:"
#define CAP "or hit Esc or Q to abort: "

enum { WHITE = 0xFFFFFF, BLUE = 0x0000FF, BLACK = 0, STRIPES = 7 << 24 };

static struct port *meter;
static char heard[2048];
static size_t heard_size;

static void hang_up(void)
{
    if (meter)
        meter->close(g_steal_pointer(&meter));
}

static void stop(void)
{
    hang_up();
    rig_stop();
    rig = (struct rig){0};
}

TestSuite(ca410, .fini = stop);
TestSuite(klein, .fini = stop);
TestSuite(spotread, .fini = stop);

static void plug_in(struct port_options options)
{
    struct ports *ports = bench_ports(rig.bench);
    const struct resource *resource = &vinstrument_config(vinstrument_of("light"))->resource;
    hang_up();
    assert_ok(meter = ports->open(ports, resource, &options, &err));
}

static void show(uint32_t pattern)
{
    fpga_put(FPGA_PATTERN, pattern);
    pause_for(SECOND);
}

static void light_up(struct port_options options)
{
    lg_light();
    set_pins(PIN_BACKLIGHT, true);
    show(WHITE);
    pause_for(1800 * SECOND);
    plug_in(options);
}

static struct xyz truth(void)
{
    WITH_BENCH(rig.bench);
    struct glow glow = light_probe_read(vinstrument_of("light"));
    return glow_mean(&glow, bench_now(rig.bench));
}

/* Sends the text, and gives what comes until the ending, or in 30 s. */
static const char *exchange(const char *text, const char *ending)
{
    nanos deadline = clock_now(rig.clock) + 30 * SECOND;
    size_t size = 0, length = strlen(ending);
    heard_size = 0;
    if (*text)
        assert_ok(meter->stream->write(meter, text, strlen(text), deadline, &err));
    while ((heard_size < length || memcmp(heard + heard_size - length, ending, length) != 0) &&
           meter->stream->read(meter, heard + heard_size, sizeof heard - 1 - heard_size, &size,
                               deadline, &(struct err){0}))
        heard_size += size;
    heard[heard_size] = '\0';
    return heard;
}

static const char *ask(const char *command)
{
    g_autofree char *line = g_strconcat(command, "\r", NULL);
    exchange(line, "\r");
    return g_strchomp(heard);
}

#define expect_reply(command, expected)                                                            \
    cr_expect(g_pattern_match_simple(expected, ask(command)), "%s gave '%s'", command, heard)

/* Of the last reply; its code is field 0. */
static double field(int index)
{
    g_auto(GStrv) fields = g_strsplit(heard, ",", -1);
    cr_assert_lt(index, (int)g_strv_length(fields), "%s", heard);
    return g_ascii_strtod(fields[index], NULL);
}

static void prepare(void)
{
    light_up(CA410_LINE);
    expect_reply("LUS,1", "OK00");
    expect_reply("ZRC", "OK00");
}

Test(ca410, it_hears_only_its_own_line_settings)
{
    RIG(LG);
    plug_in((struct port_options){.baud = 38400});
    expect_reply("IDO,0,1", "");
    plug_in((struct port_options){.baud = 9600, .seven_bits = true});
    expect_reply("IDO,0,1", "");
    plug_in(CA410_LINE);
    expect_reply("IDO,0,1", "OK00,CA-410,00800,CA-P410         ,Ver.1.80.0002,VIRTUAL*,");
    cr_expect_str_empty(exchange("STR,6\n", "\r"));
}

Test(ca410, it_starts_unzeroed_and_in_foot_lamberts)
{
    RIG(LG);
    light_up(CA410_LINE);
    expect_reply("STR,23", "OK00,0");
    expect_reply("MES,1", "ER10");
    nanos start = clock_now(rig.clock);
    expect_reply("ZRC", "OK00");
    expect_near(to_seconds(clock_now(rig.clock) - start), 10, 0.01);
    expect_reply("STR,23", "OK00,2");
    expect_reply("STR,6", "OK00,0");
    expect_reply("MES,1", "OK00,P1,0,0.???????,0.???????,???.?????,+0.02,-99999999");
    expect_near(field(5), truth().Y / 3.4263, 0.015);
    expect_reply("LUS,1", "OK00");
    expect_reply("MES", "OK00,P1 3??;3??;4??*");
}

Test(ca410, it_refuses_what_it_does_not_know)
{
    RIG(LG);
    plug_in(CA410_LINE);
    const char *const bad[] = {"",        "lus,1",     "LUS,2",      "LUS,",  "LUS,11",
                               "SCS,",    "SCS,4",     "SCS,4,1000", "SCS,6", "SCS,3,1",
                               "SCS,4,x", "SCS,4,nan", "MES,3",      "STR,99"};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        expect_reply(bad[i], "ER10");
    g_autofree char *endless = g_strnfill(500, 'A');
    expect_reply(endless, "ER10");
    expect_reply("SCS,4,59.94", "OK00");
    expect_reply("MCH,12", "OK00");
    expect_reply("MCH,100", "ER10");
    expect_reply("STR,3", "OK00,12");
}

Test(ca410, its_errors_follow_the_seed_within_the_specification)
{
    const uint32_t patterns[] = {WHITE, BLUE, BLACK};
    double least = INFINITY, most = 0;
    for (uint32_t seed = 1; seed <= 8; seed++) {
        RIG(LG, .seed = seed);
        prepare();
        for (size_t i = 0; i < G_N_ELEMENTS(patterns); i++) {
            show(patterns[i]);
            expect_reply("MES,2", "OK00,*");
            struct xyz light = truth();
            expect_near(field(5), light.Y, 0.015);
            cr_expect_float_eq(field(3), light.X / (light.X + light.Y + light.Z), 0.002);
            cr_expect_float_eq(field(4), light.Y / (light.X + light.Y + light.Z), 0.002);
            expect_near(field(8) / field(9), field(3) / field(4), 1e-5);
            least = fmin(least, field(5) / light.Y);
            most = fmax(most, field(5) / light.Y);
        }
        stop();
    }
    cr_expect_gt(most - least, 0.005);
}

Test(ca410, a_reading_takes_its_time_and_longer_when_dim)
{
    RIG(LG);
    prepare();
    expect_reply("SCS,5,1000", "OK00");
    nanos start = clock_now(rig.clock);
    ask("MES,1");
    expect_near(to_seconds(clock_now(rig.clock) - start), 1, 0.03);
    show(BLACK);
    start = clock_now(rig.clock);
    ask("MES,1");
    expect_near(to_seconds(clock_now(rig.clock) - start), 5, 0.03);
}

Test(ca410, darkness_has_a_warning_and_no_colour)
{
    RIG(LG, .faults = "zeros:light");
    prepare();
    expect_reply("MES,1", "OK04,P1,0,-99999999,-99999999,*");
    cr_expect_float_eq(field(5), 0, 0.001);
}

Test(ca410, it_reads_flicker_with_a_fit_sync)
{
    RIG(LG, .faults = "flicker=30%");
    prepare();
    show(STRIPES);
    expect_reply("MMS,2", "OK00");
    expect_reply("SCS,3", "OK00");
    expect_reply("MES,1", "ER51");
    expect_reply("SCS,2", "OK00");
    expect_reply("MES,1", "ER20");
    expect_reply("SCS,4,60.00", "OK00");
    expect_reply("MES,1", "OK00,P1,0,-99999999,*");
    cr_expect_float_eq(field(7), 30, 0.4);
    show(BLACK);
    expect_reply("MES,1", "OK04,*");
}

static double spread_with(const char *sync)
{
    double least = INFINITY, most = 0;
    expect_reply(sync, "OK00");
    for (int i = 0; i < 20; i++) {
        ask("MES,1");
        least = fmin(least, field(5));
        most = fmax(most, field(5));
    }
    return most / least - 1;
}

Test(ca410, flicker_scatters_a_reading_that_is_out_of_sync)
{
    RIG(LG, .faults = "flicker=30%");
    prepare();
    show(STRIPES);
    cr_expect_lt(spread_with("SCS,4,60.00"), 0.01);
    cr_expect_gt(spread_with("SCS,5,50"), 0.03);
}

Test(ca410, a_drifted_zero_is_told_and_zeroing_mends_it)
{
    RIG(LG, .faults = "zero-drift:light=0.2cd/m2@1h");
    prepare();
    show(BLACK);
    pause_for(3600 * SECOND);
    expect_reply("MES,1", "OK02,*");
    expect_near(field(5), truth().Y + 0.2, 0.015);
    expect_reply("STR,23", "OK00,1");
    expect_reply("ZRC", "OK00");
    expect_reply("MES,1", "OK00,*");
    expect_near(field(5), truth().Y, 0.015);
}

Test(ca410, unplugging_loses_the_zero_and_keeps_the_unit)
{
    RIG(LG, .faults = "unplug:light@1h+1s");
    prepare();
    pause_for(3600 * SECOND);
    plug_in(CA410_LINE);
    expect_reply("MES,1", "ER10");
    expect_reply("STR,6", "OK00,1");
}

Test(ca410, a_leak_spoils_one_zeroing)
{
    RIG(LG, .faults = "leak:light quirk:light:needs-remote");
    plug_in(CA410_LINE);
    expect_reply("ZRC", "ER10");
    expect_reply("COM,1", "OK00");
    expect_reply("ZRC", "ER21");
    expect_reply("MES,1", "ER10");
    expect_reply("ZRC", "OK00");
}

Test(ca410, faults_show_in_a_reading)
{
    static const char *const cases[][2] = {
        {"overload:light", "ER22"},
        {"luminance=11000", "ER22"},
        {"error:light=31", "ER31"},
        {"warning:light=64", "OK64,P1,0,0.3*"},
        {"no-value:light", "OK00,P1,0,-99999999,-99999999,-99999999,*"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        RIG(LG, .faults = cases[i][0]);
        prepare();
        expect_reply("MES,1", cases[i][1]);
        stop();
    }
}

static double klein_luminance(void)
{
    exchange("N5\r", "<0>");
    cr_assert_eq(heard_size, 15);
    const uint8_t *bytes = (const uint8_t *)heard + 5;
    return ldexp(bytes[0] * 256 + bytes[1], (int8_t)bytes[2] - 16);
}

Test(klein, its_replies_have_their_exact_lengths)
{
    RIG(LG, SPOTREAD);
    plug_in((struct port_options){0});
    cr_expect_str_eq(exchange(";D024\r\n", "<0>"), "D4<0>");
    cr_expect(g_pattern_match_simple("P0K-10-A VIRTUAL?\?<0>", exchange("P0\r", "<0>")));
    cr_expect_eq(strlen(exchange("D7\r", "<0>")), 1925);
    cr_expect_eq(strlen(exchange("P2\r", "<0>")), 13);
    cr_expect_str_eq(exchange("J8\r", "<0>"), "J8<0>");
    cr_expect_str_empty(exchange("*idn?\r", "<0>"));
}

Test(klein, it_is_good_on_white_and_poor_on_black)
{
    double worst = 0;
    for (uint32_t seed = 1; seed <= 6; seed++) {
        RIG(LG, SPOTREAD, .seed = seed);
        light_up((struct port_options){0});
        expect_near(klein_luminance(), truth().Y, 0.02);
        show(BLACK);
        worst = fmax(worst, fabs(klein_luminance() / truth().Y - 1));
        stop();
    }
    cr_expect(worst > 0.05 && worst < 0.3, "%g", worst);
}

Test(klein, it_sends_samples_until_the_next_command)
{
    RIG(LG, SPOTREAD, .faults = "flicker=30%");
    light_up((struct port_options){0});
    show(STRIPES);
    assert_ok(meter->stream->write(meter, "T2\r", 3, FOREVER, &err));
    pause_for(490 * MILLISECOND);
    exchange("L0\r", "L0<0>");
    cr_assert_eq(heard_size, 3 * 96 + 5);
    const uint8_t *bytes = (const uint8_t *)heard;
    double least = INFINITY, most = 0;
    for (const uint8_t *triple = bytes; triple < bytes + heard_size - 5; triple += 3) {
        least = fmin(least, triple[1] * 256 + triple[2]);
        most = fmax(most, triple[1] * 256 + triple[2]);
    }
    cr_expect_float_eq(2 * (most - least) / (most + least), 0.3, 0.01);
    cr_expect_eq(bytes[39], '0');
    cr_expect_str_empty(exchange("", "<0>"));
}

#define expect_output(keys, ending, part)                                                          \
    cr_expect(strstr(exchange(keys, ending), part) && g_str_has_suffix(heard, ending), "%s", heard)

static double spot_luminance(void)
{
    const char *result = strstr(exchange("\n", MENU), "Yxy: ");
    cr_assert(result, "%s", heard);
    return g_ascii_strtod(result + strlen("Yxy: "), NULL);
}

static void start_spotread(const char *faults, const char *prompt)
{
    RIG(LG, SPOTREAD, .faults = faults);
    light_up((struct port_options){.spotread = true});
    expect_output("", prompt, "Serial number:       'VIRTUAL");
}

static enum err_kind failure_of_reading(void)
{
    struct err err = {0};
    cr_assert(!meter->stream->read(meter, heard, sizeof heard, &heard_size,
                                   clock_now(rig.clock) + SECOND, &err));
    return err.kind;
}

Test(spotread, it_reads_at_a_key_and_quits_at_the_second_q)
{
    start_spotread(NULL, MENU);
    expect_near(spot_luminance(), truth().Y, 0.02);
    expect_output("\n\n\n", MENU, " Result is XYZ: ");
    cr_expect_eq(failure_of_reading(), ERR_TIMEOUT);
    expect_output("q\n", RETRY, "");
    exchange("q\n", MENU);
    cr_expect_eq(failure_of_reading(), ERR_GONE);
}

Test(spotread, the_meters_faults_end_at_the_retry_prompt)
{
    static const char *const cases[][2] = {
        {"overload:light@1h+1min", "misread (Top over range)"},
        {"mute:light@1h+1min", "communication problem"},
        {"garble:light@1h", "communication problem"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        start_spotread(cases[i][0], MENU);
        pause_for(1810 * SECOND);
        expect_output("\n", RETRY, cases[i][1]);
        pause_for(60 * SECOND);
        expect_output("\n", MENU, "");
        expect_near(spot_luminance(), truth().Y, 0.02);
        stop();
    }
}

Test(spotread, a_clear_starts_it_anew_after_a_hang_or_a_crash)
{
    for (int hangs = 0; hangs < 2; hangs++) {
        start_spotread(hangs ? "hang:light" : "crash:light", MENU);
        cr_expect_str_eq(exchange("\n", MENU), "\n");
        cr_expect_eq(failure_of_reading(), hangs ? ERR_TIMEOUT : ERR_GONE);
        assert_ok(meter->stream->clear(meter, &err));
        expect_output("", MENU, "Serial number");
        expect_near(spot_luminance(), truth().Y, 0.02);
        stop();
    }
}

Test(spotread, a_calibration_without_the_cap_hides_the_light)
{
    start_spotread("quirk:light:needs-cap", CAP);
    expect_output("\n", MENU, "Calibration complete");
    cr_expect_lt(spot_luminance(), 0.02 * truth().Y);
}
