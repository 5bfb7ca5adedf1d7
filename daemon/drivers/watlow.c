#include "drivers/watlow.h"

#include "base/suggest.h"
#include "ports/serial.h"

#include <math.h>

/* As long as Espec's library waits on a serial line. */
#define USUAL_TIMEOUT (3 * SECOND)

enum { TRIES = 2 };

/* No chamber gets outside these, so a value there comes from a broken sensor or a wrong map. */
static const struct range plausible_celsius = {.min = -200, .max = 400};
static const struct range plausible_humidity = {.min = 0, .max = 105};

static struct node member(struct node object, const char *key, bool required)
{
    return required ? node_need(object, key) : node_get(object, key);
}

static void read_register(struct node loop, const char *key, const char *known, bool required,
                          int *address)
{
    struct node node = member(loop, key, required && word_index(key, known) >= 0);
    *address = (int)node_int(node, 0, 65534, *address);
}

static void read_loop(struct node node, const struct watlow_model *model, enum unit unit,
                      bool required, struct watlow_loop *loop)
{
    const char *keys = model->loop_keys;
    node_keys(node, keys);
    struct watlow_loop before = *loop;
    read_register(node, "input", keys, required, &loop->input);
    read_register(node, "set_point", keys, required, &loop->set_point);
    if (model->derive)
        model->derive(loop, loop->input != before.input, loop->set_point != before.set_point);
    read_register(node, "mode", keys, required, &loop->mode);
    read_register(node, "decimals", keys, required, &loop->decimals);
    read_register(node, "low_limit", keys, required, &loop->low_limit);
    if (json_is_false(node_get(node, "error").json))
        loop->error = 0;
    else
        read_register(node, "error", keys, required && !model->derive, &loop->error);
    struct node accuracy = member(node, "accuracy", required);
    loop->accuracy = fabs(node_quantity(accuracy, unit, loop->accuracy));
}

static void read_events(struct node node, const struct watlow_model *model, struct watlow_map *map)
{
    struct node humidity = node_get(node, "humidity_event");
    map->run_event = (int)node_int(node_get(node, "run_event"), 0, WATLOW_EVENTS + model->key_count,
                                   map->run_event);
    map->humidity_event = (int)node_int(humidity, 0, WATLOW_EVENTS, map->humidity_event);
    /* Switching humidity off must not stop the chamber. */
    if (map->humidity_event == map->run_event)
        map->humidity_event = 0;
    read_register(node, "run_output", "", false, &map->run_output);
}

static void read_link(struct node node, struct watlow_map *map)
{
    struct node timeout = node_get(node, "timeout");
    map->timeout = node_time(timeout, map->timeout);
    if (map->timeout < 10 * MILLISECOND || map->timeout > 10 * SECOND)
        node_fail(timeout, "must be from 10 ms to 10 s");
    map->baud = serial_read_baud(node_get(node, "baud"), map->baud);
    map->words =
        node_choice(node_get(node, "word_order"), "detect low-first high-first", map->words);
}

/* The profile's `commands` give the whole map, and an instrument's `settings` amend it. */
static void read_layer(struct node node, const struct watlow_model *model, bool required,
                       struct watlow_map *map)
{
    node_keys(node, "temperature humidity run_event run_output humidity_event model_id timeout "
                    "baud word_order");
    read_loop(member(node, "temperature", required), model, UNIT_CELSIUS, required,
              &map->temperature);
    struct node humidity = node_get(node, "humidity");
    if (humidity.json && !json_is_false(humidity.json))
        read_loop(humidity, model, UNIT_PERCENT, !map->has_humidity, &map->humidity);
    if (humidity.json)
        map->has_humidity = !json_is_false(humidity.json);
    read_register(node, "model_id", "model_id", required, &map->model_id);
    read_events(node, model, map);
    read_link(node, map);
}

static bool read_map(const struct watlow_model *model, const struct instrument *instrument,
                     struct watlow_map *map, struct err *err)
{
    *map = (struct watlow_map){.baud = SERIAL_USUAL_BAUD, .timeout = USUAL_TIMEOUT};
    struct reader reader = {.file = instrument->profile->file, .err = err};
    read_layer(node_need(node_root(&reader, instrument->profile->json), "commands"), model, true,
               map);
    reader.file = "settings";
    read_layer(node_root(&reader, instrument->settings), model, false, map);
    return !reader.failed;
}

