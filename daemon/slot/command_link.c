#include "slot/command_link.h"

#include "drivers/chips/panel_i2c.h"
#include "drivers/chips/panel_spi.h"
#include "drivers/registry.h"
#include "model/dcs.h"

#include <string.h>

/* MIPI D-PHY's TWAKEUP. A bridge's driver waits for its own. */
#define ULPS_WAKEUP MILLISECOND

enum { SET_COLUMNS = 0x2A, SET_ROWS = 0x2B, SET_ADDRESS_MODE = 0x36, SET_PIXEL_FORMAT = 0x3A };
enum { EXCHANGE_AXES = 0x20 }; /* of the address mode */

/* What the panel has been told since its last reset. */
struct told {
    struct memory_format format;
    uint8_t page[PACKET_MAX_BYTES]; /* the write that chose a vendor's page */
    int page_length;                /* 0 on the standard page */
};

struct command_link {
    struct devices *devices;
    struct pins *pins;
    const struct panel *panel;
    const struct adapter *adapter;
    const struct instrument *wired; /* the bridge, or NULL */
    struct clock *clock;
    struct device *running; /* the bridge, while the link is on */
    struct device *spi;     /* the panel on its bus, once that has been used */
    struct told told;
    nanos reset_at;
    bool resting; /* in ULPS */
    bool settled; /* see command_link_is_settled */
    bool broken;  /* the bridge has failed since it started */
};

struct command_link *command_link_new(struct devices *devices, struct pins *pins,
                                      const struct panel *panel, const struct adapter *adapter,
                                      struct clock *clock)
{
    struct command_link *link = g_new(struct command_link, 1);
    *link = (struct command_link){devices, pins, panel, adapter, adapter->bridge, clock};
    return link;
}

void command_link_free(struct command_link *link)
{
    if (link->spi)
        link->spi->driver->close(link->spi);
    g_free(link);
}

static bool link_failed(struct command_link *link, struct err *err)
{
    link->broken = true;
    return instrument_failed(adapter_link(link->adapter), err);
}

static struct device *open_spi(struct command_link *link, struct err *err)
{
    const struct spi_wiring *wiring = &link->adapter->spi;
    if (link->spi)
        return link->spi;
    struct device *bus = devices_get(link->devices, wiring->bus, err);
    struct device *dc = NULL;
    if (!bus ||
        (wiring->dc.instrument && !(dc = devices_get(link->devices, wiring->dc.instrument, err))))
        return NULL;
    link->spi = panel_spi_open(wiring, &link->panel->link, bus, dc, link->clock);
    return link->spi;
}

/* The device that takes the packets, on a slot that has one. */
static struct device *carrier(struct command_link *link, struct err *err)
{
    pins_forget_last_write(link->pins);
    if (!link->wired)
        return open_spi(link, err);
    if (!link->running)
        err_set(err, ERR_BENCH, "%s has not started", link->wired->name);
    return link->running;
}

/* ---- The lanes ---- */

static bool set_ulps(struct command_link *link, bool on, struct err *err)
{
    struct device *bridge = link->running;
    pins_forget_last_write(link->pins);
    link->resting = on;
    link->settled = false;
    if (!link->wired) {
        clock_sleep(link->clock, on ? 0 : ULPS_WAKEUP);
        return true;
    }
    if (!bridge)
        return fail(err, ERR_BENCH, "%s has not started", link->wired->name);
    return bridge->driver->bridge->ulps(bridge, on, err) || link_failed(link, err);
}

bool command_link_rest(struct command_link *link, struct err *err)
{
    return set_ulps(link, true, err);
}

static bool start(struct command_link *link, struct err *err)
{
    link->running = NULL;
    link->broken = false;
    clock_sleep_until(link->clock, link->reset_at + BRIDGE_RESET_TIME);
    if (!pins_write(link->pins, pin_change_to(link->wired->reset, true), 0, err))
        return false;
    pins_forget_last_write(link->pins);
    const struct panel *panel = link->panel;
    struct device *bridge = devices_get(link->devices, link->wired, err);
    if (!bridge || !bridge->driver->bridge->start(bridge, &panel->link, &panel->video.timing, err))
        return instrument_failed(link->wired, err);
    link->running = bridge;
    return true;
}

