#include "base/suggest.h"
#include "model/fixture_reader.h"

#include <math.h>
#include <stdio.h>

struct loader {
    struct fixture *fixture;
    profile_finder *find;
    GHashTable *profiles; /* by model */
};

bool fixture_has_slot(const struct fixture *fixture, int slot, struct err *err)
{
    return (slot >= 0 && slot <= fixture->slot_count) ||
           fail(err, ERR_INPUT, "%s has no slot %d; it has %d", fixture->name, slot,
                fixture->slot_count);
}

const struct instrument *fixture_instrument(const struct fixture *fixture, const char *name)
{
    for (int i = 0; i < fixture->instrument_count; i++)
        if (g_ascii_strcasecmp(fixture->instruments[i].name, name) == 0)
            return &fixture->instruments[i];
    return NULL;
}

const struct instrument *fixture_i2c_chip(const struct fixture *fixture,
                                          const struct instrument *bus, int address)
{
    for (int i = 0; i < fixture->instrument_count && bus && address; i++)
        if (fixture->instruments[i].bus == bus && fixture->instruments[i].address == address)
            return &fixture->instruments[i];
    return NULL;
}

static const struct instrument *look_up(struct node node, struct fixture_scope scope,
                                        const char *name, unsigned kinds)
{
    const struct fixture *fixture = scope.fixture;
    g_autofree char *own = g_strdup_printf("%s-%d", name, scope.slot);
    const struct instrument *found = fixture_instrument(fixture, own);
    if (!found || !found->slot)
        found = fixture_instrument(fixture, name);
    if (!found) {
        struct suggestion near = suggest_for(name);
        for (int i = 0; i < fixture->instrument_count; i++)
            suggest_consider(&near, fixture->instruments[i].name);
        node_fail(node, "there is no instrument '%.40s'%s", name, near.text);
    } else if (!(kinds & KIND_BIT(found->profile->kind))) {
        node_fail(node, "%s (%s) is the wrong kind of instrument here", name,
                  instrument_kind_name(found->profile->kind));
    }
    return node.reader->failed ? NULL : found;
}

const struct instrument *read_instrument_name(struct node node, struct fixture_scope scope,
                                              unsigned kinds)
{
    const char *name = node_text(node, NULL);
    return name ? look_up(node, scope, name, kinds) : NULL;
}

struct pin read_terminal(struct node node, struct fixture_scope scope, unsigned kinds)
{
    const char *text = node_text(node, NULL);
    if (!text)
        return (struct pin){0};
    const char *dot = strrchr(text, '.');
    gint64 number = 0;
    if (!dot || !g_ascii_string_to_signed(dot + 1, 10, 0, 1023, &number, NULL)) {
        node_fail(node, "'%.40s' must be an instrument, a dot and a number, as in psu1.2", text);
        return (struct pin){0};
    }
    g_autofree char *name = g_strndup(text, dot - text);
    return (struct pin){look_up(node, scope, name, kinds), (int)number};
}

struct pin read_pin(struct node node, struct fixture_scope scope)
{
    struct pin pin =
        read_terminal(node, scope, KIND_BIT(KIND_FTDI) | KIND_BIT(KIND_GPIO) | KIND_BIT(KIND_FPGA));
    if (pin.instrument && pin.number >= pin.instrument->profile->pin_count)
        node_fail(node, "%s has pins 0 to %d", pin.instrument->name,
                  pin.instrument->profile->pin_count - 1);
    return pin;
}

struct pin read_output(struct node node, struct fixture_scope scope)
{
    struct pin pin = read_pin(node, scope);
    if (pin.instrument && !node.reader->failed)
        scope.fixture->instruments[pin.instrument->index].outputs |= (uint64_t)1 << pin.number;
    return pin;
}

