#include "verbs/compare.h"

#include "differences.h"
#include "params.h"
#include "stored.h"

struct tally {
    int differing, unknown;
};

static void count(struct tally *tally, enum likeness likeness)
{
    tally->unknown += likeness == LIKENESS_UNKNOWN;
    tally->differing += likeness != LIKENESS_UNKNOWN && likeness != LIKENESS_SAME;
}

static void print_summary(const struct comparison *comparison, enum status status,
                          struct tally readings, struct tally replies)
{
    if (status == STATUS_INCONCLUSIVE)
        print(stdout, STYLE_WARNING, "INCONCLUSIVE");
    else
        print(stdout, status == STATUS_PASS ? STYLE_GOOD : STYLE_BAD,
              status == STATUS_PASS ? "SAME" : "DIFFERENT");
    if (comparison->a->is_virtual || comparison->b->is_virtual)
        print(stdout, STYLE_WARNING, " (virtual)");
    print(stdout, STYLE_PLAIN,
          "  runs %lld and %lld differ in %d of %d readings and %d of %d replies",
          (long long)comparison->a->run, (long long)comparison->b->run, readings.differing,
          comparison->readings.count, replies.differing, comparison->replies.count);
    if (readings.unknown + replies.unknown)
        print(stdout, STYLE_WARNING, "; %d cannot be compared", readings.unknown + replies.unknown);
    putchar('\n');
}

static void show(struct command *command, const struct comparison *comparison)
{
    struct tally readings = {0};
    struct tally replies = {0};
    foreach_of(pair, comparison->readings)
        count(&readings, pair->likeness);
    foreach_of(pair, comparison->replies)
        count(&replies, pair->likeness);
    if (readings.differing || replies.differing)
        command_settle(command, STATUS_FAIL);
    else if (readings.unknown || replies.unknown || comparison->warnings.count)
        command_settle(command, STATUS_INCONCLUSIVE);

    json_auto_t *json = command->json ? comparison_to_json(comparison) : NULL;
    if (command_print_json(command, json))
        return;
    differences_print(stdout, comparison, command_option(command, OPTION_QUIET) != NULL);
    print_summary(comparison, command->status, readings, replies);
}

bool verb_compare(struct command *command, struct err *err)
{
    json_auto_t *params = json_object();
    if (!params_add_runs(params, command->arguments, err))
        return false;
    if (member_count(params, "runs") != 2)
        return fail(err, ERR_INPUT, "compare takes two runs, and no range");
    json_auto_t *results = stored_results(command, params, err);
    if (!results)
        return false;
    OWNED(result) a = result_from_json(json_array_get(results, 0));
    OWNED(result) b = result_from_json(json_array_get(results, 1));
    OWNED(comparison) comparison = comparison_new(a, b);
    show(command, comparison);
    return true;
}
