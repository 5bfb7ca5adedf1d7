#include "base/log.h"
#include "base/member.h"
#include "station/leftover.h"
#include "station/slots_state.h"

#define foreach_state(state, slots)                                                                \
    for (struct slot_state * (state) = (slots)->states;                                            \
         (state) < (slots)->states + (slots)->count; (state)++)

struct slots *slots_new(const struct run_services *services)
{
    struct slots *slots = g_new(struct slots, 1);
    *slots = (struct slots){services, services->fixture->slot_count, PTHREAD_MUTEX_INITIALIZER};
    for (int i = 0; i < slots->count; i++) {
        slots->states[i] =
            (struct slot_state){slots, &services->fixture->slots[i], .left = g_strdup("")};
        lock_init(&slots->states[i].lock, services->clock);
    }
    return slots;
}

void slots_start_task(struct slot_state *state, void (*body)(void *))
{
    bell_init(&state->wanted, state->slots->services->clock);
    state->task = task_start(state->slots->services->clock, body, state);
}

void slots_await_run(struct slot_state *state)
{
    if (!state->task)
        return;
    bell_ring(&state->wanted);
    g_clear_pointer(&state->task, task_join);
    bell_finish(&state->wanted);
}

void slots_free(struct slots *slots)
{
    slots_await_securing(slots);
    foreach_state(state, slots)
        slots_await_run(state);
    slots_try_a_last_time(slots);
    foreach_state(state, slots) {
        run_free(state->run);
        g_free(state->left);
        lock_finish(&state->lock);
    }
    g_free(slots);
}

/* Gives the text that it replaces, for the caller to free. */
static char *swap_left(struct slot_state *state, const char *left)
{
    WITH_MUTEX(&state->slots->mutex);
    char *before = state->left;
    state->left = g_strdup(left);
    return before;
}

bool slots_find_last_runs(struct slots *slots, struct err *err)
{
    const struct run_services *services = slots->services;
    foreach_state(state, slots) {
        if (!store_last_on_slot(services->store, services->fixture->name, services->is_virtual,
                                state->slot->number, &state->leftover, err))
            return false;
        state->last = state->leftover;
        OWNED(result) last = leftover_result(services, state->last);
        bool ended = last && last->verdict != VERDICT_NONE;
        g_free(swap_left(state, ended ? last->checkpoint.left : ""));
    }
    return true;
}

bool slots_log_left(struct slots *slots)
{
    bool any = false;
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots) {
        any |= *state->left != '\0';
        if (*state->left)
            log_run(LOG_WARNING, state->last, state->slot->number, "left to the operator: %s",
                    state->left);
    }
    return any;
}

json_t *slots_left(struct slots *slots, int slot)
{
    json_t *list = json_array();
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots)
        if (slot_is_meant(state, slot) && *state->left)
            json_array_append_new(
                list, json_pack("{si ss}", "slot", state->slot->number, "text", state->left));
    return list;
}

int64_t slots_last_run(const struct slots *slots, int slot)
{
    return slots->states[slot - 1].leftover;
}

struct run *slots_active_run(struct slots *slots, int slot)
{
    struct run *run = slots->states[slot - 1].run;
    return run && !run_has_ended(run) ? run : NULL;
}

static void play(struct slot_state *state, struct run *run)
{
    WITH_LOCK(&state->lock);
    struct err obstacle;
    bool clear = slots_clear_leftover(state, &obstacle);
    g_autofree char *left = swap_left(state, "");
    struct aftermath aftermath =
        run_play(run, clear ? NULL : &obstacle, (struct aftermath){state->unsafe, left});
    state->unsafe = aftermath.unsafe;
    g_free(swap_left(state, aftermath.left));
    if (state->unsafe && !state->leftover)
        state->leftover = run_number(run);
}

struct start {
    struct slots *slots;
    struct run *const *runs;
    int count;
};

static struct slot_state *state_of(struct slots *slots, const struct run *run)
{
    return &slots->states[run_job(run)->slot->number - 1];
}

