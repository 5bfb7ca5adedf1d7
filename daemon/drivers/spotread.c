/*
 * spotread prints some lines and a prompt, and takes one key. Its exit status says nothing, so only
 * a Result line between a key and the next prompt is a reading. After any failure it is ended, and
 * the next call starts it anew and proves that it has found the same meter.
 */
#include "drivers/spotread.h"

#include "base/phrase.h"
#include "drivers/light_accuracy.h"

#include <math.h>
#include <string.h>

enum { MAX_OUTPUT = 16 * 1024, MAX_TIMEOUT_SECONDS = 50 };

#define USUAL_TIMEOUT (30 * SECOND)
/* How soon a wait notices that it was called off. */
#define GLANCE (500 * MILLISECOND)
#define QUIT_TIME SECOND

#define NAME_LINE "^ *(?:Model|Instrument Type|Product Name|Identificaton): +'?([^'\\n]*)"
#define SERIAL_LINE "^ *Serial [Nn]umber: +'?([^'\\n]*)"
#define NUMBER "-?\\d{1,9}\\.\\d+"
#define RESULT_LINE "^ *Result is XYZ: (" NUMBER " " NUMBER " " NUMBER "), Yxy: "
/* The first of these that is found says best what went wrong. */
static const char *const complaints[] = {
    "^ *(Spot read failed.*|Calibration failed.*)",
    "^ *(.*(?:Error|Diagnostic|[Ff]ailed|no instrument).*)",
    "^ *((?:Place|Set|Click|Change) (?!instrument on spot).*)",
    "^ *(\\S.*)\\s*\\z",
};

enum prompt {
    PROMPT_NONE, /* it is busy, or does not run */
    PROMPT_READY,
    PROMPT_COVER,
    PROMPT_OTHER, /* it offers to try again, or asks for what the bench cannot give */
};

struct settings {
    const char *serial, *display_type, *correction;
    nanos timeout;
};

struct spotread {
    struct device device;
    struct clock *clock;
    struct port *port;
    struct settings settings;
    struct light_accuracy accuracy;

    struct lock lock; /* guards the port and all below */
    enum prompt prompt;
    GString *output; /* since the last key, in printable ASCII */
};

static bool read_settings(const struct instrument *instrument, struct settings *settings,
                          struct err *err)
{
    struct reader reader = {.file = instrument->profile->file, .err = err};
    struct node root = node_root(&reader, instrument->profile->json);
    struct node commands = node_need(root, "commands");
    node_keys(commands, "accuracy");
    light_accuracy_check(node_need(commands, "accuracy"));
    if (instrument->profile->reads_flicker)
        node_fail(node_get(root, "flicker"), "spotread reads no flicker");

    reader.file = "settings";
    root = node_root(&reader, instrument->settings);
    node_keys(root, "serial display_type correction timeout");
    struct node type = node_get(root, "display_type");
    struct node correction = node_get(root, "correction");
    struct node timeout = node_get(root, "timeout");
    *settings = (struct settings){node_text(node_get(root, "serial"), NULL), node_text(type, NULL),
                                  node_text(correction, NULL), node_time(timeout, USUAL_TIMEOUT)};
    if (settings->display_type &&
        !g_regex_match_simple("^_?[A-Za-z0-9]\\z", settings->display_type, 0, 0))
        node_fail(type, "must be the letter or digit that spotread's -y takes, such as \"n\"");
    if (settings->correction &&
        !g_regex_match_simple("^/.*\\.ccmx\\z", settings->correction, G_REGEX_CASELESS, 0))
        node_fail(correction, "must be the full path of a .ccmx file");
    if (settings->timeout < SECOND || settings->timeout > MAX_TIMEOUT_SECONDS * SECOND)
        node_fail(timeout, "must be from 1 s to %d s", MAX_TIMEOUT_SECONDS);
    return !reader.failed;
}

static bool spotread_validate(const struct instrument *instrument, struct err *err)
{
    struct settings settings;
    return read_settings(instrument, &settings, err);
}

/* ---- Its output ---- */

/* The pattern's group, where it first matches; else empty. */
static struct phrase find(const struct spotread *meter, const char *pattern)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_regex_match(regex, meter->output->str, 0, &match);
    g_autofree char *text = g_match_info_matches(match) ? g_match_info_fetch(match, 1) : NULL;
    return phrase("%s", text ? g_strstrip(text) : "");
}

static bool says(const struct spotread *meter, const char *pattern)
{
    return g_regex_match_simple(pattern, meter->output->str, 0, 0);
}

