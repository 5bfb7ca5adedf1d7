#include "ports/serial.h"

#include "ports/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#define RETURN_TIME SECOND
#define RETRY_INTERVAL (40 * MILLISECOND)

struct serial {
    struct port port;
    struct resource resource;
    struct port_options options;
    int fd; /* -1 from `lost_at` until it is opened anew */
    nanos lost_at;
};

/* B0 if there is no such rate. */
static speed_t speed_of(int baud)
{
    static const struct {
        int baud;
        speed_t speed;
    } rates[] = {{1200, B1200},   {2400, B2400},   {4800, B4800},   {9600, B9600},
                 {19200, B19200}, {38400, B38400}, {57600, B57600}, {115200, B115200}};
    for (size_t i = 0; i < G_N_ELEMENTS(rates); i++)
        if (rates[i].baud == baud)
            return rates[i].speed;
    return B0;
}

static bool check_baud(int baud, struct err *err)
{
    return speed_of(baud) != B0 ||
           fail(err, ERR_INPUT, "must be 1200, 2400, 4800, 9600, 19200, 38400, 57600 or 115200");
}

int serial_read_baud(struct node node, int fallback)
{
    struct err err;
    int baud = (int)node_int(node, 0, G_MAXINT, fallback);
    if (check_baud(baud, &err))
        return baud;
    node_fail(node, "%s", err.text);
    return fallback;
}

static bool explain(const char *path, int error, struct err *err)
{
    if (error == EACCES)
        return fail(err, ERR_BENCH, "no permission to open %s; join its group, usually dialout",
                    path);
    if (error == EBUSY || error == EWOULDBLOCK)
        return fail(err, ERR_BENCH, "%s is in use; close the other program", path);
    if (error == ENOTTY)
        return fail(err, ERR_BENCH, "%s is not a serial port", path);
    if (error == ENOENT || error == ENODEV || error == ENXIO)
        return fail(err, ERR_GONE, "cannot open %s: %s; is it plugged in?", path,
                    g_strerror(error));
    /* EIO is a device that is there and does not respond. It may come back. */
    return fail(err, error == EIO ? ERR_TIMEOUT : ERR_BENCH, "cannot open %s: %s", path,
                g_strerror(error));
}

/* A descriptor that stayed open would make the device come back under another number. */
static bool lost(struct serial *serial, struct err *err)
{
    if (serial->fd >= 0) {
        close(serial->fd);
        serial->fd = -1;
        serial->lost_at = clock_now(clock_real());
    }
    return fail(err, ERR_GONE, "%s was unplugged", serial->resource.text);
}

/*
 * A byte with the wrong parity comes marked, and so spoils its line. A pseudo-terminal keeps
 * neither seven bits nor parity, which the C library may report as EINVAL; it passes the bytes all
 * the same.
 */
static bool use_seven_bits(int fd)
{
    struct termios mode;
    if (tcgetattr(fd, &mode) < 0)
        return false;
    mode.c_cflag = (mode.c_cflag & ~(CSIZE | PARODD)) | CS7 | PARENB | CSTOPB | CRTSCTS;
    mode.c_iflag = (mode.c_iflag & ~IGNPAR) | INPCK | PARMRK;
    return tcsetattr(fd, TCSANOW, &mode) == 0 || errno == EINVAL;
}

static bool adopt(struct serial *serial, int fd, struct err *err)
{
    if (fd >= 0 && serial->options.seven_bits && !use_seven_bits(fd)) {
        explain(serial->resource.name, errno, err);
        close(fd);
        return false;
    }
    serial->fd = fd;
    return fd >= 0;
}

static bool ensure_open(struct serial *serial, struct err *err)
{
    if (serial->fd >= 0)
        return true;
    int fd = serial_reopen(serial->resource.name, serial->options.baud, serial->lost_at, err);
    return adopt(serial, fd, err);
}

static bool conclude(struct serial *serial, enum transfer transfer, struct err *err)
{
    if (transfer == TRANSFER_LATE)
        return fail(err, ERR_TIMEOUT, "%s did not answer in time", serial->resource.text);
    return transfer == TRANSFER_DONE || lost(serial, err);
}

static bool serial_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                         struct err *err)
{
    struct serial *serial = (struct serial *)port;
    return ensure_open(serial, err) &&
           conclude(serial,
                    descriptor_write((struct descriptor){serial->fd}, bytes, size, deadline), err);
}

