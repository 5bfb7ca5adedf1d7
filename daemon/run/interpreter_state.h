/* What the files of the interpreter share. */
#pragma once

#include "run/interpreter.h"
#include "run/scoring.h"

struct interpreter {
    struct run_parts parts;
    struct scoring *scoring;
    struct checkpoint checkpoint;
    struct cursor cursor;
    enum pattern next_pattern; /* the last that `pattern next` has shown */
    bool recovering;           /* from a failed cycle, of which clients have heard enough */

    /*
     * Where a reading or an answer has failed the panel. Bit n: in the present cycle of the loop at
     * depth n, which carries on. Bit 0: outside any such loop.
     */
    unsigned failures;
    nanos waited_on; /* since the first of those, with a rail on */
    bool gave_up;    /* the steps have stopped for them, and not for the step at the cursor */
};

/* Makes the cursor's place the one to go on from, with the test as it stands at `now`. */
void interpreter_mark(struct interpreter *interpreter, const struct cursor *cursor,
                      const struct setup *setup, nanos now);
/* The cycle at this depth is over, and those inside it. */
void interpreter_clear_failures(struct interpreter *interpreter, int depth);
/* How many loops lead to the innermost one that carries on after a failure; or 0. */
int interpreter_carrying_depth(const struct cursor *cursor);