static enum prompt prompt_of(const struct spotread *meter)
{
    if (says(meter, "to take a reading:\\s+\\z"))
        return PROMPT_READY;
    if (!says(meter, "to (retry:\\s*|abort:\\s+|skip:\\s+)\\z"))
        return PROMPT_NONE;
    bool wants_dark = says(meter, "Place cap on|sensor to calibration position");
    return wants_dark && !says(meter, "to retry") ? PROMPT_COVER : PROMPT_OTHER;
}

/* Fails with `what`, and spotread's own words for it. */
static bool complain(const struct spotread *meter, enum err_kind kind, const char *what,
                     struct err *err)
{
    struct phrase words = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(complaints) && !*words.text; i++)
        words = find(meter, complaints[i]);
    if (says(meter, "communication problem|Communications failure"))
        kind = ERR_TIMEOUT;
    return *words.text ? fail(err, kind, "spotread %s: '%s'", what, words.text)
                       : fail(err, kind, "spotread %s", what);
}

static bool receive(struct spotread *meter, nanos deadline, struct err *err)
{
    char bytes[4096];
    size_t size = 0;
    if (!meter->port->stream->read(meter->port, bytes, sizeof bytes, &size, deadline, err))
        return false;
    for (size_t i = 0; i < size; i++)
        g_string_append_c(meter->output,
                          g_ascii_isprint(bytes[i]) || bytes[i] == '\n' ? bytes[i] : ' ');
    meter->prompt = prompt_of(meter);
    return true;
}

static bool await_prompt(struct spotread *meter, nanos timeout, struct err *err)
{
    nanos deadline = clock_now(meter->clock) + timeout;
    while (meter->prompt == PROMPT_NONE) {
        nanos now = clock_now(meter->clock);
        if (meter->output->len > MAX_OUTPUT)
            return complain(meter, ERR_BENCH, "prints without end", err);
        if (now >= deadline)
            return complain(meter, ERR_TIMEOUT,
                            phrase("did not answer in %s", units_format_time(timeout).text).text,
                            err);
        if (!device_goes_on(&meter->device, err))
            return false;
        if (receive(meter, MIN(deadline, now + GLANCE), err) || err->kind == ERR_TIMEOUT)
            continue;
        return meter->output->len ? complain(meter, err->kind, "has ended", err) : false;
    }
    return true;
}

/* ---- The dialogue ---- */

static bool press(struct spotread *meter, const char *key, nanos timeout, struct err *err)
{
    meter->prompt = PROMPT_NONE;
    g_string_truncate(meter->output, 0);
    return meter->port->stream->write(meter->port, key, strlen(key),
                                      clock_now(meter->clock) + timeout, err) &&
           await_prompt(meter, timeout, err);
}

static bool identify(struct spotread *meter, struct err *err)
{
    struct device *device = &meter->device;
    struct phrase name = find(meter, NAME_LINE);
    struct phrase serial = find(meter, SERIAL_LINE);
    if (!*name.text)
        name = phrase("unnamed meter");
    struct phrase identity = phrase("%.60s, serial %.60s, by spotread", name.text,
                                    *serial.text ? serial.text : "unknown");
    if (*device->identity)
        return strcmp(device->identity, identity.text) == 0 ||
               fail(err, ERR_BENCH, "it is another meter: %s", identity.text);
    if (meter->settings.serial && strcmp(meter->settings.serial, serial.text) != 0)
        return fail(err, ERR_BENCH, "it is not the meter with the serial %.60s: %s",
                    meter->settings.serial, identity.text);
    g_strlcpy(device->identity, identity.text, sizeof device->identity);
    return light_accuracy_find(device->instrument->profile, name.text, &meter->accuracy, err);
}

/* Waits out whatever it does unasked, such as a reading by the meter's own button. */
static bool catch_up(struct spotread *meter, struct err *err)
{
    g_string_truncate(meter->output, 0);
    while (receive(meter, clock_now(meter->clock), err) && meter->output->len <= MAX_OUTPUT)
        if (!await_prompt(meter, meter->settings.timeout, err))
            return false;
    return meter->output->len > MAX_OUTPUT ? complain(meter, ERR_BENCH, "prints without end", err)
                                           : err->kind == ERR_TIMEOUT;
}

/* Leaves it at the prompt for a reading, or at that for the cover. */
static bool get_ready(struct spotread *meter, struct err *err)
{
    bool starts = meter->prompt == PROMPT_NONE;
    if (!(starts ? await_prompt(meter, meter->settings.timeout, err) : catch_up(meter, err)))
        return false;
    if (meter->prompt == PROMPT_OTHER)
        return complain(meter, ERR_BENCH, "cannot go on", err);
    return !starts || identify(meter, err);
}

