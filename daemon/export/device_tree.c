/* Overlays for Rockchip's and Qualcomm's kernels. They use no header, so dtc takes them alone. */
#include "export/device_tree.h"

#include <inttypes.h>

enum { MAX_WAIT_MS = 255, ROCKCHIP_MAX_BYTES = 255, BYTES_PER_LINE = 16 };

#define ONLY_WRITES "a table holds only writes and waits"

struct table_format {
    const char *indent;
    bool qualcomm;
    bool spi; /* Rockchip's, with an entry for each nine-bit word */
};

static int data_type_of(const struct packet *packet)
{
    static const int types[2][3] = {{0x05, 0x15, 0x39}, {0x13, 0x23, 0x29}};
    return types[packet->generic][MIN(packet->length, 3) - 1];
}

static void emit_packet(struct exporter *e, struct table_format format, const struct packet *packet,
                        int64_t wait_ms)
{
    if (format.spi) {
        for (int i = 0; i < packet->length; i++)
            emit(e, "%s\t%02X %02X 01 %02X\n", format.indent, i > 0,
                 i == packet->length - 1 ? (int)wait_ms : 0, packet->bytes[i]);
        return;
    }
    emit(e, "%s\t%02X %s%02X ", format.indent, data_type_of(packet),
         format.qualcomm ? "01 00 00 " : "", (int)wait_ms);
    if (format.qualcomm)
        emit(e, "%02X ", packet->length >> 8);
    emit(e, "%02X", packet->length & 0xFF);
    for (int i = 0; i < packet->length; i++) {
        if (i && i % BYTES_PER_LINE == 0)
            emit(e, "\n%s\t\t%02X", format.indent, packet->bytes[i]);
        else
            emit(e, " %02X", packet->bytes[i]);
    }
    emit(e, "\n");
}

/* A write, and what stands between it and the next. */
static void emit_entry(struct exporter *e, struct table_format format, struct steps entry)
{
    const struct packet no_operation = {.length = 1, .bytes = (const uint8_t[]){0x00}};
    int64_t left_ms = waits_ms(entry.from, entry.to);
    emit_packet(e, format, &entry.from->packet, MIN(left_ms, MAX_WAIT_MS));
    if (left_ms > MAX_WAIT_MS)
        exporter_warn(e, steps_find(entry, STEP_WAIT),
                      "is carried on by DCS no-operations (00): a packet waits %d ms at most",
                      MAX_WAIT_MS);
    for (left_ms -= MAX_WAIT_MS; left_ms > 0; left_ms -= MAX_WAIT_MS)
        emit_packet(e, format, &no_operation, MIN(left_ms, MAX_WAIT_MS));

    g_autofree char *indent = g_strconcat(format.indent, "\t", NULL);
    for (const struct step *step = entry.from + 1; step < entry.to; step++) {
        if (step->kind == STEP_WAIT && step->time % MILLISECOND)
            exporter_warn(e, step, "is rounded up to whole milliseconds");
        if (step->kind == STEP_VIDEO)
            exporter_leave_out(e, indent, step,
                               ONLY_WRITES ", and the host sends all of it at once");
        else if (step->kind != STEP_WAIT)
            exporter_leave_out(e, indent, step, ONLY_WRITES);
    }
}

static bool emit_table(struct exporter *e, struct table_format format, const char *property,
                       struct steps flow)
{
    struct steps table = steps_table(flow);
    emit(e, "\n%s%s = [\n", format.indent, property);
    for (struct steps entry = {table.from}; entry.from < table.to; entry.from = entry.to) {
        if (!format.qualcomm && !format.spi && entry.from->packet.length > ROCKCHIP_MAX_BYTES)
            return fail(e->err, ERR_INPUT,
                        "%s:%d: this packet has %d bytes, and Rockchip's tables hold %d at most",
                        entry.from->file, entry.from->line_number, entry.from->packet.length,
                        ROCKCHIP_MAX_BYTES);
        entry.to = steps_find((struct steps){entry.from + 1, table.to}, STEP_WRITE);
        emit_entry(e, format, entry);
    }
    emit(e, "%s];\n", format.indent);
    return true;
}

