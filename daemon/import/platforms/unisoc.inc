/* Unisoc's (Spreadtrum's) panels in C: the older sprdfb, and the newer sprd. */
enum {
    SPRDFB_MIPI_MODE_CMD, SPRDFB_MIPI_MODE_VIDEO, SPRD_MIPI_MODE_CMD = 0, SPRD_MIPI_MODE_VIDEO,
    PANEL_VIDEO_NON_BURST_SYNC_PULSES = 0, PANEL_VIDEO_NON_BURST_SYNC_EVENTS,
    PANEL_VIDEO_BURST_MODE,
};
enum { UNISOC_COMMAND_MODE = 3 }; /* as a link-mode; the kinds of video have its numbers too */

struct dsi_cmd_desc { u8 data_type, wait, wc_h, wc_l, payload[]; };
struct rgb_timing { int hfp, hbp, hsync, vfp, vbp, vsync; };
struct panel_info { struct rgb_timing rgb_timing; };

/* Type 0 is for a table that does not say. */
int unisoc_send(int type, const u8 *bytes, int count)
{
    if (type)
        import_type(type), import_bytes(bytes, count);
    else
        import_write(bytes[0], bytes + 1, count - 1);
    return 0;
}

void unisoc_give_porches(const void *timing)
{
    if (import_known(timing->hsync) && !timing->hsync)
        return;
    import_give("hfp", timing->hfp), import_give("hbp", timing->hbp);
    import_give("vfp", timing->vfp), import_give("vbp", timing->vbp);
    import_give("hsync_len", timing->hsync), import_give("vsync_len", timing->vsync);
}

/* sprdfb. A packet of more than two bytes has its length before it, low byte first. */
int unisoc_force_write(int type, const u8 *bytes, int count)
{
    int written = import_written(bytes);
    bool fits = count <= 2 || bytes[0] + 256 * bytes[1] == count - 2;
    fits &= !written || written >= count;
    for (int i = count; i < written; i++)
        fits &= !bytes[i];
    if (import_known(fits) && !fits)
        import_refuse("the count of this row does not fit its bytes; above 2, it includes the two "
                      "bytes of the length, and those count the rest", bytes[0]);
    int skipped = count > 2 ? 2 : 0;
    return unisoc_send(type, bytes + skipped, count - skipped);
}
int unisoc_dcs_write(u8 *bytes, int count) { return unisoc_force_write(0x39, bytes, count); }
int unisoc_gen_write(u8 *bytes, int count) { return unisoc_force_write(0x29, bytes, count); }
void unisoc_spi_command(int byte) { import_give("link", IMPORT_SPI), import_command(byte); }
void unisoc_data(int byte) { import_data(byte); }
void unisoc_mcu_write(int cmd, int byte) { import_parallel_command(cmd), import_data(byte); }
int unisoc_host_only(void) { return 0; }

/* The platform fills these in. What is left unknown goes by its name. */
void unisoc_fill_operations(struct panel_spec *panel)
{
    struct ops_mipi *ops = malloc(1);
    ops->mipi_dcs_write = unisoc_dcs_write, ops->mipi_gen_write = unisoc_gen_write;
    ops->mipi_force_write = unisoc_force_write, ops->mipi_write = unisoc_send;
    ops->spi_send_cmd = unisoc_spi_command, ops->spi_send_data = unisoc_data;
    ops->send_cmd = import_parallel_command, ops->send_data = unisoc_data;
    ops->send_cmd_data = unisoc_mcu_write;
    ops->mipi_set_cmd_mode = ops->mipi_set_video_mode = ops->mipi_eotp_set = unisoc_host_only;
    ops->mipi_set_lp_mode = ops->mipi_set_data_lp_mode = unisoc_host_only;
    ops->mipi_set_hs_mode = ops->mipi_set_data_hs_mode = unisoc_host_only;
    panel->info.mipi = calloc(1, 1), panel->info.rgb = calloc(1, 1);
    panel->info.mcu = calloc(1, 1), panel->info.rgb->bus_info.spi = calloc(1, 1);
    panel->info.mipi->ops = panel->info.mcu->ops = panel->info.rgb->bus_info.spi->ops = ops;
}

void unisoc_old_on(int (*init)(struct panel_spec *))
{
    struct panel_spec *panel = import_hook("{panel_spec") ?: malloc(1);
    struct info_mipi *link = import_hook("{info_mipi");
    struct timing_rgb *timing = import_hook("{timing_rgb");
    import_give("width", panel->width), import_give("height", panel->height);
    import_give("fps", panel->fps);
    if (timing)
        unisoc_give_porches(timing);
    if (link) {
        import_give("link", IMPORT_DSI), import_give("lanes", link->lan_number);
        import_give("bpp", link->video_bus_width ?: import_unknown);
        import_give("hs_rate", link->phy_feq * 1000L);
        import_give("link-mode", link->work_mode ? import_unknown : UNISOC_COMMAND_MODE);
    }
    unisoc_fill_operations(panel);
    void (*reset)(struct panel_spec *) = import_hook(".panel_reset");
    if (reset)
        reset(panel);
    init(panel);
}

