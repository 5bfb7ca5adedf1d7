/* What the video outputs must show, worked out from docs/fpga-registers.md by plain arithmetic. */
#pragma once

#include "model/panel.h"

enum shape {
    SOLID,
    BARS,
    GREY_BARS,
    H_RAMP,
    V_RAMP,
    CHECKERBOARD,
    DOTS,
    FLICKER,
    CROSSTALK,
    BORDER,
    MARK,
    SHAPE_COUNT,
};

struct scene {
    struct timing timing;
    enum shape shape;
    uint32_t colour; /* or the place of a mark */
    int cell_width, cell_height;
    int pixel_step, line_step;
};

static inline unsigned scene_clocks(const struct scene *scene)
{
    return axis_total(&scene->timing.h) * axis_total(&scene->timing.v);
}

/* D23 to D0 for a pixel of this colour. */
uint32_t scene_data_pins(const struct timing *timing, uint32_t colour);
/* Checks the few idle clocks that follow enabling, and gives the index at which frames begin. */
unsigned scene_assert_start(const struct scene *scene, const GArray *pixels);
/* Checks every output at every clock of the frame that begins at `start`. */
void scene_assert_frame(const struct scene *scene, const GArray *pixels, unsigned start);
