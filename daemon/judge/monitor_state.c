#include "judge/monitor.h"

#include <string.h>

rail_set state_logic_rails(const struct panel *panel)
{
    rail_set rails = panel->video.rails;
    for (int i = 0; i < panel->rail_count && !panel_has_video(panel); i++)
        rails &= ~((rail_set)panel->rails[i].constant_current << i);
    return rails;
}

int state_reset_line(const struct monitor *monitor)
{
    for (int i = 0; i < monitor->panel->line_count; i++) {
        const struct line *line = &monitor->panel->lines[i];
        if (line->is_reset && !line->from_panel && !((monitor->at.lines >> i) & 1))
            return i;
    }
    return -1;
}

bool state_is_running(const struct monitor *monitor)
{
    rail_set logic = state_logic_rails(monitor->panel);
    return monitor->at.rails && (monitor->at.rails & logic) == logic &&
           state_reset_line(monitor) < 0;
}

struct controller_state state_after_reset(const struct panel *panel)
{
    struct mode mode = {.on = !panel->lit.by_dcs};
    return (struct controller_state){.awake = mode, .display = mode};
}

struct dcs_meaning state_meaning(const struct monitor *monitor, const struct step *step)
{
    if (step->kind != STEP_WRITE)
        return (struct dcs_meaning){DCS_OTHER};
    return dcs_meaning(&monitor->panel->link.pages, monitor->controller.vendor_page, &step->packet);
}

static bool may_be(struct mode mode)
{
    return mode.on || mode.doubtful;
}

static bool may_be_awake(const struct monitor *monitor)
{
    return state_is_running(monitor) && may_be(monitor->controller.awake) &&
           state_deep_standby(monitor) < 0;
}

bool state_may_be_lit(const struct monitor *monitor)
{
    return may_be_awake(monitor) && may_be(monitor->controller.display);
}

/* One that wakes by itself still has to be set up first. */
bool state_takes_frame(const struct monitor *monitor)
{
    return panel_has_frame_memory(monitor->panel) && monitor->packet_sent &&
           !monitor->controller.vendor_page && may_be_awake(monitor);
}

bool state_holds(const struct monitor *monitor, struct screen screen)
{
    return monitor->controller.memory == MEMORY_PICTURE &&
           screen_equal(monitor->controller.picture, screen);
}

bool state_is_packet(const struct monitor *monitor, const struct step *step)
{
    return step->kind == STEP_WRITE || step->kind == STEP_READ ||
           (step->kind == STEP_PATTERN && state_takes_frame(monitor));
}

static bool starts_with(const struct packet *packet, const struct event *event)
{
    return packet->length >= event->prefix_length &&
           memcmp(packet->bytes, event->prefix, event->prefix_length) == 0;
}

static bool is_part_of_frame(const struct event *event)
{
    int command = event->prefix[0];
    return event->packet == PACKET_DCS && event->prefix_length == 1 &&
           (command == DCS_SET_COLUMNS || command == DCS_SET_ROWS || command == DCS_WRITE_MEMORY);
}

bool state_packet_is(const struct monitor *monitor, const struct step *step,
                     const struct event *event)
{
    const struct packet *packet = &step->packet;
    if (event->kind == EVENT_PACKET && event->packet == PACKET_I2C)
        return step->kind == STEP_I2C && starts_with(packet, event);
    if (event->kind != EVENT_PACKET || !state_is_packet(monitor, step))
        return false;
    if (event->packet == PACKET_ANY)
        return true;
    if (step->kind == STEP_PATTERN)
        return is_part_of_frame(event);
    return step->kind == STEP_WRITE && packet->generic == (event->packet == PACKET_GENERIC) &&
           starts_with(packet, event) &&
           (!monitor->controller.vendor_page ||
            packet_selects_page(&monitor->panel->link.pages, packet) ||
            state_meaning(monitor, step).command != DCS_OTHER);
}

/* Many tables pad a command with a zero. With any other parameter it is probably a register. */
static void switch_mode(struct mode *mode, bool on, bool doubtful, const struct packet *write)
{
    bool likely = write->length == 1 || (write->length == 2 && write->bytes[1] == 0);
    if (!doubtful)
        *mode = (struct mode){on};
    else if (mode->on != on)
        *mode = (struct mode){likely ? on : mode->on, true};
}

static void follow_entries(struct monitor *monitor, const struct step *step)
{
    const struct panel *panel = monitor->panel;
    for (int i = 0; i < panel->state_count; i++)
        monitor->controller.entered |=
            (unsigned)state_packet_is(monitor, step, &panel->states[i].entered_by) << i;
}

