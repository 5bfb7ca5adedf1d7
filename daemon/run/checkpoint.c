#include "run/checkpoint.h"

#include "model/image.h"

struct cursor checkpoint_cursor(const struct checkpoint *checkpoint, nanos now)
{
    struct cursor cursor = checkpoint->cursor;
    for (int i = 0; i < cursor.depth; i++) {
        cursor.frames[i].began += now - checkpoint->taken;
        cursor.frames[i].cycle_began = now;
    }
    return cursor;
}

static bool read_screen(const char *text, const struct job *job, struct screen *screen)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 2);
    struct err unknown;
    enum pattern pattern = 0;
    if (!words[0] || !pattern_parse(words[0], &pattern, &unknown) ||
        !pattern_set_has(job->adapter.patterns, pattern))
        return false;
    *screen = screen_of(pattern);
    if (pattern == PATTERN_GRAY && words[1])
        screen->gray = (int)MIN(g_ascii_strtoull(words[1], NULL, 10), 255);
    if (pattern == PATTERN_MARK && words[1] && strchr(words[1], ' '))
        screen->mark =
            (struct spot){CLAMP(g_ascii_strtod(words[1], NULL) / 100, 0, 1),
                          CLAMP(g_ascii_strtod(strchr(words[1], ' '), NULL) / 100, 0, 1)};
    if (pattern == PATTERN_IMAGE && words[1])
        screen->image = image_find(job->panel, &job->folder, NULL, words[1], &unknown);
    return pattern != PATTERN_IMAGE || screen->image;
}

void checkpoint_write(const struct checkpoint *checkpoint, struct resume_point *point)
{
    point->loops.count = point->volts.count = point->amps.count = 0;
    for (int i = 0; i < checkpoint->cursor.depth; i++) {
        const struct frame *frame = &checkpoint->cursor.frames[i];
        list_append(point->loops, (struct loop_record){frame->head, frame->cycle,
                                                       checkpoint->taken - frame->began});
    }
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++) {
        list_append(point->volts, checkpoint->setup.volts[rail]);
        list_append(point->amps, checkpoint->setup.amps[rail]);
    }
    point->tested = checkpoint->tested;
    struct screen screen = checkpoint->setup.screen;
    g_autofree char *image = screen.image ? g_strconcat("image ", screen.image->name, NULL) : NULL;
    point->pattern = g_intern_string(image ? image : screen_text(screen).text);
    point->climate = checkpoint->setup.climate;
}

bool checkpoint_read(struct checkpoint *checkpoint, const struct resume_point *point,
                     const struct job *job)
{
    struct cursor *cursor = &checkpoint->cursor;
    if (point->loops.count > PLAN_MAX_LOOPS || point->volts.count != PANEL_MAX_RAILS)
        return false;
    cursor->depth = 0;
    foreach_of(loop, point->loops) {
        if (loop->step < 0 || loop->step >= cursor->plan->count ||
            cursor->plan->steps[loop->step].kind != STEP_REPEAT)
            return false;
        cursor->index = (int)loop->step;
        cursor->frames[cursor->depth++] =
            (struct frame){cursor->index, loop->cycles, -loop->elapsed, 0};
    }
    checkpoint->taken = 0;
    checkpoint->tested = point->tested;
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        checkpoint->setup.volts[rail] = point->volts.items[rail];
    for (int rail = 0; rail < MIN(point->amps.count, PANEL_MAX_RAILS); rail++)
        checkpoint->setup.amps[rail] = point->amps.items[rail];
    checkpoint->setup.climate = point->climate;
    return read_screen(point->pattern, job, &checkpoint->setup.screen);
}
