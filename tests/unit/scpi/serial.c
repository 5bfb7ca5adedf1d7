/* The real serial port, with the test itself at the far end of a pseudo-terminal. */
#include "ports/serial.h"
#include "ports/hardware.h"
#include "rig.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static int instrument = -1;
static int onlooker = -1; /* the port's own end, opened without the lock */
static struct port *port;

static void make_terminal(void)
{
    instrument = posix_openpt(O_RDWR | O_NOCTTY);
    cr_assert(instrument >= 0 && unlockpt(instrument) == 0);
    onlooker = open(ptsname(instrument), O_RDWR | O_NOCTTY);
}

static void close_port(void)
{
    if (port)
        port->close(port);
    port = NULL;
}

TestSuite(serial, .init = make_terminal, .fini = close_port, .timeout = 60);

static struct port *open_path(const char *path, struct port_options options, struct err *err)
{
    struct resource resource;
    g_autofree char *text = g_strdup_printf("ASRL%s::INSTR", path);
    cr_assert(resource_parse(text, &resource, err));
    return ports_hardware()->open(ports_hardware(), &resource, &options, err);
}

static struct port *open_at(int baud, int modbus_unit, struct err *err)
{
    return open_path(ptsname(instrument), (struct port_options){modbus_unit, baud}, err);
}

static speed_t speed(void)
{
    struct termios mode;
    cr_assert_eq(tcgetattr(onlooker, &mode), 0);
    return cfgetospeed(&mode);
}

static void deliver(const char *line)
{
    cr_assert_eq(write(instrument, line, strlen(line)), (ssize_t)strlen(line));
    cr_assert_eq(poll(&(struct pollfd){onlooker, POLLIN}, 1, -1), 1);
}

static bool read_byte(uint8_t *byte, nanos timeout, struct err *err)
{
    return port->stream->read(port, byte, 1, &(size_t){0}, clock_now(clock_real()) + timeout, err);
}

Test(serial, every_byte_passes_unchanged_both_ways)
{
    assert_ok(port = open_at(115200, 0, &err));
    cr_assert_eq(speed(), B115200);
    for (int value = 0; value < 256; value++) {
        uint8_t byte = value;
        assert_ok(port->stream->write(port, &byte, 1, clock_now(clock_real()) + MINUTE, &err));
        cr_assert(read(instrument, &byte, 1) == 1 && byte == value);
        cr_assert_eq(write(instrument, &byte, 1), 1);
        assert_ok(read_byte(&byte, MINUTE, &err));
        cr_assert_eq(byte, value);
    }
}

/* A pseudo-terminal shows only the stop bits and the handshake. */
Test(serial, seven_bits_can_be_asked_for_again_and_are_not_left_behind)
{
    const tcflag_t shown = CSTOPB | CRTSCTS;
    for (int i = 0; i < 3; i++) {
        struct port_options options = {.baud = 38400, .seven_bits = i < 2};
        struct termios mode;
        uint8_t byte = 0;
        assert_ok(port = open_path(ptsname(instrument), options, &err));
        cr_assert_eq(tcgetattr(onlooker, &mode), 0);
        cr_assert_eq(mode.c_cflag & shown, options.seven_bits ? shown : 0);
        deliver("\r");
        assert_ok(read_byte(&byte, MINUTE, &err));
        cr_assert_eq(byte, '\r');
        close_port();
    }
}

Test(serial, opening_and_clearing_drop_stale_input)
{
    uint8_t byte = 0;
    deliver("1.0\n");
    assert_ok(port = open_at(0, 0, &err));
    cr_assert_eq(speed(), B9600);
    assert_fails(read_byte(&byte, MILLISECOND, &err), ERR_TIMEOUT, "did not answer");
    deliver("2.0\n");
    assert_ok(port->stream->clear(port, &err));
    assert_fails(read_byte(&byte, MILLISECOND, &err), ERR_TIMEOUT, "did not answer");
}

Test(serial, a_second_user_is_refused_and_disturbs_nothing)
{
    uint8_t byte = 0;
    assert_ok(port = open_at(19200, 0, &err));
    deliver("3");
    for (int modbus_unit = 0; modbus_unit < 2; modbus_unit++)
        assert_fails(open_at(1200, modbus_unit, &err), ERR_BENCH, "is in use");
    assert_ok(read_byte(&byte, MINUTE, &err));
    cr_assert(byte == '3' && speed() == B19200);
    close_port();
    assert_ok(port = open_at(115200, 1, &err));
    cr_assert_eq(speed(), B115200);
}

Test(serial, an_unplugged_port_is_gone)
{
    uint8_t byte = 0;
    assert_ok(port = open_at(0, 0, &err));
    close(instrument);
    assert_fails(read_byte(&byte, MINUTE, &err), ERR_GONE, "unplugged");
    assert_fails(port->stream->write(port, &byte, 1, 0, &err), ERR_GONE, "cannot open");
    assert_fails(port->stream->clear(port, &err), ERR_GONE, "cannot open");
}

Test(serial, a_port_that_comes_back_is_opened_anew_once_its_loss_was_told)
{
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *link = g_build_filename(folder, "by-id", NULL);
    cr_assert_eq(symlink(ptsname(instrument), link), 0);
    assert_ok(port = open_path(link, (struct port_options){.baud = 19200}, &err));
    close(instrument);
    make_terminal();
    cr_assert(unlink(link) == 0 && symlink(ptsname(instrument), link) == 0);

    char byte = 0;
    assert_fails(port->stream->write(port, "1", 1, 0, &err), ERR_GONE, "unplugged");
    assert_ok(port->stream->write(port, "2", 1, clock_now(clock_real()) + MINUTE, &err));
    cr_assert(read(instrument, &byte, 1) == 1 && byte == '2' && speed() == B19200);
    assert_fails(open_at(0, 0, &err), ERR_BENCH, "is in use");
    cr_assert(unlink(link) == 0 && rmdir(folder) == 0);
}

Test(serial, a_port_that_another_process_has_open_is_not_idle)
{
    assert_ok(serial_check_idle(ptsname(instrument), &err));
    pid_t other = fork();
    if (other == 0)
        _exit(pause());
    struct err why = {0};
    bool idle = serial_check_idle(ptsname(instrument), &why);
    cr_assert(other > 0 && kill(other, SIGKILL) == 0 && waitpid(other, NULL, 0) == other);
    cr_assert(!idle && strstr(why.text, "has it open"));
}

Test(serial, what_cannot_be_opened_says_why)
{
    for (int unit = 0; unit < 2; unit++) {
        struct port_options options = {unit};
        assert_fails(open_at(14400, unit, &err), ERR_INPUT, "baud: must be 1200");
        assert_fails(open_path("/dev/null", options, &err), ERR_BENCH, "is not a serial port");
        assert_fails(open_path("/dev/pts", options, &err), ERR_BENCH, "cannot open /dev/pts");
        assert_fails(open_path("/dev/pts/absent", options, &err), ERR_GONE, "is it plugged in?");
    }
}

Test(serial, modbus_waits_as_long_as_it_is_told)
{
    struct port_options options = {1, .modbus_timeout = 1100 * MILLISECOND};
    assert_ok(port = open_path(ptsname(instrument), options, &err));
    nanos start = clock_now(clock_real());
    assert_fails(port->registers->read(port, 0, 1, &(uint16_t){0}, &err), ERR_TIMEOUT, "no reply");
    cr_assert_geq(clock_now(clock_real()) - start, SECOND);
}
