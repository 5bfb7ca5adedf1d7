/* Finds figures in the text around a table: a maker's notes, macros, and an excerpt's structs. */
#include "import/facts_parts.h"

#include <math.h>

/* Words that say something wherever they stand. */
static const struct {
    const char *names;
    enum fact fact;
    double value;
} signs[] = {
    {"mipi_dsi_* dsi_cmd dcs_short_* dcs_long_* ssd_send ssd_single ssd_number ssd_cmd gp_comma* "
     "mipiwrite datatype sunxi_lcd_dsi_* esp_lcd_new_panel_dpi",
     FACT_LINK, TOLD_DSI},
    {"mipi_dbi_*", FACT_LINK, TOLD_SPI},
    {"esp_lcd_new_rgb_panel", FACT_VIDEO, VIDEO_RGB},
    {"drm_mode_flag_phsync", FACT_H_POSITIVE, 1},
    {"drm_mode_flag_pvsync", FACT_V_POSITIVE, 1},
    {"\"burst_mode", FACT_LINK_MODE, LINK_BURST},
    {"\"non_burst_sync_pulse", FACT_LINK_MODE, LINK_SYNC_PULSE},
    {"\"non_burst_sync_event", FACT_LINK_MODE, LINK_SYNC_EVENT},
};

/* The constants of headers that a file does not bring. */
static const struct {
    const char *names;
    int value;
} constants[] = {
    {"cmd_mode lcm_dsi_format_rgb565 | ( ) <", 0},
    {"mipi_dsi_mode_video sync_pulse_vdo_mode lcm_dsi_format_rgb666", 1},
    {"mipi_dsi_mode_video_burst sync_event_vdo_mode lcm_dsi_format_rgb888", 2},
    {"burst_vdo_mode", 3},
    {"mipi_dsi_mode_video_sync_pulse", 4},
    {"mipi_dsi_mode_no_eot_packet mipi_dsi_mode_eot_packet", 1 << 9},
    {"mipi_dsi_clock_non_continuous", 1 << 10},
    {"mipi_dsi_mode_lpm", 1 << 11},
    {"mipi_dsi_mode_*", 0},
};

struct search {
    const struct table *table;
    struct code *code;
    struct survey survey;
    unsigned lane_states;
    bool commanded;
    const struct token *reset_sequence; /* its first token, or NULL */
};

static void note(struct search *search, enum fact fact, double value)
{
    double *known = &search->survey.values[fact];
    *known = isnan(*known) || *known == value ? value : INFINITY;
}

static double value_of_constants(struct span value)
{
    int all = 0;
    for (const struct token *t = value.from; t < value.to && !name_matches(t->text, "; , > }");
         t++) {
        size_t i = 0;
        while (i < G_N_ELEMENTS(constants) && !name_matches(t->text, constants[i].names))
            i++;
        if (i == G_N_ELEMENTS(constants))
            return INFINITY;
        all |= constants[i].value;
    }
    return all;
}

/* `mark` is the '=', ':' or '(' between a name and its value. */
static double value_after(const struct search *search, const struct token *mark)
{
    const struct token *first = mark + 1 + token_is(mark + 1, "<");
    struct span value = {first, MIN(first + 100, search->code->all.to)};
    if (token_is(mark + 1, "<") || token_is(mark, ":"))
        value.to = MIN(token_skip(first), value.to);
    if (first->doubt && first->doubt != search->table->doubt)
        return INFINITY;
    struct value number = constant_prefix(value, &search->code->globals);
    if (!number.unknown)
        return (double)number.number;
    if (first->kind == TOKEN_NUMBER && !first->text[strspn(first->text, G_CSET_DIGITS ".")])
        return g_ascii_strtod(first->text, NULL);
    return first->kind == TOKEN_NAME || first->reach ? value_of_constants(value) : INFINITY;
}

static void note_mark(struct search *search, const struct token *mark)
{
    struct excerpt name = span_text(span_of_property(search->code->all.from, mark - 1));
    if (token_is(mark, ";")) {
        if (name_matches(name.text, "qcom,mdss-dsi-lane-*") && name_matches(name.text, "*-state"))
            search->lane_states |= 1U << (name.text[strlen("qcom,mdss-dsi-lane-")] & 3);
        return;
    }
    if (name_matches(name.text, "qcom,mdss-dsi-reset-sequence"))
        search->reset_sequence = mark + 1;
    const struct alias *alias = facts_alias(search->code, name.text);
    /* "HBP:34,HFP:52" */
    if (!alias && token_is(mark, ":"))
        alias = facts_alias(search->code, mark[-1].text);
    if (!alias || alias->vague)
        return;
    /* Drivers turn low-power commands on and off as they go. Any other change may matter. */
    if (!token_is(mark, "|="))
        note(search, alias->fact, value_after(search, mark) * (alias->scale ? alias->scale : 1));
    else if (value_after(search, mark) != 1 << 11)
        note(search, alias->fact, INFINITY);
}

