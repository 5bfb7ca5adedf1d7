/* MediaTek's LCM drivers. They call through the members of `lcm_util`, which have these names. */
enum {
    LCM_TYPE_DBI, LCM_TYPE_DPI, LCM_TYPE_DSI, LCM_INTERFACE_DSI_DUAL,
    CMD_MODE = 0, SYNC_PULSE_VDO_MODE, SYNC_EVENT_VDO_MODE, BURST_VDO_MODE,
    LCM_DSI_FORMAT_RGB565 = 0, LCM_DSI_FORMAT_RGB666, LCM_DSI_FORMAT_RGB888,
    LCM_DPI_FORMAT_RGB565 = 0, LCM_DPI_FORMAT_RGB666, LCM_DPI_FORMAT_RGB888,
    LCM_ONE_LANE = 1, LCM_TWO_LANE, LCM_THREE_LANE, LCM_FOUR_LANE,
    GPIO_OUT_ZERO = 0, GPIO_OUT_ONE,
};

/* These are for MediaTek's emulators of its chips. */
#undef CONFIG_FPGA_EARLY_PORTING
#undef FPGA_EARLY_PORTING
#undef MACH_FPGA

typedef struct LCM_UTIL_FUNCS { void (*set_reset_pin)(unsigned); } LCM_UTIL_FUNCS;
typedef struct LCM_setting_table { unsigned cmd, count; u8 para_list[1024]; } LCM_setting_table;
typedef struct LCM_setting_table_V3 {
    unsigned id, cmd, count;
    u8 para_list[1024];
} LCM_setting_table_V3;

bool mediatek_has_sent;

void dsi_set_cmdq_V2(unsigned command, unsigned count, u8 *data)
{
    mediatek_has_sent = true;
    import_write(command, data, count);
}

void dsi_set_cmdq_V22(void *queue, unsigned command, unsigned count, u8 *data)
{
    dsi_set_cmdq_V2(command, count, data);
}

void dsi_set_cmdq_V23(void *queue, unsigned command, unsigned count, u8 *data)
{
    dsi_set_cmdq_V2(command, count, data);
}

void dsi_set_cmdq_V3(LCM_setting_table_V3 *rows, unsigned count)
{
    mediatek_has_sent = true;
    for (; count--; rows++) {
        if (rows->cmd == REGFLAG_DELAY_MS_V3 || (rows->id == 0 && rows->cmd == 0xFF)) {
            mdelay(rows->count);
            continue;
        }
        import_type(rows->id);
        import_command(rows->cmd);
        import_bytes(rows->para_list, rows->count);
    }
}

/* The first word has flags, the packet's type, and then two bytes or a long packet's length. */
void dsi_set_cmdq(unsigned *words, unsigned count)
{
    unsigned type = words[0] >> 8 & 0x3F;
    unsigned length = words[0] >> 16;
    bool is_long = words[0] & 2;
    mediatek_has_sent = true;
    /* Flag 1 takes the payload from the frame buffer. */
    if (words[0] & 1)
        return import_other();
    if (is_long && (length + 3) / 4 > count - 1)
        import_refuse("the length in this word is more than the words sent with it hold", words[0]);
    if (!is_long && (type & 0xF) == 9)
        import_refuse("this word has a long packet's type, but a short one's flags", words[0]);
    if (count - 1 > (is_long ? (length + 3) / 4 : 0))
        import_warn("more words are sent than this packet takes; the rest are left out", words[0]);
    import_type(type);
    if (is_long)
        import_bytes(words + 1, length);
    else
        import_bytes((u8[]){length & 0xFF, length >> 8}, type == 0x05 || type == 0x13 ? 1 : 2);
}

void dsi_set_cmdq_V11(void *queue, unsigned *words, unsigned count) { dsi_set_cmdq(words, count); }

/* For an excerpt. Some drivers pass a queue first. */
void push_table(...)
{
    bool queued = ARRAY_SIZE(import_rest) > 3;
    struct LCM_setting_table *rows = import_rest[queued];
    unsigned count = import_rest[queued + 1];
    for (; count-- && rows->cmd != REGFLAG_END_OF_TABLE; rows++)
        if (rows->cmd == REGFLAG_DELAY)
            mdelay(rows->count);
        else if (rows->cmd == REGFLAG_UDELAY)
            udelay(rows->count);
        else
            dsi_set_cmdq_V2(rows->cmd, rows->count, rows->para_list);
}

/* Where a Linux panel for MediaTek's DRM has its lane rate. The PLL runs at half of that. */
int mtk_panel_ext_create(void *dev, struct mtk_panel_params *params)
{
    import_give("data_rate", params->data_rate ?: 2 * params->pll_clk);
    import_give("compressed", params->dsc_params.enable);
    return 0;
}

/* This comes first also because it may set the mode by which init picks its table. */
void mediatek_get_params(void)
{
    LCM_PARAMS *params = calloc(1, 1);
    import_quietly(LISTEN_NOTHING, import_hook(".get_params|lcm_get_params"), params);
    import_give_members(params);
    if (params->dsi.data_rate)
        import_give("data_rate", params->dsi.data_rate);
    if (params->dsi.dsc_enable)
        import_give("compressed", true);
    if (params->lcm_if == LCM_INTERFACE_DSI_DUAL)
        import_give("links", 2);
    if (params->type == LCM_TYPE_DPI)
        import_give("connector_type",
                    params->dpi.lvds_tx_en ? DRM_MODE_CONNECTOR_LVDS : DRM_MODE_CONNECTOR_DPI);
}

bool mediatek_is_silent(void (*hook)(void))
{
    import_call(hook);
    return !mediatek_has_sent;
}

/* A kernel's copy may leave init to the boot loader, and send its table only on resume. */
void mediatek_on(void (*init)(void))
{
    void (*resume)(void) = import_hook(".resume|lcm_resume");
    mediatek_get_params();
    bool resumes = import_try(mediatek_is_silent, init) && !import_try(mediatek_is_silent, resume);
    import_call(import_hook(resumes ? ".resume_power|lcm_resume_power"
                                    : ".init_power|lcm_init_power"));
    import_call(resumes ? resume : init);
}

void mediatek_off(void)
{
    import_call(import_hook(".suspend|lcm_suspend"));
    import_call(import_hook(".suspend_power|lcm_suspend_power"));
}

struct import_platform mediatek_platform = {
    "mediatek", "lcm_util* lcm_setting_table* dsi_set_cmdq*", ".init|lcm_init", mediatek_on,
    mediatek_off};
