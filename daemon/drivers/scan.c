#include "drivers/scan.h"

#include "catalog/catalog.h"
#include "drivers/registry.h"
#include "drivers/scpi.h"
#include "ports/scan.h"

/* Anything may be behind a serial port, so only one with an instrument's USB ID is spoken to. */
static const struct {
    unsigned vendor, product;
    const char *driver;
} serial_instruments[] = {
    {0x0416, 0x5011, "korad"},
    {0x1A86, 0x7523, "riden"},
    {0x132B, 0x210D, "ca410"},
};

/* What is learnt of one device. */
struct finding {
    const struct found_device *found;
    struct ports *ports;
    char **models;     /* all that are installed */
    const char *model; /* its own, or NULL */
    enum instrument_kind kind;
    struct phrase identity;
    struct err problem;
};

static struct profile *load_profile(const char *model)
{
    struct err unfit;
    OWNED(source) source = catalog_profile(model, NULL, &unfit);
    return source ? profile_parse(source, &unfit) : NULL;
}

/* Where several profiles list the model, the one that is named after it is the closest. */
static void identify_scpi(struct finding *finding)
{
    struct scpi_line identity;
    struct scpi_line named = {0};
    struct err err;
    if (!scpi_identify(finding->ports, clock_real(), &finding->found->resource, &identity, &err)) {
        finding->problem = err;
        return;
    }
    finding->identity = phrase("%s", identity.text);
    scpi_parse_identity(identity.text, &named);
    for (char **model = finding->models; *model; model++) {
        struct scpi_link link;
        OWNED(profile) profile = load_profile(*model);
        if (!profile || !scpi_read_link(profile, NULL, &link, &err) ||
            !scpi_link_fits(&link, identity.text) ||
            (finding->model && g_ascii_strcasecmp(profile->model, named.text) != 0))
            continue;
        finding->model = *model;
        finding->kind = profile->kind;
    }
    if (!finding->model)
        err_set(&finding->problem, ERR_INPUT,
                "no profile lists this model; docs/profiles.md says how to write one");
}

/* Tries each of the driver's profiles, for as long as something answers. */
static void identify_by_driver(struct finding *finding, const char *name)
{
    for (char **model = finding->models; *model && !finding->model; model++) {
        OWNED(profile) profile = load_profile(*model);
        if (!profile || strcmp(profile->driver, name) != 0)
            continue;
        struct instrument instrument = {
            .name = "it", .profile = profile, .resource = finding->found->resource, .address = 1};
        struct attachment attachment = {&instrument, clock_real(), finding->ports};
        struct device *device = driver_of(&instrument)->open(&attachment, &finding->problem);
        if (!device && finding->problem.kind != ERR_BENCH)
            return;
        if (!device)
            continue;
        finding->model = *model;
        finding->kind = profile->kind;
        finding->identity = phrase("%s", device->identity);
        finding->problem.kind = ERR_NONE;
        device->driver->close(device);
    }
}

static void identify_serial(struct finding *finding)
{
    const struct resource *at = &finding->found->resource;
    err_set(
        &finding->problem, ERR_INPUT,
        "the serial port %04x:%04x was not spoken to; if an instrument is on it, name its model",
        at->vendor, at->product);
    for (size_t i = 0; i < G_N_ELEMENTS(serial_instruments); i++)
        if (serial_instruments[i].vendor == at->vendor &&
            serial_instruments[i].product == at->product)
            identify_by_driver(finding, serial_instruments[i].driver);
}

static void identify(void *argument)
{
    struct finding *finding = argument;
    const struct found_device *found = finding->found;
    OWNED(profile) profile = found->model ? load_profile(found->model) : NULL;
    finding->problem = found->problem;
    finding->identity = phrase("%s", found->description);
    if (profile) {
        finding->model = found->model;
        finding->kind = profile->kind;
    } else if (found->problem.kind == ERR_NONE) {
        (found->resource.kind == RESOURCE_SERIAL ? identify_serial : identify_scpi)(finding);
    }
}

/* "psu1", then "psu2". */
static char *next_name(const json_t *entries, const struct finding *finding)
{
    static const char *const stems[INSTRUMENT_KINDS] = {
        [KIND_SUPPLY] = "psu", [KIND_DMM] = "dmm",           [KIND_SCOPE] = "scope",
        [KIND_FTDI] = "ftdi",  [KIND_GPIO] = "gpio",         [KIND_I2C] = "i2c",
        [KIND_SPI] = "spi",    [KIND_LIGHT_METER] = "light",
    };
    const char *stem = finding->model && stems[finding->kind] ? stems[finding->kind] : "unknown";
    int number = 1;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *name = json_object_get(json_array_get(entries, i), "name");
        number += g_str_has_prefix(json_string_value(name), stem);
    }
    return g_strdup_printf("%s%d", stem, number);
}

static void add_entry(json_t *entries, const struct finding *finding)
{
    const char *resource = finding->found->resource.text;
    g_autofree char *name = next_name(entries, finding);
    json_auto_t *members = json_pack("{s:s, s:s}", "model", finding->model ? finding->model : "?",
                                     "resource", resource);
    g_autofree char *object = json_dumps(members, JSON_PRESERVE_ORDER);
    g_autofree char *line = g_strdup_printf("\"%s\": %s", name, object);
    json_array_append_new(entries, json_pack("{s:s, s:s?, s:s, s:s, s:s?, s:s}", "name", name,
                                             "model", finding->model, "resource", resource,
                                             "identity", finding->identity.text, "problem",
                                             finding->problem.kind ? finding->problem.text : NULL,
                                             "line", line));
}

json_t *scan_instruments(struct ports *ports, struct err *err)
{
    g_autoptr(GArray) found_devices = ports_scan(err);
    if (!found_devices)
        return NULL;

    /* Asks all at once, so that the time-outs of mute instruments do not add up. */
    g_auto(GStrv) models = catalog_models();
    g_autofree struct finding *findings = g_new(struct finding, found_devices->len);
    g_autofree struct task **tasks = g_new(struct task *, found_devices->len);
    for (guint i = 0; i < found_devices->len; i++) {
        findings[i] =
            (struct finding){&g_array_index(found_devices, struct found_device, i), ports, models};
        tasks[i] = task_start(clock_real(), identify, &findings[i]);
    }
    json_t *entries = json_array();
    for (guint i = 0; i < found_devices->len; i++) {
        task_join(tasks[i]);
        add_entry(entries, &findings[i]);
    }
    return entries;
}
