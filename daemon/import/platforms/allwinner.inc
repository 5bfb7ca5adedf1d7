/* Allwinner's disp2 and lcd_fb panels. The calls that end in a count are in spellings.c. */
enum {
    DSI_DCS_NOP = 0x00, DSI_DCS_SOFT_RESET, DSI_DCS_ENTER_SLEEP_MODE = 0x10,
    DSI_DCS_EXIT_SLEEP_MODE, DSI_DCS_ENTER_PARTIAL_MODE, DSI_DCS_ENTER_NORMAL_MODE,
    DSI_DCS_EXIT_INVERT_MODE = 0x20, DSI_DCS_ENTER_INVERT_MODE, DSI_DCS_SET_GAMMA_CURVE = 0x26,
    DSI_DCS_SET_DISPLAY_OFF = 0x28, DSI_DCS_SET_DISPLAY_ON, DSI_DCS_SET_COLUMN_ADDRESS,
    DSI_DCS_SET_PAGE_ADDRESS, DSI_DCS_WRITE_MEMORY_START, DSI_DCS_SET_TEAR_OFF = 0x34,
    DSI_DCS_SET_TEAR_ON, DSI_DCS_SET_ADDRESS_MODE, DSI_DCS_EXIT_IDLE_MODE = 0x38,
    DSI_DCS_ENTER_IDLE_MODE, DSI_DCS_SET_PIXEL_FORMAT, DSI_DCS_SET_TEAR_SCANLINE = 0x44,
};

/* A GPIO has only a number. Its role shows in the name of the macro that sets it. */
enum { ALLWINNER_OTHER = 1, ALLWINNER_RESET, ALLWINNER_CLOCK, ALLWINNER_DATA, ALLWINNER_SELECT,
       ALLWINNER_DC, ALLWINNER_BACKLIGHT };
struct {
    long roles; /* three bits for each GPIO */
    int was_low, pulsed;
    int levels[8], seen, selected, bits, word;
} allwinner_state;

void dsi_dcs_wr(u32 screen, int command, u8 *data, u32 count)
{
    import_give("link", IMPORT_DSI), import_dcs(command, data, count);
}
void dsi_gen_wr(u32 screen, int command, u8 *data, u32 count)
{
    import_type(MIPI_DSI_GENERIC_LONG_WRITE), import_command(command), import_bytes(data, count);
}
void sunxi_lcd_dsi_dcs_write(u32 s, int c, u8 *data, u32 count) { dsi_dcs_wr(s, c, data, count); }
void sunxi_lcd_dsi_gen_write(u32 s, int c, u8 *data, u32 count) { dsi_gen_wr(s, c, data, count); }
void bsp_disp_lcd_dsi_dcs_wr(u32 s, int c, u8 *data, u32 count) { dsi_dcs_wr(s, c, data, count); }
void bsp_disp_lcd_dsi_gen_wr(u32 s, int c, u8 *data, u32 count) { dsi_gen_wr(s, c, data, count); }

void sunxi_lcd_cmd_write(u32 screen, int command)
{
    import_give("link", IMPORT_SPI);
    import_command(command);
}
void sunxi_lcd_para_write(u32 screen, int byte) { import_data(byte); }

void sunxi_lcd_cpu_write_index(u32 screen, int command) { import_parallel_command(command); }
void sunxi_lcd_cpu_write_data(u32 screen, int byte) { import_data(byte); }
void sunxi_lcd_cpu_write(u32 screen, int command, int byte)
{
    sunxi_lcd_cpu_write_index(screen, command), import_data(byte);
}

/* These concern only the host and the backlight. */
void sunxi_lcd_pin_cfg(void) {}
void sunxi_lcd_dsi_clk_enable(void) {}
void sunxi_lcd_dsi_clk_disable(void) {}
void sunxi_lcd_dsi_mode_switch(void) {}
void sunxi_lcd_cpu_set_auto_mode(void) {}
void sunxi_lcd_tcon_enable(void) {}
void sunxi_lcd_tcon_disable(void) {}
void sunxi_lcd_pwm_enable(void) {}
void sunxi_lcd_pwm_disable(void) {}
void sunxi_lcd_backlight_enable(void) {}
void sunxi_lcd_backlight_disable(void) {}
void sunxi_lcd_gpio_set_direction(void) {}
void lcd_fb_black_screen(void) {}
void disp_sys_free(void) {}
enum { lcd_fb_here };

/* The board's description decides these. The names are unset, so --define gives them values. */
int bsp_disp_lcd_get_bright(void) { return lcd_backlight; }
int disp_sys_script_get_item(char *node, char *name, int *to)
{
    import_forget(to);
    return import_unknown;
}
int bsp_disp_get_panel_info(u32 screen, struct disp_panel_para *info)
{
    import_forget(info);
    info->lcd_x = lcd_x, info->lcd_y = lcd_y, info->lcd_vbp = lcd_vbp, info->lcd_if = lcd_if;
    info->lcd_dsi_format = lcd_dsi_format, info->lcd_pixel_fmt = lcd_pixel_fmt;
    return 0;
}

void sunxi_lcd_power_enable(void) { regulator_enable(); }
void sunxi_lcd_power_disable(void) { regulator_disable(); }

