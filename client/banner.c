#include "banner.h"

#include "terminal.h"

#include <string.h>

enum { ROWS = 5 };

/* clang-format off */
static const char letters[] = "ABCDEFGILNOPRSTUV";
static const char *const font[ROWS] = {
    " ## |### | ###|### |####|####| ###|###|#   |#   #| ## |### |### | ###|#####|#  #|#   #",
    "#  #|#  #|#   |#  #|#   |#   |#   | # |#   |##  #|#  #|#  #|#  #|#   |  #  |#  #|#   #",
    "####|### |#   |#  #|### |### |# ##| # |#   |# # #|#  #|### |### | ## |  #  |#  #|#   #",
    "#  #|#  #|#   |#  #|#   |#   |#  #| # |#   |#  ##|#  #|#   |# # |   #|  #  |#  #| # # ",
    "#  #|### | ###|### |####|#   | ###|###|####|#   #| ## |#   |#  #|### |  #  | ## |  #  ",
};
/* clang-format on */

static char *draw_row(const char *word, int row, int columns_per_dot)
{
    g_auto(GStrv) shapes = g_strsplit(font[row], "|", -1);
    GString *line = g_string_new(NULL);
    for (; *word; word++) {
        const char *letter = strchr(letters, g_ascii_toupper(*word));
        g_autofree char *dots = g_strconcat(" ", letter ? shapes[letter - letters] : "", NULL);
        for (size_t column = 0; column < strlen(dots) * columns_per_dot; column++)
            g_string_append(line,
                            dots[column / columns_per_dot] == '#' ? terminal_glyph("█", "#") : " ");
    }
    return g_string_free(line, false);
}

void banner_print(FILE *stream, const char *word)
{
    g_autofree char *narrowest = draw_row(word, 0, 1);
    int columns_per_dot = MIN((terminal_columns(stream) - 1) / MAX(text_width(narrowest), 1), 2);
    print_line(stream, STYLE_PLAIN, "%s", "");
    for (int row = 0; columns_per_dot && row < ROWS; row++) {
        g_autofree char *line = draw_row(word, row, columns_per_dot);
        print_line(stream, style_of(word), "%s", g_strchomp(line));
    }
    print_line(stream, STYLE_PLAIN, "%s", "");
}
