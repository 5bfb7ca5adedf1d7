/* A slot's light meter, which is opened at its first use. A run that is stopped need not wait for
 * it. */
#pragma once

#include "slot/roles.h"

/* As in light_ops. */
MUST_CHECK bool light_meter_zero(struct roles *roles, bool covered, bool *needs_cover,
                                 struct err *err);
MUST_CHECK bool light_meter_read(struct roles *roles, struct light *light, struct err *err);
MUST_CHECK bool light_meter_flicker(struct roles *roles, struct flicker *flicker, struct err *err);
