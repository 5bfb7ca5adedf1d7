/*
 * Breaks the panel, and then the bench, in every way that the virtual bench knows: on each rail and
 * instrument, in each standard sequence, from the start and at a seeded time. The tests play a
 * sample; with PANELBENCH_CAMPAIGN=SEED they play it all, and print the counts of docs/evidence.md.
 */
#include "bed.h"

#include "judge/function.h"
#include "model/panel_reader.h"

enum { SAMPLE = 25 };
#define LAST_GLANCE 0.1 /* seconds before a gate closes */
#define TIME_STEP 1e-4  /* to which the time of a fault is written */

enum expectation {
    FAILS,   /* the panel is bad */
    NO_PASS, /* the bench can no longer vouch for the panel */
    NO_FAIL, /* the bench may get over it */
};

struct campaign {
    struct order order; /* of the sequence under way, with no fault */
    struct fixture *fixture;
    const struct folder *folder;
    struct panel *panel;
    struct adapter adapter;
    GRand *random;
    bool whole;
    /* Of the good run, in seconds from the first rail's turning on, up to its last `measure
     * normal`. */
    GArray *moments, *lit_spans;
    GHashTable *measured;            /* the `measure` steps of that run */
    int counts[2][VERDICT_FAIL + 1]; /* for panels and for the bench, by verdict */
    int gaps_missed;
};

struct span_of_seconds {
    double from, to;
};

struct tour {
    struct campaign *campaign;
    nanos origin, measured;
    guint moments; /* how many there were at the last `measure normal` */
};

static bool note_event(void *context, const struct stored_event *event)
{
    struct tour *tour = context;
    struct campaign *c = tour->campaign;
    if (!tour->origin && g_str_has_prefix(event->text, "on "))
        tour->origin = event->latest;
    if (!tour->origin)
        return true;
    double time = to_seconds(event->earliest - tour->origin);
    if (g_str_has_prefix(event->text, "measure "))
        g_hash_table_add(c->measured, g_strdup(event->text + strlen("measure ")));
    if (strcmp(event->text, "measure normal") == 0) {
        tour->moments = c->moments->len;
        struct span_of_seconds span = {to_seconds(tour->measured - tour->origin), time};
        if (tour->measured && span.to - span.from > 30)
            g_array_append_val(c->lit_spans, span);
        tour->measured = event->latest;
    } else if (g_str_has_prefix(event->text, "off ")) {
        tour->measured = 0;
    }
    if (time > 0 && !g_str_has_prefix(event->text, "generic ") &&
        !g_str_has_prefix(event->text, "dcs "))
        g_array_append_val(c->moments, time);
    return true;
}

static void play_good_run(struct campaign *c)
{
    OWNED(bed) bed = bed_play(c->order);
    cr_assert(member_is(bed_result(bed, 1), "verdict", "pass"), "%s %s: %s", c->order.panel,
              c->order.sequence, member_text(bed_result(bed, 1), "reason"));
    assert_ends_off(bed, 0, c->order.sequence);
    g_array_set_size(c->moments, 0);
    g_array_set_size(c->lit_spans, 0);
    g_hash_table_remove_all(c->measured);
    struct tour tour = {c};
    assert_ok(store_each_event(bed->store, 1, note_event, &tour, &err));
    g_array_set_size(c->moments, tour.moments);
}

/* Any step is as likely as any other, however long it takes. */
static double any_moment(struct campaign *c)
{
    int index = g_rand_int_range(c->random, 0, (int)c->moments->len);
    double before = index ? g_array_index(c->moments, double, index - 1) : 0;
    return g_rand_double_range(c->random, before, g_array_index(c->moments, double, index));
}

/* The first violation, unless it came of a fault that struck too late for anybody to act. */
static const char *violation_in(const struct wire *wire, bool strikes, double time)
{
    int live = 0;
    for (guint i = 0; i < wire->events->len; i++) {
        const char *event = wire->events->pdata[i];
        double since = (double)g_array_index(wire->times, int64_t, i) / 1e6 - time;
        if (strikes && since >= -TIME_STEP && (live || since < LAST_GLANCE))
            return NULL;
        if (g_str_has_prefix(event, "violation"))
            return event;
        live += g_str_has_prefix(event, "on ") - g_str_has_prefix(event, "off ");
    }
    return NULL;
}

