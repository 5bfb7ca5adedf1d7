/*
 * Turns a driver's panel on and off, and logs what the driver does, a line for each event.
 *
 *   DRIVER                            lists the compatibles
 *   DRIVER COMPATIBLE [PROPERTY...]   runs once for each line of standard input
 *
 * Such a line holds bytes in hex. They are repeated as the answer to all reads, and as the values
 * of the properties, which are the only ones that the device tree has.
 *
 *   phase on|off               write LINK dcs|generic BYTE...    timing CLOCK 4xH 4xV
 *   wait MICROSECONDS          parameter BYTE (of that write)    figure NAME VALUE
 *   line NAME 0|1              other PACKET                      asked (for an answer)
 *   supply                     private FORMAT                    absent PROPERTY
 *   failed WHY (the driver)    broken WHY (the stubs)            crashed SIGNAL
 *   end (of a run)
 */

#include <sys/wait.h>
#include <unistd.h>

extern int (*start_module)(void);

struct gpio_desc {
    const char *name;
};

struct device_node any_node;
const struct of_device_id *matched;
s64 now_ns;

static struct registered {
    const struct device_driver *driver;
    int (*probe)();
    const struct spi_device_id *ids;
    bool on_dsi;
} drivers[4], *chosen;
static int driver_count;

static char **properties;
static char answers[65];
static struct drm_panel *panel;
static struct mipi_dbi_dev *memory;
static const struct drm_simple_display_pipe_funcs *memory_funcs;

int note(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    printf("\n");
    return 0;
}

void wait_ns(s64 ns)
{
    now_ns += ns;
    if (ns > 0)
        note("wait %lld", DIV_ROUND_UP(ns, 1000));
}

u8 answered_byte(void)
{
    static size_t count;
    u8 byte = 0;

    if (count == 0)
        note("asked");
    sscanf(answers + count++ * 2 % strlen(answers), "%2hhx", &byte);
    return byte;
}

int answer(void *buffer, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((u8 *)buffer)[i] = answered_byte();
    return 0;
}

bool has_property(const char *name)
{
    char **property = properties;

    while (*property && strcmp(*property, name) != 0)
        property++;
    return *property != NULL;
}

int read_property(const char *name, void *buffer, size_t size)
{
    if (has_property(name))
        return answer(buffer, size);
    note("absent %s", name);
    return -EINVAL;
}

struct gpio_desc *devm_gpiod_get(struct device *dev, const char *name, enum gpiod_flags flags)
{
    return kmemdup(&(struct gpio_desc){name}, sizeof(struct gpio_desc), GFP_KERNEL);
}

int gpiod_set_value(struct gpio_desc *line, int value)
{
    return line ? note("line %s %d", line->name, value != 0) : 0;
}

static int ignore_backlight(struct backlight_device *backlight)
{
    return 0;
}

struct backlight_device *backlight_device_register(const char *name, struct device *parent,
                                                   void *data, const struct backlight_ops *ops,
                                                   const struct backlight_properties *props)
{
    static const struct backlight_ops idle = {.update_status = ignore_backlight};
    struct backlight_device made = {.ops = &idle, .dev.driver_data = data};

    if (props)
        made.props = *props;
    return kmemdup(&made, sizeof made, GFP_KERNEL);
}

struct backlight_device *devm_backlight_device_register(struct device *dev, const char *name,
                                                        struct device *parent, void *data,
                                                        const struct backlight_ops *ops,
                                                        const struct backlight_properties *props)
{
    return backlight_device_register(name, parent, data, ops, props);
}

int spi_register_driver(struct spi_driver *it)
{
    drivers[driver_count++] = (struct registered){&it->driver, it->probe, it->id_table};
    return 0;
}

int mipi_dsi_driver_register_full(struct mipi_dsi_driver *it, struct module *owner)
{
    drivers[driver_count++] = (struct registered){&it->driver, it->probe, .on_dsi = true};
    return 0;
}

struct mipi_dsi_device *mipi_dsi_device_register_full(struct mipi_dsi_host *host,
                                                      const struct mipi_dsi_device_info *info)
{
    struct mipi_dsi_device *link = new_link();

    for (struct registered *it = drivers; it < drivers + driver_count; it++) {
        if (it->on_dsi && strcmp(it->driver->name, info->type) == 0)
            it->probe(link);
    }
    return link;
}

const struct spi_device_id *spi_get_device_id(const struct spi_device *spi)
{
    for (const struct spi_device_id *id = chosen->ids; id && id->name[0]; id++) {
        if (strcmp(id->name, strchr(matched->compatible, ',') + 1) == 0)
            return id;
    }
    return NULL;
}

int pm_runtime_get_sync(struct device *dev)
{
    return chosen->driver->pm->runtime_resume(dev);
}

