#include "feeder.h"

#include "terminal.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* So that endless blank or bad lines cannot hold a verdict back. */
enum { MOST_READS_AHEAD = 256 };

void feeder_init(struct feeder *feeder, struct questions *questions, bool is_virtual)
{
    *feeder = (struct feeder){questions};
    serials_init(&feeder->serials);
    struct keyboard *keyboard = &questions->keyboard;
    keyboard_use_terminal(keyboard);
    if (keyboard->fd == STDIN_FILENO) {
        questions->scans = &feeder->serials;
        keyboard_take_over(keyboard);
    }
    feeder->confirms =
        questions->scans || (keyboard->fd >= 0 && isatty(STDERR_FILENO) && !is_virtual);
}

void feeder_clear(struct feeder *feeder)
{
    if (feeder->questions)
        serials_clear(&feeder->serials);
}

static bool read_list(struct feeder *feeder, struct err *err)
{
    char block[4096];
    ssize_t size = read(STDIN_FILENO, block, sizeof block);
    return size < 0 ? fail(err, ERR_INPUT, "standard input: %s", g_strerror(errno))
                    : serials_add_bytes(&feeder->serials, block, size, err);
}

/* Every key is taken, so that none that was typed early can say that the panel is changed. */
static bool read_ahead(struct feeder *feeder, struct err *err)
{
    struct serials *serials = &feeder->serials;
    struct questions *questions = feeder->questions;
    if (!questions->scans)
        tcflush(questions->keyboard.fd, TCIFLUSH);
    for (int reads = 0; reads < MOST_READS_AHEAD && input_is_ready(STDIN_FILENO); reads++) {
        if (serials->ended || (!questions->scans && serials_next_valid(serials)))
            break;
        if (!(questions->scans ? questions_read(questions, err) : read_list(feeder, err)))
            return false;
    }
    return true;
}

bool feeder_look_ahead(struct feeder *feeder, struct err *err)
{
    if (feeder->confirms && !read_ahead(feeder, err))
        return false;
    feeder->ahead = feeder->confirms && serials_next_valid(&feeder->serials);
    return true;
}

/* Until there is input. WAKE_SIGNAL is noted. */
static enum wake await(struct feeder *feeder, int fd, struct err *err)
{
    enum wake wake = WAKE_NOTIFIED;
    while (wake == WAKE_NOTIFIED)
        wake = remote_wait(feeder->questions->remote, fd, FOREVER, err);
    feeder->interrupted |= wake == WAKE_SIGNAL;
    return wake;
}

/* `*line` stays NULL at the end of the input, and after Ctrl-C. */
static bool ask(struct feeder *feeder, const char *label, char **line, struct err *err)
{
    struct keyboard *keyboard = &feeder->questions->keyboard;
    keyboard_prompt(keyboard, label);
    enum input input = INPUT_PARTIAL;
    enum wake wake = WAKE_INPUT;
    while (input == INPUT_PARTIAL && (wake = await(feeder, keyboard->fd, err)) == WAKE_INPUT)
        input = keyboard_read(keyboard, NULL, line);
    if (input != INPUT_LINE)
        fputc('\n', keyboard->screen);
    return wake != WAKE_LOST;
}

static bool await_serial(struct feeder *feeder, struct err *err)
{
    if (!feeder->questions->scans) {
        enum wake wake = await(feeder, STDIN_FILENO, err);
        return wake == WAKE_INPUT ? read_list(feeder, err) : wake != WAKE_LOST;
    }
    g_autofree char *line = NULL;
    if (!ask(feeder, "Fit a panel and scan its serial (Ctrl-D ends)> ", &line, err))
        return false;
    feeder->serials.ended = !line;
    if (line && questions_take_scan(feeder->questions, line) && feeder->questions->inspected &&
        !serials_is_surely_scan(&feeder->serials, line)) {
        print_line(feeder->questions->keyboard.screen, STYLE_WARNING,
                   "If that is a defect, it came too late: answer no, and test %s again.",
                   feeder->serials.current.text);
        feeder->ahead = true;
    }
    return true;
}

/* The last panel may still be in the connector, and would be tested under this serial. */
static bool confirm(struct feeder *feeder, const struct serial *serial, struct err *err)
{
    g_autofree char *label = g_strdup_printf(
        "Change the panel. Is %s in the connector? [yes/no, or scan it] ", serial->text);
    g_autofree char *line = NULL;
    if (!ask(feeder, label, &line, err))
        return false;
    int yes = line ? answer_of(line) : -1;
    GQueue *waiting = &feeder->serials.waiting;
    GList *scanned = line && yes < 0 ? serials_find(&feeder->serials, line) : NULL;
    if (!line) {
        feeder->interrupted = true;
    } else if (yes == 1) {
        feeder->ahead = false;
    } else if (scanned && !((struct serial *)scanned->data)->fault) {
        g_queue_unlink(waiting, scanned);
        g_queue_push_head_link(waiting, scanned);
        feeder->ahead = false;
    } else if (yes == 0) {
        print_line(stderr, STYLE_WARNING, "%s is skipped.", serial->text);
        feeder->skipped += serial->line > 0;
        serial_free(g_queue_pop_head(waiting));
        return feeder_look_ahead(feeder, err);
    } else {
        questions_keep_scan(feeder->questions, line);
    }
    return true;
}

bool feeder_next(struct feeder *feeder, struct serial **serial, struct err *err)
{
    struct serials *serials = &feeder->serials;
    *serial = NULL;
    while (!feeder->interrupted) {
        const struct serial *next = g_queue_peek_head(&serials->waiting);
        if (next ? next->fault || !feeder->ahead : serials->ended) {
            *serial = g_queue_pop_head(&serials->waiting);
            if (next && !next->fault)
                serials->current = phrase("%s", next->text);
            break;
        }
        if (!(next ? confirm(feeder, next, err) : await_serial(feeder, err)))
            return false;
    }
    return true;
}
