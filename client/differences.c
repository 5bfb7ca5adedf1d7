#include "differences.h"

#include "base/suggest.h"
#include "phrase.h"
#include "result.h"
#include "result/reply_text.h"
#include "table.h"

enum { ROW_BYTES = 8, MOST_OFFSETS_NAMED = 4, FACT_COLUMNS = 48 };

struct view {
    FILE *stream;
    const struct comparison *comparison;
    bool only_differences;
};

/* The first column has the mark of a row that differs, and the two sides stand before `after`. */
static struct table *table_of_pairs(const struct view *view, const char *before, const char *flush,
                                    const char *after)
{
    return table_new(phrase("|%s|%sRUN %lld|%sRUN %lld%s", before, flush,
                            (long long)view->comparison->a->run, flush,
                            (long long)view->comparison->b->run, after)
                         .text);
}

static enum style style_of_likeness(enum likeness likeness)
{
    return likeness == LIKENESS_SAME        ? STYLE_PLAIN
           : likeness == LIKENESS_DIFFERENT ? STYLE_BAD
                                            : STYLE_WARNING;
}

static void add_mark(struct table *table, enum likeness likeness)
{
    static const char *const marks[] = {[LIKENESS_SAME] = "",
                                        [LIKENESS_DIFFERENT] = "!",
                                        [LIKENESS_UNKNOWN] = "?",
                                        [LIKENESS_ONLY_A] = "<",
                                        [LIKENESS_ONLY_B] = ">"};
    table_add(table, style_of_likeness(likeness), "%s", marks[likeness]);
}

/* "" if both runs have a value. */
static struct phrase what_lacks(const struct view *view, enum likeness likeness)
{
    const struct result *only = likeness == LIKENESS_ONLY_A   ? view->comparison->a
                                : likeness == LIKENESS_ONLY_B ? view->comparison->b
                                                              : NULL;
    return only ? phrase("only in run %lld", (long long)only->run)
                : phrase("%s", likeness == LIKENESS_UNKNOWN ? "cannot tell" : "");
}

static void add_fact(struct table *table, const struct fact_pair *fact, enum likeness likeness)
{
    add_mark(table, likeness);
    table_add(table, STYLE_BOLD, "%s", fact->name);
    table_add_fitted(table, *fact->a ? phrase_one_line(fact->a).text : "-", FACT_COLUMNS);
    table_add_fitted(table, *fact->b ? phrase_one_line(fact->b).text : "-", FACT_COLUMNS);
}

/* Without the facts that the verdicts' lines have just told. */
static void print_facts(const struct view *view)
{
    OWNED(table) table = table_of_pairs(view, "", "", "");
    foreach_of(fact, view->comparison->facts)
        if (word_index(fact->name, "panel sequence caveats") < 0)
            add_fact(table, fact, LIKENESS_SAME);
    foreach_of(pair, view->comparison->outcomes)
        if (pair->likeness != LIKENESS_SAME || !view->only_differences)
            add_fact(table, &pair->fact, pair->likeness);
    table_print_spaced(table, view->stream);
}

/* "+1.2 mA"; with no sign if it rounds to zero. */
static struct phrase signed_size(struct reading difference, enum unit unit)
{
    struct phrase size = units_format_reading(
        (struct reading){fabs(difference.value), difference.uncertainty}, unit);
    const char *sign = difference.value < 0 ? "-" : "+";
    return phrase("%s%s", strpbrk(size.text, "123456789") ? sign : "", size.text);
}

static void add_reading(struct table *table, const struct measurement *measurement)
{
    if (!measurement) {
        table_add_text(table, "-");
        return;
    }
    struct figures figures = measurement_figures(measurement);
    const char *verdict =
        measurement->verdict > VERDICT_PASS ? verdict_name(measurement->verdict) : "";
    table_add(table, style_of(verdict), "%s%s%s", verdict, *verdict ? ": " : "",
              *figures.reading.text ? figures.reading.text : "none");
}

static void add_reading_pair(const struct view *view, struct table *table,
                             const struct reading_pair *pair)
{
    const struct measurement *either = pair->a ? pair->a : pair->b;
    add_mark(table, pair->likeness);
    table_add_text(table, measurement_subject(either).text);
    table_add_text(table, measurement_situation(either).text);
    add_reading(table, pair->a);
    add_reading(table, pair->b);
    table_add(table, style_of_likeness(pair->likeness), "%s",
              signed_size(pair->difference, either->unit).text);
    table_add_text(table, units_format_uncertainty(pair->difference, either->unit).text);
    struct phrase lacks = what_lacks(view, pair->likeness);
    table_add(table, STYLE_DIM, "%s%s%s", lacks.text, *lacks.text && *pair->remark ? "; " : "",
              pair->remark);
}

/* Two readings that agree may yet lie on either side of a limit. */
static bool changes_verdict(const struct reading_pair *pair)
{
    return pair->a && pair->b && pair->a->verdict != pair->b->verdict;
}

