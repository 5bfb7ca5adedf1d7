#include "import/spellings.h"

#include "import/token.h"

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
    {"ssd_cmd writecomm spi_writecomm writecmd writecommand spi_writecmd w_com writeaddr",
     ACTION_COMMAND, "b*", TESTER},
    {"ssd_par dsi_pa writedata spi_writedata w_data", ACTION_DATA, "b*", TESTER},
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

    {"sunxi_lcd_dsi_dcs_write_*", ACTION_WRITE, "_db*", "allwinner", PACKET_DCS},

    {"import_dcs", ACTION_WRITE, "bAp", NULL, PACKET_DCS},
    {"import_write", ACTION_WRITE, "bAp"},
    {"import_type", ACTION_BEGIN, "t"},
    {"import_command", ACTION_COMMAND, "b"},
    {"import_data", ACTION_DATA, "b"},
    {"import_bytes", ACTION_DATA, "Ap"},

    {"delay delayms delay_ms delayx1ms mdelay msleep hal_delay *_delay_ms", ACTION_WAIT, "m",
     .notation = NOTATION_WORDS},
    {"delayus delay_us udelay usleep fsleep", ACTION_WAIT, "u"},
    {"vtaskdelay", ACTION_WAIT, "k"},

    {"mipi_dsi_dcs_read mipi_dsi_generic_read mipi_dsi_dcs_get_* mipi.read mipi_dbi_command_read "
     "spi_write_then_read i2c_smbus_read_* i2c_master_recv regmap_*read",
     ACTION_QUERY, .notation = NOTATION_WORDS},
    {"mipi_dsi_compression_mode* mipi_dsi_picture_parameter_set mipi_dsi_turn_on_peripheral "
     "mipi_dsi_shutdown_peripheral mipi_dsi_set_maximum_return_packet_size import_other "
     "i2c_smbus_write_* i2c_master_send regmap_*",
     ACTION_REPORT},
    {"lcd_clear* lcd_fill* *clearscreen* *clear_screen* *fillscreen* *fill_screen*", ACTION_DRAW},
    {"mipi_dsi_*", ACTION_UNKNOWN},
    {"to_* *panel_to_* *_from_panel", ACTION_CONTAINER},
    {"ssd_lane ssd_mode ssd_start ssd_stop jdevb_* load* dev_* pr_* printk printf drm_* "
     "backlight_* is_err* ptr_err warn_on* build_bug_on* mutex_* esp_log* regulator_set_* "
     "*_regulator_bulk_get* pm_runtime_* ktime_* of_node_put mipi_dbi_enable_flush "
     "sunxi_lcd_dsi_clk_*",
     ACTION_IGNORE},
    {"*_read_* read_* gpio*_get_value*", ACTION_READ},
    {"*reset* *_rst* rst*", ACTION_RESET},
    {"*power* set_boost set_standby envc* envd* envs* eniov* regulator_* gpio* *set_gpio*",
     ACTION_POWER},
};

const struct spelling *spelling_find(const char *name)
{
    static const struct spelling unknown = {"", ACTION_UNKNOWN};
    char single[128];
    g_strlcpy(single, name, sizeof single);
    if (name_matches(single, "mipi_dsi_*") && name_matches(single, "*_multi"))
        single[strlen(single) - strlen("_multi")] = '\0';
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        if (name_matches(single, spellings[i].names))
            return &spellings[i];
    return &unknown;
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
