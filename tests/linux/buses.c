/* The hosts for DSI and SPI, which log what they are to send. */

static struct mipi_dsi_device links[2];
static int link_count;
static const char *spi_kind;

static void note_write(const char *kind, int link, const u8 *bytes, size_t size)
{
    printf("write %d %s", link, kind);
    for (size_t i = 0; i < size; i++)
        printf(" %02X", bytes[i]);
    printf("\n");
}

static ssize_t transfer(struct mipi_dsi_host *host, const struct mipi_dsi_msg *message)
{
    int link = host == links[0].host ? 0 : 1;

    switch (message->type) {
    case MIPI_DSI_DCS_SHORT_WRITE:
    case MIPI_DSI_DCS_SHORT_WRITE_PARAM:
    case MIPI_DSI_DCS_LONG_WRITE:
        note_write("dcs", link, message->tx_buf, message->tx_len);
        break;
    case MIPI_DSI_GENERIC_SHORT_WRITE_0_PARAM:
    case MIPI_DSI_GENERIC_SHORT_WRITE_1_PARAM:
    case MIPI_DSI_GENERIC_SHORT_WRITE_2_PARAM:
    case MIPI_DSI_GENERIC_LONG_WRITE:
        note_write("generic", link, message->tx_buf, message->tx_len);
        break;
    default:
        note("other a packet of type %02X", message->type);
    }
    answer(message->rx_buf, message->rx_len);
    return has_property(TRANSFERS_GIVE_0) ? 0 : message->rx_len ? message->rx_len : message->tx_len;
}

struct mipi_dsi_device *new_link(void)
{
    static const struct mipi_dsi_host_ops ops = {.transfer = transfer};
    static struct mipi_dsi_host hosts[ARRAY_SIZE(links)];

    if (link_count == ARRAY_SIZE(links))
        abort();
    hosts[link_count].ops = &ops;
    links[link_count].host = &hosts[link_count];
    links[link_count].dev.of_node = &any_node;
    return &links[link_count++];
}

struct mipi_dsi_host *of_find_mipi_dsi_host_by_node(struct device_node *node)
{
    return calloc(1, sizeof(struct mipi_dsi_host));
}

struct mipi_dsi_device *of_find_mipi_dsi_device_by_node(struct device_node *node)
{
    return new_link();
}

void note_link(void)
{
    const struct mipi_dsi_device *dsi = &links[0];

    if (spi_kind || link_count)
        note("figure interface %s", spi_kind ? spi_kind : "dsi");
    if (!link_count)
        return;
    note("figure lanes %u", dsi->lanes);
    note("figure bits %d", dsi->format == MIPI_DSI_FMT_RGB888   ? 24
                           : dsi->format == MIPI_DSI_FMT_RGB565 ? 16
                                                                : 18);
    note("figure mode %s", !(dsi->mode_flags & MIPI_DSI_MODE_VIDEO)           ? "command"
                           : dsi->mode_flags & MIPI_DSI_MODE_VIDEO_BURST      ? "burst"
                           : dsi->mode_flags & MIPI_DSI_MODE_VIDEO_SYNC_PULSE ? "sync-pulse"
                                                                              : "sync-event");
}

/* Bit 8 of a word marks a parameter, which continues the last write. */
static void note_nine_bit_words(const u16 *words, size_t count)
{
    spi_kind = "spi-3wire";
    for (size_t i = 0; i < count; i++)
        note(words[i] & BIT(8) ? "parameter %02X" : "write 0 dcs %02X", words[i] & 0xFF);
}

int spi_sync_transfer(struct spi_device *spi, struct spi_transfer *transfers, size_t count)
{
    struct spi_transfer *last = &transfers[count - 1];

    if (last->rx_buf) {
        note("other a read");
        return answer(last->rx_buf, last->len);
    }
    for (struct spi_transfer *it = transfers; it <= last; it++) {
        if ((it->bits_per_word ? it->bits_per_word : spi->bits_per_word) == 9)
            note_nine_bit_words(it->tx_buf, it->len / 2);
        else
            note("private SPI words");
    }
    return 0;
}

int mipi_dbi_spi_init(struct spi_device *spi, struct mipi_dbi *dbi, struct gpio_desc *dc)
{
    spi_kind = dc ? "spi-4wire" : "spi-3wire";
    dbi->spi = spi;
    dbi->dc = dc;
    dbi->read_commands = mipi_dbi_dcs_read_commands;
    return 0;
}

/* Where a driver brings its own way to send a command, none is a read. */
int mipi_dbi_command_buf(struct mipi_dbi *dbi, u8 command, u8 *data, size_t size)
{
    if (!dbi->command && mipi_dbi_command_is_read(dbi, command)) {
        note("other a read");
        return answer(data, size);
    }
    note("write 0 dcs %02X", command);
    for (size_t i = 0; i < size; i++)
        note("parameter %02X", data[i]);
    return 0;
}
