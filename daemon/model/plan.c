#include "base/suggest.h"
#include "model/image.h"
#include "model/plan_builder.h"
#include "model/words.h"

#include <string.h>

/* Empty sequences that run each other make no steps, so the lines read are bounded too. */
enum { MAX_LINES_READ = 4 * PLAN_MAX_STEPS, MAX_BYTES_READ = 2 * SOURCE_MAX_BYTES };

static bool add_named(struct builder *b, const struct scope *outer, const char *name);

bool builder_append(struct builder *b, const struct scope *scope, struct step *step)
{
    if (++b->tally.steps > PLAN_MAX_STEPS)
        return fail(b->err, ERR_INPUT,
                    "more than the limit of %d steps, with every 'run' counted%s", PLAN_MAX_STEPS,
                    b->tally.points ? ", and every value of a sweep" : "");
    if (!step->file) {
        step->file = scope->source->name;
        step->line_number = scope->line_number;
    }
    step->point = b->point;
    for (const struct scope *caller = scope->outer; caller; caller = caller->outer) {
        step->caller_file = caller->source->name;
        step->caller_line = caller->line_number;
    }
    step->text = builder_keep(b, step_format(b->context->panel, step));
    g_array_append_val(b->steps, *step);
    return true;
}

/* Zero-terminated, so that even a plan with no step has an array to point into. */
static GArray *new_steps(void)
{
    return g_array_new(true, false, sizeof(struct step));
}

static void take_steps(GArray *steps, struct plan *plan)
{
    plan->count = (int)steps->len;
    plan->steps = (struct step *)g_array_free(steps, false);
}

struct plan *builder_aside(struct builder *b, const struct scope *scope, const char *name)
{
    GArray *outer_steps = b->steps;
    bool was_aside = b->aside;
    int sweep_count = b->sweep_count;
    b->steps = new_steps();
    b->aside = true;
    bool ok = add_named(b, scope, name);
    struct plan *plan = builder_keep(b, g_new0(struct plan, 1));
    take_steps(b->steps, plan);
    builder_keep(b, plan->steps);
    b->steps = outer_steps;
    b->aside = was_aside;
    b->sweep_count = sweep_count;
    return ok ? plan : NULL;
}

/* A sweep reads its lines again for each value, and image_find goes through the whole file. */
static const struct image *find_image(struct builder *b, const char *file, const char *name)
{
    for (guint i = b->steps->len; i-- > 0;) {
        const struct step *earlier = &g_array_index(b->steps, struct step, i);
        if (earlier->file == file && g_strcmp0(earlier->image_name, name) == 0)
            return earlier->screen.image;
    }
    return image_find(b->context->panel, b->context->folder, file, name, b->err);
}

static bool add_step(struct builder *b, const struct scope *scope, char **words)
{
    struct step step = {0};
    if (!step_parse(b->context->panel, words, b->plan->owned, &step, b->err))
        return false;
    step.swept = step.kind == STEP_WAIT ? b->swept : NULL;
    if (step.kind == STEP_CHAMBER)
        b->in_climate = !climate_equal(step.climate, ROOM_CLIMATE);
    if (step.image_name) {
        step.screen.image = find_image(b, scope->source->name, step.image_name);
        if (!step.screen.image)
            return false;
    }
    return step.kind == STEP_LIGHT || step.kind == STEP_PROBE ? builder_light(b, scope, &step)
                                                              : builder_append(b, scope, &step);
}

static bool add_line(struct builder *b, struct scope *scope, const char *line)
{
    if (strlen(line) > PLAN_MAX_LINE_BYTES)
        return fail(b->err, ERR_INPUT, "the line is longer than the limit of %d bytes",
                    PLAN_MAX_LINE_BYTES);
    g_auto(GStrv) typed = words_split(line, b->err);
    g_auto(GStrv) words = typed ? builder_substitute(b, scope, typed) : NULL;
    if (!words)
        return false;
    b->bytes_read += strlen(line);
    if (++b->lines_read > MAX_LINES_READ || b->bytes_read > MAX_BYTES_READ)
        return fail(b->err, ERR_INPUT,
                    "more than the limit of %d lines or %d MiB, with every 'run' counted",
                    MAX_LINES_READ, MAX_BYTES_READ >> 20);
    if (!*words)
        return true;

    switch (word_index(words[0], "param run repeat sweep end")) {
    case 0:
        return builder_param(b, scope, words + 1);
    case 1:
        return words[1] && !words[2] ? add_named(b, scope, words[1])
                                     : fail(b->err, ERR_INPUT, "write it as: run SEQUENCE");
    case 2:
        return builder_repeat(b, scope, words + 1);
    case 3:
        return builder_sweep(b, scope, words + 1);
    case 4:
        return builder_end(b, scope, words + 1);
    default:
        return add_step(b, scope, words);
    }
}

static bool add_lines(struct builder *b, struct scope *scope)
{
    while (*scope->rest) {
        size_t length = strcspn(scope->rest, "\n");
        g_autofree char *line = g_strndup(scope->rest, length);
        scope->rest += length + (scope->rest[length] == '\n');
        scope->line_number++;
        if (!add_line(b, scope, line))
            return false;
    }
    return builder_loops_closed(b, scope);
}

