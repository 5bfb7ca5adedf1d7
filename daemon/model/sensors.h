/* Which of a slot's instruments reads a limit on light. */
#pragma once

#include "model/fixture.h"
#include "model/optics.h"

/* SENSOR_NONE if none can, or if `adapter` is NULL. */
enum sensor light_limit_sensor(const struct light_limit *limit, const struct adapter *adapter);
/* Then: "a light meter", or what else it takes. */
const char *light_limit_needs(const struct light_limit *limit);
