#include "result/lot_verdict.h"

#include "base/member.h"
#include "result/lot_text.h"

enum standing { OUTSIDE, TO_TEST, CONFORMING, NONCONFORMING, STANDINGS };

struct judging {
    json_t *verdict;
    const struct lot_draw *draw;
    GHashTable *sample[SAMPLED_CLASSES]; /* sets of panels */
};

#define add_to(verdict, list, ...)                                                                 \
    json_array_append_new(json_object_get(verdict, list), json_sprintf(__VA_ARGS__))

static const char *plural(long long count)
{
    return count == 1 ? "" : "s";
}

/* As it would stand in a sample. */
static enum standing find_state(const struct lot_draw *draw, const struct lot_panel *panel,
                                enum sampled_class kind)
{
    if (panel->nonconforming[kind])
        return NONCONFORMING;
    if (kind == SAMPLED_MINOR)
        return panel->inspected && !panel->running ? CONFORMING : TO_TEST;
    g_autofree char *needs = lot_draw_needs(draw, panel);
    return *needs || panel->running ? TO_TEST : CONFORMING;
}

static enum standing standing_of(const struct judging *judging, const struct lot_panel *panel,
                                 enum sampled_class kind)
{
    return g_hash_table_contains(judging->sample[kind], panel)
               ? find_state(judging->draw, panel, kind)
               : OUTSIDE;
}

/*
 * Whether all the tested panels hold a share of Re in n, or more. They are taken to be no fewer
 * than the sample; and no more than the lot, as they seem to be if a retest goes unseen.
 */
static bool is_bad_overall(const json_t *plan, long long lot_size, int tested, int nonconforming)
{
    long long n = member_int(plan, "n");
    return nonconforming * n >= member_int(plan, "reject") * CLAMP(tested, n, lot_size);
}

/* The minor class must be counted first. */
static void count_class(const struct judging *judging, enum sampled_class kind)
{
    json_t *plan = json_object_get(judging->verdict, sampled_class_name(kind));
    const GPtrArray *drawn = judging->draw->drawn[kind];
    if (!json_is_object(plan))
        return;
    int to_test = (int)member_int(plan, "n");
    int inside[STANDINGS] = {0};
    int outside[STANDINGS] = {0};
    for (guint i = 0; i < drawn->len; i++) {
        struct lot_panel *panel = drawn->pdata[i];
        enum standing state = find_state(judging->draw, panel, kind);
        bool is_early = i < member_int(plan, "n");
        bool counts = is_early || (panel->has_major_defect &&
                                   g_hash_table_contains(judging->sample[SAMPLED_MINOR], panel));
        if (counts)
            g_hash_table_add(judging->sample[kind], panel);
        (counts ? inside : outside)[state]++;
        to_test -= is_early && state != TO_TEST;
    }
    int tested = inside[CONFORMING] + inside[NONCONFORMING];
    int tested_outside = outside[CONFORMING] + outside[NONCONFORMING];
    bool rejected =
        inside[NONCONFORMING] > member_int(plan, "accept") ||
        is_bad_overall(plan, member_int(judging->verdict, "lot_size"), tested + tested_outside,
                       inside[NONCONFORMING] + outside[NONCONFORMING]);
    const char *word = rejected                               ? "reject"
                       : kind == SAMPLED_MINOR && !drawn->len ? "not judged"
                       : to_test                              ? "incomplete"
                                                              : "accept";
    json_object_update_new(plan, json_pack("{ss si si si si si}", "verdict", word, "tested", tested,
                                           "nonconforming", inside[NONCONFORMING], "to_test",
                                           to_test, "tested_outside", tested_outside,
                                           "nonconforming_outside", outside[NONCONFORMING]));
}

static void append_part(GString *text, const char *start, const char *rest)
{
    g_string_append_printf(text, "%s%s%s", text->len ? "; " : "", start, rest);
}

