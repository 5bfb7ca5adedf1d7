#include "import/facts_parts.h"

#include <math.h>

#define QCOM " qcom,mdss-dsi-"

static const struct alias aliases[] = {
    {FACT_H_ACTIVE,
     "hactive hdisplay horizontal_active_pixel jdevb_rsox hact hac frame_width h_size h_res" QCOM
     "panel-width"},
    {FACT_H_FRONT, "hfront-porch hfront_porch horizontal_frontporch hsync_front_porch jdevb_hfp "
                   "hfp hfpd" QCOM "h-front-porch"},
    {FACT_H_SYNC, "hsync-len hsync_len horizontal_sync_active hsync_pulse_width jdevb_hs hsa hsw "
                  "hspw" QCOM "h-pulse-width"},
    {FACT_H_BACK, "hback-porch hback_porch horizontal_backporch hsync_back_porch jdevb_hbp hbp "
                  "hbpd" QCOM "h-back-porch"},
    {FACT_H_SYNC, "hsync", .vague = true},
    {FACT_H_SYNC_START, "hsync_start"},
    {FACT_H_SYNC_END, "hsync_end"},
    {FACT_H_TOTAL, "htotal"},
    {FACT_H_POSITIVE, "hsync-active"},
    {FACT_V_ACTIVE,
     "vactive vdisplay vertical_active_line jdevb_rsoy vact vac frame_height v_size v_res" QCOM
     "panel-height"},
    {FACT_V_FRONT, "vfront-porch vfront_porch vertical_frontporch vsync_front_porch jdevb_vfp vfp "
                   "vfpd" QCOM "v-front-porch"},
    {FACT_V_SYNC, "vsync-len vsync_len vertical_sync_active vsync_pulse_width jdevb_vs vsa vsw "
                  "vspw" QCOM "v-pulse-width"},
    {FACT_V_BACK, "vback-porch vback_porch vertical_backporch vsync_back_porch jdevb_vbp vbp "
                  "vbpd" QCOM "v-back-porch"},
    {FACT_V_SYNC, "vsync", .vague = true},
    {FACT_V_SYNC_START, "vsync_start"},
    {FACT_V_SYNC_END, "vsync_end"},
    {FACT_V_TOTAL, "vtotal"},
    {FACT_V_POSITIVE, "vsync-active"},
    {FACT_CLOCK_HZ, "clock-frequency pixelclock"},
    {FACT_CLOCK_HZ, "pclk_hz", .vague = true},
    {FACT_CLOCK_HZ, "clock", 1e3},
    {FACT_CLOCK_HZ, "jdevb_dotclk dpi_clock_freq_mhz", 1e6},
    {FACT_FRAME_RATE, "fps" QCOM "panel-framerate"},
    {FACT_TIMING_FLAGS, "flags", .vague = true},
    {FACT_FALLING_EDGE, "pixelclk-active"},
    {FACT_DE_POSITIVE, "de-active"},
    {FACT_WIDTH, "width", .vague = true},
    {FACT_HEIGHT, "height", .vague = true},
    {FACT_WIDTH, "lcd_w lcd_width tft_width *_lcd_pixel_width"},
    {FACT_HEIGHT, "lcd_h lcd_height tft_height *_lcd_pixel_height"},
    {FACT_LEFT, "x_shift"},
    {FACT_TOP, "y_shift"},
    {FACT_LEFT, "x-offset", .vague = true},
    {FACT_TOP, "y-offset", .vague = true},

    {FACT_LANES, "dsi,lanes lanes lane_num ssd_lane num_data_lanes"},
    {FACT_LANE_RATE, "hs_rate qcom,mdss-dsi-panel-clockrate"},
    {FACT_LANE_RATE, "rockchip,lane-rate lane_bit_rate_mbps data_rate", 1e6},
    {FACT_LANE_RATE, "pll_clock", 2e6},
    {FACT_FORMAT, "dsi,format format"},
    {FACT_BITS, "bpp" QCOM "bpp"},
    {FACT_LINK_MODE, "link-mode"},
    {FACT_MODE_FLAGS, "mode_flags dsi,flags"},
    {FACT_MEDIATEK_MODE, "mode"},
    {FACT_NO_EOT, "no-eot"},
    {FACT_CONTINUOUS_CLOCK, "continuous-clock cont_clock"},

    {FACT_LINK, "link", .vague = true},
    {FACT_VIDEO, "video", .vague = true},
    {FACT_LINKS, "links", .vague = true},
    {FACT_COMPRESSED, "compressed", .vague = true},
    {FACT_BUS_FORMAT, "bus-format bus_format", .vague = true},
    {FACT_BUS_FLAGS, "bus_flags", .vague = true},
    {FACT_CONNECTOR, "connector_type", .vague = true},
    {FACT_MEDIATEK_TYPE, "type", .vague = true},
    {FACT_SPI_CLOCK_HZ, "spi-max-frequency max_speed_hz"},
    {FACT_RESET_ACTIVE_HIGH, "reset-active-high"},
    {FACT_BACKLIGHT_FRAMES, "qcom,mdss-dsi-post-init-delay"},
    {FACT_ENABLE_AT, "enable-at", .vague = true},

    {FACT_PREPARE_DELAY, "prepare-delay-ms"},
    {FACT_RESET_DELAY, "reset-delay-ms"},
    {FACT_INIT_DELAY, "init-delay-ms"},
    {FACT_ENABLE_DELAY, "enable-delay-ms"},
    {FACT_DISABLE_DELAY, "disable-delay-ms"},
    {FACT_UNPREPARE_DELAY, "unprepare-delay-ms"},
};

