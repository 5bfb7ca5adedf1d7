#include "verbs/watch.h"

#include "defects.h"
#include "narrate.h"
#include "phrase.h"
#include "result/result.h"
#include "slots.h"

#include <signal.h>

enum { EVENTS_KEPT = 12, MAX_SLOTS = 64 };
#define FRAME (200 * MILLISECOND)
/* A slot in a long wait says nothing, yet its time runs down. */
#define REFRESH SECOND
#define PLAIN_PROGRESS_EVERY (10 * SECOND)

struct view {
    json_t *events; /* the latest notes and verdicts, as text */
    bool stale;
    nanos progress_told[MAX_SLOTS];
};

/* With the criteria, for whoever gives defects to `answer`. */
static void print_status(const json_t *status)
{
    slots_print(status, false);
    foreach_item(slot, status, "slots") {
        if (!defects_are_asked(slot))
            continue;
        putchar('\n');
        print(stdout, STYLE_BOLD, "Slot %lld", member_int(slot, "slot"));
        defects_print_criteria(stdout, slot);
    }
}

bool verb_status(struct command *command, struct err *err)
{
    json_auto_t *status = command_call(command, "status", NULL, err);
    if (status && !command_print_json(command, status))
        print_status(status);
    return status != NULL;
}

static void print_notification(G_GNUC_UNUSED void *unused, const char *method, json_t *params)
{
    json_auto_t *line = json_pack("{s:s, s:O}", "method", method, "params", params);
    print_json_line(line);
}

static void print_plain_line(void *context, const char *method, json_t *params)
{
    if (strcmp(method, "progress") != 0) {
        narrate(stdout, method, params, true);
        return;
    }
    struct view *view = context;
    long long slot = member_int(params, "slot");
    nanos *told = &view->progress_told[CLAMP(slot, 0, MAX_SLOTS - 1)];
    nanos now = clock_now(clock_real());
    if (*told && now < *told + PLAIN_PROGRESS_EVERY)
        return;
    *told = now;
    g_autofree char *progress = phrase_slot_progress(params, 0);
    print_line(stdout, STYLE_PLAIN, "slot %-2lld %s  run %lld  %s", slot,
               member_text(params, "state"), member_int(params, "run"), progress);
}

static bool watch_lines(struct command *command, json_t *status, struct view *view, struct err *err)
{
    if (command->json)
        print_notification(NULL, "status", status);
    else
        print_status(status);
    remote_listen(command->remote, command->json ? print_notification : print_plain_line, view);
    enum wake wake = WAKE_NOTIFIED;
    while (wake == WAKE_NOTIFIED && fflush(stdout) == 0)
        wake = remote_wait(command->remote, NO_INPUT, FOREVER, err);
    return wake != WAKE_LOST;
}

static void note_event(void *context, const char *method, json_t *params)
{
    struct view *view = context;
    view->stale = true;
    bool finished = strcmp(method, "finished") == 0;
    if (!finished && strcmp(method, "note") != 0)
        return;
    OWNED(result) result = result_from_json(json_object_get(params, "result"));
    g_autofree char *remark = result_remark(result);
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%T");
    json_array_append_new(view->events,
                          json_pack("{s:s, s:I, s:I, s:s, s:s}", "time", time, "slot",
                                    member_int(params, "slot"), "run", member_int(params, "run"),
                                    "kind", finished ? result_verdict_name(result) : method, "text",
                                    finished ? remark : member_text(params, "text")));
    if (json_array_size(view->events) > EVENTS_KEPT)
        json_array_remove(view->events, 0);
}

static void draw(const json_t *status, const struct view *view)
{
    fputs("\033[H\033[J", stdout);
    int room = terminal_rows(stdout) - slots_print(status, true) - 3;
    OWNED(table) table = table_new("TIME|>SLOT|>RUN|EVENT|DETAIL");
    foreach_in(event, view->events) {
        if ((int)(json_array_size(view->events) - event_at) > room)
            continue;
        table_add(table, STYLE_DIM, "%s", member_text(event, "time"));
        table_add(table, STYLE_PLAIN, "%lld", member_int(event, "slot"));
        table_add(table, STYLE_PLAIN, "%lld", member_int(event, "run"));
        table_add_word(table, member_text(event, "kind"));
        table_add_text(table, member_text(event, "text"));
    }
    putchar('\n');
    table_print_clipped(table, stdout);
    fflush(stdout);
}

static bool draw_until_stopped(struct command *command, struct view *view, struct err *err)
{
    for (;;) {
        view->stale = false;
        json_auto_t *status = command_call(command, "status", NULL, err);
        if (!status)
            return false;
        draw(status, view);

        nanos drawn = clock_now(clock_real());
        for (nanos left = FRAME; left > 0;) {
            enum wake wake = remote_wait(command->remote, NO_INPUT, left, err);
            if (wake == WAKE_LOST || wake == WAKE_SIGNAL)
                return wake == WAKE_SIGNAL;
            left = drawn + (view->stale ? FRAME : REFRESH) - clock_now(clock_real());
        }
    }
}

static bool watch_live(struct command *command, struct view *view, struct err *err)
{
    remote_listen(command->remote, note_event, view);
    fputs("\033[?1049h", stdout); /* the terminal's other screen */
    bool stopped = draw_until_stopped(command, view, err);
    fputs("\033[?1049l", stdout);
    return stopped;
}

bool verb_watch(struct command *command, struct err *err)
{
    /* A frame goes out in one write, or it would flicker. */
    static char frame[32 * 1024];
    setvbuf(stdout, frame, _IOFBF, sizeof frame);

    json_auto_t *status = command_call(command, "watch", NULL, err);
    if (!status)
        return false;
    remote_catch(SIGINT);
    remote_catch(SIGTERM);
    json_auto_t *events = json_array();
    struct view view = {events};
    bool stopped = terminal_is_live(stdout) && !command->json
                       ? watch_live(command, &view, err)
                       : watch_lines(command, status, &view, err);
    remote_listen(command->remote, NULL, NULL);
    return stopped;
}