static void place_error(struct builder *b, const struct scope *scope)
{
    struct err bare = *b->err;
    if (b->point)
        err_set(b->err, bare.kind, "%s (at %s)", bare.text, b->point->label);
    err_wrap(b->err, "%s:%d", scope->source->name, scope->line_number);
    b->placed = true;
}

static bool add_source(struct builder *b, const struct scope *outer, const struct source *source)
{
    g_autofree char *name = sequence_name(source);
    for (const struct scope *s = outer; s; s = s->outer)
        if (s->source == source)
            return fail(b->err, ERR_INPUT, "'%s' runs itself", name);
    if (outer && outer->depth == PLAN_MAX_NESTING)
        return fail(b->err, ERR_INPUT, "'run' nests deeper than the limit of %d", PLAN_MAX_NESTING);
    if (!g_ptr_array_find(b->plan->used, source, NULL))
        g_ptr_array_add(b->plan->used, (void *)source);

    json_auto_t *params = json_object();
    struct scope scope = {outer,
                          source,
                          name,
                          params,
                          outer ? outer->depth + 1 : 0,
                          b->loop_depth,
                          .rest = source->text};
    if (add_lines(b, &scope))
        return true;
    if (!b->placed)
        place_error(b, &scope);
    return false;
}

static bool unknown_sequence(struct builder *b, const char *name)
{
    return fail(b->err, ERR_INPUT, "%s has no sequence '%.60s'%s", b->context->panel->name, name,
                folder_suggest(b->context->folder, name).text);
}

static bool add_file(struct builder *b, const struct scope *outer, const char *name)
{
    const struct source *source = folder_sequence(b->context->folder, name);
    return source ? add_source(b, outer, source) : unknown_sequence(b, name);
}

static bool add_doze(struct builder *b, const struct scope *scope, bool waking)
{
    const struct panel *panel = b->context->panel;
    if (panel->link.interface == LINK_NONE)
        return fail(b->err, ERR_INPUT, "%s has no DSI or SPI link, and so no DCS sleep",
                    panel->name);
    const struct plan *startup = builder_aside(b, scope, "startup");
    const struct plan *shutdown = startup ? builder_aside(b, scope, "shutdown") : NULL;
    if (!shutdown)
        return false;
    g_autoptr(GArray) way = (waking ? doze_way_out : doze_way_in)(panel, startup, shutdown);
    for (guint i = 0; i < way->len; i++)
        if (!builder_append(b, scope, &g_array_index(way, struct step, i)))
            return false;
    return true;
}

static bool add_named(struct builder *b, const struct scope *outer, const char *name)
{
    int doze = word_index(name, "fall-asleep wake-up");
    if (doze >= 0 && outer && !folder_sequence(b->context->folder, name))
        return add_doze(b, outer, doze == 1);
    int which = word_index(name, "startup shutdown");
    if (which < 0)
        return add_file(b, outer, name);
    const struct panel *panel = b->context->panel;
    const struct flow *flow = which ? &panel->shutdown : &panel->startup;
    for (int i = 0; i < flow->count; i++)
        if (!add_file(b, outer, flow->names[i]))
            return false;
    return true;
}

static struct builder builder_new(const struct plan_context *context, struct err *err)
{
    struct plan *plan = g_new0(struct plan, 1);
    plan->params = json_object();
    plan->used = g_ptr_array_new();
    plan->owned = g_ptr_array_new_with_free_func(g_free);
    GArray *steps = new_steps();
    return (struct builder){.context = context, .plan = plan, .steps = steps, .err = err};
}

static struct plan *builder_finish(struct builder *b, bool ok)
{
    take_steps(b->steps, b->plan);
    if (!ok)
        g_clear_pointer(&b->plan, plan_free);
    return b->plan;
}

struct plan *plan_from_source(const struct plan_context *context, const struct source *source,
                              struct err *err)
{
    struct builder b = builder_new(context, err);
    return builder_finish(&b, add_source(&b, NULL, source));
}

struct plan *plan_from_names(const struct plan_context *context, const char *const *names,
                             int count, struct err *err)
{
    struct builder b = builder_new(context, err);
    bool ok = true;
    for (int i = 0; i < count && ok; i++)
        ok = add_named(&b, NULL, names[i]);
    return builder_finish(&b, ok);
}

bool plan_has(const struct plan *plan, enum step_kind kind)
{
    for (int i = 0; i < plan->count; i++)
        if (plan->steps[i].kind == kind)
            return true;
    return false;
}

bool plan_loop_judges(const struct plan *plan, const struct step *loop)
{
    for (const struct step *step = loop; step < plan->steps + loop->partner; step++)
        if (step_judges(step))
            return true;
    return false;
}

int plan_count_points(const struct plan *plan)
{
    int count = 0;
    for (int i = 0; i < plan->count; i++)
        count += plan->steps[i].is_point;
    return count;
}

bool plan_continues_sweep(const struct plan *plan, int index)
{
    if (index < 1 || index >= plan->count || !plan->steps[index].is_point)
        return false;
    const struct sweep_point *before = plan->steps[index - 1].point;
    return before && before->sweep == plan->steps[index].point->sweep;
}

void plan_free(struct plan *plan)
{
    if (!plan)
        return;
    json_decref(plan->params);
    g_ptr_array_unref(plan->used);
    g_ptr_array_unref(plan->owned);
    g_free(plan->steps);
    g_free(plan);
}
