/* Reads a slot's adapters, and refuses wiring that uses one thing twice. */
#include "model/fixture_reader.h"

#include <math.h>

static struct pin read_channel(struct node node, struct fixture_scope scope,
                               enum instrument_kind kind)
{
    struct pin channel = read_terminal(node, scope, KIND_BIT(kind));
    if (!channel.instrument)
        return (struct pin){0};
    int count = kind == KIND_SUPPLY ? channel.instrument->profile->channel_count : 4;
    if (channel.number < 1 || channel.number > count)
        node_fail(node, "%s has channels 1 to %d", channel.instrument->name, count);
    return channel;
}

static void read_probes(struct node node, struct fixture_scope scope, struct rail_wiring *rail)
{
    struct pin voltage = read_channel(node_get(node, "probe"), scope, KIND_SCOPE);
    struct pin current = read_channel(node_get(node, "current_probe"), scope, KIND_SCOPE);
    rail->scope = voltage.instrument;
    rail->voltage_probe = voltage.number;
    rail->current_probe = current.number;
    if (!current.instrument)
        return;
    if (current.instrument != voltage.instrument || current.number == voltage.number)
        node_fail(node, "current_probe needs a 'probe' on another channel of the same scope");
    rail->current_probe_ohms = read_size(node_need(node, "current_probe_gain"), UNIT_OHM, 1);
}

/* No instrument for "external". */
static struct pin read_supply(struct node node, struct fixture_scope scope)
{
    struct node supply = node_need(node, "supply");
    const char *text = node_text(supply, "");
    if (g_ascii_strcasecmp(text, "external") != 0) {
        if (!strchr(text, '.'))
            node_fail(supply, "'%.40s' must be \"external\", or a channel such as psu1.2", text);
        struct pin channel = read_channel(supply, scope, KIND_SUPPLY);
        if (node_get(node, "voltage").json)
            node_fail(node, "'voltage' is for an external supply; the bench sets its own");
        return channel;
    }
    if (node_get(node, "gate").json && !node_get(node, "voltage").json)
        node_fail(node, "a gate on an external supply needs that supply's 'voltage'");
    if (node_get(node, "reversed").json)
        node_fail(node, "'reversed' is for a supply's channel; give a negative 'voltage'");
    return (struct pin){0};
}

static void read_rail_wiring(struct node node, struct fixture_scope scope, struct rail_wiring *rail)
{
    node_keys(node, "supply voltage reversed gate gate_active gate_limit rise fall meter probe "
                    "current_probe current_probe_gain");
    struct pin channel = read_supply(node, scope);
    *rail = (struct rail_wiring){
        .name = node.key,
        .supply = channel.instrument,
        .channel = channel.number,
        .fixed_volts = node_quantity(node_get(node, "voltage"), UNIT_VOLT, NAN),
        .reversed = node_bool(node_get(node, "reversed"), false),
        .sharers = 1,
        .gate = read_output(node_get(node, "gate"), scope),
        .gate_active_low = node_choice(node_get(node, "gate_active"), "high low", 0),
        .gate_limit = read_size(node_get(node, "gate_limit"), UNIT_AMPERE, NAN),
        .rise = node_time(node_get(node, "rise"), DEFAULT_RISE),
        .fall = node_time(node_get(node, "fall"), DEFAULT_FALL),
        .meter = read_instrument_name(node_get(node, "meter"), scope,
                                      KIND_BIT(KIND_DMM) | KIND_BIT(KIND_SHUNT_MONITOR)),
    };
    if (rail->rise > SECOND / 2 || rail->fall > SECOND / 2)
        node_fail(node, "a gate's rise and fall are at most 500 ms");
    if (!rail->gate.instrument && !isnan(rail->gate_limit))
        node_fail(node, "gate_limit needs a gate");
    read_probes(node, scope, rail);
}

/* A high level: volts, or the rail that powers the level shifter. */
static void read_level(struct node level, double *volts, const char **rail)
{
    const char *text = node_text(level, "");
    *rail = g_ascii_isalpha(*text) || *text == '/' ? text : NULL;
    *volts = *rail ? NAN : read_size(level, UNIT_VOLT, 3.3);
}

