/* Matches a slot's adapter to a panel, or improvises one for the virtual bench. */
#include "base/suggest.h"
#include "model/dcs.h"
#include "model/fixture_reader.h"

#include <math.h>

/* An improvised adapter has its gates on the FPGA's first pins, and its lines after them. */
struct improviser {
    const struct fixture *fixture;
    const struct slot *slot;
    const struct panel *panel;
    struct adapter *adapter;
    int next_pin;
};

static bool arrange_spi(const struct spi_wiring *spi, const struct panel *panel, struct err *err)
{
    bool four_wire = panel->link.interface == LINK_SPI_4WIRE;
    if (!link_is_spi(&panel->link))
        return fail(err, ERR_INPUT, "spi: the panel has no SPI link");
    if (four_wire != (spi->dc.instrument != NULL))
        return fail(err, ERR_INPUT, "spi: %s",
                    four_wire ? "a four-wire panel needs 'dc'" : "a three-wire panel has no 'dc'");
    return !spi->rail || panel_find_rail(panel, spi->rail, err) >= 0;
}

static bool arrange(const struct adapter *written, const struct panel *panel,
                    struct adapter *adapter, struct err *err)
{
    adapter->video_settle = written->video_settle;
    adapter->lvds_links = written->lvds_links;
    adapter->spi = written->spi;
    adapter->i2c = written->i2c;
    adapter->i2c_volts = written->i2c_volts;
    adapter->i2c_rail = written->i2c_rail;
    if (written->i2c_rail && panel_find_rail(panel, written->i2c_rail, err) < 0)
        return false;
    if (written->spi.bus && !arrange_spi(&written->spi, panel, err))
        return false;
    for (int i = 0; i < written->rail_count; i++) {
        int rail = panel_find_rail(panel, written->rails[i].name, err);
        if (rail < 0)
            return false;
        adapter->rails[rail] = written->rails[i];
        if (!written->rails[i].supply)
            adapter->rails[rail].reversed = panel->rails[rail].volts.min < 0;
    }
    for (int i = 0; i < written->line_count; i++) {
        const struct line_wiring *wiring = &written->lines[i];
        int line = panel_find_line(panel, wiring->name, err);
        if (line < 0 || (wiring->rail && panel_find_rail(panel, wiring->rail, err) < 0))
            return false;
        adapter->lines[line] = *wiring;
    }
    for (int rail = 0; rail < panel->rail_count; rail++)
        if (!adapter->rails[rail].name)
            return fail(err, ERR_INPUT, "the rail %s is not wired", panel->rails[rail].name);
    return true;
}

static bool in_use(const struct adapter *adapter, const struct instrument *instrument, int channel)
{
    for (int i = 0; i < adapter->rail_count; i++) {
        const struct rail_wiring *rail = &adapter->rails[i];
        if (rail->meter == instrument || (rail->supply == instrument && rail->channel == channel))
            return true;
    }
    return false;
}

/* The free channel of the lowest voltage that will do, sparing the isolated ones. */
static void choose_channel(const struct improviser *im, const struct rail *rail,
                           struct rail_wiring *wiring)
{
    double volts = rail->constant_current ? rail->compliance
                                          : fmax(fabs(rail->volts.min), fabs(rail->volts.max));
    double best = INFINITY;
    struct rail_wiring choice = *wiring;
    for (int i = 0; i < im->fixture->instrument_count; i++) {
        const struct instrument *supply = &im->fixture->instruments[i];
        int sharers = supply->slot ? 1 : im->fixture->slot_count;
        for (int n = 0; n < supply->profile->channel_count; n++) {
            const struct channel_profile *channel = &supply->profile->channels[n];
            double cost = channel->max_volts + 100 * channel->isolated;
            if ((supply->slot && supply->slot != im->slot->number) || cost >= best ||
                in_use(im->adapter, supply, n + 1) || channel->max_volts < volts ||
                channel->max_amps < rail->current_limit * sharers ||
                (wiring->reversed && !channel->isolated))
                continue;
            best = cost;
            choice.supply = supply;
            choice.channel = n + 1;
            choice.sharers = sharers;
        }
    }
    *wiring = choice;
}

static bool is_ours(const struct improviser *im, const struct instrument *instrument)
{
    return instrument->slot == im->slot->number || im->fixture->slot_count == 1;
}

static const struct instrument *free_instrument(const struct improviser *im,
                                                enum instrument_kind kind, const struct rail *rail)
{
    for (int i = 0; i < im->fixture->instrument_count; i++) {
        const struct instrument *it = &im->fixture->instruments[i];
        if (!is_ours(im, it) || it->profile->kind != kind || in_use(im->adapter, it, 0))
            continue;
        if (kind != KIND_SHUNT_MONITOR)
            return it;
        double full_scale = it->profile->ranges[it->profile->range_count - 1].full_scale;
        if (rail->current_limit * it->shunt < full_scale && (it->floating || rail->volts.min >= 0))
            return it;
    }
    return NULL;
}