/* What a reader has to know of a panel; or "". The caller frees it. */
static char *remark_on(const struct lot_draw *draw, const struct lot_panel *panel,
                       const enum standing *standings)
{
    GString *text = g_string_new(NULL);
    for (enum sampled_class kind = 0; kind < SAMPLED_CLASSES; kind++)
        if (panel->nonconforming[kind])
            append_part(text, sampled_class_name(kind),
                        standings[kind] == OUTSIDE ? ", but outside that sample" : "");
    if (panel->has_unjudged)
        append_part(text, "had a defect that was not judged", "");
    g_autofree char *needs = lot_draw_needs(draw, panel);
    if (panel->running)
        append_part(text, "a run is still going", "");
    if (standings[SAMPLED_MAJOR] == TO_TEST && *needs)
        append_part(text, "needs ", needs);
    else if (standings[SAMPLED_MINOR] == TO_TEST && !panel->running)
        append_part(text, "needs a whole inspection for defects", "");
    if (panel->retested)
        append_part(text, "retested", "");
    return g_string_free(text, false);
}

static json_t *runs_to_json(const struct lot_panel *panel)
{
    json_t *runs = json_array();
    for (guint i = 0; i < panel->runs->len; i++) {
        const struct lot_run *run = panel->runs->pdata[i];
        const char *word = result_verdict_name(&(struct result){.verdict = run->verdict});
        json_array_append_new(runs, json_pack("{sI ss ss}", "run", (json_int_t)run->run, "sequence",
                                              run->sequence, "verdict", word));
    }
    return runs;
}

static void list_panels(const struct judging *judging)
{
    static const char *const names[STANDINGS] = {NULL, "to test", "conforming", "nonconforming"};
    const struct lot_draw *draw = judging->draw;
    int retested = 0;
    int failed_outside = 0;
    for (guint i = 0; i < draw->panels->len; i++) {
        const struct lot_panel *panel = draw->panels->pdata[i];
        const struct lot_run *first = panel->runs->pdata[0];
        enum standing major = standing_of(judging, panel, SAMPLED_MAJOR);
        enum standing minor = standing_of(judging, panel, SAMPLED_MINOR);
        retested += panel->retested;
        failed_outside += (major == OUTSIDE && panel->nonconforming[SAMPLED_MAJOR]) ||
                          (minor == OUTSIDE && panel->nonconforming[SAMPLED_MINOR]);
        g_autofree char *remark = remark_on(draw, panel, (enum standing[]){major, minor});
        json_array_append_new(json_object_get(judging->verdict, "panels"),
                              json_pack("{so ss? ss? sb so so}", "serial", text_json(first->serial),
                                        "major", names[major], "minor", names[minor], "retested",
                                        panel->retested, "remark", text_json(remark), "runs",
                                        runs_to_json(panel)));
    }
    if (failed_outside)
        add_to(judging->verdict, "caveats", "%d failed panel%s outside the sample", failed_outside,
               plural(failed_outside));
    if (retested)
        add_to(judging->verdict, "notes",
               "%d panel%s had a retest. A panel counts once, and a later pass undoes no fail.",
               retested, plural(retested));
}

static void tell_of_tests(json_t *verdict, const struct lot_draw *draw)
{
    foreach_of(test, draw->tests) {
        const struct lot_run *standard = test->standard;
        if (test->panels && test->common)
            add_to(verdict, "sequences", "%s", test->sequence);
        else if (test->panels)
            add_to(verdict, "caveats", "%s was run on only %d of %u panels", test->sequence,
                   test->panels, draw->drawn[SAMPLED_MAJOR]->len);
        else if (!test->finished)
            add_to(verdict, "caveats", "%s was never finished", test->sequence);
        if (!standard)
            continue;
        if (*standard->given)
            add_to(verdict, "caveats", "%s with %s", test->sequence, standard->given);
        if (standard->waivers)
            add_to(verdict, "caveats", "%s with a waiver", test->sequence);
        if (test->shortfall && test->shortfall != INT_MAX)
            add_to(verdict, "caveats", "%s with skipped limits or departures", test->sequence);
    }
}

