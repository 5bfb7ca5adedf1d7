/* ESP-IDF's esp_lcd components, as version 5.5 builds them for a chip that has every interface. */
enum {
    ESP_OK, ESP_FAIL = -1, ESP_ERR_NO_MEM = 0x101, ESP_ERR_INVALID_ARG, ESP_ERR_INVALID_STATE,
    ESP_ERR_NOT_SUPPORTED = 0x106, GPIO_NUM_NC = -1, portTICK_PERIOD_MS = 1, portTICK_RATE_MS = 1,
    ESP_LCD_COLOR_SPACE_RGB = 0, ESP_LCD_COLOR_SPACE_BGR, LCD_RGB_ENDIAN_RGB = 0,
    LCD_RGB_ENDIAN_BGR, LCD_RGB_ELEMENT_ORDER_RGB = 0, LCD_RGB_ELEMENT_ORDER_BGR,
    LCD_RGB_DATA_ENDIAN_BIG = 0, LCD_RGB_DATA_ENDIAN_LITTLE,

    LCD_CMD_NOP = 0x00, LCD_CMD_SWRESET, LCD_CMD_RDDID = 0x04, LCD_CMD_SLPIN = 0x10,
    LCD_CMD_SLPOUT, LCD_CMD_PTLON, LCD_CMD_NORON, LCD_CMD_INVOFF = 0x20, LCD_CMD_INVON,
    LCD_CMD_GAMSET = 0x26, LCD_CMD_DISPOFF = 0x28, LCD_CMD_DISPON, LCD_CMD_CASET, LCD_CMD_RASET,
    LCD_CMD_RAMWR, LCD_CMD_PTLAR = 0x30, LCD_CMD_VSCRDEF = 0x33, LCD_CMD_TEOFF, LCD_CMD_TEON,
    LCD_CMD_MADCTL, LCD_CMD_VSCSAD, LCD_CMD_IDMOFF, LCD_CMD_IDMON, LCD_CMD_COLMOD,
    LCD_CMD_RAMWRC = 0x3C, LCD_CMD_STE = 0x44, LCD_CMD_WRDISBV = 0x51,
    LCD_CMD_MH_BIT = 0x04, LCD_CMD_BGR_BIT = 0x08, LCD_CMD_ML_BIT = 0x10, LCD_CMD_MV_BIT = 0x20,
    LCD_CMD_MX_BIT = 0x40, LCD_CMD_MY_BIT = 0x80,
};

#define SOC_MIPI_DSI_SUPPORTED 1
#define SOC_LCD_RGB_SUPPORTED 1
#define ESP_IDF_VERSION_VAL(a, b, c) ((a) << 16 | (b) << 8 | (c))
#define ESP_IDF_VERSION ESP_IDF_VERSION_VAL(5, 5, 0)
#define __containerof container_of
#define ESP_ERROR_CHECK(call) (call)
#define ESP_RETURN_ON_ERROR(call, ...) (call)
#define ESP_GOTO_ON_ERROR(call, ...) (call)
#define ESP_RETURN_ON_FALSE(test, error, ...) \
    do { if (esp_is_false(test)) return error; } while (0)
#define ESP_GOTO_ON_FALSE(test, error, label, ...) \
    do { if (esp_is_false(test)) { ret = error; goto label; } } while (0)

typedef int esp_err_t;
typedef struct {
    int cmd;
    const void *data;
    size_t data_bytes;
    unsigned delay_ms;
} ANY_lcd_init_cmd_t;

struct { bool has_video, is_quad, is_lit; } esp_state;

bool esp_is_false(long test) { return import_known(test) && !test; }
long pdMS_TO_TICKS(long time) { return time; }
void *heap_caps_calloc(void) { return calloc(1, 1); }

/* On quad SPI the command is the middle byte of an address, which follows the opcode 02. */
int esp_lcd_panel_io_tx_param(void *io, int command, const void *data, size_t count)
{
    if (import_known(command) && (command & ~0xFF00) == 0x02000000) {
        command = command >> 8 & 0xFF;
        esp_state.is_quad = true;
    }
    esp_state.is_lit |= command == LCD_CMD_DISPON;
    return import_dcs(command, data, count);
}

int esp_lcd_panel_io_tx_color(void) { return import_other(); }
int esp_lcd_panel_io_del(void) { return ESP_OK; }

