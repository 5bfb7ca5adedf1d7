/* `repeat`, `sweep` and their `end`. */
#include "base/suggest.h"
#include "model/plan_builder.h"
#include "model/words.h"

#include <string.h>

#define REPEAT_USAGE "repeat COUNT|for TIME [every TIME] [resume SEQUENCE]"
#define SWEEP_USAGE "sweep NAME FROM to TO [step STEP] [resume SEQUENCE]"

static struct open_loop *innermost(struct builder *b)
{
    return &b->loops[b->loop_depth - 1];
}

static struct step *head_of(const struct builder *b, const struct open_loop *loop)
{
    return &g_array_index(b->steps, struct step, loop->head);
}

/* `words` are none, or start with `resume`. */
static bool take_resume(struct builder *b, const struct scope *scope, char **words,
                        const char *usage, struct step *head)
{
    if (!*words)
        return true;
    if (!words[1] || words[2])
        return fail(b->err, ERR_INPUT, "write it as: %s", usage);
    if (b->aside)
        return fail(b->err, ERR_INPUT, "a resume sequence cannot name another");
    head->resume = builder_aside(b, scope, words[1]);
    return head->resume != NULL;
}

static bool open_loop(struct builder *b, struct open_sweep sweep)
{
    if (b->loop_depth == PLAN_MAX_LOOPS)
        return fail(b->err, ERR_INPUT, "loops nest deeper than the limit of %d", PLAN_MAX_LOOPS);
    b->loops[b->loop_depth++] = (struct open_loop){(int)b->steps->len, sweep};
    return true;
}

bool builder_repeat(struct builder *b, const struct scope *scope, char **words)
{
    struct step step = {.kind = STEP_REPEAT};
    bool timed = *words && word_index(*words, "for") == 0;
    words += timed;
    g_autofree char *amount = words_until(&words, "every resume");
    if (timed && !step_parse_time(b->context->panel, amount, &step.time, b->err))
        return false;
    if (timed ? step.time == 0
              : !g_ascii_string_to_signed(amount, 10, 1, 1000000000, &step.count, NULL))
        return fail(b->err, ERR_INPUT,
                    "'%.40s' is neither a count from 1 to 1000000000 nor 'for' a time above 0",
                    amount);
    if (*words && word_index(*words, "every") == 0) {
        words++;
        g_autofree char *period = words_until(&words, "resume");
        if (!step_parse_time(b->context->panel, period, &step.period, b->err))
            return false;
    }
    return take_resume(b, scope, words, REPEAT_USAGE, &step) &&
           open_loop(b, (struct open_sweep){0}) && builder_append(b, scope, &step);
}

struct open_sweep *builder_find_sweep(struct builder *b, const char *name)
{
    for (struct open_loop *loop = b->loops; loop < b->loops + b->loop_depth; loop++)
        if (loop->sweep.name && g_ascii_strcasecmp(loop->sweep.name, name) == 0)
            return &loop->sweep;
    return NULL;
}

bool builder_use_sweep(struct builder *b, struct open_sweep *sweep, enum sweep_use use,
                       struct phrase *word)
{
    struct sweep_range was = sweep->range;
    sweep->uses |= use;
    if (sweep->index == 0 &&
        !sweep_range_parse(sweep->figures, sweep->uses, &sweep->range, b->err)) {
        b->point = NULL;
        return fail_within(b->err, "$%s", sweep->name);
    }
    sweep->misread |= was.unit != sweep->range.unit || was.decimal != sweep->range.decimal;
    sweep->point->range = sweep->range;
    *word = sweep_range_word(&sweep->range, sweep->index, use);
    b->swept = sweep->point;
    return true;
}

/* The first point inside another takes that one's place among the innermost. */
static bool count_point(struct builder *b)
{
    b->tally.innermost_points += !b->point || b->point->number != b->tally.points;
    b->tally.points++;
    return b->tally.innermost_points <= SWEEP_MAX_POINTS ||
           fail(b->err, ERR_INPUT, "more than the limit of %d values, with every sweep counted",
                SWEEP_MAX_POINTS);
}