/* U-Boot's files have no such hook. The kernel's do. */
void unisoc_old_off(void)
{
    int (*sleep)(struct panel_spec *, bool) = import_hook(".panel_enter_sleep");
    struct panel_spec *panel = import_hook("{panel_spec") ?: malloc(1);
    if (sleep)
        sleep(panel, true);
}

/* For an excerpt. A tag has the kind of row in its top byte. */
enum { LCM_TAG_SEND = 1, LCM_TAG_SLEEP, LCM_TAG_SHIFT = 24, LCM_TAG_MASK = 0xFFFFFF };
typedef struct { unsigned tag; u8 data[1024]; } LCM_Init_Code;
unsigned LCM_SEND(int count) { return LCM_TAG_SEND << LCM_TAG_SHIFT | count; }
unsigned LCM_SLEEP(int ms) { return LCM_TAG_SLEEP << LCM_TAG_SHIFT | ms; }

void unisoc_rows_on(LCM_Init_Code *rows)
{
    import_give("link", IMPORT_DSI);
    import_warn("this is only the array: its driver decides between DCS and generic packets, and "
                "may send more", rows->data[0]);
    for (int i = 0, count = import_written(rows); i < count; i++)
        if (rows[i].tag >> LCM_TAG_SHIFT == LCM_TAG_SEND)
            unisoc_force_write(0, rows[i].data, rows[i].tag & LCM_TAG_MASK);
        else if (rows[i].tag >> LCM_TAG_SHIFT == LCM_TAG_SLEEP)
            mdelay(rows[i].tag & LCM_TAG_MASK);
        else
            import_refuse("this row starts with neither LCM_SEND nor LCM_SLEEP", rows[i].tag);
}

/* sprd. */
int mipi_dsi_gen_write(void *dsi, u8 *bytes, int n) { return unisoc_send(0x29, bytes, n); }
int unisoc_dsi_dcs_write(void *dsi, u8 *bytes, int n) { return unisoc_send(0x39, bytes, n); }
int mipi_dsi_force_write(void *dsi, int type, u8 *p, int n) { return unisoc_send(type, p, n); }
void mipi_dsi_lp_cmd_enable(void) {}
void mipi_dsi_set_work_mode(void) {}
void mipi_dsi_state_reset(void) {}
void mipi_dphy_hs_clk_en(void) {}
void sprd_gpio_request(void) {}
void sprd_gpio_set(void *chip, int pin, int level) { gpio_set_value(import_label(), level); }
void sprd_gpio_direction_output(void *chip, int pin, int level) { sprd_gpio_set(chip, pin, level); }

bool unisoc_is_type(int byte)
{
    for (const char *type = "\x03\x13\x23\x29\x05\x15\x39\x07\x0A\x32\x37"; *type; type++)
        if (byte == *type)
            return true;
    return false;
}

/* The driver's own loop does not look at the types, and so would not show a wrong length. */
void unisoc_check_lengths(const u8 *bytes)
{
    for (int at = 0, next, size = import_written(bytes); at < size && bytes[at]; at = next) {
        next = at + 4 + 256 * bytes[at + 2] + bytes[at + 3];
        if (!import_known(next) || next >= size ||
            (bytes[next] ? !unisoc_is_type(bytes[next]) : next + 1 < size))
            return import_refuse("this length does not fit the bytes: no packet type or CMD_END "
                                 "follows the packet; it includes the command byte", bytes[at + 3]);
    }
}

void unisoc_on(int (*init)(void))
{
    struct panel_info *panel = import_hook("{panel_info") ?: malloc(1);
    import_give("link", IMPORT_DSI), import_give("lanes", panel->lane_num);
    import_give("width", panel->width), import_give("height", panel->height);
    import_give("pixelclock", panel->pixel_clk), import_give("fps", panel->fps);
    import_give("bpp", panel->bpp ?: import_unknown);
    import_give("hs_rate", panel->phy_freq * 1000L);
    import_give("link-mode", panel->work_mode ? panel->burst_mode : UNISOC_COMMAND_MODE);
    import_give("continuous-clock", !panel->nc_clk_en);
    unisoc_give_porches(&panel->rgb_timing);

    /* Linux has a function of this name with other arguments, and other files a CMD_END. */
    mipi_dsi_dcs_write = unisoc_dsi_dcs_write;
    CMD_END = 0;
    unisoc_check_lengths(import_hook("[init_data|[*init*"));
    int (*power)(int) = import_hook(".power|*_power");
    if (power)
        power(true);
    init();
}

void unisoc_off(void)
{
    int (*power)(int) = import_hook(".power|*_power");
    if (power)
        power(false);
}

struct import_platform unisoc_old_platform = {
    "unisoc", "panel_spec", ".panel_init|*_init", unisoc_old_on, unisoc_old_off};
struct import_platform unisoc_platform = {
    "unisoc", "sprd_dsi mipi_dsi_gen_write", ".init|*_init", unisoc_on, unisoc_off};
struct import_platform unisoc_rows = {
    "unisoc", "lcm_send lcm_init_code", "[*init*", unisoc_rows_on};
