/* Timing diagrams as datasheets draw them: a column for each event, and an arrow for each rule. */
#include "report/html_parts.h"
#include "report/transitions.h"

#include <string.h>

enum { LEFT = 92, TOP = 22, ROW = 26, SWING = 14, RULE_ROW = 22, SLOPE = 2, GLYPH = 6 };

struct arrow {
    const struct rule_record *rule;
    struct measured_gap gap;
};

struct diagram {
    FILE *out;
    const struct signals *signals;
    const struct transition *transition;
    double pitch; /* between columns */
};

static double column_x(const struct diagram *diagram, int column)
{
    return LEFT + (column + 0.5) * diagram->pitch;
}

static guint column_end(const struct transition *transition, guint first)
{
    guint end = first;
    while (end < transition->steps->len &&
           transition_step(transition, end)->column == transition_step(transition, first)->column)
        end++;
    return end;
}

static void draw_columns(const struct diagram *diagram, int height)
{
    const struct transition *transition = diagram->transition;
    nanos origin = transition_step(transition, 0)->latest;
    for (guint i = 0; i < transition->steps->len; i = column_end(transition, i)) {
        const struct timed_step *step = transition_step(transition, i);
        double x = column_x(diagram, step->column);
        markup(diagram->out,
               "<path class=\"grid\" d=\"M%.1f %dV%d\"/>"
               "<text class=\"tick%s\" x=\"%.1f\" y=\"11\" text-anchor=\"middle\">%s</text>\n",
               x, TOP - 6, height, diagram->pitch < 52 ? " narrow" : "", x,
               units_format(to_seconds(step->latest - origin), UNIT_SECOND).text);
    }
}

static void draw_name(const struct diagram *diagram, const char *name, int y)
{
    markup(diagram->out, "<text class=\"name\" x=\"%d\" y=\"%d\" text-anchor=\"end\">%s</text>",
           LEFT - 8, y - 3, name);
}

/* `y` is that of the low level. */
static void draw_signal(const struct diagram *diagram, int index, int y)
{
    const struct transition *transition = diagram->transition;
    bool level = signal_is_in(transition->high_before, index);
    g_autoptr(GString) path = g_string_new(NULL);
    g_string_printf(path, "%d %d", LEFT, y - level * SWING);
    for (guint i = 0; i < transition->steps->len; i++) {
        const struct timed_step *step = transition_step(transition, i);
        if (signal_is_in(edge_apply(step->edge, (signal_set)level << index), index) == level)
            continue;
        level = !level;
        double x = column_x(diagram, step->column);
        g_string_append_printf(path, "H%.1fL%.1f %d", x - SLOPE, x + SLOPE, y - level * SWING);
    }
    draw_name(diagram, diagram->signals->all[index].name, y);
    markup(diagram->out,
           "<g class=\"%s\"><path class=\"high\" d=\"M%d %dL%sH%dV%dZ\"/>"
           "<path class=\"wave\" d=\"M%sH%d\"/></g>\n",
           diagram->signals->all[index].kind == SIGNAL_RAIL ? "rail" : "logic", LEFT, y, path->str,
           FIGURE_WIDTH, y, path->str, FIGURE_WIDTH);
}

/* "29 11" if the commands fit, else how many there are. */
static struct phrase burst_label(const struct diagram *diagram, guint first, guint end)
{
    g_autoptr(GString) commands = g_string_new(NULL);
    for (guint i = first; i < end; i++)
        g_string_append_printf(commands, "%s%02X", i > first ? " " : "",
                               transition_step(diagram->transition, i)->transfer.first);
    if ((double)commands->len * GLYPH + 14 <= diagram->pitch || end == first + 1)
        return phrase("%s", commands->str);
    return phrase("%u ×", end - first);
}

static void draw_packets(const struct diagram *diagram, enum bus bus, int y)
{
    const struct transition *transition = diagram->transition;
    int middle = y - SWING / 2;
    draw_name(diagram, bus == BUS_I2C ? "I2C" : "packets", y);
    markup(diagram->out, "<path class=\"bus\" d=\"M%d %dH%d\"/>\n", LEFT, middle, FIGURE_WIDTH);
    for (guint i = 0, end = 0; i < transition->steps->len; i = end) {
        end = column_end(transition, i);
        if (transition_step(transition, i)->transfer.bus != bus)
            continue;
        struct phrase label = burst_label(diagram, i, end);
        int width = (int)g_utf8_strlen(label.text, -1) * GLYPH + 4;
        double x = column_x(diagram, transition_step(transition, i)->column);
        markup(diagram->out,
               "<path class=\"burst\" d=\"M%.1f %dl4-8h%dl4 8l-4 8h-%dz\"/>"
               "<text class=\"bytes\" x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
               x - width / 2.0 - 4, middle, width, width, x, middle + 4, label.text);
    }
}