static void occupy(void *argument)
{
    struct slot_state *state = argument;
    run_begin(state->run);
    play(state, state->run);
    run_end(state->run);
    slots_keep_trying(state);
}

/* From a task, so that on the virtual clock they all start at one instant. */
static void start_tasks(void *argument)
{
    const struct start *start = argument;
    for (int i = 0; i < start->count; i++)
        run_reserve_chamber(start->runs[i]);
    for (int i = 0; i < start->count; i++)
        slots_start_task(state_of(start->slots, start->runs[i]), occupy);
}

void slots_start(struct slots *slots, struct run *const *runs, int count)
{
    for (int i = 0; i < count; i++) {
        struct slot_state *state = state_of(slots, runs[i]);
        slots_await_run(state);
        struct run *last = state->run;
        pthread_mutex_lock(&slots->mutex);
        state->run = runs[i];
        state->last = run_number(runs[i]);
        pthread_mutex_unlock(&slots->mutex);
        run_free(last);
    }
    task_join(task_start(slots->services->clock, start_tasks, &(struct start){slots, runs, count}));
}

json_t *slots_stop(struct slots *slots, int slot, int64_t run, struct stop stop)
{
    json_t *stopped = json_array();
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots) {
        struct run *active = slots_active_run(slots, state->slot->number);
        if (!active || !slot_is_meant(state, slot) || (run && run != run_number(active)))
            continue;
        run_stop(active, stop);
        json_array_append_new(stopped, json_integer(run_number(active)));
    }
    return stopped;
}

bool slots_answer(struct slots *slots, int slot, bool yes)
{
    bool asked = false;
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots)
        asked |= slot_is_meant(state, slot) && state->run && run_answer(state->run, yes);
    return asked;
}

json_t *slots_enter_defect(struct slots *slots, int slot, const char *line, struct err *err)
{
    struct run *asking = NULL;
    int count = 0;
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots) {
        if (slot_is_meant(state, slot) && state->run && run_takes_defects(state->run)) {
            asking = state->run;
            count++;
        }
    }
    if (count == 1)
        return run_enter_defect(asking, line, err);
    err_set(err, ERR_INPUT, "%s",
            count ? "several slots ask for defects; say which slot is meant"
                  : "no question for defects is open");
    return NULL;
}

struct confirmation {
    struct slot_state *state;
    struct err *err;
    bool off;
};

static void confirm_off(void *argument)
{
    struct confirmation *it = argument;
    struct slot_state *state = it->state;
    WITH_LOCK(&state->lock);
    it->off = leftover_confirm_off(state->slots->services, state->slot, state->last, it->err);
    if (it->off)
        g_free(swap_left(state, ""));
}

bool slots_confirm_off(struct slots *slots, int slot, struct err *err)
{
    struct confirmation it = {&slots->states[slot - 1], err};
    task_join(task_start(slots->services->clock, confirm_off, &it));
    return it.off;
}

json_t *slots_status(struct slots *slots)
{
    json_t *list = json_array();
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots) {
        json_t *status = run_status(state->run, state->slot->number, state->unsafe || *state->left);
        json_object_set_new(status, "left", text_json(state->left));
        json_array_append_new(list, status);
    }
    return list;
}

bool slots_have_stuck_run(struct slots *slots)
{
    WITH_MUTEX(&slots->mutex);
    foreach_state(state, slots)
        if (state->run && run_is_stuck(state->run))
            return true;
    return false;
}

struct loan {
    struct slots *slots;
    void (*body)(void *);
    void *argument;
};

static void lend(void *argument)
{
    const struct loan *loan = argument;
    foreach_state(state, loan->slots)
        lock_take(&state->lock);
    loan->body(loan->argument);
    foreach_state(state, loan->slots)
        lock_give(&state->lock);
}

void slots_borrow(struct slots *slots, void (*body)(void *), void *argument)
{
    task_join(task_start(slots->services->clock, lend, &(struct loan){slots, body, argument}));
}
