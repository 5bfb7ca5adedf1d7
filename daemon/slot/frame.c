#include "slot/frame.h"

#include "model/render.h"

#include <string.h>

#define PIECE_TIME 0.05

/* The picture, as the panel is addressed. */
struct canvas {
    struct screen screen;
    int width, height;
    const uint8_t *on_glass; /* if that swaps the axes: the picture, whose columns are the rows */
    bool two_bytes;          /* a pixel; else three */
};

static uint8_t *render_whole(struct screen screen, int width, int height)
{
    uint8_t *rgb = g_malloc(3 * (size_t)width * height);
    for (int y = 0; y < height; y++)
        render_row(screen, width, height, y, rgb + 3 * (size_t)width * y);
    return rgb;
}

static void draw_row(const struct canvas *canvas, int y, uint8_t *rgb)
{
    if (!canvas->on_glass) {
        render_row(canvas->screen, canvas->width, canvas->height, y, rgb);
        return;
    }
    for (size_t x = 0; x < (size_t)canvas->width; x++)
        memcpy(rgb + 3 * x, canvas->on_glass + 3 * (x * canvas->height + y), 3);
}

/* Gives how many bytes the row has. There must be room for three a pixel. */
static size_t encode_row(const struct canvas *canvas, int y, uint8_t *bytes)
{
    size_t width = canvas->width;
    draw_row(canvas, y, bytes);
    for (size_t x = 0; canvas->two_bytes && x < width; x++) {
        const uint8_t *rgb = bytes + 3 * x;
        unsigned pixel = (rgb[0] >> 3) << 11 | (rgb[1] >> 2) << 5 | rgb[2] >> 3;
        bytes[2 * x] = pixel >> 8;
        bytes[2 * x + 1] = pixel & 0xFF;
    }
    return (canvas->two_bytes ? 2 : 3) * width;
}

static bool send_rows(struct command_link *link, const struct canvas *canvas, size_t piece,
                      struct pacer pacer, struct err *err)
{
    g_autofree uint8_t *bytes = g_malloc(piece + 3 * (size_t)canvas->width);
    size_t have = 0;
    int y = 0;
    for (bool first = true; y < canvas->height || have; first = false) {
        while (y < canvas->height && have < piece)
            have += encode_row(canvas, y++, bytes + have);
        struct pixels pixels = {first, bytes, MIN(have, piece)};
        if (!pacer.goes_on(pacer.context, err) || !command_link_send_pixels(link, pixels, err))
            return false;
        have -= pixels.size;
        memmove(bytes, bytes + pixels.size, have);
    }
    return true;
}

bool frame_write(struct command_link *link, const struct panel *panel,
                 const struct adapter *adapter, struct screen screen, struct memory_format format,
                 struct pacer pacer, struct err *err)
{
    int width = panel->link.width, height = panel->link.height;
    g_autofree uint8_t *whole =
        memory_format_swaps_axes(format) ? render_whole(screen, width, height) : NULL;
    struct canvas canvas = {screen, whole ? height : width, whole ? width : height, whole,
                            memory_format_has_two_bytes(format)};
    double fitting = PIECE_TIME / command_link_byte_time(panel, adapter) / PIXELS_UNIT;
    size_t piece = PIXELS_UNIT * (size_t)CLAMP(fitting, 1, 16384);
    return memory_format_is_usable(format, err) &&
           command_link_open_window(link, canvas.width, canvas.height, err) &&
           send_rows(link, &canvas, piece, pacer, err);
}
