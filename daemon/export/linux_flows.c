/*
 * The host starts video between prepare and enable, and stops it between disable and unprepare, so
 * the flows are cut at `video on` and `video off`.
 */
#include "export/linux_flows.h"

#include <inttypes.h>
#include <string.h>

enum { BYTES_PER_LINE = 8 };

static const char pwm_helper[] =
    "/* It stays enabled at 0 %, since a disabled PWM may rest at either level. */\n"
    "static int panel_pwm(struct pwm_device *pwm, u64 period_ns, u64 high_ns)\n{\n"
    "\tstruct pwm_state state;\n\n"
    "\tpwm_init_state(pwm, &state);\n"
    "\tstate.period = period_ns;\n\tstate.duty_cycle = high_ns;\n\tstate.enabled = true;\n"
    "#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 8, 0)\n"
    "\treturn pwm_apply_might_sleep(pwm, &state);\n"
    "#else\n\treturn pwm_apply_state(pwm, &state);\n#endif\n}\n\n";

static const char i2c_helper[] =
    "static int panel_i2c_transfer(struct i2c_adapter *bus, u16 addr, u8 *buf, u16 len)\n{\n"
    "\tstruct i2c_msg msg = { .addr = addr, .buf = buf, .len = len };\n"
    "\tint ret = i2c_transfer(bus, &msg, 1);\n\n"
    "\tif (ret < 0)\n\t\treturn ret;\n"
    "\treturn ret == 1 ? 0 : -EIO;\n}\n\n"
    "#define panel_i2c(bus, addr, ...) \\\n"
    "\tpanel_i2c_transfer(bus, addr, (u8[]){ __VA_ARGS__ }, sizeof((u8[]){ __VA_ARGS__ }))\n\n"
    "static void panel_put_i2c(void *bus)\n{\n\ti2c_put_adapter(bus);\n}\n\n";

/* The variable that keeps the first error of a function's packets. */
static const char *link_error(const struct exporter *e)
{
    return link_is_spi(&e->panel->link) ? "spi_err" : "dsi_ctx.accum_err";
}

/* As a call's further arguments. */
static void append_bytes(GString *call, const struct packet *packet)
{
    for (int i = 0; i < packet->length; i++) {
        bool wraps = packet->length > 5 && i % BYTES_PER_LINE == 1;
        g_string_append_printf(call, ",%s0x%02x", wraps ? "\n\t\t\t\t     " : " ",
                               packet->bytes[i]);
    }
}

static void emit_packet(struct exporter *e, const struct packet *packet)
{
    if (link_is_spi(&e->panel->link))
        emit(e, "\tspi_err = spi_err ?: mipi_dbi_command(&ctx->dbi");
    else
        emit(e, "\tmipi_dsi_%s_write_seq_multi(&dsi_ctx", packet->generic ? "generic" : "dcs");
    append_bytes(e->text, packet);
    emit(e, ");\n");
}

/* msleep oversleeps by whole ticks, which matters below 20 ms. */
static void emit_wait(struct exporter *e, nanos time)
{
    int64_t us = round_up(time, MICROSECOND);
    if (us >= 20000 && us % 1000 == 0)
        emit(e, "\tmsleep(%" PRId64 ");\n", us / 1000);
    else if (us)
        emit(e, "\tusleep_range(%" PRId64 ", %" PRId64 ");\n", us, us + CLAMP(us / 10, 10, 1000));
}

/* Going down, an error stops nothing. */
static void emit_call(struct exporter *e, const char *call, bool going_up)
{
    emit(e, going_up ? "\tret = %s;\n\tif (ret)\n\t\treturn ret;\n" : "\t%s;\n", call);
}

static void emit_rails(const struct linux_driver *d, const struct step *step, bool going_up)
{
    struct exporter *e = d->exporter;
    foreach_rail(rail, step->rails) {
        const char *supply = d->supplies[rail];
        g_autofree char *call =
            supply ? g_strconcat("panel_supply_up(&ctx->supply_", supply, ")", NULL) : NULL;
        if (!supply)
            exporter_leave_out(e, "\t", step,
                               "the backlight device goes on after enable and off before disable");
        else if (!step->level)
            emit(e, "\tpanel_supply_down(&ctx->supply_%s);\n", supply);
        else
            emit_call(e, call, going_up);
    }
}

static void emit_line(const struct linux_driver *d, const struct step *step, bool going_up)
{
    const char *name = d->lines[step->index];
    bool pulses = step->kind == STEP_PWM;
    nanos period = pulses ? pwm_period(step) : d->periods[step->index];
    if (!period) {
        emit(d->exporter, "\tgpiod_set_value_cansleep(ctx->gpio_%s, %d);\n", name,
             step->level != d->panel->lines[step->index].is_reset);
        return;
    }
    nanos high = llround((double)period * (pulses ? step->duty : step->level));
    g_autofree char *call =
        g_strdup_printf("panel_pwm(ctx->pwm_%s, %" PRId64 ", %" PRId64 ")", name, period, high);
    emit_call(d->exporter, call, going_up);
}

static void emit_i2c(struct exporter *e, const struct packet *packet, bool going_up)
{
    g_autoptr(GString) call = g_string_new("panel_i2c(ctx->i2c");
    append_bytes(call, packet);
    g_string_append(call, ")");
    emit_call(e, call->str, going_up);
}

