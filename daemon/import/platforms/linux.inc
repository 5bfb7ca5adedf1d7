/* Linux's DRM panels, and its small displays on mipi_dbi. The numbers are those of 6.12. */
enum {
    EPERM = 1, ENOENT, EIO = 5, ENXIO, EAGAIN = 11, ENOMEM, EFAULT = 14, EBUSY = 16, ENODEV = 19,
    EINVAL = 22, ERANGE = 34, ENOSYS = 38, ENODATA = 61, ECOMM = 70, EOPNOTSUPP = 95, ETIMEDOUT = 110,
    EPROBE_DEFER = 517, ENOTSUPP = 524,

    MIPI_DSI_MODE_VIDEO = 1, MIPI_DSI_MODE_VIDEO_BURST = 2, MIPI_DSI_MODE_VIDEO_SYNC_PULSE = 4,
    MIPI_DSI_MODE_VIDEO_AUTO_VERT = 8, MIPI_DSI_MODE_VIDEO_HSE = 0x10,
    MIPI_DSI_MODE_VIDEO_NO_HFP = 0x20, MIPI_DSI_MODE_VIDEO_HFP = 0x20,
    MIPI_DSI_MODE_VIDEO_NO_HBP = 0x40, MIPI_DSI_MODE_VIDEO_HBP = 0x40,
    MIPI_DSI_MODE_VIDEO_NO_HSA = 0x80, MIPI_DSI_MODE_VIDEO_HSA = 0x80,
    MIPI_DSI_MODE_VSYNC_FLUSH = 0x100, MIPI_DSI_MODE_NO_EOT_PACKET = 0x200,
    MIPI_DSI_MODE_EOT_PACKET = 0x200, MIPI_DSI_CLOCK_NON_CONTINUOUS = 0x400,
    MIPI_DSI_MODE_LPM = 0x800, MIPI_DSI_HS_PKT_END_ALIGNED = 0x1000,
    MIPI_DSI_FMT_RGB888 = 0, MIPI_DSI_FMT_RGB666, MIPI_DSI_FMT_RGB666_PACKED, MIPI_DSI_FMT_RGB565,
    MIPI_DSI_DCS_TEAR_MODE_VBLANK = 0, MIPI_DSI_DCS_TEAR_MODE_VHBLANK,
    MIPI_DSI_DCS_POWER_MODE_DISPLAY = 4, MIPI_DSI_DCS_POWER_MODE_NORMAL = 8,
    MIPI_DSI_DCS_POWER_MODE_SLEEP = 0x10,
    MIPI_DSI_GENERIC_SHORT_WRITE_0_PARAM = 0x03, MIPI_DSI_GENERIC_SHORT_WRITE_1_PARAM = 0x13,
    MIPI_DSI_GENERIC_SHORT_WRITE_2_PARAM = 0x23, MIPI_DSI_GENERIC_LONG_WRITE = 0x29,
    MIPI_DSI_DCS_SHORT_WRITE = 0x05, MIPI_DSI_DCS_SHORT_WRITE_PARAM = 0x15,
    MIPI_DSI_DCS_LONG_WRITE = 0x39,

    DRM_MODE_TYPE_PREFERRED = 8, DRM_MODE_TYPE_DRIVER = 0x40,
    DRM_MODE_FLAG_PHSYNC = 1, DRM_MODE_FLAG_NHSYNC = 2, DRM_MODE_FLAG_PVSYNC = 4, DRM_MODE_FLAG_NVSYNC = 8,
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

    GPIOD_ASIS = 0, GPIOD_IN, GPIOD_OUT_LOW = 3, GPIOD_OUT_HIGH = 7, GPIOD_FLAGS_BIT_NONEXCLUSIVE = 0x10,
    FB_BLANK_UNBLANK = 0, BACKLIGHT_POWER_ON = 0, USEC_PER_MSEC = 1000, MSEC_PER_SEC = 1000,
};

#define KERNEL_VERSION(a, b, c) (((a) << 16) + ((b) << 8) + (c))
#define IS_ENABLED(option) linux_option(#option)
#define of_match_ptr(table) (table)
#define min_t(type, a, b) min(a, b)
#define max_t(type, a, b) max(a, b)
#define devm_drm_panel_alloc(dev, type, member, funcs, connector) \
    ({ type *made = calloc(1, 1); drm_panel_init(&made->member, dev, funcs, connector); made; })
