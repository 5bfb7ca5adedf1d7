/* The device trees of Rockchip, Qualcomm, Amlogic, Unisoc and Allwinner. */
#pragma once

#include "import/table.h"

/* Submits each table of this kind, and names the family if there is one. */
void read_device_tree(struct import *import);
/* For a file without any table: submits an empty one for each node that gives a panel's timing. */
void read_device_tree_timings(struct import *import);