/* Sets the instrument's model and profile. Each profile is read once. */
static void load_profile(struct loader *loader, struct node node, struct instrument *instrument)
{
    g_autofree char *model = g_ascii_strdown(read_name(node, node_text(node, "")), -1);
    instrument->model = g_intern_string(model);
    instrument->profile = g_hash_table_lookup(loader->profiles, instrument->model);
    if (instrument->profile || node.reader->failed)
        return;

    struct err err;
    struct source *source = loader->find(model, loader->fixture->file, &err);
    struct profile *profile = source ? profile_parse(source, &err) : NULL;
    if (source)
        g_ptr_array_add(loader->fixture->sources, source);
    if (!profile) {
        node_fail(node, "%s", err.text);
        return;
    }
    g_ptr_array_add(loader->fixture->profiles, profile);
    g_hash_table_insert(loader->profiles, (char *)instrument->model, profile);
    instrument->profile = profile;
}

static int read_address(struct node node, int least, int most, int fallback)
{
    if (!json_is_string(node.json))
        return (int)node_int(node, least, most, fallback);
    const char *text = json_string_value(node.json);
    gint64 address = 0;
    if (g_ascii_strncasecmp(text, "0x", 2) != 0 ||
        !g_ascii_string_to_signed(text + 2, 16, least, most, &address, NULL))
        node_fail(node, "must be from \"0x%02X\" to \"0x%02X\"", least, most);
    return (int)address;
}

static void read_resource(struct node node, struct fixture_scope scope,
                          struct instrument *instrument)
{
    static const unsigned reached_by[INSTRUMENT_KINDS] = {
        [KIND_SUPPLY] = KIND_BIT(RESOURCE_USB) | KIND_BIT(RESOURCE_TCP) | KIND_BIT(RESOURCE_SERIAL),
        [KIND_DMM] = KIND_BIT(RESOURCE_USB) | KIND_BIT(RESOURCE_TCP) | KIND_BIT(RESOURCE_SERIAL),
        [KIND_SCOPE] = KIND_BIT(RESOURCE_USB) | KIND_BIT(RESOURCE_TCP),
        [KIND_CHAMBER] = KIND_BIT(RESOURCE_SERIAL) | KIND_BIT(RESOURCE_TCP),
        [KIND_FTDI] = KIND_BIT(RESOURCE_FTDI),
        [KIND_GPIO] = KIND_BIT(RESOURCE_GPIO),
        [KIND_I2C] = KIND_BIT(RESOURCE_I2C),
        [KIND_SPI] = KIND_BIT(RESOURCE_SPI),
        [KIND_LIGHT_METER] = KIND_BIT(RESOURCE_SERIAL) | KIND_BIT(RESOURCE_USB),
    };
    char number[12];
    snprintf(number, sizeof number, "%02d", scope.slot);
    g_autoptr(GString) text = g_string_new(node_text(node, ""));
    g_string_replace(text, "{slot}", number, 0);

    struct err err;
    enum instrument_kind kind = instrument->profile->kind;
    if (!resource_parse(text->str, &instrument->resource, &err))
        node_fail(node, "%s", err.text);
    else if (!(reached_by[kind] & KIND_BIT(instrument->resource.kind)))
        node_fail(node, "no %s is reached this way", instrument_kind_name(kind));
}

static void read_chip(struct node node, struct fixture_scope scope, struct instrument *chip)
{
    enum instrument_kind kind = chip->profile->kind;
    bool spi = kind == KIND_FPGA || kind == KIND_BRIDGE;
    unsigned host_bus = kind == KIND_FPGA ? 0 : KIND_BIT(spi ? KIND_SPI : KIND_I2C);
    chip->bus = read_instrument_name(node_need(node, "bus"), scope, KIND_BIT(KIND_FTDI) | host_bus);
    if (!spi)
        chip->address = read_address(node_need(node, "address"), 0x08, 0x77, 0);
    else if (!chip->bus || chip->bus->profile->kind == KIND_FTDI)
        chip->select = (int)node_int(node_need(node, "select"), 3, 15, 3);
    else if (node_get(node, "select").json)
        node_fail(node, "takes no 'select': %s is one chip select", chip->bus->name);
    if (chip->select && chip->bus &&
        (chip->select == chip->bus->scl || chip->select == chip->bus->sda))
        node_fail(node, "its 'select' is one of the I2C pins of %s", chip->bus->name);
    if (kind == KIND_FPGA && chip->bus && chip->bus->scl)
        node_fail(node, "needs the whole of %s, which has I2C pins", chip->bus->name);
    if (kind == KIND_BRIDGE)
        chip->reset = read_output(node_need(node, "reset"), scope);
    if (kind == KIND_BRIDGE || kind == KIND_CLOCK)
        chip->reference = node_positive(node_need(node, "reference"), UNIT_HERTZ, 1);
    if (kind == KIND_SHUNT_MONITOR) {
        chip->shunt = node_positive(node_need(node, "shunt"), UNIT_OHM, 1);
        chip->floating = node_bool(node_get(node, "floating"), false);
    }
}