static void emit_step(const struct linux_driver *d, const struct step *step, bool going_up)
{
    struct exporter *e = d->exporter;
    switch (step->kind) {
    case STEP_WRITE:
        emit_packet(e, &step->packet);
        break;
    case STEP_WAIT:
        emit_wait(e, step->time);
        break;
    case STEP_POWER:
        emit_rails(d, step, going_up);
        break;
    case STEP_SET:
    case STEP_PWM:
        emit_line(d, step, going_up);
        break;
    case STEP_I2C:
        emit_i2c(e, &step->packet, going_up);
        break;
    case STEP_CURRENT:
        exporter_leave_out(e, "\t", step, "the backlight device sets the LEDs' current");
        break;
    case STEP_VIDEO:
    case STEP_LINK:
        exporter_leave_out(e, "\t", step, "the host decides that");
        break;
    default:
        exporter_leave_out(e, "\t", step, "it is a step for the bench");
    }
}

static bool lowers(const struct step *step)
{
    return (step->kind == STEP_POWER || step_drives_line(step)) && !step->level;
}

/* A function's body: the steps of `earlier` that turn a rail off or a line low, then `steps`. */
static GString *body_of(const struct linux_driver *d, struct steps earlier, struct steps steps,
                        bool going_up)
{
    struct exporter *e = d->exporter;
    GString *whole = e->text;
    e->text = g_string_new(NULL);
    for (struct step step; earlier.from < earlier.to; earlier.from++) {
        step = *earlier.from;
        step.rails &= d->supplied;
        if (lowers(&step))
            emit_step(d, &step, false);
    }
    bool unchecked = false;
    for (const struct step *step = steps.from; step < steps.to; step++) {
        bool switches =
            step_drives_line(step) || step->kind == STEP_I2C || (step->rails & d->supplied);
        if (unchecked && going_up && switches) {
            emit(e, "\tif (%s)\n\t\treturn %s;\n", link_error(e), link_error(e));
            unchecked = false;
        }
        if (step > steps.from && step->file != step[-1].file)
            emit(e, "\n");
        unchecked |= step->kind == STEP_WRITE;
        emit_step(d, step, going_up);
    }
    GString *body = e->text;
    e->text = whole;
    return body;
}

/* A hook takes the drm_panel. */
static void emit_function(struct exporter *e, const char *name, bool hook, GString *owned_body)
{
    g_autoptr(GString) body = owned_body;
    bool spi = link_is_spi(&e->panel->link);
    bool sends = strstr(body->str, spi ? "\tspi_err = " : "\tmipi_dsi_") != NULL;
    emit(e, "static int panel_%s(struct %s)\n{\n", name,
         hook ? "drm_panel *panel" : "panel_ctx *ctx");
    size_t start = e->text->len;
    if (hook && (sends || strstr(body->str, "ctx->")))
        emit(e, "\tstruct panel_ctx *ctx = to_panel_ctx(panel);\n");
    if (sends)
        emit(e, spi ? "\tint spi_err = 0;\n"
                    : "\tstruct mipi_dsi_multi_context dsi_ctx = { .dsi = ctx->dsi };\n");
    if (strstr(body->str, "\tret = "))
        emit(e, "\tint ret;\n");
    emit(e, "%s%s%s\treturn %s;\n}\n\n", e->text->len > start ? "\n" : "", body->str,
         body->len ? "\n" : "", sends ? link_error(e) : "0");
}

void linux_flows_write(const struct linux_driver *d)
{
    struct exporter *e = d->exporter;
    struct steps up = e->startup;
    struct steps down = e->shutdown;
    struct steps none = {up.from, up.from};
    const struct step *video_on = steps_find(up, STEP_VIDEO);
    struct steps on = {MIN(steps_table(up).from, video_on), video_on};
    struct steps enable = {MIN(video_on + 1, up.to), up.to};

    struct steps exit = steps_table(down);
    const struct step *tail = exit.from < exit.to ? exit.to : down.from;
    const struct step *video_off = steps_find(down, STEP_VIDEO);
    struct steps disable = {down.from, video_off < down.to ? video_off : tail};
    struct steps off = {video_off < down.to ? video_off + 1 : tail, tail};
    off.to = MAX(off.from, off.to);

    emit(e, "%s%s", d->pwm ? pwm_helper : "", d->i2c ? i2c_helper : "");
    emit_function(e, "power_on", false, body_of(d, none, (struct steps){up.from, on.from}, true));
    if (on.from < on.to)
        emit_function(e, "on", false, body_of(d, none, on, true));
    emit_function(e, "enable", true, body_of(d, none, enable, true));
    emit_function(e, "disable", true, body_of(d, none, disable, false));
    if (off.from < off.to)
        emit_function(e, "off", false, body_of(d, none, off, false));
    emit(e, "/* Also undoes a prepare that failed half way. */\n");
    emit_function(
        e, "power_off", false,
        body_of(d, (struct steps){down.from, off.to}, (struct steps){off.to, down.to}, false));

    emit(e,
         "static int panel_prepare(struct drm_panel *panel)\n{\n"
         "\tstruct panel_ctx *ctx = to_panel_ctx(panel);\n"
         "\tint ret = panel_power_on(ctx);\n\n%s"
         "\tif (ret)\n\t\tpanel_power_off(ctx);\n"
         "\treturn ret;\n}\n\n",
         on.from < on.to ? "\tif (!ret)\n\t\tret = panel_on(ctx);\n" : "");
    emit(e,
         "static int panel_unprepare(struct drm_panel *panel)\n{\n"
         "\tstruct panel_ctx *ctx = to_panel_ctx(panel);\n\n%s"
         "\treturn panel_power_off(ctx);\n}\n\n",
         off.from < off.to ? "\tif (panel_off(ctx))\n"
                             "\t\tdev_err(panel->dev, \"failed to send the last commands\\n\");\n"
                           : "");
}
