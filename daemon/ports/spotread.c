#include "ports/spotread.h"

#include "base/phrase.h"
#include "model/fixture.h"
#include "ports/confined.h"
#include "ports/descriptor.h"
#include "ports/serial.h"
#include "ports/usb.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* Where this is empty or missing, spotread opens every device in /dev. */
#define USB_FOLDER "/dev/bus/usb/001"
#define CORRECTION "/run/correction.ccmx"

enum { MAX_WORDS = 16 };
enum { FIRST_SERIAL_MINOR = 64 }; /* those below it are the virtual consoles */

struct spotread {
    struct port port;
    struct resource resource;
    struct port_options options;
    struct confined *child; /* or NULL */
    int meter; /* held open with the child: that locks it, and no other device gets its name */
};

static bool is_console(dev_t device)
{
    return major(device) == TTYAUX_MAJOR ||
           (major(device) == TTY_MAJOR && minor(device) < FIRST_SERIAL_MINOR);
}

/* No lock protects an instrument that nobody has open. */
static bool check_unshared(const struct spotread *spotread, struct err *err)
{
    const struct fixture *fixture = spotread->options.fixture;
    const char *path = spotread->resource.name;
    for (int i = 0; fixture && i < fixture->instrument_count; i++) {
        const struct resource *other = &fixture->instruments[i].resource;
        if (other->kind == RESOURCE_SERIAL && !g_str_equal(other->text, spotread->resource.text) &&
            serial_is_same_port(other->name, path))
            return fail(
                err, ERR_BENCH,
                "%s is the port of %s; name the meter's own, by its link in /dev/serial/by-id",
                path, fixture->instruments[i].name);
    }
    return true;
}

static bool open_serial(struct spotread *spotread, struct err *err)
{
    const char *path = spotread->resource.name;
    struct stat node;
    if (stat(path, &node) == 0 && (!S_ISCHR(node.st_mode) || is_console(node.st_rdev)))
        return fail(err, ERR_BENCH, "%s is not a serial port", path);
    if (!check_unshared(spotread, err))
        return false;
    if (!serial_check_idle(path, err))
        return fail_within(err, "%s", path);
    spotread->meter = serial_open(path, 0, err);
    return spotread->meter >= 0;
}

static bool find_usb(struct spotread *spotread, struct phrase *path, struct err *err)
{
    struct usb_serial serial;
    libusb_context *context = usb_start(err);
    libusb_device *device = context ? usb_find(context, &spotread->resource, &serial, err) : NULL;
    if (device) {
        *path = phrase("/dev/bus/usb/%03d/%03d", libusb_get_bus_number(device),
                       libusb_get_device_address(device));
        g_strlcpy(spotread->port.serial, serial.text, sizeof spotread->port.serial);
        libusb_unref_device(device);
    }
    g_clear_pointer(&context, libusb_exit);
    return device != NULL;
}

static bool open_usb(struct spotread *spotread, struct err *err)
{
    struct phrase path;
    struct stat node;
    if (!find_usb(spotread, &path, err))
        return false;
    if (stat(path.text, &node) == 0 && !S_ISCHR(node.st_mode))
        return fail(err, ERR_BENCH, "%s is not a USB device", path.text);
    spotread->meter = open(path.text, O_RDWR | O_CLOEXEC);
    if (spotread->meter < 0)
        return fail(err, ERR_BENCH, "cannot open %s: %s", path.text, g_strerror(errno));
    return flock(spotread->meter, LOCK_EX | LOCK_NB) == 0 ||
           fail_usb(err, LIBUSB_ERROR_BUSY, "open the meter");
}

/* `second` may be NULL. */
static void add(const char *words[MAX_WORDS], const char *option, const char *first,
                const char *second)
{
    const char **end = words + g_strv_length((char **)words);
    end[0] = option;
    end[1] = first;
    end[2] = second;
}