static void select_page(struct controller_state *now, const struct pages *pages,
                        const struct packet *write)
{
    now->vendor_page = !packet_selects_standard_page(pages, write);
    now->page_by_generic = write->generic;
    now->page_length =
        now->vendor_page ? MIN(write->length - pages->select_length, PAGE_MAX_BYTES) : 0;
    memcpy(now->page, write->bytes + pages->select_length, now->page_length);
}

/* Before the panel is lit, these bytes may as well be a table's register, and mean no picture. */
static void follow_own_pixels(struct monitor *monitor, const struct packet *write)
{
    bool pixels = write->length > 1 && !monitor->controller.vendor_page &&
                  (write->bytes[0] == DCS_WRITE_MEMORY || write->bytes[0] == DCS_WRITE_MEMORY_ON);
    if (pixels)
        monitor->controller.memory = state_may_be_lit(monitor) ? MEMORY_OTHER : MEMORY_BLANK;
}

/* All ones, in 8 bits, or in 10 to 16 with either byte first. */
static bool is_full_brightness(const struct packet *write)
{
    const uint8_t *bytes = write->bytes;
    if (write->length == 2)
        return bytes[1] == 0xFF;
    int high = MIN(bytes[1], bytes[2]);
    return MAX(bytes[1], bytes[2]) == 0xFF && high >= 3 && !(high & (high + 1));
}

static void follow_brightness(struct controller_state *now, const struct packet *write)
{
    const uint8_t *bytes = write->bytes;
    if (write->generic || bytes[0] != DCS_SET_BRIGHTNESS || write->length < 2 || now->vendor_page)
        return;
    int value = write->length == 2 ? bytes[1] : bytes[1] << 8 | bytes[2];
    now->brightness = is_full_brightness(write) ? 0 : 1 + value;
}

static void follow_partial_mode(struct controller_state *now, const struct packet *write)
{
    enum { PARTIAL_MODE = 0x12, NORMAL_MODE = 0x13 };
    if (!now->vendor_page && (write->bytes[0] == PARTIAL_MODE || write->bytes[0] == NORMAL_MODE))
        now->partial = write->bytes[0] == PARTIAL_MODE;
}

static void follow_write(struct monitor *monitor, const struct step *step)
{
    const struct panel *panel = monitor->panel;
    const struct packet *write = &step->packet;
    struct controller_state *now = &monitor->controller;
    struct dcs_meaning meaning = state_meaning(monitor, step);
    struct memory_format format =
        memory_format_after(now->format, &panel->link.pages, now->vendor_page, write);
    follow_entries(monitor, step);
    follow_partial_mode(now, write);

    if (packet_selects_page(&panel->link.pages, write)) {
        select_page(now, &panel->link.pages, write);
    } else if (meaning.command == DCS_SOFT_RESET && !meaning.doubtful) {
        *now = state_after_reset(panel);
    } else if (meaning.command == DCS_SOFT_RESET) {
        now->awake.doubtful |= now->awake.on;
        now->display.doubtful |= now->display.on;
        now->memory = MEMORY_BLANK;
    } else if (meaning.command == DCS_SLEEP_IN || meaning.command == DCS_SLEEP_OUT) {
        switch_mode(&now->awake, meaning.command == DCS_SLEEP_OUT, meaning.doubtful, write);
        now->entered = meaning.command == DCS_SLEEP_OUT && !meaning.doubtful ? 0 : now->entered;
    } else if (meaning.command != DCS_OTHER) {
        switch_mode(&now->display, meaning.command == DCS_DISPLAY_ON, meaning.doubtful, write);
    } else if (!panel->lit.by_dcs) {
        now->awake.doubtful = true; /* its own commands may do anything */
    }
    now->format = format; /* which may outlast a software reset */
    follow_own_pixels(monitor, write);
    follow_brightness(now, write);
}

void state_follow(struct monitor *monitor, const struct step *step)
{
    struct controller_state *now = &monitor->controller;
    if (!state_is_running(monitor)) {
        /* If it is only assumed that it needs the rails which are off, it may take packets. */
        bool doubtful = monitor->panel->link.rails_assumed && monitor->at.rails &&
                        state_reset_line(monitor) < 0 &&
                        (step->kind == STEP_WRITE || now->awake.doubtful);
        *now = state_after_reset(monitor->panel);
        now->awake.doubtful = now->display.doubtful = doubtful;
    } else if (step->kind == STEP_WRITE) {
        follow_write(monitor, step);
    } else if (step->kind == STEP_I2C) {
        follow_entries(monitor, step);
    } else if (step->kind == STEP_PATTERN) {
        now->memory = MEMORY_PICTURE;
        now->picture = step->screen;
        now->format.changed = false;
    }
    if (state_deep_standby(monitor) >= 0)
        now->memory = MEMORY_BLANK;
}