int allwinner_role(int pin)
{
    if (!(allwinner_state.roles >> 3 * pin & 7))
        allwinner_state.roles |= (long)(import_says("*reset* *_rst* *rst(*") ? ALLWINNER_RESET
            : import_says("*scl* *sck* *_clk*") ? ALLWINNER_CLOCK
            : import_says("*sda* *sdi* *sdo* *mosi*") ? ALLWINNER_DATA
            : import_says("*_cs* *cs_* *cs(*") ? ALLWINNER_SELECT
            : import_says("*_dc_* *dc(* *_rs_* *_rs(*") ? ALLWINNER_DC
            : import_says("*bl_en* *backlight*") ? ALLWINNER_BACKLIGHT
            : import_says("*power* *pwr* *vdd* *vcc* *_en*") ? ALLWINNER_OTHER : 0) << 3 * pin;
    return allwinner_state.roles >> 3 * pin & 7;
}

/* SPI by hand: the panel takes a bit as the clock rises. The first of nine is 1 for data. */
void allwinner_spi(int role, int level)
{
    bool rises = level && !allwinner_state.levels[role];
    allwinner_state.levels[role] = level != 0;
    allwinner_state.seen |= 1 << role;
    if (role == ALLWINNER_SELECT && level && allwinner_state.selected && allwinner_state.bits)
        import_refuse("the bits that these GPIOs send are not words of nine, as 3-wire SPI has");
    if (role == ALLWINNER_DC)
        import_refuse("import does not follow 4-wire SPI that a driver makes from GPIOs");
    if (role == ALLWINNER_SELECT && !level)
        import_give("link", IMPORT_SPI);
    if (role == ALLWINNER_SELECT)
        allwinner_state.bits = 0, allwinner_state.selected = !level;
    if (role != ALLWINNER_CLOCK || !rises ||
        (!allwinner_state.selected && allwinner_state.seen >> ALLWINNER_SELECT & 1))
        return;
    int bit = allwinner_state.levels[ALLWINNER_DATA];
    allwinner_state.word = (allwinner_state.word << 1 & 0x1FF) | bit;
    if (++allwinner_state.bits < 9)
        return;
    allwinner_state.bits = 0;
    if (!allwinner_state.selected || !(allwinner_state.seen >> ALLWINNER_DATA & 1))
        import_refuse("this clocks out bits, but no macro's name shows the data or the CS line");
    import_give("link", IMPORT_SPI_3WIRE);
    if (allwinner_state.word & 0x100)
        import_data(allwinner_state.word & 0xFF);
    else
        import_command(allwinner_state.word);
}

int sunxi_lcd_gpio_set_value(u32 screen, int pin, int level)
{
    int role = import_known(pin) && pin < 16 ? allwinner_role(pin) : ALLWINNER_OTHER;
    if (!role && import_known(level) && !level)
        allwinner_state.was_low |= 1 << pin;
    else if (!role && allwinner_state.was_low >> pin & 1)
        allwinner_state.pulsed = 1 + pin;
    if (role <= ALLWINNER_RESET)
        gpio_set_value(role == ALLWINNER_RESET ? "reset" : "supply", level);
    else if (role != ALLWINNER_BACKLIGHT)
        allwinner_spi(role, level);
    return 0;
}

/* A flow lists steps, each with the milliseconds to wait after it. */
void LCD_OPEN_FUNC(u32 screen, void (*step)(u32), int ms) { step(screen), mdelay(ms); }
void LCD_CLOSE_FUNC(u32 screen, void (*step)(u32), int ms) { step(screen), mdelay(ms); }

/* Where no line is named as reset, the last that goes low and then high is taken for it. */
long allwinner_find_roles(void (*open)(u32))
{
    open(0);
    for (int pin = 0; pin < 16; pin++)
        if ((allwinner_state.roles >> 3 * pin & 7) == ALLWINNER_RESET)
            return allwinner_state.roles;
    int pin = allwinner_state.pulsed - 1;
    if (pin >= 0 && !(allwinner_state.roles >> 3 * pin & 7))
        allwinner_state.roles |= (long)ALLWINNER_RESET << 3 * pin;
    return allwinner_state.roles;
}

void allwinner_on(void (*open)(u32))
{
    allwinner_state.roles = import_try(allwinner_find_roles, open);
    open(0);
    /* An excerpt lacks the flow, whose last step this is. */
    void (*light)(u32) = import_hook(".cfg_open_flow|*open_flow") ? NULL : import_hook("*bl_open");
    int before = import_effects();
    if (light)
        light(0);
    if (import_effects() > before)
        import_warn("the open flow is not in this file, so its wait before this is missing", light);
}

void allwinner_off(void (*open)(u32))
{
    allwinner_state.roles = import_try(allwinner_find_roles, open);
    void (*close)(u32) = import_hook(".cfg_close_flow|*close_flow|*panel_exit");
    if (close)
        close(0);
}

struct import_platform allwinner_platform = {
    "allwinner", "sunxi_lcd_* lcd_open_func dsi_dcs_wr* dsi_gen_wr*",
    ".cfg_open_flow|*open_flow|*panel_init", allwinner_on, allwinner_off};
