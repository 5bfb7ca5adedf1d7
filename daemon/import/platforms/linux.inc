/*
 * What Linux gives any driver: memory, its device, and the board's lines and supplies. Beside it
 * are linux-dsi, linux-spi, linux-modes and linux-panel. The numbers are those of 6.12.
 */
enum {
    EPERM = 1, ENOENT, EIO = 5, ENXIO, EAGAIN = 11, ENOMEM, EFAULT = 14, EBUSY = 16, ENODEV = 19,
    EINVAL = 22, ERANGE = 34, ENOSYS = 38, ENODATA = 61, ECOMM = 70, EOPNOTSUPP = 95,
    ETIMEDOUT = 110, EPROBE_DEFER = 517, ENOTSUPP = 524,

    GPIOD_ASIS = 0, GPIOD_IN, GPIOD_OUT_LOW = 3, GPIOD_OUT_HIGH = 7,
    GPIOD_FLAGS_BIT_NONEXCLUSIVE = 0x10,
    FB_BLANK_UNBLANK = 0, BACKLIGHT_POWER_ON = 0, USEC_PER_MSEC = 1000, MSEC_PER_SEC = 1000,
};

#define KERNEL_VERSION(a, b, c) (((a) << 16) + ((b) << 8) + (c))
#define IS_ENABLED(option) linux_option(#option)
#define of_match_ptr(table) (table)
#define min_t(type, a, b) min(a, b)
#define max_t(type, a, b) max(a, b)

struct of_device_id {
    const char *name, *type, *compatible;
    const void *data;
};

extern struct mipi_dsi_device linux_devices[4];
struct {
    const struct of_device_id *id;
    void *data, *backlight_data;
    struct drm_panel *panel;
    bool needs_properties, has_spi;
    const char *optional_line;
} linux_state;

int linux_option(const char *name) { return import_property(name, 1); }
int IS_ERR(void *pointer) { return 0; }
int IS_ERR_OR_NULL(void *pointer) { return import_known(pointer) && !pointer; }
int PTR_ERR_OR_ZERO(void *pointer) { return 0; }
long WARN_ON(long condition) { return condition; }
int dev_err_probe(void *dev, int error) { return error; }
int devm_add_action_or_reset(void) { return 0; }
u16 cpu_to_le16(u16 value) { return value; }
u16 cpu_to_be16(u16 value) { return value << 8 | value >> 8; }
void cpu_to_be16s(u16 *value) { *value = cpu_to_be16(*value); }
void ndelay(long time) { udelay(DIV_ROUND_UP(time, 1000)); }
void ssleep(long time) { msleep(1000 * time); }
/* The panel has been off for long. */
int ktime_before(void) { return 0; }
long ms_to_ktime(long time) { return import_unknown; }
long msecs_to_jiffies(long time) { return import_unknown; }

void *kzalloc(void) { return calloc(1, 1); }
void *devm_kzalloc(void) { return calloc(1, 1); }
void *kcalloc(void) { return calloc(1, 1); }
void *devm_kcalloc(void) { return calloc(1, 1); }
void *kmalloc(void) { return malloc(1); }
void *devm_kmalloc(void) { return malloc(1); }
void *kmemdup(const void *from, size_t size) { return memcpy(malloc(size), from, size); }
void *devm_kmemdup(void *dev, const void *from, size_t size) { return kmemdup(from, size); }
void kfree(void) {}

/* The device, and the board's description of it. */
void ANY_set_drvdata(void *dev, void *data) { linux_state.data = data; }
void *ANY_get_drvdata(void) { return linux_state.data; }
void *to_spi_device(void) { return linux_devices; }
const void *ANY_match_data(void) { return linux_state.id->data; }
const void *of_match_node(void) { return linux_state.id; }
const void *of_match_device(void) { return linux_state.id; }
void *of_parse_phandle(void) { return malloc(1); }
void *of_graph_get_remote_node(void) { return malloc(1); }
int ANY_property_read_bool(void *node, const char *name) { return import_property(name, 0); }
int ANY_property_present(void *node, const char *name) { return import_property(name, 0); }

