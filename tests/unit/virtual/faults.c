#include "rig.h"

TestSuite(faults, .fini = rig_stop);

static void expect_refusal(const char *fault, const char *cause)
{
    struct shipped *it = &rig.shipped;
    struct err err = {0};
    const char *faults[] = {fault, NULL};
    OWNED(bench)
    bench = bench_new(it->fixture, rig.clock, &(struct bench_options){.faults = faults}, &err);
    cr_expect(!bench || !bench_fit(bench, it->fixture->slots, it->panel, NULL, &it->adapter, &err),
              "%s", fault);
    cr_expect_eq(err.kind, ERR_INPUT);
    cr_expect(strstr(err.text, cause), "%s", err.text);
}

Test(faults, bad_ones_are_refused_with_the_cause)
{
    RIG(LG);
    expect_refusal("", "the faults are current, short, drift,");
    expect_refusal("shrot:VSP", "did you mean 'short'?");
    expect_refusal("short", "write it like short:RAIL@2s");
    expect_refusal("short:VSP=1", "write it like");
    expect_refusal("short:VSP@2", "fault 'short:VSP@2'");
    expect_refusal("short:VSQ", "VSQ");
    expect_refusal("2/short:VSP", "the slots are 1 to 1");
    expect_refusal("current:VSP=1mA", "write it like");
    expect_refusal("current:VSP:slep=1mA", "did you mean 'sleep'?");
    expect_refusal("current:VSP:sleep=-1mA", "magnitude");
    expect_refusal("current:BACKLIGHT:normal=1mA", "try voltage:BACKLIGHT");
    expect_refusal("voltage:VSP=6V", "forward voltage");
    expect_refusal("drift:VSP=nan@1h", "the factor");
    expect_refusal("mute:psu9", "no instrument 'psu9'");
    expect_refusal("trip:dmm1", "cannot happen to dmm1");
    expect_refusal("trip:psu1.4", "the channels are 1 to 3");
    expect_refusal("knob:psu1=5V", "write it like knob:SUPPLY.CHANNEL=5V");
    expect_refusal("knob:psu1.3=6V", "that knob ends at 5.3 V");
    expect_refusal("knob:psu1.3=4A", "that knob ends at 3.2 A");
    expect_refusal("knob:psu1.3=5ohm", "fault 'knob:psu1.3=5ohm'");
    expect_refusal("key:psu1", "write it like key:SUPPLY.CHANNEL");
    expect_refusal("key:dmm1.1", "write it like");
    expect_refusal("fitted:lh500wf1-sd2", "did you mean 'lh500wf1-sd02'?");
    expect_refusal("flaky:bridge=2", "at most 1");
    expect_refusal("vbus:dmm1", "cannot happen to dmm1");
    expect_refusal("lanes-in-reset:bridge@1s", "write it like");
    expect_refusal("key:ina1", "cannot happen to ina1");
    expect_refusal("zeros:psu1", "cannot happen to psu1");
    expect_refusal("garble:ina1", "cannot happen to ina1");
}

Test(faults, bad_ones_of_starts_registers_and_pins_are_refused_too)
{
    RIG("mi1500ht");
    expect_refusal("blank", "write it like blank=4%");
    expect_refusal("blank=101%", "from 0 to 100 %");
    expect_refusal("blank=4V", "fault 'blank=4V'");
    expect_refusal("least-reset=8ms", "mi1500ht has no reset line");
    expect_refusal("least-voltage:VDE=3V", "did you mean 'VDD'?");
    expect_refusal("least-temperature=-15V", "fault 'least-temperature=-15V'");
    expect_refusal("register:0C=66", "mi1500ht has no link");
    expect_refusal("register:100=66", "write it like register:B1=00,1B");
    expect_refusal("register:0C:page=66", "write it like");
    expect_refusal("register:0C=", "1 to 32 bytes in hex");
    expect_refusal("register:0C=66,1FF", "1 to 32 bytes in hex");
    expect_refusal("sdo:high", "mi1500ht has no SPI link");
    expect_refusal("sdi:floating", "write it like sdi:high or sdi:low");
    expect_refusal("no-ack:80", "write it like no-ack:3E");
}

Test(faults, current_holds_in_its_state_only)
{
    RIG(LG, .faults = "current:IOVCC:deep-standby=0.5mA voltage:BACKLIGHT=20V");
    lg_power_on();
    set_pins(PIN_BACKLIGHT, true);
    cr_expect_neq(output_of("IOVCC").amps, 0.5e-3);
    generic("B0 04");
    generic("B1 01");
    cr_expect_eq(output_of("IOVCC").amps, 0.5e-3);
    expect_near(output_of("BACKLIGHT").volts, 20.04, 1e-3);
}

Test(faults, drift_reaches_its_factor_at_its_time)
{
    RIG(LG, .faults = "drift:VSP=2.5@48h");
    pause_for(100 * HOUR);
    lg_light();
    double first = output_of("VSP").amps;
    const double factors[] = {1.75, 2.5, 2.5};
    for (size_t i = 0; i < G_N_ELEMENTS(factors); i++) {
        pause_for(24 * HOUR);
        expect_near(output_of("VSP").amps, first * factors[i], 1e-4);
    }
}

