#include "command.h"

#include "base/suggest.h"

const char *command_option(const struct command *command, enum option option)
{
    return option_text(&command->options, option);
}

bool command_connect(struct command *command, struct err *err)
{
    if (!command->remote)
        command->remote = remote_open(&command->options, command->need, err);
    return command->remote != NULL;
}

json_t *command_call(struct command *command, const char *method, json_t *params, struct err *err)
{
    return command_connect(command, err)
               ? remote_call(command->remote, method, json_incref(params), err)
               : NULL;
}

enum status status_worse(enum status a, enum status b)
{
    static const int gravity[] = {
        [STATUS_INCONCLUSIVE] = 1, [STATUS_BENCH] = 2, [STATUS_FAIL] = 3, [STATUS_INPUT] = 4};
    return gravity[b] > gravity[a] ? b : a;
}

enum status status_of_verdict(const char *verdict)
{
    static const enum status statuses[] = {STATUS_PASS, STATUS_FAIL, STATUS_INCONCLUSIVE};
    int index = word_index(verdict, "pass fail inconclusive");
    return index < 0 ? STATUS_BENCH : statuses[index];
}

void command_settle(struct command *command, enum status status)
{
    command->status = status_worse(command->status, status);
}

bool command_print_json(const struct command *command, const json_t *json)
{
    if (!command->json)
        return false;
    transient_clear();
    /* In ASCII, since JSON leaves the control characters above it unescaped. */
    json_dumpf(json, stdout, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
    putchar('\n');
    return true;
}

void print_json_line(const json_t *json)
{
    transient_clear();
    json_dumpf(json, stdout, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
    putchar('\n');
}

void print_error(const struct err *err)
{
    fflush(stdout);
    g_auto(GStrv) lines = g_strsplit(err->text, "\n", -1);
    print(stderr, STYLE_BAD, "panelbench: ");
    for (char **line = lines; *line; line++)
        print_line(stderr, STYLE_PLAIN, "%s", *line);
}

void print_finding(FILE *stream, const char *severity, const char *text)
{
    const char *cause = strstr(text, ": ");
    int place = cause ? (int)(cause + 1 - text) : 0;
    print(stream, style_of(severity), "%.*s", place, text);
    print_line(stream, STYLE_PLAIN, "%s", text + place);
}

void print_findings(FILE *stream, const json_t *result)
{
    foreach_item(finding, result, "findings")
        print_finding(stream, member_text(finding, "severity"), member_text(finding, "text"));
}
