#include "judge/defect.h"

#include "base/list.h"

#include <math.h>

const char *defect_class_name(enum defect_class class)
{
    static const char *const names[] = {"none", "unjudged", "minor", "major"};
    return names[class];
}

enum defect_class defect_class(const struct defect *defect)
{
    enum defect_class class = defect ? CLASS_MAJOR : CLASS_NONE;
    while (class != CLASS_NONE && strcmp(defect_class_name(class), defect->class) != 0)
        class = class - 1;
    return class;
}

enum verdict defect_verdict(const struct defect *defect)
{
    static const enum verdict verdicts[] = {VERDICT_NONE, VERDICT_INCONCLUSIVE, VERDICT_FAIL,
                                            VERDICT_FAIL};
    return verdicts[defect_class(defect)];
}

const struct defect *defects_worst(struct defect_list defects, int from)
{
    const struct defect *worst = NULL;
    for (int i = from; i < defects.count; i++)
        if (!worst || defect_class(&defects.items[i]) > defect_class(worst))
            worst = &defects.items[i];
    return worst;
}

char *defect_sentence(const struct defect *defect)
{
    return g_strdup_printf("%s defect on %s: %s: %s",
                           defect_class(defect) ? defect->class : "allowed", defect->picture,
                           defect->text, defect->reason);
}

/* Sizes are compared as whole nanometres, so that (0.1 + 0.2) / 2 is not above 0.15. */
static int64_t nanometres(double metres)
{
    return llround(metres * 1e9);
}

static bool fits(const struct size_row *row, const struct defect *defect)
{
    if (!row->diameter && !row->width && !row->length)
        return true;
    int64_t width = nanometres(defect->width);
    int64_t length = nanometres(defect->length);
    return (!row->diameter || width + length + row->strictly <= 2 * nanometres(row->diameter)) &&
           (!row->width || width + row->strictly <= nanometres(row->width)) &&
           (!row->length || length + row->strictly <= nanometres(row->length));
}

/* Where the table has a defect. */
struct place {
    const struct defect_kind *kind; /* NULL if nowhere */
    const struct size_row *row;     /* NULL if it is too large for any */
};

static bool is_wider_than_rows(const struct defect_kind *kind, const struct defect *defect)
{
    for (const struct size_row *row = kind->rows; row < kind->rows + kind->row_count; row++)
        if (fits(&(struct size_row){.width = row->width, .strictly = row->strictly}, defect))
            return false;
    return true;
}

static struct place place_of(const struct cosmetics *table, const struct defect *defect)
{
    const struct defect_kind *kind = defect->count ? cosmetic_find(table, defect->kind) : NULL;
    if (kind && kind->wider && is_wider_than_rows(kind, defect))
        kind = kind->wider;
    for (int i = 0; kind && i < kind->row_count; i++)
        if (fits(&kind->rows[i], defect))
            return (struct place){kind, &kind->rows[i]};
    return (struct place){kind};
}

static bool counts_in(const struct cosmetics *table, const struct defect_group *group,
                      struct place place)
{
    return place.kind && (group->kinds >> (place.kind - table->kinds)) & 1 &&
           !(place.row && place.row->most == ANY_NUMBER) &&
           (!group->diameter ||
            (place.row && nanometres(place.row->diameter) <= nanometres(group->diameter)));
}

static bool shows_on(const struct defect_group *group, unsigned pictures)
{
    return !group->pictures || group->pictures & pictures;
}

/* "at least 5 mm apart" */
static struct phrase spacing_text(const struct defect_group *group)
{
    return phrase("%s %g mm apart", group->strictly ? "more than" : "at least", group->apart * 1e3);
}

/* "up to 0.05 mm wide and 3 mm long" */
static struct phrase row_text(const struct size_row *row)
{
    const double bounds[] = {row->diameter, row->width, row->length};
    const char *const senses[] = {"", " wide", " long"};
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(bounds); i++)
        if (bounds[i])
            g_string_append_printf(text, "%s %g mm%s",
                                   text->len ? " and" : (row->strictly ? "under" : "up to"),
                                   bounds[i] * 1e3, senses[i]);
    return phrase("%s", text->str);
}

static struct phrase count_text(int64_t count, int most)
{
    if (!most)
        return phrase("none is allowed");
    return phrase(count > most ? "that makes %d, above the limit of %d" : "%d of the %d allowed",
                  (int)count, most);
}

static struct ruling judge_by_row(const struct cosmetics *table, struct defect_list defects,
                                  struct place place)
{
    if (place.kind->lost)
        return (struct ruling){CLASS_UNJUDGED, {"its limit is not known; judge it by a sample"}};
    if (!place.row)
        return (struct ruling){place.kind->class, {"larger than any that is allowed"}};
    int most = place.row->most;
    int64_t count = 0;
    foreach_of(defect, defects)
        count += place_of(table, defect).row == place.row ? defect->count : 0;
    struct phrase size = row_text(place.row);
    return (struct ruling){most != ANY_NUMBER && count > most ? place.kind->class : CLASS_NONE,
                           phrase("%s%s%s",
                                  most == ANY_NUMBER ? "not counted" : count_text(count, most).text,
                                  *size.text ? " for sizes " : "", size.text)};
}

