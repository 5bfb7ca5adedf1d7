/*
 * One table of a source file, as its reader puts it together.
 *
 * The first fault is kept, so a reader need not check each call. Faults and warnings reach the user
 * only if this table is the one chosen: a mistake in another table does not refuse the file.
 */
#pragma once

#include "import/constant.h"
#include "import/macros.h"
#include "import/options.h"
#include "model/plan.h"

enum { IMPORT_MAX_TABLES = 1000, TABLE_MAX_WARNINGS = 100 };

enum role {
    ROLE_ASIDE, /* known to be neither the power-on nor the power-off table */
    ROLE_UNSAID,
    ROLE_OFF,
    ROLE_ON,
    ROLE_ANY, /* only in a search */
};

/* What comes before the first write. */
struct prelude_step {
    enum { PRELUDE_WAIT, PRELUDE_SUPPLY, PRELUDE_RESET } kind;
    int64_t value;    /* microseconds, or the level; -1 if unknown */
    bool logical;     /* the level is a gpiod one, which the board may invert */
    const char *text; /* of the call; may be NULL */
};

/* A figure of the panel, such as a porch, under one of the names that facts.c knows. */
struct given {
    const char *name;
    double value;
};

/* The packet that is being put together. */
struct draft {
    int line; /* 0 while there is none */
    enum packet_kind kind;
    int other_type; /* a DSI data type that is no write, or 0 */
    uint8_t bytes[PACKET_MAX_BYTES];
    int length;
    size_t position; /* in the text */
    int count_line;  /* 0 if the source states no count */
    int64_t count, other_reading;
    bool counts_command;
};

/* What a reader is given, and where it leaves its tables. */
struct import {
    struct code *code;
    struct macros *macros;
    struct machine *machine;
    const struct import_options *options;
    const char *family;
    GPtrArray *tables;
    uint16_t asked;  /* the undecided #if that a refusal asks about, or 0 */
    bool may_assume; /* that #if is only in the code around the file's one array */
};

struct table {
    struct import *import;
    const char *name;   /* a word of the code, so other tables may keep it */
    GPtrArray *aliases; /* further names that --table takes, such as a compatible string */
    enum role role;
    bool is_piece;         /* of another table; it is given only if it is asked for by name */
    struct table *partner; /* of power-on and power-off, each for the other; or NULL */
    GHashTable *parts;     /* the names of the functions and arrays that it is made of */
    int line, last_line;
    uint16_t doubt;        /* the undecided #if around the whole table; not asked about */
    struct span places[3]; /* the device tree nodes around it, from the inside out */

    GString *text; /* steps and comments */
    int step_count;
    bool started;         /* a packet has begun */
    int vendor_line;      /* of the first command from B0 up whose type the source leaves open */
    int comment_line;     /* comments above this line are copied or skipped already */
    GHashTable *comments; /* those that are copied; each stands once */
    struct draft draft;
    GArray *prelude;
    guint prelude_settled; /* so many of its steps belong to the power sequence */
    bool powered;          /* a power or reset line has come since */

    GArray *given;
    GPtrArray *warnings;
    int more_warnings;
    struct err fault;
    uint16_t asked; /* the undecided #if that the fault asks about, or 0 */
};

/* `start` is its first token, or NULL. The import does not own it until table_submit. */
struct table *table_new(struct import *import, const char *name, const struct token *start);
void table_free(struct table *table);
DEFINE_OWNED(table)
/* Ends it with the comments up to `last_line`, and hands it to the import. */
void table_submit(struct table *table, int last_line);

/* Copies the name. */
void table_alias(struct table *table, const char *name);

/* Whether the two have the same writes, and if asked the same waits. */
bool table_same_steps(const struct table *a, const struct table *b, bool with_waits);

/* The role that the name of an array or a function suggests. */
enum role role_of_name(const char *name);

bool table_failed(const struct table *table);
void table_fail(struct table *table, int line, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* The warning also stands among the steps, as a comment. */
void table_warn(struct table *table, int line, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Fails with a message that asks for the --define which decides this #if. */
void table_ask(struct table *table, uint16_t doubt);
/* Calls table_ask if any of these tokens depends on an undecided #if. */
void table_need_certain(struct table *table, struct span span);

/* Adds the text, whatever it holds, as comment lines. */
void table_comment(struct table *table, const char *text);
/* Adds the source's comments up to and including this line. */
void table_comments_through(struct table *table, int line);

/* Adds those in the token's line, and right above it. */
void table_comments_beside(struct table *table, const struct token *token);

/* Each ends the packet before it. */
void table_begin(struct table *table, int line, enum packet_kind kind);
void table_wait(struct table *table, int line, int64_t amount, int64_t unit_us);
/* "120", in `unit_us`, or "120 ms". False if the text is no time. */
MUST_CHECK bool table_wait_text(struct table *table, int line, const char *text, int64_t unit_us);
/* The same time in microseconds, or -1; it adds nothing. */
int64_t table_time(struct table *table, const char *text, int64_t unit_us);
void table_end(struct table *table);

/* These add to the packet that is begun. */
void table_byte(struct table *table, int line, int64_t byte);
void table_hex(struct table *table, int line, const char *word);
void table_type(struct table *table, int line, int64_t data_type);
void table_count(struct table *table, int line, struct constant count, bool with_command);

/* `name` must outlive the table. Of two with one meaning, the later holds. */
void table_give(struct table *table, const char *name, double value);

/* A power or reset line, before the first packet. */
void table_power(struct table *table, struct prelude_step step);
/* Assigns the steps so far to the power sequence, if no packet has begun. */
void table_settle_prelude(struct table *table);

/* Each fails if the expression has no certain value. */
struct constant table_value(struct table *table, struct span expression);
int64_t table_number(struct table *table, struct span expression);
/* Adds a list of expressions, with commas between them. */
void table_bytes(struct table *table, struct span list);

/* As a line of a sequence: in milliseconds if they are whole, else in microseconds. */
void append_wait(GString *text, int64_t us);

/* PACKET_ANY if this DSI data type is no write. */
enum packet_kind data_type_kind(int64_t data_type);
/* What a data type other than a write is for; NULL if a table cannot hold it. */
const char *data_type_purpose(int64_t data_type);
