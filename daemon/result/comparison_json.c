#include "base/member.h"
#include "result/comparison.h"

static json_t *fact_json(const struct fact_pair *fact)
{
    return json_pack("{ss so so}", "name", fact->name, "a", text_json(fact->a), "b",
                     text_json(fact->b));
}

static json_t *facts_json(const struct comparison *c)
{
    json_t *list = json_array();
    foreach_of(fact, c->facts)
        json_array_append_new(list, fact_json(fact));
    return list;
}

static json_t *outcomes_json(const struct comparison *c)
{
    json_t *list = json_array();
    foreach_of(pair, c->outcomes) {
        json_t *json = fact_json(&pair->fact);
        json_object_set_new(json, "likeness", json_string(likeness_name(pair->likeness)));
        json_array_append_new(list, json);
    }
    return list;
}

/* A pair begins with the members that name it, from whichever side has them. */
static json_t *pair_json(json_t *side, const char *const *keys, enum likeness likeness)
{
    json_t *pair = json_object();
    for (; *keys; keys++)
        json_object_set(pair, *keys, json_object_get(side, *keys));
    json_object_set_new(pair, "likeness", json_string(likeness_name(likeness)));
    return pair;
}

static json_t *readings_json(const struct comparison *c)
{
    static const char *const keys[] = {"rail", "state", "quantity", "label", "unit", NULL};
    json_t *list = json_array();
    foreach_of(pair, c->readings) {
        json_t *a = pair->a ? measurement_to_json(pair->a) : json_null();
        json_t *b = pair->b ? measurement_to_json(pair->b) : json_null();
        json_t *json = pair_json(pair->a ? a : b, keys, pair->likeness);
        json_object_update_new(json, json_pack("{so so so so so}", "difference",
                                               number_json(pair->difference.value), "uncertainty",
                                               number_json(pair->difference.uncertainty), "remark",
                                               text_json(pair->remark), "a", a, "b", b));
        json_array_append_new(list, json);
    }
    return list;
}

static json_t *answers_json(struct reply_list replies)
{
    json_t *list = json_array();
    foreach_of(reply, replies)
        json_array_append_new(list, reply_to_json(*reply));
    return list;
}

static json_t *replies_json(const struct comparison *c)
{
    static const char *const keys[] = {"request", "page", "label", "occurrence", NULL};
    json_t *list = json_array();
    foreach_of(pair, c->replies) {
        json_auto_t *read = reply_to_json(pair->read);
        json_t *offsets = json_array();
        foreach_of(offset, pair->offsets)
            json_array_append_new(offsets, json_integer(*offset));
        json_t *json = pair_json(read, keys, pair->likeness);
        json_object_update_new(
            json, json_pack("{so so so so}", "offsets", offsets, "compared",
                            pair->compared ? json_integer(pair->compared) : json_null(), "a",
                            answers_json(pair->a), "b", answers_json(pair->b)));
        json_array_append_new(list, json);
    }
    return list;
}

json_t *comparison_to_json(const struct comparison *comparison)
{
    const struct comparison *c = comparison;
    json_t *warnings = json_array();
    foreach_of(warning, c->warnings)
        json_array_append_new(warnings, json_string(*warning));
    return json_pack("{so so ss si si so so so so so}", "a", result_summary_to_json(c->a), "b",
                     result_summary_to_json(c->b), "outcome", comparison_outcome_name(c),
                     "differences", c->count.all.differing, "unknown", c->count.all.unknown,
                     "facts", facts_json(c), "outcomes", outcomes_json(c), "readings",
                     readings_json(c), "replies", replies_json(c), "warnings", warnings);
}
