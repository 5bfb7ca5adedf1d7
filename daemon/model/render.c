#include "model/render.h"

#include <string.h>

enum colour { BLACK = 0, RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF, WHITE = 0xFFFFFF };

/* Where a pixel is along one side of the picture. */
struct place {
    int at, size;
};

static int cell(struct place place)
{
    return MIN(place.at / render_cell_size(place.size), RENDER_CELLS - 1);
}

static int ramp(struct place place)
{
    return place.at * render_ramp_step(place.size) / RENDER_STEPS_PER_LEVEL;
}

static bool in_middle_half(struct place place)
{
    return cell(place) >= RENDER_CELLS / 4 && cell(place) < RENDER_CELLS * 3 / 4;
}

static bool outermost(struct place place)
{
    return place.at == 0 || place.at == place.size - 1;
}

static bool on_mark(struct place place, double share)
{
    int end = render_mark_end(place.size, share);
    return place.at <= end && place.at > end - RENDER_MARK_WIDTH;
}

static uint32_t gray(int level)
{
    return level * 0x010101U;
}

static uint32_t colour_at(struct screen screen, struct place x, struct place y)
{
    static const uint32_t bars[RENDER_CELLS] = {WHITE,      RED | GREEN, GREEN | BLUE, GREEN,
                                                RED | BLUE, RED,         BLUE,         BLACK};
    static const uint8_t gray_bars[RENDER_CELLS] = {0, 36, 73, 109, 146, 182, 219, 255};
    switch (screen.pattern) {
    case PATTERN_COLORBAR:
        return bars[cell(x)];
    case PATTERN_BLACK:
        return BLACK;
    case PATTERN_WHITE:
        return WHITE;
    case PATTERN_RED:
        return RED;
    case PATTERN_GREEN:
        return GREEN;
    case PATTERN_BLUE:
        return BLUE;
    case PATTERN_GRAY:
        return gray(screen.gray);
    case PATTERN_GRAYBAR:
        return gray(gray_bars[cell(x)]);
    case PATTERN_HRAMP:
        return gray(ramp(x));
    case PATTERN_VRAMP:
        return gray(ramp(y));
    case PATTERN_CHECKERBOARD:
        return (cell(x) + cell(y)) % 2 ? BLACK : WHITE;
    case PATTERN_2H1V:
        return (x.at + y.at / 2) % 2 ? GREEN : RED | BLUE;
    case PATTERN_FLICKER:
        return y.at % 2 ? BLACK : gray(USUAL_GRAY);
    case PATTERN_CROSSTALK:
        return in_middle_half(x) && in_middle_half(y) ? BLACK : gray(USUAL_GRAY);
    case PATTERN_BORDER:
        return outermost(x) || outermost(y) ? WHITE : BLACK;
    case PATTERN_MARK:
        return on_mark(x, screen.mark.across) || on_mark(y, screen.mark.down) ? BLACK : WHITE;
    case PATTERN_CYCLE:
    case PATTERN_IMAGE:
        break;
    }
    g_assert_not_reached();
}

void render_row(struct screen screen, int width, int height, int y, uint8_t *rgb)
{
    if (screen.pattern == PATTERN_IMAGE) {
        size_t length = 3 * (size_t)width;
        g_assert(screen.image->width == width && screen.image->height == height);
        memcpy(rgb, screen.image->rgb + y * length, length);
        return;
    }
    for (int x = 0; x < width; x++) {
        uint32_t colour = colour_at(screen, (struct place){x, width}, (struct place){y, height});
        *rgb++ = colour >> 16;
        *rgb++ = colour >> 8;
        *rgb++ = colour;
    }
}
