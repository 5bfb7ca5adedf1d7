/* Turns a step that reads light into the pictures, the placings and the readings that it takes. */
#include "model/plan_builder.h"
#include "model/sensors.h"

struct tour {
    struct builder *builder;
    const struct optics *optics;
    const struct adapter *adapter;
    GArray *steps;
};

static void add(struct tour *tour, struct step step)
{
    g_array_append_val(tour->steps, step);
}

static void show(struct tour *tour, struct screen screen)
{
    add(tour, (struct step){.kind = STEP_PATTERN, .screen = screen});
}

static void take(struct tour *tour, enum light_task task, light_set limits)
{
    add(tour, (struct step){.kind = STEP_LIGHT, .light = {task, limits}});
}

static void place(struct tour *tour, struct placement placement)
{
    bool moves = !placement_equal(placement, tour->builder->placement);
    if (moves && pattern_set_has(tour->adapter->patterns, PATTERN_MARK))
        show(tour, (struct screen){PATTERN_MARK, .mark = placement.spot});
    add(tour, (struct step){.kind = STEP_PROBE, .placement = placement});
    tour->builder->placement = placement;
}

static void take_flicker(struct tour *tour, enum sensor sensor, struct screen screen,
                         light_set limits)
{
    if (sensor == SENSOR_PHOTODIODE) {
        show(tour, screen_of(PATTERN_BLACK));
        take(tour, TASK_DARK, 0);
    }
    show(tour, screen);
    take(tour, TASK_FLICKER, limits);
}

static bool has_spot(const struct light_limit *limit, struct spot spot)
{
    for (int i = 0; i < limit->spot_count; i++)
        if (spot_equal(limit->spots[i], spot))
            return true;
    return false;
}

/* Reads all that these limits need at one spot. White comes first, as it shows a dark panel. */
static void visit(struct tour *tour, struct placement at, light_set limits)
{
    pattern_set pictures = 0;
    light_set responses = 0;
    foreach_light_limit(limit, tour->optics, limits) {
        pictures |= light_limit_pictures(limit);
        responses |= limit->quantity == LIGHT_RESPONSE ? light_set_of(tour->optics, limit) : 0;
    }
    place(tour, at);
    for (int i = 0; i < PATTERN_COUNT; i++) {
        enum pattern pattern = (PATTERN_WHITE + i) % PATTERN_COUNT;
        if (!pattern_set_has(pictures, pattern))
            continue;
        show(tour, screen_of(pattern));
        take(tour, TASK_GATHER, 0);
    }
    foreach_light_limit(limit, tour->optics, limits)
        if (limit->quantity == LIGHT_FLICKER)
            take_flicker(tour, at.sensor, screen_of(limit->pattern),
                         light_set_of(tour->optics, limit));
    if (responses) {
        show(tour, screen_of(PATTERN_BLACK));
        take(tour, TASK_RESPONSE, responses);
    }
}

/* From the centre on, and then as the limits list them. */
static void visit_all(struct tour *tour, enum sensor sensor, light_set limits)
{
    g_autoptr(GArray) spots = g_array_new(false, false, sizeof(struct spot));
    g_array_append_val(spots, CENTRE_SPOT);
    foreach_light_limit(limit, tour->optics, limits)
        g_array_append_vals(spots, limit->spots, limit->spot_count);
    const struct spot *all = &g_array_index(spots, struct spot, 0);
    for (guint i = 0; i < spots->len; i++) {
        light_set here = 0;
        foreach_light_limit(limit, tour->optics, limits)
            here |= has_spot(limit, all[i]) ? light_set_of(tour->optics, limit) : 0;
        for (guint earlier = 0; earlier < i; earlier++)
            here = spot_equal(all[earlier], all[i]) ? 0 : here;
        if (here)
            visit(tour, (struct placement){sensor, all[i]}, here);
    }
}

/* Each limit is judged by the reading that completes it. */
static void share_out(struct tour *tour, light_set limits)
{
    foreach_light_limit(limit, tour->optics, limits) {
        struct step *last = NULL;
        struct spot spot = {0};
        for (guint i = 0; i < tour->steps->len; i++) {
            struct step *step = &g_array_index(tour->steps, struct step, i);
            spot = step->kind == STEP_PROBE ? step->placement.spot : spot;
            if (step->kind == STEP_LIGHT && step->light.task == TASK_GATHER &&
                has_spot(limit, spot) &&
                pattern_set_has(light_limit_pictures(limit), step[-1].screen.pattern))
                last = step;
        }
        if (last)
            last->light.limits |= light_set_of(tour->optics, limit);
    }
}

