#include "import/spellings.h"

#define LINUX "linux"
#define TESTER "tester"
#define NAMED(name, arguments, command)                                                            \
    {                                                                                              \
        "mipi_dsi_dcs_" name, ACTION_WRITE, arguments, LINUX, PACKET_DCS, command                  \
    }

/* The first that fits is taken. */
static const struct spelling spellings[] = {
    {"mipi_dsi_dcs_write_seq mipi_dsi_dcs_write_var_seq", ACTION_WRITE, "lb*", LINUX, PACKET_DCS},
    {"mipi_dsi_generic_write_seq mipi_dsi_generic_write_var_seq", ACTION_WRITE, "lb*", LINUX,
     PACKET_GENERIC},
    {"mipi_dsi_dcs_write_buffer", ACTION_WRITE, "lAn", LINUX, PACKET_DCS},
    {"mipi_dsi_generic_write", ACTION_WRITE, "lAn", LINUX, PACKET_GENERIC},
    {"mipi_dsi_dcs_write", ACTION_WRITE, "lbAp", LINUX, PACKET_DCS},
    NAMED("nop", "l", "00"),
    NAMED("soft_reset", "l", "01"),
    NAMED("enter_sleep_mode", "l", "10"),
    NAMED("exit_sleep_mode", "l", "11"),
    NAMED("set_display_off", "l", "28"),
    NAMED("set_display_on", "l", "29"),
    NAMED("set_column_address", "lWW", "2A"),
    NAMED("set_page_address", "lWW", "2B"),
    NAMED("set_tear_off", "l", "34"),
    NAMED("set_tear_on", "lb", "35"),
    NAMED("set_pixel_format", "lb", "3A"),
    NAMED("set_tear_scanline", "lW", "44"),
    NAMED("set_display_brightness", "lw", "51"),
    NAMED("set_display_brightness_large", "lW", "51"),
    {"mipi_dbi_command", ACTION_WRITE, "_b*", LINUX, PACKET_DCS},
    {"mipi_dbi_command_buf mipi_dbi_command_stackbuf", ACTION_WRITE, "_bAp", LINUX, PACKET_DCS},
    {"mipi_dsi_msleep", ACTION_WAIT, "_m"},
    {"mipi_dsi_usleep_range", ACTION_WAIT, "_u_"},
    {"usleep_range", ACTION_WAIT, "u_"},

    {"ssd_send", ACTION_WRITE, "sb*", TESTER},
    {"ssd_single regw", ACTION_WRITE, "b*", TESTER},
    {"ssd_number gp_commad_pa gp_command_pa", ACTION_BEGIN, "n", TESTER},
    {"dsi_cmd", ACTION_BEGIN, "n*", TESTER},
    {"datatype", ACTION_BEGIN, "t", TESTER},
    {"ssd_cmd writecomm writecmd writecommand w_com writeaddr write_com write_comm write_cmd "
     "write_command write_command_",
     ACTION_COMMAND, "b*", TESTER},
    {"ssd_par dsi_pa writedata w_data write_dat write_data write_data_", ACTION_DATA, "b*", TESTER},
    {"dcs_long_write_fifo", ACTION_WRITE, "na", TESTER, PACKET_DCS},
    {"generic_long_write_fifo", ACTION_WRITE, "na", TESTER, PACKET_GENERIC},
    {"dcs_long_write", ACTION_WRITE, "an", TESTER, PACKET_DCS},
    {"generic_long_write", ACTION_WRITE, "an", TESTER, PACKET_GENERIC},
    {"dcs_short_write_* dcs_long_write_*", ACTION_WRITE, "db*", TESTER, PACKET_DCS},
    {"generic_short_write_* generic_long_write_*", ACTION_WRITE, "db*", TESTER, PACKET_GENERIC},
    {"mipiwrite", ACTION_WRITE, "t*", TESTER},
    {"mipi.write", ACTION_WRITE, "t*", TESTER, .notation = NOTATION_WORDS},
    {"register", ACTION_WRITE, "bp*", TESTER, .notation = NOTATION_BARE_HEX},
    {"command", ACTION_WRITE, "b*", "mipi-dbi", PACKET_DCS, .notation = NOTATION_WORDS},

    {"sunxi_lcd_dsi_dcs_write_* dsi_dcs_wr_*", ACTION_WRITE, "_db*", "allwinner", PACKET_DCS},
    {"sunxi_lcd_dsi_gen_write_* dsi_gen_wr_*", ACTION_WRITE, "_db*", "allwinner", PACKET_GENERIC},

    {"lcd_io_writereg", ACTION_COMMAND, "b", "stm32"},
    {"lcd_io_writedata", ACTION_DATA, "b", "stm32"},

    {"import_dcs", ACTION_WRITE, "bAp", NULL, PACKET_DCS},
    {"import_write", ACTION_WRITE, "bAp"},
    {"import_type", ACTION_BEGIN, "t"},
    {"import_command", ACTION_COMMAND, "b"},
    {"import_data", ACTION_DATA, "b"},
    {"import_bytes", ACTION_DATA, "Ap"},

    {"delay delayms delay_ms delayx1ms mdelay msleep hal_delay *_delay_ms", ACTION_WAIT, "m",
     .notation = NOTATION_WORDS},
    {"delayus delay_us udelay usleep fsleep *_delay_us delaymicroseconds", ACTION_WAIT, "u"},
    {"*_io_delay", ACTION_WAIT, "_m"},
    {"vtaskdelay", ACTION_WAIT, "k"},

    {"mipi_dsi_dcs_read mipi_dsi_generic_read mipi_dsi_dcs_get_* mipi.read mipi_dbi_command_read "
     "spi_write_then_read i2c_smbus_read_* i2c_master_recv regmap_read regmap_bulk_read "
     "sunxi_lcd_dsi_dcs_read* sunxi_lcd_dsi_gen_read* sunxi_lcd_dsi_gen_short_read* dsi_dcs_rd "
     "mipi_force_read mipi_dcs_read mipi_gen_read dsi_dcs_read_lcm_reg* esp_lcd_panel_io_rx_param "
     "hal_dsi_read",
     ACTION_QUERY, .notation = NOTATION_WORDS},
    {"mipi_dsi_compression_mode* mipi_dsi_picture_parameter_set mipi_dsi_turn_on_peripheral "
     "mipi_dsi_shutdown_peripheral mipi_dsi_set_maximum_return_packet_size import_other "
     "i2c_smbus_write_* i2c_master_send regmap_*",
     ACTION_REPORT},
    {"lcd_clear* lcd_fill* *clearscreen* *clear_screen* *fillscreen* *fill_screen* *draw_fill*",
     ACTION_DRAW},
    {"mipi_dsi_*", ACTION_UNKNOWN},
    {"to_* *panel_to_* *_from_panel", ACTION_CONTAINER},

    /* Lines whose names the rows further down would mistake. */
    {"*gpio_write *gpio_writepin *gpio_writebit *gpio_pinwrite *digital_write digitalwrite "
     "tp_reset* tp_rst* ctp_reset* ctp_rst* tps6513* hwpoweron upmu_set_* pmic_set_*",
     ACTION_POWER},
    /* All that follows this row passes without a warning, so it must take no name that may send. */
    {"*write* *send* *_cmd* cmd* *command* *gamma* *code* *spi_* *i2c_* *xfer* *_reg *_regs "
     "*preset* *soft_reset* *softreset* *software_reset* *sw_reset* *swreset* *sw_rst* *swrst* "
     "*soft_rst* *powerset* *power_setting* *power_save* *set_power_mode* *_registers "
     "*modify* *update_bits* *init_seq* load_init* loadinit* load_seq* load_table* load_lut* "
     "load_setting* load_panel* load_lcd* drm_panel_prepare drm_panel_enable",
     ACTION_UNKNOWN},

    {"dev_err* dev_warn* dev_info* dev_dbg* dev_vdbg dev_notice* dev_crit dev_printk pr_* printk "
     "printf dprintf debug log_* esp_log* lcm_log* lcm_print* lcm_debug* lcd_debug lcd_fb_wrn "
     "lcd_fb_inf assert warn_on* build_bug_on*",
     ACTION_MESSAGE},
    /* The host's own affairs. */
    {"ssd_lane ssd_mode ssd_start ssd_stop jdevb_* load* drm_* backlight_* is_err* ptr_err mutex_* "
     "dev_name dev_set_name dev_get_* dev_of_node dev_fwnode dev_pm_* pm_runtime_* ktime_* "
     "of_node_put regulator_set_* *_regulator_bulk_get* mipi_dbi_enable_flush sunxi_lcd_dsi_clk_* "
     "rcc_*",
     ACTION_IGNORE},
    /* Setting a pin up. */
    {"pinmode *set_gpio_mode *set_gpio_dir *set_gpio_pull* gpio_config gpio_reset_pin "
     "gpio_set_direction *gpio_pad_select_gpio",
     ACTION_IGNORE},

    {"*_read_* read_* gpio_get_value* gpiod_get_value*", ACTION_READ},
    {"*_res_clr *_rst_clr *_reset_clr *_rst_0 *_rst_l *_rst_low *_reset_low", ACTION_RESET,
     .command = "00"},
    {"*_res_set *_rst_set *_reset_set *_rst_1 *_rst_h *_rst_high *_reset_high", ACTION_RESET,
     .command = "01"},
    {"*reset* *_rst* rst*", ACTION_RESET},
    {"*power* *_bias_en* *_bias_dis* *_bias_on *_bias_off *_blk_set *_blk_clr set_boost "
     "set_standby envc* envd* envs* eniov* regulator_* gpio* *set_gpio* pinctrl_select_state",
     ACTION_POWER},
};

