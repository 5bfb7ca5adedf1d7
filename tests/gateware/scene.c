#include "scene.h"

#include "design.h"

#include <criterion/criterion.h>

enum { WHITE = 0xFFFFFF, MID_GREY = 0x7F7F7F, MOST_IDLE_CLOCKS = 8 };

static uint32_t grey(int level)
{
    return level % 256 * 0x010101;
}

static uint32_t dots(int x, int y)
{
    uint32_t colour = 0;

    for (int place = 0; place < 3; place++)
        colour = colour << 8 | ((3 * x + place + y / 2) % 2 ? 0 : 0xFF);
    return colour;
}

static bool on_mark(int at, int last)
{
    return at >= last - 3 && at <= last;
}

static uint32_t colour_at(const struct scene *scene, int x, int y)
{
    static const uint32_t bars[] = {WHITE,    0xFFFF00, 0x00FFFF, 0x00FF00,
                                    0xFF00FF, 0xFF0000, 0x0000FF, 0};
    static const int greys[] = {0, 36, 73, 109, 146, 182, 219, 255};
    int column = MIN(x / scene->cell_width, 7), row = MIN(y / scene->cell_height, 7);
    int right = scene->timing.h.active - 1, bottom = scene->timing.v.active - 1;

    switch (scene->shape) {
    case SOLID:
        return scene->colour;
    case BARS:
        return bars[column];
    case GREY_BARS:
        return grey(greys[column]);
    case H_RAMP:
        return grey(x * scene->pixel_step / 4096);
    case V_RAMP:
        return grey(y * scene->line_step / 4096);
    case CHECKERBOARD:
        return (column + row) % 2 ? 0 : WHITE;
    case DOTS:
        return dots(x, y);
    case FLICKER:
        return y % 2 ? 0 : MID_GREY;
    case CROSSTALK:
        return column >= 2 && column <= 5 && row >= 2 && row <= 5 ? 0 : MID_GREY;
    case BORDER:
        return x == 0 || y == 0 || x == right || y == bottom ? WHITE : 0;
    case MARK:
        return on_mark(x, (int)scene->colour / 4096) || on_mark(y, (int)scene->colour % 4096)
                   ? 0
                   : WHITE;
    default:
        return 0;
    }
}

uint32_t scene_data_pins(const struct timing *timing, uint32_t colour)
{
    unsigned red = colour >> 16, green = colour >> 8 & 0xFF, blue = colour & 0xFF;

    if (timing->bits == 16)
        return red / 8 * 2048 + green / 4 * 32 + blue / 8;
    if (timing->jeida)
        return (colour & 0xFCFCFC) / 4 + (timing->bits == 24 ? (colour & 0x030303) * 64 : 0);
    return timing->bits == 18 ? red / 4 * 4096 + green / 4 * 64 + blue / 4 : colour;
}

static uint32_t syncs(const struct timing *timing, bool in_hsync, bool in_vsync)
{
    if (timing->de_only)
        return 0;
    return (in_hsync == timing->h.sync_active_high ? WIRE_HSYNC : 0) |
           (in_vsync == timing->v.sync_active_high ? WIRE_VSYNC : 0);
}

static uint32_t wires_at(const struct scene *scene, int clock)
{
    const struct timing *timing = &scene->timing;
    const struct axis *h = &timing->h, *v = &timing->v;
    int line = axis_total(h), since_vsync = clock - timing->vsync_phase;
    int x = clock % line - h->sync - h->back, y = clock / line - v->sync - v->back;
    uint32_t wires =
        syncs(timing, clock % line < h->sync, since_vsync >= 0 && since_vsync < v->sync * line);

    if (x < 0 || x >= h->active || y < 0 || y >= v->active)
        return wires;
    uint32_t colour = colour_at(scene, x, y);
    return wires | WIRE_DE | scene_data_pins(timing, colour);
}

unsigned scene_assert_start(const struct scene *scene, const GArray *pixels)
{
    const struct axis *h = &scene->timing.h, *v = &scene->timing.v;
    int first_de = 0;

    /* By DE, since there may be no syncs. */
    while (first_de < (int)pixels->len && !(g_array_index(pixels, uint32_t, first_de) & WIRE_DE))
        first_de++;
    int start = first_de - (v->sync + v->back) * axis_total(h) - h->sync - h->back;
    cr_assert(start >= 1 && start <= MOST_IDLE_CLOCKS, "the frame starts at clock %d", start);
    for (int n = 0; n < start; n++)
        cr_assert_eq(g_array_index(pixels, uint32_t, n), syncs(&scene->timing, false, false));
    return start;
}

void scene_assert_frame(const struct scene *scene, const GArray *pixels, unsigned start)
{
    int line = axis_total(&scene->timing.h), clocks = scene_clocks(scene);

    cr_assert_geq(pixels->len, start + clocks);
    for (int clock = 0; clock < clocks; clock++) {
        uint32_t got = g_array_index(pixels, uint32_t, start + clock);
        uint32_t wanted = wires_at(scene, clock);
        if (got != wanted)
            cr_assert_fail("pattern %d, line %d, clock %d: %07X, not %07X", scene->shape,
                           clock / line, clock % line, got, wanted);
    }
}
