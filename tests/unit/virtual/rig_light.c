#include "rig_light.h"

static void start_dem(void)
{
    enum { LANS1 = 1 << 10 };
    set_pins(LANS1, false);
    pause_for(120 * MILLISECOND);
    bridge_start(2, 480);
    dcs("11");
    dcs("29");
    struct timing timing = {21e6, {640, 10, 18, 20}, {480, 4, 10, 14}, .bits = 24};
    video_start(&timing);
    bridge_video(&timing, true);
}

void light_rig_start(struct rig_options options)
{
    enum { FPGA_CELL = 0x0D };
    rig_stop();
    rig_start(options);
    const struct timing *timing = &rig.shipped.panel->video.timing;
    if (strcmp(options.panel, LG) == 0) {
        lg_light();
        pause_for(SECOND);
        generic("D5 06 00 00 01 2C 01 2C");
        set_pins(PIN_BACKLIGHT, true);
    } else {
        power_all();
        if (strcmp(options.panel, DEM) == 0) {
            start_dem();
        } else {
            video_prepare(timing);
            fpga_put(FPGA_VIDEO, 1U | (timing->bits == 18) << 3 | timing->de_only << 4 |
                                     timing->falling_edge << 5 | timing->jeida << 10);
        }
    }
    fpga_put(FPGA_CELL, (uint32_t)(timing->h.active / 8 << 16 | timing->v.active / 8));
    fpga_put(FPGA_PATTERN, WHITE);
}

struct glow glow_now(void)
{
    pause_for(SECOND);
    WITH_BENCH(rig.bench);
    return light_probe_read(vinstrument_of("light"));
}

static struct xyz light_now(void)
{
    struct glow glow = glow_now();
    return glow_mean(&glow, clock_now(rig.clock));
}

double luminance_now(void)
{
    return light_now().Y;
}

struct xyz light_on(uint32_t pattern)
{
    fpga_put(FPGA_PATTERN, pattern);
    return light_now();
}

void put_sensor(enum sensor sensor, double across, double down)
{
    bench_operate(rig.bench,
                  &(struct operator_action){1, STEP_PROBE, .placement = {sensor, {across, down}}});
}

struct range white_on_grid(int points)
{
    struct range range = {INFINITY, 0, 0};
    double reach = points == 5 ? 0.25 : 1 / 3.0;
    for (int i = 0; i < 9; i += points == 5 ? 2 : 1) {
        int row = i / 3;
        put_sensor(SENSOR_METER, 0.5 + reach * (i % 3 - 1), 0.5 + reach * (row - 1));
        double luminance = light_on(WHITE).Y;
        range = (struct range){fmin(range.min, luminance), range.typ + luminance / points,
                               fmax(range.max, luminance)};
    }
    put_sensor(SENSOR_METER, 0.5, 0.5);
    return range;
}

struct xy xy_of(struct xyz light)
{
    double sum = light.X + light.Y + light.Z;
    return (struct xy){light.X / sum, light.Y / sum};
}

double gamut_now(void)
{
    struct xy r = xy_of(light_on(RED));
    struct xy g = xy_of(light_on(GREEN));
    struct xy b = xy_of(light_on(BLUE));
    return (r.x * (g.y - b.y) + g.x * (b.y - r.y) + b.x * (r.y - g.y)) / 2 / 0.1582;
}

double crosstalk_now(void)
{
    static const struct spot spots[] = {{0.5, 0.125}, {0.5, 0.875}, {0.125, 0.5}, {0.875, 0.5}};
    double most = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(spots); i++) {
        put_sensor(SENSOR_METER, spots[i].across, spots[i].down);
        double plain = light_on(MID_GRAY).Y;
        most = fmax(most, 1 - light_on(BOX).Y / plain);
    }
    put_sensor(SENSOR_METER, 0.5, 0.5);
    return most;
}

struct waveform photodiode_now(void)
{
    WITH_BENCH(rig.bench);
    return scope_input(vinstrument_of("scope"), PHOTODIODE_INPUT);
}

double response_now(uint32_t from, uint32_t to)
{
    const nanos step = 10 * MICROSECOND;
    light_on(from);
    light_on(to);
    struct waveform edge = photodiode_now();
    nanos within = 0;
    for (nanos time = edge.start; time < edge.start + edge.duration; time += step) {
        double share = (waveform_at(&edge, time) - edge.before) / (edge.after - edge.before);
        if (share > 0.9)
            break;
        within += share > 0.1 ? step : 0;
    }
    return to_seconds(within);
}

double flicker_with_vcom(unsigned code)
{
    g_autofree char *write = g_strdup_printf("D5 06 00 00 %02X %02X %02X %02X", code >> 8,
                                             code & 0xFF, code >> 8, code & 0xFF);
    generic(write);
    fpga_put(FPGA_PATTERN, STRIPES);
    return glow_now().flicker;
}
