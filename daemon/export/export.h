/* Turns a panel into a driver or a device tree node. See docs/export.md. */
#pragma once

#include "model/plan.h"

/*
 * Gives {text, warnings: [text]}. The target is "linux", "rockchip", "qualcomm" or "mipi-dbi", and
 * `settings` (name: text; may be NULL) are those of --set.
 */
MUST_CHECK json_t *export_panel(const struct folder *folder, const json_t *settings,
                                const char *target, struct err *err);
