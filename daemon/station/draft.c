#include "station/draft.h"

#include "base/member.h"
#include "catalog/catalog.h"

/* Appends a text as a JSON string. */
static void append_quoted(GString *text, const char *raw)
{
    json_auto_t *string = json_string(raw);
    g_autofree char *quoted = json_dumps(string, JSON_ENCODE_ANY);
    g_string_append(text, quoted);
}

static char *describe_rail(const struct rail *rail, const struct rail_wiring *proposed)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s, %s.", units_format(rail->volts.typ, UNIT_VOLT).text,
                    units_format(rail->current_limit, UNIT_AMPERE).text);
    if (proposed->supply)
        g_string_append_printf(text, " Its supply could be %s.%d%s.", proposed->supply->name,
                               proposed->channel, proposed->reversed ? ", reversed" : "");
    if (proposed->meter)
        g_string_append_printf(text, " Its meter could be %s.", proposed->meter->name);
    return g_string_free(text, false);
}

/* What else the adapter needs, and no scan can see. The caller frees it. */
static char *describe_adapter(const struct panel *panel, const struct adapter *proposed, bool whole)
{
    GString *text = g_string_new(whole ? "" : " The supplies cannot feed every rail.");
    if (link_is_spi(&panel->link)) {
        g_string_append_printf(text,
                               " Its commands are the operator's until 'spi' names their bus%s.",
                               panel->link.interface == LINK_SPI_4WIRE ? " and the pin 'dc'" : "");
        if (proposed->spi.bus)
            g_string_append_printf(text, " That bus could be %s.", proposed->spi.bus->name);
    }
    for (const struct line *line = panel->lines; line < panel->lines + panel->line_count; line++)
        if (!isnan(line->pwm.min) || !isnan(line->pwm.typ) || !isnan(line->pwm.max))
            g_string_append_printf(text, " Only a pin of the FPGA can pulse %s.", line->name);
    return g_string_free(g_string_erase(text, 0, text->len > 0), false);
}

static void append_adapter(GString *text, const struct panel *panel, const struct adapter *proposed,
                           bool whole)
{
    g_string_append(text, "\n        ");
    append_quoted(text, panel->name);
    g_string_append(text, ": {\n");
    g_autofree char *needs = describe_adapter(panel, proposed, whole);
    if (*needs) {
        g_string_append(text, "          \"comment\": ");
        append_quoted(text, needs);
        g_string_append(text, ",\n");
    }
    g_string_append(text, "          \"rails\": {");
    for (int i = 0; i < panel->rail_count; i++) {
        g_autofree char *comment = describe_rail(&panel->rails[i], &proposed->rails[i]);
        g_string_append(text, i ? ",\n            " : "\n            ");
        append_quoted(text, panel->rails[i].name);
        g_string_append(text, ": {\"supply\": \"external\", \"comment\": ");
        append_quoted(text, comment);
        g_string_append_c(text, '}');
    }
    g_string_append(text, "\n          },\n          \"lines\": {}\n        }\n      ");
}

static char *compose(const json_t *instruments, const struct panel *panel,
                     const struct adapter *proposed, bool whole)
{
    GString *text = g_string_new(
        "{\n"
        "  \"format\": 1,\n"
        "  \"name\": \"bench\",\n"
        "  \"comment\": \"Written by panelbench scan, which cannot see how the bench is wired. "
        "Name a rail's supply, gate and meter once you have wired them.\",\n"
        "  \"instruments\": {");
    const char *separator = "\n    ";
    foreach_in(instrument, instruments) {
        if (!member_is(instrument, "problem", ""))
            continue;
        g_string_append_printf(text, "%s%s", separator, member_text(instrument, "line"));
        separator = ",\n    ";
    }
    g_string_append(text, "\n  },\n  \"slots\": [\n    {\n      \"adapters\": {");
    if (panel)
        append_adapter(text, panel, proposed, whole);
    g_string_append(text, "}\n    }\n  ]\n}\n");
    return g_string_free(text, false);
}

static struct source *installed_profile(const char *model, G_GNUC_UNUSED const char *fixture_file,
                                        struct err *err)
{
    return catalog_profile(model, NULL, err);
}

char *draft_fixture(const json_t *instruments, const struct panel *panel)
{
    g_autofree char *bare = compose(instruments, NULL, NULL, true);
    if (!panel)
        return g_steal_pointer(&bare);
    struct err unfit;
    struct adapter proposed = {0};
    OWNED(source) source = source_new("bench.json", bare);
    OWNED(fixture) fixture = fixture_parse(source, installed_profile, &unfit);
    bool whole = fixture && fixture_wire(fixture, fixture->slots, panel, true, &proposed, &unfit);
    return compose(instruments, panel, &proposed, whole);
}
