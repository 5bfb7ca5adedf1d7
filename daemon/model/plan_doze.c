/*
 * A DCS panel's way into sleep and out again, made from its own shutdown and startup. So its
 * backlight, its video and its maker's commands go in the order that those give them.
 */
#include "model/dcs.h"
#include "model/plan_builder.h"

/* What DCS asks for between sleep in and sleep out, either way; and a frame of the slowest. */
#define SLEEP_WAIT (120 * MILLISECOND)
#define DISPLAY_WAIT (20 * MILLISECOND)

/* Outputs of the bench that may go off while the controller keeps running. */
struct outputs {
    rail_set rails;
    uint32_t lines;
    bool video;
};

/* The index of the last write that means this command, or -1. */
static int find_last(const struct panel *panel, const struct plan *plan, enum dcs_command command)
{
    const struct pages *pages = &panel->link.pages;
    bool vendor_page = false;
    int last = -1;
    for (int i = 0; i < plan->count; i++) {
        const struct packet *write = &plan->steps[i].packet;
        if (plan->steps[i].kind != STEP_WRITE)
            continue;
        if (packet_selects_page(pages, write))
            vendor_page = !packet_selects_standard_page(pages, write);
        else if (dcs_meaning(pages, vendor_page, write).command == command)
            last = i;
    }
    return last;
}

/* Where the startup begins to wake the panel; its end, if it never does. */
static int find_waking(const struct panel *panel, const struct plan *startup)
{
    int sleep_out = find_last(panel, startup, DCS_SLEEP_OUT);
    int display_on = find_last(panel, startup, DCS_DISPLAY_ON);
    if (sleep_out < 0)
        return startup->count;
    return display_on < 0 ? sleep_out : MIN(sleep_out, display_on);
}

/* Where the startup's table begins: at its first write after its last reset. */
static int find_table(const struct panel *panel, const struct plan *startup, int waking)
{
    int soft_reset = find_last(panel, startup, DCS_SOFT_RESET);
    int first = waking;
    for (int i = waking - 1; i > soft_reset; i--) {
        const struct step *step = &startup->steps[i];
        if (step_drives_line(step) && panel->lines[step->index].is_reset)
            break;
        bool opens_table = step->kind == STEP_REPEAT && step->partner > first;
        first = step->kind == STEP_WRITE || step->kind == STEP_I2C || opens_table ? i : first;
    }
    return first;
}

static struct outputs outputs_of(const struct step *steps, int count)
{
    struct outputs outputs = {0};
    for (int i = 0; i < count; i++) {
        outputs.rails |= steps[i].rails;
        outputs.lines |= step_drives_line(&steps[i]) ? 1U << steps[i].index : 0;
        outputs.video |= steps[i].kind == STEP_VIDEO;
    }
    return outputs;
}

/* The LEDs, and whatever else the startup turns on only once it wakes the panel. */
static struct outputs find_lamp(const struct panel *panel, const struct plan *startup)
{
    int waking = find_waking(panel, startup);
    struct outputs lamp = outputs_of(startup->steps + waking, startup->count - waking);
    lamp.rails |= panel_led_rails(panel);
    for (int i = 0; i < panel->line_count; i++)
        lamp.lines |= rail_set_has(lamp.rails, panel->lines[i].rail) ? 1U << i : 0;
    lamp.video = false;
    return lamp;
}

static void add(GArray *way, struct step step)
{
    g_array_append_val(way, step);
}

/* All that acts on the panel. A counted loop is written out, as far as a plan could take it. */
static void add_all(GArray *way, const struct plan *plan, int from, int to)
{
    for (int i = from; i < to; i++) {
        const struct step *step = &plan->steps[i];
        if (step->kind == STEP_REPEAT && step->partner < to) {
            int64_t turns = CLAMP(step->count, 1, PLAN_MAX_STEPS);
            guint before = G_MAXUINT;
            for (; turns > 0 && way->len != before && way->len <= PLAN_MAX_STEPS; turns--) {
                before = way->len;
                add_all(way, plan, i + 1, step->partner);
            }
            i = step->partner;
        } else if (!step_judges(step) && step->kind != STEP_PROBE && step->kind != STEP_REPEAT &&
                   step->kind != STEP_END && step->kind != STEP_CHAMBER) {
            add(way, *step);
        }
    }
}

/* Only the steps that switch these outputs, each with the waits after it. */
static void add_some(GArray *way, const struct plan *plan, int from, int to, struct outputs wanted)
{
    bool kept = from > 0;
    for (int i = from; i < to; i++) {
        struct step step = plan->steps[i];
        struct outputs its = outputs_of(&step, 1);
        step.rails &= wanted.rails;
        if (step.kind != STEP_WAIT)
            kept = step.rails || (its.lines & wanted.lines) || (its.video && wanted.video);
        if (kept)
            add(way, step);
    }
}

