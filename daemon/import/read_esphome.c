/*
 * A table is the list that the file has. What ESPHome sends around it differs from release to
 * release, so a warning names that, and no step is made up for it.
 */
#include "import/read_esphome.h"

#include "import/python.h"
#include "import/yaml_tree.h"

#include <math.h>

enum { DELAY_FLAG = 0xFFF, MAX_PARAMETERS = 127 };
enum wiring { WIRING_UNKNOWN, WIRING_SPI, WIRING_RGB, WIRING_DSI };

#define SETTINGS "3A for pixel_mode, 36 for color_order and transform, 20 or 21 for invert_colors, "

static const struct platform {
    const char *name;
    enum wiring wiring;
    const char *before, *after; /* what ESPHome sends around the model's list and the file's */
} platforms[] = {
    {"ili9xxx", WIRING_SPI, NULL,
     "3A if pixel_mode asks for it, 36 for color_order and transform, and 20 or 21 for "
     "invert_colors"},
    {"qspi_dbi", WIRING_SPI, "11 (sleep out), with 120 ms before and after",
     "20 or 21 for invert_colors, 36 for color_order and transform, 51 for brightness, and 29"},
    {"st7701s", WIRING_RGB, NULL,
     "FF 77 01 00 00 10, C7 for mirror_x, 36 for color_order and mirror_y, 20 or 21 for "
     "invert_colors, and after 120 ms 11 and 29; it also waits 6 ms after each 01"},
    {"mipi_spi", WIRING_SPI, "01 (reset) if there is no reset_pin",
     SETTINGS "51 for brightness, 11 no sooner than 120 ms after the reset, and 10 ms later 29"},
    {"mipi_rgb", WIRING_RGB, NULL, SETTINGS "11 and 29; it also waits 120 ms before each 11"},
    {"mipi_dsi", WIRING_DSI, "01 (reset) if there is no reset_pin",
     SETTINGS "11 and 29; it holds each 11 until 120 ms after the reset, and waits 10 ms after it"},
    {"", WIRING_UNKNOWN, NULL,
     "what its platform adds: mostly " SETTINGS "11 and 29, with their waits"},
};

static const char yaml_signs[] =
    "^[ \t-]*platform *: *[\"']?(?i:ili9xxx|qspi_dbi|st7701s|mipi_(?:spi|rgb|dsi))\\b";
static const char model_signs[] =
    "^[ \t]*(?:(?:\\w+ *= *)?\\w{0,40}DriverChip\\(|(?:initsequence|add_init_sequence)=)"
    "|^(?:\\w+ *= *)?\\w+\\.extend\\(\\s*\"[\\w.-]+\",";

