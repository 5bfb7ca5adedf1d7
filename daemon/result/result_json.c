/* Goes through a result by its tables. */
#include "base/member.h"
#include "result/result_fields.h"

/* Every LIST_OF is laid out like this one. */
struct __attribute__((may_alias)) any_list {
    char *items;
    int count;
};

static json_t *write_value(const struct field *field, const void *value);

static json_t *write_object(const struct field *fields, const void *owner)
{
    json_t *object = json_object();
    for (const struct field *field = fields; field->key; field++)
        json_object_set_new(object, field->key,
                            write_value(field, (const char *)owner + field->offset));
    return object;
}

static json_t *write_list(const struct field *field, const struct any_list *list)
{
    json_t *array = json_array();
    for (int i = 0; i < list->count; i++)
        json_array_append_new(array, write_value(field->inner, list->items + i * field->item_size));
    return array;
}

static json_t *write_value(const struct field *field, const void *value)
{
    switch (field->type) {
    case TEXT:
        return json_string(*(const char *const *)value);
    case TEXT_OR_NULL:
        return text_json(*(const char *const *)value);
    case NUMBER:
        return number_json(*(const double *)value);
    case COUNT:
        return json_integer(*(const int64_t *)value);
    case COUNT_OR_NULL:
        return *(const int64_t *)value ? json_integer(*(const int64_t *)value) : json_null();
    case COUNT_IF_KNOWN:
        return *(const int64_t *)value >= 0 ? json_integer(*(const int64_t *)value) : json_null();
    case FLAG:
        return json_boolean(*(const bool *)value);
    case UNIT:
        return json_string(units_symbol(*(const enum unit *)value));
    case VERDICT:
        return text_json(verdict_name(*(const enum verdict *)value));
    case RUN_VERDICT:
        return json_string(
            result_verdict_name(&(struct result){.verdict = *(const enum verdict *)value}));
    case OUTCOME:
        return text_json(rule_outcome_name(*(const enum rule_outcome *)value));
    case SETTINGS:
        return json_deep_copy(*(json_t *const *)value);
    case PLACE:
        return ((const struct stopping_place *)value)->line ? write_object(field->inner, value)
                                                            : json_null();
    case OBJECT:
        return write_object(field->inner, value);
    case LIST:
        return write_list(field, value);
    }
    g_assert_not_reached();
}

static void read_value(const struct field *field, const json_t *json, void *value);

static void read_object(const struct field *fields, const json_t *object, void *owner)
{
    for (const struct field *field = fields; field->key; field++)
        read_value(field, json_object_get(object, field->key), (char *)owner + field->offset);
}

static void read_list(const struct field *field, const json_t *array, struct any_list *list)
{
    list->count = (int)json_array_size(array);
    list->items = g_malloc0_n(list->count, field->item_size);
    for (int i = 0; i < list->count; i++)
        read_value(field->inner, json_array_get(array, i), list->items + i * field->item_size);
}

static enum rule_outcome outcome_named(const char *name)
{
    enum rule_outcome outcome = OUTCOME_WAIVED;
    while (outcome != OUTCOME_NONE && strcmp(rule_outcome_name(outcome), name) != 0)
        outcome--;
    return outcome;
}

static void read_value(const struct field *field, const json_t *json, void *value)
{
    switch (field->type) {
    case TEXT:
    case TEXT_OR_NULL:
        *(const char **)value = text_of(json);
        break;
    case NUMBER:
        *(double *)value = json_is_number(json) ? json_number_value(json) : NAN;
        break;
    case COUNT:
    case COUNT_OR_NULL:
        *(int64_t *)value = json_integer_value(json);
        break;
    case COUNT_IF_KNOWN:
        *(int64_t *)value = json_is_integer(json) ? json_integer_value(json) : -1;
        break;
    case FLAG:
        *(bool *)value = json_is_true(json);
        break;
    case UNIT:
        *(enum unit *)value = units_from_symbol(text_of(json));
        break;
    case VERDICT:
    case RUN_VERDICT:
        *(enum verdict *)value = verdict_from_name(text_of(json));
        break;
    case OUTCOME:
        *(enum rule_outcome *)value = outcome_named(text_of(json));
        break;
    case SETTINGS:
        *(json_t **)value = json_is_object(json) ? json_deep_copy(json) : json_object();
        break;
    case PLACE:
    case OBJECT:
        read_object(field->inner, json, value);
        break;
    case LIST:
        read_list(field, json, value);
        break;
    }
}

