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
    {"use_dc_bit", FACT_LINK, TOLD_SPI_3WIRE},
    {"mipi_dbi_*", FACT_LINK, TOLD_SPI},
    {"esp_lcd_new_rgb_panel", FACT_VIDEO, VIDEO_RGB},
};

struct search {
    const struct table *table;
    struct code *code;
    struct survey survey;
    bool in_timing; /* the text at hand is known to be a panel's, so no name is vague */
};

static void note(struct search *search, enum fact fact, double value)
{
    double *known = &search->survey.values[fact];
    *known = isnan(*known) || *known == value ? value : INFINITY;
}

/* `mark` is the '=', ':' or '(' between a name and its value. */
static double value_after(const struct search *search, struct span text, const struct token *mark)
{
    const struct token *first = mark + 1 + token_is(mark + 1, "<");
    struct span value = {first, MIN(first + 100, text.to)};
    if (token_is(mark + 1, "<") || token_is(mark, ":"))
        value.to = MIN(token_skip(first), value.to);
    if (first->doubt && first->doubt != search->table->doubt)
        return INFINITY;
    struct constant number = constant_prefix(search->table->import->machine, value);
    if (!number.unknown)
        return (double)number.number;
    if (first->kind == TOKEN_NUMBER && !first->text[strspn(first->text, G_CSET_DIGITS ".")])
        return g_ascii_strtod(first->text, NULL);
    return INFINITY;
}

static void note_mark(struct search *search, struct span text, const struct token *mark)
{
    struct excerpt name = span_text(span_of_property(text.from, mark - 1));
    const struct alias *alias = facts_alias(search->code, name.text);
    /* "HBP:34,HFP:52" */
    if (!alias && token_is(mark, ":"))
        alias = facts_alias(search->code, mark[-1].text);
    if (!alias || (alias->vague && !search->in_timing))
        return;
    /* Drivers turn low-power commands on and off as they go. Any other change may matter. */
    if (!machine_precedence(mark))
        note(search, alias->fact, value_after(search, text, mark) * alias_scale(alias));
    else if (value_after(search, text, mark + 1) != (token_is(mark, "&") ? ~(1 << 11) : 1 << 11))
        note(search, alias->fact, INFINITY);
    else if (alias->fact == FACT_MODE_FLAGS && token_is(mark, "|"))
        note(search, FACT_LP_COMMANDS, 1);
}

static void search_tokens(struct search *search, struct span span)
{
    for (const struct token *t = span.from; t < span.to && !code_failed(search->code); t++) {
        for (size_t i = 0;
             i < G_N_ELEMENTS(signs) && t->kind != TOKEN_MARK && t->kind != TOKEN_NUMBER; i++)
            if (name_matches(t->text, signs[i].names))
                note(search, signs[i].fact, signs[i].value);
        bool call = token_is(t, "(") && name_matches(t[-1].text, "jdevb_* ssd_lane");
        const struct token *mark = t + !!machine_precedence(t); /* "|=" is two tokens */
        if (t[-1].kind == TOKEN_NAME && (call || token_is(mark, "=") || token_is(t, ":")) &&
            mark + 1 < span.to)
            note_mark(search, span, t);
    }
}

/* ST's CHIP_480X800_HBP: gives "HBP" if the size lies as the table addresses it, or else NULL. */
static const char *figure_of_size(const char *name, bool landscape)
{
    for (const char *part = strchr(name, '_'); part; part = strchr(part + 1, '_')) {
        char *end = NULL;
        gint64 width = g_ascii_strtoll(part + 1, &end, 10);
        gint64 height = *end == 'X' ? g_ascii_strtoll(end + 1, &end, 10) : 0;
        if (width > 0 && height > 0 && *end == '_')
            return (width > height) == landscape ? end + 1 : NULL;
    }
    return NULL;
}

/* ESP-IDF's headers have initializers in macros, which only an application expands. */
static void search_initializer(struct search *search, struct macros *macros, const char *name)
{
    const struct macro *macro = macros_find(macros, name);
    if (macro->parameter_count < 0 || macro->doubt)
        return;
    struct span body = {macro->body, macro->body + macro->length};
    search->in_timing = true;
    search_tokens(search, macros_expand(macros, body, (struct stream){0}));
    search->in_timing = false;
}

static void search_macros(struct search *search, struct macros *macros)
{
    bool landscape = memory_format_swaps_axes(writes_of(search->table->text->str).format);
    /* One header may serve a controller's driver for DSI and that for RGB. */
    const char *initializers =
        search->survey.values[FACT_LINK] == TOLD_DSI     ? "*hz_config* *_dpi_config* *_bus_dsi_*"
        : search->survey.values[FACT_VIDEO] == VIDEO_RGB ? "*_rgb_timing *_3wire_spi_config"
                                                         : "";
    g_autoptr(GList) names = macros_names(macros);
    for (const GList *item = names; item; item = item->next) {
        const char *name = item->data;
        const char *figure = figure_of_size(name, landscape);
        const struct alias *alias = facts_alias(search->code, figure ? figure : name);
        int64_t value = 0;
        /* Skips names that need a unit: a macro called CLOCK does not state one. */
        if (alias && !alias->scale && (figure || !alias->vague) &&
            macros_value(macros, name, &value))
            note(search, alias->fact, (double)value);
        if (name_matches(name, initializers))
            search_initializer(search, macros, name);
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

static double link_of_functions(const struct table *table)
{
    struct search search = {table, table->import->code, facts_blank_survey()};
    for (const struct token *t = search.code->all.from; t < search.code->all.to;
         t = token_skip(t)) {
        bool is_part = t->kind == TOKEN_NAME && g_hash_table_contains(table->parts, t->text);
        const struct token *brace = is_part ? machine_body(t) : NULL;
        if (brace)
            search_tokens(&search, token_inside(brace));
    }
    return isinf(search.survey.values[FACT_LINK]) ? NAN : search.survey.values[FACT_LINK];
}

struct survey facts_search(const struct table *table)
{
    struct search search = {table, table->import->code, facts_blank_survey()};
    /* A device tree's reader gives all that its nodes say. */
    if (table->places[0].from)
        return search.survey;
    if (is_only_panel(table)) {
        search_tokens(&search, search.code->all);
        search_macros(&search, table->import->macros);
    } else {
        note(&search, FACT_LINK, link_of_functions(table));
    }
    /* With two sizes it has two modes, and a figure that stands once may be either's. */
    double *values = search.survey.values;
    bool two_modes = isinf(values[FACT_H_ACTIVE]) || isinf(values[FACT_V_ACTIVE]) ||
                     isinf(values[FACT_WIDTH]) || isinf(values[FACT_HEIGHT]);
    for (int fact = 0; fact < FACT_LINK && two_modes; fact++)
        values[fact] = NAN;
    return search.survey;
}
