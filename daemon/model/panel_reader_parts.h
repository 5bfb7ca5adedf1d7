/* The parts of the reader of panel.json. Private to model/. */
#pragma once

#include "model/format.h"
#include "model/panel.h"

/* The members `source` and `assumed`, of which there must be at least one. */
struct origin read_origin(struct node object);
/* The members `min`, `typ` and `max`. */
struct range read_range(struct node object, enum unit unit);

typedef int panel_finder(const struct panel *panel, const char *name, struct err *err);
/* Of the rail, line or state that the text names; 0 after a fault, so always safe to use. */
int read_index(struct node name, const struct panel *panel, panel_finder *find);
/* A member's key, which must not be taken yet. */
const char *read_new_name(struct node member, const struct panel *panel, panel_finder *find);
/* A rail's name, or a list of them. */
rail_set read_rail_set(struct node names, const struct panel *panel);

/* -1 if absent. */
int read_pattern(struct node name);

void read_rails(struct node rails, struct panel *panel);
/* Fills in the figures that the rails lack, once the limits are read, and says so in `root`. */
void assume_rail_figures(struct node root, struct panel *panel);
void read_video(struct node root, struct panel *panel);
void read_limits(struct node root, struct panel *panel);
/* `when` holds the conditions, or names a set of them. */
void read_conditions(struct node root, struct node when, const struct panel *panel,
                     struct limit *limit);
/* False, with nothing read, unless this entry of `limits` is about light. */
bool read_light_limit(struct node root, struct node node, struct panel *panel);
/* After the limits. */
void read_optical(struct node root, struct panel *panel);
void read_rules(struct node root, struct panel *panel);
/* NULL if the node is absent. Free it with g_free; its texts live as long as the JSON. */
struct cosmetics *read_cosmetic(struct node node);
