#include "run/notifier.h"

#include "base/log.h"
#include "result/least_flicker.h"

struct notifier {
    struct listener listener;
    int slot;
    int64_t run;
    bool quiet;
};

struct notifier *notifier_new(struct listener listener, int slot)
{
    struct notifier *notifier = g_new(struct notifier, 1);
    *notifier = (struct notifier){listener, slot};
    return notifier;
}

void notifier_set_run(struct notifier *notifier, int64_t run)
{
    notifier->run = run;
}

void notifier_set_quiet(struct notifier *notifier, bool quiet)
{
    notifier->quiet = quiet;
}

static void notify(const struct notifier *notifier, const char *method, json_t *params)
{
    json_object_set_new(params, "run", json_integer(notifier->run));
    json_object_set_new(params, "slot", json_integer(notifier->slot));
    notifier->listener.notify(notifier->listener.context, method, params);
}

void notify_step(struct notifier *notifier, const struct step *step, const char *text, nanos time,
                 bool shutting_down)
{
    if (!notifier->quiet)
        notify(notifier, "step",
               json_pack("{sf ss? so ss sb}", "time", to_seconds(time), "file", step->file, "line",
                         step->file ? json_integer(step->line_number) : json_null(), "text", text,
                         "shutdown", shutting_down));
}

void notify_reply(struct notifier *notifier, const char *hex)
{
    if (!notifier->quiet)
        notify(notifier, "reply", json_pack("{ss}", "text", hex));
}

void notify_reading(struct notifier *notifier, const struct measurement *measurement,
                    struct reading reading, nanos time, bool news)
{
    if (notifier->quiet && !news)
        return;
    struct measurement shown = measurement_showing(measurement, reading);
    json_t *params = measurement_to_json(&shown);
    json_object_set_new(params, "time", json_real(to_seconds(time)));
    notify(notifier, "reading", params);
}

void notify_note(struct notifier *notifier, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    log_run(LOG_NOTICE, notifier->run, notifier->slot, "%s", text);
    notify(notifier, "note", json_pack("{ss}", "text", text));
}

void notify_failed_cycle(struct notifier *notifier, int64_t cycle, const char *label,
                         const char *reason)
{
    bool to_label = label && !strstr(reason, label);
    g_autofree char *text = g_strdup_printf("cycle %" G_GINT64_FORMAT " failed%s%s: %s", cycle,
                                            to_label ? " at " : "", to_label ? label : "", reason);
    log_run(LOG_NOTICE, notifier->run, notifier->slot, "%s", text);
    notify(notifier, "note", json_pack("{ss sI}", "text", text, "cycle", (json_int_t)cycle));
}

void notify_question(struct notifier *notifier, const char *question, json_t *defects)
{
    notify(notifier, "ask", json_pack("{ss so*}", "question", question, "defects", defects));
}

void notify_progress(struct notifier *notifier, json_t *slot)
{
    notify(notifier, "progress", slot);
}

void notify_done(struct notifier *notifier, int64_t ticket, enum verdict verdict,
                 const char *reason)
{
    notify(notifier, "done",
           json_pack("{sI ss ss?}", "ticket", (json_int_t)ticket, "verdict", verdict_name(verdict),
                     "reason", reason && *reason ? reason : NULL));
}

void notify_finished(struct notifier *notifier, const struct result *result)
{
    notify(notifier, "finished", json_pack("{so}", "result", result_to_full_json(result)));
}