/* Each model ends in a call that has its name and its `initsequence`. */
static const struct library library = {
    .modules = ". mipi mipi_spi mipi_rgb mipi_dsi models commands spi",
    .readers = "_model extend *DriverChip",
    .text =
        "NOP, SWRESET, SLPIN, SLPOUT, PTLON, NORON = 0x00, 0x01, 0x10, 0x11, 0x12, 0x13\n"
        "INVOFF, INVON, ALL_ON, WRAM, GAMMASET = 0x20, 0x21, 0x23, 0x24, 0x26\n"
        "DISPOFF, DISPON, CASET, RASET, RAMWR, PTLAR = 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x30\n"
        "VSCRDEF, TEON, MADCTL, VSCRSADD, IDMOFF, IDMON = 0x33, 0x35, 0x36, 0x37, 0x38, 0x39\n"
        "PIXFMT, BRIGHTNESS, WRCTRLD, WCE, SWIRE1, SWIRE2 = 0x3A, 0x51, 0x53, 0x58, 0x5A, 0x5B\n"
        "IFMODE, FRMCTR1, FRMCTR2, FRMCTR3, INVCTR = 0xB0, 0xB1, 0xB2, 0xB3, 0xB4\n"
        "DFUNCTR, ETMOD, PWCTR1, PWCTR2, PWCTR3, PWCTR4 = 0xB6, 0xB7, 0xC0, 0xC1, 0xC2, 0xC3\n"
        "PWCTR5, VMCTR1, IFCTR, VMCTR2, GMCTR, PWSET = 0xC4, 0xC5, 0xC6, 0xC7, 0xC8, 0xD0\n"
        "VMCTR, PWSETN, GMCTRP1, GMCTRN1, CSCON, PWCTR6 = 0xD1, 0xD2, 0xE0, 0xE1, 0xF0, 0xF6\n"
        "ADJCTL3, PAGESEL, PAGESEL1, DELAY_FLAG = 0xF7, 0xFE, 0xFF, 0xFFF\n"
        "SLEEP_IN, SLEEP_OUT, INVERT_OFF, INVERT_ON = SLPIN, SLPOUT, INVOFF, INVON\n"
        "MIPI, PASET, WDATA, MADCTL_CMD, COLMOD = GAMMASET, RASET, RAMWR, MADCTL, PIXFMT\n"
        "WRDISBV, SPIMODESEL, SETEXTC = BRIGHTNESS, PWCTR5, GMCTR\n"
        "MADCTL_MY, MADCTL_MX, MADCTL_MV, MADCTL_ML = 0x80, 0x40, 0x20, 0x10\n"
        "MADCTL_RGB, MADCTL_BGR, MADCTL_MH, MADCTL_XFLIP, MADCTL_YFLIP = 0, 8, 4, 2, 1\n"
        "TYPE_SINGLE, TYPE_QUAD, TYPE_OCTAL = 'single', 'quad', 'octal'\n"
        "def delay(ms): return DELAY_FLAG, ms\n"
        "class DriverChip:\n"
        "    def __init__(self, name, initsequence=None, **defaults):\n"
        "        self.initsequence, self.defaults = initsequence, defaults\n"
        "        _model(name, initsequence=initsequence or (), whole=True, **defaults)\n"
        "    def extend(self, name, add_init_sequence=(), **changes):\n"
        "        entries = changes.pop('initsequence', self.initsequence) or ()\n"
        "        return self.__class__(name, initsequence=(*entries, *add_init_sequence),\n"
        "                              **{**self.defaults, **changes})\n"
        "DsiDriverChip = RgbDriverChip = DriverChip\n",
};

static const char *text_of(const struct datum *dict, const char *key)
{
    const struct datum *member = datum_member(dict, key);
    return datum_is(member, DATUM_TEXT) || datum_is(member, DATUM_NUMBER) ? member->text : "";
}

static const struct platform *platform_named(const char *name)
{
    const struct platform *platform = platforms;
    while (*platform->name && g_ascii_strcasecmp(platform->name, name) != 0)
        platform++;
    return platform;
}

/* What a model's delay() gives. */
static void add_delay(struct table *table, const struct datum *time)
{
    if (!datum_is_whole(time))
        datum_refuse(table, time, "a time in milliseconds");
    else if (time->number == 0)
        table_warn(table, time->line, "ESPHome may wait here until 120 ms after the reset");
    else
        table_wait(table, time->line, (int64_t)time->number, 1000);
}

static void add_delay_text(struct table *table, const struct datum *entry)
{
    const char *time = name_matches(entry->text, "delay*") ? entry->text + strlen("delay") : NULL;
    if (!time || !table_wait_text(table, entry->line, time + strspn(time, " "), 1000))
        datum_refuse(table, entry, "a list of bytes, or a wait such as 'delay 10ms'");
}