static void read_line_wiring(struct node node, struct fixture_scope scope, struct line_wiring *line)
{
    node_keys(node, "pin level");
    struct node level = node_get(node, "level");
    struct pin pin = (level.json ? read_output : read_pin)(node_need(node, "pin"), scope);
    *line = (struct line_wiring){node.key, pin};
    read_level(level, &line->volts, &line->rail);
}

static void read_spi_wiring(struct node node, struct fixture_scope scope, struct spi_wiring *spi)
{
    if (!node.json)
        return;
    node_keys(node, "bus select dc replies level clock");
    *spi = (struct spi_wiring){
        .bus = read_instrument_name(node_need(node, "bus"), scope,
                                    KIND_BIT(KIND_FTDI) | KIND_BIT(KIND_SPI)),
        .dc = read_output(node_get(node, "dc"), scope),
        .replies = node_choice(node_get(node, "replies"), "none miso shared", SPI_REPLIES_NONE),
        .clock = node_quantity(node_get(node, "clock"), UNIT_HERTZ, INFINITY),
    };
    read_level(node_get(node, "level"), &spi->volts, &spi->rail);
    if (spi->clock < 10e3)
        node_fail(node_get(node, "clock"), "must be at least 10 kHz");
    if (!spi->bus)
        return;
    scope.fixture->instruments[spi->bus->index].panel_spi = true;

    const struct instrument *dc = spi->dc.instrument;
    if (spi->bus->profile->kind == KIND_FTDI) {
        spi->select = (int)node_int(node_need(node, "select"), 3, 15, 3);
        if (dc && dc != spi->bus)
            node_fail(node_get(node, "dc"), "must be a pin of %s", spi->bus->name);
    } else if (node_get(node, "select").json) {
        node_fail(node, "takes no 'select': %s is one chip select", spi->bus->name);
    } else if (bus_has_chip(scope.fixture, spi->bus, false)) {
        node_fail(node, "%s is one chip select, and a chip has it", spi->bus->name);
    } else if (dc && dc->profile->kind != KIND_GPIO) {
        node_fail(node_get(node, "dc"), "must be one of the host's GPIO lines");
    }
}

static void read_i2c_wiring(struct node node, struct fixture_scope scope, struct adapter *adapter)
{
    if (!node.json)
        return;
    node_keys(node, "bus level");
    adapter->i2c = read_instrument_name(node_need(node, "bus"), scope,
                                        KIND_BIT(KIND_FTDI) | KIND_BIT(KIND_I2C));
    read_level(node_get(node, "level"), &adapter->i2c_volts, &adapter->i2c_rail);
    if (adapter->i2c)
        scope.fixture->instruments[adapter->i2c->index].panel_i2c = true;
}

/* The pins and channels in use, to refuse a second use. The number -1 is a whole instrument. */
struct claims {
    struct pin pins[3 * PANEL_MAX_RAILS + PANEL_MAX_LINES + 6];
    int count;
};

static void claim(struct claims *claims, const struct instrument *instrument, int number)
{
    if (instrument)
        claims->pins[claims->count++] = (struct pin){instrument, number};
}

static struct claims claims_of(const struct slot *slot, const struct adapter *adapter)
{
    struct claims claims = {0};
    claim(&claims, slot->fpga, -1);
    claim(&claims, slot->pixel_clock, -1);
    claim(&claims, slot->bridge, -1);
    if (slot->bridge)
        claim(&claims, slot->bridge->reset.instrument, slot->bridge->reset.number);
    for (int i = 0; i < adapter->rail_count; i++) {
        const struct rail_wiring *rail = &adapter->rails[i];
        claim(&claims, rail->supply, rail->channel);
        claim(&claims, rail->gate.instrument, rail->gate.number);
        claim(&claims, rail->meter, -1);
    }
    for (int i = 0; i < adapter->line_count; i++)
        claim(&claims, adapter->lines[i].pin.instrument, adapter->lines[i].pin.number);
    claim(&claims, adapter->spi.bus, adapter->spi.select ? adapter->spi.select : -1);
    claim(&claims, adapter->spi.dc.instrument, adapter->spi.dc.number);
    return claims;
}