#define devm_drm_dev_alloc(dev, driver, type, member) ((type *)calloc(1, 1))
#define DRM_MIPI_DBI_SIMPLE_DISPLAY_PIPE_FUNCS(function) .enable = function
#define DRM_SIMPLE_MODE(width, height, ...) .hdisplay = (width), .vdisplay = (height)

struct timing_entry { u32 min, typ, max; };
struct display_timing {
    struct timing_entry pixelclock, hactive, hfront_porch, hback_porch, hsync_len;
    struct timing_entry vactive, vfront_porch, vback_porch, vsync_len;
    u32 flags;
};
struct of_device_id { const char *name, *type, *compatible; const void *data; };
struct mipi_dbi_dev { struct drm_device drm; struct drm_simple_display_pipe pipe; struct mipi_dbi dbi; };

extern struct mipi_dsi_device linux_devices[4];
extern struct drm_connector linux_connector;
struct {
    const struct of_device_id *id;
    void *data, *backlight_data;
    struct drm_panel *panel;
    const struct drm_display_mode *mode;
    struct mipi_dsi_device *attached;
    int more_devices, word_bits;
    bool needs_properties, has_spi;
    const char *optional_line;
} linux_state;

int linux_option(const char *name) { return import_property(name, 1); }
int IS_ERR(void *pointer) { return 0; }
int IS_ERR_OR_NULL(void *pointer) { return import_known(pointer) && !pointer; }
int PTR_ERR_OR_ZERO(void *pointer) { return 0; }
long WARN_ON(long condition) { return condition; }
int dev_err_probe(void *dev, int error) { return error; }
int devm_add_action_or_reset(void) { return 0; }
u16 cpu_to_le16(u16 value) { return value; }
u16 cpu_to_be16(u16 value) { return value << 8 | value >> 8; }
void cpu_to_be16s(u16 *value) { *value = cpu_to_be16(*value); }
void ndelay(long time) { udelay(DIV_ROUND_UP(time, 1000)); }
void ssleep(long time) { msleep(1000 * time); }
/* The panel has been off for long. */
int ktime_before(void) { return 0; }
long ms_to_ktime(long time) { return import_unknown; }
long msecs_to_jiffies(long time) { return import_unknown; }

void *kzalloc(void) { return calloc(1, 1); }
void *devm_kzalloc(void) { return calloc(1, 1); }
void *kcalloc(void) { return calloc(1, 1); }
void *devm_kcalloc(void) { return calloc(1, 1); }
void *kmalloc(void) { return malloc(1); }
void *devm_kmalloc(void) { return malloc(1); }
void *kmemdup(const void *from, size_t size) { return memcpy(malloc(size), from, size); }
void *devm_kmemdup(void *dev, const void *from, size_t size) { return kmemdup(from, size); }
void kfree(void) {}

/* The device, and the board's description of it. */
void ANY_set_drvdata(void *dev, void *data) { linux_state.data = data; }
void *ANY_get_drvdata(void) { return linux_state.data; }
void *to_mipi_dsi_device(void) { return linux_devices; }
void *to_spi_device(void) { return linux_devices; }
const void *ANY_get_match_data(void) { return linux_state.id->data; }
const void *spi_get_device_match_data(void) { return linux_state.id->data; }
const void *of_match_node(void) { return linux_state.id; }
const void *of_match_device(void) { return linux_state.id; }
const void *spi_get_device_id(void)
{
    struct spi_device_id *id = malloc(1);
    for (const char *c = id->name = linux_state.id->compatible; *c; c++)
        if (*c == ',')
            id->name = c + 1;
    return id;
}
void *of_parse_phandle(void) { return malloc(1); }
void *of_graph_get_remote_node(void) { return malloc(1); }
int of_device_is_compatible(void *node, const char *name) { return !strcmp(name, linux_state.id->compatible); }
int ANY_property_read_bool(void *node, const char *name) { return import_property(name, 0); }
int ANY_property_present(void *node, const char *name) { return import_property(name, 0); }
int of_drm_get_panel_orientation(void) { return 0; }