const struct alias *facts_alias(struct code *code, const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(aliases) && code_spend(code, 8); i++)
        if (name_matches(name, aliases[i].names))
            return &aliases[i];
    return NULL;
}

struct survey facts_blank_survey(void)
{
    struct survey survey;
    for (int i = 0; i < FACT_COUNT; i++)
        survey.values[i] = NAN;
    return survey;
}

static bool is_mediatek(const struct table *table)
{
    return g_strcmp0(table->import->family, "mediatek") == 0;
}

static struct survey survey_given(const struct table *table)
{
    struct survey survey = facts_blank_survey();
    for (guint i = 0; i < table->given->len; i++) {
        struct given given = g_array_index(table->given, struct given, i);
        const struct alias *alias = facts_alias(table->import->code, given.name);
        if (alias)
            survey.values[alias->fact] =
                isnan(given.value) ? INFINITY : given.value * alias_scale(alias);
    }
    return survey;
}

/* Facts that belong together come from one place, as the text may hold those of another mode. */
static void take_group(double *values, const struct survey *found, int from, int to)
{
    for (int i = from; i < to; i++)
        if (!isnan(values[i]))
            return;
    memcpy(values + from, found->values + from, (to - from) * sizeof *values);
}

static void fill(double *value, double derived)
{
    if (isnan(*value))
        *value = derived;
}

/* Whether one of these bits is set; NAN if the flags are not known. */
static double has_bit(double flags, int bits)
{
    return isnan(flags) ? NAN : (double)(((int64_t)flags & bits) != 0);
}

/* 1 or 0 by which of two flags is set; NAN for neither or both. */
static double either_bit(double flags, int yes, int no)
{
    return has_bit(flags, yes) != has_bit(flags, no) ? has_bit(flags, yes) : NAN;
}

