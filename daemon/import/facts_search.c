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
};

struct search {
    const struct table *table;
    struct code *code;
    struct survey survey;
};

static void note(struct search *search, enum fact fact, double value)
{
    double *known = &search->survey.values[fact];
    *known = isnan(*known) || *known == value ? value : INFINITY;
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
    struct constant number = constant_prefix(search->table->import->machine, value);
    if (!number.unknown)
        return (double)number.number;
    if (first->kind == TOKEN_NUMBER && !first->text[strspn(first->text, G_CSET_DIGITS ".")])
        return g_ascii_strtod(first->text, NULL);
    return INFINITY;
}

static void note_mark(struct search *search, const struct token *mark)
{
    struct excerpt name = span_text(span_of_property(search->code->all.from, mark - 1));
    const struct alias *alias = facts_alias(search->code, name.text);
    /* "HBP:34,HFP:52" */
    if (!alias && token_is(mark, ":"))
        alias = facts_alias(search->code, mark[-1].text);
    if (!alias || alias->vague)
        return;
    /* Drivers turn low-power commands on and off as they go. Any other change may matter. */
    if (!token_is(mark, "|="))
        note(search, alias->fact, value_after(search, mark) * alias_scale(alias));
    else if (value_after(search, mark) != 1 << 11)
        note(search, alias->fact, INFINITY);
}

static void search_tokens(struct search *search)
{
    struct span span = search->code->all;
    for (const struct token *t = span.from; t < span.to && !code_failed(search->code); t++) {
        for (size_t i = 0;
             i < G_N_ELEMENTS(signs) && t->kind != TOKEN_MARK && t->kind != TOKEN_NUMBER; i++)
            if (name_matches(t->text, signs[i].names))
                note(search, signs[i].fact, signs[i].value);
        bool call = token_is(t, "(") && name_matches(t[-1].text, "jdevb_* ssd_lane");
        if (t[-1].kind == TOKEN_NAME && (call || name_matches(t->text, "= |= :")) &&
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

struct survey facts_search(const struct table *table)
{
    struct search search = {table, table->import->code, facts_blank_survey()};
    /* A device tree's reader gives all that its nodes say. */
    if (!table->places[0].from && is_only_panel(table)) {
        search_tokens(&search);
        search_macros(&search, table->import->macros);
    }
    /* With two sizes it has two modes, and a figure that stands once may be either's. */
    double *values = search.survey.values;
    bool two_modes = isinf(values[FACT_H_ACTIVE]) || isinf(values[FACT_V_ACTIVE]);
    for (int fact = 0; fact < FACT_LINK && two_modes; fact++)
        values[fact] = NAN;
    return search.survey;
}