static void play(struct campaign *c, const char *fault, double time, enum expectation expected,
                 bool strikes)
{
    struct order order = c->order;
    order.faults = LIST(fault);
    if (g_rand_int_range(c->random, 0, SAMPLE) && !c->whole)
        return;
    OWNED(bed) bed = bed_play(order);
    json_t *result = bed_result(bed, 1);
    enum verdict verdict = verdict_from_name(member_text(result, "verdict"));
    c->counts[expected != FAILS][verdict]++;

    g_autofree char *what = g_strdup_printf("%s %s --seed %u --fault %s", order.panel,
                                            order.sequence, order.seed, fault);
    bool right = (verdict == VERDICT_FAIL) == (expected == FAILS) &&
                 (verdict != VERDICT_PASS || expected == NO_FAIL);
    cr_expect(right, "%s: %s: %s", what, verdict_name(verdict), member_text(result, "reason"));
    OWNED(wire) wire = wire_read(bed, 0);
    const char *violation = violation_in(wire, strikes, time);
    /* The wait for a lost reply can outlast a greatest gap. The result has to own up to that. */
    bool waited = violation && strstr(violation, "; the most is") && verdict == VERDICT_ERROR &&
                  (g_str_has_prefix(fault, "late") || g_str_has_prefix(fault, "missing") ||
                   g_str_has_prefix(fault, "mute:fpga"));
    c->gaps_missed += waited;
    cr_expect(!violation || waited, "%s: %s", what, violation);
    if (!member_flag(json_object_get(result, "checkpoint"), "unsafe"))
        assert_rails_off(bed, 0, what);
}

/* From the start, and mid-run. One that `strikes` upsets a live panel before anybody can act. */
static void G_GNUC_PRINTF(4, 5)
    try_both(struct campaign *c, enum expectation expected, bool strikes, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *fault = g_strdup_vprintf(format, args);
    va_end(args);
    /* The bench sets its instruments up afresh, which undoes what a hand did before. */
    bool by_hand = g_str_has_prefix(fault, "knob") || g_str_has_prefix(fault, "key");
    play(c, fault, 0, by_hand ? NO_FAIL : expected, strikes);
    double time = any_moment(c);
    g_autofree char *timed = g_strdup_printf("%s@%.4fs", fault, time);
    play(c, timed, time, expected, strikes);
}

/* Wholly between two readings of a lit panel. */
static void try_between(struct campaign *c, enum expectation expected, const char *fault,
                        double span)
{
    if (!c->lit_spans->len)
        return;
    struct span_of_seconds lit =
        g_array_index(c->lit_spans, struct span_of_seconds,
                      g_rand_int_range(c->random, 0, (int)c->lit_spans->len));
    double time = g_rand_double_range(c->random, lit.from + 1, lit.to - span - 1);
    g_autofree char *timed = g_strdup_printf("%s@%.4fs+%gs", fault, time, span);
    play(c, timed, time, expected, expected != FAILS);
}

/* Three times what the datasheet allows; or with no limit, more than the supply gives. */
static double far_too_much(const struct panel *panel, int rail)
{
    double most = NAN;
    for (int i = 0; i < panel->limit_count; i++)
        if (rail_set_has(panel->limits[i].rails, rail) &&
            panel->limits[i].quantity == QUANTITY_CURRENT)
            most = fmax(most, 3 * panel->limits[i].range.max);
    return isnan(most) ? 2 * panel->rails[rail].current_limit : most;
}

static void break_rail(struct campaign *c, int index)
{
    const struct rail *rail = &c->panel->rails[index];
    const char *name = rail->name;
    g_autofree char *shorted = g_strconcat("short:", name, NULL);
    try_both(c, FAILS, false, "%s", shorted);
    try_between(c, FAILS, shorted, 0.5);
    if (!rail_takes_current(rail))
        return;
    g_autofree char *open =
        g_strdup_printf(rail->constant_current ? "voltage:%s=40V" : "current:%s:normal=0mA", name);
    try_both(c, FAILS, false, "%s", open);
    try_between(c, FAILS, open, 6);
    try_both(c, FAILS, false, "drift:%s=8", name);
    if (rail->constant_current)
        try_both(c, FAILS, false, "voltage:%s=%gV", name, rail->volts.min * 5 / 6);
    else
        try_both(c, FAILS, false, "current:%s:normal=%gA", name, far_too_much(c->panel, index));
}

