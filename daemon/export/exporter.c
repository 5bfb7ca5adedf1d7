#include "export/exporter.h"

#include "model/dcs.h"

#include <string.h>

enum { MAX_WARNINGS = 100, MAX_LISTED = 40, COMMENT_WIDTH = 76 };

/* In ASCII, with nothing that could end a comment, open one, or continue its line. */
static char *commentable(const char *text)
{
    char *safe = g_str_to_ascii(text, "C");
    for (char *c = safe; *c; c++) {
        bool pair = c > safe && ((c[-1] == '*' && *c == '/') || (c[-1] == '/' && *c == '*') ||
                                 (c[-1] == '?' && *c == '?'));
        if (pair || *c == '\\' || g_ascii_iscntrl(*c))
            *c = ' ';
    }
    return g_strstrip(safe);
}

void emit_comment(struct exporter *e, const char *indent, const char *text)
{
    g_autofree char *safe = commentable(text);
    emit(e, e->hash_comments ? "%s# %s\n" : "%s/* %s */\n", indent, safe);
}

void append_wrapped(GString *comment, const char *first, const char *next, const char *text)
{
    g_autofree char *safe = commentable(text);
    const char *rest = safe;
    for (const char *lead = first; *rest; lead = next) {
        size_t length = strnlen(rest, COMMENT_WIDTH - strlen(lead));
        const char *blank = rest[length] ? memrchr(rest, ' ', length + 1) : NULL;
        length = blank ? (size_t)(blank - rest) : length;
        g_string_append_printf(comment, "%s%.*s\n", lead, (int)length, rest);
        rest += length + strspn(rest + length, " ");
    }
}

void exporter_warn(struct exporter *e, const struct step *step, const char *format, ...)
{
    size_t count = json_array_size(e->warnings);
    if (count == MAX_WARNINGS)
        json_array_append_new(e->warnings, json_string("and more of the same"));
    if (count >= MAX_WARNINGS)
        return;
    va_list args;
    va_start(args, format);
    g_autofree char *cause = g_strdup_vprintf(format, args);
    va_end(args);
    g_autofree char *file = step ? g_path_get_basename(step->file) : NULL;
    json_array_append_new(e->warnings, step ? json_sprintf("%s:%d: '%s' %s", file,
                                                           step->line_number, step->text, cause)
                                            : json_string(cause));
}

void exporter_leave_out(struct exporter *e, const char *indent, const struct step *step,
                        const char *reason)
{
    g_autofree char *comment = g_strconcat("Left out: ", step->text, NULL);
    emit_comment(e, indent, comment);
    exporter_warn(e, step, "is left out: %s", reason);
}

void exporter_warn_of_order(struct exporter *e, const char *name, struct steps flow,
                            const char *room)
{
    struct steps table = steps_table(flow);
    g_autoptr(GString) list = g_string_new(NULL);
    int count = 0;
    for (const struct step *step = flow.from; step < flow.to && count <= MAX_LISTED; count++) {
        const char *text = step == table.from ? "the table" : step->text;
        g_string_append_printf(list, "%s%s", count ? ", " : "", count < MAX_LISTED ? text : "...");
        step = step == table.from ? table.to : step + 1;
    }
    exporter_warn(e, NULL, "the node has %s; the board must see to the rest of the %s: %s", room,
                  name, list->str);

    /* The list may be cut short, and nothing in a node stands for these. */
    for (const struct step *step = flow.from; step < flow.to; step++)
        if ((step < table.from || step >= table.to) &&
            (step->kind == STEP_I2C || step->kind == STEP_PWM || step->kind == STEP_CURRENT))
            exporter_warn(e, step, "is left out: it is for %s",
                          step->kind == STEP_I2C ? "that chip's own driver"
                                                 : "the backlight's node");
}

struct bus_format exporter_bus_format(const struct exporter *e)
{
    static const struct bus_format parallel[] = {[16] = {"RGB565_1X16", 0x1017},
                                                 [18] = {"RGB666_1X18", 0x1009},
                                                 [24] = {"RGB888_1X24", 0x100a}};
    if (e->interface != VIDEO_LVDS)
        return parallel[e->timing.bits];
    /* 18 bits have one mapping. */
    if (e->timing.bits == 18)
        return (struct bus_format){"RGB666_1X7X3_SPWG", 0x1010};
    return e->timing.jeida ? (struct bus_format){"RGB888_1X7X4_JEIDA", 0x1012}
                           : (struct bus_format){"RGB888_1X7X4_SPWG", 0x1011};
}

int exporter_memory_bits(const struct exporter *e)
{
    enum { SET_PIXEL_FORMAT = 0x3A };
    static const int bits_of[8] = {[5] = 16, [6] = 18, [7] = 24};
    const struct pages *pages = &e->panel->link.pages;
    bool standard_page = true;
    int bits = 0;
    for (const struct step *step = e->startup.from; step < e->startup.to; step++) {
        const struct packet *packet = &step->packet;
        if (step->kind != STEP_WRITE)
            continue;
        if (packet_selects_page(pages, packet))
            standard_page = packet_selects_standard_page(pages, packet);
        else if (standard_page && packet->length == 2 && packet->bytes[0] == SET_PIXEL_FORMAT)
            bits = bits_of[packet->bytes[1] % 8];
    }
    return bits;
}

int64_t waits_ms(const struct step *from, const struct step *to)
{
    nanos sum = 0;
    for (; from < to; from++)
        sum += from->kind == STEP_WAIT ? from->time : 0;
    return round_up(sum, MILLISECOND);
}

const struct step *steps_find(struct steps steps, enum step_kind kind)
{
    while (steps.from < steps.to && steps.from->kind != kind)
        steps.from++;
    return steps.from;
}

struct steps steps_table(struct steps steps)
{
    struct steps table = {steps_find(steps, STEP_WRITE), steps.to};
    while (table.to > table.from && table.to[-1].kind != STEP_WRITE)
        table.to--;
    while (table.to < steps.to && table.to->kind == STEP_WAIT)
        table.to++;
    return table;
}

char *plain_name(const char *name, char filler)
{
    return g_strcanon(g_ascii_strdown(name, -1), G_CSET_a_2_z G_CSET_DIGITS, filler);
}
