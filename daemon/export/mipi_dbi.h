/* The commands and the node for Linux's panel-mipi-dbi, which drives frame memories over SPI. */
#pragma once

#include "export/exporter.h"

MUST_CHECK bool mipi_dbi_write(struct exporter *e);