/* Module makers put a display's name before these, and underscores anywhere: LCD_WR_DATA8. */
static const struct spelling stems[] = {
    {"wrreg wrcmd writereg writeindex writecmd writecom writecomm writecommand sendcmd sendcommand",
     ACTION_COMMAND, "b*", TESTER},
    {"wrdata wrdata8 writedata writedata8 writedata8bit writedatabyte writesmalldata senddata "
     "senddata8bit",
     ACTION_DATA, "b*", TESTER},
    {"wrdata16 writedata16 writedata16bit writedataword senddata16bit", ACTION_DATA, "W", TESTER},
    {"delay delayms", ACTION_WAIT, "_m"},
    {"delayus", ACTION_WAIT, "u"},
    {"clear fill fillcolor", ACTION_DRAW},
};

/* The same stems serve touch controllers and flash chips, so not any word will do before them. */
#define DISPLAY_WORDS                                                                              \
    "lcd lcm tft oled spi st7* ili91* ili92* ili93* ili94* ili98* gc9* hx8* nt3* otm* rm6* r61* "  \
    "ssd1* jd9* nv3*"

static const struct spelling *first_fit(const struct spelling *list, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (name_matches(name, list[i].names))
            return &list[i];
    return NULL;
}

static const struct spelling *find_stem(const char *name)
{
    g_auto(GStrv) words = g_strsplit(name, "_", -1);
    char **rest = words;
    /* A size may follow the first word: LCD_1IN28_SendCommand. */
    while (*rest &&
           (name_matches(*rest, DISPLAY_WORDS) || (rest > words && g_ascii_isdigit(**rest))))
        rest++;
    g_autofree char *stem = g_strjoinv("", rest);
    return rest > words ? first_fit(stems, G_N_ELEMENTS(stems), stem) : NULL;
}