/* Pins 0 to 2 are the serial engine's. */
static void read_i2c_pins(struct node node, struct instrument *ftdi)
{
    if (!node.json)
        return;
    node_keys(node, "scl sda");
    ftdi->scl = (int)node_int(node_need(node, "scl"), 3, 15, 0);
    ftdi->sda = (int)node_int(node_need(node, "sda"), 3, 15, 0);
    if (ftdi->scl == ftdi->sda || ftdi->scl / 8 != ftdi->sda / 8)
        node_fail(node, "must be two pins of one bank: 3 to 7, or 8 to 15");
}

static void refuse_clash(struct node node, const struct instrument *a, const struct instrument *b)
{
    bool same_bus = a->bus && a->bus == b->bus;
    if (g_ascii_strcasecmp(a->name, b->name) == 0)
        node_fail(node, "the name %s is taken", a->name);
    else if (same_bus && !a->select != !b->select && !a->bus->scl)
        node_fail(node, "SPI and I2C cannot share %s, as %s would, unless it has 'i2c_pins'",
                  a->bus->name, b->name);
    else if (a->bus ? same_bus && a->select == b->select && a->address == b->address
                    : strcmp(a->resource.text, b->resource.text) == 0)
        node_fail(node, "has the same address as %s", b->name);
}

static void read_instrument(struct loader *loader, struct node node, struct fixture_scope scope)
{
    static const char *const keys[INSTRUMENT_KINDS] = {
        [KIND_SUPPLY] = "model settings resource address",
        [KIND_SHUNT_MONITOR] = "model settings bus address shunt floating",
        [KIND_CHAMBER] = "model settings resource address",
        [KIND_FTDI] = "model settings resource i2c_pins",
        [KIND_FPGA] = "model settings bus select",
        [KIND_BRIDGE] = "model settings bus select reset reference",
        [KIND_CLOCK] = "model settings bus address reference",
        [KIND_LIGHT_METER] = "model settings resource optional",
    };
    struct fixture *fixture = loader->fixture;
    struct instrument *instrument = &fixture->instruments[fixture->instrument_count];
    *instrument = (struct instrument){.index = fixture->instrument_count, .slot = scope.slot};
    snprintf(instrument->name, sizeof instrument->name, scope.slot ? "%s-%d" : "%s",
             read_name(node, node.key), scope.slot);
    load_profile(loader, node_need(node, "model"), instrument);
    if (!instrument->profile)
        return;

    enum instrument_kind kind = instrument->profile->kind;
    node_keys(node, keys[kind] ? keys[kind] : "model settings resource");
    count_members(node_get(node, "settings"), 32);
    instrument->settings = node_get(node, "settings").json;
    if (keys[kind] && strstr(keys[kind], " bus "))
        read_chip(node, scope, instrument);
    else
        read_resource(node_need(node, "resource"), scope, instrument);
    if (kind == KIND_CHAMBER || kind == KIND_SUPPLY)
        instrument->address = read_address(node_get(node, "address"), 1, 247, 1);
    read_i2c_pins(node_get(node, "i2c_pins"), instrument);
    instrument->optional = node_bool(node_get(node, "optional"), false);

    for (int i = 0; i < fixture->instrument_count; i++)
        refuse_clash(node, instrument, &fixture->instruments[i]);
    fixture->instrument_count++;
}

