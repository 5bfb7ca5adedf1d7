/*
 * What the source does not give is written as FILL-IN, which neither panel.json nor a sequence
 * takes as a value. So nothing reaches a panel until a person has replaced every one.
 */
#include "import/starter.h"

#include "import/facts.h"

#include <math.h>

#define BLANK "FILL-IN"

struct starter {
    const struct table *on, *off;
    struct facts facts;
    char *origin; /* the source file's name */
    json_t *files, *remaining;
};

G_GNUC_PRINTF(2, 3) static void remains(struct starter *s, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    json_array_append_new(s->remaining, json_vsprintf(format, args));
    va_end(args);
}

static void add_file(struct starter *s, const char *name, const char *text)
{
    json_array_append_new(s->files, json_pack("{ss ss}", "name", name, "text", text));
}

/* Takes over `value`; NULL leaves the key blank. */
static void put(struct starter *s, json_t *object, const char *path, const char *key, json_t *value)
{
    if (!value)
        remains(s, "panel.json: %s.%s", path, key);
    json_object_set_new(object, key, value ? value : json_string(BLANK));
}

static json_t *whole(double value)
{
    return isnan(value) ? NULL : json_integer((json_int_t)value);
}

static json_t *in_millions(double value, const char *unit)
{
    return isfinite(value) ? json_sprintf("%.10gM%s", value / 1e6, unit) : NULL;
}

static json_t *axis_json(struct starter *s, const char *path, const double *axis)
{
    json_t *json = json_object();
    put(s, json, path, "active", whole(axis[FACT_H_ACTIVE]));
    put(s, json, path, "sync", whole(axis[FACT_H_SYNC]));
    put(s, json, path, "back", whole(axis[FACT_H_BACK]));
    put(s, json, path, "front", whole(axis[FACT_H_FRONT]));
    if (axis[FACT_H_POSITIVE] == 1)
        json_object_set_new(json, "polarity", json_string("positive"));
    return json;
}

static json_t *video_json(struct starter *s)
{
    const double *values = s->facts.values;
    json_t *json = json_pack("{ss s[s]}", "interface", "dsi", "rails", "VDD");
    put(s, json, "video", "clock", in_millions(values[FACT_CLOCK_HZ], "Hz"));
    put(s, json, "video", "bits", whole(values[FACT_BITS]));
    json_object_set_new(json, "horizontal",
                        axis_json(s, "video.horizontal", values + FACT_H_ACTIVE));
    json_object_set_new(json, "vertical", axis_json(s, "video.vertical", values + FACT_V_ACTIVE));
    json_object_set_new(json, "assumed", json_sprintf("The timing is that of %s.", s->origin));
    return json;
}

static json_t *link_json(struct starter *s)
{
    static const char *const modes[] = {"sync-pulse", "sync-event", "burst", "command"};
    const double *values = s->facts.values;
    double mode = values[FACT_LINK_MODE];
    double rate = values[FACT_LANE_RATE];
    /* Without bursts, the pixels fix the rate. */
    bool derived = isnan(rate) && values[FACT_BITS] == 24 &&
                   (mode == LINK_SYNC_PULSE || mode == LINK_SYNC_EVENT);
    if (derived)
        rate = values[FACT_CLOCK_HZ] * values[FACT_BITS] / values[FACT_LANES];
    json_t *json = json_object();
    put(s, json, "link", "lanes", whole(values[FACT_LANES]));
    put(s, json, "link", "rate", in_millions(rate, "bit/s"));
    put(s, json, "link", "mode", isnan(mode) ? NULL : json_string(modes[(int)mode]));
    if (values[FACT_NO_EOT] == 1)
        json_object_set_new(json, "eot", json_false());
    /* An ILI9881C's registers have the codes of DCS commands. */
    if (strstr(s->on->text->str, " FF 98 81 "))
        json_object_set_new(json, "pages",
                            json_pack("{ss ss}", "select", "FF 98 81", "standard", "00"));
    json_object_set_new(json, "assumed",
                        json_sprintf("The link is that of %s%s.", s->origin,
                                     derived ? ", at the rate of its pixels" : ""));
    return json;
}

static void add_panel(struct starter *s, const char *name)
{
    remains(s, "panel.json: rails.VDD: its name, its datasheet section and the figures given "
               "there (delete the others); add the other rails and the backlight");
    json_t *rails =
        json_pack("{s{ss ss ss s{ss} ss ss}}", "VDD", "min", BLANK, "typ", BLANK, "max", BLANK,
                  "absolute", "max", BLANK, "current_limit", BLANK, "source", BLANK);
    json_t *lines = json_pack("{s{ss ss sb ss}}", "RESET", "direction", "to-panel", "rail", "VDD",
                              "reset", true, "assumed", "The panel has a reset line, active low.");
    json_t *video = video_json(s);
    json_auto_t *panel =
        json_pack("{si ss so so so so s{s{}} s[{ss ss ss ss ss}] s{} s[sss] s[ss]}", "format", 1,
                  "name", name, "rails", rails, "lines", lines, "video", video, "link",
                  link_json(s), "states", "normal", "limits", "state", "normal", "rail", "VDD",
                  "quantity", "current", "max", BLANK, "source", BLANK, "rules", "startup",
                  "power-on", "init", "display-on", "shutdown", "display-off", "power-off");
    remains(s, "panel.json: limits and rules, from the datasheet");
    char *dump = json_dumps(panel, JSON_INDENT(2));
    g_autofree char *text = g_strconcat(dump, "\n", NULL);
    free(dump);
    add_file(s, "panel.json", text);
}

