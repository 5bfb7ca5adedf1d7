#include "narrate.h"

#include "base/member.h"
#include "base/suggest.h"
#include "defects.h"
#include "phrase.h"
#include "result.h"
#include "terminal.h"

enum { TIME_COLUMNS = 12, PLACE_COLUMNS = 20, SLOT_COLUMNS = 8 };

/* The time and the place, to the left of what is told. */
static void print_margin(FILE *stream, double seconds, const char *place)
{
    struct phrase time = units_format_duration(seconds);
    if (seconds < 60)
        snprintf(time.text, sizeof time.text, "%.3f s", seconds);
    print(stream, STYLE_DIM, "%*s  %-*s  ", TIME_COLUMNS, time.text, PLACE_COLUMNS, place);
}

static void tell_step(FILE *stream, const json_t *step)
{
    bool shutdown = member_flag(step, "shutdown");
    g_autofree char *file = g_path_get_basename(member_text(step, "file"));
    g_autofree char *place = member_int(step, "line") && strcmp(file, "steps") != 0
                                 ? g_strdup_printf("%s:%lld", file, member_int(step, "line"))
                                 : g_strdup("");
    print_margin(stream, member_number(step, "time"), shutdown ? "shutdown" : place);

    g_autofree char *text = text_shown(member_text(step, "text"));
    int room = terminal_columns(stream) - TIME_COLUMNS - PLACE_COLUMNS - SLOT_COLUMNS - 5;
    text_fit(text, MAX(room, 30));
    print_line(stream, STYLE_PLAIN, "%s", text);
}

static void print_reading(FILE *stream, const json_t *params)
{
    struct measurement reading = measurement_from_json(params);
    struct figures figures = measurement_figures(&reading);
    const char *verdict = verdict_name(reading.verdict);
    print(stream, STYLE_PLAIN, "%-9s %-9s %12s %s", reading.rail, reading.quantity,
          *figures.reading.text ? figures.reading.text : "none", figures.uncertainty.text);
    if (*figures.limit.text)
        print(stream, STYLE_PLAIN, "  (%s)", figures.limit.text);
    if (*reading.label)
        print(stream, STYLE_PLAIN, "  at %s", reading.label);
    print_line(stream, style_of(verdict), "%s%s", *verdict ? "  " : "", verdict);
}

static void tell_reading(FILE *stream, const json_t *reading)
{
    print_margin(stream, member_number(reading, "time"), measurement_from_json(reading).state);
    print_reading(stream, reading);
}

static void tell_reply(FILE *stream, const json_t *reply)
{
    print_margin(stream, NAN, "");
    print_line(stream, STYLE_PLAIN, "  reply %s", member_text(reply, "text"));
}

static void tell_note(FILE *stream, const json_t *note)
{
    print_margin(stream, member_number(note, "time"), "note");
    print_line(stream, STYLE_WARNING, "%s", member_text(note, "text"));
}

static void tell_question(FILE *stream, const json_t *ask)
{
    print_margin(stream, member_number(ask, "time"), "question");
    print_line(stream, STYLE_WARNING, "%s", member_text(ask, "question"));
    defects_print_criteria(stream, ask);
}

static void tell_end(FILE *stream, const json_t *finished)
{
    OWNED(result) result = result_from_json(json_object_get(finished, "result"));
    result_print_verdict(stream, result);
}

void narrate(FILE *stream, const char *method, const json_t *params, bool with_slot)
{
    static void (*const tell[])(FILE *, const json_t *) = {
        tell_step, tell_reading, tell_reply, tell_note, tell_question, tell_end,
    };
    int index = word_index(method, "step reading reply note ask finished");
    if (index < 0)
        return;
    if (with_slot)
        print(stream, STYLE_BOLD, "slot %-*lld", SLOT_COLUMNS - 5, member_int(params, "slot"));
    tell[index](stream, params);
}

void narrate_data(FILE *stream, const char *method, const json_t *params)
{
    if (strcmp(method, "reply") == 0)
        print_line(stream, STYLE_BOLD, "%s", member_text(params, "text"));
    else
        print_reading(stream, params);
}