struct ruling defects_judge(const struct cosmetics *table, struct defect_list defects)
{
    const struct defect *last = &defects.items[defects.count - 1];
    struct place place = place_of(table, last);
    if (!place.kind)
        return (struct ruling){CLASS_MAJOR, {"the table has no allowance for it"}};
    struct ruling ruling = judge_by_row(table, defects, place);
    for (const struct defect_group *group = table->groups;
         group < table->groups + table->group_count; group++) {
        if (group->most == ANY_NUMBER || group->class <= ruling.class ||
            !counts_in(table, group, place))
            continue;
        int64_t count = 0;
        foreach_of(defect, defects) {
            struct place other = place_of(table, defect);
            count += counts_in(table, group, other) ? defect->count * other.kind->counts : 0;
        }
        if (count > group->most)
            ruling = (struct ruling){
                group->class,
                phrase("%s for all %s", count_text(count, group->most).text, group->name)};
    }
    if (place.kind != cosmetic_find(table, last->kind))
        ruling.text = phrase("as %s %g mm, %s", place.kind->name,
                             (last->width + last->length) / 2 * 1e3, ruling.text.text);
    return ruling;
}

int defects_questions(const struct cosmetics *table, struct defect_list defects,
                      const char *picture, struct ruling questions[DEFECT_MAX_QUESTIONS])
{
    int count = 0;
    for (const struct defect_kind *kind = table->kinds; kind < table->kinds + table->kind_count;
         kind++) {
        bool here = false;
        foreach_of(defect, defects)
            here |= place_of(table, defect).kind == kind && strcmp(defect->picture, picture) == 0;
        if (here && kind->ask)
            questions[count++] = (struct ruling){kind->class, phrase("%s", kind->ask), kind->name};
    }
    for (const struct defect_group *group = table->groups;
         group < table->groups + table->group_count; group++) {
        bool due = false;
        int64_t members = 0;
        foreach_of(defect, defects) {
            bool counts = counts_in(table, group, place_of(table, defect));
            members += counts ? defect->count : 0;
            /* One that was entered where the group cannot be judged is asked about here. */
            due |= counts && (strcmp(defect->picture, picture) == 0 ||
                              !shows_on(group, cosmetic_pictures(defect->picture)));
        }
        if (due && members > 1 && group->apart && shows_on(group, cosmetic_pictures(picture)))
            questions[count++] = (struct ruling){
                group->class, phrase("Are the %s %s?", group->name, spacing_text(group).text),
                group->name};
    }
    return count;
}

static struct phrase most_text(int most)
{
    return most > 0 ? phrase("%d", most) : phrase("%s", most ? "any" : "none");
}

static json_t *kind_criterion(const struct defect_kind *kind)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%s (%s): %s. ", kind->name, defect_class_name(kind->class), kind->text);
    if (kind->lost)
        return json_sprintf("%sIts limit is not known.", line->str);
    if (cosmetic_shape(kind) == SHAPE_NONE)
        return json_sprintf("%sAllowed: %s.", line->str, most_text(kind->rows[0].most).text);
    for (int i = 0; i < kind->row_count; i++)
        g_string_append_printf(line, "%s %s %s",
                               i ? "," : "Allowed:", most_text(kind->rows[i].most).text,
                               row_text(&kind->rows[i]).text);
    if (kind->wider)
        g_string_append_printf(line, "; a wider one counts as %s", kind->wider->name);
    return json_sprintf("%s.", line->str);
}

static json_t *group_criterion(const struct defect_group *group)
{
    bool capped = group->most != ANY_NUMBER;
    return json_sprintf(
        "All %s: %s%s%s.", group->name, capped ? phrase("at most %d", group->most).text : "",
        capped && group->apart ? ", " : "", group->apart ? spacing_text(group).text : "");
}

json_t *defect_criteria(const struct cosmetics *table, unsigned pictures)
{
    json_t *lines = json_array();
    uint32_t shown = 0;
    for (int i = 0; i < table->kind_count; i++) {
        if (table->kinds[i].pictures & pictures) {
            json_array_append_new(lines, kind_criterion(&table->kinds[i]));
            shown |= 1U << i;
        }
    }
    json_array_append_new(lines, json_string(OTHER_KIND " (major): any other defect, in your own "
                                                        "words. Allowed: none."));
    for (int i = 0; i < table->group_count; i++)
        if (table->groups[i].kinds & shown && shows_on(&table->groups[i], pictures))
            json_array_append_new(lines, group_criterion(&table->groups[i]));
    return lines;
}