Test(faults, no_panel_draws_nothing_and_leaves_id_pulled_up)
{
    RIG(LG, .faults = "no-panel@1s");
    lg_power_on();
    struct port *gpio = port_of("gpio");
    for (int absent = 0; absent < 2; absent++, pause_for(SECOND)) {
        bool id = false;
        assert_ok(gpio->gpio->get(gpio, 17, &id, &err));
        cr_expect_eq(id, absent);
        cr_expect_eq(output_of("IOVCC").amps == 0, absent);
    }
    gpio->close(gpio);
}

Test(faults, trip_takes_a_live_output_down)
{
    RIG(LG, .faults = "trip:psu2.2@1s");
    supplies_on();
    set_pins(PIN_BACKLIGHT, true);
    pause_for(2 * SECOND);
    cr_expect_eq(output_of("BACKLIGHT").trip, TRIP_CURRENT);
    expect_near((double)time_of("off BACKLIGHT"), 1e6, 0.01);
}

static struct port *psu;
static int pieces;

static void start_with(const char *faults)
{
    RIG(LG, .faults = faults);
    psu = port_of("psu2");
}

static void stop(void)
{
    psu->close(psu);
    rig_stop();
}

TestSuite(transport, .fini = stop);

/* Gives the reply's start, or the kind of error. */
static const char *ask(const char *query)
{
    static char reply[200];
    struct err err = {0};
    nanos deadline = clock_now(rig.clock) + SECOND;
    size_t size = 0;
    bool good = psu->stream->write(psu, query, strlen(query), deadline, &err);
    for (pieces = 0; good && (size == 0 || reply[size - 1] != '\n'); pieces++) {
        size_t got = 0;
        good = psu->stream->read(psu, reply + size, sizeof reply - 1 - size, &got, deadline, &err);
        size += got;
    }
    reply[MIN(size, 8)] = '\0';
    return good ? reply : err.kind == ERR_TIMEOUT ? "timeout" : "gone";
}

#define expect_answer(query, answer)                                                               \
    do {                                                                                           \
        const char *got = ask(query "\n");                                                         \
        cr_expect_str_eq(got, answer);                                                             \
    } while (0)

Test(transport, late_reply_makes_answers_run_one_behind_until_a_clear)
{
    start_with("late:psu2");
    expect_answer("*IDN?", "timeout");
    expect_answer("*OPC?", "Keysight");
    assert_ok(psu->stream->clear(psu, &err));
    expect_answer("*IDN?", "Keysight");
}

Test(transport, missing_reply_and_dropped_command_happen_once)
{
    start_with("missing:psu2 drop:psu2");
    expect_answer("*OPC?", "timeout");
    expect_answer("*OPC?", "timeout");
    expect_answer("*OPC?", "1\n");
}

Test(transport, split_reply_comes_in_pieces)
{
    start_with("split:psu2");
    expect_answer("*IDN?", "Keysight");
    cr_expect_eq(pieces, 2);
}

Test(transport, surplus_line_follows_one_reply)
{
    start_with("surplus:psu2");
    expect_answer("*OPC?", "1\n0\n");
    expect_answer("*OPC?", "1\n");
}

static void start_the_count(void)
{
    supplies_on();
    set_pins(LG_IOVCC, true);
    pause_for(2100 * MILLISECOND);
}

Test(transport, mute_counts_from_the_first_rail)
{
    start_with("mute:psu2@2s+1s");
    pause_for(HOUR);
    expect_answer("*OPC?", "1\n");
    start_the_count();
    expect_answer("*OPC?", "timeout");
    expect_answer("*OPC?", "1\n");
}

Test(transport, unplugged_instrument_needs_opening_anew)
{
    start_with("unplug:psu2@2s+5s");
    start_the_count();
    expect_answer("*OPC?", "gone");
    struct ports *ports = bench_ports(rig.bench);
    struct err absent = {0};
    cr_expect_null(
        ports->open(ports, &vinstrument_config(vinstrument_of("psu2"))->resource, NULL, &absent));
    cr_expect_eq(absent.kind, ERR_GONE);
    cr_expect_gt(output_of("BACKLIGHT").volts, 18, "its outputs hold");

    pause_for(5 * SECOND);
    expect_answer("*OPC?", "gone");
    psu->close(psu);
    psu = port_of("psu2");
    expect_answer("*OPC?", "1\n");
    cr_expect(strstr(psu->serial, VIRTUAL_MARK));
}

Test(transport, stall_hits_the_first_write_after_reopening)
{
    start_with("stall:spi@1s");
    start_the_count();
    send_hex(rig.spi, "8A");
    rig.spi->close(rig.spi);
    rig.spi = port_of("spi");
    struct err err = {0};
    cr_expect_not(rig.spi->stream->write(rig.spi, "\x8A", 1, FOREVER, &err));
    send_hex(rig.spi, "AA 87");
    expect_hex(rig.spi, "FA AA");
}

Test(transport, modbus_reply_can_be_lost)
{
    start_with("missing:chamber");
    struct port *chamber = port_of("chamber");
    uint16_t words[2];
    struct err lost = {0};
    cr_expect_not(chamber->registers->read(chamber, 27586, 2, words, &lost));
    cr_expect_eq(lost.kind, ERR_TIMEOUT);
    assert_ok(chamber->registers->read(chamber, 27586, 2, words, &err));
    chamber->close(chamber);
}
