/* The pixels of a screen, for a source that is given them. The gateware makes the same. */
#pragma once

#include "model/pattern.h"

/*
 * Row `y` of a picture of that size, as three bytes a pixel: red, green, blue. A panel of fewer
 * bits takes the top ones of each. An image has to be of that size. Not for PATTERN_CYCLE.
 */
void render_row(struct screen screen, int width, int height, int y, uint8_t *rgb);

/* The patterns' geometry, along a side of `size` pixels. The FPGA is told these figures. */
enum { RENDER_CELLS = 8, RENDER_STEPS_PER_LEVEL = 4096, RENDER_MARK_WIDTH = 4 };

/* Of a bar or a square. The last one takes the remainder too. */
static inline int render_cell_size(int size)
{
    return MAX(size / RENDER_CELLS, 1);
}

/* From one pixel of a ramp to the next: the steepest of 16 bits that does not pass level 255. */
static inline int render_ramp_step(int size)
{
    return MIN((256 * RENDER_STEPS_PER_LEVEL - 1) / MAX(size - 1, 1), UINT16_MAX);
}

/* The last pixel of a mark's line: centred `share` of the way along, but whole at an edge. */
static inline int render_mark_end(int size, double share)
{
    int end = (int)(share * size + 0.5) + RENDER_MARK_WIDTH / 2 - 1;
    return MIN(MAX(end, RENDER_MARK_WIDTH - 1), size - 1);
}
