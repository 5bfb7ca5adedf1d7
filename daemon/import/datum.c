#include "import/datum.h"

#include <math.h>

/* Against the limit on work: about one for every 16 bytes of memory. */
enum { DATUM_COST = 8, MEMBERS_COST = 24 };

static void free_datum(void *data)
{
    struct datum *datum = data;
    g_clear_pointer(&datum->items, g_ptr_array_unref);
    g_clear_pointer(&datum->members, g_hash_table_unref);
    g_free(datum);
}

struct datum_heap datum_heap_start(struct import *import)
{
    return (struct datum_heap){import, g_ptr_array_new_with_free_func(free_datum), 1};
}

void datum_heap_clear(struct datum_heap *heap)
{
    g_clear_pointer(&heap->data, g_ptr_array_unref);
}

static const char *keep(struct datum_heap *heap, const char *text)
{
    code_spend(heap->import->code, strlen(text) / 16);
    return g_string_chunk_insert_const(heap->import->code->texts, text);
}

struct datum *datum_new(struct datum_heap *heap, enum datum_kind kind)
{
    struct datum *datum = g_new(struct datum, 1);
    *datum = (struct datum){kind, heap->line, .changeable = kind == DATUM_DICT, .text = ""};
    if (kind > DATUM_TEXT)
        datum->items = g_ptr_array_new();
    g_ptr_array_add(heap->data, datum);
    code_spend(heap->import->code, DATUM_COST);
    return datum;
}

struct datum *datum_number(struct datum_heap *heap, double number)
{
    if (!(fabs(number) < 0x1p53))
        return datum_unknown(heap, "a number that is too large");
    struct datum *datum = datum_new(heap, DATUM_NUMBER);
    datum->number = number;
    return datum;
}

struct datum *datum_truth(struct datum_heap *heap, bool truth)
{
    struct datum *datum = datum_number(heap, truth);
    datum->text = truth ? "True" : "False";
    return datum;
}

struct datum *datum_unknown(struct datum_heap *heap, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    struct datum *datum = datum_new(heap, DATUM_UNKNOWN);
    datum->text = keep(heap, text);
    return datum;
}

/* NAN if it is no number. */
static double number_in(const char *word)
{
    g_autoptr(GString) plain = g_string_new(word);
    g_string_replace(plain, "_", "", 0);
    const char *digits = plain->str;
    int base = name_matches(digits, "0x*") ? 16 : name_matches(digits, "0o*") ? 8 : 2;
    guint64 whole = 0;
    if (name_matches(digits, "0x* 0o* 0b*"))
        return g_ascii_string_to_unsigned(digits + 2, base, 0, G_MAXINT64, &whole, NULL)
                   ? (double)whole
                   : NAN;
    char *end = NULL;
    double number = g_ascii_strtod(digits, &end);
    return *end ? NAN : number;
}

struct datum *datum_of_word(struct datum_heap *heap, const char *word)
{
    if (name_matches(word, "true yes on false no off"))
        return datum_truth(heap, name_matches(word, "true yes on"));
    bool numeric = g_ascii_isdigit(word[*word == '.']) && strlen(word) < 80;
    double number = numeric ? number_in(word) : NAN;
    if (*word == '0' && number > 9 && !word[strspn(word, G_CSET_DIGITS "_")])
        return datum_unknown(heap, "whether %s is octal, decimal or hex", word);
    struct datum *datum = isnan(number) ? datum_new(heap, DATUM_TEXT) : datum_number(heap, number);
    if (datum->kind != DATUM_UNKNOWN)
        datum->text = keep(heap, word);
    return datum;
}

struct datum *datum_of_define(struct datum_heap *heap, const char *name)
{
    size_t length = strlen(name);
    const char *value = NULL;
    for (const char *const *define = heap->import->options->defines; define && *define; define++)
        if (strcspn(*define, "=") == length && strncmp(*define, name, length) == 0)
            value = (*define)[length] ? *define + length + 1 : "1";
    if (value)
        return *value ? datum_of_word(heap, value) : datum_new(heap, DATUM_NONE);
    struct datum *unknown = datum_unknown(heap, "%s", name);
    unknown->definable = true;
    return unknown;
}

struct datum *datum_copy(struct datum_heap *heap, const struct datum *datum)
{
    struct datum *copy = datum_new(heap, datum->kind);
    GPtrArray *items = copy->items;
    *copy = *datum;
    copy->items = items;
    copy->members = NULL;
    if (items)
        datum_add_items(heap, copy, datum);
    datum_add_members(heap, copy, datum);
    return copy;
}

struct datum *datum_member(const struct datum *datum, const char *key)
{
    return datum && datum->members ? g_hash_table_lookup(datum->members, key) : NULL;
}

