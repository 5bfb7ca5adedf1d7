/* Damages the shipped sequences at random. The checker and the panel models must then agree. */
#include "bed.h"

#include "run/job.h"

#include <math.h>

enum { MUTANTS = 2000, MOST_PLAYED = 120 };

static void mutate(GPtrArray *steps, GRand *random)
{
    char **lines = (char **)steps->pdata;
    int at = g_rand_int_range(random, 0, (int)steps->len);
    int other = g_rand_int_range(random, 0, (int)steps->len);
    int next = MIN(at + 1, (int)steps->len - 1);
    char *line = lines[at];
    switch (g_rand_int_range(random, 0, 8)) {
    case 0:
    case 1: /* a wait of another length, mostly shorter */
        while (!g_str_has_prefix(lines[at], "wait"))
            at = (at + 1) % (int)steps->len;
        g_free(lines[at]);
        lines[at] = g_strdup_printf("wait %dus", (int)exp(g_rand_double_range(random, 0, 12.5)));
        break;
    case 2:
        g_ptr_array_remove_index(steps, at);
        break;
    case 3:
    case 4:
        other = next;
        /* fall through */
    case 5:
        lines[at] = lines[other];
        lines[other] = line;
        break;
    case 6: /* without its last word, such as one of two rails */
        if (strchr(line, ' '))
            *strrchr(line, ' ') = '\0';
        break;
    default: { /* the step, or its opposite, somewhere else as well */
        GString *copy = g_string_new(line);
        if (g_rand_boolean(random) && !g_string_replace(copy, " low", " high", 1))
            g_string_replace(copy, " high", " low", 1);
        g_ptr_array_insert(steps, g_rand_boolean(random) ? other : next,
                           g_string_free(copy, false));
    }
    }
}

static char *mutant_of(const struct plan *plan, GRand *random)
{
    g_autoptr(GPtrArray) steps = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < plan->count; i++)
        g_ptr_array_add(steps, g_strdup(plan->steps[i].text));
    for (int n = g_rand_int_range(random, 1, 4); n > 0; n--)
        mutate(steps, random);
    g_ptr_array_add(steps, NULL);
    return g_strjoinv("\n", (char **)steps->pdata);
}

/* True if `check` accepts the text. The rules that refuse it are added to `refusers`. */
static bool accepted(const struct job *job, const char *text, json_t *refusers)
{
    OWNED(source) source = source_new("t.seq", text);
    struct plan_context context = job_context(job);
    struct err unused;
    OWNED(plan) plan = plan_from_source(&context, source, &unused);
    if (!plan)
        return false;
    struct findings findings = findings_new(NULL);
    struct check check = job_check(job, &findings);
    check_sequence(
        &check, plan,
        &(struct position){monitor_start(job->panel), setup_start(job->panel, &job->adapter)});
    for (size_t i = 0; i < json_array_size(findings.list); i++)
        json_object_set(refusers, member_text(json_array_get(findings.list, i), "rule"),
                        json_true());
    bool ok = findings.errors == 0;
    findings_clear(&findings);
    return ok;
}

static void try_mutants(const char *panel, const char *steps, uint32_t seed)
{
    struct shipped shipped;
    shipped_load(&shipped, panel, NULL);
    OWNED(source) source = source_new("t.seq", steps);
    OWNED(job) job = NULL;
    assert_ok(job = job_new(&(struct request){&shipped.folder, .file = source}, shipped.fixture,
                            shipped.fixture->slots, shipped.adapter.automatic, &err));
    assert_ok(job_plan(job, &err));

    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    json_auto_t *refusers = json_object();
    int played = 0;
    for (int i = 0; i < MUTANTS; i++) {
        g_autofree char *text = mutant_of(job->plan, random);
        if (!accepted(job, text, refusers) || played++ >= MOST_PLAYED)
            continue;
        OWNED(bed) bed = bed_play((struct order){panel, .steps = text});
        assert_ends_off(bed, 0, text);
        cr_assert_null(strstr(member_text(bed_result(bed, 1), "reason"), "missed the rule"), "%s",
                       text);
    }
    cr_assert_geq(played, MOST_PLAYED);
    for (int rule = 0; rule < job->panel->rule_count; rule++)
        cr_expect(json_object_get(refusers, job->panel->rules[rule].id), "%s: %s refused nothing",
                  panel, job->panel->rules[rule].id);
    shipped_clear(&shipped);
}

#define TWICE "repeat 2\nrun startup\nrun shutdown\nwait 1100ms\nend\n"

Test(mutations, lg)
{
    try_mutants(LG, TWICE "run qualify", 1);
}

Test(mutations, display_elektronik)
{
    try_mutants(DEM, TWICE "param cycles 2\nrun sleep-cycle\nrun qualify", 2);
}

Test(mutations, multi_inno)
{
    try_mutants(MI, TWICE "run qualify", 3);
}

Test(mutations, kyocera)
{
    try_mutants(TCG, TWICE "run qualify", 4);
}

Test(mutations, an_spi_panel)
{
    try_mutants(ST7701S, TWICE "run qualify", 5);
}

Test(mutations, a_pulsed_backlight)
{
    try_mutants(G133, TWICE "run qualify", 6);
}
