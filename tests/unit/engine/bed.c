#include "bed.h"

#include "base/log.h"
#include "base/paths.h"
#include "slot/switch_off.h"

#include <glib/gstdio.h>

json_t *measurement_of(const json_t *result, const char *rail, const char *state,
                       const char *quantity)
{
    size_t i = 0;
    json_t *m = NULL;
    json_array_foreach(json_object_get(result, "measurements"), i, m)
        if (!strcmp(member_text(m, "rail"), rail) && !strcmp(member_text(m, "state"), state) &&
            !strcmp(member_text(m, "quantity"), quantity))
            return m;
    cr_assert_fail("no %s %s of %s: %s", state, quantity, rail, member_text(result, "reason"));
    return NULL;
}

static void notify(void *listener, const char *method, json_t *params)
{
    struct bed *bed = listener;
    WITH_MUTEX(&bed->mutex);
    struct err err;
    if (bed->told && strcmp(method, "progress") != 0)
        json_array_append_new(bed->told, json_pack("{sO}", method, params));
    if (strcmp(method, "ask") == 0) {
        char answer = bed->answers && *bed->answers ? *bed->answers++ : 'y';
        int slot = (int)member_int(params, "slot");
        if (answer == 'a')
            json_decref(station_abort(bed->station, slot, 0, NULL, &err));
        else if (answer != '-')
            cr_expect(station_answer(bed->station, slot, answer == 'y', &err), "%s", err.text);
    } else if (strcmp(method, "step") == 0) {
        json_array_append(bed->steps, params);
        if ((int)json_array_size(bed->steps) == bed->abort_at_step)
            json_decref(
                station_abort(bed->station, (int)member_number(params, "slot"), 0, NULL, &err));
    } else if (strcmp(method, "done") == 0) {
        bed->done = json_incref(params);
        pthread_cond_signal(&bed->changed);
    } else if (strcmp(method, "finished") == 0) {
        json_array_set(bed->results, (size_t)member_number(params, "slot"),
                       json_object_get(params, "result"));
        bed->finished++;
        pthread_cond_signal(&bed->changed);
    }
    json_decref(params);
}

static bool fit(void *bench, const struct slot *slot, const struct panel *panel,
                const struct plan *startup, const struct adapter *adapter, struct err *err)
{
    return bench_fit(bench, slot, panel, startup, adapter, err);
}

static void operate(void *context, const struct operator_action *action)
{
    struct bed *bed = context;
    bool turns_off = action->kind == STEP_END || (action->kind == STEP_POWER && !action->level);
    if (!bed->never_turns_off || !turns_off)
        bench_operate(bed->bench, action);
}

/* The caller frees it. */
static char *locate(const char *name)
{
    return strchr(name, '/') ? g_build_filename(paths_roots()[0], name, NULL) : g_strdup(name);
}

void bed_restart(struct bed *bed, const struct order *order)
{
    g_autofree char *log = g_build_filename(bed->folder, "wire", NULL);
    struct bench_options options = {order->seed, order->faults, log};
    bed->clock = clock_virtual();
    bed->abort_at_step = order->abort_at_step;
    bed->answers = order->answers;
    bed->never_turns_off = order->never_turns_off;
    assert_ok(bed->bench = bench_new(bed->fixture, bed->clock, &options, &err));
    struct station_config config = {
        bed->fixture, bed->clock, bench_ports(bed->bench), bed->store, fit, bed->bench, notify,
        bed,          HOUR,       {operate, bed}};
    assert_ok(bed->station = station_new(&config, &err));
}

struct bed *bed_new(const struct order *order)
{
    log_set_threshold(LOG_CRIT);
    struct bed *bed = g_new0(struct bed, 1);
    pthread_mutex_init(&bed->mutex, NULL);
    pthread_cond_init(&bed->changed, NULL);
    bed->steps = json_array();
    bed->results = json_array();
    for (int slot = 0; slot <= FIXTURE_MAX_SLOTS; slot++)
        json_array_append(bed->results, json_null());
    bed->folder = g_dir_make_tmp("panelbench-XXXXXX", NULL);
    g_autofree char *fixture =
        locate(order->fixture ? order->fixture : usual_fixture(order->panel));
    assert_ok(bed->fixture = catalog_fixture(fixture, &err));
    assert_ok(bed->store = store_open(bed->folder, &err));
    bed_restart(bed, order);
    return bed;
}

void bed_stop(struct bed *bed)
{
    if (!bed->station)
        return;
    station_free(bed->station);
    bed->station = NULL;
    g_clear_pointer(&bed->bench, bench_free);
    g_clear_pointer(&bed->clock, clock_free);
}

void bed_free(struct bed *bed)
{
    bed_stop(bed);
    store_close(bed->store);
    fixture_free(bed->fixture);
    g_autoptr(GDir) dir = g_dir_open(bed->folder, 0, NULL);
    for (const char *name; (name = g_dir_read_name(dir));) {
        g_autofree char *path = g_build_filename(bed->folder, name, NULL);
        g_remove(path);
    }
    g_rmdir(bed->folder);
    g_free(bed->folder);
    json_decref(bed->told);
    json_decref(bed->done);
    json_decref(bed->steps);
    json_decref(bed->results);
    g_free(bed);
}

