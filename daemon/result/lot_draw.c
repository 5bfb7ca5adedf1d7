#include "result/lot_draw.h"

#include <limits.h>
#include <string.h>

static bool judged_something(const struct lot_run *run)
{
    return run->measured || run->inspected;
}

static bool is_open(const struct lot_run *run)
{
    return run->major == VERDICT_NONE || run->major == VERDICT_INCONCLUSIVE;
}

static bool is_cut_short(const struct lot_run *run)
{
    return run->major == VERDICT_ERROR || run->major == VERDICT_ABORTED;
}

/* Whether it shows that its sequence is one of the lot's tests. */
static bool is_test(const struct lot_run *run)
{
    return !run->by_hand && !is_cut_short(run) && (judged_something(run) || is_open(run));
}

static struct lot_test *find_test(const struct lot_draw *draw, const struct lot_run *run)
{
    foreach_of(test, draw->tests)
        if (!run->by_hand && strcmp(test->sequence, run->sequence) == 0)
            return test;
    return NULL;
}

static bool has_standard_settings(const struct lot_test *test, const struct lot_run *run)
{
    const struct lot_run *standard = test->standard;
    return standard && run->waivers <= standard->waivers &&
           (strcmp(run->given, standard->given) == 0 ||
            strcmp(run->settings, standard->settings) == 0);
}

/* Of the runs with the most usual settings, the first with the fewest waivers. */
static const struct lot_run *find_standard(struct lot_runs runs, const char *sequence)
{
    g_autoptr(GHashTable) counts = g_hash_table_new(g_str_hash, g_str_equal);
    int most = 0;
    foreach_of(run, runs) {
        if (!is_test(run) || strcmp(run->sequence, sequence) != 0)
            continue;
        int count = GPOINTER_TO_INT(g_hash_table_lookup(counts, run->settings)) + 1;
        g_hash_table_insert(counts, (char *)run->settings, GINT_TO_POINTER(count));
        most = MAX(most, count);
    }
    const struct lot_run *standard = NULL;
    foreach_of(run, runs)
        if (is_test(run) && strcmp(run->sequence, sequence) == 0 &&
            GPOINTER_TO_INT(g_hash_table_lookup(counts, run->settings)) == most &&
            (!standard ||
             (strcmp(run->settings, standard->settings) == 0 && run->waivers < standard->waivers)))
            standard = run;
    return standard;
}

static void find_tests(struct lot_draw *draw, struct lot_runs runs)
{
    foreach_of(run, runs) {
        if (!run->by_hand && !find_test(draw, run))
            list_append(draw->tests,
                        (struct lot_test){run->sequence, find_standard(runs, run->sequence),
                                          .shortfall = INT_MAX});
        struct lot_test *test = find_test(draw, run);
        if (!test)
            continue;
        test->finished |= run->major == VERDICT_PASS || run->major == VERDICT_FAIL;
        test->judges |= judged_something(run);
        test->measures |= run->measured;
        test->inspects |= run->looked || run->inspected || run->defect != CLASS_NONE;
    }
    foreach_of(run, runs) {
        struct lot_test *test = find_test(draw, run);
        if (test && run->major == VERDICT_PASS && is_test(run) && has_standard_settings(test, run))
            test->shortfall = MIN(test->shortfall, run->shortfall);
    }
}

static enum lapse find_lapse(const struct lot_test *test, const struct lot_run *run)
{
    if (run->major == VERDICT_FAIL)
        return LAPSE_NONE;
    if (!test)
        return LAPSE_BY_HAND;
    if (run->major == VERDICT_NONE)
        return LAPSE_NONE;
    if (run->major != VERDICT_PASS)
        return is_cut_short(run) ? LAPSE_CUT_SHORT : LAPSE_INCONCLUSIVE;
    if (!*run->serial)
        return LAPSE_NO_SERIAL;
    if (!judged_something(run) && (test->judges || !test->standard))
        return LAPSE_NOTHING_JUDGED;
    return has_standard_settings(test, run) && run->shortfall <= test->shortfall ? LAPSE_NONE
                                                                                 : LAPSE_WEAKER;
}