bool state_is_entered(const struct monitor *monitor, int state)
{
    const struct event *entry = &monitor->panel->states[state].entered_by;
    if (event_is_dcs(entry, DCS_SLEEP_IN))
        return state_is_running(monitor) && !monitor->controller.awake.on;
    if (entry->kind == EVENT_PACKET)
        return (monitor->controller.entered >> state) & 1;
    return connector_shows(monitor->at, entry);
}

int state_deep_standby(const struct monitor *monitor)
{
    for (int i = 0; i < monitor->panel->state_count; i++)
        if (!event_is_dcs(&monitor->panel->states[i].entered_by, DCS_SLEEP_IN) &&
            state_is_entered(monitor, i))
            return i;
    return -1;
}

bool monitor_is_lit(const struct monitor *monitor)
{
    return state_is_running(monitor) && state_deep_standby(monitor) < 0 &&
           monitor->controller.awake.on && monitor->controller.display.on &&
           (monitor->at.video || !panel_has_video(monitor->panel));
}

bool state_has_startups_lines(const struct monitor *monitor)
{
    return !monitor->panel->lit.known || monitor->at.lines == monitor->panel->lit.lines;
}

bool state_is_as_started(const struct monitor *monitor)
{
    return monitor_is_lit(monitor) && state_has_startups_lines(monitor) &&
           !monitor->controller.awake.doubtful && !monitor->controller.display.doubtful;
}

rail_set state_disabled_rails(const struct monitor *monitor)
{
    const struct panel *panel = monitor->panel;
    uint32_t changed = panel->lit.known ? monitor->at.lines ^ panel->lit.lines : 0;
    changed &= ~monitor->paused;
    rail_set rails = 0;
    for (int i = 0; i < panel->line_count; i++)
        rails |= ((changed >> i) & 1) << panel->lines[i].rail;
    return rails & ~state_logic_rails(panel);
}

uint32_t state_dark_lines(const struct monitor *monitor)
{
    const struct panel *panel = monitor->panel;
    uint32_t dimmers = 0;
    for (int i = 0; i < panel->line_count; i++)
        dimmers |= (uint32_t)line_is_dimmer(&panel->lines[i]) << i;
    uint32_t lowered = panel->lit.lines & ~monitor->at.lines;
    return (dimmers & (lowered | monitor->paused)) | (lowered & monitor->paused);
}

const char *monitor_link_name(const struct monitor *monitor)
{
    if (monitor->panel->link.interface != LINK_DSI)
        return "";
    if (!monitor->at.link)
        return "off";
    return monitor->at.ulps ? "ulps" : monitor->at.video ? "video" : "lp-11";
}

bool monitor_takes_dcs(const struct monitor *monitor)
{
    enum link_interface interface = monitor->panel->link.interface;
    if (interface == LINK_NONE || !state_is_running(monitor) || monitor->at.ulps ||
        monitor->controller.vendor_page || state_deep_standby(monitor) >= 0)
        return false;
    struct step link = {.kind = STEP_LINK, .level = interface == LINK_DSI};
    struct monitor linked = *monitor;
    monitor_step(&linked, &link, (struct edge_window){0}, NULL, NULL);
    return !monitor_forbids(monitor, &link) &&
           !monitor_forbids(&linked, &(struct step){.kind = STEP_READ});
}

static bool has_power_command(const struct plan *plan)
{
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->kind != STEP_WRITE || step->packet.generic || step->packet.length > 2)
            continue;
        enum dcs_command command = dcs_meaning(&(struct pages){0}, false, &step->packet).command;
        if (command != DCS_OTHER && command != DCS_SOFT_RESET &&
            (step->packet.length == 1 || step->packet.bytes[1] == 0))
            return true;
    }
    return false;
}

void state_learn(struct panel *panel, const struct plan *startup, const struct plan *shutdown)
{
    if (!startup)
        return;
    struct lit_state *lit = &panel->lit;
    lit->by_dcs |= plan_has(startup, STEP_WRITE) &&
                   (has_power_command(startup) || has_power_command(shutdown));
    struct monitor monitor = monitor_start(panel);
    for (int i = 0; i < startup->count; i++)
        monitor_step(&monitor, &startup->steps[i], (struct edge_window){0}, NULL, NULL);
    const struct controller_state *end = &monitor.controller;
    *lit = (struct lit_state){
        .by_dcs = lit->by_dcs,
        .known = true,
        .rails = monitor.at.rails,
        .lines = monitor.at.lines,
        .video = monitor.at.video,
        .brightness = end->brightness,
        .left_asleep = !end->awake.on && !end->awake.doubtful,
        .left_blank = !end->display.on && !end->display.doubtful,
    };
}