static struct pin next_pin(struct improviser *im)
{
    const struct instrument *fpga = im->slot->fpga;
    const struct instrument *bridge = im->slot->bridge;
    if (bridge && bridge->reset.instrument == fpga && bridge->reset.number == im->next_pin)
        im->next_pin++;
    if (!fpga || im->next_pin >= fpga->profile->pin_count)
        return (struct pin){0};
    return (struct pin){fpga, im->next_pin++};
}

/* Gives the rail what its limits call for: a slower edge, and the scope if that is still free. */
static void equip_for_limits(const struct improviser *im, int rail, struct rail_wiring *wiring)
{
    const struct instrument *scope = free_instrument(im, KIND_SCOPE, NULL);
    for (int i = 0; i < im->adapter->rail_count; i++)
        scope = im->adapter->rails[i].scope ? NULL : scope;
    for (int i = 0; i < im->panel->limit_count; i++) {
        const struct limit *limit = &im->panel->limits[i];
        if (!rail_set_has(limit->rails, rail) || limit->quantity < QUANTITY_RISE_TIME)
            continue;
        if (limit->quantity == QUANTITY_RISE_TIME && limit->range.min > 0)
            wiring->rise = (nanos)(fmin(limit->range.min * 1.1, 0.5) * (double)SECOND);
        wiring->scope = scope;
        wiring->voltage_probe = 1;
        wiring->current_probe = 2;
        wiring->current_probe_ohms = 0.1;
    }
}

static bool has_supply(const struct fixture *fixture)
{
    for (int i = 0; i < fixture->instrument_count; i++)
        if (fixture->instruments[i].profile->kind == KIND_SUPPLY)
            return true;
    return false;
}

static bool improvise_rail(struct improviser *im, int index, struct err *err)
{
    const struct rail *rail = &im->panel->rails[index];
    struct rail_wiring *wiring = &im->adapter->rails[index];
    *wiring = (struct rail_wiring){.name = rail->name,
                                   .fixed_volts = NAN,
                                   .reversed = rail->volts.min < 0,
                                   .sharers = 1,
                                   .gate_limit = NAN,
                                   .rise = DEFAULT_RISE,
                                   .fall = DEFAULT_FALL};
    choose_channel(im, rail, wiring);
    if (wiring->supply)
        wiring->gate = next_pin(im);
    else if (has_supply(im->fixture))
        return fail(err, ERR_INPUT, "no free supply channel can feed %s", rail->name);
    if (wiring->sharers > 1)
        wiring->gate_limit = rail->current_limit;
    wiring->meter = free_instrument(im, KIND_SHUNT_MONITOR, rail);
    if (!wiring->meter)
        wiring->meter = free_instrument(im, KIND_DMM, rail);
    equip_for_limits(im, index, wiring);
    return true;
}

/* The highest pin that is not `taken`, the bridge's reset or part of a bus; or -1. */
static int spare_pin(const struct improviser *im, const struct instrument *pins, int taken)
{
    struct pin reset = im->slot->bridge ? im->slot->bridge->reset : (struct pin){0};
    int last = MIN(pins->profile->pin_count, 28) - 1; /* a Raspberry Pi's header ends there */
    for (int pin = last; pin >= 3; pin--)
        if (pin != taken && !(reset.instrument == pins && reset.number == pin) &&
            !pin_belongs_to_bus(im->fixture, (struct pin){pins, pin}))
            return pin;
    return -1;
}

/* Behind a level shifter, with a way back for replies. False if the bus has no room for it. */
static bool improvise_spi_on(struct improviser *im, const struct instrument *bus)
{
    const struct panel *panel = im->panel;
    bool four_wire = panel->link.interface == LINK_SPI_4WIRE;
    bool ftdi = bus->profile->kind == KIND_FTDI;
    struct spi_wiring spi = {
        .bus = bus,
        .select = ftdi ? spare_pin(im, bus, -1) : 0,
        .replies = four_wire ? SPI_REPLIES_MISO : SPI_REPLIES_SHARED,
        .clock = INFINITY,
        .volts = NAN,
        .rail = panel->rails[link_rail(panel)].name,
    };
    if (four_wire) {
        const struct instrument *pins = ftdi ? bus : free_instrument(im, KIND_GPIO, NULL);
        spi.dc = (struct pin){pins, pins ? spare_pin(im, pins, spi.select) : -1};
    }
    bool free = ftdi ? bus->scl || !bus_has_i2c(im->fixture, bus)
                     : bus->profile->kind == KIND_SPI && !bus_has_chip(im->fixture, bus, false);
    if (!free || spi.select < 0 || spi.dc.number < 0)
        return false;
    im->adapter->spi = spi;
    return true;
}

static void improvise_buses(struct improviser *im)
{
    const struct fixture *fixture = im->fixture;
    struct adapter *adapter = im->adapter;
    adapter->i2c_volts = NAN;
    /* The bridge's bus comes first, as it is idle with such a panel, and the FPGA's is not. */
    bool needs_spi = link_is_spi(&im->panel->link) &&
                     !(im->slot->bridge && improvise_spi_on(im, im->slot->bridge->bus));
    for (int i = 0; i < fixture->instrument_count; i++) {
        const struct instrument *bus = &fixture->instruments[i];
        if (!is_ours(im, bus))
            continue;
        needs_spi = needs_spi && !improvise_spi_on(im, bus);
        if (!adapter->i2c &&
            (bus->profile->kind == KIND_I2C || bus->scl || bus_has_i2c(fixture, bus)))
            adapter->i2c = bus;
    }
}