/* Drivers leave 0 for "not set", and a name may have another meaning or unit than we take. */
static void drop_unlikely(double *values)
{
    static const struct {
        enum fact fact;
        double least, most;
    } ranges[] = {
        {FACT_CLOCK_HZ, 1e6, 4e9},  {FACT_FRAME_RATE, 1, 500},
        {FACT_LANES, 1, 8},         {FACT_LANE_RATE, 1e7, 1e10},
        {FACT_FORMAT, 0, 3},        {FACT_LINK_MODE, 0, LINK_COMMAND},
        {FACT_MEDIATEK_MODE, 0, 3}, {FACT_LINK, 0, TOLD_NO_LINK},
        {FACT_VIDEO, 0, VIDEO_RGB}, {FACT_SPI_CLOCK_HZ, 1e4, 1e9},
        {FACT_WIDTH, 1, 8192},      {FACT_HEIGHT, 1, 8192},
    };
    for (int i = 0; i < FACT_COUNT; i++)
        if (!(values[i] >= 0 && values[i] < 1e11))
            values[i] = NAN;
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
        if (values[ranges[i].fact] < ranges[i].least || values[ranges[i].fact] > ranges[i].most)
            values[ranges[i].fact] = NAN;
}

/* Works out the porches and the sync that are missing from the sums. Gives the total. */
static double derive_axis(double *axis)
{
    fill(&axis[FACT_H_FRONT], axis[FACT_H_SYNC_START] - axis[FACT_H_ACTIVE]);
    fill(&axis[FACT_H_SYNC], axis[FACT_H_SYNC_END] - axis[FACT_H_SYNC_START]);
    fill(&axis[FACT_H_BACK], axis[FACT_H_TOTAL] - axis[FACT_H_SYNC_END]);
    return axis[FACT_H_ACTIVE] + axis[FACT_H_FRONT] + axis[FACT_H_SYNC] + axis[FACT_H_BACK];
}

static void derive_timing(double *values)
{
    fill(&values[FACT_H_ACTIVE], values[FACT_WIDTH]);
    fill(&values[FACT_V_ACTIVE], values[FACT_HEIGHT]);
    double pixels = derive_axis(values + FACT_H_ACTIVE) * derive_axis(values + FACT_V_ACTIVE);
    fill(&values[FACT_CLOCK_HZ], pixels * values[FACT_FRAME_RATE]);

    /* A mode has the positive flag of each sync first, and a display_timing the negative one. */
    double flags = values[FACT_TIMING_FLAGS];
    bool is_mode = !isnan(values[FACT_H_TOTAL]);
    fill(&values[FACT_H_POSITIVE], is_mode ? either_bit(flags, 1, 2) : either_bit(flags, 2, 1));
    fill(&values[FACT_V_POSITIVE], is_mode ? either_bit(flags, 4, 8) : either_bit(flags, 8, 4));
    /* Both name the edge that the host drives the data on. The panel latches on the other. */
    fill(&values[FACT_FALLING_EDGE], either_bit(values[FACT_BUS_FLAGS], 4, 8));
    fill(&values[FACT_FALLING_EDGE], is_mode ? NAN : either_bit(flags, 0x40, 0x80));
    fill(&values[FACT_DE_POSITIVE], either_bit(values[FACT_BUS_FLAGS], 2, 1));
    fill(&values[FACT_DE_POSITIVE], is_mode ? NAN : either_bit(flags, 0x20, 0x10));
}

static void derive_from_mode_flags(struct facts *facts)
{
    enum { VIDEO = 1, BURST = 2, PULSE = 4, NO_EOT = 1 << 9, CLOCK_STOPS = 1 << 10, LP = 1 << 11 };
    double *values = facts->values;
    if (isnan(values[FACT_MODE_FLAGS]))
        return;
    int64_t flags = (int64_t)values[FACT_MODE_FLAGS];
    fill(&values[FACT_NO_EOT], (flags & NO_EOT) != 0);
    fill(&values[FACT_CONTINUOUS_CLOCK], !(flags & CLOCK_STOPS));
    fill(&values[FACT_LP_COMMANDS], (flags & LP) != 0);
    /* Some hosts ignore VIDEO, and so drivers of both kinds of panel have BURST without it. */
    if (flags & VIDEO)
        fill(&values[FACT_LINK_MODE], flags & BURST   ? LINK_BURST
                                      : flags & PULSE ? LINK_SYNC_PULSE
                                                      : LINK_SYNC_EVENT);
    else if (flags & (BURST | PULSE))
        facts->mode_in_doubt = isnan(values[FACT_LINK_MODE]);
    else
        fill(&values[FACT_LINK_MODE], LINK_COMMAND);
}

