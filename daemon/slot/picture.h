/*
 * The source of the panel's picture: the FPGA with its pixel clock, the bridge with its own
 * colours, or the command link, which fills a frame memory. Where the slot has none, the user's own
 * board is the source, and every call succeeds and does nothing.
 */
#pragma once

#include "slot/frame.h"

struct picture;

/* Free it with g_free. */
struct picture *picture_new(struct devices *devices, struct command_link *link,
                            const struct panel *panel, const struct adapter *adapter);

/* Sets the source up for the panel's timing, with video off. */
MUST_CHECK bool picture_prepare(struct picture *picture, struct screen screen, struct err *err);
/* For video; it does nothing on a frame memory. */
MUST_CHECK bool picture_show(struct picture *picture, struct screen screen, struct err *err);
/* For a frame memory: one whole picture. The panel must be awake, on its standard page. */
MUST_CHECK bool picture_write(struct picture *picture, struct screen screen,
                              struct memory_format format, struct pacer pacer, struct err *err);
/* The bridge's colours go on only while the link is up, and off as that stops carrying them. */
MUST_CHECK bool picture_switch(struct picture *picture, bool on, struct err *err);
/* Stops whatever picture_prepare has started. */
MUST_CHECK bool picture_finish(struct picture *picture, struct err *err);