/* From the last supply's turning on to the table, or to the video where there is none. */
static struct steps reset_phase(const struct exporter *e)
{
    struct steps phase = {e->startup.from, steps_table(e->startup).from};
    if (phase.to == e->startup.to)
        phase.to = steps_find(e->startup, STEP_VIDEO);
    for (const struct step *step = phase.from; step < phase.to; step++)
        if (step->kind == STEP_POWER && step->level)
            phase.from = step;
    return phase;
}

static bool sets_reset(const struct exporter *e, const struct step *step)
{
    return step->kind == STEP_SET && e->panel->lines[step->index].is_reset;
}

static void emit_delay(struct exporter *e, const char *name, const struct step *from,
                       const struct step *to)
{
    if (waits_ms(from, to))
        emit(e, "\t\t%s-delay-ms = <%" PRId64 ">;\n", name, waits_ms(from, to));
}

static void emit_rockchip_delays(struct exporter *e)
{
    struct steps phase = reset_phase(e);
    const struct step *asserted = phase.from;
    const struct step *released = NULL;
    for (const struct step *step = phase.from; step < phase.to; step++)
        if (sets_reset(e, step))
            *(step->level ? &released : &asserted) = step;
    if (!released || released < asserted)
        asserted = released = phase.to;
    emit_delay(e, "prepare", phase.from, asserted);
    emit_delay(e, "reset", asserted, released);
    emit_delay(e, "init", released, phase.to);
    struct steps init = steps_table(e->startup);
    emit_delay(e, "enable", init.from < init.to ? init.to : phase.to, e->startup.to);

    struct steps down = e->shutdown;
    struct steps exit = steps_table(down);
    emit_delay(e, "disable", down.from,
               exit.from < exit.to ? exit.from : steps_find(down, STEP_VIDEO));
    const struct step *last = down.to;
    while (last > down.from && last[-1].kind == STEP_WAIT)
        last--;
    emit_delay(e, "unprepare", last, down.to);
}

static void emit_rockchip_axis(struct exporter *e, char letter, const struct axis *axis)
{
    static const char *const names[] = {"active", "front-porch", "sync-len", "back-porch",
                                        "sync-active"};
    const int values[] = {axis->active, axis->front, axis->sync, axis->back,
                          axis->sync_active_high};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        emit(e, "\t\t\t\t%c%s = <%d>;\n", letter, names[i], values[i]);
}

static void open_rockchip_dsi(struct exporter *e)
{
    enum { NO_EOT = 1 << 9, CLOCK_STOPS = 1 << 10 };
    static const struct {
        const char *name;
        int flags; /* with commands in low-power mode */
    } modes[] = {
        [LINK_SYNC_PULSE] = {"video with sync pulses", 0x805},
        [LINK_SYNC_EVENT] = {"video with sync events", 0x801},
        [LINK_BURST] = {"video with bursts", 0x803},
        [LINK_COMMAND] = {"command mode", 0x800},
    };
    const struct link *link = &e->panel->link;
    static const char *const formats[] = {
        [16] = "<3>; /* RGB565 */", [18] = "<2>; /* RGB666, packed */", [24] = "<0>; /* RGB888 */"};
    bool stops = link_clock_stops(link);
    emit(e,
         "&dsi0 {\n\t#address-cells = <1>;\n\t#size-cells = <0>;\n\tstatus = \"okay\";\n"
         "\trockchip,lane-rate = <%.0f>;\n\n"
         "\tpanel@0 {\n\t\tcompatible = \"%s\", \"simple-panel-dsi\";\n\t\treg = <0>;\n"
         "\t\tdsi,flags = <0x%x>; /* %s; commands in low-power mode%s%s */\n"
         "\t\tdsi,format = %s\n\t\tdsi,lanes = <%d>;\n",
         link->rate / 1e6, e->compatible,
         modes[link->mode].flags | (link->no_eot ? NO_EOT : 0) | (stops ? CLOCK_STOPS : 0),
         modes[link->mode].name, link->no_eot ? "; no EoT" : "", stops ? "; the clock stops" : "",
         formats[e->timing.bits], link->lanes);
}