/* The name of an SPI device is its compatible without the maker. */
const void *spi_get_device_id(void)
{
    struct spi_device_id *id = malloc(1);
    for (const char *c = id->name = linux_state.id->compatible; *c; c++)
        if (*c == ',')
            id->name = c + 1;
    return id;
}

int of_device_is_compatible(void *node, const char *name)
{
    return !strcmp(name, linux_state.id->compatible);
}

int ANY_property_read_u32(void *node, const char *name, u32 *to)
{
    long value = import_property(name, linux_state.needs_properties ? import_unknown : -1);
    if (!import_known(value))
        import_forget(to);
    else if (value < 0)
        return -EINVAL;
    else
        *to = value;
    return 0;
}

/* A line is known by its label. Of the flags, 2 makes it an output, and 4 is its level. */
const void *devm_gpiod_get(void *dev, const char *label, int flags)
{
    if (import_known(flags) && (flags & 2))
        gpiod_init(label, flags & 4);
    return label ? label : "";
}

const void *devm_gpiod_get_optional(void *dev, const char *label, int flags)
{
    if (label && !strcmp(label, "dc"))
        linux_state.optional_line = label;
    return devm_gpiod_get(dev, label, flags);
}

const void *devm_gpiod_get_index(void *dev, const char *label, int index, int flags)
{
    return devm_gpiod_get(dev, label, flags);
}

const void *devm_regulator_get(void *dev, const char *label) { return label; }
const void *devm_regulator_get_optional(void *dev, const char *label) { return label; }
int regulator_is_supported_voltage(void) { return 1; }
int regulator_is_enabled(void) { return 0; }

void *devm_backlight_device_register(void *dev, const char *name, void *parent, void *data,
                                     void *ops, const struct backlight_properties *props)
{
    struct backlight_device *made = calloc(1, 1);
    if (props)
        made->props = *props;
    linux_state.backlight_data = data;
    return made;
}

void *backlight_device_register(const char *name, void *parent, void *data, void *ops, void *props)
{
    return devm_backlight_device_register(NULL, name, parent, data, ops, props);
}

void *bl_get_data(void) { return linux_state.backlight_data; }
int backlight_get_brightness(struct backlight_device *device) { return device->props.brightness; }

/* Runtime power management calls the driver's own hooks, unless the device is the host's. */
#define RUNTIME_PM_OPS(suspend, resume, idle) .runtime_suspend = suspend, .runtime_resume = resume,
#define SET_RUNTIME_PM_OPS RUNTIME_PM_OPS
#define DEFINE_RUNTIME_DEV_PM_OPS(name, ...) struct dev_pm_ops name = {RUNTIME_PM_OPS(__VA_ARGS__)}
#define UNIVERSAL_DEV_PM_OPS DEFINE_RUNTIME_DEV_PM_OPS

/* `likely` is for an excerpt that does not show which hooks are those of system sleep. */
int linux_runtime(void *dev, const char *hook, const char *likely)
{
    bool shown = import_has("dev_pm_ops *simple_dev_pm_ops");
    return import_says("*host*") ? 0 : import_call(import_hook(shown ? hook : likely), dev);
}

int pm_runtime_get(void *dev) { return linux_runtime(dev, ".runtime_resume", "*_resume"); }
int pm_runtime_put(void *dev) { return linux_runtime(dev, ".runtime_suspend", "*_suspend"); }
int pm_runtime_get_sync(void *dev) { return pm_runtime_get(dev); }
int pm_runtime_resume(void *dev) { return pm_runtime_get(dev); }
int pm_runtime_resume_and_get(void *dev) { return pm_runtime_get(dev); }
int pm_runtime_put_sync(void *dev) { return pm_runtime_put(dev); }
int pm_runtime_put_sync_suspend(void *dev) { return pm_runtime_put(dev); }
int pm_runtime_put_autosuspend(void *dev) { return pm_runtime_put(dev); }