/*
 * The lanes go to ULPS first, as the bridge's maker has it. The reset does not depend on that, and
 * does not wait for a bridge that has failed already.
 */
static bool stop(struct command_link *link, struct err *err)
{
    struct device *bridge = g_steal_pointer(&link->running);
    struct err ignored;
    if (bridge && !link->broken && !link->resting &&
        bridge->driver->bridge->video(bridge, false, &ignored))
        bridge->driver->bridge->ulps(bridge, true, &ignored);
    link->resting = link->settled = false;
    if (!link->wired)
        return true;
    if (!pins_write(link->pins, pin_change_to(link->wired->reset, false), 0, err))
        return false;
    link->reset_at = clock_now(link->clock);
    return true;
}

bool command_link_switch(struct command_link *link, bool on, struct err *err)
{
    if (link->adapter->spi.bus) {
        struct device *spi = open_spi(link, err);
        return spi && (panel_spi_rest(spi, err) || link_failed(link, err));
    }
    if (!on)
        return stop(link, err);
    return link->resting ? set_ulps(link, false, err) : !link->wired || start(link, err);
}

bool command_link_carry_video(struct command_link *link, bool on, struct err *err)
{
    struct device *bridge = link->running;
    bool ok = !bridge || bridge->driver->bridge->video(bridge, on, err) || link_failed(link, err);
    /* The bridge's own colours would run on, as they do after a crash. */
    struct err later;
    if (!on && (!bridge || !ok) && adapter_shows_own_colours(link->adapter))
        return stop(link, ok ? err : &later) && ok;
    return ok;
}

/* ---- Packets ---- */

static void follow(struct command_link *link, const struct packet *write)
{
    const struct pages *pages = &link->panel->link.pages;
    struct told *told = &link->told;
    bool plain = !told->page_length && !write->generic && write->length > 1;
    if (packet_selects_page(pages, write)) {
        told->page_length = packet_selects_standard_page(pages, write) ? 0 : write->length;
        memcpy(told->page, write->bytes, told->page_length);
    } else if (dcs_meaning(pages, told->page_length, write).command == DCS_SOFT_RESET) {
        command_link_forget(link);
    } else if (plain && write->bytes[0] == SET_PIXEL_FORMAT) {
        told->format.pixel_format = write->bytes[1];
    } else if (plain && write->bytes[0] == SET_ADDRESS_MODE) {
        told->format.swapped = write->bytes[1] & EXCHANGE_AXES;
    }
}

static bool write_batch(struct command_link *link, struct device *device, const struct step *steps,
                        int count, struct err *err)
{
    g_autofree struct packet *packets = g_new(struct packet, count);
    for (int i = 0; i < count; i++) {
        packets[i] = steps[i].packet;
        follow(link, &packets[i]);
    }
    return device->driver->commands->write(device, packets, count, err);
}

/* Whether a pin that nothing drives could give it: one that is stuck, or drifts to its rest. */
static bool could_be_silence(const struct dsi_reply *reply)
{
    int changes = 0;
    for (int bit = 1; bit < 8 * reply->length; bit++)
        changes += ((reply->bytes[bit / 8] >> (7 - bit % 8)) ^
                    (reply->bytes[(bit - 1) / 8] >> (7 - (bit - 1) % 8))) &
                   1;
    return changes < 2;
}

/* The power mode is never such a reply. Only the standard page has it. */
static bool read_power_mode(struct command_link *link, struct device *device,
                            struct dsi_reply *reply, struct err *err)
{
    const struct command_ops *ops = device->driver->commands;
    const struct pages *pages = &link->panel->link.pages;
    struct packet there = {false, pages->length, pages->standard};
    struct packet back = {false, link->told.page_length, link->told.page};
    struct step read = dcs_power_mode_read();
    return (!back.length || ops->write(device, &there, 1, err)) &&
           ops->read(device, &read.packet, reply, read.reply_length, err) &&
           (!back.length || ops->write(device, &back, 1, err));
}

