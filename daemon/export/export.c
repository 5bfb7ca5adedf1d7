#include "export/export.h"

#include "base/suggest.h"
#include "export/device_tree.h"
#include "export/linux_driver.h"
#include "export/mipi_dbi.h"
#include "model/panel_reader.h"

#include <string.h>

#define TARGETS "linux rockchip qualcomm mipi-dbi"
enum target { LINUX, ROCKCHIP, QUALCOMM, MIPI_DBI };

struct unrolling {
    const struct plan *plan;
    GArray *steps;
    size_t visited, bytes;
    nanos waited;
};

static bool unroll(struct unrolling *u, int from, int to, struct err *err)
{
    for (int i = from; i < to; i++) {
        const struct step *step = &u->plan->steps[i];
        u->waited += step->kind == STEP_WAIT ? step->time : 0;
        u->bytes += step->packet.length;
        if (++u->visited > PLAN_MAX_STEPS || u->bytes > SOURCE_MAX_BYTES / 8 || u->waited > HOUR)
            return fail(
                err, ERR_INPUT,
                "%s:%d: with its loops unrolled, this is past the limit of %d steps, %d KiB "
                "of packets or one hour of waits",
                step->file, step->line_number, PLAN_MAX_STEPS, SOURCE_MAX_BYTES / 8 >> 10);
        if (step->kind == STEP_REPEAT && !step->count)
            return fail(err, ERR_INPUT, "%s:%d: a loop that runs for a time cannot be exported",
                        step->file, step->line_number);
        if (step->kind != STEP_REPEAT && step->kind != STEP_END)
            g_array_append_val(u->steps, *step);
        for (int64_t turn = 0; step->kind == STEP_REPEAT && turn < step->count; turn++)
            if (!unroll(u, i + 1, step->partner + 1, err))
                return false;
        if (step->kind == STEP_REPEAT)
            i = step->partner;
    }
    return true;
}

/* The steps point into the plan and live in `storage`. */
static struct plan *load_flow(const struct plan_context *context, const char *name, GArray *storage,
                              struct steps *steps, struct err *err)
{
    OWNED(plan) plan = plan_from_names(context, &name, 1, err);
    struct unrolling unrolling = {plan, storage};
    if (!plan || !unroll(&unrolling, 0, plan->count, err))
        return NULL;
    steps->from = (const struct step *)storage->data;
    steps->to = steps->from + storage->len;
    return g_steal_pointer(&plan);
}

/* Refuses a --set that nothing uses: a misspelt name would export the default wiring. */
static bool check_settings(const struct plan_context *context, const struct plan *up,
                           const struct plan *down, struct err *err)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)context->settings, name, value) {
        g_autofree char *lower = g_ascii_strdown(name, -1);
        if (!json_object_get(context->panel->options, name) &&
            !json_object_get(up->params, lower) && !json_object_get(down->params, lower))
            return fail(err, ERR_INPUT,
                        "--set %.40s: %s has no such option or parameter in its "
                        "startup and shutdown",
                        name, context->panel->name);
    }
    return true;
}

static void warn_of_limits(struct exporter *e)
{
    const struct panel *panel = e->panel;
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++)
        if (rule->max < FOREVER)
            exporter_warn(e, NULL, "rule %s allows %s at most, which a host does not guarantee",
                          rule->id, units_format_time(rule->max).text);
    if (panel->video.timing.vsync_phase)
        exporter_warn(e, NULL, "VSYNC follows HSYNC by %d clocks, which a mode cannot say",
                      panel->video.timing.vsync_phase);
    if (panel->video.timing.de_only)
        exporter_warn(e, NULL, "the syncs stay low (DE only), which a mode cannot say");
    if (panel->video.interface == VIDEO_LVDS && panel->video.timing.bits == 24 &&
        !json_object_get(json_object_get(panel->json, "video"), "mapping"))
        exporter_warn(e, NULL, "panel.json names no LVDS mapping; VESA's is written");
}

/* A host wants a mode even in command mode. This one's clock gives the link's rate. */
static void make_up_timing(struct exporter *e)
{
    const struct link *link = &e->panel->link;
    int set = exporter_memory_bits(e), bits = set ? set : 24;
    e->interface = VIDEO_DSI;
    e->timing = (struct timing){
        link->rate * link->lanes / bits, {link->width, 1, 1, 1}, {link->height, 1, 1, 1}, bits};
    exporter_warn(e, NULL,
                  "panel.json has no 'video', so the mode is made up: porches and syncs of 1, "
                  "%d bits%s, and the clock that fills the link, %s",
                  bits, set ? " as dcs 3A sets" : "",
                  units_format(e->timing.clock, UNIT_HERTZ).text);
}

static void describe_rails(struct exporter *e)
{
    const struct panel *panel = e->panel;
    for (const struct rail *rail = panel->rails; rail < panel->rails + panel->rail_count; rail++)
        g_string_append_printf(
            e->about, "%s%s %s", rail == panel->rails ? "The board supplies " : ", ", rail->name,
            rail->constant_current ? units_format(rail->current_limit, UNIT_AMPERE).text
                                   : units_format(rail->volts.typ, UNIT_VOLT).text);
    g_string_append(e->about, ".\n");
}

