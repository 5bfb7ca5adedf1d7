/* Writes panel.json. Its comments are members, so that the file stays plain JSON. */
#include "import/starter_parts.h"

#include <math.h>

/* An object of the file. */
struct entry {
    struct starter *starter;
    const char *path;
    json_t *json;
};

static struct entry add_entry(struct entry parent, const char *path)
{
    const char *dot = strrchr(path, '.');
    struct entry entry = {parent.starter, path, json_object()};
    json_object_set_new(parent.json, dot ? dot + 1 : path, entry.json);
    return entry;
}

/* Takes over `value`; NULL leaves the key blank. */
static void put(struct entry entry, const char *key, json_t *value)
{
    if (!value)
        starter_remains(entry.starter, "panel.json: %s.%s", entry.path, key);
    json_object_set_new(entry.json, key, value ? value : json_string(PANEL_BLANK));
}

/* Adds a sentence to the entry's comment. */
static void explain(struct entry entry, const char *sentence)
{
    const char *before = json_string_value(json_object_get(entry.json, "comment"));
    put(entry, "comment", before ? json_sprintf("%s %s", before, sentence) : json_string(sentence));
}

static void put_explained(struct entry entry, const char *key, json_t *value, const char *if_blank)
{
    if (!value)
        explain(entry, if_blank);
    put(entry, key, value);
}

static json_t *whole(double value)
{
    return isnan(value) ? NULL : json_integer((json_int_t)value);
}

static json_t *pair(double x, double y)
{
    return isnan(x + y) ? NULL : json_pack("[oo]", whole(x), whole(y));
}

static json_t *in_millions(double value, const char *unit)
{
    return isfinite(value) ? json_sprintf("%.10gM%s", value / 1e6, unit) : NULL;
}

/* The word at this position among blank-separated ones; NULL if there is none. */
static json_t *word(double position, const char *words)
{
    g_auto(GStrv) list = g_strsplit(words, " ", -1);
    return position < g_strv_length(list) ? json_string(list[(int)position]) : NULL;
}

static json_t *hex(const uint8_t *bytes, int count)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (int i = 0; i < count; i++)
        g_string_append_printf(text, i ? " %02X" : "%02X", bytes[i]);
    return count ? json_string(text->str) : NULL;
}

static void add_rail(struct entry panel)
{
    starter_remains(panel.starter, "panel.json: rails.VDD: its name, voltage and datasheet "
                                   "section; add the other rails and the backlight");
    put(panel, "rails",
        json_pack("{s{ss ss ss}}", "VDD", "typ", PANEL_BLANK, "source", PANEL_BLANK, "comment",
                  "Add min, max, absolute and current_limit if the datasheet has them."));
}

static void add_reset_line(struct entry panel)
{
    const struct facts *facts = &panel.starter->facts;
    struct entry line = add_entry(add_entry(panel, "lines"), "lines.RESET");
    put(line, "direction", json_string("to-panel"));
    put(line, "rail", json_string("VDD"));
    put_explained(line, "reset", facts->values[FACT_RESET_ACTIVE_HIGH] == 1 ? NULL : json_true(),
                  "The source holds its reset pin low while the panel runs. If its board inverts "
                  "the line, reset is true. If the panel's own pin is active high, reset is false, "
                  "and high and low change places in power-on.seq and power-off.seq.");
    put(line, "assumed", json_string("The panel has a reset line, active low."));
}

static void put_length(struct entry axis, const char *key, double value, int least)
{
    enum { MOST = 8192 };
    put(axis, key, whole(value));
    if (value < least || value > MOST)
        starter_remains(axis.starter,
                        "panel.json: %s.%s: the source has %.0f, and the bench takes %d to %d",
                        axis.path, key, value, least, MOST);
}

static void add_axis(struct entry axis, const double *values, bool needs_polarity)
{
    put_length(axis, "active", values[FACT_H_ACTIVE], 8);
    put_length(axis, "sync", values[FACT_H_SYNC], 1);
    put_length(axis, "back", values[FACT_H_BACK], 1);
    put_length(axis, "front", values[FACT_H_FRONT], 1);
    if (needs_polarity || values[FACT_H_POSITIVE] == 1)
        put_explained(axis, "polarity", word(values[FACT_H_POSITIVE], "negative positive"),
                      "The polarity of the sync is negative or positive.");
}

