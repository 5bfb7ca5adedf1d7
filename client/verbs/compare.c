#include "verbs/compare.h"

#include "differences.h"
#include "params.h"
#include "phrase.h"
#include "stored.h"

static void print_summary(const struct comparison *comparison)
{
    static const enum style styles[] = {[LIKENESS_SAME] = STYLE_GOOD,
                                        [LIKENESS_DIFFERENT] = STYLE_BAD,
                                        [LIKENESS_UNKNOWN] = STYLE_WARNING};
    const struct comparison *c = comparison;
    g_autofree char *shout = g_ascii_strup(comparison_outcome_name(c), -1);
    print(stdout, styles[c->outcome], "%s", shout);
    if (c->a->is_virtual || c->b->is_virtual)
        print(stdout, STYLE_WARNING, " (virtual)");
    print(stdout, STYLE_PLAIN, "  runs %lld and %lld differ in ", (long long)c->a->run,
          (long long)c->b->run);
    if (c->count.outcomes.differing)
        print(stdout, STYLE_PLAIN, "%s, ",
              phrase_count(c->count.outcomes.differing, "outcome").text);
    print(stdout, STYLE_PLAIN, "%d of %d readings and %d of %d replies",
          c->count.readings.differing, c->readings.count, c->count.replies.differing,
          c->replies.count);
    if (c->count.all.unknown)
        print(stdout, STYLE_WARNING, "; %d cannot be compared", c->count.all.unknown);
    putchar('\n');
}

static void show(struct command *command, const struct comparison *comparison)
{
    static const enum status statuses[] = {[LIKENESS_SAME] = STATUS_PASS,
                                           [LIKENESS_DIFFERENT] = STATUS_FAIL,
                                           [LIKENESS_UNKNOWN] = STATUS_INCONCLUSIVE};
    if (command_option(command, OPTION_EXIT_CODE))
        command_settle(command, statuses[comparison->outcome]);
    json_auto_t *json = command->json ? comparison_to_json(comparison) : NULL;
    if (command_print_json(command, json))
        return;
    differences_print(stdout, comparison, command_option(command, OPTION_QUIET) != NULL);
    print_summary(comparison);
}

static struct result *fetch(struct command *command, json_t *run, struct err *err)
{
    json_auto_t *params = json_pack("{s:[O]}", "runs", run);
    json_auto_t *result = stored_results(command, params, err);
    return result ? result_from_json(result) : NULL;
}

/* The tables are made from the results themselves, by the code that serves the socket's method. */
bool verb_compare(struct command *command, struct err *err)
{
    json_auto_t *params = json_object();
    if (!params_add_runs(params, command->arguments, err))
        return false;
    const json_t *runs = json_object_get(params, "runs");
    if (json_array_size(runs) != 2)
        return fail(err, ERR_INPUT, "compare takes two runs, and no range");
    OWNED(result) a = fetch(command, json_array_get(runs, 0), err);
    OWNED(result) b = a ? fetch(command, json_array_get(runs, 1), err) : NULL;
    if (!b)
        return false;
    OWNED(comparison) comparison = comparison_new(a, b);
    show(command, comparison);
    return true;
}