static void add_entry(struct table *table, const struct platform *platform,
                      const struct datum *entry)
{
    bool list = entry->kind == DATUM_LIST;
    guint length = list ? entry->items->len : 1;
    const struct datum *command = list ? datum_item(entry, 0) : entry;
    datum_comments(table, entry->line);
    if (entry->kind == DATUM_TEXT) {
        add_delay_text(table, entry);
        return;
    }
    if (length == 2 && command && command->number == DELAY_FLAG) {
        add_delay(table, entry->items->pdata[1]);
        return;
    }
    table_begin(table, entry->line, platform->wiring == WIRING_DSI ? PACKET_DCS : PACKET_ANY);
    for (guint i = 0; i < length && !table_failed(table); i++)
        table_byte(table, entry->line, datum_byte(table, list ? datum_item(entry, i) : entry));
    table_end(table);
    if (length - 1 > MAX_PARAMETERS && strcmp(platform->name, "st7701s") != 0)
        table_warn(table, entry->line, "ESPHome garbles a command with over %d parameters",
                   MAX_PARAMETERS);
    if (command && command->number == 0 && strcmp(platform->name, "ili9xxx") == 0)
        table_warn(table, entry->line, "ili9xxx takes command 00 for the end of the list");
}

/* As a mapping, or as "320x240". They are the picture's, after swap_xy. */
static void give_dimensions(struct table *table, const struct datum *display, bool video)
{
    const struct datum *swap = datum_member(datum_member(display, "transform"), "swap_xy");
    if (swap && swap->kind != DATUM_NUMBER)
        return;
    bool turned = swap && swap->number != 0;
    datum_give(table, datum_member(display, "dimensions"), video, turned);
    if (turned) {
        table_give(table, "x-offset", NAN);
        table_give(table, "y-offset", NAN);
    }
    g_auto(GStrv) sides = g_strsplit_set(text_of(display, "dimensions"), "xX", 2);
    if (g_strv_length(sides) == 2) {
        table_give(table, video ? "hactive" : "width", g_ascii_strtod(sides[turned], NULL));
        table_give(table, video ? "vactive" : "height", g_ascii_strtod(sides[!turned], NULL));
    }
}

static void give_figures(struct table *table, const struct datum *display, enum wiring wiring)
{
    bool video = wiring != WIRING_SPI;
    bool four_wires =
        datum_member(display, "dc_pin") && !name_matches(text_of(display, "bus_mode"), "octal");
    table_give(table, "link", wiring == WIRING_DSI ? 0 : four_wires ? 2 : video ? 1 : 3);
    if (video)
        table_give(table, "video", wiring == WIRING_DSI ? 0 : 2);
    datum_give(table, display, video, false);
    give_dimensions(table, display, video);
    const char *bits = text_of(display, wiring == WIRING_DSI ? "color_depth" : "pixel_mode");
    if (*bits)
        table_give(table, "bpp", g_ascii_strtod(bits, NULL));
}

/* `entries` may be a single one. With `canned`, a bare number stands for a list of ESPHome's. */
static void read_entries(struct table *table, const struct datum *display,
                         const struct platform *platform, const struct datum *entries, bool canned)
{
    const char *mode = text_of(display, "command_mode");
    if (*mode && !name_matches(mode, "dcs"))
        table_fail(table, table->line, "import does not know the command_mode %.40s", mode);
    if (platform->before)
        table_warn(table, table->line, "left out: before the list, ESPHome sends %s",
                   platform->before);
    bool list = entries->kind == DATUM_LIST;
    for (guint i = 0; i < (list ? entries->items->len : 1) && !table_failed(table); i++) {
        const struct datum *entry = list ? datum_item(entries, i) : entries;
        if (canned && entry->kind == DATUM_NUMBER)
            table_warn(table, entry->line,
                       "left out: %.15g stands for a whole table that is built into st7701s",
                       entry->number);
        else
            add_entry(table, platform, entry);
    }
    table_warn(table, table->line, "left out: after the list, ESPHome sends %s", platform->after);
    if (platform->wiring != WIRING_UNKNOWN)
        give_figures(table, display, platform->wiring);
    table->role = table->step_count || table_failed(table) ? table->role : ROLE_UNSAID;
    table_submit(table, 0);
}