static void open_rockchip_parallel(struct exporter *e)
{
    const struct link *link = &e->panel->link;
    if (link_is_spi(link))
        emit(e,
             "&spi0 {\n\t#address-cells = <1>;\n\t#size-cells = <0>;\n\tstatus = \"okay\";\n\n"
             "\tpanel@0 {\n\t\tcompatible = \"%s\", \"simple-panel-spi\";\n\t\treg = <0>;\n"
             "\t\tspi-max-frequency = <%.0f>;\n\t\trockchip,cmd-type = \"spi\";\n",
             e->compatible, link->clock);
    else
        emit(e, "&{/} {\n\tpanel {\n\t\tcompatible = \"%s\", \"simple-panel\";\n", e->compatible);
    struct bus_format format = exporter_bus_format(e);
    emit(e, "\t\tbus-format = <0x%x>; /* %s */\n", format.code, format.name);
}

/* The binding counts pixels from 1, so the first link has the odd ones. */
static void emit_two_ports(struct exporter *e)
{
    emit(e, "\n\t\tports {\n\t\t\t#address-cells = <1>;\n\t\t\t#size-cells = <0>;\n");
    for (int port = 0; port < 2; port++)
        emit(e, "\n\t\t\tport@%d {\n\t\t\t\treg = <%d>;\n\t\t\t\tdual-lvds-%s-pixels;\n\t\t\t};\n",
             port, port, port ? "even" : "odd");
    emit(e, "\t\t};\n");
    exporter_warn(e, NULL,
                  "the panel takes two LVDS links; a kernel that does not read that from its "
                  "ports needs 'dual-channel' in the LVDS controller's node");
}

bool device_tree_write_rockchip(struct exporter *e)
{
    const struct timing *timing = &e->timing;
    const struct link *link = &e->panel->link;
    g_string_append(e->about,
                    "Add the board's power-supply, reset-gpios (active low), backlight and "
                    "ports to the panel's node.\n");
    exporter_warn_of_order(e, "startup", e->startup,
                           "one supply, one reset pulse and fixed delays");
    exporter_warn_of_order(e, "shutdown", e->shutdown, "no delay between reset and supply");
    emit(e, "/dts-v1/;\n/plugin/;\n\n");
    if (link->interface == LINK_DSI)
        open_rockchip_dsi(e);
    else
        open_rockchip_parallel(e);
    emit_rockchip_delays(e);
    struct table_format format = {"\t\t", .spi = link_is_spi(link)};
    if (link->interface != LINK_NONE &&
        (!emit_table(e, format, "panel-init-sequence", e->startup) ||
         !emit_table(e, format, "panel-exit-sequence", e->shutdown)))
        return false;
    emit(e,
         "\n\t\tdisplay-timings {\n\t\t\tnative-mode = <&panel_timing>;\n\n"
         "\t\t\tpanel_timing: timing0 {\n\t\t\t\tclock-frequency = <%.0f>;\n",
         timing->clock);
    emit_rockchip_axis(e, 'h', &timing->h);
    emit_rockchip_axis(e, 'v', &timing->v);
    emit(e, "\t\t\t\tde-active = <1>;\n");
    if (e->interface == VIDEO_RGB)
        emit(e, "\t\t\t\tpixelclk-active = <%d>; /* the panel samples as the clock %s */\n",
             timing->falling_edge, timing->falling_edge ? "falls" : "rises");
    emit(e, "\t\t\t};\n\t\t};\n");
    if (timing->dual_link)
        emit_two_ports(e);
    emit(e, "\t};\n};\n");
    return true;
}

static void emit_reset_sequence(struct exporter *e)
{
    struct steps phase = reset_phase(e);
    bool level = false;
    for (const struct step *step = e->startup.from; step < phase.from; step++)
        level = sets_reset(e, step) ? step->level : level;
    g_autoptr(GString) pairs = g_string_new(NULL);
    const struct step *since = phase.from;
    for (const struct step *step = phase.from; step < phase.to; step++) {
        if (!sets_reset(e, step) || step->level == level)
            continue;
        g_string_append_printf(pairs, "<%d %" PRId64 ">, ", level, waits_ms(since, step));
        level = step->level;
        since = step;
    }
    if (pairs->len)
        emit(e, "\t\tqcom,mdss-dsi-reset-sequence = %s<%d %" PRId64 ">;\n", pairs->str, level,
             waits_ms(since, phase.to));
}

static void emit_qualcomm_number(struct exporter *e, const char *name, double value)
{
    emit(e, "\t\tqcom,mdss-dsi-%s = <%.0f>;\n", name, value);
}