static char *whole_text(const struct exporter *e, const char *first_line)
{
    const struct panel *panel = e->panel;
    GString *text = g_string_new(first_line);
    g_autofree char *title = g_strdup_printf("%s %s%s%s", panel->maker, panel->model,
                                             *panel->description ? ": " : "", panel->description);
    const char *mark = e->hash_comments ? "#" : " *";
    struct phrase plain = phrase("%s ", mark), item = phrase("%s - ", mark),
                  more = phrase("%s   ", mark);
    g_string_append(text, e->hash_comments ? "" : "/*\n");
    append_wrapped(text, plain.text, plain.text, title);
    g_auto(GStrv) paragraphs = g_strsplit(e->about->str, "\n", -1);
    for (char **paragraph = paragraphs; **paragraph; paragraph++) {
        g_string_append_printf(text, "%s\n", mark);
        append_wrapped(text, plain.text, plain.text, *paragraph);
    }
    if (json_array_size(e->warnings))
        g_string_append_printf(text, "%s\n%s What this file cannot express:\n", mark, mark);
    for (size_t i = 0; i < json_array_size(e->warnings); i++)
        append_wrapped(text, item.text, more.text,
                       json_string_value(json_array_get(e->warnings, i)));
    g_string_append(text, e->hash_comments ? "\n" : " */\n\n");
    g_string_append(text, e->text->str);
    return g_string_free(text, false);
}

static char *compatible_of(const struct panel *panel)
{
    g_autofree char *maker = plain_name(panel->maker, '-');
    g_autofree char *name = plain_name(panel->name, '-');
    int length = g_ascii_isalpha(*maker) ? (int)MIN(strcspn(panel->maker, " "), 32) : 0;
    return length ? g_strdup_printf("%.*s,%s", length, maker, name)
                  : g_strconcat("vendor,", name, NULL);
}

static json_t *write_target(struct exporter e, enum target target)
{
    static bool (*const writers[])(struct exporter *) = {
        linux_driver_write, device_tree_write_rockchip, device_tree_write_qualcomm, mipi_dbi_write};
    g_autofree char *compatible = compatible_of(e.panel);
    g_autoptr(GString) body = g_string_new(NULL);
    g_autoptr(GString) about = g_string_new(NULL);
    json_auto_t *warnings = json_array();
    e.compatible = compatible;
    e.text = body;
    e.about = about;
    e.warnings = warnings;
    e.hash_comments = target == MIPI_DBI;
    e.interface = e.panel->video.interface;
    e.timing = e.panel->video.timing;
    if (e.interface == VIDEO_NONE && e.panel->link.interface == LINK_DSI)
        make_up_timing(&e);
    g_string_printf(about, "Written by panelbench from the sequences of %s.\n", e.panel->name);
    describe_rails(&e);
    if (e.panel->link.clock_post)
        g_string_append_printf(about, "The host's D-PHY needs a CLK-POST of at least %d UI.\n",
                               e.panel->link.clock_post);
    if (!writers[target](&e))
        return NULL;
    warn_of_limits(&e);
    g_autofree char *text =
        whole_text(&e, target == LINUX ? "// SPDX-License-Identifier: GPL-2.0-only OR MIT\n" : "");
    return json_pack("{ss sO}", "text", text, "warnings", warnings);
}

/* Whether the target's kernel has a driver for this kind of panel. */
static bool target_takes(enum target target, const struct panel *panel, struct err *err)
{
    const struct link *link = &panel->link;
    bool spi_memory = link_is_spi(link) && panel_has_frame_memory(panel);
    if (!panel_has_picture(panel))
        return fail(err, ERR_INPUT,
                    "%s: a host's driver needs the panel's 'video', or the 'size' of its 'link'",
                    panel->file);
    if (spi_memory != (target == MIPI_DBI))
        return fail(err, ERR_INPUT,
                    spi_memory ? "%s takes its picture over SPI; export it to mipi-dbi"
                               : "%s does not take its picture over SPI, as mipi-dbi's panels do; "
                                 "export it to linux",
                    panel->name);
    if (target == QUALCOMM && link->interface != LINK_DSI)
        return fail(err, ERR_INPUT,
                    "%s is not a DSI panel, and Qualcomm's panel node describes no other; export "
                    "it to linux or rockchip",
                    panel->name);
    if (target == ROCKCHIP && link->interface == LINK_SPI_4WIRE)
        return fail(err, ERR_INPUT,
                    "%s is set up over four-wire SPI, and Rockchip's panel node has no D/C line; "
                    "export it to linux",
                    panel->name);
    return true;
}

json_t *export_panel(const struct folder *folder, const json_t *settings, const char *target,
                     struct err *err)
{
    int index = word_index(target, TARGETS);
    if (index < 0) {
        err_set(err, ERR_INPUT, "the target '%.40s' is not linux, rockchip, qualcomm or mipi-dbi%s",
                target, suggest_among(target, TARGETS).text);
        return NULL;
    }
    if (!folder_panel(folder)) {
        err_set(err, ERR_INPUT, "the panel's folder has no panel.json");
        return NULL;
    }
    OWNED(panel) panel = panel_parse(folder_panel(folder), settings, err);
    if (!panel || !target_takes(index, panel, err))
        return NULL;
    struct plan_context context = {panel, folder, settings};
    struct exporter e = {panel, .err = err};
    g_autoptr(GArray) up_steps = g_array_sized_new(false, false, sizeof(struct step), 64);
    g_autoptr(GArray) down_steps = g_array_sized_new(false, false, sizeof(struct step), 64);
    OWNED(plan) up = load_flow(&context, "startup", up_steps, &e.startup, err);
    OWNED(plan) down = up ? load_flow(&context, "shutdown", down_steps, &e.shutdown, err) : NULL;
    if (!down || !check_settings(&context, up, down, err))
        return NULL;

    return write_target(e, index);
}