static bool give_up(struct spotread *meter)
{
    struct err ignored;
    meter->port->stream->clear(meter->port, &ignored);
    meter->prompt = PROMPT_NONE;
    g_string_truncate(meter->output, 0);
    return false;
}

static bool calibrate(struct spotread *meter, struct err *err)
{
    return press(meter, "\n", meter->settings.timeout, err) &&
           (meter->prompt == PROMPT_READY || complain(meter, ERR_BENCH, "did not zero it", err));
}

static bool spotread_zero(struct device *device, bool covered, bool *needs_cover, struct err *err)
{
    struct spotread *meter = (struct spotread *)device;
    WITH_LOCK(&meter->lock);
    *needs_cover = false;
    if (!get_ready(meter, err))
        return give_up(meter);
    *needs_cover = meter->prompt == PROMPT_COVER && !covered;
    return meter->prompt == PROMPT_READY || !covered || calibrate(meter, err) || give_up(meter);
}

static bool parse_result(const struct spotread *meter, struct raw_light *raw, struct err *err)
{
    struct phrase numbers = find(meter, RESULT_LINE);
    if (!*numbers.text || meter->prompt == PROMPT_OTHER)
        return complain(meter, ERR_BENCH, "gave no reading", err);
    if (says(meter, "(?s)Result is.*Result is"))
        return fail(err, ERR_TIMEOUT, "spotread gave two readings for one key");
    char *rest = numbers.text;
    double xyz[3];
    for (int i = 0; i < 3; i++)
        xyz[i] = fmax(g_ascii_strtod(rest, &rest), 0);
    double sum = xyz[1] > 0 ? xyz[0] + xyz[1] + xyz[2] : NAN;
    *raw = (struct raw_light){.luminance = xyz[1], .x = xyz[0] / sum, .y = xyz[1] / sum};
    return true;
}

static bool spotread_read(struct device *device, G_GNUC_UNUSED double frame_seconds,
                          struct light *light, struct err *err)
{
    struct spotread *meter = (struct spotread *)device;
    struct raw_light raw = {0};
    WITH_LOCK(&meter->lock);
    if (!get_ready(meter, err))
        return give_up(meter);
    /* A key would now make the panel's light the meter's zero. */
    if (meter->prompt == PROMPT_COVER)
        return fail(err, ERR_BENCH, "it must be zeroed first, with its cover on");
    if (!press(meter, "\n", meter->settings.timeout, err) || !parse_result(meter, &raw, err))
        return give_up(meter);
    *light = light_accuracy_apply(&meter->accuracy, raw);
    return true;
}

/* When it quits by itself, it leaves the meter fit for the next program. It asks twice. */
static void spotread_close(struct device *device)
{
    struct spotread *meter = (struct spotread *)device;
    struct err ended;
    for (int i = 0; i < 2 && meter->prompt != PROMPT_NONE; i++)
        press(meter, "q\n", QUIT_TIME, &ended);
    meter->port->close(meter->port);
    lock_finish(&meter->lock);
    g_string_free(meter->output, true);
    g_free(meter);
}

static struct device *spotread_open(const struct attachment *attachment, struct err *err)
{
    const struct instrument *instrument = attachment->instrument;
    struct settings settings;
    if (!read_settings(instrument, &settings, err))
        return NULL;
    struct port_options options = {.spotread = true,
                                   .display_type = settings.display_type,
                                   .correction = settings.correction,
                                   .fixture = attachment->fixture};
    struct port *port =
        attachment->ports->open(attachment->ports, &instrument->resource, &options, err);
    if (!port)
        return NULL;
    struct spotread *meter = g_new(struct spotread, 1);
    *meter = (struct spotread){{&spotread_driver, instrument},
                               attachment->clock,
                               port,
                               settings,
                               .output = g_string_new(NULL)};
    lock_init(&meter->lock, attachment->clock);
    if (get_ready(meter, err))
        return &meter->device;
    if (err->kind == ERR_GONE) /* the program is, but the meter's port was there */
        err->kind = ERR_BENCH;
    spotread_close(&meter->device);
    return NULL;
}

static const struct light_ops light_ops = {.zero = spotread_zero, .read = spotread_read};

const struct driver spotread_driver = {
    .name = "spotread",
    .validate = spotread_validate,
    .open = spotread_open,
    .close = spotread_close,
    .light = &light_ops,
};
