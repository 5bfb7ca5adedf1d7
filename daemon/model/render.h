/* The pixels of a screen, for a source that is given them. They are those that the gateware makes. */
#pragma once

#include "model/pattern.h"

/* Row `y` of a picture of that size, as three bytes a pixel. Not for PATTERN_CYCLE. */
void render_row(struct screen screen, int width, int height, int y, uint8_t *rgb);
