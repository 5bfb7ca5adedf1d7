/* The display components of NXP's MCUXpresso SDK. A pixel format is numbered here by its bits. */
enum {
    kStatus_Success, kStatus_Fail, kStatus_InvalidArgument = 4,
    kVIDEO_PixelFormatRGB565 = 16, kVIDEO_PixelFormatRGB888 = 24, kVIDEO_PixelFormatXRGB8888 = 32,
    kMIPI_DCS_Pixel3Bits = 1, kMIPI_DCS_Pixel8Bits, kMIPI_DCS_Pixel12Bits,
    kMIPI_DCS_Pixel16Bits = 5, kMIPI_DCS_Pixel18Bits, kMIPI_DCS_Pixel24Bits,
};

typedef int status_t;

struct {
    display_handle_t *handle;
    int resolution; /* the first that the driver names */
    int last;       /* command */
    bool has_others, is_lit;
} nxp_state;

int FSL_VIDEO_RESOLUTION(int width, int height)
{
    int resolution = width | height << 16;
    if (!nxp_state.resolution)
        nxp_state.resolution = resolution;
    else if (nxp_state.resolution != resolution)
        nxp_state.has_others = true;
    return resolution;
}

int FSL_VIDEO_EXTRACT_WIDTH(int resolution) { return resolution & 0xFFFF; }
int FSL_VIDEO_EXTRACT_HEIGHT(int resolution) { return resolution >> 16; }
void VIDEO_DelayMs(long time) { mdelay(time); }
void SDK_DelayAtLeastUs(long time) { udelay(time); }

/* DSI. A 29 with a parameter may be a maker's register, unless it comes right after sleep out. */
void nxp_note(int command, int count)
{
    nxp_state.is_lit |= command == 0x29 && (count == 1 || nxp_state.last == 0x11);
    nxp_state.last = command;
}

int MIPI_DSI_GenericWrite(void *dsi, u8 *bytes, int count)
{
    nxp_note(bytes[0], count);
    mipi_dsi_generic_write(dsi, bytes, count);
    return kStatus_Success;
}

int MIPI_DSI_DCS_Write(void *dsi, u8 *bytes, int count)
{
    nxp_note(bytes[0], count);
    mipi_dsi_dcs_write_buffer(dsi, bytes, count);
    return kStatus_Success;
}

int nxp_command(int command)
{
    nxp_note(command, 1);
    return import_dcs(command, NULL, 0);
}

int MIPI_DSI_DCS_SoftReset(void) { return nxp_command(0x01); }
int MIPI_DSI_DCS_EnterSleepMode(void *dsi, bool on) { return nxp_command(on ? 0x10 : 0x11); }
int MIPI_DSI_DCS_EnterPartialMode(void *dsi, bool on) { return nxp_command(on ? 0x12 : 0x13); }
int MIPI_DSI_DCS_EnterInvertMode(void *dsi, bool on) { return nxp_command(on ? 0x21 : 0x20); }
int MIPI_DSI_DCS_SetDisplayOn(void *dsi, bool on) { return nxp_command(on ? 0x29 : 0x28); }
int MIPI_DSI_DCS_EnterIdleMode(void *dsi, bool on) { return nxp_command(on ? 0x39 : 0x38); }

int MIPI_DSI_DCS_SetPixelFormat(void *dsi, int memory, int video)
{
    return mipi_dsi_dcs_set_pixel_format(dsi, video << 4 | memory);
}

int MIPI_DSI_SelectArea(void *dsi, int left, int top, int right, int bottom)
{
    mipi_dsi_dcs_set_column_address(dsi, left, right);
    return mipi_dsi_dcs_set_page_address(dsi, top, bottom);
}

/* Negative if the driver takes others too. */
int nxp_resolution(int (*init)(void *, void *))
{
    init(malloc(1), malloc(1));
    bool is_only = import_known(nxp_state.has_others) && !nxp_state.has_others;
    return is_only ? nxp_state.resolution : -nxp_state.resolution;
}

void nxp_dsi_on(int (*init)(void *, void *))
{
    display_config_t *config = import_allocate(import_default(0));
    int found = import_try(nxp_resolution, init);
    int width = FSL_VIDEO_EXTRACT_WIDTH(abs(found));
    int height = FSL_VIDEO_EXTRACT_HEIGHT(abs(found));
    if (found < 0) {
        width = import_default(width);
        height = import_default(height);
    }
    config->resolution = found ? width | height << 16 : import_unknown;
    config->pixelFormat = import_default(kVIDEO_PixelFormatRGB888);
    config->dsiLanes = import_default(2);
    import_give("link", IMPORT_DSI);
    import_give("width", FSL_VIDEO_EXTRACT_WIDTH(config->resolution));
    import_give("height", FSL_VIDEO_EXTRACT_HEIGHT(config->resolution));
    import_expect_success(init(nxp_state.handle = malloc(1), config));
    /* Where init has sent display on, start only repeats it. */
    int (*start)(void *) = import_hook(".start|*_start");
    if (start && !nxp_state.is_lit)
        import_expect_success(start(nxp_state.handle));
}

void nxp_dsi_off(void)
{
    int (*stop)(void *) = import_hook(".stop|*_stop");
    int (*deinit)(void *) = import_hook(".deinit|*_deinit");
    if (stop)
        stop(nxp_state.handle);
    if (deinit)
        deinit(nxp_state.handle);
}

/* SPI and the 8080 bus. */
int DBI_IFACE_WriteCmdData(void *bus, int command, u8 *data, int count)
{
    return import_dcs(command, data, count);
}

int nxp_dbi_command(void *bus, int command) { return import_command(command); }

/* The older interface takes a 16-bit word for each parameter, and counts bytes. */
int nxp_dbi_data(void *bus, u16 *words, int size)
{
    for (int i = 0; i < (size + 1) / 2; i++)
        import_data(words[i]);
    return kStatus_Success;
}

void nxp_dbi_on(int (*init)(void *, void *, void *))
{
    dbi_xfer_ops_t bus = {.writeCommand = nxp_dbi_command, .writeData = nxp_dbi_data};
    void *config = import_allocate(import_default(0));
    config->pixelFormat = import_default(MIPI_DCS_PIXEL_FMT_16BIT);
    import_expect_success(init(malloc(1), config, &bus));
    import_warn("the application may send more after this, such as display on (dcs 29)");
}

/* The application passes the writers themselves. */
void nxp_data(int byte) { import_data(byte); }
void nxp_begin(int command) { import_command(command); }
void nxp_bytes_on(void (*init)(void *, void *)) { init(nxp_data, nxp_begin); }

struct import_platform nxp_dsi = {
    "nxp", "display_handle_t", ".init|*_init", nxp_dsi_on, nxp_dsi_off};
struct import_platform nxp_dbi = {"nxp", "dbi_iface_* dbi_xfer_ops_t", "*_init", nxp_dbi_on};
struct import_platform nxp_bytes = {"nxp", "*_send_byte_t", "*_init", nxp_bytes_on};