int ANY_property_read_u32(void *node, const char *name, u32 *to)
{
    long value = import_property(name, linux_state.needs_properties ? import_unknown : -1);
    if (!import_known(value))
        import_forget(to);
    else if (value < 0)
        return -EINVAL;
    else
        *to = value;
    return 0;
}

/* A line is known by its label. */
const void *devm_gpiod_get(void *dev, const char *label, int flags)
{
    if (import_known(flags) && (flags & 2))
        gpiod_init(label, flags & 4);
    return label ? label : "";
}
const void *devm_gpiod_get_optional(void *dev, const char *label, int flags)
{
    if (label && !strcmp(label, "dc"))
        linux_state.optional_line = label;
    return devm_gpiod_get(dev, label, flags);
}
const void *devm_gpiod_get_index(void *dev, const char *label, int index, int flags) { return devm_gpiod_get(dev, label, flags); }
const void *devm_regulator_get(void *dev, const char *label) { return label; }
const void *devm_regulator_get_optional(void *dev, const char *label) { return label; }
int regulator_is_supported_voltage(void) { return 1; }
int regulator_is_enabled(void) { return 0; }

void *devm_backlight_device_register(void *dev, const char *name, void *parent, void *data,
                                     void *ops, const struct backlight_properties *props)
{
    struct backlight_device *made = calloc(1, 1);
    if (props)
        made->props = *props;
    linux_state.backlight_data = data;
    return made;
}
void *backlight_device_register(const char *name, void *parent, void *data, void *ops, const void *props)
{
    return devm_backlight_device_register(NULL, name, parent, data, ops, props);
}
void *bl_get_data(void) { return linux_state.backlight_data; }
int backlight_get_brightness(struct backlight_device *device) { return device->props.brightness; }

/* DSI. */
void *mipi_dsi_device_register_full(void)
{
    struct mipi_dsi_device *made = &linux_devices[++linux_state.more_devices];
    made->mode_flags = made->format = 0;
    return made;
}
void *devm_mipi_dsi_device_register_full(void) { return mipi_dsi_device_register_full(); }

void *of_find_mipi_dsi_device_by_node(void) { return mipi_dsi_device_register_full(); }

int mipi_dsi_attach(struct mipi_dsi_device *dsi)
{
    import_give(linux_state.has_spi ? "video" : "link", IMPORT_DSI);
    if (linux_state.attached)
        import_give("links", 2);
    else
        linux_state.attached = dsi;
    return 0;
}
int devm_mipi_dsi_attach(void *dev, struct mipi_dsi_device *dsi) { return mipi_dsi_attach(dsi); }

int mipi_dsi_pixel_format_to_bpp(int format)
{
    return format == MIPI_DSI_FMT_RGB565 ? 16 : format == MIPI_DSI_FMT_RGB666_PACKED ? 18 : 24;
}

/* SPI: only nine-bit words are known to be commands and their data. */
int spi_setup(struct spi_device *spi)
{
    linux_state.word_bits = import_known(spi->bits_per_word) ? spi->bits_per_word : 8;
    return 0;
}

int spi_sync_transfer(struct spi_device *spi, struct spi_transfer *transfers, int count)
{
    bool reads = false;
    for (int i = 0; i < count; i++)
        if (transfers[i].rx_buf)
            reads = true, import_forget(transfers[i].rx_buf);
    for (int i = 0; i < count; i++) {
        const u16 *words = transfers[i].tx_buf;
        if (reads || (transfers[i].bits_per_word ?: linux_state.word_bits) != 9) {
            import_other();
            continue;
        }
        import_give("link", IMPORT_SPI_3WIRE);
        for (int k = 0; k < transfers[i].len / 2; k++)
            if (words[k] & 0x100)
                import_data(words[k] & 0xFF);
            else
                import_command(words[k] & 0xFF);
    }
    return 0;
}

int spi_write(struct spi_device *spi, const void *data, size_t size)
{
    struct spi_transfer transfer = {.tx_buf = data, .len = size};
    return spi_sync_transfer(spi, &transfer, 1);
}