/* A model's file does not say which platform's it is, but its figures do. */
static const struct platform *platform_of_model(const struct datum *model)
{
    if (datum_member(model, "lane_bit_rate"))
        return platform_named("mipi_dsi");
    if (datum_member(model, "data_pins") || datum_member(model, "pclk_inverted"))
        return platform_named("mipi_rgb");
    bool spi = datum_member(model, "whole") && !datum_member(model, "hsync_pulse_width");
    return platform_named(spi ? "mipi_spi" : "");
}

static void read_model(struct python *python, const struct python_call *call)
{
    const struct datum *model = call->arguments;
    const struct datum *name = datum_item(model, 0);
    name = name ? name : datum_member(model, "name");
    struct datum *entries = datum_member(model, "initsequence");
    struct datum *more = datum_member(model, "add_init_sequence");
    if (!entries && !(strcmp(call->name, "extend") == 0 && datum_is(name, DATUM_TEXT)))
        return;
    struct table *table =
        table_new(python->heap.import, datum_is(name, DATUM_TEXT) ? name->text : "model",
                  &(struct token){.line = call->line});
    if (call->doubt || model->outer)
        datum_refuse(table, call->doubt ? call->doubt : model->outer, "");
    if (!entries)
        table_fail(table, call->line,
                   "%s has the init sequence of the model that it extends, which is in another "
                   "file; put that file's text before this one's",
                   table->name);
    else if (more)
        table_fail(table, more->line, "import cannot add to a model from another file");
    read_entries(table, model, platform_of_model(model), entries ? entries : model, false);
}

static struct datum *substitute(struct datum_heap *heap, const struct datum *names,
                                struct datum *datum, int depth);

/* $name and ${name}. One that is the whole text may stand for a list. */
static struct datum *substitute_text(struct datum_heap *heap, const struct datum *names,
                                     const struct datum *datum, int depth)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const char *c = datum->text;
    for (const char *dollar; (dollar = strchr(c, '$')) != NULL;) {
        g_string_append_len(text, c, dollar - c);
        bool braces = dollar[1] == '{';
        const char *start = dollar + 1 + braces;
        c = start + strspn(start, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
        g_autofree char *name = g_strndup(start, c - start);
        if (!*name || (braces && *c++ != '}'))
            return datum_unknown(heap, "an expression in a substitution");
        struct datum *value = datum_of_define(heap, name);
        if (value->definable && datum_member(names, name))
            value = substitute(heap, names, datum_member(names, name), depth + 1);
        heap->line = datum->line;
        if (value->kind != DATUM_TEXT && value->kind != DATUM_NUMBER)
            return value->kind == DATUM_UNKNOWN || (dollar == datum->text && !*c)
                       ? value
                       : datum_unknown(heap, "a list within a text");
        if (code_spend(heap->import->code, strlen(value->text)))
            g_string_append(text, value->text);
    }
    return datum_of_word(heap, g_string_append(text, c)->str);
}

/* Gives a copy, since aliases share their data. */
static struct datum *substitute(struct datum_heap *heap, const struct datum *names,
                                struct datum *datum, int depth)
{
    heap->line = datum->line;
    if (depth > CODE_MAX_NESTING)
        return datum_unknown(heap, "aliases or substitutions that are nested too deeply");
    if (!code_spend(heap->import->code, 1 + strlen(datum->text) / 16))
        return datum;
    if (datum->kind == DATUM_TEXT && strchr(datum->text, '$'))
        return substitute_text(heap, names, datum, depth);
    if (!datum->items)
        return datum;
    datum = datum_copy(heap, datum);
    for (guint i = 0; i < datum->items->len; i++)
        datum->items->pdata[i] = substitute(heap, names, datum_item(datum, i), depth + 1);
    g_autoptr(GList) keys = datum->members ? g_hash_table_get_keys(datum->members) : NULL;
    for (const GList *key = keys; key; key = key->next)
        datum_set(heap, datum, key->data,
                  substitute(heap, names, datum_member(datum, key->data), depth + 1));
    return datum;
}

