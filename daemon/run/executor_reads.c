/* Reads from the panel: how often one is tried, and whose fault it is if none succeeds. */
#include "model/dcs.h"
#include "run/executor_state.h"

/* The bits of a DSI error report that tell of damage on the way. The others tell of a refusal. */
enum { DAMAGE = 0x07FF };
/* A message has no room for a long reply. The result has all of it. */
enum { MOST_QUOTED_BYTES = 16, MOST_NAMED_BYTES = 6 };

struct tries {
    const struct step *step;
    int count;
    unsigned outcomes; /* bit n: one had outcome n */
    uint16_t errors;   /* of all reports */
    struct dsi_reply last;
    char *trouble; /* what was wrong with the last one that had anything wrong; or NULL */
};

/* The caller frees the texts of the next five. */
static char *quote_bytes(const struct dsi_reply *reply)
{
    char *hex = reply_hex(reply->bytes, MIN(reply->length, MOST_QUOTED_BYTES));
    if (reply->length <= MOST_QUOTED_BYTES)
        return hex;
    g_autofree char *start = hex;
    return g_strdup_printf("%s ... (%d bytes)", start, reply->length);
}

static char *request_text(const struct step *step)
{
    g_autofree char *hex = reply_hex(step->packet.bytes, step->packet.length);
    return g_strconcat(step->packet.generic ? "generic" : "dcs", *hex ? " " : "", hex, NULL);
}

static char *quote_step(const struct panel *panel, const struct step *step)
{
    if (!step->expected || step->reply_length <= MOST_QUOTED_BYTES)
        return step_format(panel, step);
    g_autofree char *request = request_text(step);
    return g_strdup_printf("read %s expect ... (%d bytes)", request, step->reply_length);
}

static char *report_text(uint16_t errors)
{
    static const char *const names[16] = {
        "SoT",      "SoT sync",          "EoT sync",        "escape entry",   "LP sync",
        "timeout",  "false control",     "contention",      "ECC, corrected", "ECC",
        "checksum", "unknown data type", "virtual channel", "length",         "bit 14",
        "protocol",
    };
    g_autoptr(GString) list = g_string_new(NULL);
    for (int bit = 0; bit < 16; bit++)
        if ((errors >> bit) & 1)
            g_string_append_printf(list, "%s%s", list->len ? "; " : "", names[bit]);
    return g_strdup_printf("a report of DSI error %04X (%s)", errors, list->str);
}

static char *trouble_text(const struct step *step, const struct dsi_reply *reply)
{
    g_autofree char *hex = quote_bytes(reply);
    if (reply->cause)
        return g_strdup(reply->cause);
    switch (reply->outcome) {
    case REPLY_NONE:
        return g_strdup("no answer");
    case REPLY_CORRUPT:
        return g_strdup("a corrupt answer");
    case REPLY_SHORT:
        return g_strdup_printf("an answer with %d of %d bytes", reply->length, step->reply_length);
    default:
        return reply->errors ? report_text(reply->errors) : g_strconcat("the answer ", hex, NULL);
    }
}

static bool is_wrong_at(const struct step *step, const struct dsi_reply *reply, int offset)
{
    return (reply->bytes[offset] ^ step->expected[offset]) & step->mask[offset];
}

static bool is_as_expected(const struct step *step, const struct dsi_reply *reply)
{
    for (int i = 0; step->expected && i < step->reply_length; i++)
        if (is_wrong_at(step, reply, i))
            return false;
    return true;
}

/*
 * Counts a try, and gives whether its answer is the panel's own word. A wrong one is that only if
 * nothing was damaged on the way; where the bridge cannot tell, only if it comes twice.
 */
