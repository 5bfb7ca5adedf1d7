#include "model/step.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *const light_steps[] = {
    [TASK_GATHER] = "read light",    [TASK_READ] = "read light",
    [TASK_EXPECT] = "expect light",  [TASK_DARK] = "read dark",
    [TASK_FLICKER] = "read flicker", [TASK_RESPONSE] = "read response",
    [TASK_LACKING] = "read light",
};

static void append_bytes(GString *text, const char *label, const uint8_t *bytes, int length)
{
    g_string_append(text, label);
    for (int i = 0; i < length; i++)
        g_string_append_printf(text, " %02X", bytes[i]);
}

/* In the largest unit that loses nothing, rounded up to a microsecond. */
static void append_time(GString *text, const char *label, nanos time)
{
    static const struct {
        nanos size;
        const char *name;
    } units[] = {{HOUR, "h"}, {MINUTE, "min"}, {SECOND, "s"}, {MILLISECOND, "ms"}, {1000, "us"}};
    time = (time + MICROSECOND - 1) / MICROSECOND * MICROSECOND;
    size_t i = time ? 0 : 3;
    while (time % units[i].size)
        i++;
    g_string_append_printf(text, "%s %" PRId64 "%s", label, time / units[i].size, units[i].name);
}

static void append_read(GString *text, const struct step *step)
{
    append_bytes(text, step->packet.generic ? "read generic" : "read dcs", step->packet.bytes,
                 step->packet.length);
    if (!step->expected) {
        if (step->reply_length > 1)
            g_string_append_printf(text, " length %d", step->reply_length);
        return;
    }
    append_bytes(text, " expect", step->expected, step->reply_length);
    uint8_t all = 0xFF;
    for (int i = 0; i < step->reply_length; i++)
        all &= step->mask[i];
    if (all != 0xFF)
        append_bytes(text, " mask", step->mask, step->reply_length);
}

static void append_climate(GString *text, struct climate climate)
{
    if (isnan(climate.temperature))
        g_string_append(text, "chamber room");
    else
        g_string_append_printf(text, "chamber %gC", climate.temperature);
    if (!isnan(climate.humidity))
        g_string_append_printf(text, " %g%%", climate.humidity);
}

char *step_format(const struct panel *panel, const struct step *step)
{
    GString *text = g_string_new(NULL);
    const char *on = step->level ? "on" : "off";
    switch (step->kind) {
    case STEP_POWER:
        g_string_append(text, on);
        foreach_rail(rail, step->rails)
            g_string_append_printf(text, " %s", panel->rails[rail].name);
        break;
    case STEP_VOLT:
        g_string_printf(text, "volt %s %gV", panel->rails[step->index].name, step->volts);
        break;
    case STEP_SET:
    case STEP_EXPECT:
        g_string_printf(text, "%s %s %s", step->kind == STEP_SET ? "set" : "expect",
                        panel->lines[step->index].name, step->level ? "high" : "low");
        break;
    case STEP_CURRENT:
        g_string_printf(text, "current %s %gmA", panel->rails[step->index].name, step->amps * 1e3);
        break;
    case STEP_PWM:
        g_string_printf(text, "pwm %s %.9gHz %g%%", panel->lines[step->index].name, step->hertz,
                        step->duty * 100);
        break;
    case STEP_I2C:
        append_bytes(text, "i2c", step->packet.bytes, step->packet.length);
        break;
    case STEP_WAIT:
        if (step->frames > 0)
            g_string_printf(text, "wait %.9gframe%s", step->frames, step->frames == 1 ? "" : "s");
        else
            append_time(text, "wait", step->time);
        break;
    case STEP_WRITE:
        append_bytes(text, step->packet.generic ? "generic" : "dcs", step->packet.bytes,
                     step->packet.length);
        break;
    case STEP_READ:
        append_read(text, step);
        break;
    case STEP_LINK:
    case STEP_VIDEO:
        g_string_printf(text, "%s %s", step->kind == STEP_LINK ? "link" : "video",
                        step->ulps ? "ulps" : on);
        break;
    case STEP_PATTERN:
        if (step->image_name)
            g_string_printf(
                text, strchr(step->image_name, ' ') ? "pattern image \"%s\"" : "pattern image %s",
                step->image_name);
        else
            g_string_printf(text, "pattern %s",
                            step->next_pattern ? "next" : screen_text(step->screen).text);
        break;
    case STEP_MEASURE:
        g_string_printf(text, "measure %s", panel->states[step->index].name);
        break;
    case STEP_CHAMBER:
        append_climate(text, step->climate);
        break;
    case STEP_ASK:
        if (step->question)
            g_string_printf(text, "ask \"%s\"", step->question);
        else
            g_string_append(text, "ask defects");
        break;
    case STEP_PROBE:
        g_string_append(text,
                        step->placement.sensor == SENSOR_METER ? "probe" : "probe photodiode");
        if (!step->if_away)
            g_string_append_printf(text, " %.3g%% %.3g%%", step->placement.spot.across * 100,
                                   step->placement.spot.down * 100);
        break;
    case STEP_LIGHT:
        g_string_append(text, light_steps[step->light.task]);
        break;
    case STEP_REPEAT:
        if (step->is_point)
            g_string_printf(text, "sweep %s %s", step->point->name, step->point->text);
        else if (step->count)
            g_string_printf(text, "repeat %" PRId64, step->count);
        else
            append_time(text, "repeat for", step->time);
        if (step->period)
            append_time(text, " every", step->period);
        break;
    case STEP_END:
        g_string_append(text, "end");
        break;
    }
    return g_string_free(text, false);
}