void datum_set(struct datum_heap *heap, struct datum *datum, const char *key, struct datum *value)
{
    code_spend(heap->import->code, datum->members ? 2 : MEMBERS_COST);
    if (!datum->members)
        datum->members = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(datum->members, (char *)keep(heap, key), value);
}

void datum_add_members(struct datum_heap *heap, struct datum *datum, const struct datum *more)
{
    if (!more->members || more == datum)
        return;
    GHashTableIter members;
    g_hash_table_iter_init(&members, more->members);
    for (void *key, *value; g_hash_table_iter_next(&members, &key, &value);)
        if (value)
            datum_set(heap, datum, key, value);
}

void datum_add_items(struct datum_heap *heap, struct datum *datum, const struct datum *more)
{
    guint count = more->items->len;
    if (code_spend(heap->import->code, count + 1))
        for (guint i = 0; i < count; i++)
            g_ptr_array_add(datum->items, more->items->pdata[i]);
}

void datum_refuse(struct table *table, const struct datum *datum, const char *wanted)
{
    if (datum->kind == DATUM_NUMBER)
        table_fail(table, datum->line, "%.15g is not %s", datum->number, wanted);
    else if (datum->kind == DATUM_TEXT)
        table_fail(table, datum->line, "the text '%.40s' is not %s", datum->text, wanted);
    else if (datum->kind != DATUM_UNKNOWN)
        table_fail(table, datum->line, "this is not %s", wanted);
    else if (datum->definable)
        table_fail(table, datum->line,
                   "the table depends on %.60s, which the file does not give; if that is a number "
                   "or a word, add --define %.60s=VALUE",
                   datum->text, datum->text);
    else
        table_fail(table, datum->line, "the table depends on %.100s, which import cannot work out",
                   datum->text);
}

void datum_comments(struct table *table, int line)
{
    if (line == table->comment_line - 1)
        return;
    table->comment_line = line;
    table_comments_through(table, line);
}

int datum_byte(struct table *table, const struct datum *datum)
{
    datum_comments(table, datum->line);
    code_spend(table->import->code, 1);
    if (datum_is_whole(datum) && datum->number >= 0 && datum->number <= 0xFF)
        return (int)datum->number;
    datum_refuse(table, datum, "a byte");
    return 0;
}

static const struct figure {
    const char *key, *name;
    enum unit unit;
    bool inverted;
    const char *partner; /* with only that key given, this one is 0 */
} figures[] = {
    {"colstart", "x-offset", .partner = "rowstart"},
    {"rowstart", "y-offset", .partner = "colstart"},
    {"offset_width", "x-offset", .partner = "offset_height"},
    {"offset_height", "y-offset", .partner = "offset_width"},
    {"hsync_front_porch", "hfront-porch"},
    {"hsync_pulse_width", "hsync-len"},
    {"hsync_back_porch", "hback-porch"},
    {"hsync_idle_low", "hsync-active"},
    {"vsync_front_porch", "vfront-porch"},
    {"vsync_pulse_width", "vsync-len"},
    {"vsync_back_porch", "vback-porch"},
    {"vsync_idle_low", "vsync-active"},
    {"pclk_active_high", "pixelclk-active"},
    {"pclk_inverted", "pixelclk-active", .inverted = true},
    {"frequency", "clock-frequency"},
    {"pclk_frequency", "clock-frequency", UNIT_HERTZ},
    {"baudrate", "spi-max-frequency"},
    {"data_rate", "spi-max-frequency", UNIT_HERTZ},
    {"lane_bit_rate", "hs_rate", UNIT_BIT_RATE},
    {"lanes", "lanes"},
};

static void give(struct table *table, const struct datum *dict, struct figure figure)
{
    const struct datum *datum = datum_member(dict, figure.key);
    double value = 0;
    struct err unused;
    if (datum_is(datum, DATUM_NUMBER))
        table_give(table, figure.name, figure.inverted ? datum->number == 0 : datum->number);
    else if (datum_is(datum, DATUM_TEXT) && figure.unit &&
             units_parse(datum->text, figure.unit, &value, &unused))
        table_give(table, figure.name, value);
    else if (datum && datum->kind != DATUM_NONE)
        table_give(table, figure.name, NAN);
    else if (figure.partner && datum_member(dict, figure.partner))
        table_give(table, figure.name, 0);
}

void datum_give(struct table *table, const struct datum *dict, bool video, bool turned)
{
    give(table, dict, (struct figure){turned ? "height" : "width", video ? "hactive" : "width"});
    give(table, dict, (struct figure){turned ? "width" : "height", video ? "vactive" : "height"});
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++)
        give(table, dict, figures[i]);
}
