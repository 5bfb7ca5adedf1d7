/* The in-process ports, on a bench with no panel. */
#include "support/shipped.h"
#include "virtual/pins.h"
#include "virtual/vinstrument.h"

static const char fixture_text[] =
    "{'format': 1, 'name': 'ports', 'slots': [{}], 'instruments': {"
    " 'serial': {'model': 'dp832', 'resource': 'ASRL/dev/ttyS0::INSTR'},"
    " 'slow': {'model': 'dp832', 'resource': 'ASRL/dev/ttyS1::INSTR', 'settings': {'baud': 1200}},"
    " 'riden': {'model': 'rd6006', 'resource': 'ASRL/dev/ttyS2::INSTR'},"
    " 'lan': {'model': 'dp832', 'resource': 'TCPIP::127.0.0.1::1::SOCKET'},"
    " 'scope': {'model': 'ds1054z', 'resource': 'USB::1::2::*::INSTR'},"
    " 'pi4': {'model': 'gpiochip', 'resource': 'GPIO::pinctrl-bcm2711'},"
    " 'pi5': {'model': 'gpiochip', 'resource': 'GPIO::pinctrl-rp1'},"
    " 'i2c': {'model': 'i2c-dev', 'resource': 'I2C::/dev/i2c-1'},"
    " 'ina': {'model': 'ina226', 'bus': 'i2c', 'address': 64, 'shunt': '1ohm'},"
    " 'spi': {'model': 'spidev', 'resource': 'SPI::/dev/spidev0.0'},"
    " 'bridge': {'model': 'ssd2828', 'bus': 'spi', 'reset': 'pi4.0', 'reference': '24MHz'}}}";

static struct fixture *fixture;
static struct clock *timing;
static struct bench *bench;
static struct port *port;

#define assert_fails(call, expected)                                                               \
    do {                                                                                           \
        struct err err = {0};                                                                      \
        cr_assert_not(call);                                                                       \
        cr_assert_eq(err.kind, expected, "%s", err.text);                                          \
    } while (0)

/* `fault` may be NULL. */
static void start(const char *fault)
{
    g_autofree char *text = g_strdelimit(g_strdup(fixture_text), "'", '"');
    OWNED(source) source = source_new("ports.json", text);
    struct bench_options options = {.faults = (const char *[]){fault, NULL}};
    timing = clock_virtual();
    assert_ok(fixture = fixture_parse(source, catalog_profile, &err));
    assert_ok(bench = bench_new(fixture, timing, &options, &err));
}

static void hang_up(void)
{
    if (port)
        port->close(port);
    port = NULL;
}

static void stop(void)
{
    hang_up();
    bench_free(bench);
    clock_free(timing);
    fixture_free(fixture);
}

TestSuite(ports, .fini = stop);

static struct port *try_open(const char *name, struct port_options options, struct err *err)
{
    struct ports *ports = bench_ports(bench);
    return ports->open(ports, &fixture_instrument(fixture, name)->resource, &options, err);
}

static void use(const char *name, struct port_options options)
{
    hang_up();
    assert_ok(port = try_open(name, options, &err));
}

static void say(const char *line)
{
    assert_ok(port->stream->write(port, line, strlen(line), FOREVER, &err));
}

/* Up to an LF, or to a second of silence. Valid until the next call. */
static const char *hear(void)
{
    static char line[200];
    struct err err;
    size_t length = 0, size = 0;
    while ((length == 0 || line[length - 1] != '\n') &&
           port->stream->read(port, line + length, sizeof line - 1 - length, &size,
                              clock_now(timing) + SECOND, &err))
        length += size;
    line[length] = '\0';
    return line;
}

static void expect_heard(const char *expected)
{
    const char *line = hear();
    cr_expect_str_eq(line, expected);
}

Test(ports, serial_bytes_take_ten_bits_each)
{
    start(NULL);
    use("slow", (struct port_options){.baud = 1200});
    say("*IDN?\n");
    size_t bytes = strlen("*IDN?\n") + strlen(hear());
    cr_assert_gt(bytes, 40);
    double beyond = to_seconds(clock_now(timing)) - (double)bytes * 10 / 1200;
    cr_assert(beyond > 0 && beyond < 0.05, "%g s", beyond);
}

Test(ports, a_serial_clear_drops_only_what_has_arrived)
{
    start(NULL);
    use("serial", (struct port_options){0});
    say("*IDN?\n");
    g_autofree char *whole = g_strdup(hear());
    size_t left = strlen(whole), cuts = 0;
    for (nanos wait = 0; wait < 150 * MILLISECOND; wait += 5 * MILLISECOND) {
        say("*IDN?\n");
        clock_sleep(timing, wait);
        assert_ok(port->stream->clear(port, &err));
        const char *rest = hear();
        cr_assert(g_str_has_suffix(whole, rest) && strlen(rest) <= left, "'%s'", rest);
        cr_assert(wait > 0 || strlen(rest) == left);
        cuts += strlen(rest) < left;
        left = strlen(rest);
    }
    cr_assert_eq(left, 0);
    cr_assert_gt(cuts, 5);
}

