#include "model/panel.h"

#include "base/suggest.h"

void panel_free(struct panel *panel)
{
    if (!panel)
        return;
    json_decref(panel->json);
    json_decref(panel->options);
    g_clear_pointer(&panel->images, g_hash_table_unref);
    g_free(panel->cosmetics);
    g_free(panel->optics);
    g_free(panel->sampling);
    g_free(panel->lot_code);
    g_free((char *)panel->file);
    g_free(panel);
}

void panel_set_param(struct panel *panel, const char *name, const char *text)
{
    if (!panel->params)
        json_object_set_new(panel->json, "params", panel->params = json_object());
    json_object_set_new(panel->params, name, json_string(text));
}

/* Rails, lines and states all begin with their name. */
static int find_named(const void *items, size_t size, int count, const char *noun, const char *name,
                      struct err *err)
{
    struct suggestion near = suggest_for(name);
    g_autoptr(GString) known = g_string_new(count ? "; the panel has" : "; the panel has none");
    for (int i = 0; i < count; i++) {
        const char *candidate = *(const char *const *)((const char *)items + i * size);
        if (g_ascii_strcasecmp(candidate, name) == 0)
            return i;
        suggest_consider(&near, candidate);
        g_string_append_printf(known, " %s", candidate);
    }
    err_set(err, ERR_INPUT, "unknown %s '%.40s'%s", noun, name,
            *near.text ? near.text : known->str);
    return -1;
}

int panel_find_rail(const struct panel *panel, const char *name, struct err *err)
{
    return find_named(panel->rails, sizeof *panel->rails, panel->rail_count, "rail", name, err);
}

int panel_find_line(const struct panel *panel, const char *name, struct err *err)
{
    return find_named(panel->lines, sizeof *panel->lines, panel->line_count, "line", name, err);
}

int panel_find_state(const struct panel *panel, const char *name, struct err *err)
{
    return find_named(panel->states, sizeof *panel->states, panel->state_count, "state", name, err);
}

static const struct {
    const char *name;
    enum unit unit;
} quantities[] = {
    [QUANTITY_CURRENT] = {"current", UNIT_AMPERE},
    [QUANTITY_POWER] = {"power", UNIT_WATT},
    [QUANTITY_VOLTAGE] = {"voltage", UNIT_VOLT},
    [QUANTITY_FREQUENCY] = {"frequency", UNIT_HERTZ},
    [QUANTITY_RISE_TIME] = {"rise-time", UNIT_SECOND},
    [QUANTITY_INRUSH] = {"inrush", UNIT_AMPERE},
    [QUANTITY_RIPPLE] = {"ripple", UNIT_VOLT},
};

const char *quantity_name(enum quantity quantity)
{
    return quantities[quantity].name;
}

enum unit quantity_unit(enum quantity quantity)
{
    return quantities[quantity].unit;
}

static const struct {
    const char *name;
    enum unit unit;
} figures[FIGURE_COUNT] = {
    [FIGURE_CLOCK] = {"clock", UNIT_HERTZ},
    [FIGURE_LINE_TIME] = {"line_time", UNIT_SECOND},
    [FIGURE_FRAME_TIME] = {"frame_time", UNIT_SECOND},
    [FIGURE_H_TOTAL] = {"h_total", UNIT_NONE},
    [FIGURE_H_SYNC] = {"h_sync", UNIT_NONE},
    [FIGURE_H_BACK] = {"h_back", UNIT_NONE},
    [FIGURE_H_FRONT] = {"h_front", UNIT_NONE},
    [FIGURE_H_START] = {"h_start", UNIT_NONE},
    [FIGURE_V_TOTAL] = {"v_total", UNIT_NONE},
    [FIGURE_V_SYNC] = {"v_sync", UNIT_NONE},
    [FIGURE_V_BACK] = {"v_back", UNIT_NONE},
    [FIGURE_V_FRONT] = {"v_front", UNIT_NONE},
    [FIGURE_V_START] = {"v_start", UNIT_NONE},
    [FIGURE_VSYNC_PHASE] = {"vsync_phase", UNIT_NONE},
};

const char *figure_name(enum timing_figure figure)
{
    return figures[figure].name;
}

enum unit figure_unit(enum timing_figure figure)
{
    return figures[figure].unit;
}
