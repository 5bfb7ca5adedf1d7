/* Linux's SPI and I2C transfers, and its small displays on mipi_dbi. */
#define devm_drm_dev_alloc(dev, driver, type, member) ((type *)calloc(1, 1))
#define DRM_MIPI_DBI_SIMPLE_DISPLAY_PIPE_FUNCS(function) .enable = function

struct mipi_dbi_dev {
    struct drm_device drm;
    struct drm_simple_display_pipe pipe;
    struct mipi_dbi dbi;
};

int linux_word_bits;

int spi_setup(struct spi_device *spi)
{
    linux_word_bits = import_known(spi->bits_per_word) ? spi->bits_per_word : 8;
    return 0;
}

/* Only nine-bit words are known to be commands, or with the ninth bit set their data. */
int spi_sync_transfer(struct spi_device *spi, struct spi_transfer *transfers, int count)
{
    bool reads = false;
    for (int i = 0; i < count; i++)
        if (transfers[i].rx_buf)
            reads = true, import_forget(transfers[i].rx_buf);
    for (int i = 0; i < count; i++) {
        const u16 *words = transfers[i].tx_buf;
        if (reads || (transfers[i].bits_per_word ?: linux_word_bits) != 9) {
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

/* Whether the board has a D/C line is up to its device tree, if the line is optional. */
int mipi_dbi_spi_init(struct spi_device *spi, struct mipi_dbi *dbi, void *dc)
{
    import_give("link", !dc                               ? IMPORT_SPI_3WIRE
                        : dc == linux_state.optional_line ? IMPORT_SPI
                                                          : IMPORT_SPI_4WIRE);
    linux_state.has_spi = true;
    dbi->spi = spi;
    return 0;
}

int mipi_dbi_dev_init(struct mipi_dbi_dev *device, void *funcs, const struct drm_display_mode *mode,
                      int rotation)
{
    import_give("width", mode->hdisplay);
    import_give("height", mode->vdisplay);
    if (device->left_offset || device->top_offset) {
        import_give("x-offset", device->left_offset);
        import_give("y-offset", device->top_offset);
    }
    device->rotation = rotation;
    device->pipe.funcs = funcs;
    linux_state.panel = (void *)&device->pipe;
    return 0;
}

int mipi_dbi_dev_init_with_formats(struct mipi_dbi_dev *device, void *funcs, void *formats,
                                   int count, const struct drm_display_mode *mode, int rotation)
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

int mipi_dbi_poweron_conditional_reset(struct mipi_dbi_dev *device)
{
    return mipi_dbi_poweron_reset(device);
}
