/* The chip drivers against the virtual bench. */
#include "virtual/bench.h"

#include "rig.h"

#include <glib/gstdio.h>
#include <math.h>

static struct bench *bench;
static char *folder, *wire_log, *bitstream;

static void start_with(const char *const *faults, bool fpga_blank)
{
    folder = g_dir_make_tmp("chips-XXXXXX", NULL);
    /* So that a test's own bitstream is the first to be found. */
    g_autofree char *roots = g_strjoin(":", folder, g_getenv("PANELBENCH_PATH"), NULL);
    g_setenv("PANELBENCH_PATH", roots, true);
    bitstream = g_build_filename(folder, "fixtures/gateware/panelbench.bin", NULL);
    wire_log = g_build_filename(folder, "wire.log", NULL);
    shipped_load(&rig.lg, "lh500wf1-sd02", "reference");
    shipped_quicken_gates(&rig.lg);
    rig.clock = clock_virtual();
    struct bench_options options = {1, faults, wire_log, fpga_blank};
    assert_ok(bench = bench_new(rig.lg.fixture, rig.clock, &options, &err));
    assert_ok(
        bench_fit(bench, &rig.lg.fixture->slots[0], rig.lg.panel, NULL, &rig.lg.adapter, &err));
    rig.ports = bench_ports(bench);
}

#define start(...) start_with((const char *const[]){__VA_ARGS__, NULL}, false)

static void stop(void)
{
    rig_close_all();
    bench_free(bench);
    clock_free(rig.clock);
    shipped_clear(&rig.lg);
    g_unlink(wire_log);
    for (; strlen(bitstream) >= strlen(folder); *strrchr(bitstream, '/') = '\0')
        g_remove(bitstream);
}

TestSuite(bench, .fini = stop);