static json_t *submit(struct bed *bed, const struct order *order, bool by_hand, struct err *refusal)
{
    struct folder folder;
    g_autofree char *place = locate(order->panel);
    assert_ok((catalog_is_name(place) ? catalog_installed_folder
                                      : catalog_read_folder)(place, &folder, &err));
    if (order->from) {
        struct source *panel = (struct source *)folder_panel(&folder);
        GString *text = g_string_new(panel->text);
        cr_assert(g_string_replace(text, order->from, order->to, 1), "no %s", order->from);
        g_free(panel->text);
        panel->text = g_string_free(text, false);
    }
    json_auto_t *settings = json_object();
    for (const char *const *pair = order->settings; pair && *pair; pair += 2)
        json_object_set_new(settings, pair[0], json_string(pair[1]));
    json_auto_t *waivers = json_pack("[s*]", order->waiver);
    OWNED(source) file = order->steps ? source_new("t.seq", order->steps) : NULL;
    struct request request = {&folder, order->sequence, file, settings, waivers};
    int count = order->serials ? (int)g_strv_length((char **)order->serials) : 0;
    json_t *started = by_hand
                          ? station_do(bed->station, &request, 0, NULL, refusal)
                          : station_run(bed->station, &request, 0, order->serials, count, refusal);
    folder_clear(&folder);
    return started;
}

json_t *bed_start(struct bed *bed, const struct order *order, struct err *refusal)
{
    return submit(bed, order, false, refusal);
}

json_t *bed_do(struct bed *bed, const struct order *order)
{
    json_auto_t *started = NULL;
    assert_ok(started = submit(bed, order, true, &err));
    cr_assert(member_int(started, "ticket"), "refused: %s",
              member_text(json_array_get(json_object_get(started, "findings"), 0), "text"));
    WITH_MUTEX(&bed->mutex);
    while (!bed->done)
        pthread_cond_wait(&bed->changed, &bed->mutex);
    return g_steal_pointer(&bed->done);
}

json_t *bed_result(const struct bed *bed, int slot)
{
    return json_array_get(bed->results, slot);
}

json_t *bed_await(struct bed *bed, int runs)
{
    WITH_MUTEX(&bed->mutex);
    while (bed->finished < runs)
        pthread_cond_wait(&bed->changed, &bed->mutex);
    bed->finished -= runs;
    return bed_result(bed, 1);
}

struct bed *bed_play(struct order order)
{
    struct bed *bed = bed_new(&order);
    json_auto_t *started = NULL;
    assert_ok(started = bed_start(bed, &order, &err));
    size_t runs = json_array_size(json_object_get(started, "runs"));
    cr_assert(runs, "refused: %s",
              member_text(json_array_get(json_object_get(started, "findings"), 0), "text"));
    bed_await(bed, (int)runs);
    bed_stop(bed);
    return bed;
}

struct blind_sweep {
    struct instruments *instruments;
    const struct slot *slots;
    int count;
    bool ok;
    struct err err;
};

static void sweep_blind(void *argument)
{
    struct blind_sweep *it = argument;
    it->ok = switch_off_supplies(it->instruments, it->slots, it->count, NULL, &it->err);
}

void switch_off_blind(struct instruments *instruments, const struct slot *slots, int count)
{
    struct blind_sweep it = {instruments, slots, count};
    task_join(task_start(instruments_clock(instruments), sweep_blind, &it));
    cr_assert(it.ok, "%s", it.err.text);
}

struct wire *wire_read(const struct bed *bed, int slot)
{
    g_autofree char *path = g_strdup_printf(slot ? "%s/wire.%d" : "%s/wire", bed->folder, slot);
    g_autofree char *text = NULL;
    cr_assert(g_file_get_contents(path, &text, NULL, NULL));
    struct wire *wire = g_new(struct wire, 1);
    *wire = (struct wire){g_ptr_array_new_with_free_func(g_free),
                          g_array_new(false, false, sizeof(int64_t))};
    char *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *event = NULL;
        int64_t time = g_ascii_strtoll(line, &event, 10);
        g_array_append_val(wire->times, time);
        g_ptr_array_add(wire->events, g_strdup(event + 1));
    }
    return wire;
}

void wire_free(struct wire *wire)
{
    g_ptr_array_unref(wire->events);
    g_array_unref(wire->times);
    g_free(wire);
}

int wire_find(const struct wire *wire, int start, const char *prefix)
{
    for (int i = start; i < (int)wire->events->len; i++)
        if (g_str_has_prefix(wire->events->pdata[i], prefix))
            return i;
    return -1;
}

void assert_rails_off(const struct bed *bed, int slot, const char *what)
{
    OWNED(wire) wire = wire_read(bed, slot);
    for (int on = -1; (on = wire_find(wire, on + 1, "on ")) >= 0;) {
        g_autofree char *off = g_strconcat("off ", (char *)wire->events->pdata[on] + 3, NULL);
        cr_assert(wire_find(wire, on, off) > 0, "%s: never '%s'", what, off);
    }
}

void assert_ends_off(const struct bed *bed, int slot, const char *what)
{
    OWNED(wire) wire = wire_read(bed, slot);
    int violation = wire_find(wire, 0, "violation");
    cr_assert(violation < 0, "%s, in %s",
              violation < 0 ? "" : (char *)wire->events->pdata[violation], what);
    assert_rails_off(bed, slot, what);
}

void expect_end(struct order order, const char *verdict, const char *reason)
{
    OWNED(bed) bed = bed_play(order);
    json_t *result = bed_result(bed, 1);
    g_autofree char *what = g_strdup_printf(
        "%s on %s with %s: %s", order.panel,
        order.fixture ? order.fixture : usual_fixture(order.panel),
        order.faults ? *order.faults : "no fault", order.steps ? order.steps : order.sequence);
    cr_expect(member_is(result, "verdict", verdict) &&
                  (!reason || strstr(member_text(result, "reason"), reason)),
              "%s: %s: %s", what, member_text(result, "verdict"), member_text(result, "reason"));
    assert_ends_off(bed, 0, what);
}