const struct spelling *spelling_find(const char *name)
{
    static const struct spelling unknown = {"", ACTION_UNKNOWN};
    char single[128];
    g_strlcpy(single, name, sizeof single);
    if (name_matches(single, "mipi_dsi_*") && name_matches(single, "*_multi"))
        single[strlen(single) - strlen("_multi")] = '\0';
    const struct spelling *found = find_stem(single);
    found = found ? found : first_fit(spellings, G_N_ELEMENTS(spellings), single);
    return found ? found : &unknown;
}

bool spelling_is_common(const char *name)
{
    return name_matches(name, "write_*") ||
           (find_stem(name) && !name_matches(name, "spi_* *delay*"));
}

static bool is_call(const struct token *t)
{
    return t->kind == TOKEN_NAME && token_is(t + 1, "(") && !token_is(t, "if") &&
           !token_is(t, "while");
}

bool spelling_passes_wait_on(const char *name, struct span body)
{
    const struct token *inner = body.to - body.from == 1 ? body.from : NULL;
    for (const struct token *t = body.from; t + 1 < body.to; t++) {
        if (name_matches(t->text, "if for while goto") || (inner && is_call(t)))
            return false;
        inner = is_call(t) ? t : inner;
    }
    /* A maker's own loop may be off by any factor, so it only outranks a name without a unit. */
    return inner && (name_matches(inner->text, "hal_delay mdelay udelay msleep usleep") ||
                     (name_matches(name, "delay *_delay") &&
                      name_matches(inner->text, "delayms delayus delay_ms delay_us")));
}

bool spelling_outranks_macro(const char *name, struct span body)
{
    const struct spelling *spelling = spelling_find(name);
    if (spelling->action == ACTION_WAIT)
        return !name_matches(body.from->text, "*delay* *sleep") ||
               !spelling_passes_wait_on(name, body);
    bool calls = false;
    for (const struct token *t = body.from; t + 1 < body.to; t++)
        calls |= is_call(t);
    return is_step(spelling) && !(calls && spelling_is_common(name));
}

bool is_row_flag(const char *name)
{
    return name_matches(name, "regflag_*");
}

int row_flag_number(const char *name)
{
    if (name_matches(name, "*_end*"))
        return ROW_END;
    if (name_matches(name, "*delay*"))
        return name_matches(name, "*udelay* *_us*") ? ROW_MICROSECONDS : ROW_MILLISECONDS;
    return ROW_END + 1 + (int)(g_str_hash(name) >> 4);
}
