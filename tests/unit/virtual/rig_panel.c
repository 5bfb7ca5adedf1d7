/* The rig's ways of lighting a panel. */
#include "rig.h"

const struct timing lg_timing = {144e6, {1080, 4, 50, 100}, {1920, 1, 4, 4}, .bits = 24};

static const struct rail_wiring *wiring_of(const char *rail)
{
    int index = 0;
    assert_ok((index = panel_find_rail(rig.shipped.panel, rail, &err)) >= 0);
    return &rig.shipped.adapter.rails[index];
}

void set_supply(const char *rail, double volts, double amps)
{
    const struct rail_wiring *wiring = wiring_of(rail);
    WITH_BENCH(rig.bench);
    supply_drive(bench_vinstrument(rig.bench, wiring->supply), wiring->channel,
                 &(struct drive){.on = true, .volts = volts, .amps = amps});
}

void supplies_on(void)
{
    for (int i = 0; i < rig.shipped.panel->rail_count; i++) {
        const struct rail *rail = &rig.shipped.panel->rails[i];
        set_supply(rail->name, rail->constant_current ? rail->compliance : fabs(rail->volts.typ),
                   rail->current_limit * wiring_of(rail->name)->sharers);
    }
}

void power_all(void)
{
    const struct shipped *it = &rig.shipped;
    supplies_on();
    for (int i = 0; i < it->panel->rail_count; i++)
        set_pins((uint16_t)(1 << it->adapter.rails[i].gate.number), true);
    pause_for(100 * MILLISECOND);
    for (int i = 0; i < it->panel->line_count; i++)
        set_pins((uint16_t)(1 << it->adapter.lines[i].pin.number), true);
}

struct output output_of(const char *rail)
{
    const struct rail_wiring *wiring = wiring_of(rail);
    WITH_BENCH(rig.bench);
    return supply_output(bench_vinstrument(rig.bench, wiring->supply), wiring->channel);
}

/* 864 MHz, divided by a whole number. */
static void start_pixel_clock(double hertz)
{
    unsigned p1 = 128 * (unsigned)lround(864e6 / hertz) - 512;
    g_autofree char *divider = g_strdup_printf("2A 00 01 00 %X %X 00 00 00", p1 >> 8, p1 & 0xFF);
    cr_assert(i2c_put(0x60, "1A 00 19 00 0F 47 00 00 11") && i2c_put(0x60, divider) &&
              i2c_put(0x60, "10 4F") && i2c_put(0x60, "B1 20"));
    pause_for(MILLISECOND);
}

void video_prepare(const struct timing *timing)
{
    const struct axis *axes[] = {&timing->h, &timing->v};
    start_pixel_clock(timing->clock);
    for (unsigned i = 0; i < 2; i++) {
        fpga_put(0x07 + 2 * i, (uint32_t)(axes[i]->active << 16 | axes[i]->sync));
        fpga_put(0x08 + 2 * i, (uint32_t)(axes[i]->back << 16 | axes[i]->front));
    }
    fpga_put(0x0B, (uint32_t)timing->vsync_phase);
    fpga_put(FPGA_PATTERN, 1 << 24);
}

void video_start(const struct timing *timing)
{
    video_prepare(timing);
    fpga_put(FPGA_VIDEO, 1U | (timing->bits == 18 ? 8 : 0) | (timing->de_only ? 16 : 0));
}

void bridge_lock(int lanes, int megabits)
{
    bridge_put(0xB7, 0x0200);
    bridge_put(0xBA, (megabits > 500 ? 0xC400U : 0x8400U) | (unsigned)megabits / 6);
    bridge_put(0xBB, megabits > 600 ? 10 : 7);
    bridge_put(0xB8, 0);
    bridge_put(0xDE, (unsigned)lanes - 1);
    if (megabits > 500 && megabits <= 600)
        bridge_frames("70 00 C9 | 72 18 05 | 70 00 CA | 72 30 06 | 70 00 CC | 72 0C 0C");
    if (megabits > 600)
        bridge_frames("70 00 C9 | 72 20 0B | 70 00 CA | 72 44 0C | 70 00 CB | 72 04 20 |"
                      "70 00 CC | 72 12 13 | 70 00 DF | 72 00 1A");
    bridge_put(0xB9, 1);
    pause_for(MILLISECOND);
}