static void emit_qualcomm_timing(struct exporter *e)
{
    const struct timing *timing = &e->timing;
    emit_qualcomm_number(e, "panel-framerate", 1 / timing_frame_seconds(timing));
    emit_qualcomm_number(e, "panel-clockrate", e->panel->link.rate);
    emit_qualcomm_number(e, "panel-width", timing->h.active);
    emit_qualcomm_number(e, "panel-height", timing->v.active);
    emit_qualcomm_number(e, "h-front-porch", timing->h.front);
    emit_qualcomm_number(e, "h-back-porch", timing->h.back);
    emit_qualcomm_number(e, "h-pulse-width", timing->h.sync);
    emit_qualcomm_number(e, "v-front-porch", timing->v.front);
    emit_qualcomm_number(e, "v-back-porch", timing->v.back);
    emit_qualcomm_number(e, "v-pulse-width", timing->v.sync);
    emit_qualcomm_number(e, "bpp", timing->bits);
    exporter_warn(e, NULL, "the pixel clock of %s is given as a whole number of frames a second",
                  units_format(timing->clock, UNIT_HERTZ).text);
}

static void emit_qualcomm_link(struct exporter *e)
{
    const struct link *link = &e->panel->link;
    if (!link->no_eot)
        emit(e, "\t\tqcom,mdss-dsi-tx-eot-append;\n");
    if (!link->hs_blanking)
        emit(e, "\t\tqcom,mdss-dsi-bllp-power-mode;\n\t\tqcom,mdss-dsi-bllp-eof-power-mode;\n");
    if (link->continuous_clock)
        emit(e, "\t\tqcom,mdss-dsi-force-clock-lane-hs;\n");
}

bool device_tree_write_qualcomm(struct exporter *e)
{
    static const char *const modes[] = {
        [LINK_SYNC_PULSE] = "non_burst_sync_pulse",
        [LINK_SYNC_EVENT] = "non_burst_sync_event",
        [LINK_BURST] = "burst_mode",
        [LINK_COMMAND] = "non_burst_sync_event", /* it is asked for, and not used */
    };
    const struct panel *panel = e->panel;
    bool commanded = panel->link.mode == LINK_COMMAND;
    const char *kind = commanded ? "cmd" : "video";
    g_string_append(e->about, "Add the board's supply entries and backlight control, and the PHY "
                              "timings of its chip, to the panel's node.\n");
    if (commanded)
        g_string_append(e->about, "Add the qcom,mdss-dsi-te-* properties for its TE line too.\n");
    exporter_warn_of_order(e, "startup", e->startup,
                           "the reset timing, but no supplies or other lines");
    exporter_warn_of_order(e, "shutdown", e->shutdown, "only the table");
    g_autofree char *name = plain_name(panel->name, '_');
    emit(e,
         "/dts-v1/;\n/plugin/;\n\n&mdss_mdp {\n\tdsi_%s_%s: qcom,mdss_dsi_%s_%s {\n"
         "\t\tqcom,mdss-dsi-panel-name = \"%s\";\n"
         "\t\tqcom,mdss-dsi-panel-type = \"dsi_%s_mode\";\n"
         "\t\tqcom,mdss-dsi-traffic-mode = \"%s\";\n",
         name, kind, name, kind, panel->name, kind, modes[panel->link.mode]);
    if (commanded)
        emit(e, "\t\tqcom,mdss-dsi-wr-mem-start = <0x2c>;\n"
                "\t\tqcom,mdss-dsi-wr-mem-continue = <0x3c>;\n");
    emit_qualcomm_timing(e);
    for (int lane = 0; lane < panel->link.lanes; lane++)
        emit(e, "\t\tqcom,mdss-dsi-lane-%d-state;\n", lane);
    emit_qualcomm_link(e);
    emit_reset_sequence(e);
    emit(e, "\t\tqcom,mdss-dsi-on-command-state = \"dsi_lp_mode\";\n"
            "\t\tqcom,mdss-dsi-off-command-state = \"dsi_lp_mode\";\n");
    struct table_format format = {"\t\t", .qualcomm = true};
    if (!emit_table(e, format, "qcom,mdss-dsi-on-command", e->startup) ||
        !emit_table(e, format, "qcom,mdss-dsi-off-command", e->shutdown))
        return false;
    emit(e, "\t};\n};\n");
    return true;
}