static bool read_once(struct command_link *link, struct device *device, const struct step *step,
                      struct dsi_reply *reply, struct err *err)
{
    const struct command_ops *ops = device->driver->commands;
    link->settled = true;
    if (!ops->read(device, &step->packet, reply, step->reply_length, err))
        return false;
    if (!ops->reads_silence || reply->outcome != REPLY_WHOLE || !could_be_silence(reply))
        return true;
    struct dsi_reply proof;
    if (!read_power_mode(link, device, &proof, err))
        return false;
    if (proof.outcome != REPLY_WHOLE)
        *reply = proof;
    else if (could_be_silence(&proof))
        *reply = (struct dsi_reply){REPLY_NONE, .cause = proof.bytes[0] & 1
                                                             ? "no answer: the data pin stays high"
                                                             : "no answer: the data pin stays low"};
    return true;
}

/* A bus that the bench has made up for the panel is opened only if a step needs it. */
static bool write_i2c(struct command_link *link, const struct packet *packet, struct err *err)
{
    const struct instrument *wired = link->adapter->i2c;
    pins_forget_last_write(link->pins);
    if (!wired)
        return true;
    struct device *bus = devices_get(link->devices, wired, err);
    if (!bus && link->adapter->automatic)
        bus = devices_open_one(link->devices, wired, err);
    if (bus && panel_i2c_write(bus, packet, err))
        return true;
    return err->kind == ERR_LINK ? false : instrument_failed(wired, err);
}

bool command_link_send(struct command_link *link, const struct step *steps, int count,
                       struct dsi_reply *reply, struct err *err)
{
    if (steps->kind == STEP_I2C)
        return write_i2c(link, &steps->packet, err);
    if (!adapter_link(link->adapter)) {
        pins_forget_last_write(link->pins);
        return true;
    }
    struct device *device = carrier(link, err);
    if (!device)
        return false;
    bool ok = steps->kind == STEP_READ ? read_once(link, device, steps, reply, err)
                                       : write_batch(link, device, steps, count, err);
    return ok || link_failed(link, err);
}

/* ---- The frame memory ---- */

struct memory_format command_link_memory_format(const struct command_link *link)
{
    return link->told.format;
}

bool command_link_open_window(struct command_link *link, int width, int height, struct err *err)
{
    const uint8_t columns[] = {SET_COLUMNS, 0, 0, (width - 1) >> 8, (width - 1) & 0xFF};
    const uint8_t rows[] = {SET_ROWS, 0, 0, (height - 1) >> 8, (height - 1) & 0xFF};
    const struct packet window[] = {{false, sizeof columns, columns}, {false, sizeof rows, rows}};
    if (link->told.page_length)
        return fail(err, ERR_INPUT, "a picture can be written only on the standard register page");
    struct device *device = carrier(link, err);
    return device &&
           (device->driver->commands->write(device, window, 2, err) || link_failed(link, err));
}

bool command_link_send_pixels(struct command_link *link, struct pixels pixels, struct err *err)
{
    struct device *device = carrier(link, err);
    return device &&
           (device->driver->commands->pixels(device, pixels, err) || link_failed(link, err));
}

double command_link_byte_time(const struct panel *panel, const struct adapter *adapter)
{
    const struct driver *driver = adapter->bridge ? driver_of(adapter->bridge) : NULL;
    if (driver && driver->bridge)
        return driver->bridge->byte_time(&panel->link);
    return adapter->spi.bus ? panel_spi_byte_time(&adapter->spi, &panel->link) : 0;
}

/* ---- What happens to the panel ---- */

void command_link_disturbed(struct command_link *link)
{
    link->settled = false;
}

bool command_link_is_settled(const struct command_link *link)
{
    return link->settled || link->adapter->spi.bus;
}

void command_link_forget(struct command_link *link)
{
    link->told = (struct told){0};
}

void command_link_dropped(struct command_link *link)
{
    link->running = NULL;
}
