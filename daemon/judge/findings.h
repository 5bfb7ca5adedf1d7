/* What `check` has to say, as the JSON that the socket carries. */
#pragma once

#include "judge/monitor.h"

/* The rules that every panel has besides its own. The first eight may be waived. */
#define RULE_OPERATING_RANGE "operating-range"
#define RULE_LOGIC_LEVEL "logic-level"
#define RULE_VIDEO_TIMING "video-timing"
#define RULE_LINK_RATE "link-rate"
#define RULE_CLIMATE_RATING "climate-rating"
#define RULE_NEEDS_GATE "needs-gate"
#define RULE_NO_DEAD_MAN "no-dead-man"
#define RULE_I2C_NEEDS_POWER "i2c-needs-power"
#define RULE_ABSOLUTE_MAXIMUM "absolute-maximum"
#define RULE_FIXTURE "fixture"
#define RULE_SEQUENCE "sequence"
#define RULE_RESOLUTION "resolution"
#define RULE_CURRENT_LIMIT "current-limit"
#define RULE_PANEL_STATE "panel-state"
#define RULE_DCS_WAIT "dcs-wait"
#define RULE_NOT_COVERED "not-covered"

struct findings {
    json_t *list;
    const json_t *waivers; /* rule names; may be NULL */
    GHashTable *reported;
    int errors;
    /*
     * While a standard sequence is checked among all of a panel's: its name, and the
     * blank-separated rules that it may need a waiver of. That is no fault of the folder, so it is
     * only a warning.
     */
    const char *sequence, *may_need;
    bool after_failure; /* what is checked now is the way on from a failed cycle */
};

struct finding {
    const char *rule;
    bool warning;
    const struct step *step; /* where; or else: */
    const char *file;
    const char *found, *needed;  /* may be NULL */
    const struct origin *origin; /* may be NULL */
};

struct findings findings_new(const json_t *waivers);
void findings_clear(struct findings *findings);

/*
 * One rule is reported once for one place, however often a loop or a caller comes by. In a sweep
 * the finding names the first value that breaks it, and counts the others.
 */
void findings_add(struct findings *findings, struct finding finding, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* An error that already names its place, such as a fault of syntax. */
void findings_add_error(struct findings *findings, const struct err *err);

/* Refuses a waiver that names no rule, or one that cannot be waived. Gives the panel's own. */
MUST_CHECK bool waivers_resolve(const struct panel *panel, const json_t *waivers, rule_set *waived,
                                struct err *err);
