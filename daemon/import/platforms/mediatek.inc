/* MediaTek's LCM drivers. Their calls go through the members of `lcm_util`, which have these names. */
enum {
    LCM_TYPE_DBI, LCM_TYPE_DPI, LCM_TYPE_DSI,
    CMD_MODE = 0, SYNC_PULSE_VDO_MODE, SYNC_EVENT_VDO_MODE, BURST_VDO_MODE,
    LCM_DSI_FORMAT_RGB565 = 0, LCM_DSI_FORMAT_RGB666, LCM_DSI_FORMAT_RGB888,
    LCM_ONE_LANE = 1, LCM_TWO_LANE, LCM_THREE_LANE, LCM_FOUR_LANE,
    GPIO_OUT_ZERO = 0, GPIO_OUT_ONE,
};

typedef struct LCM_setting_table { unsigned cmd, count; u8 para_list[1024]; } LCM_setting_table;
typedef struct LCM_setting_table_V3 { unsigned id, cmd, count; u8 para_list[1024]; } LCM_setting_table_V3;

void dsi_set_cmdq_V2(unsigned command, unsigned count, u8 *data) { import_write(command, data, count); }
void dsi_set_cmdq_V22(void *queue, unsigned command, unsigned count, u8 *data) { import_write(command, data, count); }
void dsi_set_cmdq_V23(void *queue, unsigned command, unsigned count, u8 *data) { import_write(command, data, count); }

void dsi_set_cmdq_V3(LCM_setting_table_V3 *rows, unsigned count)
{
    for (; count--; rows++)
        if (rows->cmd == REGFLAG_DELAY_MS_V3 || (rows->id == 0 && rows->cmd == 0xFF))
            mdelay(rows->count);
        else
            import_type(rows->id), import_command(rows->cmd), import_bytes(rows->para_list, rows->count);
}

/* The first word has flags, the packet's type, and then two bytes or the length of a long packet. */
void dsi_set_cmdq(unsigned *words, unsigned count)
{
    unsigned type = words[0] >> 8 & 0x3F;
    unsigned length = words[0] >> 16;
    bool is_long = words[0] & 2;
    if (is_long && length == 0x2C && count == 1 || !is_long && (type & 0xF) == 9) {
        import_other(); /* pixels follow */
        return;
    }
    if (is_long && (length + 3) / 4 > count - 1)
        import_refuse("the length in this word is more than the words that are sent hold", words[0]);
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
    for (unsigned count = import_rest[queued + 1]; count-- && rows->cmd != REGFLAG_END_OF_TABLE; rows++)
        if (rows->cmd == REGFLAG_DELAY)
            mdelay(rows->count);
        else if (rows->cmd == REGFLAG_UDELAY)
            udelay(rows->count);
        else
            import_write(rows->cmd, rows->para_list, rows->count);
}

void mediatek_on(void (*init)(void))
{
    LCM_PARAMS *params = calloc(1, 1);
    import_quietly(LISTEN_NOTHING, import_hook(".get_params|lcm_get_params"), params);
    import_give_members(params);
    void (*power)(void) = import_hook(".init_power|lcm_init_power");
    if (power)
        power();
    init();
}

void mediatek_off(void)
{
    void (*suspend)(void) = import_hook(".suspend|lcm_suspend");
    void (*power)(void) = import_hook(".suspend_power|lcm_suspend_power");
    if (suspend)
        suspend();
    if (power)
        power();
}

struct import_platform mediatek_platform = {
    "mediatek", "lcm_driver lcm_setting_table* dsi_set_cmdq*", ".init|lcm_init", mediatek_on, mediatek_off};