bool watlow_validate(const struct watlow_model *model, const struct instrument *instrument,
                     struct err *err)
{
    struct watlow_map map;
    return read_map(model, instrument, &map, err);
}

struct device *watlow_open(const struct watlow_model *model, const struct attachment *attachment,
                           struct err *err)
{
    const struct instrument *instrument = attachment->instrument;
    struct watlow *watlow = g_new0(struct watlow, 1);
    watlow->device = (struct device){.driver = model->driver, .instrument = instrument};
    watlow->model = model;
    watlow->clock = attachment->clock;
    lock_init(&watlow->lock, attachment->clock);
    if (read_map(model, instrument, &watlow->map, err)) {
        struct port_options options = {.modbus_unit = instrument->address,
                                       .baud = watlow->map.baud,
                                       .modbus_timeout = watlow->map.timeout};
        watlow->port =
            attachment->ports->open(attachment->ports, &instrument->resource, &options, err);
    }
    bool fahrenheit = false;
    if (watlow->port && model->identify(watlow, err) &&
        model->in_fahrenheit(watlow, &fahrenheit, err))
        return &watlow->device;
    err_wrap(err, "%s", instrument->name);
    watlow_close(&watlow->device);
    return NULL;
}

void watlow_close(struct device *device)
{
    struct watlow *watlow = (struct watlow *)device;
    if (watlow->port)
        watlow->port->close(watlow->port);
    lock_finish(&watlow->lock);
    g_free(watlow);
}

static bool watched(struct watlow *watlow, bool ok, const struct err *err)
{
    watlow->unproven |=
        !ok && err->kind == ERR_GONE && watlow->device.instrument->resource.kind == RESOURCE_SERIAL;
    return ok;
}

/* A serial port that was gone may have come back as another device, since the numbers move. */
static bool recognise(struct watlow *watlow, struct err *err)
{
    if (!watlow->unproven || watlow->identifying)
        return true;
    watlow->identifying = true;
    watlow->unproven = !watlow->model->identify(watlow, err);
    watlow->identifying = false;
    return !watlow->unproven;
}

bool watlow_read(struct watlow *watlow, int address, int count, uint16_t *values, struct err *err)
{
    struct port *port = watlow->port;
    for (int left = TRIES; left > 0 && recognise(watlow, err); left--)
        if (watched(watlow, port->registers->read(port, address, count, values, err), err))
            return true;
    return fail_within(err, "reading register %d", address);
}

bool watlow_send(struct watlow *watlow, int address, int count, const uint16_t *values,
                 struct err *err)
{
    struct port *port = watlow->port;
    for (int left = TRIES; left > 0 && recognise(watlow, err); left--)
        if (watched(watlow, port->registers->write(port, address, count, values, err), err))
            return true;
    return fail_within(err, "writing register %d", address);
}

bool watlow_not_kept(int address, struct err *err)
{
    return fail(err, ERR_BENCH,
                "register %d did not keep what was written; is it past the controller's limits?",
                address);
}

bool watlow_write(struct watlow *watlow, int address, uint16_t value, struct err *err)
{
    uint16_t back = 0;
    return watlow_send(watlow, address, 1, &value, err) &&
           watlow_read(watlow, address, 1, &back, err) &&
           (back == value || watlow_not_kept(address, err));
}

bool watlow_ensure(struct watlow *watlow, int address, uint16_t value, struct err *err)
{
    uint16_t held = 0;
    return watlow_read(watlow, address, 1, &held, err) &&
           (held == value || watlow_write(watlow, address, value, err));
}

bool watlow_read_choice(struct watlow *watlow, int address, uint16_t yes, uint16_t no,
                        const char *what, bool *choice, struct err *err)
{
    uint16_t code = 0;
    if (!watlow_read(watlow, address, 1, &code, err))
        return false;
    *choice = code == yes;
    return code == yes || code == no ||
           fail(err, ERR_BENCH, "%s is unknown: register %d holds %u", what, address, code);
}

static bool set_event(struct watlow *watlow, int event, bool on, struct err *err)
{
    return !event || watlow->model->set_event(watlow, event, on, err);
}