static void free_panel(void *pointer)
{
    struct lot_panel *panel = pointer;
    g_ptr_array_unref(panel->runs);
    g_ptr_array_unref(panel->done);
    g_free(panel);
}

static struct lot_panel *add_panel(struct lot_draw *draw)
{
    struct lot_panel *panel = g_new(struct lot_panel, 1);
    *panel = (struct lot_panel){g_ptr_array_new(), g_ptr_array_new()};
    g_ptr_array_add(draw->panels, panel);
    return panel;
}

/*
 * Where panels share a code, the first run of each sequence is taken to be of the first panel, and
 * so on. Two failures are never taken for one panel's.
 */
static struct lot_panel *find_next_in_line(struct lot_draw *draw, const struct lot_test *test,
                                           const struct lot_run *run)
{
    for (guint i = 0; i < draw->panels->len; i++) {
        struct lot_panel *panel = draw->panels->pdata[i];
        const struct lot_run *first = panel->runs->pdata[0];
        bool hides = (run->major == VERDICT_FAIL && panel->nonconforming[SAMPLED_MAJOR]) ||
                     (run->has_minor && panel->nonconforming[SAMPLED_MINOR]);
        if (!*first->unit && *first->serial && !hides && !g_ptr_array_find(panel->done, test, NULL))
            return panel;
    }
    return add_panel(draw);
}

static struct lot_panel *find_named(struct lot_draw *draw, GHashTable *named, const char *unit)
{
    if (!g_hash_table_contains(named, unit))
        g_hash_table_insert(named, (char *)unit, add_panel(draw));
    return g_hash_table_lookup(named, unit);
}

static void give_place(struct lot_draw *draw, struct lot_panel *panel, enum sampled_class kind)
{
    if (!panel->drawn[kind])
        g_ptr_array_add(draw->drawn[kind], panel);
    panel->drawn[kind] = true;
}

static bool repeats(const struct lot_panel *panel, const struct lot_run *run)
{
    for (guint i = 0; i < panel->runs->len && *run->unit && !run->by_hand; i++)
        if (strcmp(((struct lot_run *)panel->runs->pdata[i])->sequence, run->sequence) == 0)
            return true;
    return false;
}

static void take_run(struct lot_draw *draw, GHashTable *named, const struct lot_run *run)
{
    struct lot_test *test = find_test(draw, run);
    enum lapse lapse = find_lapse(test, run);
    draw->lapses[lapse]++;
    draw->unjudged += run->has_unjudged;
    if (lapse && !*run->unit && !run->has_minor)
        return; /* no later run could be known to make up for it */

    struct lot_panel *panel = *run->unit     ? find_named(draw, named, run->unit)
                              : *run->serial ? find_next_in_line(draw, test, run)
                                             : add_panel(draw);
    bool running = test && run->verdict == VERDICT_NONE;
    bool inspected = test && run->inspected && !running;
    panel->retested |= repeats(panel, run);
    g_ptr_array_add(panel->runs, (void *)run);
    if (test && !lapse)
        g_ptr_array_add(panel->done, test);
    panel->judged |= !lapse && judged_something(run);
    panel->inspected |= inspected;
    panel->running |= running;
    panel->nonconforming[SAMPLED_MAJOR] |= run->major == VERDICT_FAIL;
    panel->nonconforming[SAMPLED_MINOR] |= run->has_minor;
    panel->has_unjudged |= run->has_unjudged;
    panel->has_major_defect |= run->defect == CLASS_MAJOR;

    /* A doubtful panel keeps its place, or else a better one could be put in. */
    if (run->major == VERDICT_FAIL || (is_test(run) && (*run->unit || !lapse)))
        give_place(draw, panel, SAMPLED_MAJOR);
    if (inspected || run->defect != CLASS_NONE || (running && run->looked))
        give_place(draw, panel, SAMPLED_MINOR);
}