static void add_video(struct entry video)
{
    struct starter *s = video.starter;
    const double *values = s->facts.values;
    double interface = values[FACT_VIDEO];
    put_explained(video, "interface", word(interface, "dsi lvds rgb"),
                  "The interface is dsi, lvds or rgb. For rgb add the edge, for lvds the mapping, "
                  "and for both the polarity of each sync.");
    if (s->facts.picture == PICTURE_UNKNOWN)
        explain(video, "For a panel with a frame memory, delete video, and give link its size.");
    put(video, "rails", json_pack("[s]", "VDD"));
    put(video, "clock", in_millions(values[FACT_CLOCK_HZ], "Hz"));
    put_explained(video, "bits", whole(values[FACT_BITS]), "A pixel has 16, 18 or 24 bits.");
    bool has_syncs = interface == VIDEO_RGB || interface == VIDEO_LVDS;
    add_axis(add_entry(video, "video.horizontal"), values + FACT_H_ACTIVE, has_syncs);
    add_axis(add_entry(video, "video.vertical"), values + FACT_V_ACTIVE, has_syncs);
    if (interface == VIDEO_RGB || (isnan(interface) && !isnan(values[FACT_FALLING_EDGE])))
        put_explained(video, "edge", word(values[FACT_FALLING_EDGE], "rising falling"),
                      "The edge of the clock at which the panel latches is rising or falling.");
    if (interface == VIDEO_LVDS)
        put_explained(video, "mapping", word(values[FACT_JEIDA], "vesa jeida"),
                      "The mapping is vesa or jeida.");
    if (interface == VIDEO_LVDS && values[FACT_LINKS] == 2)
        put(video, "links", json_integer(2));
    if (has_syncs && values[FACT_DE_POSITIVE] == 0)
        starter_remains(s,
                        "panel.json: the source has DE active low, and the bench drives it high");
    put(video, "assumed",
        json_sprintf("The timing is that of %s%s.", s->origin,
                     s->facts.clock_from_rate ? ", with the clock that its lane rate gives" : ""));
}

static void add_dsi_keys(struct entry link)
{
    const struct facts *facts = &link.starter->facts;
    const double *values = facts->values;
    put(link, "lanes", whole(values[FACT_LANES]));
    put_explained(link, "rate", in_millions(values[FACT_LANE_RATE], "bit/s"),
                  "The rate is that of one lane, such as 500Mbit/s.");
    put_explained(link, "mode", word(values[FACT_LINK_MODE], "sync-pulse sync-event burst command"),
                  "The mode is sync-pulse, sync-event, burst or command.");
    if (facts->mode_in_doubt) {
        const char *doubt =
            "The source's flags name a kind of video, but lack MIPI_DSI_MODE_VIDEO. "
            "Most hosts take that for command mode, and some for video.";
        explain(link, doubt);
        starter_remains(link.starter, "panel.json: %s", doubt);
    }
    if (values[FACT_NO_EOT] == 1)
        put(link, "eot", json_false());
    if (values[FACT_CONTINUOUS_CLOCK] == 1)
        put(link, "continuous_clock", json_true());
    if (values[FACT_LP_COMMANDS] == 1)
        put(link, "lp_commands", json_true());
    if (values[FACT_LINKS] == 2)
        starter_remains(link.starter,
                        "panel.json: the source has two DSI links, and the bench one");
    if (values[FACT_COMPRESSED] == 1)
        starter_remains(link.starter,
                        "panel.json: the source compresses its pixels (DSC), and the bench cannot");
}

static void add_frame_memory(struct entry link)
{
    const struct facts *facts = &link.starter->facts;
    const double *values = facts->values;
    /* The size is that before the table swaps the axes, and the offset that after. */
    bool swapped = memory_format_swaps_axes(facts->writes.format);
    json_t *size = pair(values[swapped ? FACT_V_ACTIVE : FACT_H_ACTIVE],
                        values[swapped ? FACT_H_ACTIVE : FACT_V_ACTIVE]);
    put_explained(link, "size", size, "The size is the width and the height, such as [240, 320].");
    json_t *offset = pair(values[FACT_LEFT], values[FACT_TOP]);
    put_explained(link, "offset", offset,
                  "The offset is [0, 0], unless the glass lies inside a larger frame memory.");
    struct window columns = facts->writes.columns;
    struct window rows = facts->writes.rows;
    if (!(size && offset) && columns.size && rows.size) {
        g_autofree char *hint =
            g_strdup_printf("The table addresses %d by %d pixels from [%d, %d].", columns.size,
                            rows.size, columns.start, rows.start);
        explain(link, hint);
    }
}

