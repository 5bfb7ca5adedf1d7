/* The SSD2828's registers for a link and a video timing. Pure. */
#pragma once

#include "model/panel.h"

enum ssd2828_register {
    SSD_ID = 0xB0,
    SSD_SYNC = 0xB1,
    SSD_BACK_PORCH = 0xB2,
    SSD_FRONT_PORCH = 0xB3,
    SSD_WIDTH = 0xB4,
    SSD_HEIGHT = 0xB5,
    SSD_VIDEO_MODE = 0xB6,
    SSD_CONFIG = 0xB7,
    SSD_CHANNELS = 0xB8,
    SSD_PLL_ENABLE = 0xB9,
    SSD_PLL = 0xBA,
    SSD_LP_DIVIDER = 0xBB,
    SSD_SIZE_LOW = 0xBC,
    SSD_SIZE_HIGH = 0xBD,
    SSD_SPLIT_SIZE = 0xBE,
    SSD_PACKET = 0xBF,
    SSD_OPERATION = 0xC0,
    SSD_RETURN_SIZE = 0xC1,
    SSD_RETURN_COUNT = 0xC2,
    SSD_ERROR_REPORT = 0xC3,
    SSD_STATUS = 0xC6,
    SSD_ERRORS = 0xC7,
    SSD_HS_START = 0xC9,
    SSD_CLOCK_START = 0xCA,
    SSD_CLOCK_MARGINS = 0xCB,
    SSD_TRAILS = 0xCC,
    SSD_WAKEUP = 0xCD,
    SSD_TURNAROUND = 0xCE,
    SSD_LOCK_WAIT = 0xD5,
    SSD_LANES = 0xDE,
    SSD_HS_EXIT = 0xDF,
    SSD_SELF_TEST = 0xEE,
    SSD_REPLY = 0xFF,
};

/* SSD_VIDEO_MODE. The bus can be turned round during video only with this bit. */
enum { SSD_LP_IN_BLANKING = 1 << 5 };

/* What the fixture says of the bridge. */
struct ssd2828_board {
    double reference_hertz;
    bool falling_edge; /* of PCLK latches the pixels */
};

#define SSD2828_LOCK_TIME (500 * MICROSECOND)
/* From ULPS: a fifth more than D-PHY's least. */
#define SSD2828_WAKEUP_TIME (1200 * MICROSECOND)

struct ssd2828_plan {
    double rate;       /* of a lane, as the PLL makes it */
    double lp_hertz;   /* also the bit rate in LP */
    double read_hertz; /* the same during a read */
    struct ssd2828_setting {
        uint8_t reg;
        uint16_t value;
    } settings[20]; /* to be written while the PLL is off */
    int count;
};

/*
 * Takes the PLL's nearest rate that outruns the pixels and that the panel allows. In command mode
 * the timing plays no part. A refusal is ERR_INPUT, and names the figure found and the range
 * needed.
 */
MUST_CHECK bool ssd2828_plan(struct ssd2828_board board, const struct link *link,
                             const struct timing *timing, struct ssd2828_plan *plan,
                             struct err *err);
/* Only the syncs and the porches. */
MUST_CHECK bool ssd2828_plan_blanking(enum link_mode mode, const struct timing *timing,
                                      struct ssd2828_plan *plan, struct err *err);

/* What the plan sets this register to. */
uint16_t ssd2828_planned(const struct ssd2828_plan *plan, enum ssd2828_register reg);
/* SSD_LP_DIVIDER for `lp_hertz` or `read_hertz`. */
uint16_t ssd2828_lp_divider(const struct ssd2828_plan *plan, double hertz);

/*
 * The raster of the bridge's own colours. With no pixel clock, the link sets their pace, so the
 * porches grow, within the panel's ranges, until the frame is as long as the panel's.
 */
struct timing ssd2828_own_timing(const struct ssd2828_plan *plan, const struct link *link,
                                 const struct video *video);
