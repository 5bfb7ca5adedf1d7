#include "model/pattern.h"

#include "base/suggest.h"

static const char *const names[][2] = {
    [PATTERN_COLORBAR] = {"colorbar", "colourbar colorbars colourbars"},
    [PATTERN_BLACK] = {"black", ""},
    [PATTERN_WHITE] = {"white", ""},
    [PATTERN_RED] = {"red", ""},
    [PATTERN_GREEN] = {"green", ""},
    [PATTERN_BLUE] = {"blue", ""},
    [PATTERN_GRAY] = {"gray", "grey"},
    [PATTERN_GRAYBAR] = {"graybar", "greybar graybars greybars"},
    [PATTERN_HRAMP] = {"hramp", "ramp"},
    [PATTERN_VRAMP] = {"vramp", ""},
    [PATTERN_CHECKERBOARD] = {"checkerboard", "checker chequerboard"},
    [PATTERN_2H1V] = {"2h1v", "dots"},
    [PATTERN_FLICKER] = {"flicker", ""},
    [PATTERN_CROSSTALK] = {"crosstalk", ""},
    [PATTERN_BORDER] = {"border", ""},
    [PATTERN_CYCLE] = {"cycle", ""},
    [PATTERN_IMAGE] = {"image", ""},
    [PATTERN_MARK] = {"mark", ""},
};

enum { NAMED = G_N_ELEMENTS(names) };

const char *pattern_name(enum pattern pattern)
{
    return names[pattern][0];
}

bool screen_equal(struct screen a, struct screen b)
{
    return a.pattern == b.pattern && a.gray == b.gray && a.image == b.image &&
           spot_equal(a.mark, b.mark);
}

bool screen_is(struct screen screen, enum pattern pattern)
{
    return screen_equal(screen, screen_of(pattern));
}

struct phrase screen_text(struct screen screen)
{
    const char *name = pattern_name(screen.pattern);
    if (screen.image)
        return phrase("%s %s", name, screen.image->name);
    if (screen.pattern == PATTERN_MARK)
        return phrase("%s %.3g%% %.3g%%", name, screen.mark.across * 100, screen.mark.down * 100);
    return screen_is(screen, screen.pattern) ? phrase("%s", name)
                                             : phrase("%s %d", name, screen.gray);
}

enum pattern pattern_after(pattern_set set, enum pattern pattern)
{
    set &= ~(1U << PATTERN_IMAGE | 1U << PATTERN_MARK);
    pattern_set later = set & (~1U << pattern);
    return __builtin_ctz(later ? later : set);
}

char *pattern_set_text(pattern_set set)
{
    GString *text = g_string_new(NULL);
    for (int i = 0; i < NAMED; i++)
        if (pattern_set_has(set, i))
            g_string_append_printf(text, "%s%s", text->len ? " " : "", pattern_name(i));
    return g_string_free(text, false);
}

bool pattern_parse(const char *name, enum pattern *pattern, struct err *err)
{
    struct suggestion near = suggest_for(name);
    g_autoptr(GString) known = g_string_new("; known:");
    for (int i = 0; i < NAMED; i++) {
        if (word_index(name, names[i][0]) >= 0 || word_index(name, names[i][1]) >= 0) {
            *pattern = i;
            return true;
        }
        suggest_consider(&near, names[i][0]);
        g_string_append_printf(known, " %s", names[i][0]);
    }
    return fail(err, ERR_INPUT, "unknown pattern '%.40s'%s", name,
                *near.text ? near.text : known->str);
}
