/* ESPHome's displays: those of a YAML configuration, and the models in its Python files. */
#pragma once

#include "import/table.h"

/* Names the family and submits the tables, if the file is either. It needs no preprocessor. */
void read_esphome(struct import *import);
