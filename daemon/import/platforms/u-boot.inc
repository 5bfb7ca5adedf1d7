/* U-Boot's panels. They write with Linux's calls, and so this leans on linux.inc. */
enum { GPIOD_IS_OUT = 2, GPIOD_IS_IN = 4, GPIOD_ACTIVE_LOW = 8, GPIOD_IS_OUT_ACTIVE = 0x10 };

#define U_BOOT_DRIVER(name) struct driver uboot_driver_##name
#define CONFIG_IS_ENABLED(option) uboot_option(#option)

struct udevice_id { const char *compatible; const void *data; };

/* The second device is the other link of a dual-link panel. */
struct {
    struct udevice devices[2];
    struct mipi_dsi_panel_plat plats[2];
    struct video_priv video;
    void *data;
    bool has_dc, sends_data;
} uboot_state;

/* The driver model is taken as built in. */
int uboot_option(const char *name) { return !strncmp(name, "DM_", 3) || linux_option(name); }
int log_ret(int result) { return result; }
int log_msg_ret(const char *text, int result) { return result; }

void *dev_get_priv(void) { return uboot_state.data; }
void *dev_get_uclass_priv(void) { return &uboot_state.video; }
void *dev_get_plat(void *dev) { return &uboot_state.plats[dev == &uboot_state.devices[1]]; }
void *dev_get_platdata(void *dev) { return dev_get_plat(dev); }
const void *dev_get_driver_data(void) { return linux_state.id->data; }
int device_is_compatible(void *dev, const char *name) { return of_device_is_compatible(dev, name); }
int dev_read_bool(void *dev, const char *name) { return import_property(name, 0); }
int dev_read_u32(void *dev, const char *name, u32 *to)
{
    return of_property_read_u32(dev, name, to);
}
u32 dev_read_u32_default(void *dev, const char *name, u32 value)
{
    dev_read_u32(dev, name, &value);
    return value;
}

int uclass_get_device_by_phandle(int kind, void *dev, const char *name, void **found)
{
    *found = strcmp(name, "link2") ? malloc(1) : &uboot_state.devices[1];
    return 0;
}
int device_get_supply_regulator(void *dev, const char *name, void **found)
{
    *found = malloc(1);
    return 0;
}
int regulator_set_enable(void *supply, bool on)
{
    return on ? regulator_enable() : regulator_disable();
}
int regulator_set_enable_if_allowed(void *supply, bool on)
{
    return regulator_set_enable(supply, on);
}

int gpio_request_by_name(void *dev, const char *name, int index, struct gpio_desc *line, int flags)
{
    line->label = name;
    uboot_state.has_dc |= !strcmp(name, "dc-gpios");
    if (import_known(flags) && (flags & GPIOD_IS_OUT))
        gpiod_init(name, flags & GPIOD_IS_OUT_ACTIVE);
    return 0;
}
int dm_gpio_is_valid(void) { return true; }

int dm_gpio_set_value(struct gpio_desc *line, int level)
{
    if (!import_known(line->label) || !line->label)
        gpiod_set_value(import_label(), level);
    else if (strcmp(line->label, "dc-gpios"))
        gpiod_set_value(line->label, level);
    else
        uboot_state.sends_data = level;
    return 0;
}

int dm_spi_claim_bus(void) { return 0; }
void dm_spi_release_bus(void) {}

int dm_spi_xfer(void *dev, unsigned bits, const void *out, void *in)
{
    if (!uboot_state.has_dc || bits % 8 || in) {
        import_refuse("this SPI transfer is not known to be a command or its parameters: import "
                      "reads only writes of whole bytes beside a dc-gpios line");
        return 0;
    }
    import_give("link", IMPORT_SPI_4WIRE);
    for (int i = 0; i < bits / 8; i++)
        if (uboot_state.sends_data)
            import_data(import_byte(out, i));
        else
            import_command(import_byte(out, i));
    return 0;
}
int spi_xfer(void *dev, unsigned bits, const void *out, void *in)
{
    return dm_spi_xfer(dev, bits, out, in);
}

int uboot_call(const char *names, void *argument)
{
    int (*hook)(void *, void *) = import_hook(names);
    int result = hook ? hook(uboot_state.devices, argument) : 0;
    return import_known(result) && result < 0 ? result : 0;
}

int uboot_probe(void)
{
    int result = uboot_call(".of_to_plat|.ofdata_to_platdata", NULL);
    return result ?: uboot_call(".probe|*_probe", NULL);
}

void uboot_give_figures(const struct mipi_dsi_panel_plat *plat)
{
    struct display_timing timing = {0};
    struct videomode mode;
    import_listen(LISTEN_NOTHING);
    uboot_call(".get_display_timing|*_get_display_timing", &timing);
    import_listen(LISTEN_ALL);
    videomode_from_timing(&timing, &mode);
    if (import_known(mode.hactive) && mode.hactive)
        import_give_members(&mode);
    import_give("width", uboot_state.video.xsize);
    import_give("height", uboot_state.video.ysize);
    if (import_known(plat->lanes) && plat->lanes) {
        import_give("link", IMPORT_DSI);
        import_give("lanes", plat->lanes);
        import_give("format", plat->format);
        /* Tegra's host does not need the flags, so a driver without any may be for video. */
        import_give("mode_flags", plat->mode_flags ?: import_unknown);
    }
}

/* The table is in enable_backlight, which every host calls. Tegra's goes on to set_backlight. */
void uboot_on(void *entry, const struct udevice_id *id)
{
    linux_state.id = id;
    uboot_state.data = import_hook(".probe|*_probe") ? calloc(1, 1) : malloc(1);
    for (int i = 0; i < 2; i++) {
        uboot_state.plats[i].device = &linux_devices[i];
        linux_devices[i].mode_flags = 0;
    }
    linux_state.needs_properties = import_try(uboot_probe, NULL) < 0;
    int result = uboot_probe() ?: uboot_call(".enable_backlight|*_enable_backlight", NULL);
    if (result)
        import_refuse("with what the file gives it, the driver fails here", result);
    bool has_ops = import_hook(".enable_backlight");
    uboot_call(has_ops ? ".set_backlight" : ".set_backlight|*_set_backlight", import_unknown);
    uboot_give_figures(uboot_state.plats);
}

struct import_platform uboot_platform = {
    "u-boot", "udevice udevice_id",
    ".enable_backlight|*_enable_backlight|.probe|.set_backlight|*_set_backlight", uboot_on, NULL,
    true};
