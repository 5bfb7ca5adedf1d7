/* The nodes and properties of a device tree, or of a piece of one. */
#pragma once

#include "import/table.h"

/* `&label { ... }` adds to the node that has this label, if the file has it. */
struct tree_node {
    const char *name, *label; /* "" without one */
    struct tree_node *parent; /* NULL for the file itself, which holds what is in no node */
    GPtrArray *children, *properties;
};

struct tree_property {
    const char *name;
    const struct token *start;
    struct span value; /* empty for a flag */
    const struct tree_node *node;
    struct span places[3]; /* as in a table */
    bool
        is_list; /* its value is C, with commas between the cells; an array's `start` is its name */
};

struct tree {
    GPtrArray *nodes;      /* those with a property in or below them; the file itself is first */
    GPtrArray *properties; /* in the file's order */
};

struct tree *tree_new(struct code *code);
void tree_free(struct tree *tree);
DEFINE_OWNED(tree)
struct tree_node *tree_add_node(struct tree *tree, struct tree_node *parent, const char *name,
                                const char *label);
void tree_add_property(struct tree *tree, struct tree_node *node, struct tree_property property);

/*
 * Each of these looks for a property of the node whose name is among `names`, as name_matches has
 * them. Of several, it takes the one in the table's own #if branch, or else the last.
 */
const struct tree_property *tree_find(struct table *table, const struct tree_node *node,
                                      const char *names);
/* Whether it has one, with a string among `words`. Each word starts with a quote, as tokens do. */
bool tree_says(struct table *table, const struct tree_node *node, const char *names,
               const char *words);
/* Its first string, or "". */
const char *tree_text(struct table *table, const struct tree_node *node, const char *names);
/* Its cell number `at`, from 0; or NAN. */
double tree_number(struct table *table, const struct tree_node *node, const char *names, guint at);

/* An array of doubles, with NAN for a cell whose value is not certain. `property` may be NULL. */
GArray *tree_cells(struct table *table, const struct tree_property *property);
/* NAN past the end. */
double tree_cell(const GArray *cells, guint at);
