/* The single sampling plans of ISO 2859-1 for normal inspection (docs/lots.md). */
#pragma once

#include "base/node.h"

/* Each is judged by a plan of its own. */
enum sampled_class { SAMPLED_MAJOR, SAMPLED_MINOR, SAMPLED_CLASSES };

/* "major" or "minor". */
const char *sampled_class_name(enum sampled_class kind);

/* What buyer and maker have agreed on. What is not given is NULL or 0. */
struct sampling {
    const char *level;            /* "II"; it lasts for ever */
    double aql[SAMPLED_CLASSES];  /* in percent */
    const char *source, *assumed; /* they live as long as the panel's JSON */
};

/* Each node may be absent. A level or an AQL that the tables lack is a fault. */
struct sampling sampling_read(struct node level, struct node major, struct node minor);
/* The datasheet's, which may be NULL, with whatever is `given` in its place; level II if neither.
 */
struct sampling sampling_choose(const struct sampling *datasheet, struct sampling given);

struct sampling_plan {
    char letter; /* of the row that the arrows lead to */
    int n;       /* at most the whole lot */
    int accept;  /* Ac: one more nonconforming panel rejects the lot */
};

/* The level and the AQL must be from sampling_read, and the size at least 2. */
char sampling_letter(const char *level, int64_t lot_size);
struct sampling_plan sampling_plan(const char *level, double aql, int64_t lot_size);
/* The binomial chance that the plan accepts, if this share of all panels is nonconforming. */
double sampling_chance(struct sampling_plan plan, double share);

/* The result of the method `sample`. It fails, with advice, if there is no AQL for major defects.
 */
MUST_CHECK json_t *sampling_to_json(const struct sampling *sampling, int64_t lot_size,
                                    struct err *err);