static void append_delay(GString *text, double milliseconds)
{
    if (milliseconds > 0)
        g_string_append_printf(text, "wait %.0fms\n", milliseconds);
}

/* Whether a driver's 1 means low. The last level must be high, as reset ends before the table. */
static bool is_inverted(const GArray *prelude)
{
    bool inverted = false;
    for (guint i = 0; i < prelude->len; i++) {
        struct prelude_step step = g_array_index(prelude, struct prelude_step, i);
        if (step.kind == PRELUDE_RESET)
            inverted = step.logical && step.value == 0;
    }
    return inverted;
}

static void add_power_on(struct starter *s)
{
    const GArray *prelude = s->facts.prelude;
    g_autoptr(GString) text = g_string_new("set RESET low\non VDD\n");
    bool inverted = is_inverted(prelude);
    bool released = false;
    for (guint i = 0; i < prelude->len; i++) {
        struct prelude_step step = g_array_index(prelude, struct prelude_step, i);
        if (step.kind == PRELUDE_WAIT) {
            append_wait(text, step.value);
        } else if (step.kind == PRELUDE_RESET) {
            released = step.value >= 0 && step.value != inverted;
            g_string_append_printf(text, "set RESET %s\n",
                                   step.value < 0 ? BLANK
                                   : released     ? "high"
                                                  : "low");
        }
    }
    if (!released)
        g_string_append(text, "wait " BLANK "\nset RESET high\nwait " BLANK "\n");
    remains(s, "power-on.seq: the order of the rails%s",
            strstr(text->str, BLANK) ? ", and the reset timing" : "");
    add_file(s, "power-on.seq", text->str);
}

static void add_display_off(struct starter *s)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_delay(text, s->facts.values[FACT_DISABLE_DELAY]);
    if (s->off && !table_failed(s->off) && s->off->step_count) {
        g_string_append(text, s->off->text->str);
        for (guint i = 0; i < s->off->warnings->len; i++)
            remains(s, "display-off.seq: %s", (const char *)s->off->warnings->pdata[i]);
    } else {
        g_string_append(text, "dcs 28\nwait " BLANK "\ndcs 10\nwait " BLANK "\n");
        remains(s, "display-off.seq: %s",
                s->off && s->off->fault.kind ? s->off->fault.text
                                             : "the source has no single power-off table");
    }
    add_file(s, "display-off.seq", text->str);
}

static void add_sequences(struct starter *s)
{
    add_power_on(s);
    add_file(s, "init.seq", s->on->text->str);
    for (guint i = 0; i < s->on->warnings->len; i++)
        remains(s, "init.seq: %s", (const char *)s->on->warnings->pdata[i]);

    g_autoptr(GString) text = g_string_new("video on\n");
    append_delay(text, s->facts.values[FACT_ENABLE_DELAY]);
    add_file(s, "display-on.seq", text->str);
    remains(s, "display-on.seq: the backlight");
    add_display_off(s);

    g_string_assign(text, "video off\nset RESET low\noff VDD\n");
    append_delay(text, s->facts.values[FACT_UNPREPARE_DELAY]);
    add_file(s, "power-off.seq", text->str);
    remains(s, "power-off.seq: the order of the rails, and the waits between them");
    add_file(s, "qualify.seq", "run startup\nmeasure normal\nrun shutdown\n");
}

bool starter_add(json_t *result, const struct table *on, const struct table *off, struct err *err)
{
    const struct code *code = on->import->code;
    g_autofree char *name = g_utf8_make_valid(on->import->options->panel_name, -1);
    if (!*name || *name == '.' || strlen(name) > 32 ||
        name[strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-.")])
        return fail(
            err, ERR_INPUT,
            "'%.40s' cannot name a panel: a name is 1 to 32 letters, digits, '_', '-' or '.'",
            name);
    g_autofree char *origin = g_path_get_basename(code->source->name);
    struct starter s = {on, off, facts_of(on, off), origin, json_array(), json_array()};
    add_panel(&s, name);
    add_sequences(&s);
    facts_clear(&s.facts);
    json_object_set_new(result, "files", s.files);
    json_object_set_new(result, "remaining", s.remaining);
    if (code_failed(code))
        *err = code->fault;
    return !code_failed(code);
}