/* Just past each limit that the sequence judges, other than those of the lit panel. */
static void break_limit(struct campaign *c, const struct limit *limit)
{
    const char *state = c->panel->states[limit->state].name;
    double past = 1.25 * limit->range.max;
    g_autofree char *fault = NULL;
    if (!g_hash_table_contains(c->measured, state) || isnan(past) || strchr(limit->name, '+'))
        return;
    if (limit->quantity == QUANTITY_CURRENT)
        fault = g_strdup_printf("current:%s:%s=%gA", limit->name, state, past);
    else if (limit->quantity >= QUANTITY_INRUSH)
        fault = g_strdup_printf("%s:%s=%g%s", quantity_name(limit->quantity), limit->name, past,
                                units_symbol(quantity_unit(limit->quantity)));
    /* Of two limits for different voltages, a sequence may reach only the usual one's. */
    struct setup usual = setup_start(c->panel, &c->adapter);
    if (fault && limit_holds(limit, &usual, &c->adapter))
        play(c, fault, 0, FAILS, false);
}

static void break_panel(struct campaign *c)
{
    try_both(c, FAILS, false, "no-panel");
    try_between(c, FAILS, "no-panel", 6);
    for (int rail = 0; rail < c->panel->rail_count; rail++)
        break_rail(c, rail);
    for (int i = 0; i < c->panel->limit_count; i++)
        break_limit(c, &c->panel->limits[i]);
}

static void break_wiring(struct campaign *c, int index)
{
    const struct rail *rail = &c->panel->rails[index];
    const struct rail_wiring *wiring = &c->adapter.rails[index];
    g_autofree char *channel = g_strdup_printf("%s.%d", wiring->supply->name, wiring->channel);
    /* The bench sets a supply anew at each `volt`, and switches that of LEDs itself. */
    bool undone = strcmp(c->order.sequence, "corners") == 0 ||
                  (strcmp(c->order.sequence, "qualify") == 0 && strcmp(rail->name, "VINB") == 0);
    enum expectation seen = undone || rail->constant_current ? NO_FAIL : NO_PASS;
    try_both(c, rail->constant_current ? NO_FAIL : NO_PASS, true, "trip:%s", channel);
    try_both(c, rail->constant_current ? NO_FAIL : NO_PASS, true, "key:%s", channel);
    try_both(c, seen, true, "knob:%s=%gV", channel, 1.4 * fabs(rail->volts.typ));
    try_both(c, seen, true, "knob:%s=%gV", channel, 0.8 * fabs(rail->volts.typ));
    try_both(c, rail_takes_current(rail) ? seen : NO_FAIL, true, "knob:%s=2mA", channel);
    try_both(c, rail->constant_current && !undone ? NO_PASS : NO_FAIL, true, "knob:%s=%gA", channel,
             fmin(1.6 * rail->current_limit, 3));
    g_autofree char *key = g_strconcat("key:", channel, NULL);
    g_autofree char *low = g_strdup_printf("knob:%s=%gV", channel, 0.8 * fabs(rail->volts.typ));
    g_autofree char *starved = g_strdup_printf("knob:%s=2mA", channel);
    for (const char *const *brief = LIST(key, low); *brief; brief++)
        try_between(c, NO_FAIL, *brief, 0.5);
    /* A starved rail resets a DSI controller, and is up again within a millisecond, unseen. */
    if (!c->panel->link.lanes || rail->constant_current)
        try_between(c, NO_FAIL, starved, 0.5);
    if (!wiring->meter)
        return;
    try_both(c, NO_PASS, false, "zeros:%s", wiring->meter->name);
    try_both(c, NO_FAIL, false, "overload:%s", wiring->meter->name);
    if (wiring->meter->profile->kind == KIND_DMM)
        try_both(c, NO_FAIL, true, "key:%s", wiring->meter->name);
}

static void break_instrument(struct campaign *c, const struct instrument *instrument)
{
    static const char *const scpi[] = {"late", "missing", "split", "surplus",
                                       "drop", "garble",  "stall", NULL};
    static const char *const ftdi[] = {"late", "missing", "split", "drop", "stall", NULL};
    static const char *const plain[] = {"late", "missing", "drop", NULL};
    static const char *const *const by_kind[INSTRUMENT_KINDS] = {
        [KIND_SUPPLY] = scpi, [KIND_DMM] = scpi,      [KIND_SCOPE] = scpi,
        [KIND_FTDI] = ftdi,   [KIND_CHAMBER] = plain, [KIND_LIGHT_METER] = plain};
    enum instrument_kind kind = instrument->profile->kind;
    /* These hold the gates and make the video, which stop with them. */
    bool vital = kind == KIND_FTDI || (kind >= KIND_FPGA && kind <= KIND_CLOCK);
    try_both(c, NO_FAIL, false, "mute:%s", instrument->name);
    try_both(c, NO_FAIL, vital, "unplug:%s", instrument->name);
    for (const char *const *fault = by_kind[kind]; fault && *fault; fault++)
        try_both(c, NO_FAIL, false, "%s:%s", *fault, instrument->name);
    g_autofree char *stale = g_strconcat("stale:", instrument->name, NULL);
    if (kind == KIND_FTDI)
        play(c, stale, 0, NO_FAIL, false);
    const char *const *choice = LIST("celsius", "fahrenheit", "high-word-first", "whole-degrees",
                                     "run-event", "no-run-event");
    for (; kind == KIND_CHAMBER && *choice; choice++) {
        g_autofree char *menu = g_strdup_printf("menu:%s:%s", instrument->name, *choice);
        play(c, menu, 0, NO_FAIL, false);
    }
}