static void draw_arrow(const struct diagram *diagram, const struct arrow *arrow, int y)
{
    double from = column_x(diagram, arrow->gap.from->column);
    double to = column_x(diagram, arrow->gap.to->column);
    markup(diagram->out, "<g class=\"arrow %s\">",
           arrow->gap.margin_s < 0 ? rule_outcome_name(arrow->rule->outcome) : "pass");
    fprintf(diagram->out, "<path d=\"M%.1f %dv10m0-5H%.1fm0-5v10\"/>", from, y - 5, to);
    if (to > from)
        fprintf(diagram->out, "<path class=\"heads\" d=\"M%.1f %dl7-3v6zM%.1f %dl-7-3v6z\"/>", from,
                y, to, y);
    /* The label goes to the side with more room. */
    bool after = FIGURE_WIDTH - to > from;
    markup(diagram->out,
           "<text x=\"%.1f\" y=\"%d\" text-anchor=\"%s\">%s <tspan class=\"found\">%s</tspan> "
           "(%s, margin %s)</text></g>\n",
           after ? to + 8 : from - 8, y + 4, after ? "start" : "end", arrow->rule->name,
           units_format(arrow->gap.gap_s, UNIT_SECOND).text,
           units_format_limit(arrow->rule->min, arrow->rule->max, UNIT_SECOND).text,
           units_format(arrow->gap.margin_s, UNIT_SECOND).text);
}

static int compare_arrows(const void *a, const void *b)
{
    const struct measured_gap *x = &((const struct arrow *)a)->gap;
    const struct measured_gap *y = &((const struct arrow *)b)->gap;
    return (int)(x->from != y->from ? x->from - y->from : x->to - y->to);
}

static GArray *list_arrows(const struct transition *transition, const struct result *result)
{
    GArray *arrows = g_array_new(false, false, sizeof(struct arrow));
    foreach_of(rule, result->rules) {
        struct arrow arrow = {rule};
        if (strcmp(rule->kind, "gap") == 0 && rule->outcome != OUTCOME_NONE &&
            transition_measure(transition, rule, &arrow.gap))
            g_array_append_val(arrows, arrow);
    }
    g_array_sort(arrows, compare_arrows);
    return arrows;
}

static bool uses_bus(const struct transition *transition, enum bus bus)
{
    for (guint i = 0; i < transition->steps->len; i++)
        if (transition_step(transition, i)->transfer.bus == bus)
            return true;
    return false;
}

static void draw_transition(FILE *out, const struct signals *signals,
                            const struct transition *transition, const struct result *result,
                            const char *title)
{
    if (!transition->steps->len)
        return;
    struct diagram diagram = {out, signals, transition,
                              (double)(FIGURE_WIDTH - LEFT) / transition->columns};
    g_autoptr(GArray) arrows = list_arrows(transition, result);
    int buses = uses_bus(transition, BUS_COMMANDS) + uses_bus(transition, BUS_I2C);
    int height = TOP + (signals->count + buses) * ROW + (int)arrows->len * RULE_ROW + 4;
    markup(out,
           "<figure>\n<figcaption>%s <small>from %s into the run%s</small></figcaption>\n"
           "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n",
           title,
           units_format(to_seconds(transition_step(transition, 0)->latest), UNIT_SECOND).text,
           transition->cut_short ? "; only its beginning" : "", FIGURE_WIDTH, height, title);
    draw_columns(&diagram, height);

    int y = TOP - (ROW - SWING) / 2;
    for (enum signal_kind kind = SIGNAL_RAIL; kind <= SIGNAL_VIDEO; kind++)
        for (int i = 0; i < signals->count; i++)
            if (signals->all[i].kind == kind)
                draw_signal(&diagram, i, y += ROW);
    for (enum bus bus = BUS_COMMANDS; bus < BUS_COUNT; bus++)
        if (uses_bus(transition, bus))
            draw_packets(&diagram, bus, y += ROW);
    for (guint i = 0; i < arrows->len; i++)
        draw_arrow(&diagram, &g_array_index(arrows, struct arrow, i), y += RULE_ROW);
    fputs("</svg>\n</figure>\n", out);
}

bool section_timing(const struct report *report, const struct result *result, struct err *err)
{
    OWNED(transitions) found = transitions_read(report->store, result->run, err);
    if (!found)
        return false;
    if (!found->on.steps->len)
        return true;
    FILE *out = report->out;
    fputs("<section id=\"timing\">\n<h2>Power sequence</h2>\n", out);
    draw_transition(out, &found->signals, &found->on, result, "First power-on");
    draw_transition(out, &found->signals, &found->off, result, "Last power-off");
    fputs("<p class=\"caption\">Events are evenly spaced, not to scale. Times are those at which "
          "the bench switched, and each gap is the worst that they allow. Packets show their "
          "command bytes and I2C writes their addresses, or else their number.</p>\n</section>\n",
          out);
    return true;
}