static void read_instruments(struct loader *loader, struct node list, struct fixture_scope scope)
{
    int count = count_members(list, FIXTURE_MAX_INSTRUMENTS - loader->fixture->instrument_count);
    /* In whatever order the file has them: buses, then their chips, then chips with a reset pin. */
    for (int rank = 0; rank < 3; rank++) {
        for (int i = 0; i < count && !list.reader->failed; i++) {
            struct node node = node_at(list, i);
            if ((node_get(node, "bus").json != NULL) + (node_get(node, "reset").json != NULL) ==
                rank)
                read_instrument(loader, node, scope);
        }
    }
}

static void read_video(struct node node, struct fixture_scope scope, struct slot *slot)
{
    slot->external_video = g_ascii_strcasecmp(node_text(node, ""), "external") == 0;
    if (!node.json || slot->external_video)
        return;
    const struct instrument *bridge = read_instrument_name(node, scope, KIND_BIT(KIND_BRIDGE));
    if (slot->bridge && bridge != slot->bridge)
        node_fail(node, "must be \"external\" or the slot's bridge, %s", slot->bridge->name);
    slot->bridge = bridge;
    slot->bridge_video = true;
}

static void read_light(struct node node, struct fixture_scope scope, struct slot *slot)
{
    struct node meter = node_get(node, "light_meter");
    struct node photodiode = node_get(node, "photodiode");
    slot->light_meter = read_instrument_name(meter, scope, KIND_BIT(KIND_LIGHT_METER));
    slot->photodiode = read_terminal(photodiode, scope, KIND_BIT(KIND_SCOPE));
    if (slot->photodiode.instrument && (slot->photodiode.number < 1 || slot->photodiode.number > 4))
        node_fail(photodiode, "a scope has channels 1 to 4");
    for (int i = 0; i < slot->adapter_count && slot->photodiode.instrument; i++)
        for (int n = 0; n < slot->adapters[i].rail_count; n++) {
            const struct rail_wiring *rail = &slot->adapters[i].rails[n];
            if (rail->scope == slot->photodiode.instrument &&
                (rail->voltage_probe == slot->photodiode.number ||
                 rail->current_probe == slot->photodiode.number))
                node_fail(photodiode, "that channel has a probe of %s", rail->name);
        }
}

/* A light meter that can be meant for only one slot need not be named there. */
static void assign_light_meters(struct fixture *fixture)
{
    for (int i = 0; i < fixture->instrument_count; i++) {
        const struct instrument *it = &fixture->instruments[i];
        int number = fixture->slot_count == 1 ? 1 : it->slot;
        if (it->profile->kind == KIND_LIGHT_METER && number &&
            !fixture->slots[number - 1].light_meter)
            fixture->slots[number - 1].light_meter = it;
    }
}

static void refuse_shared_sensors(struct node slots, const struct fixture *fixture)
{
    for (const struct slot *a = fixture->slots; a < fixture->slots + fixture->slot_count; a++) {
        for (const struct slot *b = fixture->slots; b < a; b++) {
            const struct instrument *scope = a->photodiode.instrument;
            if (a->light_meter && a->light_meter == b->light_meter)
                node_fail(slots, "slots %d and %d both have the light meter %s", b->number,
                          a->number, a->light_meter->name);
            if (scope && scope == b->photodiode.instrument)
                node_fail(slots, "slots %d and %d both have a photodiode on %s", b->number,
                          a->number, scope->name);
        }
    }
}