Test(ports, closing_a_serial_port_sends_the_rest_and_loses_later_replies)
{
    start(NULL);
    use("serial", (struct port_options){0});
    assert_fails(try_open("serial", (struct port_options){0}, &err), ERR_BENCH);
    say(":OUTP CH1,ON;*IDN?\n");
    hang_up();
    clock_sleep(timing, SECOND);
    use("serial", (struct port_options){0});
    say(":OUTP? CH1\n");
    expect_heard("ON\n");
}

Test(ports, a_wrong_baud_rate_gets_no_answer)
{
    start(NULL);
    use("serial", (struct port_options){.baud = 19200});
    say("*OPC?\n");
    expect_heard("");

    uint16_t model = 0;
    use("riden", (struct port_options){.modbus_unit = 1});
    assert_fails(port->registers->read(port, 0, 1, &model, &err), ERR_TIMEOUT);
    use("riden", (struct port_options){.modbus_unit = 1, .baud = 115200});
    assert_ok(port->registers->read(port, 0, 1, &model, &err));
    cr_assert(model == 60061 || model == 60062);
}

Test(ports, a_slow_modbus_reply_counts_only_within_the_time_out)
{
    uint16_t model = 0;
    start("busy:riden=2s");
    use("riden", (struct port_options){1, 115200, .modbus_timeout = 500 * MILLISECOND});
    assert_fails(port->registers->read(port, 0, 1, &model, &err), ERR_TIMEOUT);
    cr_assert_float_eq(to_seconds(clock_now(timing)), 0.5, 0.05);
    use("riden", (struct port_options){1, 115200, .modbus_timeout = 3 * SECOND});
    assert_ok(port->registers->read(port, 0, 1, &model, &err));
    cr_assert_float_eq(to_seconds(clock_now(timing)), 2.5, 0.1);
}

Test(ports, only_a_device_clear_hangs_the_scope)
{
    start(NULL);
    for (int spared = true; spared >= false; spared--) {
        use("scope", (struct port_options){.no_clear = spared});
        say("*IDN?\n");
        clock_sleep(timing, SECOND);
        assert_ok(port->stream->clear(port, &err));
        say("*OPC?\n");
        expect_heard(spared ? "1\n" : "");
    }
}

Test(ports, an_instrument_with_one_socket_refuses_a_quick_return)
{
    start("one-socket:lan=1s");
    use("lan", (struct port_options){0});
    assert_fails(try_open("lan", (struct port_options){0}, &err), ERR_GONE);
    assert_fails(port->stream->clear(port, &err), ERR_GONE);
    assert_fails(port->stream->write(port, "\n", 1, FOREVER, &err), ERR_GONE);
    clock_sleep(timing, SECOND);
    assert_ok(port->stream->clear(port, &err));
    say("*OPC?\n");
    expect_heard("1\n");
}

Test(ports, i2c_reaches_a_chips_registers)
{
    uint8_t bytes[2] = {0};
    start(NULL);
    use("i2c", (struct port_options){0});
    assert_ok(port->i2c->write(port, 0x40, 0x05, (const uint8_t[]){0x12, 0x34}, 2, &err));
    assert_ok(port->i2c->read(port, 0x40, 0x05, bytes, 2, &err));
    cr_assert_arr_eq(bytes, "\x12\x34", 2);
    assert_fails(port->i2c->read(port, 0x41, 0x05, bytes, 2, &err), ERR_GONE);
}

Test(ports, a_stuck_i2c_bus_times_out)
{
    start("mute:i2c");
    use("i2c", (struct port_options){0});
    assert_fails(port->i2c->read(port, 0x40, 0x05, (uint8_t[2]){0}, 2, &err), ERR_TIMEOUT);
}

Test(ports, spi_reaches_the_bridge)
{
    uint8_t in[3] = {0};
    struct port *gpio = NULL;
    start(NULL);
    assert_ok(gpio = try_open("pi4", (struct port_options){0}, &err));
    assert_ok(gpio->gpio->set(gpio, 0, true, &err));
    clock_sleep(timing, 50 * MILLISECOND);
    use("spi", (struct port_options){0});
    assert_ok(port->spi->frame(port, 1000000, (const uint8_t[]){0x70, 0, 0xB0}, NULL, 3, &err));
    assert_ok(port->spi->frame(port, 1000000, (const uint8_t[]){0x73, 0, 0}, in, 3, &err));
    cr_assert_arr_eq(in + 1, "\x28\x28", 2);
    gpio->close(gpio);
}

static bool outlasts_its_port(const char *chip)
{
    use(chip, (struct port_options){0});
    assert_ok(port->gpio->set(port, 17, true, &err));
    hang_up();
    WITH_BENCH(bench);
    return pin_driven(bench, (struct pin){fixture_instrument(fixture, chip), 17}, true);
}

Test(ports, not_every_gpiochip_lets_go_of_its_outputs)
{
    start(NULL);
    cr_assert_not(outlasts_its_port("pi4"));
    cr_assert(outlasts_its_port("pi5"));
}
