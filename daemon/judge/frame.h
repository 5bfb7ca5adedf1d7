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

/*
 * Whether the step is a `pattern` that would change nothing, and so is left out: the memory holds
 * that picture in the present format, and no rule asks for the write. A typed one is always
 * written.
 */
bool frame_is_repeat(const struct adapter *adapter, const struct monitor *monitor,
                     const struct setup *setup, const struct step *step, bool by_hand);