static bool claimed(const struct claims *claims, int count, struct pin pin)
{
    for (int i = 0; i < count; i++)
        if (claims->pins[i].instrument == pin.instrument && claims->pins[i].number == pin.number)
            return true;
    return false;
}

static void refuse_claim(struct node node, struct pin pin, const char *how)
{
    node_fail(node, pin.number < 0 ? "%s uses %s" : "%s uses %s.%d", how, pin.instrument->name,
              pin.number);
}

bool bus_has_chip(const struct fixture *fixture, const struct instrument *bus, bool on_i2c)
{
    for (int i = 0; i < fixture->instrument_count; i++)
        if (fixture->instruments[i].bus == bus && (fixture->instruments[i].address != 0) == on_i2c)
            return true;
    return false;
}

static bool bus_has_spi(const struct fixture *fixture, const struct instrument *bus)
{
    return bus->panel_spi || bus_has_chip(fixture, bus, false);
}

bool bus_has_i2c(const struct fixture *fixture, const struct instrument *bus)
{
    return bus->panel_i2c || bus_has_chip(fixture, bus, true);
}

bool pin_belongs_to_bus(const struct fixture *fixture, struct pin pin)
{
    const struct instrument *bus = pin.instrument;
    if (bus->scl && (pin.number == bus->scl || pin.number == bus->sda))
        return true;
    for (int i = 0; i < fixture->instrument_count; i++) {
        const struct instrument *chip = &fixture->instruments[i];
        bool loading = chip->profile->kind == KIND_FPGA && (pin.number == 6 || pin.number == 7);
        if (chip->bus == bus && (pin.number < 3 || pin.number == chip->select || loading))
            return true;
    }
    return (bus->panel_spi || bus->panel_i2c) && pin.number >= 0 && pin.number < 3;
}

void read_adapter(struct node node, struct fixture_scope scope, struct adapter *adapter)
{
    node_keys(node, "rails lines spi i2c video_settle lvds_links");
    adapter->panel = node.key;
    adapter->video_settle = node_time(node_get(node, "video_settle"), 0);
    adapter->lvds_links = (int)node_int(node_get(node, "lvds_links"), 1, 2, 1);
    struct node rails = node_need(node, "rails");
    adapter->rail_count = count_members(rails, PANEL_MAX_RAILS);
    for (int i = 0; i < adapter->rail_count; i++)
        read_rail_wiring(node_at(rails, i), scope, &adapter->rails[i]);
    struct node lines = node_get(node, "lines");
    adapter->line_count = count_members(lines, PANEL_MAX_LINES);
    for (int i = 0; i < adapter->line_count; i++)
        read_line_wiring(node_at(lines, i), scope, &adapter->lines[i]);
    read_spi_wiring(node_get(node, "spi"), scope, &adapter->spi);
    read_i2c_wiring(node_get(node, "i2c"), scope, adapter);

    struct claims claims = claims_of(&scope.fixture->slots[scope.slot - 1], adapter);
    for (int i = 0; i < claims.count; i++) {
        if (claimed(&claims, i, claims.pins[i]))
            refuse_claim(node, claims.pins[i], "more than one wire");
        if (pin_belongs_to_bus(scope.fixture, claims.pins[i]))
            refuse_claim(node, claims.pins[i], "a bus already");
    }
}

static bool slot_claims(const struct slot *slot, struct pin pin)
{
    for (int i = 0; i < slot->adapter_count; i++) {
        struct claims claims = claims_of(slot, &slot->adapters[i]);
        if (claimed(&claims, claims.count, pin))
            return true;
    }
    return false;
}

static void relate(struct node slots, const struct slot *slot, struct adapter *adapter,
                   const struct slot *other)
{
    for (int i = 0; i < adapter->rail_count; i++) {
        struct rail_wiring *rail = &adapter->rails[i];
        rail->sharers += slot_claims(other, (struct pin){rail->supply, rail->channel});
    }
    struct claims claims = claims_of(slot, adapter);
    for (int i = 0; i < claims.count; i++) {
        struct pin pin = claims.pins[i];
        bool its_own = pin.instrument->slot == slot->number;
        if (!its_own && pin.instrument->profile->kind != KIND_SUPPLY && slot_claims(other, pin))
            refuse_claim(slots, pin, "more than one slot");
    }
}