static double look_up(const double *list, double index)
{
    return isnan(index) ? NAN : list[(int)index];
}

static void derive_dsi(struct facts *facts, bool mediatek)
{
    static const double bits[2][4] = {{24, 18, 18, 16}, {16, 18, 24, NAN}};
    static const double modes[] = {LINK_COMMAND, LINK_SYNC_PULSE, LINK_SYNC_EVENT, LINK_BURST};
    double *values = facts->values;
    fill(&values[FACT_BITS], look_up(bits[mediatek], values[FACT_FORMAT]));
    if (mediatek)
        fill(&values[FACT_LINK_MODE], look_up(modes, values[FACT_MEDIATEK_MODE]));
    derive_from_mode_flags(facts);
}

static void derive_from_bus(double *values)
{
    enum { CONNECTOR_LVDS = 7, CONNECTOR_DPI = 17 };
    static const struct {
        int code, bits;
        enum video_interface interface;
        bool jeida;
    } formats[] = {
        {0x1009, 18, VIDEO_RGB},        {0x100A, 24, VIDEO_RGB},  {0x1015, 18, VIDEO_RGB},
        {0x1017, 16, VIDEO_RGB},        {0x1010, 18, VIDEO_LVDS}, {0x1011, 24, VIDEO_LVDS},
        {0x1012, 24, VIDEO_LVDS, true},
    };
    if (values[FACT_CONNECTOR] == CONNECTOR_LVDS || values[FACT_CONNECTOR] == CONNECTOR_DPI)
        fill(&values[FACT_VIDEO], values[FACT_CONNECTOR] == CONNECTOR_DPI ? VIDEO_RGB : VIDEO_LVDS);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (values[FACT_BUS_FORMAT] != formats[i].code)
            continue;
        fill(&values[FACT_BITS], formats[i].bits);
        fill(&values[FACT_JEIDA], formats[i].jeida);
        /* A DSI panel's driver names a parallel format too. */
        if (values[FACT_LINK] > TOLD_DSI)
            fill(&values[FACT_VIDEO], formats[i].interface);
    }
}

static bool implies_dsi(const struct table *table, const struct facts *facts)
{
    enum { MEDIATEK_DSI = 2 };
    const double *values = facts->values;
    if (!isnan(values[FACT_VIDEO]))
        return values[FACT_VIDEO] == VIDEO_DSI;
    if (is_mediatek(table))
        return isnan(values[FACT_MEDIATEK_TYPE]) || values[FACT_MEDIATEK_TYPE] == MEDIATEK_DSI;
    return facts->writes.has_generic || !isnan(values[FACT_LANES]) ||
           !isnan(values[FACT_LINK_MODE]) || !isnan(values[FACT_MODE_FLAGS]);
}

static enum picture picture_of(const double *values)
{
    if (values[FACT_LINK] == TOLD_DSI && !isnan(values[FACT_LINK_MODE]))
        return values[FACT_LINK_MODE] == LINK_COMMAND ? PICTURE_MEMORY : PICTURE_VIDEO;
    if (values[FACT_LINK] == TOLD_DSI || isnan(values[FACT_LINK]))
        return PICTURE_UNKNOWN;
    if (values[FACT_LINK] == TOLD_NO_LINK || !isnan(values[FACT_VIDEO]) || values[FACT_H_SYNC] > 0)
        return PICTURE_VIDEO;
    return isnan(values[FACT_H_ACTIVE]) ? PICTURE_UNKNOWN : PICTURE_MEMORY;
}