static void read_slot(struct loader *loader, struct node node)
{
    struct fixture *fixture = loader->fixture;
    struct slot *slot = &fixture->slots[fixture->slot_count++];
    struct fixture_scope scope = {fixture, fixture->slot_count};
    slot->number = scope.slot;
    read_instruments(loader, node_get(node, "instruments"), scope);
    slot->fpga = read_instrument_name(node_get(node, "fpga"), scope, KIND_BIT(KIND_FPGA));
    slot->bridge = read_instrument_name(node_get(node, "bridge"), scope, KIND_BIT(KIND_BRIDGE));
    slot->pixel_clock =
        read_instrument_name(node_get(node, "pixel_clock"), scope, KIND_BIT(KIND_CLOCK));
    read_video(node_get(node, "video"), scope, slot);

    struct node adapters = node_get(node, "adapters");
    slot->adapter_count = count_members(adapters, SLOT_MAX_ADAPTERS);
    slot->adapters = g_new0(struct adapter, slot->adapter_count);
    for (int i = 0; i < slot->adapter_count; i++)
        read_adapter(node_at(adapters, i), scope, &slot->adapters[i]);
    read_light(node, scope, slot);
}

static void read_fixture(struct loader *loader, struct node root)
{
    struct fixture *fixture = loader->fixture;
    read_format(root);
    node_keys(root, "$schema format name description latency instruments chamber slots");
    struct node name = node_need(root, "name");
    fixture->name = read_name(name, node_text(name, ""));
    fixture->description = node_text(node_get(root, "description"), "");
    fixture->latency = node_time(node_get(root, "latency"), 10 * MILLISECOND);

    struct fixture_scope shared = {fixture, 0};
    read_instruments(loader, node_need(root, "instruments"), shared);
    fixture->chamber =
        read_instrument_name(node_get(root, "chamber"), shared, KIND_BIT(KIND_CHAMBER));

    struct node slots = node_need(root, "slots");
    if (node_count(slots, FIXTURE_MAX_SLOTS) == 0)
        node_fail(slots, "needs at least one slot");
    for (size_t i = 0; i < node_count(slots, FIXTURE_MAX_SLOTS); i++) {
        struct node node = node_at(slots, i);
        node_keys(
            node,
            "count instruments fpga pixel_clock bridge video light_meter photodiode adapters");
        long count = node_int(node_get(node, "count"), 1, FIXTURE_MAX_SLOTS, 1);
        if (fixture->slot_count + count > FIXTURE_MAX_SLOTS)
            node_fail(slots, "more than the limit of %d slots", FIXTURE_MAX_SLOTS);
        while (count-- && !root.reader->failed)
            read_slot(loader, node);
    }
    if (root.reader->failed)
        return;
    assign_light_meters(fixture);
    relate_slots(slots, fixture);
    refuse_shared_sensors(slots, fixture);
}

static void free_profile(void *profile)
{
    profile_free(profile);
}

struct fixture *fixture_parse(const struct source *source, profile_finder *find, struct err *err)
{
    OWNED(fixture) fixture = g_new0(struct fixture, 1);
    struct source *copy = source_new(source->name, source->text);
    fixture->file = copy->name;
    fixture->sources = source_list_new();
    g_ptr_array_add(fixture->sources, copy);
    fixture->profiles = g_ptr_array_new_with_free_func(free_profile);
    fixture->instruments = g_new0(struct instrument, FIXTURE_MAX_INSTRUMENTS);
    fixture->json = json_text_parse(source, err);
    if (!fixture->json)
        return NULL;

    g_autoptr(GHashTable) profiles = g_hash_table_new(NULL, NULL);
    struct loader loader = {fixture, find, profiles};
    struct reader reader = {.file = source->name, .err = err, .source = source};
    read_fixture(&loader, node_root(&reader, fixture->json));
    return reader.failed ? NULL : g_steal_pointer(&fixture);
}

void fixture_free(struct fixture *fixture)
{
    if (!fixture)
        return;
    for (int i = 0; i < fixture->slot_count; i++)
        g_free(fixture->slots[i].adapters);
    g_free(fixture->instruments);
    g_ptr_array_unref(fixture->profiles);
    g_ptr_array_unref(fixture->sources);
    json_decref(fixture->json);
    g_free(fixture);
}
