#include "model/profile.h"

#include "model/format.h"

#include <math.h>

/* What others' tests of bench supplies allow before they trust a reading. */
#define USUAL_READ_LAG (1500 * MILLISECOND)

static const char kinds[] =
    "supply dmm shunt-monitor scope chamber ftdi gpio i2c spi fpga bridge clock light-meter";

const char *instrument_kind_name(enum instrument_kind kind)
{
    static const char *const names[] = {
        [KIND_SUPPLY] = "supply",
        [KIND_DMM] = "DMM",
        [KIND_SHUNT_MONITOR] = "shunt monitor",
        [KIND_SCOPE] = "oscilloscope",
        [KIND_CHAMBER] = "chamber",
        [KIND_FTDI] = "FTDI channel",
        [KIND_GPIO] = "GPIO chip",
        [KIND_I2C] = "I2C bus",
        [KIND_SPI] = "SPI device",
        [KIND_FPGA] = "FPGA",
        [KIND_BRIDGE] = "DSI bridge",
        [KIND_CLOCK] = "clock chip",
        [KIND_LIGHT_METER] = "light meter",
    };
    return names[kind];
}

static struct accuracy read_accuracy(struct node node, enum unit unit)
{
    node_keys(node, "gain offset");
    return (struct accuracy){
        .gain = read_size(node_need(node, "gain"), UNIT_PERCENT, 0) / 100,
        .offset = read_size(node_need(node, "offset"), unit, 0),
    };
}

double profile_setting(double step, double asked)
{
    return step > 0 ? floor(asked / step + 1e-6) * step : asked;
}

static double read_step(struct node root, const char *level, enum unit unit)
{
    struct node node = node_get(node_get(node_get(root, "commands"), level), "step");
    double step = node_quantity(node, unit, 0);
    if (node.json && step < 1e-9)
        node_fail(node, "must be above zero");
    return step;
}

static void read_channels(struct node root, struct profile *profile)
{
    struct node list = node_need(root, "channels");
    profile->channel_count = (int)node_count(list, PROFILE_MAX_CHANNELS);
    for (int i = 0; i < profile->channel_count; i++) {
        struct node node = node_at(list, i);
        node_keys(node, "max_voltage max_current min_current isolated set_voltage read_voltage "
                        "read_current");
        profile->channels[i] = (struct channel_profile){
            .max_volts = read_size(node_need(node, "max_voltage"), UNIT_VOLT, 0),
            .max_amps = read_size(node_need(node, "max_current"), UNIT_AMPERE, 0),
            .min_amps = read_size(node_get(node, "min_current"), UNIT_AMPERE, 0),
            .isolated = node_bool(node_need(node, "isolated"), false),
            .set_volts = read_accuracy(node_need(node, "set_voltage"), UNIT_VOLT),
            .read_volts = read_accuracy(node_need(node, "read_voltage"), UNIT_VOLT),
            .read_amps = read_accuracy(node_need(node, "read_current"), UNIT_AMPERE),
        };
    }
    profile->volts_step = read_step(root, "voltage", UNIT_VOLT);
    profile->amps_step = read_step(root, "current", UNIT_AMPERE);
    profile->switch_time = node_time(node_need(root, "switch_time"), 0);
    profile->read_lag = node_time(node_get(root, "read_lag"), USUAL_READ_LAG);
    if (profile->read_lag > 10 * SECOND)
        node_fail(node_get(root, "read_lag"), "must be at most 10 s");
}

static void read_ranges(struct node root, enum unit unit, struct profile *profile)
{
    struct node list = node_need(root, "ranges");
    profile->range_count = (int)node_count(list, PROFILE_MAX_RANGES);
    if (profile->range_count == 0)
        node_fail(list, "needs at least one range");
    for (int i = 0; i < profile->range_count; i++) {
        struct node node = node_at(list, i);
        node_keys(node, "full_scale accuracy burden");
        profile->ranges[i] = (struct range_profile){
            .full_scale = read_size(node_need(node, "full_scale"), unit, 0),
            .accuracy = read_accuracy(node_need(node, "accuracy"), unit),
            .burden = read_size(node_get(node, "burden"), UNIT_OHM, 0),
        };
        if (i > 0 && profile->ranges[i].full_scale <= profile->ranges[i - 1].full_scale)
            node_fail(node, "ranges must go from small to large");
    }
}

/* What the profile leaves out is as for an INA228. */
static void read_monitor(struct node root, struct profile *profile)
{
    read_ranges(root, UNIT_VOLT, profile);
    profile->read_volts = read_accuracy(node_need(root, "read_voltage"), UNIT_VOLT);
    profile->max_volts = read_size(node_get(root, "max_voltage"), UNIT_VOLT, 85);
    profile->bias_amps = read_size(node_get(root, "bias_current"), UNIT_AMPERE, 2.5e-9);
    profile->bus_ohms = read_size(node_get(root, "bus_load"), UNIT_OHM, 0);
}

static void read_profile(struct node root, struct profile *profile)
{
    read_format(root);
    node_keys(root, "$schema format maker model kind driver source channels switch_time read_lag "
                    "ranges read_voltage max_voltage bias_current bus_load pins max_clock flicker "
                    "port commands");
    profile->maker = node_text(node_need(root, "maker"), "");
    profile->model = node_text(node_need(root, "model"), "");
    profile->driver = node_text(node_need(root, "driver"), "");
    profile->kind = node_choice(node_need(root, "kind"), kinds, KIND_CHAMBER);
    profile->pin_count = (int)node_int(node_get(root, "pins"), 1, 64, 0);
    profile->max_clock = read_size(node_get(root, "max_clock"), UNIT_HERTZ, NAN);
    profile->reads_flicker = node_bool(node_get(root, "flicker"), false);

    if (profile->kind == KIND_SUPPLY)
        read_channels(root, profile);
    if (profile->kind == KIND_DMM)
        read_ranges(root, UNIT_AMPERE, profile);
    if (profile->kind == KIND_SHUNT_MONITOR)
        read_monitor(root, profile);
}

struct profile *profile_parse(const struct source *source, struct err *err)
{
    OWNED(profile) profile = g_new0(struct profile, 1);
    profile->json = json_text_parse(source, err);
    if (!profile->json)
        return NULL;
    profile->file = g_intern_string(source->name);
    struct reader reader = {.file = source->name, .err = err, .source = source};
    read_profile(node_root(&reader, profile->json), profile);
    return reader.failed ? NULL : g_steal_pointer(&profile);
}

void profile_free(struct profile *profile)
{
    if (profile)
        json_decref(profile->json);
    g_free(profile);
}
