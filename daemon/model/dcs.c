#include "model/dcs.h"

#include <string.h>

struct step dcs_power_mode_read(void)
{
    static const uint8_t command = 0x0A;
    return (struct step){.kind = STEP_READ, .packet = {false, 1, &command}, .reply_length = 1};
}

struct dcs_meaning dcs_meaning(const struct pages *pages, bool vendor_page,
                               const struct packet *write)
{
    int code = write->bytes[0];
    bool bare = write->length == 1;
    bool known = code == DCS_SOFT_RESET || code == DCS_SLEEP_IN || code == DCS_SLEEP_OUT ||
                 code == DCS_DISPLAY_OFF || code == DCS_DISPLAY_ON;
    /* A write to a register has a value, so a bare 01 is a software reset on any page. */
    if (!known || (vendor_page && !(code == DCS_SOFT_RESET && bare)))
        return (struct dcs_meaning){DCS_OTHER};
    return (struct dcs_meaning){code, write->generic || (!bare && !pages->select_length)};
}

bool packet_selects_page(const struct pages *pages, const struct packet *write)
{
    return pages->select_length && write->length > pages->select_length &&
           memcmp(write->bytes, pages->standard, pages->select_length) == 0;
}

bool packet_selects_standard_page(const struct pages *pages, const struct packet *write)
{
    return pages->select_length && write->length >= pages->length &&
           memcmp(write->bytes, pages->standard, pages->length) == 0;
}

int link_rail(const struct panel *panel)
{
    for (const struct line *line = panel->lines; line < panel->lines + panel->line_count; line++)
        if (line->is_reset && !line->from_panel)
            return line->rail;
    int lowest = -1;
    foreach_rail(rail, panel->video.rails) {
        double volts = panel->rails[rail].volts.typ;
        if (volts > 0 && (lowest < 0 || volts < panel->rails[lowest].volts.typ))
            lowest = rail;
    }
    return MAX(lowest, 0);
}

bool event_is_dcs(const struct event *event, enum dcs_command command)
{
    return event->kind == EVENT_PACKET && event->packet == PACKET_DCS &&
           event->prefix[0] == command;
}