/* An application without esp_lcd passes the level of D/C to its callback in `user`. */
int spi_device_polling_transmit(void *device, spi_transaction_t *transfer)
{
    if (transfer->flags || !transfer->tx_buffer || transfer->rx_buffer)
        return import_other();
    if (transfer->user)
        return import_bytes(transfer->tx_buffer, transfer->length / 8);
    if (transfer->length != 8)
        return import_refuse("this transfer is neither a command of one byte nor its data");
    return import_command(import_byte(transfer->tx_buffer, 0));
}

/* The driver of the video, whose hooks a component wraps. They send nothing to the panel. */
int esp_video_hook(void) { return ESP_OK; }

int esp_new_video_panel(esp_lcd_panel_t **made)
{
    esp_lcd_panel_t *panel = *made = calloc(1, 1);
    panel->init = panel->reset = panel->del = esp_video_hook;
    esp_state.has_video = true;
    return ESP_OK;
}

int esp_lcd_new_panel_dpi(void *bus, void *config, esp_lcd_panel_t **made)
{
    import_give("link", IMPORT_DSI);
    return esp_new_video_panel(made);
}

int esp_lcd_new_rgb_panel(void *config, esp_lcd_panel_t **made)
{
    import_give("connector_type", DRM_MODE_CONNECTOR_DPI);
    return esp_new_video_panel(made);
}

int esp_lcd_panel_init(esp_lcd_panel_t *panel)
{
    if (!import_known(panel->init))
        return import_refuse("what this sends is in the source of the panel's component");
    return panel->init(panel);
}

/* What the board decides. The bench has a reset line and no quad SPI, so these get no warning. */
int esp_wiring(const char *name, int usual)
{
    import_listen(LISTEN_NOTHING);
    int value = import_property(name, usual);
    import_listen(LISTEN_ALL);
    return value;
}

esp_lcd_panel_dev_config_t *esp_config(void)
{
    esp_lcd_panel_dev_config_t *config = calloc(1, 1);
    config->reset_gpio_num = esp_wiring("reset_gpio_num", 1);
    config->bits_per_pixel = import_default(16);
    config->rgb_ele_order = import_default(LCD_RGB_ELEMENT_ORDER_RGB);
    config->rgb_endian = import_default(LCD_RGB_ENDIAN_RGB);
    config->color_space = import_default(ESP_LCD_COLOR_SPACE_RGB);
    config->data_endian = import_default(LCD_RGB_DATA_ENDIAN_BIG);

    /* Each component has a type of its own for this. What is not set here gets a warning. */
    void *vendor = config->vendor_config = import_allocate(import_default(0));
    vendor->init_cmds = vendor->init_cmds_size = 0;
    vendor->flags.use_qspi_interface = esp_wiring("use_qspi_interface", false);
    vendor->flags.auto_del_panel_io = vendor->flags.enable_io_multiplex = false;
    vendor->flags.mirror_by_cmd = false;
    vendor->mipi_config.dsi_bus = malloc(1);
    vendor->mipi_config.dpi_config = malloc(1);
    vendor->mipi_config.lane_num = import_default(2);
    vendor->rgb_config = malloc(1);
    return config;
}

void esp_on(int (*create)(void *, void *, void *))
{
    esp_lcd_panel_t *panel = NULL;
    import_expect_success(create(malloc(1), esp_config(), &panel));
    if (panel->reset)
        import_expect_success(panel->reset(panel));
    import_expect_success(panel->init(panel));
    if (esp_state.is_quad)
        import_warn("the component wraps each command for quad SPI, which the bench does not have");
    else if (!esp_state.has_video)
        import_give("link", IMPORT_SPI);
    if (!esp_state.is_lit)
        import_warn("display on (dcs 29) is left to the application's esp_lcd_panel_disp_on_off");
}

/* An init hook without the function that makes its panel. Most components name these alike. */
void esp_excerpt_on(int (*init)(void *))
{
    void *panel = malloc(1);
    panel->user_data = panel;
    panel->init = panel->reset = esp_video_hook;
    panel->init_cmds = NULL;
    panel->reset_gpio_num = esp_wiring("reset_gpio_num", 1);
    panel->reset_level = panel->flags.reset_level = 0;
    panel->madctl_val = import_default(0);
    panel->colmod_val = import_default(0x55);
    import_quietly(LISTEN_STEPS, import_hook(".reset|*_reset"), panel);
    init(panel);
}

struct import_platform esp_component = {"esp-idf", "esp_lcd_*", "esp_lcd_new_panel_*", esp_on};
struct import_platform esp_excerpt = {
    "esp-idf", "esp_lcd_panel_t", ".init|*_init", esp_excerpt_on};