static void lack(struct tour *tour, const char *needs)
{
    add(tour, (struct step){.kind = STEP_LIGHT, .light = {TASK_LACKING, .needs = needs}});
}

/* A pass without the light meter's share would say little, so only a photodiode's may be left. */
static void measure(struct tour *tour, light_set limits)
{
    light_set by[SENSOR_PHOTODIODE + 1] = {0};
    foreach_light_limit(limit, tour->optics, limits)
        by[light_limit_sensor(limit, tour->adapter)] |= light_set_of(tour->optics, limit);
    foreach_light_limit(limit, tour->optics, by[SENSOR_NONE]) {
        if (light_limit_pictures(limit) || by[SENSOR_NONE] == limits) {
            lack(tour, light_limit_needs(limit));
            return;
        }
    }
    visit_all(tour, SENSOR_METER, by[SENSOR_METER]);
    visit_all(tour, SENSOR_PHOTODIODE, by[SENSOR_PHOTODIODE]);
    share_out(tour, limits);
    g_array_index(tour->steps, struct step, tour->steps->len - 1).light.asked = limits;
}

/* A sensor stays where the sequence has put it, and else goes on the centre. */
static void place_if_away(struct tour *tour, enum sensor sensor)
{
    struct placement *placement = &tour->builder->placement;
    if (placement->sensor != sensor)
        *placement = (struct placement){sensor, CENTRE_SPOT};
    add(tour, (struct step){.kind = STEP_PROBE, .placement = *placement, .if_away = true});
}

static void read_flicker(struct tour *tour, const struct step *step)
{
    const struct light_limit *limit = optics_first(tour->optics, "flicker");
    enum sensor sensor = light_limit_sensor(limit, tour->adapter);
    if (!sensor) {
        lack(tour, light_limit_needs(limit));
        return;
    }
    place_if_away(tour, sensor);
    take_flicker(tour, sensor, step->level ? step->screen : screen_of(limit->pattern), 0);
}

/* A probe is not made for a chamber. */
static void watch(struct tour *tour, const struct step *step)
{
    const struct adapter *adapter = tour->adapter;
    if (!adapter || !adapter->light_meter || tour->builder->in_climate)
        return;
    if (pattern_set_has(adapter->patterns, PATTERN_MARK)) /* the picture is the bench's */
        show(tour, screen_of(PATTERN_WHITE));
    add(tour, *step);
}

static void expand(struct tour *tour, const struct step *step)
{
    const struct adapter *adapter = tour->adapter;
    enum light_task task = step->light.task;
    enum sensor sensor = task == TASK_READ ? SENSOR_METER : step->placement.sensor;
    if (task == TASK_EXPECT) {
        watch(tour, step);
    } else if (sensor == SENSOR_PHOTODIODE && !(adapter && adapter->photodiode.instrument)) {
        lack(tour, "a photodiode");
    } else if (sensor == SENSOR_METER && !(adapter && adapter->light_meter)) {
        lack(tour, "a light meter");
    } else if (step->kind == STEP_PROBE) {
        add(tour, *step);
        tour->builder->placement = step->placement;
    } else if (adapter && adapter_shows_own_colours(adapter)) {
        lack(tour, "a source of still pictures");
    } else if (task == TASK_GATHER) {
        measure(tour, step->light.limits);
    } else if (task == TASK_FLICKER) {
        read_flicker(tour, step);
    } else {
        place_if_away(tour, SENSOR_METER);
        add(tour, *step);
    }
}

bool builder_light(struct builder *b, const struct scope *scope, const struct step *step)
{
    g_autoptr(GArray) steps = g_array_new(false, false, sizeof(struct step));
    expand(&(struct tour){b, b->context->panel->optics, b->context->adapter, steps}, step);
    for (guint i = 0; i < steps->len; i++)
        if (!builder_append(b, scope, &g_array_index(steps, struct step, i)))
            return false;
    return true;
}
