#include "judge/latency.h"

/* Generous bounds; only a sequence that has these inside a greatest gap notices them. */
#define BRIDGE_START (30 * MILLISECOND)
#define PANEL_READ (200 * MILLISECOND)
#define FRAME_SET_UP (200 * MILLISECOND)
#define PWM_SETTING (20 * MILLISECOND)
#define SUPPLY_SETTING (2 * SECOND)
#define MEASUREMENT (30 * SECOND)
/* A bus's divider may all but halve the clock, and the host pauses between its transfers. */
#define BUS_SLACK 3
#define I2C_CLOCK 100e3
#define FASTEST_SPI 30e6

/* A gpiochip's lines are set one by one, and an FTDI's a bank at a time. */
static bool one_write(struct pin a, struct pin b)
{
    if (a.instrument != b.instrument || !a.instrument)
        return false;
    enum instrument_kind kind = a.instrument->profile->kind;
    return kind == KIND_FPGA || (kind == KIND_FTDI && a.number / 8 == b.number / 8);
}

struct edge_window rails_window(const struct panel *panel, const struct adapter *adapter,
                                rail_set rails, bool on, nanos latency)
{
    struct span edges = {FOREVER, 0};
    nanos apart = 0;
    foreach_rail(rail, rails) {
        const struct rail_wiring *wiring = &adapter->rails[rail];
        nanos edge = rail_edge_time(&panel->rails[rail], wiring, on);
        bool slow = supply_makes_edge(&panel->rails[rail], wiring, on);
        edges = (struct span){MIN(edges.least, slow ? 0 : edge), MAX(edges.greatest, edge)};
        if (!one_write(wiring->gate, adapter->rails[rail_set_first(rails)].gate))
            apart = latency;
    }
    bool several = __builtin_popcount(rails) > 1;
    return (struct edge_window){edges.greatest, several ? edges.greatest - edges.least + apart : 0};
}

/* Of nine clocks each: with SPI's bit for command or data, or with I2C's acknowledge. */
static nanos bytes_time(double bytes, double clock)
{
    return (nanos)(bytes * 9 / clock * (double)SECOND);
}

static double spi_clock(const struct adapter *adapter, double panels_fastest)
{
    return fmin(fmin(panels_fastest, FASTEST_SPI),
                adapter->spi.bus ? adapter->spi.clock : INFINITY);
}

/* A pixel's byte takes 13 clocks of the bridge's SPI; the host's SPI needs a call for each two. */
static double bridge_byte_seconds(const struct link *link, const struct instrument *bridge)
{
    bool by_host = bridge && bridge->bus->profile->kind == KIND_SPI;
    return 13 * fmax(100e-9, 32 / link->rate + 40e-9) + (by_host ? 10e-6 : 0);
}

nanos transfer_time(const struct panel *panel, const struct adapter *adapter,
                    const struct step *step)
{
    const struct link *link = &panel->link;
    double frame_bytes = 3.0 * link->width * link->height;
    if (step->kind == STEP_I2C)
        return bytes_time(step->packet.length, I2C_CLOCK);
    if (step->kind == STEP_PATTERN && link->interface == LINK_DSI)
        return (nanos)(frame_bytes * bridge_byte_seconds(link, adapter->bridge) * (double)SECOND);
    if (!link_is_spi(link))
        return 0;
    if (step->kind == STEP_READ)
        return bytes_time(step->reply_length + 2, spi_clock(adapter, link->read_clock));
    return bytes_time(step->kind == STEP_PATTERN ? frame_bytes : step->packet.length,
                      spi_clock(adapter, link->clock));
}

struct edge_window step_window(const struct monitor *monitor, const struct adapter *adapter,
                               const struct step *step, nanos latency)
{
    const struct panel *panel = monitor->panel;
    nanos transfer = BUS_SLACK * transfer_time(panel, adapter, step);
    switch (step->kind) {
    case STEP_POWER:
        return rails_window(panel, adapter, monitor_narrow(monitor, step).rails, step->level,
                            latency);
    case STEP_LINK:
        return (struct edge_window){step->level ? BRIDGE_START : 0};
    case STEP_VIDEO:
        return (struct edge_window){step->level ? adapter->video_settle : 0};
    case STEP_WRITE:
        if (link_is_spi(&panel->link) || !monitor->at.video)
            return (struct edge_window){transfer};
        return (struct edge_window){timing_frame_time(&panel->video.timing)};
    case STEP_I2C:
        return (struct edge_window){transfer};
    case STEP_PATTERN:
        return (struct edge_window){state_takes_frame(monitor) ? FRAME_SET_UP + transfer : 0};
    case STEP_PWM:
        return (struct edge_window){PWM_SETTING};
    case STEP_READ:
        return (struct edge_window){PANEL_READ + transfer};
    case STEP_VOLT:
    case STEP_CURRENT:
        return (struct edge_window){SUPPLY_SETTING};
    case STEP_MEASURE:
        return (struct edge_window){MEASUREMENT};
    case STEP_CHAMBER:
    case STEP_ASK:
    case STEP_PROBE:
    case STEP_LIGHT:
        return (struct edge_window){FOREVER / 2};
    default:
        return (struct edge_window){0};
    }
}
