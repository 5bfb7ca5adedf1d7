#include "table.h"

#include <limits.h>

enum { GAP = 2 };

struct cell {
    char *text;
    enum style style;
};

struct column {
    int width;
    bool flush_right, used;
};

struct table {
    struct column *columns;
    guint column_count;
    GArray *cells; /* the headings first */
};

static void clear_cell(void *cell)
{
    g_free(((struct cell *)cell)->text);
}

struct table *table_new(const char *headings)
{
    g_auto(GStrv) names = g_strsplit(headings, "|", -1);
    struct table *table = g_new0(struct table, 1);
    table->column_count = g_strv_length(names);
    table->columns = g_new0(struct column, table->column_count);
    table->cells = g_array_new(false, false, sizeof(struct cell));
    g_array_set_clear_func(table->cells, clear_cell);
    for (guint i = 0; i < table->column_count; i++) {
        bool flush_right = names[i][0] == '>';
        table_add(table, STYLE_BOLD, "%s", names[i] + flush_right);
        table->columns[i].flush_right = flush_right;
        table->columns[i].used = false;
    }
    return table;
}

void table_free(struct table *table)
{
    g_array_unref(table->cells);
    g_free(table->columns);
    g_free(table);
}

void table_add(struct table *table, enum style style, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *raw = g_strdup_vprintf(format, args);
    va_end(args);

    struct cell cell = {text_shown(raw), style};
    struct column *column = &table->columns[table->cells->len % table->column_count];
    column->width = MAX(column->width, text_width(cell.text));
    column->used |= *cell.text != '\0';
    g_array_append_val(table->cells, cell);
}

void table_add_text(struct table *table, const char *text)
{
    table_add(table, STYLE_PLAIN, "%s", text);
}

void table_add_word(struct table *table, const char *word)
{
    table_add(table, style_of(word), "%s", word);
}

void table_add_fitted(struct table *table, const char *text, int columns)
{
    g_autofree char *shown = text_shown(text);
    text_fit(shown, columns);
    table_add_text(table, shown);
}

void table_skip_to(struct table *table, int column)
{
    while (table->cells->len % table->column_count != (guint)column)
        table_add_text(table, "");
}

void table_end_row(struct table *table)
{
    table_skip_to(table, 0);
}

/* Blanks are printed only on the way to a cell, so that no line ends in them. */
static void print_row(const struct table *table, const struct cell *cells, FILE *stream, int edge)
{
    int cursor = 0;
    int left = 0;
    for (guint i = 0; i < table->column_count; i++) {
        const struct column *column = &table->columns[i];
        if (!column->used)
            continue;
        int start = left + (column->flush_right ? column->width - text_width(cells[i].text) : 0);
        left += column->width + GAP;
        if (!*cells[i].text || start >= edge)
            continue;
        g_autofree char *text = g_strdup(cells[i].text);
        text_fit(text, edge - start);
        print(stream, STYLE_PLAIN, "%*s", start - cursor, "");
        print(stream, cells[i].style, "%s", text);
        cursor = start + text_width(text);
    }
    fputc('\n', stream);
}

static void print_rows(const struct table *table, FILE *stream, int edge)
{
    if (table->cells->len == table->column_count)
        return;
    for (guint first = 0; first < table->cells->len; first += table->column_count)
        print_row(table, &g_array_index(table->cells, struct cell, first), stream, edge);
}

void table_print(const struct table *table, FILE *stream)
{
    print_rows(table, stream, INT_MAX);
}

void table_print_spaced(const struct table *table, FILE *stream)
{
    table_print(table, stream);
    if (table->cells->len > table->column_count)
        fputc('\n', stream);
}

void table_print_clipped(const struct table *table, FILE *stream)
{
    print_rows(table, stream, terminal_columns(stream) - 1);
}
