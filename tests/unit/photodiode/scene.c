#include "scene.h"

/* `time` is in units of that from 10 to 90 %. */
static double part_done(enum shape shape, double time)
{
    if (shape == EXPONENTIAL)
        return 1 - exp(-time * log(9));
    double ramp = 0.8 * time;
    if (shape == RAMP)
        return fmin(ramp, 1);
    return ramp < 1.3 ? ramp : 1 + 0.3 * exp(1.3 - ramp);
}

static double picture(const struct scene *scene, double time)
{
    double since = time - scene->at;
    if (since <= 0 || scene->from == scene->to)
        return scene->from;
    bool rising = scene->to > scene->from;
    /* Nothing is darker than black. */
    enum shape shape = !rising && scene->shape == OVERSHOOT ? RAMP : scene->shape;
    double part = part_done(shape, since / (rising ? scene->rise : scene->fall));
    if (scene->tail > 0)
        part *= 1 - scene->tail * exp(-since / scene->tail_time);
    return scene->from + (scene->to - scene->from) * part;
}

/* The steady state of a first-order low-pass on a square wave. */
static double backlight(double hertz, double time)
{
    double halves = 2 * hertz * time;
    double whole = floor(halves);
    double rate = G_PI * 10e3 / hertz;
    double left = exp(-rate * (halves - whole)) / (1 + exp(-rate));
    return (int64_t)whole % 2 ? left : 1 - left;
}

double scene_volts(const struct scene *scene, double time)
{
    double light = picture(scene, time);
    if (scene->flicker > 0) {
        double wave = sin(2 * G_PI * scene->hertz * time + scene->phase);
        light *= 1 + scene->flicker / 2 * (scene->square ? copysign(1, wave) : wave);
    }
    if (scene->pwm_hertz > 0)
        light *= backlight(scene->pwm_hertz, time);
    double volts = scene->dark + scene->gain * light;
    if (scene->hum > 0)
        volts += scene->hum / 2 * sin(2 * G_PI * scene->hum_hertz * time);
    return scene->rail > 0 ? CLAMP(volts, -scene->rail, scene->rail) : volts;
}

/* The sum of four uniform bytes is near enough to normal, and quick. */
static double normal(GRand *random)
{
    guint32 bits = g_rand_int(random);
    return ((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24) - 510.0) / 147.8;
}

struct slow_record *scene_record(const struct scene *scene, double step, double noise,
                                 GRand *random)
{
    struct slow_record *record = g_new0(struct slow_record, 1);
    record->interval = 1e-5;
    record->step = step;
    for (int i = 0; i < SLOW_SAMPLES; i++) {
        double steps = scene_volts(scene, i * record->interval) / step;
        record->volts[i] = (float)(step * rint(steps + (noise > 0 ? noise * normal(random) : 0)));
    }
    return record;
}