/* Begins the present value of the innermost sweep. */
static bool open_point(struct builder *b, const struct scope *scope, struct plan *resume)
{
    struct open_sweep *sweep = &innermost(b)->sweep;
    if (!b->aside && !count_point(b))
        return false;
    struct sweep_value value = sweep_range_value(&sweep->range, sweep->index);
    const struct sweep_point *outer = b->point;
    struct sweep_point *point = builder_keep(b, g_new(struct sweep_point, 1));
    *point = (struct sweep_point){
        .outer = outer,
        .number = b->aside ? 0 : b->tally.points,
        .sweep = sweep->id,
        .name = sweep->name,
        .range = sweep->range,
        .value = value.number,
        .text = builder_keep(b, g_strdup(value.text.text)),
        .label = builder_keep(b, g_strdup_printf("%s%s%s %s", outer ? outer->label : "",
                                                 outer ? ", " : "", sweep->name, value.text.text)),
    };
    b->point = sweep->point = point;
    b->sweep_count = sweep->id + 1;
    innermost(b)->head = (int)b->steps->len;
    struct step head = {.kind = STEP_REPEAT, .count = 1, .is_point = true, .resume = resume};
    return builder_append(b, scope, &head);
}

static bool is_good_name(struct builder *b, const char *name)
{
    bool plain = g_ascii_isalpha(*name) && strlen(name) <= SWEEP_MAX_NAME_BYTES;
    for (const char *c = name; *c; c++)
        plain = plain && (g_ascii_isalnum(*c) || *c == '_' || *c == '-');
    if (!plain)
        return fail(b->err, ERR_INPUT,
                    "'%.40s' is no name for a sweep: a letter, and then up to %d letters, digits, "
                    "'_' or '-'",
                    name, SWEEP_MAX_NAME_BYTES - 1);
    return !builder_find_sweep(b, name) ||
           fail(b->err, ERR_INPUT, "a sweep around this one is named '%s' too", name);
}

bool builder_sweep(struct builder *b, const struct scope *scope, char **words)
{
    const char *name = *words ? *words++ : "";
    const char *from = builder_keep(b, words_until(&words, "to"));
    words += *words != NULL;
    const char *to = builder_keep(b, words_until(&words, "step resume"));
    bool has_step = *words && word_index(*words, "step") == 0;
    words += has_step;
    const char *stride = builder_keep(b, words_until(&words, "resume"));
    if (!*from || !*to || (has_step && !*stride))
        return fail(b->err, ERR_INPUT, "write it as: " SWEEP_USAGE);

    struct open_sweep sweep = {
        .figures = {from, to, stride}, .id = b->sweep_count, .body = scope->rest};
    struct err no_bytes;
    struct step head = {0};
    if (!is_good_name(b, name) ||
        !(sweep_range_parse(sweep.figures, 0, &sweep.range, b->err) ||
          sweep_range_parse(sweep.figures, USE_BYTE, &sweep.range, &no_bytes)) ||
        !take_resume(b, scope, words, SWEEP_USAGE, &head))
        return false;
    sweep.name = builder_keep(b, g_ascii_strdown(name, -1));
    sweep.before = b->tally;
    return open_loop(b, sweep) && open_point(b, scope, head.resume);
}

/* After a value's last step. */
static bool close_point(struct builder *b, struct scope *scope)
{
    struct open_loop *loop = innermost(b);
    struct open_sweep *sweep = &loop->sweep;
    struct step head = *head_of(b, loop);
    b->point = b->point->outer;
    if (!sweep->uses) {
        scope->line_number = head.line_number;
        b->point = NULL;
        return fail(b->err, ERR_INPUT,
                    "nothing uses $%s, so no value would reach the panel; write it into a step, as "
                    "in 'volt RAIL $%s' or 'dcs 51 $%s'",
                    sweep->name, sweep->name, sweep->name);
    }
    if (sweep->misread) {
        g_array_set_size(b->steps, loop->head);
        b->tally = sweep->before;
        sweep->misread = false;
    } else if (++sweep->index == sweep->range.count) {
        b->loop_depth--;
        return true;
    }
    scope->line_number = head.line_number;
    scope->rest = sweep->body;
    return open_point(b, scope, head.resume);
}

bool builder_end(struct builder *b, struct scope *scope, char **words)
{
    if (*words)
        return fail(b->err, ERR_INPUT, "'end' stands alone");
    if (b->loop_depth == scope->outer_loops)
        return fail(b->err, ERR_INPUT, "'end' has no 'repeat' in this file, and no 'sweep'");
    struct open_loop *loop = innermost(b);
    head_of(b, loop)->partner = (int)b->steps->len;
    if (!builder_append(b, scope, &(struct step){.kind = STEP_END, .partner = loop->head}))
        return false;
    if (loop->sweep.name)
        return close_point(b, scope);
    b->loop_depth--;
    return true;
}

bool builder_loops_closed(struct builder *b, struct scope *scope)
{
    if (b->loop_depth == scope->outer_loops)
        return true;
    scope->line_number = head_of(b, innermost(b))->line_number;
    b->point = NULL;
    return fail(b->err, ERR_INPUT, "'%s' has no 'end'",
                innermost(b)->sweep.name ? "sweep" : "repeat");
}
