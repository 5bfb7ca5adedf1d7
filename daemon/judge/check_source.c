/* The video's timing and the link's rate: what the panel allows, and what the slot can make. */
#include "judge/check_parts.h"
#include "judge/wording.h"

#include <math.h>

#define FASTEST_LVDS_LINK 85e6

#define refuse(check, ...)                                                                         \
    findings_add((check)->findings,                                                                \
                 (struct finding){RULE_FIXTURE, .file = (check)->fixture->file}, __VA_ARGS__)

static double figure_value(const struct timing *t, enum timing_figure figure)
{
    const double values[FIGURE_COUNT] = {
        [FIGURE_CLOCK] = t->clock,
        [FIGURE_LINE_TIME] = axis_total(&t->h) / t->clock,
        [FIGURE_FRAME_TIME] = timing_frame_seconds(t),
        [FIGURE_H_TOTAL] = axis_total(&t->h),
        [FIGURE_H_SYNC] = t->h.sync,
        [FIGURE_H_BACK] = t->h.back,
        [FIGURE_H_FRONT] = t->h.front,
        [FIGURE_H_START] = t->h.sync + t->h.back,
        [FIGURE_V_TOTAL] = axis_total(&t->v),
        [FIGURE_V_SYNC] = t->v.sync,
        [FIGURE_V_BACK] = t->v.back,
        [FIGURE_V_FRONT] = t->v.front,
        [FIGURE_V_START] = t->v.sync + t->v.back,
        [FIGURE_VSYNC_PHASE] = t->vsync_phase,
    };
    return values[figure];
}

static void check_range(const struct check *check, struct finding finding, const char *what,
                        double value, struct range allowed, enum unit unit)
{
    if (!(value < allowed.min) && !(value > allowed.max))
        return;
    struct phrase found = units_format(value, unit);
    g_autofree char *needed = bounds_text(allowed.min, allowed.max, unit);
    finding.file = check->panel->file;
    finding.found = found.text;
    finding.needed = needed;
    findings_add(check->findings, finding, "%s is %s, and must be %s", what, found.text, needed);
}

/* The link paces them, and the porches can make up for only so much. */
static void check_own_colours(const struct check *check)
{
    const struct video *video = &check->panel->video;
    struct range allowed = video->allowed[FIGURE_FRAME_TIME];
    double wanted = 1 / timing_frame_seconds(&video->timing);
    if (!isnan(allowed.min) || timing_runs_at(&check->adapter->timing, wanted))
        return;
    struct phrase found =
        units_format(1 / timing_frame_seconds(&check->adapter->timing), UNIT_HERTZ);
    struct phrase needed = units_format(wanted, UNIT_HERTZ);
    findings_add(check->findings,
                 (struct finding){RULE_VIDEO_TIMING, .file = check->panel->file,
                                  .found = found.text, .needed = needed.text,
                                  .origin = &video->origin},
                 "the %s's own colours run at %s, and the panel's timing gives %s; lower link.rate",
                 check->adapter->bridge->profile->model, found.text, needed.text);
}

static void check_lvds(const struct check *check)
{
    const struct timing *timing = &check->panel->video.timing;
    struct finding warning = {RULE_FIXTURE, true, .file = check->panel->file};
    if (timing->dual_link && check->adapter->lvds_links != 2)
        refuse(check, "the panel takes two LVDS links, and the adapter makes one; it needs a "
                      "serializer that splits the pixels, such as the THC63LVD827, and "
                      "\"lvds_links\": 2 in an adapter of the fixture");
    else if (!timing->dual_link && check->adapter->lvds_links == 2)
        refuse(check, "the panel takes one LVDS link, and the adapter makes two");
    else if (!timing->dual_link && timing->clock > FASTEST_LVDS_LINK)
        findings_add(check->findings, (struct finding){RULE_LINK_RATE, .file = check->panel->file},
                     "one LVDS link at %s is beyond a DS90C385's %s; if the panel takes two links, "
                     "say \"links\": 2, and with a faster serializer add --waive " RULE_LINK_RATE,
                     units_format(timing->clock, UNIT_HERTZ).text,
                     units_format(FASTEST_LVDS_LINK, UNIT_HERTZ).text);
    if (timing->bits == 18 && !timing->jeida)
        findings_add(check->findings, warning,
                     "18 bits leave the FPGA on D17 to D0; for a serializer that is wired for 24 "
                     "bits, say \"mapping\": \"jeida\"");
}

static void check_video(const struct check *check)
{
    const struct adapter *adapter = check->adapter;
    bool own = adapter_shows_own_colours(adapter);
    const struct video *video = &check->panel->video;
    const struct link *link = &check->panel->link;
    for (int i = 0; i < FIGURE_COUNT; i++) {
        /* Bursts come at the link's pace, whatever the source. */
        if (own && i == FIGURE_CLOCK && link->mode == LINK_BURST)
            continue;
        g_autofree char *what =
            g_strconcat(own ? "the bridge's own video: " : "video: ", figure_name(i), NULL);
        check_range(check, (struct finding){RULE_VIDEO_TIMING, .origin = &video->origin}, what,
                    figure_value(&adapter->timing, i), video->allowed[i], figure_unit(i));
    }
    if (own) {
        check_own_colours(check);
        return;
    }

    if (video->interface == VIDEO_LVDS && adapter->video_source)
        check_lvds(check);
    else if (video->timing.dual_link)
        findings_add(check->findings,
                     (struct finding){RULE_FIXTURE, true, .file = check->panel->file},
                     "the panel takes two LVDS links, which your own board has to make");
    const struct instrument *path[] = {adapter->video_source, adapter->pixel_clock,
                                       adapter->bridge};
    for (size_t i = 0; i < G_N_ELEMENTS(path); i++) {
        if (path[i] && video->timing.clock > path[i]->profile->max_clock)
            refuse(check, "the pixel clock is %s, and %s takes at most %s",
                   units_format(video->timing.clock, UNIT_HERTZ).text, path[i]->name,
                   units_format(path[i]->profile->max_clock, UNIT_HERTZ).text);
    }
}

void check_source(const struct check *check)
{
    const struct link *link = &check->panel->link;
    if (panel_has_video(check->panel))
        check_video(check);
    if (link->interface == LINK_DSI)
        check_range(check, (struct finding){RULE_LINK_RATE, .origin = &link->origin}, "link: rate",
                    link->rate, link->allowed_rate, UNIT_BIT_RATE);
}
