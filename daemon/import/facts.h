/* The video timing, link settings and power timing that a source gives beside its tables. */
#pragma once

#include "import/table.h"
#include "import/writes.h"

/* The values of FACT_LINK. */
enum told_link { TOLD_DSI, TOLD_SPI_3WIRE, TOLD_SPI_4WIRE, TOLD_SPI, TOLD_NO_LINK };

enum fact {
    /* The timing. Each axis in the same order. The running sums are those of a DRM mode. */
    FACT_H_ACTIVE,
    FACT_H_FRONT,
    FACT_H_SYNC,
    FACT_H_BACK,
    FACT_H_SYNC_START,
    FACT_H_SYNC_END,
    FACT_H_TOTAL,
    FACT_H_POSITIVE,
    FACT_V_ACTIVE,
    FACT_V_FRONT,
    FACT_V_SYNC,
    FACT_V_BACK,
    FACT_V_SYNC_START,
    FACT_V_SYNC_END,
    FACT_V_TOTAL,
    FACT_V_POSITIVE,
    FACT_CLOCK_HZ,
    FACT_FRAME_RATE,
    FACT_TIMING_FLAGS, /* of Linux's drm_display_mode or display_timing */
    FACT_FALLING_EDGE,
    FACT_DE_POSITIVE,
    FACT_WIDTH, /* these four as the table addresses the frame memory */
    FACT_HEIGHT,
    FACT_LEFT,
    FACT_TOP,

    /* The settings of a DSI link. */
    FACT_LANES,
    FACT_LANE_RATE,
    FACT_FORMAT, /* Linux's enum mipi_dsi_pixel_format, or MediaTek's */
    FACT_BITS,
    FACT_LINK_MODE,  /* enum link_mode */
    FACT_MODE_FLAGS, /* Linux's */
    FACT_MEDIATEK_MODE,
    FACT_NO_EOT,
    FACT_CONTINUOUS_CLOCK,
    FACT_LP_COMMANDS,

    /* Each of the rest stands by itself. */
    FACT_LINK,  /* enum told_link */
    FACT_VIDEO, /* enum video_interface */
    FACT_LINKS,
    FACT_COMPRESSED,
    FACT_JEIDA,
    FACT_BUS_FORMAT, /* these three are Linux's */
    FACT_BUS_FLAGS,
    FACT_CONNECTOR,
    FACT_MEDIATEK_TYPE,
    FACT_SPI_CLOCK_HZ,
    FACT_RESET_ACTIVE_HIGH,
    FACT_BACKLIGHT_FRAMES, /* so many go out before the backlight comes on */
    FACT_ENABLE_AT,        /* where in the table's text the steps of a driver's `enable` begin */

    /* Rockchip's, in milliseconds. */
    FACT_PREPARE_DELAY,
    FACT_RESET_DELAY,
    FACT_INIT_DELAY,
    FACT_ENABLE_DELAY,
    FACT_DISABLE_DELAY,
    FACT_UNPREPARE_DELAY,
    FACT_COUNT,
};

/* How the panel gets its picture. */
enum picture { PICTURE_UNKNOWN, PICTURE_VIDEO, PICTURE_MEMORY };

struct facts {
    double values[FACT_COUNT]; /* NAN where the source gives none, or several that differ */
    bool mode_in_doubt;        /* Linux's flags name a kind of video, but not video itself */
    bool rate_from_clock, clock_from_rate; /* the source gives only the other */
    enum picture picture;
    struct writes writes;

    bool has_reset; /* false only for a panel with no link, whose source shows no reset line */
    /* The power steps before the first write and after the last. Level 0 holds it in reset. */
    GArray *prelude, *postlude;
};

/*
 * The facts of this table's panel: what its reader gave, and then what the text of a file with one
 * panel says. `off` may be NULL.
 */
struct facts facts_of(const struct table *on, const struct table *off);
void facts_clear(struct facts *facts);
