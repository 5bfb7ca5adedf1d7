#include "result/acceptance.h"

#include "base/member.h"
#include "base/units.h"
#include "result/lot_verdict.h"

struct acceptance {
    GStringChunk *texts;
    const char *lot;
    struct lot_runs real, emulated;
};

/* NULL stays NULL. */
static const char *keep(struct acceptance *acceptance, const char *text)
{
    return text ? g_string_chunk_insert_const(acceptance->texts, text) : NULL;
}

struct acceptance *acceptance_new(const char *lot)
{
    struct acceptance *acceptance = g_new0(struct acceptance, 1);
    acceptance->texts = g_string_chunk_new(1024);
    acceptance->lot = keep(acceptance, lot);
    return acceptance;
}

void acceptance_free(struct acceptance *acceptance)
{
    g_string_chunk_free(acceptance->texts);
    g_free(acceptance->real.items);
    g_free(acceptance->emulated.items);
    g_free(acceptance);
}

/* In one letter case, and with nothing that cannot be seen. */
static const char *keep_plain(struct acceptance *acceptance, const char *serial)
{
    g_autofree char *normal = g_utf8_normalize(serial, -1, G_NORMALIZE_ALL_COMPOSE);
    g_autofree char *folded = g_utf8_casefold(normal ? normal : "", -1);
    g_autoptr(GString) plain = g_string_new(NULL);
    for (const char *p = folded; *p; p = g_utf8_next_char(p)) {
        gunichar c = g_utf8_get_char(p);
        if (g_unichar_isgraph(c) && !g_unichar_isspace(c))
            g_string_append_unichar(plain, c);
    }
    return keep(acceptance, plain->str);
}

/* One spelling for "2min" and "120 s". The caller frees it. */
static char *spell_by_value(const char *name, const char *text)
{
    double value = 0;
    struct err ignored;
    for (enum unit unit = UNIT_VOLT; unit <= UNIT_METRE; unit++)
        if (units_parse(text, unit, &value, &ignored))
            return g_strdup_printf("%s=%.9g%s", name, value, units_symbol(unit));
    return g_strjoin("=", name, text, NULL);
}

/* "cycles=2 lanes=4", in the order of the names. */
static const char *keep_settings(struct acceptance *acceptance, json_t *settings, bool by_value)
{
    GList *pairs = NULL;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(settings, name, value)
        pairs = g_list_insert_sorted(pairs,
                                     by_value ? spell_by_value(name, text_of(value))
                                              : g_strjoin("=", name, text_of(value), NULL),
                                     (GCompareFunc)g_strcmp0);
    g_autoptr(GString) text = g_string_new(NULL);
    for (const GList *pair = pairs; pair; pair = pair->next)
        g_string_append_printf(text, "%s%s", text->len ? " " : "", (char *)pair->data);
    g_list_free_full(pairs, g_free);
    return keep(acceptance, text->str);
}

static enum verdict verdict_but_for_minors(const struct result *result, enum defect_class worst)
{
    if (worst == CLASS_MAJOR || result->cycles.failed ||
        result_count_measurements(result, VERDICT_FAIL))
        return VERDICT_FAIL; /* also while it still runs */
    if (worst == CLASS_MINOR && result->crashed)
        return VERDICT_ABORTED;
    return result->verdict == VERDICT_FAIL && result->major_verdict ? result->major_verdict
                                                                    : result->verdict;
}

static bool has_judged_reading(const struct result *result)
{
    foreach_of(m, result->measurements)
        if (m->verdict != VERDICT_NONE && m->verdict != VERDICT_ERROR &&
            strcmp(m->state, "climate") != 0)
            return true;
    return false;
}

void acceptance_add(struct acceptance *acceptance, const struct result *result,
                    const struct sampling *sampling)
{
    const char *plain = keep_plain(acceptance, result->serial);
    enum defect_class worst = defect_class(defects_worst(result->defects, 0));
    struct lot_run run = {
        .run = result->run,
        .lot_size = result->labels.lot_size,
        .panel = keep(acceptance, result->panel),
        .sequence = keep(acceptance, result->sequence),
        .serial = *plain ? keep(acceptance, result->serial) : "",
        .started = keep(acceptance, result->started),
        .ended = keep(acceptance, result->ended),
        .unit = result_names_unit(result) ? plain : "",
        .given = keep_settings(acceptance, result->checkpoint.settings, false),
        .settings = keep_settings(acceptance, result->settings, true),
        .sampling = sampling ? *sampling : (struct sampling){0},
        .verdict = result->verdict,
        .major = verdict_but_for_minors(result, worst),
        .defect = worst,
        .by_hand = strcmp(result->sequence, MANUAL_SEQUENCE) == 0,
        .interrupted = result->gaps.count > 0,
        .measured = has_judged_reading(result),
        .looked = result->inspected.count > 0,
        .inspected = *result->defect_class != '\0',
        .waivers = result->waivers.count,
        .shortfall = (int)MAX(result->skipped_limits, 0) + result->departures.count,
    };
    run.sampling.source = keep(acceptance, run.sampling.source);
    run.sampling.assumed = keep(acceptance, run.sampling.assumed);
    foreach_of(defect, result->defects) {
        run.has_minor |= defect_class(defect) == CLASS_MINOR;
        run.has_unjudged |= defect_class(defect) == CLASS_UNJUDGED;
    }
    struct lot_runs *runs = result->is_virtual ? &acceptance->emulated : &acceptance->real;
    list_append(*runs, run);
}

static bool check_one_kind(struct lot_runs runs, struct err *err)
{
    foreach_of(run, runs)
        if (g_ascii_strcasecmp(run->panel, runs.items->panel) != 0)
            return fail(err, ERR_INPUT, "its runs are of %s and of %s; choose one with --panel",
                        runs.items->panel, run->panel);
    return true;
}

