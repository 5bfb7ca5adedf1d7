#include "yield.h"

#include "base/member.h"

static int *count_for(struct yield *yield, const json_t *summary)
{
    return member_is(summary, "verdict", "pass")           ? &yield->passed
           : member_is(summary, "verdict", "fail")         ? &yield->failed
           : member_is(summary, "verdict", "inconclusive") ? &yield->inconclusive
                                                           : &yield->unjudged;
}

/* A lot code is read in any letter case. No serial holds CR or LF, so keys cannot clash. */
static struct phrase coded_key(const char *serial)
{
    g_autofree char *capitals = g_ascii_strup(serial, -1);
    return phrase("\r%s", capitals);
}

static struct phrase key_of(const struct result *result)
{
    if (!result_names_unit(result))
        return phrase("\n%lld", (long long)result->run);
    return strcmp(result->serial_kind, "unit") == 0 ? coded_key(result->serial)
                                                    : phrase("%s", result->serial);
}

void yield_add(struct yield *yield, const struct result *result)
{
    struct phrase key = key_of(result);
    json_auto_t *summary = result_summary_to_json(result);
    const json_t *earlier = json_object_get(yield->panels, key.text);
    int *count = count_for(yield, summary);
    yield->runs++;
    yield->is_virtual |= result->is_virtual;
    yield->repeats += earlier != NULL;
    if (earlier && count == &yield->unjudged && count_for(yield, earlier) != count)
        return; /* an error or an abort says nothing of the panel */
    if (earlier)
        --*count_for(yield, earlier);
    ++*count;
    json_object_set(yield->panels, key.text, summary);
}

json_t *yield_find(const struct yield *yield, const char *serial)
{
    json_t *coded = json_object_get(yield->panels, coded_key(serial).text);
    return coded ? coded : json_object_get(yield->panels, serial);
}

int yield_judged(const struct yield *yield)
{
    return yield->passed + yield->failed + yield->inconclusive;
}

struct phrase yield_phrase(const struct yield *yield)
{
    int judged = yield_judged(yield);
    if (!judged)
        return phrase("0 of 0");
    long long tenths = 1000LL * yield->passed / judged;
    return phrase("%d of %d (%g %%)", yield->passed, judged, (double)tenths / 10);
}
