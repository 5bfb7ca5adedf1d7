/* A named lot's verdict: the plan, the count in each class, and the panels that matter. */
#include "base/member.h"
#include "model/sampling.h"
#include "report/html_parts.h"
#include "result/lot_text.h"

static void write_class(FILE *out, const char *name, const json_t *plan)
{
    if (!json_is_object(plan))
        return;
    markup(out, "<tr><th>%s</th><td class=\"number\">%g</td><td>%s</td>", name,
           member_number(plan, "aql"), member_text(plan, "letter"));
    markup(out, "<td class=\"number\">%s%lld</td><td class=\"number\">%lld / %lld</td>",
           member_flag(plan, "all") ? "all " : "", member_int(plan, "n"),
           member_int(plan, "accept"), member_int(plan, "reject"));
    markup(out,
           "<td class=\"number\">%lld</td><td class=\"number\"><b>%lld</b></td>"
           "<td><span class=\"badge %s\">%s</span></td></tr>\n",
           member_int(plan, "tested"), member_int(plan, "nonconforming"), lot_text_tone(plan),
           member_text(plan, "verdict"));
}

static void write_plan(FILE *out, const json_t *verdict)
{
    html_table_begin(out, "plan", "Class|>AQL|Letter|>Sample|>Ac / Re|>Tested|>Nonconforming|");
    for (enum sampled_class kind = 0; kind < SAMPLED_CLASSES; kind++)
        write_class(out, sampled_class_name(kind),
                    json_object_get(verdict, sampled_class_name(kind)));
    html_table_end(out);
    g_autofree char *plan = lot_text_plan(verdict);
    g_autofree char *sequences = lot_text_join(json_object_get(verdict, "sequences"), ", ");
    markup(out, "<p class=\"caption\">%s. %s%s%s%s</p>\n", plan, member_text(verdict, "assumed"),
           *sequences ? " Each panel of the major sample must pass: " : "", sequences,
           *sequences ? "." : "");
}

static void write_panels(FILE *out, const json_t *verdict)
{
    int written = 0;
    foreach_item(panel, verdict, "panels") {
        if (member_is(panel, "remark", ""))
            continue;
        if (!written++)
            html_table_begin(out, "panels", "Serial|In the lot|Runs");
        g_autofree char *runs = lot_text_runs(panel);
        markup(out, "<tr><th>%s</th><td>%s</td><td><small>%s</small></td></tr>\n",
               member_text(panel, "serial"), member_text(panel, "remark"), runs);
    }
    if (written)
        html_table_end(out);
}

void stamp_acceptance(FILE *out, const json_t *verdict)
{
    markup(out, "<p class=\"stamp %s\">%s</p>\n", lot_text_tone(verdict),
           member_text(verdict, "headline"));
}

void section_acceptance(FILE *out, const json_t *verdict)
{
    if (!verdict)
        return;
    g_autofree char *caveats = lot_text_join(json_object_get(verdict, "caveats"), "; ");
    markup(out,
           "<section id=\"lot\">\n<h2>Lot %s</h2>\n"
           "<p class=\"reason %s\"><b>%s%s</b> · %s<span><b>%s</b></span></p>\n",
           member_text(verdict, "lot"), lot_text_tone(verdict), member_text(verdict, "headline"),
           member_flag(verdict, "virtual") ? " (virtual)" : "", member_text(verdict, "text"),
           caveats);
    if (!member_is(verdict, "verdict", "unknown"))
        write_plan(out, verdict);
    write_panels(out, verdict);
    foreach_item(note, verdict, "notes")
        markup(out, "<p class=\"caption\">%s</p>\n", text_of(note));
    fputs("</section>\n", out);
}

void html_write_verdict(const struct report *report)
{
    const json_t *verdict = report->lot_verdict;
    g_autofree char *title = g_strdup_printf("Lot report, %s", member_text(verdict, "lot"));
    page_begin(report->out, title, member_flag(verdict, "virtual"));
    markup(report->out, "<header>\n<div><p class=\"kicker\">Lot report</p><h1>%s</h1></div>\n",
           member_text(verdict, "panel"));
    stamp_acceptance(report->out, verdict);
    fputs("</header>\n", report->out);
    section_acceptance(report->out, verdict);
    page_end(report->out);
}