static bool count_try(struct tries *tries, struct dsi_reply reply, bool checked)
{
    bool whole = reply.outcome == REPLY_WHOLE;
    bool again = tries->count > 0 && tries->last.outcome == REPLY_WHOLE &&
                 memcmp(tries->last.bytes, reply.bytes, tries->step->reply_length) == 0;
    reply.errors = checked || !whole ? reply.errors : 0;
    tries->count++;
    tries->outcomes |= 1U << reply.outcome;
    tries->errors |= reply.errors;
    tries->last = reply;
    bool believed = whole && (is_as_expected(tries->step, &reply) ||
                              (!(tries->errors & DAMAGE) && (checked || again)));
    if (believed && again && tries->count == 2 && !tries->errors) {
        g_clear_pointer(&tries->trouble, g_free); /* the first try was as sound as this one */
    } else if (!believed || reply.errors) {
        g_free(tries->trouble);
        tries->trouble = trouble_text(tries->step, &reply);
    }
    return believed;
}

static bool is_silence(const struct tries *tries)
{
    return tries->outcomes == 1U << REPLY_NONE;
}

/*
 * A link that has never carried an answer proves nothing by its silence, and one that works with
 * video off may not with video on. A run that keeps going expects silence in some cycles, so there
 * what the link has proved outlasts them.
 */
static bool is_panels_fault(const struct executor *e, const struct tries *tries)
{
    const struct link_history *history = recorder_link_history(e->parts.recorder);
    int64_t errors = recorder_result(e->parts.recorder)->reads_with_errors;
    bool video = executor_monitor(e)->at.video;
    if (is_silence(tries))
        return history->answered[video] &&
               errors == (e->parts.job->keep_going ? history->silences : 0);
    return !(tries->errors & DAMAGE) &&
           (tries->outcomes == 1U << REPLY_SHORT || tries->outcomes == 1U << REPLY_ONLY_REPORT);
}

static bool blame_read(struct executor *e, const struct tries *tries, const char *text,
                       struct err *err)
{
    g_autofree char *what = g_strdup_printf("'%s' got %s, in %d %s", text, tries->trouble,
                                            tries->count, tries->count > 1 ? "tries" : "try");
    if (is_panels_fault(e, tries))
        return fail(err, ERR_PANEL, "%s, over a link that works", what);
    struct position at = executor_last_position(e);
    if (!presence_rule_out_absence(e->roles, &at, err))
        return fail_within(err, "%s", what);
    return fail(err, ERR_LINK,
                "%s, and nothing shows whether the panel or the link is at fault; check the cable, "
                "the reset and the keys of 'link', or try a good panel",
                what);
}

static bool fail_for_long_answer(const struct tries *tries, const char *text, struct err *err)
{
    const struct step *step = tries->step;
    g_autoptr(GString) named = g_string_new(NULL);
    int wrong = 0;
    for (int i = 0; i < step->reply_length; i++) {
        if (!is_wrong_at(step, &tries->last, i) || ++wrong > MOST_NAMED_BYTES)
            continue;
        g_string_append_printf(named, "%s%02X for %02X at offset %d", wrong > 1 ? ", " : "",
                               tries->last.bytes[i], step->expected[i], i);
    }
    if (wrong > MOST_NAMED_BYTES)
        g_string_append_printf(named, ", and %d more", wrong - MOST_NAMED_BYTES);
    return fail(err, ERR_PANEL, "the panel answered '%s' with %d wrong %s: %s", text, wrong,
                wrong > 1 ? "bytes" : "byte", named->str);
}

static bool judge_answer(struct executor *e, const struct tries *tries, const char *text,
                         struct err *err)
{
    g_autofree char *hex = reply_hex(tries->last.bytes, tries->last.length);
    bool video = executor_monitor(e)->at.video;
    recorder_link_history(e->parts.recorder)->answered[video] = true;
    presence_answered(e->parts.presence);
    notify_reply(e->parts.notifier, hex);
    if (is_as_expected(tries->step, &tries->last))
        return true;
    if (tries->last.length > MOST_QUOTED_BYTES)
        return fail_for_long_answer(tries, text, err);
    return fail(err, ERR_PANEL, "the panel answered %s to '%s'", hex, text);
}

