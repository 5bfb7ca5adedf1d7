#include "trial.h"

#include "judge/check.h"
#include "judge/frame.h"

#include <string.h>

static void apply_edit(struct shipped *shipped, const struct trial *trial)
{
    const struct source *panel = folder_panel(&shipped->folder);
    bool in_panel = strstr(panel->text, trial->from) != NULL;
    const struct source *original = in_panel ? panel : shipped->fixture->sources->pdata[0];
    g_autoptr(GString) text = g_string_new(original->text);
    cr_assert(g_string_replace(text, trial->from, trial->to, 1), "no %s", trial->from);
    OWNED(source) edited = source_new("edited.json", text->str);
    if (in_panel) {
        panel_free(shipped->panel);
        assert_ok(shipped->context.panel = shipped->panel = panel_parse(edited, NULL, &err));
    } else {
        fixture_free(shipped->fixture);
        assert_ok(shipped->fixture = fixture_parse(edited, catalog_profile, &err));
    }
    assert_ok(fixture_wire(shipped->fixture, shipped->fixture->slots, shipped->panel,
                           strchr(trial->panel, '/'), &shipped->adapter, &err));
}

void trial_load(struct loaded_trial *loaded, struct trial trial)
{
    struct shipped *shipped = &loaded->shipped;
    shipped_load(shipped, trial.panel, trial.fixture);
    if (trial.from)
        apply_edit(shipped, &trial);
    if (trial.rewire)
        trial.rewire(&shipped->adapter);
    const struct plan_context *context = &shipped->context;
    OWNED(plan) startup = NULL;
    loaded->source = source_new("t.seq", trial.steps ? trial.steps : "");
    assert_ok(loaded->plan = plan_from_source(context, loaded->source, &err));
    assert_ok(startup = plan_from_names(context, (const char *[]){"startup"}, 1, &err));
    assert_ok(loaded->shutdown = plan_from_names(context, (const char *[]){"shutdown"}, 1, &err));
    state_learn(shipped->panel, startup, loaded->shutdown);
}

void trial_clear(struct loaded_trial *loaded)
{
    plan_free(loaded->plan);
    plan_free(loaded->shutdown);
    source_free(loaded->source);
    shipped_clear(&loaded->shipped);
}

static void play(const struct shipped *shipped, struct position *at, const struct step *step,
                 GString *edges)
{
    struct step first;
    if (frame_is_due(&at->monitor, &at->setup, step, &first))
        play(shipped, at, &first, edges);
    if (frame_is_repeat(&shipped->adapter, &at->monitor, &at->setup, step, false))
        return;
    if (monitor_implies(&at->monitor, step, &first))
        play(shipped, at, &first, edges);
    g_autofree char *text = step_format(shipped->panel, step);
    if (edges && monitor_is_edge(&at->monitor, step))
        g_string_append_printf(edges, "%s; ", text);
    monitor_elapse(&at->monitor, (struct span){step->time, step->time});
    monitor_step(&at->monitor, step, (struct edge_window){0}, NULL, NULL);
    setup_follow(&at->setup, &at->monitor, &shipped->adapter, step);
}

struct position trial_play(const struct loaded_trial *loaded, GString *edges)
{
    const struct shipped *shipped = &loaded->shipped;
    struct position at = {monitor_start(shipped->panel),
                          setup_start(shipped->panel, &shipped->adapter)};
    for (int i = 0; i < loaded->plan->count; i++)
        play(shipped, &at, &loaded->plan->steps[i], edges);
    return at;
}

/* Stands in for a driver that has one generator, on an FPGA. */
static bool can_pulse(const struct instrument *pins, double hertz, double duty, int count,
                      struct err *err)
{
    return (pins->profile->kind == KIND_FPGA && count == 1) ||
           fail(err, ERR_INPUT, "no generator for pin number %d at %g Hz and %g", count, hertz,
                duty);
}

char *findings_of(struct trial trial)
{
    struct loaded_trial loaded;
    trial_load(&loaded, trial);
    const struct shipped *shipped = &loaded.shipped;
    json_auto_t *waivers = json_pack("[s*]", trial.waiver);
    struct findings findings = findings_new(waivers);
    struct check check = {shipped->panel,          loaded.shutdown,       shipped->fixture,
                          shipped->fixture->slots, &shipped->adapter,     .by_hand = trial.by_hand,
                          .findings = &findings,   .can_pulse = can_pulse};
    check_fixture(&check);
    check_sequence(&check, loaded.plan,
                   &(struct position){monitor_start(shipped->panel),
                                      setup_start(shipped->panel, &shipped->adapter)});

    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < json_array_size(findings.list); i++)
        g_string_append_printf(
            text, "%s\n",
            json_string_value(json_object_get(json_array_get(findings.list, i), "text")));
    findings_clear(&findings);
    trial_clear(&loaded);
    return g_string_free(text, false);
}

void assert_found(struct trial trial, const char *expected)
{
    g_autofree char *text = findings_of(trial);
    cr_assert(*expected ? strstr(text, expected) != NULL : !*text, "wanted '%s' in:\n%s", expected,
              text);
}
