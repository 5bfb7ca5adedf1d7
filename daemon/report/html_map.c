/* Where a sweep passed and where it failed: a tile for each point. */
#include "report/html_parts.h"
#include "result/map.h"

#include <math.h>

enum { LEFT = PLOT_LEFT, TOP = 18, WIDEST = 56, ROW = 22, LEAST_ROW = 12, HEADING = 52 };

struct grid {
    FILE *out;
    const struct sweep_record *sweep;
    struct map_columns columns;
    double width, height; /* of a tile */
};

/* "not reached" gives the classes `not` and `reached`, of which only the second has a style. */
static void draw_tile(const struct grid *grid, const struct point_record *point, double y)
{
    const struct map_mark *mark = map_mark_of(point);
    double x = LEFT + map_column_of(grid->columns, point) * grid->width;
    struct phrase failures = point_failures(point);
    struct phrase waits = point_real_waits(point);
    markup(grid->out,
           "<g class=\"tile %s\"><title>%s: %s%s%s%s%s</title>"
           "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>",
           mark->outcome, point->label, mark->outcome, *waits.text ? ", " : "", waits.text,
           *point->reason ? ": " : "", point->reason, x, y,
           grid->width > 4 ? grid->width - 1 : grid->width, grid->height - 1);
    if (grid->width >= 9)
        markup(grid->out, "<text x=\"%.1f\" y=\"%.1f\">%s</text>", x + grid->width / 2 - 0.5,
               y + grid->height / 2 + 3.5,
               point->failed && *failures.text && grid->width >= WIDEST ? failures.text
                                                                        : mark->sign);
    fputs("</g>\n", grid->out);
}

static void draw_grid(struct grid *grid, int first, int end)
{
    const struct sweep_record *sweep = grid->sweep;
    const struct sweep_axis *own = &sweep->axes.items[sweep->axes.count - 1];
    int rows = 0;
    for (int row = first; row < end; row = sweep_group_end(sweep, row, 1))
        rows++;
    grid->height = rows > 30 ? LEAST_ROW : ROW;
    struct phrase title = sweep->axes.count > 1
                              ? phrase("%s down, %s across", own[-1].name, own->name)
                              : phrase("Each value of %s", own->name);
    markup(grid->out,
           "<figure class=\"map\">\n<figcaption>%s <small>%s</small></figcaption>\n"
           "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"%s\">\n",
           title.text, sweep_group_label(sweep, first, 2).text, FIGURE_WIDTH,
           TOP + rows * grid->height, title.text);
    for (int column = 0; column < grid->columns.count; column += (int)ceil(HEADING / grid->width))
        markup(grid->out,
               "<text class=\"tick\" x=\"%.1f\" y=\"12\" text-anchor=\"middle\">%s</text>\n",
               LEFT + (column + 0.5) * grid->width, point_text(grid->columns.items[column], 0));
    for (int i = first, row = 0; i < end; row++) {
        double y = TOP + row * grid->height;
        markup(grid->out,
               "<text class=\"tick\" x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n", LEFT - 6,
               y + grid->height / 2 + 3.5, point_text(&sweep->points.items[i], 1));
        for (int row_end = sweep_group_end(sweep, i, 1); i < row_end; i++)
            draw_tile(grid, &sweep->points.items[i], y);
    }
    fputs("</svg>\n</figure>\n", grid->out);
}

void figure_map(FILE *out, const struct sweep_record *sweep)
{
    struct grid grid = {out, sweep, map_columns(sweep)};
    grid.width = fmin((double)(FIGURE_WIDTH - LEFT) / grid.columns.count, WIDEST);
    for (int first = 0, end = 0; first < sweep->points.count; first = end) {
        end = sweep_group_end(sweep, first, 2);
        draw_grid(&grid, first, end);
    }
    g_free(grid.columns.items);

    fputs("<p class=\"caption legend\">", out);
    for (const struct map_mark *mark = map_marks; mark->outcome; mark++)
        if (map_count_marks(sweep, mark))
            markup(out, "<span><b class=\"tile %s\">%s</b> %s (%d)</span> ", mark->outcome,
                   mark->sign, mark->outcome, map_count_marks(sweep, mark));
    fputs("</p>\n", out);
}