static void add_pages(struct entry link)
{
    const struct writes *writes = &link.starter->facts.writes;
    const struct pages *known = &writes->pages;
    if (!known->select_length && !writes->pages_in_doubt)
        return;
    struct entry pages = add_entry(link, "link.pages");
    json_auto_t *select = hex(known->standard, known->select_length);
    g_autofree char *doubt = g_strdup_printf(
        "%s%s. Select is the bytes with which each choice of a register page begins.",
        select ? "The table may choose pages with "
               : "The table gives values to 10, 11, 28 or 29, which take none as DCS commands",
        select ? json_string_value(select) : "");
    put_explained(pages, "select", writes->pages_in_doubt ? NULL : json_incref(select), doubt);
    put_explained(pages, "standard",
                  hex(known->standard + known->select_length, !writes->pages_in_doubt),
                  "Standard is the page that has the DCS commands, such as 00. If the controller "
                  "has no pages, delete pages.");
}

static void add_link(struct entry link)
{
    const struct facts *facts = &link.starter->facts;
    double kind = facts->values[FACT_LINK];
    bool may_be_dsi = isnan(kind) || kind == TOLD_DSI;
    put_explained(link, "interface", word(kind, "dsi spi-3wire spi-4wire"),
                  may_be_dsi
                      ? "The interface is dsi, spi-3wire or spi-4wire. For dsi delete clock, "
                        "and for SPI lanes, rate and mode."
                      : "The interface is spi-3wire, with nine-bit words, or spi-4wire, "
                        "with a D/C line.");
    if (may_be_dsi)
        add_dsi_keys(link);
    if (kind != TOLD_DSI)
        put_explained(link, "clock", in_millions(facts->values[FACT_SPI_CLOCK_HZ], "Hz"),
                      "The clock is the fastest for SPI writes, such as 10MHz.");
    bool may_be_memory = facts->picture == PICTURE_UNKNOWN && kind != TOLD_DSI;
    if (may_be_memory)
        explain(link, "For a panel that takes video, delete size and offset.");
    if (may_be_memory || facts->picture == PICTURE_MEMORY)
        add_frame_memory(link);
    add_pages(link);
    put(link, "assumed",
        json_sprintf("The link is that of %s%s.", link.starter->origin,
                     facts->rate_from_clock ? ", at the rate of its pixels" : ""));
}

/* In command mode a timing is not needed, but serves for waits in frames and for export. */
static bool has_spare_timing(const double *values)
{
    bool complete =
        values[FACT_LINK] == TOLD_DSI && !isnan(values[FACT_CLOCK_HZ] + values[FACT_BITS]);
    for (int part = FACT_H_ACTIVE; part <= FACT_H_BACK; part++)
        complete &= values[part] > 0 && values[FACT_V_ACTIVE + part] > 0;
    return complete;
}

void starter_add_panel(struct starter *s, const char *name)
{
    json_auto_t *json = json_pack("{si ss}", "format", 1, "name", name);
    struct entry panel = {s, "", json};
    bool has_link = s->facts.values[FACT_LINK] != TOLD_NO_LINK;
    add_rail(panel);
    if (s->facts.has_reset)
        add_reset_line(panel);
    if (s->facts.picture != PICTURE_MEMORY || has_spare_timing(s->facts.values))
        add_video(add_entry(panel, "video"));
    if (has_link)
        add_link(add_entry(panel, "link"));
    put(panel, "states", json_pack("{s{}}", "normal"));
    put(panel, "limits",
        json_pack("[{ss ss ss ss ss}]", "state", "normal", "rail", "VDD", "quantity", "current",
                  "max", PANEL_BLANK, "source", PANEL_BLANK));
    put(panel, "rules", json_object());
    starter_remains(s, "panel.json: limits and rules, from the datasheet");
    put(panel, "startup",
        json_pack("[s s* s]", "power-on", has_link ? "init" : NULL, "display-on"));
    put(panel, "shutdown", json_pack("[ss]", "display-off", "power-off"));

    char *dump = json_dumps(json, JSON_INDENT(2));
    g_autofree char *text = g_strconcat(dump, "\n", NULL);
    free(dump);
    starter_add_file(s, "panel.json", text);
}
