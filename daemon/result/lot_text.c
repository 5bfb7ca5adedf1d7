#include "result/lot_text.h"

#include "base/member.h"

#include <glib.h>

char *lot_text_plan(const json_t *plan)
{
    const char *source = member_text(plan, "source");
    return g_strdup_printf(
        "ISO 2859-1 single sampling, normal inspection: lot size %lld, level %s, "
        "code letter %s%s%s%s",
        member_int(plan, "lot_size"), member_text(plan, "level"), member_text(plan, "letter"),
        *source ? " (datasheet: " : "", source, *source ? ")" : "");
}

char *lot_text_join(const json_t *texts, const char *separator)
{
    GString *all = g_string_new(NULL);
    foreach_in(text, texts)
        g_string_append_printf(all, "%s%s", text_at ? separator : "", text_of(text));
    return g_string_free(all, false);
}

char *lot_text_runs(const json_t *panel)
{
    GString *all = g_string_new(NULL);
    foreach_item(run, panel, "runs")
        g_string_append_printf(all, "%s%lld %s %s", run_at ? ", " : "", member_int(run, "run"),
                               member_text(run, "sequence"), member_text(run, "verdict"));
    return g_string_free(all, false);
}

const char *lot_text_tone(const json_t *verdict)
{
    return member_is(verdict, "verdict", "accept")   ? "pass"
           : member_is(verdict, "verdict", "reject") ? "fail"
                                                     : "inconclusive";
}
