/* Shared by the files of facts.h. */
#pragma once

#include "import/facts.h"

struct alias {
    enum fact fact;
    const char *names; /* of a property, a member, a call, a macro or a note */
    double scale;      /* 0 stands for 1 */
    bool vague;        /* elsewhere in a file the name may mean anything, so it must be given */
};

static inline double alias_scale(const struct alias *alias)
{
    return alias->scale ? alias->scale : 1;
}

/* NULL if the name is none of a fact. */
const struct alias *facts_alias(struct code *code, const char *name);

/* What one stretch of the source says. */
struct survey {
    double values[FACT_COUNT]; /* NAN if it says nothing; INFINITY if nothing certain */
};

struct survey facts_blank_survey(void);
/* Searches all of the text. Of several panels it tells only the link, by the table's functions. */
struct survey facts_search(const struct table *table);

/* Completes `prelude`, and sets `postlude` and `has_reset`. `off` may be NULL. */
void facts_add_power(struct facts *facts, const struct table *on, const struct table *off);
