/* One table for each struct gives its keys, for writing and for reading. */
#include "base/member.h"
#include "result/result.h"

enum type {
    TEXT,
    TEXT_OR_NULL, /* "" is written as null */
    NUMBER,
    COUNT,
    COUNT_OR_NULL,  /* 0 is written as null */
    COUNT_IF_KNOWN, /* -1 is written as null */
    FLAG,
    UNIT,
    VERDICT,
    RUN_VERDICT,
    OUTCOME,
    SETTINGS,
    PLACE, /* an object, or null if it has no line */
    OBJECT,
    LIST,
};

struct field {
    const char *key; /* NULL ends a table */
    enum type type;
    size_t offset;
    const struct field *inner; /* an object's table; or what one item of a list is */
    size_t item_size;
};

#define AT(owner, member) offsetof(struct owner, member)
#define LIST_OF_VALUES(kind, type) &(const struct field){"", kind}, sizeof(type)
#define LIST_OF_OBJECTS(table, type) &(const struct field){"", OBJECT, 0, table}, sizeof(type)

static const struct field measurement_fields[] = {
    {"rail", TEXT, AT(measurement, rail)},
    {"state", TEXT, AT(measurement, state)},
    {"quantity", TEXT, AT(measurement, quantity)},
    {"conditions", TEXT, AT(measurement, conditions)},
    {"link", TEXT_OR_NULL, AT(measurement, link)},
    {"value", NUMBER, AT(measurement, worst.value)},
    {"count", COUNT, AT(measurement, count)},
    {"unit", UNIT, AT(measurement, unit)},
    {"uncertainty", NUMBER, AT(measurement, worst.uncertainty)},
    {"min", NUMBER, AT(measurement, limit.min)},
    {"typ", NUMBER, AT(measurement, limit.typ)},
    {"max", NUMBER, AT(measurement, limit.max)},
    {"margin", NUMBER, AT(measurement, margin)},
    {"verdict", VERDICT, AT(measurement, verdict)},
    {"first", NUMBER, AT(measurement, first)},
    {"lowest", NUMBER, AT(measurement, lowest)},
    {"highest", NUMBER, AT(measurement, highest)},
    {"source", TEXT_OR_NULL, AT(measurement, source)},
    {"meter", TEXT_OR_NULL, AT(measurement, meter)},
    {"note", TEXT_OR_NULL, AT(measurement, note)},
    {NULL},
};

static const struct field reply_fields[] = {
    {"step", TEXT, AT(reply, step)},
    {"bytes", TEXT_OR_NULL, AT(reply, bytes)},
    {"trouble", TEXT_OR_NULL, AT(reply, trouble)},
    {"verdict", VERDICT, AT(reply, verdict)},
    {"count", COUNT, AT(reply, count)},
    {"first_cycle", COUNT_OR_NULL, AT(reply, first_cycle)},
    {"request", TEXT, AT(reply, request)},
    {"page", TEXT_OR_NULL, AT(reply, page)},
    {"occurrence", COUNT, AT(reply, occurrence)},
    {"file", TEXT, AT(reply, file)},
    {"line", COUNT, AT(reply, line)},
    {"index", COUNT, AT(reply, index)},
    {NULL},
};

static const struct field rule_fields[] = {
    {"rule", TEXT, AT(rule_record, name)},
    {"kind", TEXT, AT(rule_record, kind)},
    {"text", TEXT, AT(rule_record, text)},
    {"source", TEXT, AT(rule_record, source)},
    {"from", TEXT_OR_NULL, AT(rule_record, from)},
    {"to", TEXT_OR_NULL, AT(rule_record, to)},
    {"min", NUMBER, AT(rule_record, min)},
    {"max", NUMBER, AT(rule_record, max)},
    {"gap", NUMBER, AT(rule_record, gap)},
    {"margin", NUMBER, AT(rule_record, margin)},
    {"time", NUMBER, AT(rule_record, time)},
    {"count", COUNT, AT(rule_record, count)},
    {"verdict", OUTCOME, AT(rule_record, outcome)},
    {"not_covered", FLAG, AT(rule_record, not_covered)},
    {NULL},
};

static const struct field instrument_fields[] = {
    {"name", TEXT, AT(instrument_record, name)},
    {"model", TEXT, AT(instrument_record, model)},
    {"resource", TEXT, AT(instrument_record, resource)},
    {"identity", TEXT, AT(instrument_record, identity)},
    {NULL},
};

static const struct field answer_fields[] = {
    {"time", NUMBER, AT(answer, time)},
    {"question", TEXT, AT(answer, question)},
    {"answer", FLAG, AT(answer, yes)},
    {NULL},
};

static const struct field gap_fields[] = {
    {"time", NUMBER, AT(interruption, time)},
    {"length", NUMBER, AT(interruption, length)},
    {"reason", TEXT, AT(interruption, reason)},
    {NULL},
};

static const struct field climate_fields[] = {
    {"temperature", NUMBER, AT(climate, temperature)},
    {"humidity", NUMBER, AT(climate, humidity)},
    {NULL},
};

static const struct field place_fields[] = {
    {"file", TEXT, AT(stopping_place, file)},
    {"line", COUNT, AT(stopping_place, line)},
    {"step", TEXT, AT(stopping_place, step)},
    {"cycle", COUNT_OR_NULL, AT(stopping_place, cycle)},
    {NULL},
};

