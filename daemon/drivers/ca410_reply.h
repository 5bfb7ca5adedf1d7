/* What a CA-410 says, taken apart strictly. Pure functions. */
#pragma once

#include "base/phrase.h"
#include "drivers/scpi_reply.h"

/* The number of an OKnn is a sum of these. */
enum ca410_warning {
    CA410_OTHER_PROBE = 1,
    CA410_STALE_ZERO = 2,
    CA410_BELOW_RANGE = 4,
    CA410_NO_PERIOD = 8,
    CA410_LOW_BATTERY = 64,
};

/* The numbers of the ERnn that are more than a failure. */
enum { CA410_LIGHT_LEAK = 21, CA410_FLICKER_OVER = 50, CA410_FLICKER_DARK = 52 };

enum ca410_form {
    CA410_GARBLED,
    CA410_REFUSAL,  /* ER10 */
    CA410_DONE,     /* OK00 */
    CA410_STATE,    /* OK00,2 */
    CA410_IDENTITY, /* OK00,CA-410,00800,CA-VP427A       ,Ver.1.80.0002,80005086, */
    CA410_READING,  /* OK00,P1,0,0.3362781,0.3559744,12.563168,-0.01,-99999999 */
};

/* Only the members of its form are set. */
struct ca410_reply {
    enum ca410_form form;
    int code; /* the number after OK or ER */

    int state;

    char probe[32];
    char identity[128]; /* product, probe, serial number, firmware, and the owner's own number */

    int display_mode;
    double x, y, luminance, flicker; /* each finite, or NAN if it gave no value */
};

struct ca410_reply ca410_parse(const char *line);

/* "ER22 (the light is over its range)", or the like for an OKnn with warnings. */
struct phrase ca410_code_text(const struct ca410_reply *reply);
