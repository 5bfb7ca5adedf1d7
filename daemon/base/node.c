#include "base/node.h"

#include "base/phrase.h"
#include "base/suggest.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool has_stopped(const struct reader *reader)
{
    return reader->failed && (!reader->faults || reader->faults->len >= READER_MAX_FAULTS);
}

bool node_is_faulty(struct node node)
{
    const GArray *faults = node.reader->faults;
    for (guint i = 0; faults && i < faults->len; i++) {
        const struct read_fault *fault = &g_array_index(faults, struct read_fault, i);
        if (json_path_is_within(fault->path, node.path) ||
            (fault->whole && json_path_is_within(node.path, fault->path)))
            return true;
    }
    return has_stopped(node.reader);
}

/* With no cause, it only keeps later faults of that member from being listed. */
static void add_fault(struct node node, bool whole, const char *cause)
{
    struct reader *reader = node.reader;
    if (node_is_faulty(node))
        return;
    struct read_fault fault = {
        .line = reader->source && cause ? json_text_line(reader->source, node.path) : 0,
        .whole = whole};
    memcpy(fault.path, node.path, sizeof fault.path);
    if (cause)
        err_set(&fault.err, ERR_INPUT, "%s: %s%s%s%s", reader->file, node.path,
                *node.path ? ": " : "", cause,
                fault.line ? phrase(" (line %d)", fault.line).text : "");
    if (cause && !reader->failed)
        *reader->err = fault.err;
    reader->failed = true;
    if (reader->faults)
        g_array_append_val(reader->faults, fault);
}

void node_fail(struct node node, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *cause = g_strdup_vprintf(format, args);
    va_end(args);
    add_fault(node, false, cause);
}

/* True if the node is there and `fits`. One that is there and does not fit is a fault. */
static bool present(struct node node, bool fits, const char *expected)
{
    if (node.json && !fits) {
        g_autofree char *cause = g_strconcat("must be ", expected, NULL);
        add_fault(node, true, cause);
    }
    return node.json && fits && !has_stopped(node.reader);
}

struct node node_root(struct reader *reader, json_t *json)
{
    return (struct node){.reader = reader, .json = json};
}

struct node node_get(struct node object, const char *key)
{
    struct node member = {.reader = object.reader, .key = key};
    snprintf(member.path, sizeof member.path, "%s%s%s", object.path, *object.path ? "." : "", key);
    if (present(object, json_is_object(object.json), "an object"))
        member.json = json_object_get(object.json, key);
    return member;
}

struct node node_need(struct node object, const char *key)
{
    struct node member = node_get(object, key);
    if (!member.json)
        add_fault(member, true, "missing");
    return member;
}

void node_keys(struct node object, const char *keys)
{
    if (!present(object, json_is_object(object.json), "an object"))
        return;
    g_auto(GStrv) known = g_strsplit(keys, " ", -1);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object.json, key, value) {
        if (strcmp(key, "comment") == 0 || g_strv_contains((const char *const *)known, key))
            continue;
        struct suggestion near = suggest_among(key, keys);
        node_fail(node_get(object, key), "unknown key%s%s",
                  *near.text ? near.text : "; known: ", *near.text ? "" : keys);
        if (*near.word && !node_get(object, near.word).json)
            add_fault(node_get(object, near.word), true, NULL);
        if (has_stopped(object.reader))
            return;
    }
}

size_t node_count(struct node container, size_t most)
{
    json_t *json = container.json;
    if (!present(container, json_is_array(json) || json_is_object(json), "a list or an object"))
        return 0;
    size_t count = json_array_size(json) + json_object_size(json);
    if (count <= most)
        return count;
    node_fail(container, "%zu entries, above the limit of %zu", count, most);
    return 0;
}

struct node node_at(struct node container, size_t index)
{
    if (json_is_object(container.json)) {
        void *iterator = json_object_iter(container.json);
        while (index--)
            iterator = json_object_iter_next(container.json, iterator);
        return node_get(container, json_object_iter_key(iterator));
    }
    struct node item = {container.reader, json_array_get(container.json, index), ""};
    snprintf(item.path, sizeof item.path, "%s[%zu]", container.path, index);
    return item;
}

const char *node_text(struct node node, const char *fallback)
{
    return present(node, json_is_string(node.json), "text") ? json_string_value(node.json)
                                                            : fallback;
}

bool node_bool(struct node node, bool fallback)
{
    return present(node, json_is_boolean(node.json), "true or false") ? json_is_true(node.json)
                                                                      : fallback;
}

long node_int(struct node node, long least, long most, long fallback)
{
    double value = json_number_value(node.json);
    if (!present(node, json_is_number(node.json) && value == floor(value), "a whole number"))
        return fallback;
    if (value >= (double)least && value <= (double)most)
        return (long)value;
    node_fail(node, "must be from %ld to %ld", least, most);
    return fallback;
}

double node_number(struct node node, double fallback)
{
    return present(node, json_is_number(node.json), "a number") ? json_number_value(node.json)
                                                                : fallback;
}

static const char *quantity_text(struct node node)
{
    if (json_is_number(node.json))
        node_fail(node, "%g has no unit; write it as text with its unit, such as \"1.8V\"",
                  json_number_value(node.json));
    return node_text(node, NULL);
}

double node_quantity(struct node node, enum unit unit, double fallback)
{
    const char *text = quantity_text(node);
    struct err err;
    if (text && !units_parse(text, unit, &fallback, &err))
        node_fail(node, "%s", err.text);
    return fallback;
}

double node_positive(struct node node, enum unit unit, double fallback)
{
    double value = node_quantity(node, unit, fallback);
    if (node.json && value <= 0)
        node_fail(node, "must be above zero");
    return value;
}

nanos node_time(struct node node, nanos fallback)
{
    const char *text = quantity_text(node);
    struct err err;
    if (text && !units_parse_time(text, &fallback, &err))
        node_fail(node, "%s", err.text);
    return fallback;
}

int node_choice(struct node node, const char *words, int fallback)
{
    const char *text = node_text(node, NULL);
    int index = text ? word_index(text, words) : fallback;
    if (!text || index >= 0)
        return index;
    node_fail(node, "'%.40s' is not one of: %s%s", text, words, suggest_among(text, words).text);
    return fallback;
}
