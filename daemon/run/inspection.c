#include "run/inspection.h"

#include "base/suggest.h"

#include <math.h>

struct inspection {
    const struct cosmetics *table;
    const char *picture;
    bool is_first;
    struct defect_list defects;
    int earlier; /* so many of them were entered before this question */
    GStringChunk *texts;
};

static const char *keep(struct inspection *inspection, const char *text)
{
    return g_string_chunk_insert_const(inspection->texts, text);
}

struct inspection *inspection_new(const struct cosmetics *table, const struct result *result,
                                  const char *picture)
{
    struct inspection *inspection = g_new(struct inspection, 1);
    *inspection = (struct inspection){table, .earlier = result->defects.count,
                                      .texts = g_string_chunk_new(256)};
    inspection->picture = keep(inspection, picture);
    /* A run that is resumed comes to the first picture again. */
    inspection->is_first = !result->inspected.count || word_index(picture, COSMETIC_PICTURES) == 0;
    foreach_of(defect, result->defects)
        list_append(inspection->defects, *defect);
    return inspection;
}

void inspection_free(struct inspection *inspection)
{
    if (!inspection)
        return;
    g_string_chunk_free(inspection->texts);
    g_free(inspection->defects.items);
    g_free(inspection);
}

static json_t *kinds_json(const struct cosmetics *table)
{
    static const char *const shapes[] = {
        [SHAPE_NONE] = "none", [SHAPE_ROUND] = "diameter", [SHAPE_LINE] = "line"};
    json_t *kinds = json_array();
    for (const struct defect_kind *kind = table->kinds; kind < table->kinds + table->kind_count;
         kind++)
        json_array_append_new(kinds, json_pack("{ss ss ss}", "name", kind->name, "size",
                                               shapes[cosmetic_shape(kind)], "example",
                                               defect_example(kind).text));
    json_array_append_new(kinds, json_pack("{ss ss ss}", "name", OTHER_KIND, "size", "none",
                                           "example", OTHER_KIND " bent frame"));
    return kinds;
}

json_t *inspection_to_json(const struct inspection *inspection)
{
    const struct cosmetics *table = inspection->table;
    json_t *conditions = inspection->is_first && table->conditions
                             ? json_deep_copy(table->conditions)
                             : json_array();
    json_t *entries = json_array();
    foreach_of(defect, inspection->defects) {
        g_autofree char *sentence = defect_sentence(defect);
        json_array_append_new(entries, json_string(sentence));
    }
    return json_pack("{ss so so so so}", "picture", inspection->picture, "conditions", conditions,
                     "criteria", defect_criteria(table, cosmetic_pictures(inspection->picture)),
                     "kinds", kinds_json(table), "entries", entries);
}

static char *add(struct inspection *inspection, const struct defect_entry *entry)
{
    list_append(inspection->defects, entry->defect);
    struct defect *defect = &inspection->defects.items[inspection->defects.count - 1];
    struct ruling ruling = defects_judge(inspection->table, inspection->defects);
    defect->picture = inspection->picture;
    defect->text = keep(inspection, entry->text.text);
    defect->class = defect_class_name(ruling.class);
    defect->reason = keep(inspection, ruling.text.text);
    return defect_sentence(defect);
}

/* Gives what to tell the operator. */
static char *follow(struct inspection *inspection, const struct defect_entry *entry,
                    struct err *err)
{
    struct defect_list *defects = &inspection->defects;
    if (entry->kind == ENTRY_CLEAN)
        return g_strdup_printf("no %sdefects on %s",
                               defects->count > inspection->earlier ? "further " : "",
                               inspection->picture);
    if (entry->kind == ENTRY_UNDO && defects->count > inspection->earlier)
        return g_strdup_printf("taken back: %s", defects->items[--defects->count].text);
    if (entry->kind == ENTRY_UNDO)
        err_set(err, ERR_INPUT, "nothing has been entered for this question");
    else if (entry->kind == ENTRY_DEFECT && defects->count >= INSPECTION_MAX_ENTRIES)
        err_set(err, ERR_INPUT, "a run takes at most %d entries; answer no to fail the panel",
                INSPECTION_MAX_ENTRIES);
    else
        return add(inspection, entry);
    return NULL;
}

json_t *inspection_hear(struct inspection *inspection, const char *line, enum entry_kind *heard,
                        struct err *err)
{
    struct defect_entry entry;
    if (!defect_parse(inspection->table, line, &entry, err))
        return NULL;
    g_autofree char *text = follow(inspection, &entry, err);
    if (!text)
        return NULL;
    *heard = entry.kind;
    return json_pack("{ss ss sb}", "text", text, "class",
                     defect_class_name(defect_class(defects_worst(inspection->defects, 0))), "open",
                     entry.kind == ENTRY_DEFECT || entry.kind == ENTRY_UNDO);
}

void inspection_deny(struct inspection *inspection, const struct ruling *question)
{
    g_autofree char *reason =
        g_strdup_printf("the operator answered no to \"%s\"", question->text.text);
    struct defect denial = {inspection->picture,
                            question->about,
                            question->about,
                            0,
                            NAN,
                            NAN,
                            defect_class_name(question->class),
                            keep(inspection, reason)};
    list_append(inspection->defects, denial);
}

static bool was_inspected(const struct result *result, const char *picture)
{
    foreach_of(known, result->inspected)
        if (strcmp(*known, picture) == 0)
            return true;
    return false;
}

char *inspection_pictures_left(const struct cosmetics *table, const struct result *result)
{
    unsigned needed = 0;
    for (int i = 0; i < table->kind_count; i++)
        needed |= table->kinds[i].pictures;
    for (int i = 0; i < table->group_count; i++)
        needed |= table->groups[i].pictures;
    GString *left = g_string_new(NULL);
    g_auto(GStrv) names = g_strsplit(COSMETIC_PICTURES, " ", -1);
    for (int i = 0; names[i]; i++)
        if ((needed >> i) & 1 && !was_inspected(result, names[i]))
            g_string_append_printf(left, "%s%s", left->len ? ", " : "", names[i]);
    return g_string_free(left, false);
}

void inspection_store(const struct inspection *inspection, bool finished, struct result *result)
{
    result->defects.count = inspection->earlier;
    for (int i = inspection->earlier; i < inspection->defects.count; i++)
        result_add_defect(result, inspection->defects.items[i]);
    if (word_index(inspection->picture, COSMETIC_PICTURES) >= 0) {
        texts_drop(&result->inspected, inspection->picture);
        result_note(result, &result->inspected, finished ? inspection->picture : NULL);
    }

    /* Short of a major defect, a picture that is left could still make it worse. */
    enum defect_class class = defect_class(defects_worst(result->defects, 0));
    g_autofree char *left = inspection_pictures_left(inspection->table, result);
    bool known = class == CLASS_MAJOR || (finished && !*left && class != CLASS_UNJUDGED);
    result->defect_class = known ? defect_class_name(class) : "";
}