/* `fault` is what the read has failed with, or NULL. */
static void record_reply(struct executor *e, const struct tries *tries, bool believed,
                         const struct err *fault)
{
    const struct step *step = tries->step;
    const struct controller_state *controller = &executor_monitor(e)->controller;
    g_autofree char *text = step_format(e->parts.job->panel, step);
    g_autofree char *request = request_text(step);
    g_autofree char *page = reply_hex(controller->page, controller->page_length);
    g_autofree char *bytes = reply_hex(tries->last.bytes, believed ? tries->last.length : 0);
    enum verdict good = step->expected ? VERDICT_PASS : VERDICT_NONE;
    recorder_reply(e->parts.recorder, (struct reply){
                                          .step = text,
                                          .request = request,
                                          .file = step->file,
                                          .line = step->line_number,
                                          .page = page,
                                          .bytes = bytes,
                                          .trouble = believed ? "" : tries->trouble,
                                          .verdict = fault ? outcome_of_stop(fault) : good,
                                      });
}

/* An error report covers all that came since the last one, the link's start-up too. */
static bool discard_old_report(struct executor *e, const struct step *step, struct err *err)
{
    struct step read = dcs_power_mode_read();
    read.text = "read dcs 0A (discarded)";
    read.file = step->file;
    read.line_number = step->line_number;
    return command_link_is_settled(e->roles->link) || sequencer_play(e->sequencer, &read, 1, err);
}

bool executor_read(struct executor *executor, const struct step *step, struct err *err)
{
    const struct panel *panel = executor->parts.job->panel;
    bool checked = !panel->link.unchecked_replies && !link_is_spi(&panel->link);
    struct tries tries = {step};
    bool played = discard_old_report(executor, step, err);
    bool believed = false;
    while (played && !believed && tries.count < panel->link.read_tries) {
        played = control_goes_on(executor->parts.control, err) &&
                 sequencer_play(executor->sequencer, step, 1, err);
        believed = played && count_try(&tries, *sequencer_reply(executor->sequencer), checked);
    }
    g_autofree char *trouble = tries.trouble;
    g_autofree char *text = quote_step(panel, step);
    if (!played)
        return false;
    bool ok = believed ? judge_answer(executor, &tries, text, err)
                       : blame_read(executor, &tries, text, err);
    recorder_read(executor->parts.recorder, text, tries.count, trouble);
    recorder_link_history(executor->parts.recorder)->silences += is_silence(&tries);
    if (step->file) /* or else it is the bench's own look for a panel */
        record_reply(executor, &tries, believed, ok ? NULL : err);
    return ok;
}

/* The run is stopping, so this goes past the sequencer, whose waits would fail. */
bool executor_believes_meters(struct executor *executor, struct err *err)
{
    const struct job *job = executor->parts.job;
    const struct monitor *monitor = executor_monitor(executor);
    rail_set rails =
        meters_noted(executor->roles->meters, ALONE_IN_READING_LOW) & job->panel->video.rails;
    struct step read = dcs_power_mode_read();
    struct read_context context = {.partial = monitor->controller.partial};
    struct dsi_reply reply = {REPLY_NONE};
    struct err unsent;
    bool linked = monitor->at.link || link_is_spi(&job->panel->link);
    if (!rails || !adapter_reads(&job->adapter) || !linked || !monitor_takes_dcs(monitor))
        return true;
    for (int i = 0; i < job->panel->link.read_tries && reply.outcome != REPLY_WHOLE; i++)
        if (!command_link_read(executor->roles->link, &read, context, &reply, &unsent))
            return true;
    int rail = rail_set_first(rails);
    return reply.outcome != REPLY_WHOLE ||
           fail(err, ERR_BENCH,
                "%s: %s reads next to nothing while the panel answers; check that meter",
                job->panel->rails[rail].name, wiring_ammeter(&job->adapter.rails[rail])->name);
}