static void tell_of_lapses(json_t *verdict, const struct lot_draw *draw)
{
    static const char *const causes[LAPSES] = {
        [LAPSE_BY_HAND] = "of work by hand",
        [LAPSE_CUT_SHORT] = "with an error or an abort",
        [LAPSE_INCONCLUSIVE] = "with an inconclusive verdict",
        [LAPSE_NO_SERIAL] = "with no serial, which a retest would lack too",
        [LAPSE_NOTHING_JUDGED] = "in which no limit was judged",
        [LAPSE_WEAKER] = "with other settings than the lot's, or with more waived or skipped",
    };
    for (enum lapse lapse = LAPSE_NONE + 1; lapse < LAPSES; lapse++)
        if (draw->lapses[lapse])
            add_to(verdict, "notes", "Not counted as a test: %d run%s %s.", draw->lapses[lapse],
                   plural(draw->lapses[lapse]), causes[lapse]);
    int weaker = draw->lapses[LAPSE_WEAKER];
    if (weaker)
        add_to(verdict, "caveats", "%d run%s not counted for other settings, waivers or skips",
               weaker, plural(weaker));
    if (draw->unjudged)
        add_to(verdict, "caveats", "%d inspection%s found a defect that was not judged",
               draw->unjudged, plural(draw->unjudged));
}

static void advise(json_t *verdict, const struct lot_draw *draw)
{
    if (member_is(verdict, "verdict", "reject"))
        add_to(verdict, "notes",
               "A fail stays with the lot. If the bench or the seating caused it, "
               "test the sample again under another lot name.");
    else if (member_int(verdict, "to_test") &&
             (draw->lapses[LAPSE_INCONCLUSIVE] || draw->lapses[LAPSE_CUT_SHORT]))
        add_to(verdict, "notes",
               "To fail a panel that never gives a verdict, run cosmetic on it "
               "and enter no-picture.");
}

static void conclude(json_t *verdict, const char *word, const char *headline, const char *text)
{
    json_object_update_new(
        verdict, json_pack("{ss ss ss}", "verdict", word, "headline", headline, "text", text));
}

/* The lot must pass in each class. */
static void sum_up(json_t *verdict)
{
    g_autoptr(GString) text = g_string_new(NULL);
    bool rejected = false;
    long long to_test = 0;
    for (enum sampled_class kind = 0; kind < SAMPLED_CLASSES; kind++) {
        const json_t *plan = json_object_get(verdict, sampled_class_name(kind));
        if (!json_is_object(plan) || member_is(plan, "verdict", "not judged"))
            continue;
        rejected |= member_is(plan, "verdict", "reject");
        to_test = MAX(to_test, member_int(plan, "to_test"));
        append_part(text, sampled_class_name(kind),
                    phrase(": %lld of %lld tested, %lld nonconforming, %lld allowed",
                           member_int(plan, "tested"), member_int(plan, "n"),
                           member_int(plan, "nonconforming"), member_int(plan, "accept"))
                        .text);
        long long outside = member_int(plan, "nonconforming_outside");
        if (member_is(plan, "verdict", "reject") &&
            member_int(plan, "nonconforming") <= member_int(plan, "accept"))
            g_string_append_printf(text, ", but %lld of all %lld tested, and %lld in %lld rejects",
                                   member_int(plan, "nonconforming") + outside,
                                   member_int(plan, "tested") + member_int(plan, "tested_outside"),
                                   member_int(plan, "reject"), member_int(plan, "n"));
    }
    g_autofree char *sequences = lot_text_join(json_object_get(verdict, "sequences"), ", ");
    append_part(text, "judged by ", *sequences ? sequences : "no sequence that most panels had");
    json_object_set_new(verdict, "to_test", json_integer(rejected ? 0 : to_test));
    if (rejected)
        conclude(verdict, "reject", "REJECT", text->str);
    else if (to_test)
        conclude(verdict, "incomplete", phrase("%lld STILL TO TEST", to_test).text, text->str);
    else
        conclude(verdict, "accept", "ACCEPT", text->str);
}

void lot_verdict_decide(json_t *verdict, const struct lot_draw *draw)
{
    g_autoptr(GHashTable) major = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) minor = g_hash_table_new(NULL, NULL);
    struct judging judging = {verdict, draw, {major, minor}};
    count_class(&judging, SAMPLED_MINOR);
    count_class(&judging, SAMPLED_MAJOR);
    if (!draw->drawn[SAMPLED_MINOR]->len)
        add_to(verdict, "caveats", "minor defects not judged, as no panel was inspected for them");
    tell_of_tests(verdict, draw);
    sum_up(verdict);
    list_panels(&judging);
    tell_of_lapses(verdict, draw);
    advise(verdict, draw);
    add_to(verdict, "caveats", "no switching rules were applied");
}

void lot_verdict_withhold(json_t *verdict, const char *why)
{
    conclude(verdict, "unknown", "NO VERDICT", why);
}
