/* Linux's fbtft. A driver is read with or without fbtft.h. */
#define FBTFT_REGISTER_DRIVER(name, id, display) \
    struct of_device_id dt_ids[] = {{.compatible = id}}; \
    int fbtft_driver_probe_spi(void) { return fbtft_probe_common(display); }
#define FBTFT_REGISTER_SPI_DRIVER(name, vendor, chip, display) \
    FBTFT_REGISTER_DRIVER(name, vendor "," chip, display)
#define fbtft_par_dbg(...)

struct fbtft_display *fbtft_shown;

/* A register that is known to be 8 bits wide drops the rest. */
void fbtft_put(bool is_data, long value)
{
    if (fbtft_shown->regwidth == 8 && import_known(value) && value > 0xFF)
        value &= 0xFF;
    is_data ? import_data(value) : import_command(value);
}

void fbtft_write_register(void *par, int count, ...)
{
    for (int i = 0; i < count; i++)
        fbtft_put(i > 0, import_rest[i]);
}

/* Other files use this name too, for any chip. */
void write_reg(void *par, ...)
{
    if (!fbtft_shown)
        import_other();
    for (int i = 0; fbtft_shown && i < ARRAY_SIZE(import_rest); i++)
        fbtft_put(i > 0, import_rest[i]);
}

void fbtft_reset(void)
{
    gpiod_set_value("reset", 1);
    udelay(20);
    gpiod_set_value("reset", 0);
    msleep(120);
}

/* -1 comes before a write, -2 before milliseconds, and -3 is the end. */
void fbtft_send_sequence(const s16 *next)
{
    while (*next != -3) {
        if (next[0] == -2) {
            mdelay(next[1]);
            next += 2;
        } else if (next[0] == -1 && next[1] >= 0) {
            for (int i = 0; *++next >= 0; i++)
                fbtft_put(i > 0, *next);
        } else {
            import_refuse("-1 and a command, -2 and a time, or -3 must stand here", *next);
            return;
        }
    }
}

/* The text holds bare hex. Gives the number of values. */
int fbtft_read_gamma(const char *text, u32 *curves)
{
    int count = 0;
    for (bool in_number = false; *text; text++) {
        int letter = *text | 0x20;
        int digit = *text >= '0' && *text <= '9' ? *text - '0'
                    : letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
        if (digit >= 0 && !in_number)
            curves[count++] = 0;
        if (digit >= 0)
            curves[count - 1] = curves[count - 1] * 16 + digit;
        in_number = digit >= 0 || letter == 'x';
    }
    return count;
}

/* The device tree's part of `par` takes the core's defaults. */
struct fbtft_par *fbtft_new_par(struct fbtft_display *display)
{
    struct fbtft_par *par = malloc(1);
    par->info->var.rotate = import_default(0);
    par->info->var.xres = display->width ?: import_unknown;
    par->info->var.yres = display->height ?: import_unknown;
    par->bgr = import_default(0);
    par->gpio.cs = NULL;
    par->gamma.num_curves = display->gamma_num;
    par->gamma.num_values = display->gamma_len;
    par->gamma.curves = display->gamma_num ? malloc(1) : NULL;
    par->fbtftops.init_display = display->fbtftops.init_display;
    par->fbtftops.reset = fbtft_reset;
    par->fbtftops.write_register = fbtft_write_register;
    return par;
}

int fbtft_probe_common(struct fbtft_display *display)
{
    struct fbtft_par *par = fbtft_new_par(fbtft_shown = display);
    if (display->regwidth && display->regwidth != 8)
        import_refuse("this controller's registers are 16-bit words, and a step holds bytes",
                      display->regwidth);
    if (display->fbtftops.write_register)
        import_refuse("this driver has a write_register of its own, so its writes are not plain "
                      "commands with parameters");
    if (display->gamma && fbtft_read_gamma(display->gamma, par->gamma.curves) !=
                              display->gamma_num * display->gamma_len)
        import_refuse("the gamma text does not hold gamma_num times gamma_len values",
                      display->gamma_len);
    import_give("link", IMPORT_SPI);
    import_give("width", display->width);
    import_give("height", display->height);

    if (display->init_sequence)
        fbtft_reset(), fbtft_send_sequence(display->init_sequence);
    else if (display->fbtftops.init_display)
        display->fbtftops.init_display(par);
    if (display->fbtftops.set_var)
        display->fbtftops.set_var(par);
    import_warn("fbtft sends a whole frame here, which is left out");
    if (display->fbtftops.set_gamma && display->gamma_num)
        display->fbtftops.set_gamma(par, par->gamma.curves);
    return 0;
}

/* A line for the tearing signal is up to the device tree. */
const void *gpiod_get_optional(void *dev, const char *label, int flags)
{
    return fbtft_shown && !import_property(label, 0) ? NULL
                                                     : devm_gpiod_get_optional(dev, label, flags);
}

void fbtft_on(void (*probe)(void)) { probe(); }

/* An excerpt without the display's struct. */
struct fbtft_par *fbtft_start_excerpt(void)
{
    import_warn("the driver is not whole, so its registers are taken as bytes, and what set_var "
                "and set_gamma send after this table is left out");
    return fbtft_new_par(fbtft_shown = calloc(1, 1));
}
void fbtft_function_on(void (*init)(void *)) { init(fbtft_start_excerpt()); }
void fbtft_sequence_on(const s16 *sequence)
{
    fbtft_start_excerpt();
    fbtft_send_sequence(sequence);
}

struct import_platform fbtft_driver = {
    "fbtft", "fbtft_display", "fbtft_driver_probe_spi", fbtft_on, NULL, true};
struct import_platform fbtft_function = {
    "fbtft", "fbtft_par", ".init_display|*init_display", fbtft_function_on};
struct import_platform fbtft_sequence = {
    "fbtft", "fbtft_* s16", "[default_init_sequence", fbtft_sequence_on};
