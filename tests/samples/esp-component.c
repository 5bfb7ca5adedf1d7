/* Invented panel. A whole esp_lcd component for DSI, with the macros of its header. */
#include "soc/soc_caps.h"
#if SOC_MIPI_DSI_SUPPORTED

#define WZ31_PANEL_BUS_DSI_2CH_CONFIG() { .num_data_lanes = 2, .lane_bit_rate_mbps = 820 }
#define WZ31_480_960_PANEL_60HZ_DPI_CONFIG(colours) {                                   \
    .dpi_clock_freq_mhz = 33, .pixel_format = colours,                                  \
    .video_timing = {                                                                   \
        .h_size = 480, .hsync_pulse_width = 6, .hsync_back_porch = 34,                  \
        .hsync_front_porch = 38, .v_size = 960, .vsync_pulse_width = 3,                 \
        .vsync_back_porch = 11, .vsync_front_porch = 15 } }

typedef struct {
    esp_lcd_panel_io_handle_t io;
    int reset_gpio_num;
    uint8_t depth;
    const wz31_lcd_init_cmd_t *rows;
    size_t count;
    esp_err_t (*start_video)(esp_lcd_panel_t *panel);
} wz31_t;

static const wz31_lcd_init_cmd_t own_init_rows[] = {
    {0xD4, (uint8_t []){0x6B, 0x02}, 2, 0},
    {0x11, NULL, 0, 115},
    {0x29, NULL, 0, 0},
};

static esp_err_t wz31_reset(esp_lcd_panel_t *panel)
{
    wz31_t *self = panel->user_data;
    if (self->reset_gpio_num < 0)
        return esp_lcd_panel_io_tx_param(self->io, LCD_CMD_SWRESET, NULL, 0);
    gpio_set_level(self->reset_gpio_num, 0);
    vTaskDelay(pdMS_TO_TICKS(8));
    gpio_set_level(self->reset_gpio_num, 1);
    vTaskDelay(pdMS_TO_TICKS(45));
    return ESP_OK;
}

static esp_err_t wz31_init(esp_lcd_panel_t *panel)
{
    wz31_t *self = panel->user_data;
    ESP_RETURN_ON_ERROR(esp_lcd_panel_io_tx_param(self->io, LCD_CMD_COLMOD, &self->depth, 1), TAG, "depth");
    for (const wz31_lcd_init_cmd_t *row = self->rows; row < self->rows + self->count; row++) {
        ESP_RETURN_ON_ERROR(esp_lcd_panel_io_tx_param(self->io, row->cmd, row->data, row->data_bytes), TAG, "row");
        vTaskDelay(pdMS_TO_TICKS(row->delay_ms));
    }
    return self->start_video(panel);
}

esp_err_t esp_lcd_new_panel_wz31(esp_lcd_panel_io_handle_t io, const esp_lcd_panel_dev_config_t *config,
                                 esp_lcd_panel_handle_t *made)
{
    const wz31_vendor_config_t *vendor = config->vendor_config;
    ESP_RETURN_ON_FALSE(vendor && vendor->mipi_config.dsi_bus, ESP_ERR_INVALID_ARG, TAG, "no bus");
    wz31_t *self = calloc(1, sizeof(wz31_t));
    self->io = io;
    self->reset_gpio_num = config->reset_gpio_num;
    self->depth = config->bits_per_pixel == 16 ? 0x55 : 0x77;
    self->rows = vendor->init_cmds ? vendor->init_cmds : own_init_rows;
    self->count = vendor->init_cmds ? vendor->init_cmds_size : sizeof(own_init_rows) / sizeof(own_init_rows[0]);
    ESP_ERROR_CHECK(esp_lcd_new_panel_dpi(vendor->mipi_config.dsi_bus, vendor->mipi_config.dpi_config, made));
    self->start_video = (*made)->init;
    (*made)->init = wz31_init;
    (*made)->reset = wz31_reset;
    (*made)->user_data = self;
    return ESP_OK;
}
#endif