/* The size that is `given`, or else the largest that a run has; 0 if there is none. */
static int64_t find_size(struct lot_runs runs, int64_t given)
{
    int64_t size = given;
    foreach_of(run, runs)
        if (!given && run->lot_size >= LEAST_LOT_SIZE)
            size = MAX(size, run->lot_size);
    return size;
}

static const struct lot_run *find_other_size(struct lot_runs runs, int64_t size)
{
    foreach_of(run, runs)
        if (run->lot_size >= LEAST_LOT_SIZE && run->lot_size != size)
            return run;
    return NULL;
}

/* A run whose panel.json has no `sampling` goes by that of the others. */
static bool find_sampling(struct lot_runs runs, struct sampling given, struct sampling *chosen,
                          struct err *err)
{
    const struct lot_run *first = NULL;
    *chosen = sampling_choose(NULL, given);
    foreach_of(run, runs) {
        if (run->sampling.aql[SAMPLED_MAJOR] <= 0)
            continue;
        struct sampling own = sampling_choose(&run->sampling, given);
        if (first && (strcmp(own.level, chosen->level) != 0 ||
                      own.aql[SAMPLED_MAJOR] != chosen->aql[SAMPLED_MAJOR] ||
                      own.aql[SAMPLED_MINOR] != chosen->aql[SAMPLED_MINOR]))
            return fail(err, ERR_INPUT,
                        "runs %lld and %lld differ in the 'sampling' of their panel.json; give "
                        "--level, --aql-major and --aql-minor",
                        (long long)first->run, (long long)run->run);
        first = first ? first : run;
        *chosen = own;
    }
    foreach_of(run, runs)
        if (run->has_minor && chosen->aql[SAMPLED_MAJOR] > 0 && chosen->aql[SAMPLED_MINOR] <= 0)
            return fail(err, ERR_INPUT, "run %lld found a minor defect; give --aql-minor",
                        (long long)run->run);
    return true;
}

static void add_caveats(json_t *caveats, struct lot_runs runs, const struct sampling *sampling)
{
    bool shared_code = false;
    bool measured = false;
    bool inspected = false;
    bool has_sampling = false;
    foreach_of(run, runs) {
        shared_code |= *run->serial && !*run->unit;
        measured |= run->measured && !run->by_hand;
        inspected |= run->inspected;
        has_sampling |= run->sampling.aql[SAMPLED_MAJOR] > 0;
    }
    if (inspected && !measured)
        json_array_append_new(caveats, json_string("no reading was judged"));
    if (shared_code)
        json_array_append_new(caveats, json_string("panels share a code, so a retest goes unseen"));
    if (has_sampling && !sampling->source && !sampling->assumed)
        json_array_append_new(caveats, json_string("not the datasheet's plan"));
}

/* A size that is in doubt bars each verdict but a rejection. */
static bool decide(json_t *verdict, struct lot_runs runs, int64_t given_size, struct sampling given,
                   struct err *err)
{
    int64_t size = find_size(runs, given_size);
    json_object_set_new(verdict, "has_size", json_boolean(size));
    if (!check_one_kind(runs, err))
        return false;
    json_object_set_new(verdict, "panel", json_string(runs.items->panel));
    if (!size)
        return fail(err, ERR_INPUT, "its size is not known; give it with --lot-size N");
    struct sampling sampling;
    if (!find_sampling(runs, given, &sampling, err))
        return false;
    json_auto_t *decided = sampling_to_json(&sampling, size, err);
    if (!decided)
        return false;
    json_auto_t *so_far = json_deep_copy(verdict);
    json_object_update_missing(decided, so_far);

    json_t *caveats = json_object_get(decided, "caveats");
    OWNED(lot_draw) draw = lot_draw_new(runs);
    const struct lot_run *other = find_other_size(runs, size);
    g_autofree char *doubt = NULL;
    if (other && !given_size)
        doubt = g_strdup_printf("its runs have lot sizes of %lld and %lld; give the right one with "
                                "--lot-size N",
                                (long long)size, (long long)other->lot_size);
    else if (draw->named > size)
        doubt = g_strdup_printf("%d panels were tested, which is more than its size of %lld; a "
                                "serial was misread, or else give the right size with --lot-size N",
                                draw->named, (long long)size);
    if (doubt)
        json_array_append_new(caveats, json_string(doubt));
    if (other && given_size)
        json_array_append_new(caveats,
                              json_sprintf("run %lld has a lot size of %lld", (long long)other->run,
                                           (long long)other->lot_size));
    add_caveats(caveats, runs, &sampling);
    lot_verdict_decide(decided, draw);
    if (doubt && !member_is(decided, "verdict", "reject"))
        return fail(err, ERR_INPUT, "%s", doubt);
    json_object_update(verdict, decided);
    return true;
}

json_t *acceptance_judge(const struct acceptance *acceptance, int64_t lot_size,
                         struct sampling given)
{
    bool is_virtual = !acceptance->real.count;
    json_t *verdict =
        json_pack("{ss sn sb sn sn sn sn sn sn sb s[] s[] s[] s[]}", "lot", acceptance->lot,
                  "panel", "virtual", is_virtual, "verdict", "headline", "text", "to_test", "major",
                  "minor", "switching", false, "sequences", "caveats", "notes", "panels");
    if (!is_virtual && acceptance->emulated.count)
        json_array_append_new(json_object_get(verdict, "notes"),
                              json_sprintf("Left out: %d of its runs, which were virtual.",
                                           acceptance->emulated.count));
    struct err why;
    if (!decide(verdict, is_virtual ? acceptance->emulated : acceptance->real, lot_size, given,
                &why))
        lot_verdict_withhold(verdict, why.text);
    return verdict;
}
