#include "ports/usb.h"

#include <string.h>

void usb_explain(struct err *err, int code, const char *doing)
{
    switch (code) {
    case LIBUSB_ERROR_ACCESS:
        err_set(err, ERR_BENCH,
                "no permission to %s; install the udev rule 70-panelbench.rules, join the group "
                "panelbench, and plug the device in again",
                doing);
        break;
    case LIBUSB_ERROR_BUSY:
        err_set(err, ERR_BENCH,
                "cannot %s: it is in use; close the other program, or stop the other panelbenchd",
                doing);
        break;
    case LIBUSB_ERROR_NO_DEVICE:
        err_set(err, ERR_GONE, "cannot %s: it was unplugged or switched off", doing);
        break;
    case LIBUSB_ERROR_IO: /* what a transfer under way gets as the plug comes out */
        err_set(err, ERR_GONE, "cannot %s: the link broke; check the cable and the hub", doing);
        break;
    case LIBUSB_ERROR_TIMEOUT:
        err_set(err, ERR_TIMEOUT, "cannot %s: no answer in time", doing);
        break;
    default:
        err_set(err, ERR_BENCH, "cannot %s: %s", doing, libusb_strerror(code));
    }
}

libusb_context *usb_start(struct err *err)
{
    libusb_context *context = NULL;
    int code = libusb_init(&context);
    if (code == 0)
        return context;
    err_set(err, ERR_GONE, "this system offers no USB: %s", libusb_strerror(code));
    return NULL;
}

bool usb_read_serial(libusb_device *device, struct usb_serial *serial, struct err *err)
{
    *serial = (struct usb_serial){0};
    struct libusb_device_descriptor descriptor;
    libusb_get_device_descriptor(device, &descriptor);
    libusb_device_handle *handle = NULL;
    int code = libusb_open(device, &handle);
    if (code < 0)
        return fail_usb(err, code, "open the USB device");
    if (descriptor.iSerialNumber)
        code = libusb_get_string_descriptor_ascii(handle, descriptor.iSerialNumber,
                                                  (unsigned char *)serial->text,
                                                  sizeof serial->text - 1);
    libusb_close(handle);
    for (char *c = serial->text; *c; c++)
        if (!g_ascii_isprint(*c))
            *c = '?';
    g_strstrip(serial->text);
    return code >= 0 || fail_usb(err, code, "read the USB serial number");
}

struct search {
    const struct resource *resource;
    libusb_device *match;
    int alike, matches;    /* by vendor and product; by serial number too */
    GString *serials;      /* of those alike */
    struct err unreadable; /* why one of them would not tell its serial number */
};

static void consider(struct search *search, libusb_device *device, struct usb_serial *wanted)
{
    const struct resource *resource = search->resource;
    struct libusb_device_descriptor descriptor;
    libusb_get_device_descriptor(device, &descriptor);
    if (descriptor.idVendor != resource->vendor || descriptor.idProduct != resource->product)
        return;
    search->alike++;

    struct usb_serial serial;
    if (!usb_read_serial(device, &serial, &search->unreadable))
        return;
    g_string_append_printf(search->serials, "%s'%s'", search->serials->len ? ", " : "",
                           serial.text);
    if (*resource->name && strcmp(resource->name, serial.text) != 0)
        return;
    search->matches++;
    search->match = device;
    *wanted = serial;
}

static bool conclude(const struct search *search, struct err *err)
{
    const struct resource *resource = search->resource;
    int candidates = *resource->name ? search->matches : search->alike;
    if (candidates > 1)
        return fail(err, ERR_BENCH,
                    "%d devices match %s (%s); give each its own serial number in the fixture, as "
                    "'panelbench scan' lists them",
                    candidates, resource->text, search->serials->str);
    if (search->match)
        return true;
    /* It is on the bus, so it is not gone. */
    enum err_kind kind = search->unreadable.kind;
    if (kind != ERR_NONE)
        return fail(err, kind == ERR_GONE ? ERR_TIMEOUT : kind, "%s", search->unreadable.text);
    if (search->alike)
        return fail(err, ERR_GONE, "%s is not plugged in; of that kind there is only %s",
                    resource->text, search->serials->str);
    return fail(err, ERR_GONE,
                "%s is not plugged in, or is switched off; 'panelbench scan' lists what is there",
                resource->text);
}

libusb_device *usb_find(libusb_context *context, const struct resource *resource,
                        struct usb_serial *serial, struct err *err)
{
    libusb_device **devices = NULL;
    ssize_t count = libusb_get_device_list(context, &devices);
    if (count < 0) {
        usb_explain(err, (int)count, "list the USB devices");
        return NULL;
    }
    g_autoptr(GString) serials = g_string_new(NULL);
    struct search search = {.resource = resource, .serials = serials};
    for (ssize_t i = 0; i < count; i++)
        consider(&search, devices[i], serial);
    libusb_device *found = conclude(&search, err) ? libusb_ref_device(search.match) : NULL;
    libusb_free_device_list(devices, true);
    return found;
}
