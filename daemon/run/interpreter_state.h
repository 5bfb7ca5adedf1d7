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
    bool failed;               /* by a reading or an answer; with --keep-going, in this cycle */
    bool recovering;           /* from a failed cycle, of which clients have heard enough */
};

/* Makes the cursor's place the one to go on from, with the test as it stands at `now`. */
void interpreter_mark(struct interpreter *interpreter, const struct cursor *cursor,
                      const struct setup *setup, nanos now);
/* How many loops lead to the innermost one that carries on after a failure; or 0. */
int interpreter_carrying_depth(const struct cursor *cursor);