void bridge_start(int lanes, int megabits)
{
    set_pins(PIN_BRIDGE, true);
    bridge_lock(lanes, megabits);
}

void bridge_video(const struct timing *timing, bool burst)
{
    const struct axis *h = &timing->h;
    const struct axis *v = &timing->v;
    bridge_put(0xB1, (unsigned)(v->sync << 8 | h->sync));
    bridge_put(0xB2, (unsigned)((v->back + burst * v->sync) << 8 | (h->back + burst * h->sync)));
    bridge_put(0xB3, (unsigned)(v->front << 8 | h->front));
    bridge_put(0xB4, (unsigned)h->active);
    bridge_put(0xB5, (unsigned)v->active);
    bridge_put(0xB6, burst ? 0x0B : 0x03);
    bridge_put(0xB7, 0x020B);
}

static void send_packet(unsigned flags, struct bytes payload)
{
    bridge_put(0xB7, (bridge_get(0xB7) & 0x020B) | flags);
    bridge_put(0xBC, (unsigned)payload.size);
    for (size_t i = 0; i < payload.size; i += 2)
        bridge_put(0xBF, (unsigned)payload.data[i + 1] << 8 | payload.data[i]);
    bridge_get(0xB0);
    for (int polls = 0; !(bridge_get(0xC6) & 0x8000); polls++)
        cr_assert_lt(polls, 100, "the packet does not leave");
}

void dcs(const char *bytes)
{
    send_packet(0x40, hex(bytes));
}

void generic(const char *bytes)
{
    send_packet(0, hex(bytes));
}

int dcs_read(unsigned command)
{
    send_packet(0xC0, (struct bytes){1, {(uint8_t)command}});
    if (bridge_get(0xC6) & 1)
        return (int)bridge_get(0xFF) & 0xFF;
    bridge_put(0xC0, 0x0100);
    return -1;
}

void lg_power_on(void)
{
    supplies_on();
    set_pins(LG_IOVCC, true);
    pause_for(101 * MILLISECOND);
    set_pins(LG_ANALOG, true);
    pause_for(51 * MILLISECOND);
    set_pins(PIN_RESET, true);
    pause_for(10 * MILLISECOND);
    bridge_start(4, 870);
}

#define GAMMA "00 09 14 26 31 48 3B 52 5F 67 6B 70 00 09 14 26 31 48 3B 52 5F 67 6B 70"

void lg_init(const char *skipped)
{
    g_auto(GStrv) table = g_strsplit(
        "B0 04, B3 14 00 00 00 00 00, B6 3A D3, "
        "C1 84 60 50 00 00 00 00 00 00 0C 01 58 73 AE 31 20 06 00 00 00 00 00 00 10 10 10 10 00 00 "
        "00 22 02 02 00, C2 31 F7 80 0A 08 00 00, C3 01 00 00, "
        "C4 70 00 00 00 07 05 05 09 09 0C 06 00 00 00 00 07 05 05 09 09 0C 06, "
        "C6 00 69 00 69 00 69 00 00 00 00 00 69 00 69 00 69 10 19 07 00 01 00 69 00 69 00 69 00 00 "
        "00 00 00 69 00 69 00 69 10 19 07, C7 " GAMMA ", C8 " GAMMA ", C9 " GAMMA ", CC 09, "
        "D0 00 00 19 18 99 99 19 01 89 00 55 19 99 01, "
        "D3 1B 33 BB CC C4 33 33 33 00 01 00 A0 D8 A0 0D 37 33 44 22 70 02 37 03 3D BF 00, "
        "D5 06 00 00 01 39 01 39",
        ", ", -1);
    for (char **row = table; *row; row++)
        if (!skipped || !g_str_has_prefix(*row, skipped))
            generic(*row);
}

void lg_display_on(void)
{
    dcs("29");
    dcs("11");
    video_start(&lg_timing);
    bridge_video(&lg_timing, false);
}

void lg_light(void)
{
    lg_power_on();
    lg_init(NULL);
    lg_display_on();
}

double vsync_hertz(void)
{
    struct port *gpio = port_of("gpio");
    nanos times[5];
    size_t count = 0;
    assert_ok(gpio->gpio->edges(gpio, 27, times, 5, &count, clock_now(rig.clock) + SECOND, &err));
    gpio->close(gpio);
    return count < 5 ? 0 : 4 / to_seconds(times[4] - times[0]);
}