/* Waits until the way's last such command is `least` ago, or as long as a rule of the panel asks.
 */
static void wait_after(GArray *way, const struct panel *panel, enum dcs_command command,
                       nanos least)
{
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++)
        if (rule->kind == RULE_GAP && event_is_dcs(&rule->from, command))
            least = MAX(least, rule->min);
    struct plan so_far = {(struct step *)way->data, (int)way->len};
    for (int i = find_last(panel, &so_far, command) + 1; i < so_far.count && least > 0; i++)
        least -= so_far.steps[i].kind == STEP_WAIT ? so_far.steps[i].time : 0;
    if (least > 0)
        add(way, (struct step){.kind = STEP_WAIT, .time = least});
}

static void add_command(GArray *way, const struct panel *panel, const uint8_t *command, nanos wait)
{
    add(way, (struct step){.kind = STEP_WRITE, .packet = {false, 1, command}});
    wait_after(way, panel, *command, wait);
}

/* By its currents, if panel.json has a state for that; or else by its own word. */
static struct step proof_of_sleep(const struct panel *panel)
{
    static const uint8_t asleep = 0x00;
    static const uint8_t sleep_out_bit = 0x10;
    for (int i = 0; i < panel->state_count; i++)
        if (event_is_dcs(&panel->states[i].entered_by, DCS_SLEEP_IN) ||
            g_ascii_strcasecmp(panel->states[i].name, "sleep") == 0)
            return (struct step){.kind = STEP_MEASURE, .index = i};
    struct step read = dcs_power_mode_read();
    read.expected = &asleep;
    read.mask = &sleep_out_bit;
    return read;
}

GArray *doze_way_in(const struct panel *panel, const struct plan *startup,
                    const struct plan *shutdown)
{
    static const uint8_t display_off = DCS_DISPLAY_OFF;
    static const uint8_t sleep_in = DCS_SLEEP_IN;
    GArray *way = g_array_new(false, false, sizeof(struct step));
    int asleep = find_last(panel, shutdown, DCS_SLEEP_IN) + 1;
    add_all(way, shutdown, 0, asleep);
    add_some(way, shutdown, asleep, shutdown->count, find_lamp(panel, startup));
    if (!asleep) {
        add_command(way, panel, &display_off, DISPLAY_WAIT);
        add_command(way, panel, &sleep_in, SLEEP_WAIT);
    }
    wait_after(way, panel, DCS_SLEEP_IN, SLEEP_WAIT);
    if (plan_has(startup, STEP_VIDEO))
        add(way, (struct step){.kind = STEP_VIDEO});
    add(way, proof_of_sleep(panel));
    return way;
}

static bool is_command(const struct step *step, enum dcs_command command)
{
    return step->kind == STEP_WRITE && step->packet.length <= 2 && step->packet.bytes[0] == command;
}

/* Whether it writes more than the two standard commands, which only the table may undo. */
static bool writes_registers(const GArray *way)
{
    for (guint i = 0; i < way->len; i++) {
        const struct step *step = &g_array_index(way, struct step, i);
        if ((step->kind == STEP_WRITE || step->kind == STEP_I2C) &&
            !is_command(step, DCS_DISPLAY_OFF) && !is_command(step, DCS_SLEEP_IN))
            return true;
    }
    return false;
}

GArray *doze_way_out(const struct panel *panel, const struct plan *startup,
                     const struct plan *shutdown)
{
    static const uint8_t sleep_out = DCS_SLEEP_OUT;
    static const uint8_t display_on = DCS_DISPLAY_ON;
    g_autoptr(GArray) way_in = doze_way_in(panel, startup, shutdown);
    GArray *way = g_array_new(false, false, sizeof(struct step));
    int from = find_waking(panel, startup);
    if (from == startup->count)
        add_command(way, panel, &sleep_out, SLEEP_WAIT);
    if (writes_registers(way_in))
        from = find_table(panel, startup, from);
    add_some(way, startup, 0, from, outputs_of((struct step *)way_in->data, (int)way_in->len));
    add_all(way, startup, from, startup->count);
    wait_after(way, panel, DCS_SLEEP_OUT, SLEEP_WAIT);
    if (find_last(panel, startup, DCS_DISPLAY_ON) < from)
        add_command(way, panel, &display_on, DISPLAY_WAIT);
    return way;
}
