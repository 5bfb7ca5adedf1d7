/* What the readers of the panel, fixture and profile files share. Private to model/. */
#pragma once

#include "base/node.h"

#include <string.h>

static inline void read_format(struct node root)
{
    struct node format = node_get(root, "format");
    if (node_int(format, 1, 1000000, 1) != 1)
        node_fail(format, "written for a newer panelbench; this one reads format 1");
}

/* A quantity that cannot be negative. */
static inline double read_size(struct node node, enum unit unit, double fallback)
{
    double value = node_quantity(node, unit, fallback);
    if (value < 0)
        node_fail(node, "must not be negative");
    return value;
}

/* Names stand as one word in steps and reports. In a step, two slashes would start a comment. */
static inline const char *read_name_with(struct node node, const char *name, const char *marks)
{
    g_autofree char *allowed = g_strconcat(G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, marks, NULL);
    size_t length = strspn(name, allowed);
    if (!*name || *name == '.' || name[length] || length > 32 || strstr(name, "//"))
        node_fail(node, "a name is 1 to 32 letters, digits or single marks of '%s'", marks);
    return name;
}

/* One that may also stand in a file's name. */
static inline const char *read_name(struct node node, const char *name)
{
    return read_name_with(node, name, "_-.");
}

/* That of a panel's rail or line, as its datasheet has it: "L/R", "LED+". */
static inline const char *read_pin_name(struct node node, const char *name)
{
    return read_name_with(node, name, "_-./+");
}

/* The number of an object's members; a list in its place is a fault. */
static inline int count_members(struct node object, int most)
{
    if (object.json && !json_is_object(object.json))
        node_fail(object, "must be an object");
    return (int)node_count(object, most);
}
