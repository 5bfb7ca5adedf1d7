/* Whichever light meter ArgyllCMS's spotread drives, through that program's dialogue. */
#pragma once

#include "drivers/device.h"

extern const struct driver spotread_driver;
