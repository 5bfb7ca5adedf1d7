/* A Konica Minolta CA-410 probe, straight on USB or RS-232. */
#pragma once

#include "drivers/device.h"

extern const struct driver ca410_driver;