void spi_message_init(struct spi_message *message) { message->count = 0; }
void spi_message_add_tail(struct spi_transfer *transfer, struct spi_message *message)
{
    message->list[message->count++] = transfer;
}

int spi_sync(struct spi_device *spi, struct spi_message *message)
{
    struct spi_transfer transfers[8];
    for (int i = 0; i < message->count; i++)
        transfers[i] = *message->list[i];
    return spi_sync_transfer(spi, transfers, message->count);
}

int i2c_transfer(void *bus, struct i2c_msg *messages, int count)
{
    import_other();
    for (int i = 0; i < count; i++)
        if (!import_known(messages[i].flags) || messages[i].flags)
            import_forget(messages[i].buf);
    return count;
}

/* mipi_dbi. Whether the board has a D/C line is up to its device tree, if the line is optional. */
int mipi_dbi_spi_init(struct spi_device *spi, struct mipi_dbi *dbi, void *dc)
{
    import_give("link", !dc ? IMPORT_SPI_3WIRE : dc == linux_state.optional_line ? IMPORT_SPI : IMPORT_SPI_4WIRE);
    linux_state.has_spi = true;
    dbi->spi = spi;
    return 0;
}

int mipi_dbi_dev_init(struct mipi_dbi_dev *device, void *funcs, const struct drm_display_mode *mode, int rotation)
{
    import_give("width", mode->hdisplay);
    import_give("height", mode->vdisplay);
    device->rotation = rotation;
    device->pipe.funcs = funcs;
    linux_state.panel = (void *)&device->pipe;
    return 0;
}
int mipi_dbi_dev_init_with_formats(struct mipi_dbi_dev *device, void *funcs, void *formats, int count,
                                   const struct drm_display_mode *mode, int rotation)
{
    return mipi_dbi_dev_init(device, funcs, mode, rotation);
}
void *drm_to_mipi_dbi_dev(void) { return linux_state.panel; }
void mipi_dbi_pipe_disable(void) {}
int drm_dev_enter(void) { return true; }

void mipi_dbi_hw_reset(struct mipi_dbi *dbi)
{
    if (import_known(dbi->reset) && !dbi->reset)
        return;
    gpiod_set_value("reset", 0);
    udelay(20);
    gpiod_set_value("reset", 1);
    msleep(120);
}

int mipi_dbi_poweron_reset(struct mipi_dbi_dev *device)
{
    regulator_enable();
    mipi_dbi_hw_reset(&device->dbi);
    import_dcs(MIPI_DCS_SOFT_RESET, NULL, 0);
    msleep(!import_known(device->dbi.reset) || device->dbi.reset ? 5 : 120);
    return 0;
}
int mipi_dbi_poweron_conditional_reset(struct mipi_dbi_dev *device) { return mipi_dbi_poweron_reset(device); }

/* The panel and its modes. */
void drm_panel_init(struct drm_panel *panel, void *dev, void *funcs, int connector)
{
    panel->dev = dev;
    panel->funcs = funcs;
    import_give("connector_type", connector);
    linux_state.panel = panel;
}
void drm_panel_add(struct drm_panel *panel) { linux_state.panel = panel; }

void *drm_mode_create(void) { return calloc(1, 1); }
void *drm_mode_duplicate(void *dev, const struct drm_display_mode *mode)
{
    struct drm_display_mode *copy = calloc(1, 1);
    *copy = *mode;
    return copy;
}

void drm_mode_probed_add(void *connector, const struct drm_display_mode *mode)
{
    if (!linux_state.mode || !(linux_state.mode->type & DRM_MODE_TYPE_PREFERRED) && (mode->type & DRM_MODE_TYPE_PREFERRED))
        linux_state.mode = mode;
}
int drm_connector_helper_get_modes_fixed(void *connector, const struct drm_display_mode *mode)
{
    linux_state.mode = mode;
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
    to->flags = (from->flags & 5) << 1 | (from->flags & 10) >> 1;
}

int pm_runtime_get_sync(void *dev)
{
    int (*resume)(void *) = import_hook("*_resume");
    return resume ? resume(dev) : 0;
}

int pm_runtime_put_sync_suspend(void *dev)
{
    int (*suspend)(void *) = import_hook("*_suspend");
    return suspend ? suspend(dev) : 0;
}
int pm_runtime_put_autosuspend(void *dev) { return pm_runtime_put_sync_suspend(dev); }

