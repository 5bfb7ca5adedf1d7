/* Reads panel.json. This stands above step.h, because a rule names its events as steps. */
#pragma once

#include "model/folder.h"
#include "model/panel.h"

/* `settings` (name: text; may be NULL) chooses among the panel's options. */
MUST_CHECK struct panel *panel_parse(const struct source *source, const json_t *settings,
                                     struct err *err);

/*
 * All the faults of the folder's panel.json, as a list of texts in the file's order: those of which
 * panel_parse reports the first, and sequences that it names and the folder lacks.
 */
json_t *panel_faults(const struct folder *folder, const json_t *settings);
