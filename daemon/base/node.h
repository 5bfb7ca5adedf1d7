/*
 * Reads JSON into typed structs. The first fault sticks, as "FILE: key.path: cause", and every
 * later read gives its fallback; so a reader is straight code with one check at the end. A reader
 * with `faults` goes on instead, and lists all that do not follow from an earlier one.
 */
#pragma once

#include "base/json_text.h"
#include "base/units.h"

enum { NODE_PATH_SIZE = 112, READER_MAX_FAULTS = 100 };

struct read_fault {
    char path[NODE_PATH_SIZE];
    int line;
    bool whole;     /* the member is missing or of the wrong type, and so are all of its own */
    struct err err; /* ERR_NONE if another fault says it all */
};

struct reader {
    const char *file;
    struct err *err; /* the first fault */
    bool failed;
    const struct source *source; /* if given, each fault ends with its line */
    GArray *faults;              /* of struct read_fault; may be NULL */
};

struct node {
    struct reader *reader;
    json_t *json;    /* NULL if absent */
    const char *key; /* its name, if it is a member of an object */
    char path[NODE_PATH_SIZE];
};

struct node node_root(struct reader *reader, json_t *json);
struct node node_get(struct node object, const char *key);
/* Like node_get, but its absence is a fault. */
struct node node_need(struct node object, const char *key);
/* Refuses members other than these blank-separated keys, and "comment". */
void node_keys(struct node object, const char *keys);

/* The number of an array's items or an object's members; 0 if absent, a fault above `most`. */
size_t node_count(struct node container, size_t most);
/* An array's item, or an object's member in the order of the file. */
struct node node_at(struct node container, size_t index);

/* Each gives `fallback` if the node is absent. Strings live as long as the JSON. */
const char *node_text(struct node node, const char *fallback);
bool node_bool(struct node node, bool fallback);
long node_int(struct node node, long least, long most, long fallback);
double node_number(struct node node, double fallback);
double node_quantity(struct node node, enum unit unit, double fallback);
/* A quantity that must be above zero. */
double node_positive(struct node node, enum unit unit, double fallback);
nanos node_time(struct node node, nanos fallback);
/* The position of the text among blank-separated words. */
int node_choice(struct node node, const char *words, int fallback);

void node_fail(struct node node, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Whether it or one of its members has a fault, so that what was read from it is a fallback. */
bool node_is_faulty(struct node node);