static const struct field loop_fields[] = {
    {"step", COUNT, AT(loop_record, step)},
    {"cycles", COUNT, AT(loop_record, cycles)},
    {"elapsed_ns", COUNT, AT(loop_record, elapsed)},
    {NULL},
};

static const struct field checkpoint_fields[] = {
    {"loops", LIST, AT(resume_point, loops), LIST_OF_OBJECTS(loop_fields, struct loop_record)},
    {"tested_ns", COUNT, AT(resume_point, tested)},
    {"volts", LIST, AT(resume_point, volts), LIST_OF_VALUES(NUMBER, double)},
    {"pattern", TEXT, AT(resume_point, pattern)},
    {"temperature", NUMBER, AT(resume_point, climate.temperature)},
    {"humidity", NUMBER, AT(resume_point, climate.humidity)},
    {"settings", SETTINGS, AT(resume_point, settings)},
    {"time_ns", COUNT, AT(resume_point, time)},
    {"date_us", COUNT, AT(resume_point, date_us)},
    {"fitted", FLAG, AT(resume_point, fitted)},
    {"chamber", FLAG, AT(resume_point, chamber)},
    {"unsafe", FLAG, AT(resume_point, unsafe)},
    {"doubt", TEXT_OR_NULL, AT(resume_point, doubt)},
    {"left", TEXT_OR_NULL, AT(resume_point, left)},
    {NULL},
};

static const struct field result_fields[] = {
    {"run", COUNT_OR_NULL, AT(result, run)},
    {"lot", COUNT_OR_NULL, AT(result, lot)},
    {"lot_name", TEXT_OR_NULL, AT(result, labels.lot)},
    {"operator", TEXT_OR_NULL, AT(result, labels.operator_name)},
    {"note", TEXT_OR_NULL, AT(result, labels.note)},
    {"panel", TEXT, AT(result, panel)},
    {"datasheet", TEXT, AT(result, datasheet)},
    {"sequence", TEXT, AT(result, sequence)},
    {"serial", TEXT_OR_NULL, AT(result, serial)},
    {"fixture", TEXT, AT(result, fixture)},
    {"slot", COUNT, AT(result, slot)},
    {"virtual", FLAG, AT(result, is_virtual)},
    {"verdict", RUN_VERDICT, AT(result, verdict)},
    {"reason", TEXT_OR_NULL, AT(result, reason)},
    {"stopped_at", PLACE, AT(result, stopped_at), place_fields},
    {"started", TEXT, AT(result, started)},
    {"ended", TEXT_OR_NULL, AT(result, ended)},
    {"duration", NUMBER, AT(result, duration)},
    {"blind_time", NUMBER, AT(result, blind_time)},
    {"skipped_limits", COUNT_IF_KNOWN, AT(result, skipped_limits)},
    {"reads", COUNT, AT(result, reads)},
    {"read_retries", COUNT, AT(result, read_retries)},
    {"reads_with_errors", COUNT, AT(result, reads_with_errors)},
    {"replies_dropped", COUNT_IF_KNOWN, AT(result, replies_dropped)},
    {"settings", SETTINGS, AT(result, settings)},
    {"keep_going", FLAG, AT(result, keep_going)},
    {"instruments", LIST, AT(result, instruments),
     LIST_OF_OBJECTS(instrument_fields, struct instrument_record)},
    {"measurements", LIST, AT(result, measurements),
     LIST_OF_OBJECTS(measurement_fields, struct measurement)},
    {"replies", LIST, AT(result, replies), LIST_OF_OBJECTS(reply_fields, struct reply)},
    {"rules", LIST, AT(result, rules), LIST_OF_OBJECTS(rule_fields, struct rule_record)},
    {"climates", LIST, AT(result, climates), LIST_OF_OBJECTS(climate_fields, struct climate)},
    {"departures", LIST, AT(result, departures), LIST_OF_VALUES(TEXT, char *)},
    {"upsets", LIST, AT(result, upsets), LIST_OF_VALUES(TEXT, char *)},
    {"assumptions", LIST, AT(result, assumptions), LIST_OF_VALUES(TEXT, char *)},
    {"waivers", LIST, AT(result, waivers), LIST_OF_VALUES(TEXT, char *)},
    {"warnings", LIST, AT(result, warnings), LIST_OF_VALUES(TEXT, char *)},
    {"not_covered", LIST, AT(result, not_covered), LIST_OF_VALUES(TEXT, char *)},
    {"answers", LIST, AT(result, answers), LIST_OF_OBJECTS(answer_fields, struct answer)},
    {"gaps", LIST, AT(result, gaps), LIST_OF_OBJECTS(gap_fields, struct interruption)},
    {"resumable", FLAG, AT(result, resumable)},
    {"interrupted", FLAG, AT(result, interrupted)},
    {"crashed", FLAG, AT(result, crashed)},
    {"checkpoint", OBJECT, AT(result, checkpoint), checkpoint_fields},
    {NULL},
};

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

json_t *result_to_json(const struct result *result)
{
    json_t *json = write_object(result_fields, result);
    /* A newer daemon that shares the state folder may have written more members. */
    json_object_update_missing_new(json, json_deep_copy(result->read_from));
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
        if (json && !json_is_object(json))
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
