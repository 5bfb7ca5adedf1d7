/* Linux's display modes and timings. */
enum {
    DRM_MODE_TYPE_PREFERRED = 8, DRM_MODE_TYPE_DRIVER = 0x40,
    DRM_MODE_FLAG_PHSYNC = 1, DRM_MODE_FLAG_NHSYNC = 2,
    DRM_MODE_FLAG_PVSYNC = 4, DRM_MODE_FLAG_NVSYNC = 8,
    DRM_MODE_CONNECTOR_Unknown = 0, DRM_MODE_CONNECTOR_LVDS = 7, DRM_MODE_CONNECTOR_eDP = 14,
    DRM_MODE_CONNECTOR_DSI = 16, DRM_MODE_CONNECTOR_DPI, DRM_MODE_CONNECTOR_SPI = 19,
    DRM_BUS_FLAG_DE_LOW = 1, DRM_BUS_FLAG_DE_HIGH = 2,
    DRM_BUS_FLAG_PIXDATA_DRIVE_POSEDGE = 4, DRM_BUS_FLAG_PIXDATA_SAMPLE_NEGEDGE = 4,
    DRM_BUS_FLAG_PIXDATA_DRIVE_NEGEDGE = 8, DRM_BUS_FLAG_PIXDATA_SAMPLE_POSEDGE = 8,
    DRM_BUS_FLAG_DATA_MSB_TO_LSB = 0x10, DRM_BUS_FLAG_DATA_LSB_TO_MSB = 0x20,
    DRM_BUS_FLAG_SYNC_DRIVE_POSEDGE = 0x40, DRM_BUS_FLAG_SYNC_SAMPLE_NEGEDGE = 0x40,
    DRM_BUS_FLAG_SYNC_DRIVE_NEGEDGE = 0x80, DRM_BUS_FLAG_SYNC_SAMPLE_POSEDGE = 0x80,
    DRM_BUS_FLAG_SHARP_SIGNALS = 0x100,
    DISPLAY_FLAGS_HSYNC_LOW = 1, DISPLAY_FLAGS_HSYNC_HIGH = 2, DISPLAY_FLAGS_VSYNC_LOW = 4,
    DISPLAY_FLAGS_VSYNC_HIGH = 8, DISPLAY_FLAGS_DE_LOW = 0x10, DISPLAY_FLAGS_DE_HIGH = 0x20,
    DISPLAY_FLAGS_PIXDATA_POSEDGE = 0x40, DISPLAY_FLAGS_PIXDATA_NEGEDGE = 0x80,
    DISPLAY_FLAGS_SYNC_POSEDGE = 0x800, DISPLAY_FLAGS_SYNC_NEGEDGE = 0x1000,
    MEDIA_BUS_FMT_RGB666_1X18 = 0x1009, MEDIA_BUS_FMT_RGB888_1X24,
    MEDIA_BUS_FMT_RGB666_1X7X3_SPWG = 0x1010, MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,
    MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA, MEDIA_BUS_FMT_RGB666_1X24_CPADHI = 0x1015,
    MEDIA_BUS_FMT_RGB565_1X16 = 0x1017, MEDIA_BUS_FMT_RGB888_3X8 = 0x101C,
    DRM_MODE_PANEL_ORIENTATION_UNKNOWN = -1, DRM_MODE_PANEL_ORIENTATION_NORMAL,
    DRM_MODE_PANEL_ORIENTATION_BOTTOM_UP, DRM_MODE_PANEL_ORIENTATION_LEFT_UP,
    DRM_MODE_PANEL_ORIENTATION_RIGHT_UP,
};

#define DRM_SIMPLE_MODE(width, height, ...) .hdisplay = (width), .vdisplay = (height)

struct timing_entry {
    u32 min, typ, max;
};

struct display_timing {
    struct timing_entry pixelclock, hactive, hfront_porch, hback_porch, hsync_len;
    struct timing_entry vactive, vfront_porch, vback_porch, vsync_len;
    u32 flags;
};

extern struct drm_connector linux_connector;
const struct drm_display_mode *linux_mode;

int of_drm_get_panel_orientation(void *node, int *orientation)
{
    *orientation = import_default(DRM_MODE_PANEL_ORIENTATION_UNKNOWN);
    return 0;
}

void *drm_mode_create(void) { return calloc(1, 1); }

void *drm_mode_duplicate(void *dev, const struct drm_display_mode *mode)
{
    struct drm_display_mode *copy = calloc(1, 1);
    *copy = *mode;
    return copy;
}

/* The first holds, unless a later one is preferred. */
void drm_mode_probed_add(void *connector, const struct drm_display_mode *mode)
{
    if (!linux_mode || (mode->type & ~linux_mode->type & DRM_MODE_TYPE_PREFERRED))
        linux_mode = mode;
}

int drm_connector_helper_get_modes_fixed(void *connector, const struct drm_display_mode *mode)
{
    linux_mode = mode;
    return 1;
}

int drm_display_info_set_bus_formats(void *info, const u32 *formats, int count)
{
    if (count == 1)
        import_give("bus_format", formats[0]);
    return 0;
}

int drm_mode_vrefresh(const struct drm_display_mode *mode)
{
    return DIV_ROUND_CLOSEST(mode->clock * 1000L, mode->htotal * mode->vtotal);
}

void videomode_from_timing(const struct display_timing *timing, struct videomode *to)
{
    *to = (struct videomode){
        .pixelclock = timing->pixelclock.typ, .flags = timing->flags,
        .hactive = timing->hactive.typ, .hfront_porch = timing->hfront_porch.typ,
        .hsync_len = timing->hsync_len.typ, .hback_porch = timing->hback_porch.typ,
        .vactive = timing->vactive.typ, .vfront_porch = timing->vfront_porch.typ,
        .vsync_len = timing->vsync_len.typ, .vback_porch = timing->vback_porch.typ,
    };
}

void drm_display_mode_from_videomode(const struct videomode *from, struct drm_display_mode *to)
{
    to->clock = from->pixelclock / 1000;
    to->hdisplay = from->hactive;
    to->hsync_start = to->hdisplay + from->hfront_porch;
    to->hsync_end = to->hsync_start + from->hsync_len;
    to->htotal = to->hsync_end + from->hback_porch;
    to->vdisplay = from->vactive;
    to->vsync_start = to->vdisplay + from->vfront_porch;
    to->vsync_end = to->vsync_start + from->vsync_len;
    to->vtotal = to->vsync_end + from->vback_porch;
    /* The two kinds of flags have low and high in opposite order. */
    to->flags = (from->flags & 5) << 1 | (from->flags & 10) >> 1;
}

/* The mode that get_modes has added, or else the descriptor's. */
void linux_give_mode(void)
{
    const struct display_timing *timing = import_described("{display_timing");
    struct videomode typical;
    if (import_known(linux_mode) && linux_mode) {
        import_give_members(linux_mode);
    } else if (timing) {
        videomode_from_timing(timing, &typical);
        import_give_members(&typical);
    } else {
        import_give_members(import_described("=hdisplay") ?: import_described("{videomode"));
    }
    if (import_known(linux_connector.display_info.bus_flags))
        import_give("bus_flags", linux_connector.display_info.bus_flags);
}
