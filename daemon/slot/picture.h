/*
 * The source of the panel's video: the FPGA with its pixel clock, or the bridge with its own
 * colours. Where the slot has neither, the user's own board is the source, and every call succeeds
 * and does nothing.
 */
#pragma once

#include "slot/devices.h"

struct picture;

/* Free it with g_free. */
struct picture *picture_new(struct devices *devices, const struct adapter *adapter);

/* Sets the source up for the panel's timing, with video off. */
MUST_CHECK bool picture_prepare(struct picture *picture, struct screen screen, struct err *err);
MUST_CHECK bool picture_show(struct picture *picture, struct screen screen, struct err *err);
/* The bridge's colours go on only while the link is up, and off as that stops carrying them. */
MUST_CHECK bool picture_switch(struct picture *picture, bool on, struct err *err);
/* Stops whatever picture_prepare has started. */
MUST_CHECK bool picture_finish(struct picture *picture, struct err *err);
