/* The rig with a lit panel, under the reference fixture's light meter and photodiode. */
#pragma once

#include "rig.h"
#include "virtual/light_probe.h"

#define DEM "dem640480l"
#define MULTI_INNO "mi1500ht"
#define KYOCERA "tcg062hvlba-g20"

/* Values of the FPGA's PATTERN. */
enum { BLACK = 0, RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF, WHITE = 0xFFFFFF };
enum { MID_GRAY = 0x7F7F7F, STRIPES = 7 << 24, BOX = 8 << 24 };
enum { PHOTODIODE_INPUT = 4 };

/* Ends the rig before it, and starts the panel on white. Its backlight has just come on. */
#define COLD_RIG(...) light_rig_start((struct rig_options){__VA_ARGS__})
#define WARM_RIG(...) (COLD_RIG(__VA_ARGS__), pause_for(HOUR))
void light_rig_start(struct rig_options options);

/* These three first let the liquid crystal settle. */
struct glow glow_now(void);
double luminance_now(void);
struct xyz light_on(uint32_t pattern);

void put_sensor(enum sensor sensor, double across, double down);
/* The mean, least and greatest luminance of white on a grid of five or nine points. */
struct range white_on_grid(int points);
struct xy xy_of(struct xyz light);
/* The share of NTSC's area that the primaries span. */
double gamut_now(void);
/* The most that the box takes from the gray, beside its four sides. */
double crosstalk_now(void);
/* From 10 to 90 % of the photodiode's signal, in seconds, as it goes from one picture to another.
 */
double response_now(uint32_t from, uint32_t to);
struct waveform photodiode_now(void);
/* Writes the LG's VCOM, and gives the flicker on the stripes. */
double flicker_with_vcom(unsigned code);