/* A run that was resumed had given up its place, and must not push a failed panel out. */
static bool must_wait(const struct lot_run *run, const struct lot_run *later)
{
    return run->interrupted && run->verdict != VERDICT_FAIL &&
           (!*run->ended || strcmp(later->started, run->ended) <= 0);
}

static bool is_trial(const struct lot_run *run)
{
    return is_test(run) || run->major == VERDICT_FAIL;
}

static bool has_run(const struct lot_panel *panel, const struct lot_test *test,
                    bool (*matches)(const struct lot_run *))
{
    for (guint i = 0; i < panel->runs->len; i++) {
        const struct lot_run *run = panel->runs->pdata[i];
        if (strcmp(run->sequence, test->sequence) == 0 && matches(run))
            return true;
    }
    return false;
}

/* Such a sequence is the duty of the minor sample. */
static bool only_inspects(const struct lot_test *test)
{
    return test->inspects && !test->measures;
}

static void count_panels(struct lot_draw *draw)
{
    const GPtrArray *drawn = draw->drawn[SAMPLED_MAJOR];
    int tested = 0;
    for (guint i = 0; i < drawn->len; i++) {
        const struct lot_panel *panel = drawn->pdata[i];
        bool was_tested = false;
        foreach_of(test, draw->tests) {
            bool had = has_run(panel, test, is_trial);
            test->panels += had;
            was_tested |= had && !only_inspects(test);
        }
        tested += was_tested;
        draw->named += *((struct lot_run *)panel->runs->pdata[0])->unit != '\0';
    }
    foreach_of(test, draw->tests)
        test->common =
            only_inspects(test) ? test->panels == (int)drawn->len : 2 * test->panels > tested;
}

struct lot_draw *lot_draw_new(struct lot_runs runs)
{
    struct lot_draw *draw = g_new(struct lot_draw, 1);
    *draw = (struct lot_draw){.panels = g_ptr_array_new_with_free_func(free_panel),
                              .drawn = {g_ptr_array_new(), g_ptr_array_new()}};
    find_tests(draw, runs);

    g_autoptr(GHashTable) named = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) waiting = g_ptr_array_new();
    for (int next = 1; next <= runs.count; next++) {
        struct lot_run *run = &runs.items[next - 1];
        if (must_wait(run, run))
            g_ptr_array_add(waiting, run);
        else
            take_run(draw, named, run);
        for (guint i = 0; i < waiting->len;)
            if (next < runs.count && must_wait(waiting->pdata[i], &runs.items[next]))
                i++;
            else
                take_run(draw, named, g_ptr_array_remove_index(waiting, i));
    }
    count_panels(draw);
    return draw;
}

void lot_draw_free(struct lot_draw *draw)
{
    g_free(draw->tests.items);
    g_ptr_array_unref(draw->panels);
    g_ptr_array_unref(draw->drawn[SAMPLED_MAJOR]);
    g_ptr_array_unref(draw->drawn[SAMPLED_MINOR]);
    g_free(draw);
}

char *lot_draw_needs(const struct lot_draw *draw, const struct lot_panel *panel)
{
    GString *needs = g_string_new(NULL);
    foreach_of(test, draw->tests)
        if (test->standard && (test->common || has_run(panel, test, is_open)) &&
            !g_ptr_array_find(panel->done, test, NULL))
            g_string_append_printf(needs, "%s%s%s%s", needs->len ? ", " : "", test->sequence,
                                   *test->standard->given ? " with " : "", test->standard->given);
    if (!needs->len && !panel->judged && !panel->running)
        g_string_append(needs, "a sequence that judges it");
    return g_string_free(needs, false);
}
