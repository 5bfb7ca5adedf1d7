#include "rig.h"

#include "drivers/registry.h"

struct rig rig;

/* An FTDI port's own table, with a write that counts. */
static struct stream_ops plain, counting;

static bool counted_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                          struct err *err)
{
    rig.round_trips++;
    if (rig.on_write)
        rig.on_write(bytes, size);
    return plain.write(port, bytes, size, deadline, err);
}

static struct port *open_counted(G_GNUC_UNUSED struct ports *ports, const struct resource *resource,
                                 const struct port_options *options, struct err *err)
{
    struct port *port = rig.ports->open(rig.ports, resource, options, err);
    if (port && resource->kind == RESOURCE_FTDI) {
        counting = plain = *port->stream;
        counting.write = counted_write;
        port->stream = &counting;
    }
    return port;
}

struct device *rig_try_device(const char *name, struct err *err)
{
    static struct ports ports = {open_counted};
    const struct instrument *instrument = fixture_instrument(rig.lg.fixture, name);
    struct device **device = &rig.devices[instrument->index];
    if (*device)
        return *device;
    struct attachment attachment = {instrument, rig.clock, &ports};
    if (instrument->bus)
        attachment.bus = rig_device(instrument->bus->name);
    const struct driver *driver = driver_for(instrument, err);
    *device = driver ? driver->open(&attachment, err) : NULL;
    return *device;
}

struct device *rig_device(const char *name)
{
    struct device *device = NULL;
    assert_ok(device = rig_try_device(name, &err));
    return device;
}

void rig_close_all(void)
{
    for (int i = FIXTURE_MAX_INSTRUMENTS; i--; rig.devices[i] = NULL)
        if (rig.devices[i])
            rig.devices[i]->driver->close(rig.devices[i]);
}

static void set_after(int milliseconds, pin_set mask, pin_set levels)
{
    assert_ok(DO("fpga", pins->write_after, milliseconds * MILLISECOND, mask, levels, &err));
}

void rig_power_on(void)
{
    const struct panel *panel = rig.lg.panel;
    set_after(0, IOVCC | VSP_VSN | PANEL_RESET | BRIDGE_RESET, 0);
    assert_ok(DO("dmm1", meter->prepare, 0.1, &err));
    assert_ok(DO("dmm2", meter->prepare, 0.1, &err));
    for (int channel = 1; channel <= 3; channel++) {
        assert_ok(DO("psu1", supply->configure, channel, channel == 3 ? 1.8 : 5, 0.1, &err));
        assert_ok(DO("psu1", supply->output, channel, true, &err));
    }
    clock_sleep(rig.clock, rig_device("psu1")->instrument->profile->switch_time);
    set_after(0, IOVCC, IOVCC);
    set_after(101, VSP_VSN, VSP_VSN);
    set_after(51, PANEL_RESET | BRIDGE_RESET, PANEL_RESET | BRIDGE_RESET);
    assert_ok(DO("bridge", bridge->start, &panel->link, &panel->video.timing, &err));
}

int rig_send(const char *sequence)
{
    struct packet packets[64];
    int count = 0;
    OWNED(plan) plan = NULL;
    assert_ok(plan = plan_from_names(&rig.lg.context, &sequence, 1, &err));
    for (int i = 0; plan && i < plan->count; i++)
        if (plan->steps[i].kind == STEP_WRITE)
            packets[count++] = plan->steps[i].packet;
    assert_ok(DO("bridge", commands->write, packets, count, &err));
    return count;
}

void rig_light(void)
{
    const struct timing *timing = &rig.lg.panel->video.timing;
    const struct packet wake[] = {{false, 1, (const uint8_t[]){0x29}},
                                  {false, 1, (const uint8_t[]){0x11}}};
    rig_send("init");
    assert_ok(DO("clock", pixel_clock->start, timing->clock, &err));
    assert_ok(DO("fpga", video->configure, timing, &err));
    assert_ok(DO("fpga", video->pattern, screen_of(PATTERN_COLORBAR), &err));
    assert_ok(DO("bridge", commands->write, wake, 2, &err));
    assert_ok(DO("fpga", video->enable, true, &err));
    assert_ok(DO("bridge", bridge->video, true, &err));
    clock_sleep(rig.clock, 150 * MILLISECOND);
}

void rig_power_off(void)
{
    assert_ok(DO("bridge", bridge->video, false, &err));
    assert_ok(DO("fpga", video->enable, false, &err));
    assert_ok(DO("clock", pixel_clock->stop, &err));
    set_after(0, PANEL_RESET | BRIDGE_RESET, 0);
    set_after(10, VSP_VSN, 0);
    set_after(25, IOVCC, 0);
}

int rig_read_dcs(uint8_t command)
{
    struct dsi_reply reply;
    assert_ok(DO("bridge", commands->read, &(struct packet){false, 1, &command}, &reply, 1, &err));
    cr_assert_eq(reply.outcome, REPLY_WHOLE);
    return reply.bytes[0];
}
