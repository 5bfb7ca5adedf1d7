/* A DS1000Z's slow records of a photodiode. The contracts are those of `scope_ops`. */
#pragma once

#include "drivers/device.h"

bool ds1000z_light_record(struct device *device, int channel, struct slow_record *record,
                          struct err *err);
bool ds1000z_light_arm(struct device *device, int channel, struct swing swing, struct err *err);
bool ds1000z_light_swing(struct device *device, struct slow_record *record, struct err *err);