static void break_all(struct campaign *c, const char *sequence)
{
    static const char *const shortened[][2] = {{"duration", "3min"}, {"interval", "1min"},
                                               {"cycles", "2"},      {"recovery", "1min"},
                                               {"dwell", "1min"},    {"pause", "1min"}};
    struct plan *plan = NULL;
    assert_ok(plan =
                  plan_from_names(&(struct plan_context){c->panel, c->folder}, &sequence, 1, &err));
    const char *settings[2 * G_N_ELEMENTS(shortened) + 1] = {0};
    for (size_t i = 0, count = 0; i < G_N_ELEMENTS(shortened); i++) {
        if (!json_object_get(plan->params, shortened[i][0]))
            continue;
        settings[count++] = shortened[i][0];
        settings[count++] = shortened[i][1];
    }
    plan_free(plan);

    c->order.sequence = sequence;
    c->order.settings = settings;
    c->order.seed = g_rand_int(c->random); /* one for all, so that the steps keep their times */
    play_good_run(c);
    break_panel(c);
    for (int rail = 0; rail < c->panel->rail_count; rail++)
        break_wiring(c, rail);
    for (int i = 0; i < c->fixture->instrument_count; i++)
        break_instrument(c, &c->fixture->instruments[i]);
    c->order.settings = NULL;
}

static void print_counts(const struct campaign *c)
{
    for (int bench = 0; bench < 2; bench++) {
        const int *count = c->counts[bench];
        fprintf(stderr, "%s, faults of the %s: %d pass, %d inconclusive, %d error, %d fail\n",
                c->order.panel, bench ? "bench" : "panel", count[VERDICT_PASS],
                count[VERDICT_INCONCLUSIVE], count[VERDICT_ERROR], count[VERDICT_FAIL]);
    }
    fprintf(stderr, "%s: %d greatest gaps missed\n", c->order.panel, c->gaps_missed);
}

static void run_campaign(const char *name)
{
    const char *seed = g_getenv("PANELBENCH_CAMPAIGN");
    g_autoptr(GRand) random =
        g_rand_new_with_seed(seed ? (guint32)g_ascii_strtoull(seed, NULL, 10) : 1);
    g_autoptr(GArray) moments = g_array_new(false, false, sizeof(double));
    g_autoptr(GArray) spans = g_array_new(false, false, sizeof(struct span_of_seconds));
    g_autoptr(GHashTable) measured = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    struct shipped it;
    shipped_load(&it, name, NULL);
    struct campaign c = {{name, .waiver = "climate-rating"},
                         it.fixture,
                         &it.folder,
                         it.panel,
                         it.adapter,
                         random,
                         seed != NULL,
                         moments,
                         spans,
                         measured};

    for (const char *const *sequence = catalog_is_name(name)
                                           ? LIST("qualify", "corners", "power-cycle", "burn-in")
                                           : LIST("qualify", "power-cycle", "burn-in");
         *sequence; sequence++)
        break_all(&c, *sequence);
    if (it.panel->link.lanes)
        break_all(&c, "sleep-cycle");
    const char *test = NULL;
    json_t *figures = NULL;
    json_object_foreach(it.panel->tests, test, figures)
        break_all(&c, test);
    cr_expect(c.counts[0][VERDICT_FAIL] > 0 && c.counts[1][VERDICT_ERROR] > 0);
    if (c.whole)
        print_counts(&c);
    shipped_clear(&it);
}

Test(campaign, lg)
{
    run_campaign(LG);
}

Test(campaign, display_elektronik)
{
    run_campaign(DEM);
}

Test(campaign, multi_inno)
{
    run_campaign(MI);
}

Test(campaign, kyocera)
{
    run_campaign(TCG);
}

Test(campaign, an_spi_panel)
{
    run_campaign(ILI9341);
}

Test(campaign, a_pulsed_backlight)
{
    run_campaign(G133);
}
