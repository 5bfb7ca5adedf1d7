#include "verbs/records.h"

#include "base/suggest.h"
#include "lot.h"
#include "output.h"
#include "params.h"
#include "phrase.h"
#include "result.h"
#include "stored.h"

enum { RUNS_LISTED = 50 };

/* "virtual, resumable; 2 limits skipped: the daemon died during the run" */
static char *describe_run(const struct result *run)
{
    g_autofree char *remark = result_remark(run);
    return g_strconcat(run->is_virtual ? "virtual" : "",
                       run->is_virtual && run->resumable ? ", " : "",
                       run->resumable ? "resumable" : "",
                       (run->is_virtual || run->resumable) && *remark ? "; " : "", remark, NULL);
}

static bool has_filter(const struct command *command)
{
    return command_option(command, OPTION_SERIAL) || command_option(command, OPTION_PANEL) ||
           command_option(command, OPTION_LOT);
}

/* The newest runs that the options match, oldest first. */
static json_t *find_runs(struct command *command, int64_t most, struct err *err)
{
    if (command->options.values[OPTION_SERIAL]->len > 1) {
        err_set(err, ERR_INPUT, "%s takes one --serial", (char *)command->options.words->pdata[0]);
        return NULL;
    }
    json_auto_t *params = json_pack("{s:I}", "most", (json_int_t)most);
    if (!params_add_text(params, "serial", command_option(command, OPTION_SERIAL), err) ||
        !params_add_panel(params, command_option(command, OPTION_PANEL), err) ||
        !params_add_text(params, "lot", command_option(command, OPTION_LOT), err))
        return NULL;
    return command_call(command, "runs", params, err);
}

static void print_runs(const json_t *runs)
{
    OWNED(table)
    table = table_new(">RUN|STARTED|PANEL|SEQUENCE|SERIAL|LOT|>SLOT|>DURATION|VERDICT|NOTE|REMARK");
    foreach_in(json, runs) {
        OWNED(result) run = result_from_json(json);
        table_add(table, STYLE_PLAIN, "%lld", (long long)run->run);
        table_add_text(table, phrase_date(run->started).text);
        table_add_text(table, run->panel);
        table_add_text(table, run->sequence);
        table_add_text(table, run->serial);
        table_add_text(table, run->labels.lot);
        table_add(table, STYLE_PLAIN, "%lld", (long long)run->slot);
        table_add_text(table, units_format_duration(run->duration).text);
        table_add_word(table, result_verdict_name(run));
        result_add_note(table, run);
        g_autofree char *remark = describe_run(run);
        table_add(table, STYLE_DIM, "%s", remark);
    }
    table_print(table, stdout);
}

bool verb_runs(struct command *command, struct err *err)
{
    int64_t most = RUNS_LISTED + 1; /* the one more tells that there are more */
    if (!option_number(&command->options, OPTION_LAST, 1, 10000, &most, err))
        return false;
    json_auto_t *runs = find_runs(command, most, err);
    if (!runs)
        return false;
    if (!command_option(command, OPTION_LAST) && json_array_size(runs) > RUNS_LISTED) {
        json_array_remove(runs, 0);
        print_line(stderr, STYLE_WARNING, "These are only the newest %d; --last N lists more.",
                   RUNS_LISTED);
    }
    if (command_print_json(command, runs))
        return true;
    print_runs(runs);
    if (json_array_size(runs) == 0)
        print_line(stderr, STYLE_PLAIN, "%s",
                   has_filter(command) ? "No stored run matches." : "No run is stored yet.");
    return true;
}

static const char *format_by_ending(const struct command *command)
{
    static const char *const formats[] = {"html", "html", "csv", "json", "junit", "vcd"};
    const char *path = command_option(command, OPTION_OUTPUT);
    const char *ending = path ? strrchr(path, '.') : NULL;
    int index = ending ? word_index(ending, ".html .htm .csv .json .xml .vcd") : -1;
    return index < 0 ? "text" : formats[index];
}

static const char *choose_format(const struct command *command)
{
    const char *format = command_option(command, OPTION_FORMAT);
    return format ? format : command->json ? "json" : format_by_ending(command);
}

static void write_chunk(void *output, const char *method, json_t *params)
{
    if (strcmp(method, "chunk") == 0)
        output_write(output, member_text(params, "text"));
}

/* A lot is judged by all its runs, so the report of one serial has no verdict. */
static bool names_lot(const struct command *command)
{
    return command_option(command, OPTION_LOT) && !command_option(command, OPTION_SERIAL);
}

