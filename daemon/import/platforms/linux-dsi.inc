/* Linux's DSI devices, and the figures of their link. The writes are in spellings.c. */
enum {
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
};

/* Newer kernels send on two links with one call. */
#define mipi_dsi_dual(send, context, one, other, ...) \
    ((context)->dsi = (one), send(context, ##__VA_ARGS__), \
     (context)->dsi = (other), send(context, ##__VA_ARGS__))
#define mipi_dsi_dual_dcs_write_seq_multi(...) \
    mipi_dsi_dual(mipi_dsi_dcs_write_seq_multi, __VA_ARGS__)
#define mipi_dsi_dual_generic_write_seq_multi(...) \
    mipi_dsi_dual(mipi_dsi_generic_write_seq_multi, __VA_ARGS__)
#define mipi_dsi_dual_dcs_write_buffer_multi(...) \
    mipi_dsi_dual(mipi_dsi_dcs_write_buffer_multi, __VA_ARGS__)
#define mipi_dsi_dual_generic_write_multi(...) \
    mipi_dsi_dual(mipi_dsi_generic_write_multi, __VA_ARGS__)

struct {
    struct mipi_dsi_device *attached;
    int more_devices;
    long flags; /* as probe leaves them; negative if that is not known */
} linux_dsi;

/* Of two links, each is known by its name. */
void *to_mipi_dsi_device(void *dev)
{
    return linux_devices +
           (import_named(dev, "*1 *_sec* *slave* *right*") ? 1 : import_named(dev, "*2") ? 2 : 0);
}

void *ANY_dsi_device_register_full(void)
{
    struct mipi_dsi_device *made = &linux_devices[++linux_dsi.more_devices];
    made->mode_flags = made->format = 0;
    return made;
}

void *of_find_mipi_dsi_device_by_node(void) { return mipi_dsi_device_register_full(); }

int mipi_dsi_attach(struct mipi_dsi_device *dsi)
{
    import_give(linux_state.has_spi ? "video" : "link", IMPORT_DSI);
    if (linux_dsi.attached)
        import_give("links", 2);
    else
        linux_dsi.attached = dsi;
    return 0;
}

int devm_mipi_dsi_attach(void *dev, struct mipi_dsi_device *dsi) { return mipi_dsi_attach(dsi); }

int mipi_dsi_pixel_format_to_bpp(int format)
{
    return format == MIPI_DSI_FMT_RGB565 ? 16 : format == MIPI_DSI_FMT_RGB666_PACKED ? 18 : 24;
}

/* What probe has set holds, known or not. An excerpt leaves the rest to the descriptor. */
long linux_give_setting(const char *name, long value, const void *described)
{
    if (!import_known(value) && !import_line(value)) {
        if (!described)
            return -1;
        value = *described;
    }
    import_give(name, value);
    return import_known(value) ? value : -1;
}

/* Some drivers ask for low-power commands only around their table. */
void linux_give_speed(void)
{
    long flags = (linux_dsi.attached ?: linux_devices)->mode_flags;
    if (import_known(flags) && linux_dsi.flags >= 0)
        import_give("mode_flags", linux_dsi.flags & ~MIPI_DSI_MODE_LPM | flags & MIPI_DSI_MODE_LPM);
}

void linux_give_link(void)
{
    const struct mipi_dsi_device *dsi = linux_dsi.attached ?: linux_devices;
    /* A probe that could have attached it has failed, or has chosen another bus. */
    if (!linux_dsi.attached && import_has("*mipi_dsi_attach") && import_hook(".probe|*_probe"))
        return;
    const struct linux_descriptor *link = import_described("=lanes");
    const void *flags = import_described("*mode_flags dsi_flags");
    /* A member of so plain a name may hold quirks instead. */
    if (!flags && link && import_named(link->flags, "mipi_dsi_*"))
        flags = &link->flags;
    linux_give_setting("lanes", dsi->lanes, import_described("lanes num_lanes dsi_lanes"));
    linux_give_setting("format", dsi->format, import_described("format dsi_format"));
    linux_dsi.flags = linux_give_setting("mode_flags", dsi->mode_flags, flags);
    import_on_write(linux_give_speed);
    if (import_known(dsi->hs_rate))
        import_give("hs_rate", dsi->hs_rate);
    if (import_known(dsi->dsc))
        import_give("compressed", dsi->dsc != NULL);
}
