/* A line of the operator's, as people type it. */
#include "base/suggest.h"
#include "judge/defect.h"

#include <math.h>

/* Nobody sees a smaller defect, so such a size has the wrong unit. */
#define SMALLEST 5e-6
#define LARGEST 2.0

#define SIZE "([0-9]+\\.?[0-9]*|\\.[0-9]+) ?(mm|um|cm|)"
static const char grammar[] = "^(?:([0-9]+) ?(?:x )?)?([a-z]+(?:[ _-][a-z]+)*)[ :=]*"
                              "(?:" SIZE "(?: ?(?:x|by) ?" SIZE ")?)?\\z";
enum { AT_COUNT = 1, AT_NAME, AT_FIRST, AT_FIRST_UNIT, AT_SECOND, AT_SECOND_UNIT, AT_END };

static const struct defect_kind *find_kind(const struct cosmetics *table, char *name,
                                           struct err *err)
{
    g_strdelimit(name, " _", '-');
    const char *const endings[] = {"", "s", "es"};
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        if (!g_str_has_suffix(name, endings[i]))
            continue;
        g_autofree char *singular = g_strndup(name, strlen(name) - strlen(endings[i]));
        if (cosmetic_find(table, singular))
            return cosmetic_find(table, singular);
    }
    struct suggestion near = suggest_for(name);
    g_autoptr(GString) known = g_string_new("; known:");
    for (int i = 0; i < table->kind_count; i++) {
        suggest_consider(&near, table->kinds[i].name);
        g_string_append_printf(known, " %s", table->kinds[i].name);
    }
    g_string_append(known, " " OTHER_KIND);
    err_set(err, ERR_INPUT, "unknown kind of defect '%.40s'%s", name,
            *near.text ? near.text : known->str);
    return NULL;
}

static bool parse_size(const char *number, const char *unit, double *size, struct err *err)
{
    struct phrase text = phrase("%s %s", number, *unit ? unit : "mm");
    return units_parse(text.text, UNIT_METRE, size, err) &&
           ((*size >= SMALLEST && *size <= LARGEST) ||
            fail(err, ERR_INPUT, "%s is outside the limit of 5 um to 2 m", text.text));
}

/* In "40 x 2500 um", the unit is that of both. */
static bool parse_sizes(char *const *parts, struct defect *defect, struct err *err)
{
    double first = 0;
    const char *unit = *parts[AT_FIRST_UNIT] ? parts[AT_FIRST_UNIT] : parts[AT_SECOND_UNIT];
    if (!parse_size(parts[AT_FIRST], unit, &first, err))
        return false;
    double second = first;
    if (*parts[AT_SECOND] && !parse_size(parts[AT_SECOND], parts[AT_SECOND_UNIT], &second, err))
        return false;
    defect->width = fmin(first, second);
    defect->length = fmax(first, second);
    return true;
}

static bool check_figures(const struct defect_kind *kind, const char *typed, int figures,
                          struct err *err)
{
    enum defect_shape shape = cosmetic_shape(kind);
    if (figures < (int)shape)
        return fail(err, ERR_INPUT, "%s needs its %s in mm, as in '%s'", typed,
                    shape == SHAPE_LINE ? "width and length" : "size", defect_example(kind).text);
    /* "dark-dot 3" must not pass for one dot. */
    if (figures && shape == SHAPE_NONE && kind->rows[0].most)
        return fail(err, ERR_INPUT, "%s has no size; a number comes first, as in '2 %s'", typed,
                    kind->name);
    return true;
}

/* The 2 of "dark dot 2" or "spot 0.1 x2" may be meant as their number. */
static bool check_last_figure(const struct defect_kind *kind, char *const *parts, struct err *err)
{
    int at = *parts[AT_SECOND] ? AT_SECOND : AT_FIRST;
    const char *figure = parts[at], *unit = parts[at + 1];
    return cosmetic_shape(kind) == SHAPE_LINE || kind->lost || *unit || strchr(figure, '.') ||
           fail(err, ERR_INPUT,
                "is %s a size or a number? Write '%s mm', or the number first, as in '%s %s'",
                figure, figure, figure, defect_example(kind).text);
}

static bool parse_parts(const struct cosmetics *table, char *const *parts,
                        struct defect_entry *entry, struct err *err)
{
    struct defect *defect = &entry->defect;
    const struct defect_kind *kind = find_kind(table, parts[AT_NAME], err);
    int figures = !!*parts[AT_FIRST] + !!*parts[AT_SECOND];
    if (!kind || !check_figures(kind, parts[AT_NAME], figures, err) ||
        (figures && !(parse_sizes(parts, defect, err) && check_last_figure(kind, parts, err))))
        return false;
    if (*parts[AT_COUNT] &&
        !g_ascii_string_to_signed(parts[AT_COUNT], 10, 1, DEFECT_MAX_COUNT, &defect->count, NULL))
        return fail(err, ERR_INPUT, "the number of defects must be from 1 to %d", DEFECT_MAX_COUNT);
    defect->kind = kind->name;
    entry->text =
        phrase("%s%s%s%s", defect->count > 1 ? phrase("%d ", (int)defect->count).text : "",
               kind->name, figures > 1 ? phrase(" %.10g x", defect->width * 1e3).text : "",
               figures ? phrase(" %.10g mm", defect->length * 1e3).text : "");
    return true;
}

static bool parse_defect(const struct cosmetics *table, const char *text,
                         struct defect_entry *entry, struct err *err)
{
    g_autoptr(GRegex) regex = g_regex_new(grammar, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, text, 0, &match))
        return fail(err, ERR_INPUT,
                    "a defect is [NUMBER] KIND [SIZE [x SIZE]], as in 'spot 0.2' or "
                    "'2 scratch 0.04 x 2.5'; or type undo or done");
    g_auto(GStrv) parts = g_new0(char *, AT_END + 1);
    for (int i = 0; i < AT_END; i++) {
        char *part = g_match_info_fetch(match, i);
        parts[i] = part ? part : g_strdup("");
    }
    return parse_parts(table, parts, entry, err);
}

bool defect_parse(const struct cosmetics *table, const char *line, struct defect_entry *entry,
                  struct err *err)
{
    if (strlen(line) > DEFECT_MAX_LINE_BYTES || !g_utf8_validate(line, -1, NULL))
        return fail(err, ERR_INPUT, "an entry is text of at most %d bytes", DEFECT_MAX_LINE_BYTES);
    g_autofree char *text = entry_tidy(line);
    *entry = (struct defect_entry){
        .kind = entry_kind_of(line),
        .defect = {.kind = OTHER_KIND, .count = 1, .width = NAN, .length = NAN},
        .text = {"a defect of unknown kind"},
    };
    if (entry->kind != ENTRY_DEFECT)
        return true;
    if (!g_str_has_prefix(text, OTHER_KIND) || !strchr(" :", text[strlen(OTHER_KIND)]))
        return parse_defect(table, text, entry, err);
    entry->text = phrase("%s", line);
    g_strstrip(g_strdelimit(entry->text.text, "\r\n\t", ' '));
    return true;
}

struct phrase defect_example(const struct defect_kind *kind)
{
    static const char *const sizes[] = {
        [SHAPE_NONE] = "", [SHAPE_ROUND] = " 0.2", [SHAPE_LINE] = " 0.04 x 2.5"};
    return phrase("%s%s", kind->name, sizes[cosmetic_shape(kind)]);
}
