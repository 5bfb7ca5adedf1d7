/* Reads the defects that an operator enters, and classes them by a panel's table. */
#pragma once

#include "base/entry.h"
#include "judge/verdict.h"
#include "model/cosmetic.h"

enum { DEFECT_MAX_LINE_BYTES = 120, DEFECT_MAX_COUNT = 999 };

/* Some defects of one kind and size. */
struct defect {
    const char *picture;
    const char *kind;     /* the table's name for it, OTHER_KIND, or the name of a group */
    const char *text;     /* "2 spot 0.2 x 0.3 mm" */
    int64_t count;        /* 0 for what the operator has said of earlier ones */
    double width, length; /* in metres, the smaller first; NAN if not given */
    const char *class, *reason;
};

struct defect_list {
    struct defect *items;
    int count;
};

/* "none", "unjudged", "minor" or "major". */
const char *defect_class_name(enum defect_class class);
/* CLASS_NONE for NULL. */
enum defect_class defect_class(const struct defect *defect);
/* What it makes of a run. VERDICT_NONE if it is allowed, or NULL. */
enum verdict defect_verdict(const struct defect *defect);
/* The first with the worst class, from the index `from` on; NULL if there are none. */
const struct defect *defects_worst(struct defect_list defects, int from);
/* "minor defect on white: spot 0.3 mm: ...". The caller frees it. */
char *defect_sentence(const struct defect *defect);

/* One line of the operator's. */
struct defect_entry {
    enum entry_kind kind;
    struct defect defect; /* of ENTRY_DEFECT and ENTRY_FLAWED: its kind, count and size */
    struct phrase text;   /* and its text */
};

MUST_CHECK bool defect_parse(const struct cosmetics *table, const char *line,
                             struct defect_entry *entry, struct err *err);

struct ruling {
    enum defect_class class;
    struct phrase text; /* why; or the question, of which `class` is that of a no */
    const char *about;  /* of a question: its kind or group */
};

/* Classes the last of the defects, given those before it. */
struct ruling defects_judge(const struct cosmetics *table, struct defect_list defects);

enum { DEFECT_MAX_QUESTIONS = COSMETIC_MAX_KINDS + COSMETIC_MAX_GROUPS };
/* What has to be asked before the defects on this picture can pass. Gives how many. */
int defects_questions(const struct cosmetics *table, struct defect_list defects,
                      const char *picture, struct ruling questions[DEFECT_MAX_QUESTIONS]);

/* The limits to show with a set of COSMETIC_PICTURES, as a list of lines. */
json_t *defect_criteria(const struct cosmetics *table, unsigned pictures);
/* How one is entered: "scratch 0.04 x 2.5". */
struct phrase defect_example(const struct defect_kind *kind);