static bool check_report_usage(const struct command *command, const char *format, struct err *err)
{
    if (has_filter(command) == (*command->arguments != NULL))
        return fail(err, ERR_INPUT,
                    "write it as: panelbench report RUN..., or with --lot, --panel or --serial and "
                    "no RUN");
    const char *of_lot = strcmp(format, "verdict") == 0 ? "--format verdict" : NULL;
    for (enum option option = OPTION_LOT_SIZE; option <= OPTION_AQL_MINOR; option++)
        if (command_option(command, option))
            of_lot = option_info(option)->name;
    if (of_lot && word_index(format, "csv junit vcd replies") >= 0)
        return fail(err, ERR_INPUT, "%s is for the lot's verdict, which --format %s lacks", of_lot,
                    format);
    return !of_lot || names_lot(command) ||
           fail(err, ERR_INPUT, "%s is for a whole lot: give --lot NAME, and no --serial", of_lot);
}

/* `runs`: those that are named, or else all that the options match. Too large a lot gets none. */
static bool choose_runs(struct command *command, const char *format, json_t *params,
                        struct err *err)
{
    if (!has_filter(command))
        return params_add_runs(params, command->arguments, err);

    json_auto_t *found = find_runs(command, REPORT_MAX_RUNS + 1, err);
    if (!found)
        return false;
    if (json_array_size(found) == 0)
        return fail(err, ERR_INPUT, "no stored run matches");
    if (json_array_size(found) > REPORT_MAX_RUNS) {
        if (!names_lot(command) || word_index(format, "text html") < 0)
            return fail(err, ERR_INPUT, "more than the limit of %d runs match%s", REPORT_MAX_RUNS,
                        names_lot(command) ? "; --format verdict takes any number" : "");
        print_line(
            stderr, STYLE_WARNING,
            "The lot has more than %d runs: its verdict counts them all, but none is listed.",
            REPORT_MAX_RUNS);
        return true;
    }
    json_t *runs = json_array();
    foreach_in(run, found)
        json_array_append(runs, json_object_get(run, "run"));
    json_object_set_new(params, "runs", runs);
    return true;
}

/* What `run` printed at its end. */
static bool report_runs(struct command *command, json_t *runs, FILE *stream, struct err *err)
{
    json_auto_t *params = json_pack("{s:O}", "runs", runs);
    json_auto_t *results = stored_results(command, params, err);
    if (results)
        results_print(stream, results);
    return results != NULL;
}

/* The runs, if the params have any; and then the verdict, if they name a lot. */
static bool report_text(struct command *command, json_t *params, FILE *stream, struct err *err)
{
    json_auto_t *runs = json_incref(json_object_get(params, "runs"));
    json_object_del(params, "runs");
    json_auto_t *verdict = NULL;
    if ((names_lot(command) && !(verdict = command_call(command, "lot", params, err))) ||
        (runs && !report_runs(command, runs, stream, err)))
        return false;
    if (verdict && !runs && (command->json || strcmp(format_by_ending(command), "json") == 0)) {
        json_dumpf(verdict, stream, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        fputc('\n', stream);
    } else if (verdict) {
        fputs(runs ? "\n" : "", stream);
        lot_print(stream, verdict);
    }
    return true;
}

bool verb_report(struct command *command, struct err *err)
{
    const char *format = choose_format(command);
    if (!check_report_usage(command, format, err))
        return false;
    bool only_verdict = strcmp(format, "verdict") == 0;
    bool has_verdict = names_lot(command) && word_index(format, "text html json verdict") >= 0;
    json_auto_t *params = has_verdict ? lot_params(command, err) : json_object();
    __attribute__((cleanup(output_discard))) struct output output = {0};
    if (!params || (!only_verdict && !choose_runs(command, format, params, err)) ||
        !command_connect(command, err) ||
        !output_open(&output, command_option(command, OPTION_OUTPUT), err))
        return false;
    bool whole = only_verdict || strcmp(format, "text") == 0
                     ? report_text(command, params, output.file, err)
                     : params_add_text(params, "format", format, err) &&
                           stored_report(command, params, write_chunk, &output, err);
    return whole && output_commit(&output, err);
}

bool verb_metrics(struct command *command, struct err *err)
{
    const char *path = command_option(command, OPTION_OUTPUT);
    json_auto_t *result = command_call(command, "metrics", NULL, err);
    if (!result || (command_print_json(command, result) && !path))
        return result != NULL;
    return output_document(path, member_text(result, "text"), err);
}