static bool other_slot_has_spi(const struct fixture *fixture, const struct slot *slot,
                               const struct instrument *bus)
{
    const struct slot *end = fixture->slots + fixture->slot_count;
    for (const struct slot *other = fixture->slots; other < end; other++)
        for (int i = 0; i < other->adapter_count && other != slot; i++)
            if (other->adapters[i].spi.bus == bus)
                return true;
    return false;
}

/* What would raise the panel's SPI pins while it is off, but for a level shifter; or NULL. */
static const char *spi_hazard(const struct fixture *fixture, const struct slot *slot,
                              const struct instrument *bus)
{
    if (bus->profile->kind == KIND_SPI)
        return "holds its chip select high";
    if (bus_has_chip(fixture, bus, false) || other_slot_has_spi(fixture, slot, bus))
        return "has others on its clock and data pins";
    return bus_has_i2c(fixture, bus) ? "times its I2C on the SPI clock" : NULL;
}

/* Once every use of the buses is known. */
static void check_buses(struct node slots, const struct fixture *fixture, const struct slot *slot,
                        const struct adapter *adapter)
{
    const struct instrument *buses[] = {adapter->spi.bus, adapter->i2c};
    for (size_t i = 0; i < G_N_ELEMENTS(buses); i++)
        if (buses[i] && !buses[i]->scl && bus_has_spi(fixture, buses[i]) &&
            bus_has_i2c(fixture, buses[i]))
            node_fail(slots, "adapters.%s: SPI and I2C cannot share %s, unless it has 'i2c_pins'",
                      adapter->panel, buses[i]->name);

    const struct spi_wiring *spi = &adapter->spi;
    const char *hazard = spi->bus && !spi->rail ? spi_hazard(fixture, slot, spi->bus) : NULL;
    if (hazard)
        node_fail(slots,
                  "adapters.%s.spi: %s %s, which would feed an unpowered panel; put a level "
                  "shifter between them, and give the rail that powers it as 'level'",
                  adapter->panel, spi->bus->name, hazard);

    struct claims claims = claims_of(slot, adapter);
    for (int i = 0; i < claims.count; i++)
        if (pin_belongs_to_bus(fixture, claims.pins[i]))
            refuse_claim(slots, claims.pins[i], "a bus already");
}

/* Whether a reset of the bus would drop nothing but lines of this slot, which then rest low. */
static bool may_be_reset(const struct fixture *fixture, const struct slot *slot,
                         const struct instrument *bus)
{
    for (const struct slot *it = fixture->slots; it < fixture->slots + fixture->slot_count; it++) {
        for (int i = 0; i < it->adapter_count; i++) {
            const struct adapter *adapter = &it->adapters[i];
            struct claims claims = claims_of(it, adapter);
            for (int n = 0; n < claims.count && it != slot; n++)
                if (claims.pins[n].instrument == bus)
                    return false;
            for (int rail = 0; rail < adapter->rail_count; rail++)
                if (adapter->rails[rail].gate.instrument == bus)
                    return false;
        }
    }
    return !bus_has_chip(fixture, bus, false) && !bus_has_chip(fixture, bus, true);
}

void relate_slots(struct node slots, struct fixture *fixture)
{
    const struct slot *end = fixture->slots + fixture->slot_count;
    for (struct slot *slot = fixture->slots; slot < end; slot++) {
        for (int i = 0; i < slot->adapter_count; i++) {
            check_buses(slots, fixture, slot, &slot->adapters[i]);
            const struct instrument *bus = slot->adapters[i].spi.bus;
            if (bus)
                fixture->instruments[bus->index].may_be_reset = may_be_reset(fixture, slot, bus);
            for (const struct slot *other = fixture->slots; other < end; other++)
                if (other != slot)
                    relate(slots, slot, &slot->adapters[i], other);
        }
    }
}
