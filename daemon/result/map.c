#include "result/map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct map_mark map_marks[] = {
    {"pass", "+"},    {"fail", "X"},       {"inconclusive", "?"}, {"error", "E"},
    {"aborted", "A"}, {"not judged", "o"}, {"not reached", "."},  {NULL},
};

const struct map_mark *map_mark_of(const struct point_record *point)
{
    const struct map_mark *mark = map_marks;
    while (mark[1].outcome && strcmp(mark->outcome, point_outcome_name(point)) != 0)
        mark++;
    return mark;
}

int map_count_marks(const struct sweep_record *sweep, const struct map_mark *mark)
{
    int count = 0;
    foreach_of(point, sweep->points)
        count += map_mark_of(point) == mark;
    return count;
}

double point_value(const struct point_record *point, int out)
{
    return out < point->values.count ? point->values.items[point->values.count - 1 - out] : NAN;
}

const char *point_text(const struct point_record *point, int out)
{
    return out < point->texts.count ? point->texts.items[point->texts.count - 1 - out] : "";
}

int sweep_group_end(const struct sweep_record *sweep, int first, int inner)
{
    const struct point_record *points = sweep->points.items;
    for (int end = first + 1; end < sweep->points.count; end++)
        for (int out = inner; out < sweep->axes.count; out++)
            if (point_value(&points[end], out) != point_value(&points[first], out))
                return end;
    return sweep->points.count;
}

struct phrase sweep_group_label(const struct sweep_record *sweep, int first, int inner)
{
    g_autoptr(GString) label = g_string_new(NULL);
    for (int axis = 0; axis < sweep->axes.count - inner; axis++)
        g_string_append_printf(
            label, "%s%s %s", axis ? ", " : "", sweep->axes.items[axis].name,
            point_text(&sweep->points.items[first], sweep->axes.count - 1 - axis));
    return phrase("%s", label->str);
}

static int by_value(const void *a, const void *b)
{
    double x = point_value(*(const struct point_record *const *)a, 0);
    double y = point_value(*(const struct point_record *const *)b, 0);
    return (x > y) - (x < y);
}

struct map_columns map_columns(const struct sweep_record *sweep)
{
    int count = sweep->points.count;
    struct map_columns columns = {g_new(const struct point_record *, count + 1)};
    for (int i = 0; i < count; i++)
        columns.items[i] = &sweep->points.items[i];
    qsort(columns.items, count, sizeof(const struct point_record *), by_value);
    for (int i = 0; i < count; i++)
        if (i == 0 || by_value(&columns.items[i], &columns.items[columns.count - 1]) != 0)
            columns.items[columns.count++] = columns.items[i];
    return columns;
}

int map_column_of(struct map_columns columns, const struct point_record *point)
{
    const struct point_record **found = bsearch(&point, columns.items, columns.count,
                                                sizeof(const struct point_record *), by_value);
    return found ? (int)(found - columns.items) : 0;
}