static void search_tokens(struct search *search, struct span span)
{
    for (const struct token *t = span.from; t < span.to && !code_failed(search->code); t++) {
        for (size_t i = 0;
             i < G_N_ELEMENTS(signs) && t->kind != TOKEN_MARK && t->kind != TOKEN_NUMBER; i++)
            if (name_matches(t->text, signs[i].names))
                note(search, signs[i].fact, signs[i].value);
        search->commanded |= token_is(t, "\"dsi_cmd_mode");
        bool call = token_is(t, "(") && name_matches(t[-1].text, "jdevb_* ssd_lane");
        if (t[-1].kind == TOKEN_NAME && (call || name_matches(t->text, "= |= : ;")) &&
            t + 1 < search->code->all.to)
            note_mark(search, t);
    }
}

static void search_macros(struct search *search, struct macros *macros)
{
    g_autoptr(GList) names = macros_names(macros);
    for (const GList *name = names; name; name = name->next) {
        const struct alias *alias = facts_alias(search->code, name->data);
        int64_t value = 0;
        /* Skips names that need a unit: a macro called CLOCK does not state one. */
        if (alias && !alias->scale && !alias->vague && macros_value(macros, name->data, &value))
            note(search, alias->fact, (double)value);
    }
}

static void add_step(GArray *prelude, int kind, int64_t value)
{
    struct prelude_step step = {kind, value};
    if (kind != PRELUDE_WAIT || (value > 0 && value < HOUR / MICROSECOND))
        g_array_append_val(prelude, step);
}

static void add_reset_sequence(GArray *prelude, const struct token *t)
{
    bool is_level = true;
    for (; t->kind != TOKEN_END && !token_is(t, ";"); t = token_skip(t)) {
        if (t->kind == TOKEN_MARK && !t->reach)
            continue;
        struct value cell = constant_value((struct span){t, token_skip(t)}, NULL);
        if (cell.unknown || cell.number < 0 || cell.number > UINT16_MAX)
            add_step(prelude, PRELUDE_RESET, -1);
        else
            add_step(prelude, is_level ? PRELUDE_RESET : PRELUDE_WAIT,
                     is_level ? cell.number != 0 : cell.number * 1000);
        is_level = !is_level;
    }
}

/* Whether the file has no other table that could be a panel's power-on table. */
static bool is_only_panel(const struct table *table)
{
    const GPtrArray *tables = table->import->tables;
    for (guint i = 0; i < tables->len; i++) {
        const struct table *other = tables->pdata[i];
        if (other != table &&
            (other->role == ROLE_ON || (other->role == ROLE_UNSAID && table->role != ROLE_ON)))
            return false;
    }
    return true;
}

struct survey facts_search(const struct table *table, GArray *prelude)
{
    struct code *code = table->import->code;
    struct search search = {table, code, facts_blank_survey()};
    const struct span *places = table->places;
    /* Qualcomm's timing@N lies two levels below its panel. Further out lie other panels. */
    bool in_timing =
        places[0].from &&
        name_matches(span_text(span_of_property(code->all.from, places[0].from - 2)).text,
                     "timing*");
    search_tokens(&search, places[0]);
    if (in_timing && places[2].from) {
        search_tokens(&search, (struct span){places[2].from, places[1].from});
        search_tokens(&search, (struct span){places[1].to, places[2].to});
    }
    if (is_only_panel(table)) {
        struct survey near = search.survey;
        search_tokens(&search, code->all);
        search_macros(&search, table->import->macros);
        /* In a whole tree, buses and oscillators have a clock-frequency too. */
        if (places[0].from && isnan(search.survey.values[FACT_H_ACTIVE]))
            search.survey.values[FACT_CLOCK_HZ] = NAN;
        for (int i = 0; i < FACT_COUNT; i++)
            if (!isnan(near.values[i]))
                search.survey.values[i] = near.values[i];
    }
    if (search.lane_states)
        note(&search, FACT_LANES, __builtin_popcount(search.lane_states));
    if (search.commanded)
        search.survey.values[FACT_LINK_MODE] = LINK_COMMAND;
    if (!prelude->len && search.reset_sequence)
        add_reset_sequence(prelude, search.reset_sequence);
    return search.survey;
}