static bool within(struct range range, double value)
{
    return value >= range.min && value <= range.max;
}

static bool set_climate(struct watlow *watlow, struct climate climate, struct err *err)
{
    const struct watlow_model *model = watlow->model;
    const struct watlow_map *map = &watlow->map;
    bool damp = !isnan(climate.humidity);
    if (!within(plausible_celsius, climate.temperature) ||
        (damp && !within(plausible_humidity, climate.humidity)))
        return fail(err, ERR_INPUT, "no chamber makes that climate");
    if (damp && !map->has_humidity)
        return fail(err, ERR_INPUT, "this chamber does not control humidity");

    bool fahrenheit = false;
    bool running = false;
    if (!model->in_fahrenheit(watlow, &fahrenheit, err) ||
        !model->runs_profile(watlow, &running, err))
        return false;
    if (running)
        return fail(err, ERR_BENCH,
                    "it is running a profile, which overrides set points; end that at its panel");
    double degrees = fahrenheit ? climate.temperature * 1.8 + 32 : climate.temperature;
    return model->control(watlow, &map->temperature, degrees, err) &&
           (!map->has_humidity || (model->control(watlow, &map->humidity, climate.humidity, err) &&
                                   set_event(watlow, map->humidity_event, damp, err))) &&
           set_event(watlow, map->run_event, true, err);
}

static bool chamber_set(struct device *device, struct climate climate, struct err *err)
{
    struct watlow *watlow = (struct watlow *)device;
    WITH_LOCK(&watlow->lock);
    return set_climate(watlow, climate, err) || fail_within(err, "%s", device->instrument->name);
}

/* A failed input may hold its last value, which looks as good as any. */
static bool check_sensor(struct watlow *watlow, const struct watlow_loop *loop, struct err *err)
{
    uint16_t code = 0;
    return !loop->error ||
           (watlow_read(watlow, loop->error, 1, &code, err) &&
            (code == watlow->model->sensor_sound ||
             fail(err, ERR_BENCH, "the input at register %d reports sensor error %u in register %d",
                  loop->input, code, loop->error)));
}

static bool read_input(struct watlow *watlow, const struct watlow_loop *loop, bool fahrenheit,
                       struct range plausible, struct reading *reading, struct err *err)
{
    double value = 0;
    double step = 0;
    if (!watlow->model->read(watlow, loop, &value, &step, err) || !check_sensor(watlow, loop, err))
        return false;
    *reading = (struct reading){fahrenheit ? (value - 32) / 1.8 : value, loop->accuracy + step / 2};
    return within(plausible, reading->value) ||
           fail(err, ERR_BENCH, "register %d reads %g; check the sensor and the settings",
                loop->input, value);
}

/* A dry test does not need the sensor, and a wet bulb freezes in a cold one. */
static bool read_humidity(struct watlow *watlow, struct reading *humidity, struct err *err)
{
    const struct watlow_loop *loop = &watlow->map.humidity;
    if (read_input(watlow, loop, false, plausible_humidity, humidity, err))
        return true;
    *humidity = (struct reading){NAN, NAN};
    bool controlled = true;
    struct err unknown;
    return err->kind == ERR_BENCH &&
           watlow->model->is_controlled(watlow, loop, &controlled, &unknown) && !controlled;
}

/* The unit is read each time: anybody can change it at the controller's panel. */
static bool read_climate(struct watlow *watlow, struct reading *temperature,
                         struct reading *humidity, struct err *err)
{
    const struct watlow_map *map = &watlow->map;
    bool fahrenheit = false;
    *humidity = (struct reading){NAN, NAN};
    return watlow->model->in_fahrenheit(watlow, &fahrenheit, err) &&
           read_input(watlow, &map->temperature, fahrenheit, plausible_celsius, temperature, err) &&
           (!map->has_humidity || read_humidity(watlow, humidity, err));
}

static bool chamber_read(struct device *device, struct reading *temperature,
                         struct reading *humidity, struct err *err)
{
    struct watlow *watlow = (struct watlow *)device;
    WITH_LOCK(&watlow->lock);
    return read_climate(watlow, temperature, humidity, err) ||
           fail_within(err, "%s", device->instrument->name);
}

const struct chamber_ops watlow_ops = {.set = chamber_set, .read = chamber_read};
