/*
 * Follows a driver or a script as it would run if every call succeeded, and turns the calls that it
 * knows into the steps of a table. It is the machine's host.
 */
#pragma once

#include "import/spellings.h"
#include "import/table.h"

/* What counts, of all that the code does. platforms/common.inc has the same numbers. */
enum listening {
    LISTEN_NOTHING,
    LISTEN_TIMING, /* power lines and waits */
    LISTEN_STEPS,  /* writes too, but no call that is unknown */
    LISTEN_ALL,
};

/* ".member = function", and the braces at the top of the file that hold it. */
struct hook {
    const char *member, *function;
    struct span within;
};

/* What is known of the whole file. */
struct program {
    struct import *import;
    GHashTable *spellings; /* of the names met so far */
    GArray *hooks;
    GHashTable *called, *mentioned; /* names; a definition is no mention */
    guint row_tables;               /* so many of the import's tables are arrays of rows */
    bool ssd_send_has_mode;
    bool drives_bridge; /* so a plain SPI command sets up the SSD2828, not the panel */
    const char *family;
    struct table *idle;  /* of an entry point that sends nothing; or NULL */
    const char *library; /* the family whose stand-ins hold, or NULL */
    struct value after;  /* that library's; see struct import_platform */
};

/* The making of one table. */
struct follower {
    struct host host;
    struct program *program;
    struct machine *machine;
    struct table *table;
    enum listening listening;
    const char *near;        /* of several hooks, the one that belongs with this name is meant */
    struct value descriptor; /* the panel's, for an excerpt that does not show where it is kept */
    struct span site;        /* the last call that stands in the file, and not in a platform */
    struct span left_out;    /* the first text that is */
    size_t effects, writes;  /* so far */
    bool hushed;             /* inside a function that is known not to be a step */
    struct value on_write;   /* a platform's function, to run once before the next write */
    bool in_bridge;          /* data belongs to a register of the bridge */

    const struct token *power_line; /* the first since the last write, or NULL */
    GArray *held;                   /* the power lines and waits from there on */
    const struct cell *link;        /* the DSI device that was written to first */
    struct table *other_link;       /* what went to any other, or NULL */
    const struct token *last_byte;  /* where it was written; or NULL */
    int data_line;                  /* of the last byte that came from an array */
};

void program_start(struct program *program, struct import *import);
void program_clear(struct program *program);
/* spelling_find, remembered for each name. */
const struct spelling *program_spelling(struct program *program, const char *name);
/*
 * The file's symbols for the first of these alternatives, which stand between bars, that has any:
 * ".member" for the functions assigned to it, "[names" for arrays, "{types" for structs,
 * ":names" for methods, or the names of functions that nothing calls. The caller frees the list.
 */
GPtrArray *program_find(struct program *program, const char *alternatives);

/* Whether one of these names stands in the text. */
bool program_names(struct program *program, struct span text, const char *names);
/* Whether one stands in the file, or is a macro. */
bool program_has(struct program *program, const char *names);
/* The function, or what the variable holds. */
struct value program_value(struct program *program, struct symbol *symbol);
/*
 * The one cell that `pointer` leads to, by members and pointers, which fits: "names" for a member
 * with a number, ".names" for one with a function, "=names" for a struct with such a number, or
 * "{types" for a variable. NULL if there is none, or more than one.
 */
struct cell *program_search(struct program *program, struct value pointer, const char *wanted);

/* Takes over the table, and becomes the machine's host until follower_finish. */
void follower_start(struct follower *f, struct program *program, struct table *table);
struct table *follower_finish(struct follower *f);
/* Calls a function from outside the file. */
struct value follower_enter(struct follower *f, struct value function, struct value first,
                            struct value second);

/* The rest is for the follower's own files. */

/* The `why` of a panel's reply. */
extern const char why_read[];

/* The token's line; for a platform's token, that of the call which led to it. */
int follower_line(const struct follower *f, const struct token *token);
/* How the user can give this unknown value, after a semicolon; or "". The caller frees it. */
char *follower_advice(const struct follower *f, struct value value);
/* Refuses the table, since it needs this unknown value. */
void follower_refuse(struct follower *f, struct value value);
/* Warns that this text is left out of the table. */
void follower_leave_out(struct follower *f, struct span text, const char *reason);
/* Whether the user gave this name a number with --define. */
bool follower_setting(struct follower *f, const char *name, int64_t *number);

struct value follow_step(struct follower *f, const struct spelling *spelling,
                         const struct call *call);
/* The spelling of this very call, where makers use its name in several ways. */
const struct spelling *follow_usage(struct follower *f, const struct spelling *spelling,
                                    const struct call *call);
/* Warns of a power line that is held back, which stands `where`, and adds the waits after it. */
void follow_held(struct follower *f, const char *where);
/* VALUE_NONE if the callee is not one of the functions that only platforms call. */
struct value follow_builtin(struct follower *f, const struct call *call);
/* The function of the file's library that takes the callee's place; or what is no function. */
struct value follow_stand_in(struct follower *f, const struct call *call);
struct value follow_guess(struct host *host, const struct token *name, struct value value);
const struct token *follow_line(struct host *host, struct span rest);
void follow_stray(struct host *host, struct span text, const char *reason);