static bool serial_read(struct port *port, void *bytes, size_t capacity, size_t *size,
                        nanos deadline, struct err *err)
{
    struct serial *serial = (struct serial *)port;
    struct descriptor from = {serial->fd};
    return conclude(serial, descriptor_read(from, bytes, capacity, size, deadline), err);
}

/* What is still to be sent stays, since half a command could mean another. */
static bool serial_clear(struct port *port, struct err *err)
{
    struct serial *serial = (struct serial *)port;
    return ensure_open(serial, err) && (tcflush(serial->fd, TCIFLUSH) == 0 || lost(serial, err));
}

/* Closing would wait half a minute for output that the handshake holds up. */
static void serial_close(struct port *port)
{
    struct serial *serial = (struct serial *)port;
    if (serial->fd >= 0 && serial->options.seven_bits)
        tcflush(serial->fd, TCOFLUSH);
    if (serial->fd >= 0)
        close(serial->fd);
    g_free(serial);
}

/* Leaves DTR up on closing, since some instruments restart when it drops. */
static bool configure(int fd, speed_t speed)
{
    struct termios mode;
    if (tcgetattr(fd, &mode) < 0)
        return false;
    cfmakeraw(&mode);
    mode.c_cflag = (mode.c_cflag & ~(CSTOPB | CRTSCTS | HUPCL)) | CLOCAL | CREAD;
    mode.c_iflag &= ~(IXOFF | IXANY);
    return cfsetspeed(&mode, speed) == 0 && tcsetattr(fd, TCSANOW, &mode) == 0 &&
           tcflush(fd, TCIFLUSH) == 0;
}

/*
 * The lock comes first, so that a port which is in use keeps its rate and its input. TIOCEXCL would
 * outlast a killed daemon while anything else has the port open, and keep the next from its "off".
 */
int serial_open(const char *path, int baud, struct err *err)
{
    baud = baud ? baud : SERIAL_USUAL_BAUD;
    if (!check_baud(baud, err)) {
        err_wrap(err, "baud");
        return -1;
    }
    int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0 && configure(fd, speed_of(baud)))
        return fd;
    explain(path, errno, err);
    if (fd >= 0)
        close(fd);
    return -1;
}

/* A new node may lack its permissions for a moment, so every failure is tried again. */
int serial_reopen(const char *path, int baud, nanos lost_at, struct err *err)
{
    int fd = -1;
    while ((fd = serial_open(path, baud, err)) < 0 &&
           clock_now(clock_real()) < lost_at + RETURN_TIME)
        clock_sleep(clock_real(), RETRY_INTERVAL);
    if (fd < 0)
        err->kind = ERR_GONE;
    return fd;
}

/* Each mount of /dev/pts numbers its pseudo-terminals from 0. */
bool serial_is_same_port(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && S_ISCHR(a.st_mode) && S_ISCHR(b.st_mode) &&
           a.st_rdev == b.st_rdev &&
           (major(a.st_rdev) != UNIX98_PTY_SLAVE_MAJOR || a.st_dev == b.st_dev);
}

/*
 * The name proves nothing: every confined spotread knows its meter as /dev/ttyUSB0. But only
 * devices are looked at, as a file on a dead server would never answer.
 */
static bool has_open(const char *process, const char *path)
{
    g_autofree char *folder = g_build_filename("/proc", process, "fd", NULL);
    g_autoptr(GDir) descriptors = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; descriptors && (name = g_dir_read_name(descriptors));) {
        g_autofree char *link = g_build_filename(folder, name, NULL);
        g_autofree char *target = g_file_read_link(link, NULL);
        if (target && g_str_has_prefix(target, "/dev/") && serial_is_same_port(link, path))
            return true;
    }
    return false;
}

bool serial_check_idle(const char *path, struct err *err)
{
    g_autoptr(GDir) processes = g_dir_open("/proc", 0, NULL);
    for (const char *name = NULL; processes && (name = g_dir_read_name(processes));)
        if (g_ascii_isdigit(*name) && strtol(name, NULL, 10) != getpid() && has_open(name, path))
            return fail(err, ERR_BENCH, "left alone, since process %s has it open", name);
    return true;
}

struct port *port_open_serial(const struct resource *resource, const struct port_options *options,
                              struct err *err)
{
    static const struct stream_ops ops = {serial_write, serial_read, serial_clear};
    g_autofree struct serial *serial = g_new(struct serial, 1);
    *serial = (struct serial){{.stream = &ops, .close = serial_close}, *resource, *options};
    if (!adopt(serial, serial_open(resource->name, options->baud, err), err))
        return NULL;
    return &g_steal_pointer(&serial)->port;
}
