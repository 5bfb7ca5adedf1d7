/*
 * What a batch says of each serial: a line or JSON on standard output, and large letters on
 * whichever of that and standard error is a terminal.
 */
#pragma once

#include "command.h"
#include "serials.h"
#include "yield.h"

struct turn {
    const struct serial *serial;
    json_t *result;      /* NULL if the serial is refused */
    json_t *earlier;     /* the summary of an earlier run of that panel; or NULL */
    const char *gave_up; /* why the client aborted the run; or NULL */
};

/* Before the run: warns of a repeated serial, and puts an end to the last panel's large verdict. */
void verdicts_print_start(const struct command *command, const struct turn *turn);
/* Whether the run has left the slot so that its panel may be taken out. */
bool verdicts_slot_is_off(const struct result *result);
/* A refusal gets large letters only if `large`, since they would push a verdict out of sight. */
void verdicts_print(const struct command *command, const struct turn *turn,
                    const struct yield *yield, bool large);
void verdicts_print_summary(const struct command *command, const struct yield *yield, int refused);