/* An excerpt registers no panel, so its hooks are found by their members or names. */
struct drm_panel *linux_panel(void)
{
    if (!linux_state.panel || !import_known(linux_state.panel->funcs)) {
        static struct drm_panel_funcs found;
        found.prepare = import_hook(".prepare|*_prepare");
        found.enable = import_hook(".enable|*_enable");
        found.disable = import_hook(".disable|*_disable");
        found.unprepare = import_hook(".unprepare|*_unprepare");
        found.get_modes = import_hook(".get_modes|*_get_modes");
        linux_state.panel = linux_state.panel ?: malloc(1);
        linux_state.panel->funcs = &found;
    }
    return linux_state.panel;
}

int linux_call(int (*hook)(struct drm_panel *))
{
    int result = hook ? hook(linux_panel()) : 0;
    if (import_known(result) && result < 0)
        import_refuse("with what the file gives it, the driver fails here", result);
}

void linux_probe(const struct of_device_id *id)
{
    int (*probe)(void *) = import_hook(".probe");
    linux_state.id = id;
    linux_connector.state = NULL;
    linux_devices->mode_flags = linux_devices->format = 0;
    linux_state.needs_properties = import_try(probe, linux_devices) < 0;
    int result = import_try(probe, linux_devices);
    import_listen(LISTEN_STEPS);
    if (result < 0)
        import_warn("probe fails here on what the file gives it, so whatever it sets or sends is left out", result);
    else if (probe)
        probe(linux_devices);
    import_listen(LISTEN_NOTHING);
    if (linux_panel()->funcs->get_modes)
        linux_panel()->funcs->get_modes(linux_panel(), &linux_connector);
    import_listen(LISTEN_ALL);

    if (linux_state.mode)
        import_give_members(linux_state.mode);
    if (import_known(linux_connector.display_info.bus_flags))
        import_give("bus_flags", linux_connector.display_info.bus_flags);
    struct mipi_dsi_device *dsi = linux_state.attached;
    if (dsi) {
        import_give("lanes", dsi->lanes);
        import_give("format", dsi->format);
        import_give("mode_flags", dsi->mode_flags);
        if (import_known(dsi->hs_rate))
            import_give("hs_rate", dsi->hs_rate);
        if (import_known(dsi->dsc))
            import_give("compressed", dsi->dsc != NULL);
    }
}

void linux_off(void)
{
    linux_call(linux_panel()->funcs->disable);
    linux_call(linux_panel()->funcs->unprepare);
}

void linux_on(void *entry, const struct of_device_id *id)
{
    linux_probe(id);
    if (!linux_panel()->funcs->prepare && !linux_panel()->funcs->enable && !linux_panel()->funcs->get_modes)
        import_refuse("this file has no prepare or enable; if they are in another, join the two with cat");
    for (int round = 0, before = import_effects(); round < 2 && import_effects() == before; round++) {
        /* Some drivers take the panel as left on by the boot loader. */
        if (round) {
            import_quietly(LISTEN_NOTHING, linux_off, NULL);
            before = import_effects();
        }
        linux_call(linux_panel()->funcs->prepare);
        linux_call(linux_panel()->funcs->enable);
    }
}

/* An init function without the code that calls it. */
void linux_excerpt_on(int (*init)(void *))
{
    linux_probe(import_unknown);
    import_quietly(LISTEN_TIMING, linux_panel()->funcs->prepare ?: import_hook("*_reset"), import_context);
    import_settle();
    init(import_context[0], import_context[1], import_context[2]);
    linux_call(linux_panel()->funcs->enable);
}

#define LINUX_SIGNS "mipi_dsi_* mipi_dbi_* drm_panel*"
struct import_platform linux_driver = {"linux", LINUX_SIGNS, ".probe|.prepare|*_prepare", linux_on, linux_off, true};
struct import_platform linux_excerpt = {"linux", LINUX_SIGNS, "*_on *init*", linux_excerpt_on, linux_off};
struct import_platform linux_enable = {"linux", LINUX_SIGNS, ".enable|*_enable", linux_on, linux_off, true};
