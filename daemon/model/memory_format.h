/* How a frame memory takes its pixels, as far as the writes since the panel's last reset tell. */
#pragma once

#include "model/dcs.h"

/* All zero is that of a panel which has just had its power, or a pulse on its reset line. */
struct memory_format {
    bool has_depth;
    uint8_t depth;        /* the parameter of 3A */
    uint8_t address_mode; /* that of 36 */
    /* Some controllers keep these over a software reset and others do not, and here it matters. */
    bool depth_in_doubt, axes_in_doubt;
    bool changed; /* since the last picture was written */
};

struct memory_format memory_format_after(struct memory_format format, const struct pages *pages,
                                         bool vendor_page, const struct packet *write);

/* Whether the bench can write a picture in it. If not, ERR_INPUT. */
MUST_CHECK bool memory_format_is_usable(struct memory_format format, struct err *err);
/* Otherwise a pixel is three bytes, of which 18 bits take the top six each. */
bool memory_format_has_two_bytes(struct memory_format format);
/* Whether the glass's columns are addressed as rows. */
bool memory_format_swaps_axes(struct memory_format format);