static void read_display(struct import *import, const struct datum *display)
{
    const struct platform *platform = platform_named(text_of(display, "platform"));
    const struct datum *entries = datum_member(display, "init_sequence");
    if (!datum_is(entries, DATUM_LIST) && !(entries && datum_member(display, "platform")) &&
        !*platform->name)
        return;
    const char *id = text_of(display, "id");
    struct table *table =
        table_new(import, *id ? id : "display", &(struct token){.line = display->line});
    const struct datum *model = datum_member(display, "model");
    bool st7701s = strcmp(platform->name, "st7701s") == 0;
    if (!entries && display->outer)
        datum_refuse(table, display->outer, "");
    else if (!entries)
        table_fail(table, table->line,
                   "this display has no init_sequence; import the file of ESPHome's that has its "
                   "model's");
    else if (!st7701s && (model || display->outer || !*platform->name) &&
             !name_matches(text_of(display, "model"), "custom"))
        table_warn(table, model ? model->line : table->line,
                   "left out: unless the model is CUSTOM, its own table comes before this list");
    if (datum_is(datum_member(display, "id"), DATUM_UNKNOWN))
        table_warn(table, table->line, "left out: the list of the display that this may extend");
    table->role = entries ? ROLE_ON : ROLE_UNSAID;
    read_entries(table, display, platform, entries ? entries : display,
                 st7701s || (!*platform->name && !model));
}

/* A whole configuration, a package, or only a piece of one. */
static void read_displays(struct datum_heap *heap, const struct datum *names, struct datum *node,
                          int depth)
{
    if (!node || !node->items || depth > CODE_MAX_NESTING || !code_spend(heap->import->code, 8))
        return;
    if (datum_member(node, "platform") || datum_member(node, "init_sequence")) {
        read_display(heap->import, substitute(heap, names, node, 0));
        return;
    }
    for (guint i = 0; i < node->items->len; i++)
        read_displays(heap, names, datum_item(node, i), depth + 1);
    read_displays(heap, names, datum_member(node, "display"), depth + 1);
    const struct datum *packages = datum_member(node, "packages");
    g_autoptr(GList) named =
        packages && packages->members ? g_hash_table_get_values(packages->members) : NULL;
    for (const GList *package = named; package; package = package->next)
        read_displays(heap, names, package->data, depth + 1);
    if (!named)
        read_displays(heap, names, datum_member(node, "packages"), depth + 1);
}

/* A file that is not `certain` to be ESPHome's is left alone, unless it has a display. */
static void read_yaml(struct import *import, bool certain)
{
    struct datum_heap heap = datum_heap_start(import);
    struct err err = {0};
    struct datum *root = yaml_tree_read(&heap, &err);
    struct datum *names = datum_new(&heap, DATUM_DICT);
    static const char *const sections[] = {"defaults", "substitutions"};
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        if (datum_member(root, sections[i]))
            datum_add_members(&heap, names, datum_member(root, sections[i]));
    if (root)
        yaml_tree_comments(import->code);
    read_displays(&heap, names, root, 0);
    if (certain && !import->tables->len)
        code_fail(import->code, root ? 0 : heap.line, "%s",
                  root ? "this ESPHome file has nothing under 'display'" : err.text);
    if (!import->tables->len)
        g_array_set_size(import->code->comments, 0);
    datum_heap_clear(&heap);
}

void read_esphome(struct import *import)
{
    if (matches_unless_c(import, model_signs)) {
        OWNED(python) python = python_new(import, &library);
        python_run(python, NULL, NULL);
        for (guint i = 0; i < python->calls->len && !code_failed(import->code); i++)
            read_model(python, &g_array_index(python->calls, struct python_call, i));
        if (!import->tables->len)
            code_fail(import->code, 0, "this ESPHome file has no model with an initsequence");
    } else if (matches_unless_c(import, yaml_signs)) {
        read_yaml(import, true);
    } else if (matches_unless_c(import, "\\binit_sequence *:")) {
        read_yaml(import, false);
    }
    if (import->tables->len)
        import->family = "esphome";
}