/* The times, in microseconds, of the wire log's events that start with these words. */
static GArray *times_of(const char *event)
{
    g_autofree char *text = NULL;
    cr_assert(g_file_get_contents(wire_log, &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    GArray *times = g_array_new(false, false, sizeof(int64_t));
    for (char **line = lines; *line && **line; line++) {
        char *rest = NULL;
        int64_t time = g_ascii_strtoll(*line, &rest, 10);
        if (g_str_has_prefix(rest + 1, event))
            g_array_append_val(times, time);
    }
    return times;
}

static int count_of(const char *event)
{
    g_autoptr(GArray) times = times_of(event);
    return (int)times->len;
}

static int64_t time_of(const char *event)
{
    g_autoptr(GArray) times = times_of(event);
    cr_assert_eq(times->len, 1, "%s", event);
    return g_array_index(times, int64_t, 0);
}

static void assert_running(void)
{
    struct reading volts, amps, hertz;
    double ohms = 0;
    bool id = true;
    cr_assert_eq(rig_read_dcs(0x0A) & 0x7C, 0x1C);
    assert_ok(DO("ina1", meter->amps, false, &amps, &ohms, &err));
    assert_ok(DO("ina1", meter->volts, &volts, &err));
    assert_ok(DO("gpio", pins->read, ID_LINE, &id, &err));
    assert_ok(DO("gpio", pins->frequency, VSYNC_LINE, 60, &hertz, &err));
    cr_assert_float_eq(amps.value, 0.014, 0.004);
    cr_assert_float_eq(volts.value, 5, 0.05);
    cr_assert_not(id);
    cr_assert_float_eq(hertz.value, 144e6 / 1234 / 1929, hertz.uncertainty);
}

Test(bench, the_panel_lights_and_answers_without_video_stopping)
{
    start(NULL);
    rig_power_on();
    rig_light();
    assert_running();
    struct dsi_reply code;
    assert_ok(DO("bridge", commands->read, &(struct packet){true, 1, (const uint8_t[]){0xBF}},
                 &code, 4, &err));
    cr_assert_arr_eq(code.bytes, "\x01\x22\x33\x11", 4);
    cr_assert_eq(count_of("video on"), 1);
    cr_assert_eq(count_of("video off"), 0);
    cr_assert_eq(bench_violations(bench), 0);
    assert_contains(rig_device("ina1")->identity, VIRTUAL_MARK);
}

Test(bench, the_last_program_s_clock_settings_do_no_harm)
{
    start("stale:board", "stale:spi", "stale:i2c", "stale:clock");
    rig_power_on();
    rig_light();
    assert_running();
}

Test(bench, a_pin_that_is_high_at_plug_in_stays_low_once_it_is_set)
{
    start(NULL);
    bool level = true;
    assert_ok(DO("spi", pins->write, 1 << 4, 0, &err));
    rig_close_all();
    assert_ok(DO("spi", pins->read, 4, &level, &err));
    cr_assert_not(level, "reopening let go of the pin");
}

Test(bench, reopening_everything_leaves_a_lit_panel_alone)
{
    start(NULL);
    rig_power_on();
    rig_light();
    int events = count_of("");
    rig_close_all();
    for (int i = 0; i < rig.lg.fixture->instrument_count; i++)
        if (rig.lg.fixture->instruments[i].bus)
            rig_device(rig.lg.fixture->instruments[i].name);
    assert_ok(DO("fpga", deadman->feed, &err));
    clock_sleep(rig.clock, SECOND);
    assert_ok(DO("fpga", pins->write, IOVCC, IOVCC, &err));
    cr_assert_eq(count_of(""), events);
}

Test(bench, the_init_table_is_one_round_trip)
{
    start(NULL);
    rig_power_on();
    rig.round_trips = 0;
    nanos began = clock_now(rig.clock);
    int count = rig_send("init");
    cr_assert_eq(rig.round_trips, 1);
    cr_assert_lt(clock_now(rig.clock) - began, 3 * MILLISECOND);
    cr_assert_eq(count_of("dsi"), count);
    cr_assert_eq(count_of("dsi 05 00"), 2);
    cr_assert_eq(count_of("dsi 29 B6 3A D3"), 1);
}

Test(bench, the_frequent_calls_are_one_round_trip_each)
{
    struct reading volts;
    start(NULL);
    rig_power_on();
    assert_ok(DO("ina1", meter->prepare, 0.1, &err));
    assert_ok(DO("fpga", pins->write, 1 << 14, 0, &err)); /* a pin's first write takes two */
    clock_sleep(rig.clock, MILLISECOND);
    rig.round_trips = 0;
    assert_ok(DO("fpga", deadman->feed, &err));
    assert_ok(DO("fpga", pins->write, 1 << 14, 0, &err));
    assert_ok(DO("fpga", pins->write_after, 5 * MILLISECOND, 1 << 14, 1 << 14, &err));
    assert_ok(DO("ina1", meter->volts, &volts, &err));
    cr_assert_eq(rig.round_trips, 4);
}

/* Packets of every size, which are no-ops to the panel. */
static void assert_table_arrives(int count)
{
    static const uint8_t zeros[PACKET_MAX_BYTES];
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree struct packet *packets = g_new(struct packet, count);
    for (int i = 0; i < count; i++) {
        int length = i % 10 == 3 ? PACKET_MAX_BYTES : g_rand_int_range(random, 1, i % 7 ? 9 : 600);
        packets[i] = (struct packet){g_rand_int_range(random, 0, 4) == 0, length, zeros};
    }
    int before = count_of("dsi");
    assert_ok(DO("bridge", commands->write, packets, count, &err));
    cr_assert_eq(count_of("dsi") - before, count);
}

Test(bench, a_long_table_has_left_whole_when_the_write_returns)
{
    start(NULL);
    rig_power_on();
    assert_table_arrives(500);
    rig_light();
    assert_table_arrives(50);
}

Test(bench, a_write_during_video_fails_once_the_pixels_stop)
{
    start(NULL);
    rig_power_on();
    rig_light();
    const struct packet nop = {false, 1, (const uint8_t[]){0}};
    assert_ok(DO("clock", pixel_clock->stop, &err));
    assert_fails(DO("bridge", commands->write, &nop, 1, &err), ERR_BENCH, "RGB input");
    assert_ok(DO("bridge", bridge->video, false, &err));
    assert_ok(DO("fpga", video->enable, false, &err));
    assert_fails(DO("fpga", video->enable, true, &err), ERR_BENCH, "pixel clock does not arrive");
    assert_ok(DO("bridge", commands->write, &nop, 1, &err));
}

Test(bench, with_no_panel_a_write_succeeds_and_a_read_gets_nothing)
{
    const struct packet power_mode = {false, 1, (const uint8_t[]){0x0A}};
    struct dsi_reply reply;
    start("no-panel");
    rig_power_on();
    for (int i = 0; i < 2; i++) {
        rig_send("init");
        assert_ok(DO("bridge", commands->read, &power_mode, &reply, 1, &err));
        cr_assert_eq(reply.outcome, REPLY_NONE);
    }
}

Test(bench, a_bridge_in_reset_is_not_found)
{
    start(NULL);
    assert_ok(DO("fpga", pins->write, BRIDGE_RESET, 0, &err));
    assert_fails(DO("bridge", bridge->probe, &err), ERR_TIMEOUT, "its ID reads");
    assert_ok(DO("fpga", pins->write, BRIDGE_RESET, BRIDGE_RESET, &err));
    assert_ok(DO("bridge", bridge->probe, &err));
}

Test(bench, the_fpga_times_a_gap_to_within_its_crystal)
{
    start(NULL);
    rig_power_on();
    int64_t gap = time_of("on VSP") - time_of("on IOVCC");
    cr_assert(gap >= 101000 && gap < 101030, "%ld us", (long)gap);
    cr_assert_eq(time_of("on VSP"), time_of("on VSN"));
    assert_ok(DO("fpga", pins->write_after, 20 * SECOND, PANEL_RESET, 0, &err));
    cr_assert_geq(time_of("set RESET low") - time_of("set RESET high"), 20000000);
}

static const struct deadman_step shutdown_steps[] = {
    {0, PANEL_RESET | BRIDGE_RESET, 0, true},
    {10 * MILLISECOND, VSP_VSN, 0},
    {25 * MILLISECOND, IOVCC, 0},
};

Test(bench, the_dead_man_fires_when_the_heartbeat_stops_and_keeps_the_rails_off)
{
    start(NULL);
    rig_power_on();
    assert_ok(DO("fpga", deadman->arm, shutdown_steps, 3, &err));
    for (int i = 0; i < 5; i++) {
        clock_sleep(rig.clock, SECOND);
        assert_ok(DO("fpga", deadman->feed, &err));
    }
    cr_assert_eq(count_of("off"), 0);
    clock_sleep(rig.clock, 3 * SECOND);
    assert_fails(DO("fpga", pins->write, IOVCC, IOVCC, &err), ERR_BENCH, "has fired");
    assert_fails(DO("fpga", deadman->feed, &err), ERR_BENCH, "has fired");
    cr_assert_eq(count_of("on IOVCC"), 1);
    cr_assert_geq(time_of("off IOVCC") - time_of("off VSP"), 25000);
    assert_ok(DO("fpga", deadman->disarm, &err));
    assert_ok(DO("fpga", pins->write, IOVCC, 0, &err));
}

Test(bench, the_next_daemon_can_fire_the_dead_man)
{
    start(NULL);
    rig_power_on();
    assert_ok(DO("fpga", deadman->arm, shutdown_steps, 3, &err));
    rig_close_all();
    assert_ok(DO("fpga", deadman->fire, &err));
    bool level = true;
    assert_ok(DO("fpga", pins->read, 0, &level, &err));
    cr_assert_not(level);
}

/* A file of a real one's size, which ends in `commands`. */
static void install_bitstream(const char *commands)
{
    size_t size = 135100;
    g_autofree char *bytes = g_malloc0(size);
    g_autofree char *parent = g_path_get_dirname(bitstream);
    g_stpcpy(bytes + size - strlen(commands) - 1, commands);
    g_mkdir_with_parents(parent, 0700);
    cr_assert(g_file_set_contents(bitstream, bytes, (gssize)size, NULL));
}

Test(bench, a_blank_fpga_is_loaded_once_and_only_with_a_bitstream)
{
    start_with(NULL, true);
    install_bitstream("module panelbench;");
    assert_fails(rig_try_device("fpga", &err), ERR_BENCH, "not an iCE40 bitstream");
    install_bitstream("\x7E\xAA\x99\x7E");
    assert_fails(rig_try_device("fpga", &err), ERR_BENCH, "did not take the bitstream");
    /* The preamble; reset the CRC; check it; wake up. */
    install_bitstream("\x7E\xAA\x99\x7E\x01\x05\x22\xE5\xD0\x01\x06");
    rig_power_on();
    rig_close_all();
    install_bitstream("");
    rig_device("fpga");
    cr_assert_eq(count_of("off"), 0);
}

Test(bench, a_mute_or_unplugged_channel_is_an_error)
{
    struct reading volts;
    start("mute:i2c@5s", "unplug:board@5s");
    rig_power_on();
    assert_ok(DO("ina1", meter->volts, &volts, &err));
    clock_sleep(rig.clock, 5 * SECOND);
    for (int i = 0; i < 2; i++) {
        assert_fails(DO("ina1", meter->volts, &volts, &err), ERR_TIMEOUT, "i2c: ");
        assert_fails(DO("fpga", deadman->feed, &err), ERR_GONE, "board: ");
    }
}