void drm_panel_init(struct drm_panel *it, struct device *dev, const struct drm_panel_funcs *funcs,
                    int connector_type)
{
    it->dev = dev;
    it->funcs = funcs;
}

void *__devm_drm_panel_alloc(struct device *dev, size_t size, size_t offset,
                             const struct drm_panel_funcs *funcs, int connector_type)
{
    char *container = calloc(1, size);

    drm_panel_init((struct drm_panel *)(container + offset), dev, funcs, connector_type);
    return container;
}

void drm_panel_add(struct drm_panel *it)
{
    panel = it;
}

void drm_mode_probed_add(struct drm_connector *connector, struct drm_display_mode *mode)
{
    note("timing %d %d %d %d %d %d %d %d %d", mode->clock, mode->hdisplay,
         mode->hsync_start - mode->hdisplay, mode->hsync_end - mode->hsync_start,
         mode->htotal - mode->hsync_end, mode->vdisplay, mode->vsync_start - mode->vdisplay,
         mode->vsync_end - mode->vsync_start, mode->vtotal - mode->vsync_end);
}

int drm_connector_helper_get_modes_fixed(struct drm_connector *connector,
                                         struct drm_display_mode *mode)
{
    drm_mode_probed_add(connector, mode);
    return 1;
}

int mipi_dbi_dev_init(struct mipi_dbi_dev *it, const struct drm_simple_display_pipe_funcs *funcs,
                      const struct drm_display_mode *mode, unsigned rotation)
{
    memory = it;
    memory_funcs = funcs;
    it->mode = *mode;
    it->rotation = rotation;
    it->pipe.crtc.dev = &it->drm;
    return 0;
}

int mipi_dbi_dev_init_with_formats(struct mipi_dbi_dev *it,
                                   const struct drm_simple_display_pipe_funcs *funcs,
                                   const u32 *formats, unsigned format_count,
                                   const struct drm_display_mode *mode, unsigned rotation,
                                   size_t buffer_size)
{
    return mipi_dbi_dev_init(it, funcs, mode, rotation);
}

static void demand(const char *stage, int result)
{
    /* A driver for OMAP's host, whose transfers give 0, takes their length for an error. */
    bool misled = result > 0 && !has_property(TRANSFERS_GIVE_0);

    if (misled)
        note("absent " TRANSFERS_GIVE_0);
    if (result < 0 || misled) {
        note("failed %s returns %d", stage, result);
        exit(0);
    }
}

#define RUN(stage) demand(#stage, panel->funcs->stage ? panel->funcs->stage(panel) : 0)

/* Lets so much time pass that no driver has the rest of an interval to wait out. */
static void begin(const char *phase)
{
    now_ns += ms_to_ktime(3600 * 1000);
    note("phase %s", phase);
}

static void run_panel(void)
{
    static struct drm_connector connector;

    panel->funcs->get_modes(panel, &connector);
    RUN(prepare);
    RUN(enable);
    note_link();
    begin("off");
    RUN(disable);
    RUN(unprepare);
}

static void run_frame_memory(void)
{
    struct drm_framebuffer frame = {.dev = &memory->drm};

    note("figure picture memory");
    drm_mode_probed_add(NULL, &memory->mode);
    frame.format = (void *)&(u32){DRM_FORMAT_XRGB8888};
    memory_funcs->enable(&memory->pipe, NULL, &(struct drm_plane_state){.fb = &frame});
    note_link();
    begin("off");
    memory_funcs->disable(&memory->pipe);
}

static void run(void)
{
    static struct spi_device device = {.dev = {.of_node = &any_node, .parent = &device.dev}};

    alarm(10);
    begin("on");
    demand("probe", chosen->on_dsi ? chosen->probe(new_link()) : chosen->probe(&device, NULL));
    demand("the search for its panel", panel || memory ? 0 : -ENODEV);
    if (panel)
        run_panel();
    else
        run_frame_memory();
    exit(0);
}

static void run_for_each_answer(void)
{
    while (scanf("%64s", answers) == 1) {
        int status = 0;

        if (fork() == 0)
            run();
        wait(&status);
        if (WIFSIGNALED(status))
            note("crashed %s", strsignal(WTERMSIG(status)));
        note("end");
    }
}

int main(int argc, char **argv)
{
    setlinebuf(stdout);
    start_module();
    for (chosen = drivers; chosen < drivers + driver_count; chosen++) {
        matched = chosen->driver->of_match_table;
        for (; matched && matched->compatible[0]; matched++) {
            if (argc == 1) {
                note("%s", matched->compatible);
            } else if (strcmp(matched->compatible, argv[1]) == 0) {
                properties = argv + 2;
                run_for_each_answer();
            }
        }
    }
    return 0;
}
