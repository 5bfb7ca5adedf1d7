/* A datasheet's table of cosmetic defects: the `cosmetic` of panel.json (docs/cosmetic.md). */
#pragma once

#include "model/panel.h"

enum { COSMETIC_MAX_KINDS = 32, COSMETIC_MAX_ROWS = 8, COSMETIC_MAX_GROUPS = 16 };
enum { ANY_NUMBER = -1 };

/* What defects are looked for on: the patterns, and last the glass of a panel that is off. */
#define COSMETIC_PICTURES "black white red green blue gray unlit"
enum { PICTURE_UNLIT = 6, LIT_PICTURES = (1 << PICTURE_UNLIT) - 1 };

/* Like the words of base/entry.h, it is no name for a table's kind. */
#define OTHER_KIND "other"

/* From best to worst. */
enum defect_class {
    CLASS_NONE,     /* within the table's allowance */
    CLASS_UNJUDGED, /* the table has no limit for it */
    CLASS_MINOR,
    CLASS_MAJOR,
};

/* A defect belongs to the first row that it fits. Sizes are in metres, and 0 is no bound. */
struct size_row {
    double diameter, width, length;
    bool strictly; /* a defect has to be smaller than the bounds */
    int most;      /* or ANY_NUMBER, for sizes that are not counted */
};

struct defect_kind {
    const char *name, *text;
    const char *also;        /* other names, with blanks between */
    enum defect_class class; /* past its allowance */
    unsigned pictures;       /* bit n: it is looked for on the nth of COSMETIC_PICTURES */
    struct size_row rows[COSMETIC_MAX_ROWS]; /* a kind with no size has one, with no bounds */
    int row_count;
    int counts;                      /* as so many, in a group */
    const struct defect_kind *wider; /* what one that is wider than every row is; or NULL */
    bool lost;                       /* its limit is not known */
    const char *ask;                 /* what only the operator can tell of one; or NULL */
    struct origin origin;
};

/* A limit on the counted defects of some kinds together. */
struct defect_group {
    const char *name;
    uint32_t kinds;          /* bit n: the nth kind */
    double diameter;         /* only their rows up to this one; or 0 */
    unsigned pictures;       /* on which it can be judged, as of a kind; 0 for any */
    enum defect_class class; /* the worst of theirs */
    int most;                /* or ANY_NUMBER */
    double apart;            /* or 0 */
    bool strictly;           /* they have to be further apart than that */
    struct origin origin;
};

struct cosmetics {
    const json_t *conditions; /* list of sentences; may be NULL */
    struct defect_kind kinds[COSMETIC_MAX_KINDS];
    struct defect_group groups[COSMETIC_MAX_GROUPS];
    int kind_count, group_count;
    struct origin origin;
};

/* The panel's table; or, if it has none, one that allows no defect. */
const struct cosmetics *cosmetic_table(const struct panel *panel);
/* By any of its names; or NULL. */
const struct defect_kind *cosmetic_find(const struct cosmetics *table, const char *name);

/* As a set of COSMETIC_PICTURES. A pattern that is none of them gives all that are lit. */
unsigned cosmetic_pictures(const char *picture);

/* Each is also the number of figures that an entry needs. */
enum defect_shape { SHAPE_NONE, SHAPE_ROUND, SHAPE_LINE };

enum defect_shape cosmetic_shape(const struct defect_kind *kind);