static bool launch(struct spotread *spotread, struct err *err)
{
    /* What was really opened, whatever links or preloaded libraries the name went through. */
    g_autofree char *meter =
        g_file_read_link(phrase("/proc/self/fd/%d", spotread->meter).text, NULL);
    g_autofree char *data = g_build_filename(g_get_user_data_dir(), "ArgyllCMS", NULL);
    const struct port_options *options = &spotread->options;
    if (!meter)
        return fail(err, ERR_BENCH, "spotread is not run, as confining it takes /proc");
    if (options->correction && access(options->correction, R_OK) < 0)
        return fail(err, ERR_BENCH, "cannot read the correction %s: %s", options->correction,
                    g_strerror(errno));

    const char *command[MAX_WORDS] = {"spotread", "-v", "-e", "-x", "-c", "1"};
    const char *grants[MAX_WORDS] = {"--setenv", "ARGYLL_NOT_INTERACTIVE", "1", "--dir",
                                     USB_FOLDER};
    bool on_usb = spotread->resource.kind == RESOURCE_USB;
    add(grants, "--dev-bind", meter, on_usb ? USB_FOLDER "/001" : "/dev/ttyUSB0");
    if (access(data, R_OK | X_OK) == 0)
        add(grants, "--ro-bind", data, CONFINED_HOME "/.local/share/ArgyllCMS");
    if (options->display_type)
        add(command, "-y", options->display_type, NULL);
    if (options->correction) {
        add(command, "-X", CORRECTION, NULL);
        add(grants, "--ro-bind", options->correction, CORRECTION);
    }
    spotread->child = confined_start(command, grants, err);
    return spotread->child != NULL;
}

static void stop(struct spotread *spotread)
{
    g_clear_pointer(&spotread->child, confined_end);
    if (spotread->meter >= 0)
        close(spotread->meter);
    spotread->meter = -1;
}

static bool ensure_started(struct spotread *spotread, struct err *err)
{
    if (spotread->child)
        return true;
    bool opened = spotread->resource.kind == RESOURCE_USB ? open_usb(spotread, err)
                                                          : open_serial(spotread, err);
    if (opened && launch(spotread, err))
        return true;
    stop(spotread);
    return false;
}

static struct descriptor descriptor_of(const struct spotread *spotread)
{
    return (struct descriptor){confined_socket(spotread->child), .is_socket = true};
}

static bool conclude(enum transfer transfer, struct err *err)
{
    if (transfer == TRANSFER_LATE)
        return fail(err, ERR_TIMEOUT, "spotread did not answer in time");
    return transfer == TRANSFER_DONE || fail(err, ERR_GONE, "spotread has ended");
}

static bool spotread_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                           struct err *err)
{
    struct spotread *spotread = (struct spotread *)port;
    return ensure_started(spotread, err) &&
           conclude(descriptor_write(descriptor_of(spotread), bytes, size, deadline), err);
}

static bool spotread_read(struct port *port, void *bytes, size_t capacity, size_t *size,
                          nanos deadline, struct err *err)
{
    struct spotread *spotread = (struct spotread *)port;
    return ensure_started(spotread, err) &&
           conclude(descriptor_read(descriptor_of(spotread), bytes, capacity, size, deadline), err);
}

static bool spotread_clear(struct port *port, G_GNUC_UNUSED struct err *err)
{
    stop((struct spotread *)port);
    return true;
}

static void spotread_close(struct port *port)
{
    stop((struct spotread *)port);
    g_free(port);
}

struct port *port_open_spotread(const struct resource *resource, const struct port_options *options,
                                struct err *err)
{
    static const struct stream_ops ops = {spotread_write, spotread_read, spotread_clear};
    g_autofree struct spotread *spotread = g_new(struct spotread, 1);
    *spotread = (struct spotread){
        {.stream = &ops, .close = spotread_close}, *resource, *options, .meter = -1};
    return ensure_started(spotread, err) ? &g_steal_pointer(&spotread)->port : NULL;
}
