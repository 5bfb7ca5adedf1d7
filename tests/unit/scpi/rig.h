/* One instrument in a fixture of its own. */
#pragma once

#include "drivers/device.h"
#include "support/asserts.h"

#include <string.h>

struct rig {
    struct fixture *fixture;
    struct device *device;
};

extern struct rig rig;

/* The model "manual" is the example in docs/profiles.md. The instrument is named "it". `resource`
 * and `settings` (JSON) may be NULL. */
const struct instrument *rig_describe(const char *model, const char *resource,
                                      const char *settings);
/* From now on, profiles are read with `from` replaced by `to`. */
void rig_edit_profile(const char *from, const char *to);
bool rig_open(struct ports *ports, struct clock *clock, struct err *err);
void rig_clear(void);
