#include "keyboard.h"

#include "terminal.h"

#include <string.h>
#include <unistd.h>

enum { KEY_END = 'D' - '@', KEY_KILL = 'U' - '@', KEY_DELETE = 0x7F, MAX_TYPED_BYTES = 1024 };

void keyboard_init(struct keyboard *keyboard)
{
    *keyboard = (struct keyboard){STDIN_FILENO, stderr, g_string_new(NULL), g_string_new(NULL)};
}

void keyboard_use_terminal(struct keyboard *keyboard)
{
    FILE *terminal = fopen("/dev/tty", "r+e");
    /* A job in the background would be stopped by reading. */
    if (terminal && tcgetpgrp(fileno(terminal)) == getpgrp()) {
        keyboard->screen = terminal;
        keyboard->fd = isatty(STDIN_FILENO) ? STDIN_FILENO : fileno(terminal);
        return;
    }
    if (terminal)
        fclose(terminal);
    keyboard->fd = isatty(STDIN_FILENO) ? STDIN_FILENO : -1;
}

void keyboard_clear(struct keyboard *keyboard)
{
    keyboard_give_back(keyboard);
    if (keyboard->screen != stderr)
        fclose(keyboard->screen);
    g_string_free(keyboard->line, true);
    g_string_free(keyboard->echoed, true);
}

void keyboard_take_over(struct keyboard *keyboard)
{
    if (keyboard->taken_over || !isatty(fileno(keyboard->screen)) ||
        tcgetattr(keyboard->fd, &keyboard->before) != 0)
        return;
    struct termios keys = keyboard->before;
    keys.c_lflag &= ~(ICANON | ECHO | IEXTEN);
    keys.c_iflag &= ~ICRNL;
    keys.c_cc[VMIN] = 1;
    keys.c_cc[VTIME] = 0;
    keys.c_cc[VQUIT] = keys.c_cc[VSUSP] = _POSIX_VDISABLE;
    keyboard->taken_over = tcsetattr(keyboard->fd, TCSANOW, &keys) == 0;
}

void keyboard_give_back(struct keyboard *keyboard)
{
    if (keyboard->taken_over)
        tcsetattr(keyboard->fd, TCSANOW, &keyboard->before);
    keyboard->taken_over = false;
}

/* Makes the screen show the line as it stands. */
static void echo(struct keyboard *keyboard)
{
    g_autofree char *shown = text_shown(keyboard->line->str);
    GString *echoed = keyboard->echoed;
    transient_clear();
    while (!g_str_has_prefix(shown, echoed->str)) {
        const char *last = g_utf8_prev_char(echoed->str + echoed->len);
        for (int column = text_width(last); column > 0; column--)
            fputs("\b \b", keyboard->screen);
        g_string_truncate(echoed, last - echoed->str);
    }
    fputs(shown + echoed->len, keyboard->screen);
    fflush(keyboard->screen);
    g_string_assign(echoed, shown);
}

void keyboard_prompt(struct keyboard *keyboard, const char *label)
{
    print(keyboard->screen, STYLE_BOLD, "%s", label);
    g_string_truncate(keyboard->echoed, 0);
    if (keyboard->taken_over)
        echo(keyboard);
    fflush(keyboard->screen);
}

/* As far as the words that start with the line agree. False if there is none. */
static bool complete(GString *line, char *const *words)
{
    const char *first = NULL;
    size_t common = 0;
    for (; words && *words; words++) {
        if (g_ascii_strncasecmp(*words, line->str, line->len) != 0)
            continue;
        if (!first)
            common = strlen(first = *words);
        while (strncmp(*words, first, common) != 0)
            common--;
    }
    if (first)
        g_string_printf(line, "%.*s%s", (int)common, first, first[common] ? "" : " ");
    return first != NULL;
}

static enum input press(struct keyboard *keyboard, char key, char *const *words)
{
    GString *line = keyboard->line;
    bool ends_crlf = key == '\n' && keyboard->after_return;
    keyboard->after_return = key == '\r';
    if (key == '\r' || key == '\n')
        return ends_crlf ? INPUT_PARTIAL : INPUT_LINE;
    /* Linux hands over as NUL a Ctrl-D that was typed before the terminal was taken over. */
    if (!key)
        key = KEY_END;
    if (key == KEY_END && !line->len)
        return INPUT_ENDED;

    if (key == KEY_DELETE || key == '\b' || key == KEY_KILL) {
        const char *last = g_utf8_find_prev_char(line->str, line->str + line->len);
        g_string_truncate(line, last && key != KEY_KILL ? last - line->str : 0);
    } else if (!(key == '\t' && complete(line, words)) && line->len < MAX_TYPED_BYTES) {
        g_string_append_c(line, key);
    }
    return INPUT_PARTIAL;
}

static enum input read_keys(struct keyboard *keyboard, char *const *words)
{
    enum input input = INPUT_PARTIAL;
    for (int taken = 0;
         input == INPUT_PARTIAL && taken < MAX_TYPED_BYTES && input_is_ready(keyboard->fd);
         taken++) {
        char key = 0;
        input = read(keyboard->fd, &key, 1) == 1 ? press(keyboard, key, words) : INPUT_ENDED;
    }
    echo(keyboard);
    if (input == INPUT_LINE) {
        g_string_truncate(keyboard->echoed, 0);
        fputc('\n', keyboard->screen);
    }
    return input;
}

enum input keyboard_read(struct keyboard *keyboard, char *const *words, char **line)
{
    enum input input = keyboard->taken_over ? read_keys(keyboard, words)
                                            : input_read(keyboard->fd, keyboard->line);
    if (input != INPUT_LINE)
        return input;
    g_string_replace(keyboard->line, "\uFEFF", "", 0);
    *line = g_strstrip(g_strdup(keyboard->line->str));
    g_string_truncate(keyboard->line, 0);
    if (!isatty(keyboard->fd))
        print_line(keyboard->screen, STYLE_PLAIN, "%.40s", *line);
    return input;
}