static bool improvise_adapter(struct improviser *im, struct err *err)
{
    const struct panel *panel = im->panel;
    im->adapter->automatic = true;
    im->adapter->lvds_links = 1;
    /* Negative rails have the fewest channels to choose from, so they go first. */
    for (int negative = 1; negative >= 0; negative--)
        for (int rail = 0; rail < panel->rail_count; rail++)
            if ((panel->rails[rail].volts.min < 0) == negative && !improvise_rail(im, rail, err))
                return false;

    const struct instrument *gpio = free_instrument(im, KIND_GPIO, NULL);
    for (int i = 0; i < panel->line_count; i++) {
        const struct line *line = &panel->lines[i];
        struct pin pin = line->from_panel && gpio ? (struct pin){gpio, i} : next_pin(im);
        const struct rail *rail = &panel->rails[line->rail];
        double level = line_level(line, rail->volts.typ);
        bool follows = level == rail->volts.typ;
        if (pin.instrument)
            im->adapter->lines[i] = (struct line_wiring){line->name, pin, follows ? NAN : level,
                                                         follows ? rail->name : NULL};
    }
    improvise_buses(im);
    return true;
}

static const char *missing_video_part(const struct slot *slot, bool dsi)
{
    if (slot->bridge_video && dsi)
        return NULL;
    if (!slot->fpga)
        return "FPGA";
    if (!slot->pixel_clock)
        return "pixel clock";
    return dsi && !slot->bridge ? "bridge" : NULL;
}

static void choose_video_source(const struct slot *slot, const struct panel *panel,
                                struct adapter *adapter)
{
    bool dsi = panel->link.lanes > 0;
    bool by_bridge = slot->bridge_video && dsi;
    adapter->video_lacks = slot->external_video ? NULL : missing_video_part(slot, dsi);
    if (panel_has_video(panel) && !slot->external_video && !adapter->video_lacks) {
        adapter->video_source = by_bridge ? slot->bridge : slot->fpga;
        adapter->pixel_clock = by_bridge ? NULL : slot->pixel_clock;
        adapter->patterns = by_bridge ? 1U << PATTERN_CYCLE : STILL_PATTERNS | 1U << PATTERN_MARK;
    }
}

static void choose_frame_writer(const struct slot *slot, const struct panel *panel,
                                struct adapter *adapter)
{
    if (slot->external_video)
        return;
    adapter->frame_writer = adapter_link(adapter);
    if (adapter->frame_writer)
        adapter->patterns |= 1U << PATTERN_MARK;
    else
        adapter->video_lacks = link_is_spi(&panel->link) ? "SPI bus" : "bridge";
}

static bool find_wiring(struct improviser *im, bool improvise, struct err *err)
{
    const char *file = im->fixture->file;
    struct suggestion near = suggest_for(im->panel->name);
    for (int i = 0; i < im->slot->adapter_count; i++) {
        const struct adapter *written = &im->slot->adapters[i];
        suggest_consider(&near, written->panel);
        if (g_ascii_strcasecmp(written->panel, im->panel->name) == 0)
            return arrange(written, im->panel, im->adapter, err) ||
                   fail_within(err, "%s: adapters.%s", file, written->panel);
    }
    if (!improvise)
        return fail(err, ERR_INPUT, "%s: slot %d has no adapter for %s%s", file, im->slot->number,
                    im->panel->name, near.text);
    return improvise_adapter(im, err) || fail_within(err, "%s", file);
}

bool fixture_wire(const struct fixture *fixture, const struct slot *slot, const struct panel *panel,
                  bool improvise, struct adapter *adapter, struct err *err)
{
    *adapter = (struct adapter){
        .panel = panel->name,
        .rail_count = panel->rail_count,
        .line_count = panel->line_count,
        .frame_memory = panel_has_frame_memory(panel),
        .fpga = slot->fpga,
        .bridge = panel->link.lanes > 0 ? slot->bridge : NULL,
        .light_meter = slot->light_meter,
        .photodiode = slot->photodiode,
        .patterns = STILL_PATTERNS | 1U << PATTERN_IMAGE,
        .timing = panel->video.timing,
    };
    bool wired = find_wiring(&(struct improviser){fixture, slot, panel, adapter}, improvise, err);
    (adapter->frame_memory ? choose_frame_writer : choose_video_source)(slot, panel, adapter);
    return wired;
}

struct phrase adapter_made_up_parts(const struct adapter *adapter, bool uses_i2c)
{
    const char *parts[] = {
        adapter->spi.bus ? "SPI wires with a level shifter and a way back" : NULL,
        adapter->i2c && uses_i2c ? "I2C wires" : NULL,
    };
    g_autoptr(GString) list = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (parts[i])
            g_string_append_printf(list, "%s %s", list->len ? "," : "", parts[i]);
    return phrase("%s%s", list->len ? ", with parts that are made up:" : "", list->str);
}