static void print_readings(const struct view *view)
{
    OWNED(table)
    table = table_of_pairs(view, "READING|STATE", ">", "|>DIFFERENCE|>UNCERTAINTY|");
    foreach_of(pair, view->comparison->readings)
        if (pair->likeness != LIKENESS_SAME || !view->only_differences || changes_verdict(pair))
            add_reading_pair(view, table, pair);
    table_print_spaced(table, view->stream);
}

/* "byte 17", "bytes 3, 17" or "12 bytes". */
static struct phrase offsets_text(const struct reply_pair *pair)
{
    if (pair->offsets.count > MOST_OFFSETS_NAMED)
        return phrase_count(pair->offsets.count, "byte");
    g_autoptr(GString) text = g_string_new(NULL);
    foreach_of(offset, pair->offsets)
        g_string_append_printf(text, "%s%d",
                               text->len                 ? ", "
                               : pair->offsets.count > 1 ? "bytes "
                                                         : "byte ",
                               *offset);
    return phrase("%s", text->str);
}

static struct phrase reply_remark(const struct view *view, const struct reply_pair *pair)
{
    struct phrase found =
        pair->offsets.count ? offsets_text(pair) : what_lacks(view, pair->likeness);
    if (!pair->compared)
        return found;
    return phrase("%s%sonly %s read in both", found.text, *found.text ? "; " : "",
                  phrase_count(pair->compared, "byte").text);
}

/* A pair of carets under each byte that differs, in the row that starts at `first`; or "". */
static struct phrase carets(const struct reply_pair *pair, int first)
{
    g_autoptr(GString) text = g_string_new(NULL);
    foreach_of(offset, pair->offsets)
        if (*offset >= first && *offset < first + ROW_BYTES)
            g_string_append_printf(text, "%*s", 3 * (*offset - first) + 2 - (int)text->len, "^^");
    return phrase("%s", text->str);
}

static const struct reply *answer_at(struct reply_list list, int index)
{
    return index < list.count ? list.items[index] : NULL;
}

/* Where a read had several answers, each says how often it came. */
static void add_side(struct table *table, struct reply_list list, int index, int first)
{
    const struct reply *answer = answer_at(list, index);
    if (!answer)
        table_add_text(table, index || first ? "" : "-");
    else if (first == 0 && list.count > 1)
        table_add(table, STYLE_PLAIN, "%s  (%s)", reply_row(answer, 0, ROW_BYTES).text,
                  phrase_count(answer->count, "time").text);
    else
        table_add_text(table, reply_row(answer, first, ROW_BYTES).text);
}

/* Of a long reply: its first row, and those with a difference. */
static void add_answers(const struct view *view, struct table *table, const struct reply_pair *pair,
                        int index)
{
    enum { COLUMNS_BEFORE_OFFSET = 2, COLUMNS_BEFORE_SIDES };
    const struct reply *a = answer_at(pair->a, index);
    const struct reply *b = answer_at(pair->b, index);
    int length = MAX(a ? reply_length(a) : 0, b ? reply_length(b) : 0);
    bool skipping = false;
    for (int first = 0; first == 0 || first < length; first += ROW_BYTES) {
        struct phrase marks = carets(pair, first);
        bool heads = index == 0 && first == 0;
        bool skipped = first > 0 && !*marks.text;
        if (skipped && !skipping) {
            table_skip_to(table, COLUMNS_BEFORE_OFFSET);
            table_add(table, STYLE_DIM, "...");
            table_end_row(table);
        }
        skipping = skipped;
        if (skipped)
            continue;

        if (heads) {
            add_mark(table, pair->likeness);
            table_add_text(table, reply_title(pair->read).text);
        }
        table_skip_to(table, COLUMNS_BEFORE_OFFSET);
        table_add(table, STYLE_DIM, "%s", length > ROW_BYTES ? phrase("%d", first).text : "");
        add_side(table, pair->a, index, first);
        add_side(table, pair->b, index, first);
        if (heads)
            table_add(table, style_of_likeness(pair->likeness), "%s",
                      reply_remark(view, pair).text);
        table_end_row(table);
        if (*marks.text) {
            table_skip_to(table, COLUMNS_BEFORE_SIDES);
            table_add(table, STYLE_BAD, "%s", a ? marks.text : "");
            table_add(table, STYLE_BAD, "%s", b ? marks.text : "");
            table_end_row(table);
        }
    }
}

static void print_replies(const struct view *view)
{
    OWNED(table) table = table_of_pairs(view, "READ|>BYTE", "", "|DIFFERENCE");
    foreach_of(pair, view->comparison->replies)
        if (pair->likeness != LIKENESS_SAME || !view->only_differences)
            for (int i = 0; i < MAX(pair->a.count, pair->b.count); i++)
                add_answers(view, table, pair, i);
    table_print_spaced(table, view->stream);
}

void differences_print(FILE *stream, const struct comparison *comparison, bool only_differences)
{
    struct view view = {stream, comparison, only_differences};
    result_print_verdict(stream, comparison->a);
    result_print_verdict(stream, comparison->b);
    fputc('\n', stream);
    print_facts(&view);
    print_readings(&view);
    print_replies(&view);
    foreach_of(warning, comparison->warnings)
        print_labelled(stream, STYLE_WARNING,
                       warning == comparison->warnings.items ? "Warnings" : "", *warning);
}