/* `open` is true if the link is none of ours, or the source names two. */
static void derive_kind(struct facts *facts, const struct table *table, bool open)
{
    double *values = facts->values;
    bool is_dbi = name_matches(table->import->family, "mipi-dbi");
    if (values[FACT_LINK] == TOLD_NO_LINK && facts->writes.count)
        values[FACT_LINK] = NAN;
    if (!open && implies_dsi(table, facts))
        fill(&values[FACT_LINK], TOLD_DSI);
    derive_from_bus(values);
    /* Beside other video than DSI's, commands can only take SPI. */
    if (!open && (is_dbi || values[FACT_VIDEO] > VIDEO_DSI))
        fill(&values[FACT_LINK], facts->writes.count ? TOLD_SPI : TOLD_NO_LINK);
    if (values[FACT_LINK] == TOLD_DSI)
        values[FACT_VIDEO] = VIDEO_DSI;
    facts->picture = is_dbi ? PICTURE_MEMORY : picture_of(values);
}

/* A window as large as the glass begins where the glass does. So does a DSI host's own. */
static double start_of_glass(const double *values, struct window window, double size)
{
    bool is_hosts = values[FACT_LINK] == TOLD_DSI && window.start == 0;
    return window.size == size || is_hosts ? (double)window.start : NAN;
}

static void derive_from_writes(double *values, const struct writes *writes)
{
    /* The upper half of 3A's parameter is for video. */
    static const double bits[] = {NAN, NAN, NAN, NAN, NAN, 16, 18, 24};
    if (writes->pages_in_doubt)
        return;
    if (writes->format.has_depth && !writes->format.depth_in_doubt)
        fill(&values[FACT_BITS], bits[writes->format.depth >> 4 & 7]);
    fill(&values[FACT_LEFT], start_of_glass(values, writes->columns, values[FACT_H_ACTIVE]));
    fill(&values[FACT_TOP], start_of_glass(values, writes->rows, values[FACT_V_ACTIVE]));
}

/* Without bursts, the lanes carry the pixels at their own pace. */
static void derive_pace(struct facts *facts)
{
    double *values = facts->values;
    if (values[FACT_LINK_MODE] != LINK_SYNC_PULSE && values[FACT_LINK_MODE] != LINK_SYNC_EVENT)
        return;
    double per_pixel = values[FACT_BITS] / values[FACT_LANES];
    facts->rate_from_clock = isnan(values[FACT_LANE_RATE]) && values[FACT_CLOCK_HZ] * per_pixel > 0;
    facts->clock_from_rate = isnan(values[FACT_CLOCK_HZ]) && values[FACT_LANE_RATE] * per_pixel > 0;
    fill(&values[FACT_LANE_RATE], values[FACT_CLOCK_HZ] * per_pixel);
    fill(&values[FACT_CLOCK_HZ], values[FACT_LANE_RATE] / per_pixel);
}

static void derive(struct facts *facts, const struct table *table)
{
    bool link_is_open = isinf(facts->values[FACT_LINK]);
    drop_unlikely(facts->values);
    derive_timing(facts->values);
    derive_dsi(facts, is_mediatek(table));
    derive_kind(facts, table, link_is_open);
    derive_from_writes(facts->values, &facts->writes);
    derive_pace(facts);
    drop_unlikely(facts->values);
}

struct facts facts_of(const struct table *on, const struct table *off)
{
    struct facts facts = {.writes = writes_of(on->text->str), .prelude = g_array_copy(on->prelude)};
    memcpy(facts.values, survey_given(on).values, sizeof facts.values);
    struct survey found = facts_search(on);
    take_group(facts.values, &found, FACT_H_ACTIVE, FACT_LANES);
    take_group(facts.values, &found, FACT_LANES, FACT_LINK);
    for (int fact = FACT_LINK; fact < FACT_COUNT; fact++)
        fill(&facts.values[fact], found.values[fact]);
    derive(&facts, on);
    facts_add_power(&facts, on, off);
    return facts;
}

void facts_clear(struct facts *facts)
{
    g_array_unref(facts->prelude);
    g_array_unref(facts->postlude);
}
