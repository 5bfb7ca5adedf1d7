/*
 * When a frame memory gets its picture. `pattern` writes it at once if the panel can take it, and
 * otherwise only chooses it. The bench then writes it when the panel is lit, as it would start
 * video with that picture: so `pattern` may come before the startup, after it, or not at all.
 */
#pragma once

#include "judge/setup.h"

/*
 * Whether the picture has to be written before `next`, which is NULL at the end of steps by hand.
 * If so, `write` is the step that does it. It has no text, and waits out its least gaps.
 */
bool frame_is_due(const struct monitor *monitor, const struct setup *setup, const struct step *next,
                  struct step *write);
