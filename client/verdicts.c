#include "verdicts.h"

#include "banner.h"
#include "phrase.h"

#include <unistd.h>

/* Where somebody looks; or NULL. */
static FILE *operators_screen(const struct command *command)
{
    return !command->json && isatty(STDOUT_FILENO) ? stdout : isatty(STDERR_FILENO) ? stderr : NULL;
}

static struct phrase describe_repeat(const json_t *earlier)
{
    return phrase("already tested in run %lld, on %s, with the verdict %s%s",
                  member_int(earlier, "run"), phrase_date(member_text(earlier, "started")).text,
                  member_text(earlier, "verdict"),
                  member_flag(earlier, "virtual") ? " (virtual)" : "");
}

static void warn(const char *subject, const char *serial, const char *cause)
{
    print(stderr, STYLE_WARNING, "warning: ");
    print_line(stderr, STYLE_PLAIN, "%s %s: %s", subject, serial, cause);
}

void verdicts_print_start(const struct command *command, const struct turn *turn)
{
    FILE *screen = operators_screen(command);
    if (screen && !command_option(command, OPTION_QUIET))
        banner_print(screen, "testing");
    if (turn->earlier)
        warn("repeated serial", turn->serial->text, describe_repeat(turn->earlier).text);
}

static char *describe_reason(const struct turn *turn, const struct result *result)
{
    g_autofree char *remark = result_remark(result);
    if (!turn->gave_up || strstr(remark, turn->gave_up))
        return g_steal_pointer(&remark);
    return g_strconcat(remark, *remark ? "; " : "", turn->gave_up, NULL);
}

static void print_verdict(FILE *stream, const struct result *result)
{
    const char *verdict = result_verdict_name(result);
    g_autofree char *shout = g_ascii_strup(verdict, -1);
    print(stream, style_of(verdict), "%s", shout);
    print(stream, STYLE_WARNING, "%s", result->is_virtual ? " (virtual)" : "");
    print(stream, STYLE_BOLD, "  %s", result->serial);
    print(stream, STYLE_PLAIN, "  run %lld", (long long)result->run);
}

static void print_plain(const struct turn *turn, const struct result *result,
                        const struct yield *yield)
{
    g_autofree char *lot_code = result_lot_code(result);
    g_autofree char *reason = describe_reason(turn, result);
    print_verdict(stdout, result);
    if (*lot_code)
        print(stdout, STYLE_PLAIN, "  [%s]", lot_code);
    print_line(stdout, STYLE_PLAIN, "  yield %s%s%s", yield_phrase(yield).text, *reason ? "  " : "",
               reason);
}

static void print_large(FILE *screen, const struct turn *turn, const struct result *result,
                        const struct yield *yield)
{
    g_autofree char *lot_code = result_lot_code(result);
    g_autofree char *reason = describe_reason(turn, result);
    banner_print(screen, result_verdict_name(result));
    print_verdict(screen, result);
    fputc('\n', screen);
    if (*reason)
        print_labelled(screen, STYLE_BOLD, result->verdict == VERDICT_PASS ? "Remark" : "Reason",
                       reason);
    if (*lot_code)
        print_labelled(screen, STYLE_BOLD, "Lot code", lot_code);
    if (turn->earlier)
        print_labelled(screen, STYLE_WARNING, "Repeated", describe_repeat(turn->earlier).text);
    print_labelled(screen, STYLE_BOLD, "Yield", yield_phrase(yield).text);
    fputc('\n', screen);
}

static void print_json(const struct turn *turn, const struct yield *yield)
{
    const struct serial *serial = turn->serial;
    json_auto_t *line = turn->result
                            ? json_copy(turn->result)
                            : json_pack("{s:n, s:s, s:s, s:s}", "run", "serial", serial->text,
                                        "verdict", "refused", "reason", serial->fault);
    json_object_set_new(line, "batch",
                        json_pack("{s:o?, s:i, s:i, s:O?, s:s?}", "line",
                                  serial->line ? json_integer(serial->line) : NULL, "passed",
                                  yield->passed, "judged", yield_judged(yield), "earlier",
                                  turn->earlier, "unanswered", turn->gave_up));
    print_json_line(line);
}

static void print_refusal(const struct command *command, const struct serial *serial, bool large)
{
    FILE *screen = operators_screen(command);
    if (screen && large)
        banner_print(screen, "refused");
    struct phrase place = phrase("standard input:%d: ", serial->line);
    print(stderr, STYLE_BAD, "%s", serial->line ? place.text : "");
    print_line(stderr, STYLE_PLAIN, "the serial that starts '%s' is refused: %s", serial->text,
               serial->fault);
}

bool verdicts_slot_is_off(const struct result *result)
{
    return !result->checkpoint.unsafe && !*result->checkpoint.left;
}

void verdicts_print(const struct command *command, const struct turn *turn,
                    const struct yield *yield, bool large)
{
    FILE *screen = operators_screen(command);
    OWNED(result) result = result_from_json(turn->result);
    if (strcmp(result->serial_kind, "unknown") == 0)
        warn("serial", result->serial, "it does not fit the panel's lot code");
    if (!turn->result)
        print_refusal(command, turn->serial, large);
    if (command->json)
        print_json(turn, yield);
    else if (turn->result && screen != stdout)
        print_plain(turn, result, yield);
    fflush(stdout);
    if (turn->result && screen)
        print_large(screen, turn, result, yield);
    if (screen && !verdicts_slot_is_off(result))
        banner_print(screen, "unsafe");
}

void verdicts_print_summary(const struct command *command, const struct yield *yield, int refused)
{
    FILE *stream = command->json ? stderr : stdout;
    const struct {
        int count;
        const char *what;
    } parts[] = {{yield->failed, "failed"},
                 {yield->inconclusive, "inconclusive"},
                 {yield->unjudged, "not judged, for a bench error or an abort"},
                 {yield->repeats, "of the runs repeated a serial"},
                 {refused, "refused as no serial"}};
    print(stream, STYLE_BOLD, "Batch of %s: %s passed", phrase_count(yield->runs, "run").text,
          yield_phrase(yield).text);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (parts[i].count)
            print(stream, STYLE_PLAIN, "; %d %s", parts[i].count, parts[i].what);
    print_line(stream, STYLE_WARNING, "%s", yield->is_virtual ? " (virtual)" : "");
}
