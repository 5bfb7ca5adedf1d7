/* Puts the source's supplies, reset levels and waits into the bench's terms. */
#include "import/facts_parts.h"

#include <math.h>

/* A wait is in milliseconds, and is left out if it is zero or NAN. */
static void add_step(GArray *steps, int kind, double value)
{
    if (kind == PRELUDE_WAIT && !(value > 0 && value <= (double)HOUR / MILLISECOND))
        return;
    struct prelude_step step = {kind, (int64_t)(kind == PRELUDE_WAIT ? value * 1000 : value)};
    g_array_append_val(steps, step);
}

/* Rockchip's driver has a fixed order, of which a node gives only the waits. */
static void add_rockchip_steps(struct facts *facts)
{
    const double *values = facts->values;
    bool has_reset = !isnan(values[FACT_RESET_DELAY]) || !isnan(values[FACT_INIT_DELAY]);
    if (!facts->prelude->len) {
        add_step(facts->prelude, PRELUDE_SUPPLY, 1);
        add_step(facts->prelude, PRELUDE_WAIT, values[FACT_PREPARE_DELAY]);
        for (int level = 0; level < 2 && has_reset; level++) {
            add_step(facts->prelude, PRELUDE_RESET, level);
            add_step(facts->prelude, PRELUDE_WAIT, values[FACT_RESET_DELAY + level]);
        }
    }
    if (!facts->postlude->len) {
        if (has_reset)
            add_step(facts->postlude, PRELUDE_RESET, 0);
        add_step(facts->postlude, PRELUDE_SUPPLY, 0);
        add_step(facts->postlude, PRELUDE_WAIT, values[FACT_UNPREPARE_DELAY]);
    }
}

/* The last step that sets the reset line, to this level or with -1 to any; or NULL. */
static const struct prelude_step *last_reset(const GArray *steps, int level)
{
    for (guint i = steps->len; i-- > 0;) {
        const struct prelude_step *step = &g_array_index(steps, struct prelude_step, i);
        if (step->kind == PRELUDE_RESET && (level < 0 || step->value == level))
            return step;
    }
    return NULL;
}

/*
 * The source's level for a panel that runs, or -1. It is the last before the table, as a panel in
 * reset takes no command. Drivers differ in what gpiod's 1 means, since the board may invert it.
 */
static int64_t running_level(struct facts *facts)
{
    double *active_high = &facts->values[FACT_RESET_ACTIVE_HIGH];
    const struct prelude_step *last = last_reset(facts->prelude, -1);
    if (last && last->logical)
        return last->value;
    if (last && last->value == 0 && last_reset(facts->prelude, 1) && isnan(*active_high))
        *active_high = 1;
    return *active_high != 1;
}

static void settle_levels(GArray *steps, int64_t running, bool logical)
{
    for (guint i = 0; i < steps->len; i++) {
        struct prelude_step *step = &g_array_index(steps, struct prelude_step, i);
        if (step->kind != PRELUDE_RESET)
            continue;
        bool certain = step->value >= 0 && running >= 0 && step->logical == logical;
        step->value = certain ? step->value == running : -1;
    }
}

/* What follows the last write of a power-off table; all of it, if it has none. */
static GArray *postlude_of(const struct table *off)
{
    if (!off || table_failed(off))
        return g_array_new(false, false, sizeof(struct prelude_step));
    guint before = writes_of(off->text->str).count ? off->prelude_settled : 0;
    return g_array_remove_range(g_array_copy(off->prelude), 0, before);
}

void facts_add_power(struct facts *facts, const struct table *on, const struct table *off)
{
    facts->postlude = postlude_of(off);
    const struct prelude_step *last = last_reset(facts->prelude, -1);
    int64_t running = running_level(facts);
    settle_levels(facts->prelude, running, last && last->logical);
    settle_levels(facts->postlude, running, last && last->logical);
    if (name_matches(on->import->family, "rockchip"))
        add_rockchip_steps(facts);
    facts->has_reset = facts->values[FACT_LINK] != TOLD_NO_LINK || last_reset(facts->prelude, -1) ||
                       last_reset(facts->postlude, -1);
}