typedef void visitor(const struct field *field, void *value, struct result *result);

/* Calls `enter` for each value ahead of what is inside it, and `leave` after. Either may be NULL.
 */
static void walk(const struct field *field, void *value, visitor *enter, visitor *leave,
                 struct result *result)
{
    if (enter)
        enter(field, value, result);
    if (field->type == LIST) {
        struct any_list *list = value;
        for (int i = 0; i < list->count; i++)
            walk(field->inner, list->items + i * field->item_size, enter, leave, result);
    } else if (field->inner) {
        for (const struct field *inner = field->inner; inner->key; inner++)
            walk(inner, (char *)value + inner->offset, enter, leave, result);
    }
    if (leave)
        leave(field, value, result);
}

static const struct field whole_result = {"", OBJECT, 0, result_fields};

static void make_own(const struct field *field, void *value, struct result *result)
{
    struct any_list *list = value;
    if (field->type == TEXT || field->type == TEXT_OR_NULL) {
        const char **text = (const char **)value;
        *text = *text && **text ? result_keep(result, *text) : "";
    } else if (field->type == SETTINGS) {
        *(json_t **)value = json_deep_copy(*(json_t **)value);
    } else if (field->type == LIST) {
        list->items = g_memdup2(list->items, list->count * field->item_size);
    }
}

static void let_go(const struct field *field, void *value, G_GNUC_UNUSED struct result *result)
{
    if (field->type == SETTINGS)
        json_decref(*(json_t **)value);
    else if (field->type == LIST)
        g_free(((struct any_list *)value)->items);
}

static bool is_known(const char *key)
{
    for (const struct field *field = result_fields; field->key; field++)
        if (strcmp(field->key, key) == 0)
            return true;
    return false;
}

/* A newer daemon that shares the state folder may have written more members. */
static json_t *copy_unknown_members(const struct result *result)
{
    json_t *unknown = json_object();
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(result->read_from, key, value)
        if (!is_known(key))
            json_object_set_new(unknown, key, json_deep_copy(value));
    return unknown;
}

struct result *result_copy(const struct result *result)
{
    struct result *copy = g_memdup2(result, sizeof *result);
    copy->kept = NULL;
    copy->read_from = copy_unknown_members(result);
    walk(&whole_result, copy, make_own, NULL, copy);
    return copy;
}

void result_free(struct result *result)
{
    if (!result)
        return;
    walk(&whole_result, result, NULL, let_go, result);
    json_decref(result->read_from);
    g_clear_pointer(&result->kept, g_string_chunk_free);
    g_free(result);
}

json_t *result_to_json(const struct result *result)
{
    json_t *json = write_object(result_fields, result);
    json_object_update_new(json, copy_unknown_members(result));
    return json;
}

json_t *result_summary_to_json(const struct result *result)
{
    json_t *summary = json_object();
    for (const struct field *field = result_fields; field->key; field++) {
        const void *value = (const char *)result + field->offset;
        bool is_caveat =
            value == &result->waivers || value == &result->departures || value == &result->upsets;
        json_auto_t *json = field->type == LIST && !is_caveat ? NULL : write_value(field, value);
        if (value == &result->cycles)
            json_object_del(json, "failures");
        if (json && (!json_is_object(json) || value == &result->cycles))
            json_object_set(summary, field->key, json);
    }
    return summary;
}

struct result *result_from_json(json_t *json)
{
    struct result *result = g_new0(struct result, 1);
    read_object(result_fields, json, result);
    result->read_from = json_incref(json);
    return result;
}

json_t *reply_to_json(const struct reply *reply)
{
    return write_object(reply_fields, reply);
}

json_t *measurement_to_json(const struct measurement *measurement)
{
    return write_object(measurement_fields, measurement);
}

struct measurement measurement_from_json(const json_t *json)
{
    struct measurement measurement;
    read_object(measurement_fields, json, &measurement);
    return measurement;
}
