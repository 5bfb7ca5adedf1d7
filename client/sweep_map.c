#include "sweep_map.h"

#include "result/map.h"
#include "terminal.h"

enum { MOST_WIDTH = 100, GAP = 2 };

struct layout {
    FILE *stream;
    const struct sweep_record *sweep;
    struct map_columns columns;
    struct phrase corner; /* "v \ t" */
    int margin;           /* the width of the rows' values */
    int pitch;            /* from one column to the next */
    int named_every;      /* so many columns share a heading */
    int band;             /* so many fit across */
};

static void lay_out(struct layout *layout)
{
    const struct sweep_record *sweep = layout->sweep;
    const struct sweep_axis *own = &sweep->axes.items[sweep->axes.count - 1];
    layout->corner = sweep->axes.count > 1 ? phrase("%s \\ %s", own[-1].name, own->name)
                                           : phrase("%s", own->name);
    layout->margin = text_width(layout->corner.text);
    int heading = GAP;
    foreach_of(point, sweep->points) {
        layout->margin = MAX(layout->margin, text_width(point_text(point, 1)));
        heading = MAX(heading, text_width(point_text(point, 0)) + GAP);
    }
    int room = MIN(terminal_columns(layout->stream), MOST_WIDTH) - layout->margin - GAP;
    int count = layout->columns.count;
    layout->pitch = count * heading <= room ? heading : count * 2 + heading <= room ? 2 : 1;
    layout->named_every = (heading + layout->pitch - 1) / layout->pitch;
    layout->band = layout->pitch > 1 ? count : MAX(room / heading, 1) * heading;
}

/* A heading begins above its column. `as_ticks` puts a stroke in place of each. */
static void print_headings(const struct layout *layout, int left, bool as_ticks)
{
    enum style style = as_ticks ? STYLE_DIM : STYLE_BOLD;
    print(layout->stream, style, "%*s", layout->margin, as_ticks ? "" : layout->corner.text);
    int blanks = GAP;
    int right = MIN(left + layout->band, layout->columns.count);
    for (int column = left; column < right; column += layout->named_every) {
        const char *text = as_ticks ? "|" : point_text(layout->columns.items[column], 0);
        print(layout->stream, style, "%*s%s", blanks, "", text);
        blanks = layout->named_every * layout->pitch - text_width(text);
    }
    fputc('\n', layout->stream);
}

static void print_row(const struct layout *layout, int left, int first, int end)
{
    const struct point_record *points = layout->sweep->points.items;
    g_autofree const struct map_mark **marks = g_new0(const struct map_mark *, layout->band);
    int count = 0;
    for (int i = first; i < end; i++) {
        int place = map_column_of(layout->columns, &points[i]) - left;
        if (place < 0 || place >= layout->band)
            continue;
        marks[place] = map_mark_of(&points[i]);
        count = MAX(count, place + 1);
    }
    if (!count)
        return;
    print(layout->stream, STYLE_PLAIN, "%*s", layout->margin, point_text(&points[first], 1));
    for (int place = 0; place < count; place++)
        print(layout->stream, marks[place] ? style_of(marks[place]->outcome) : STYLE_PLAIN, "%*s",
              place ? layout->pitch : GAP + 1, marks[place] ? marks[place]->sign : "");
    fputc('\n', layout->stream);
}

static void print_grid(const struct layout *layout, int first, int end)
{
    const struct sweep_record *sweep = layout->sweep;
    if (sweep->axes.count > 2)
        print_line(layout->stream, STYLE_PLAIN, "At %s:", sweep_group_label(sweep, first, 2).text);
    for (int left = 0; left < layout->columns.count; left += layout->band) {
        print_headings(layout, left, false);
        if (layout->named_every > 1)
            print_headings(layout, left, true);
        for (int row = first, next = 0; row < end; row = next) {
            next = sweep_group_end(sweep, row, 1);
            print_row(layout, left, row, next);
        }
        fputc('\n', layout->stream);
    }
}

static void print_legend(FILE *stream, const struct sweep_record *sweep)
{
    const char *gap = "";
    for (const struct map_mark *mark = map_marks; mark->outcome; mark++) {
        int count = map_count_marks(sweep, mark);
        if (!count)
            continue;
        print(stream, style_of(mark->outcome), "%s%s", gap, mark->sign);
        print(stream, STYLE_PLAIN, " %s (%d)", mark->outcome, count);
        gap = "   ";
    }
    fputs("\n\n", stream);
}

void sweep_map_print(FILE *stream, const struct sweep_record *sweep)
{
    struct layout layout = {stream, sweep, map_columns(sweep)};
    lay_out(&layout);
    for (int first = 0, end = 0; first < sweep->points.count; first = end) {
        end = sweep_group_end(sweep, first, 2);
        print_grid(&layout, first, end);
    }
    print_legend(stream, sweep);
    g_free(layout.columns.items);
}
