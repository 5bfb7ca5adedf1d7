#include "transcript.h"

#include "base/units.h"
#include "params.h"

/* An entry can end several gaps, and each check tells of one more. */
enum { MOST_TRIES = 8 };

struct shortfall {
    double last, total; /* in seconds */
};

static json_t *check(struct manual *manual, const char *name, const char *text, struct err *err)
{
    static const char *const only_for_do[] = {"steps", "serial", "operator", "note", "lot"};
    json_auto_t *params = json_copy(manual->params);
    for (size_t i = 0; i < G_N_ELEMENTS(only_for_do); i++)
        json_object_del(params, only_for_do[i]);
    if (!params_add_images(params, text, name, err))
        return NULL;
    json_object_set_new(params, "sequence", json_pack("{s:s, s:s}", "name", name, "text", text));
    return command_call(manual->follower.command, "check", params, err);
}

static struct shortfall shortfall_of(const json_t *result)
{
    struct shortfall shortfall = {0};
    foreach_item(finding, result, "findings") {
        double found = 0;
        double needed = 0;
        struct err no_time;
        if (member_is(finding, "severity", "error") &&
            units_parse(member_text(finding, "found"), UNIT_SECOND, &found, &no_time) &&
            units_parse(member_text(finding, "needed"), UNIT_SECOND, &needed, &no_time) &&
            found <= needed) {
            /* The figures are rounded, so a gap that is too short may seem to lack nothing. */
            shortfall.last = fmax(needed - found, needed / 1000);
            shortfall.total += shortfall.last;
        }
    }
    return shortfall;
}

static char *with_wait(const char *before, double seconds, const char *entry)
{
    if (seconds == 0)
        return g_strconcat(before, entry, NULL);
    return g_strdup_printf("%swait %s\n%s", before, units_format(seconds, UNIT_SECOND).text, entry);
}

/* The wait grows for as long as that helps; it cannot mend a gap inside the entry. */
static char *extend(struct manual *manual, const char *before, const char *entry, struct err *err)
{
    double best = 0;
    double wait = 0;
    double lacking = INFINITY;
    for (int i = 0; i < MOST_TRIES && lacking > 0; i++) {
        g_autofree char *text = with_wait(before, wait, entry);
        json_auto_t *result = check(manual, "steps", text, err);
        if (!result)
            return NULL;
        struct shortfall shortfall = shortfall_of(result);
        if (shortfall.total >= lacking)
            break;
        lacking = shortfall.total;
        best = wait;
        wait += shortfall.last;
    }
    return with_wait(before, best, entry);
}

char *transcript_compose(struct manual *manual, const char *name, const GPtrArray *entries,
                         struct err *err)
{
    g_autofree char *text = g_strdup("");
    for (guint i = 0; i < entries->len && text; i++) {
        g_autofree char *before = text;
        text = extend(manual, before, entries->pdata[i], err);
    }
    g_autofree char *shown = g_utf8_make_valid(name, -1);
    json_auto_t *result = text ? check(manual, shown, text, err) : NULL;
    print_findings(stderr, result);
    return result ? g_steal_pointer(&text) : NULL;
}
