#include "slot/command_link.h"

#include "drivers/chips/panel_i2c.h"
#include "drivers/registry.h"
#include "model/dcs.h"

/* MIPI D-PHY's TWAKEUP. A bridge's driver waits for its own. */
#define ULPS_WAKEUP MILLISECOND

struct command_link {
    struct devices *devices;
    struct pins *pins;
    const struct panel *panel;
    const struct adapter *adapter;
    const struct instrument *wired; /* the bridge, or NULL */
    struct clock *clock;
    struct device *running; /* the bridge, while the link is on */
    struct device *spi;     /* the panel on its bus, once that has been used */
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

static bool write_packets(struct command_link *link, const struct packet *packets, int count,
                          struct err *err)
{
    struct device *device = carrier(link, err);
    return device &&
           (device->driver->commands->write(device, packets, count, err) || link_failed(link, err));
}

bool command_link_write(struct command_link *link, const struct step *steps, int count,
                        struct err *err)
{
    if (steps->kind == STEP_I2C)
        return write_i2c(link, &steps->packet, err);
    if (!adapter_link(link->adapter)) {
        pins_forget_last_write(link->pins);
        return true;
    }
    g_autofree struct packet *packets = g_new(struct packet, count);
    for (int i = 0; i < count; i++)
        packets[i] = steps[i].packet;
    return write_packets(link, packets, count, err);
}

bool command_link_read(struct command_link *link, const struct step *step,
                       struct read_context context, struct dsi_reply *reply, struct err *err)
{
    struct device *device = carrier(link, err);
    if (!device)
        return false;
    link->settled = true;
    const struct packet *request = &step->packet;
    int length = step->reply_length;
    return (link->wired ? device->driver->commands->read(device, request, reply, length, err)
                        : panel_spi_read(device, request, context, reply, length, err)) ||
           link_failed(link, err);
}

/* ---- The frame memory ---- */

bool command_link_open_window(struct command_link *link, int width, int height, struct err *err)
{
    int left = link->panel->link.left, right = left + width - 1;
    int top = link->panel->link.top, bottom = top + height - 1;
    const uint8_t columns[] = {DCS_SET_COLUMNS, left >> 8, left & 0xFF, right >> 8, right & 0xFF};
    const uint8_t rows[] = {DCS_SET_ROWS, top >> 8, top & 0xFF, bottom >> 8, bottom & 0xFF};
    const struct packet window[] = {{false, sizeof columns, columns}, {false, sizeof rows, rows}};
    return write_packets(link, window, 2, err);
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
        return driver->bridge->byte_time(adapter->bridge, &panel->link);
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

void command_link_dropped(struct command_link *link)
{
    link->running = NULL;
}
