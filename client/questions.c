#include "questions.h"

#include "base/entry.h"
#include "base/member.h"
#include "base/phrase.h"
#include "base/suggest.h"
#include "defects.h"
#include "terminal.h"

#include <unistd.h>

enum { QUOTED_CHARACTERS = 32 };

void questions_init(struct questions *questions)
{
    *questions = (struct questions){
        .open = json_array(), .patience = FOREVER, .unentered = g_string_new(NULL)};
    keyboard_init(&questions->keyboard);
}

void questions_clear(struct questions *questions)
{
    json_decref(questions->open);
    g_string_free(questions->unentered, true);
    keyboard_clear(&questions->keyboard);
}

void questions_begin(struct questions *questions, bool by_hand)
{
    questions->by_hand = by_hand;
    questions->inspected = 0;
    questions->gave_up = (struct phrase){0};
}

void questions_end(struct questions *questions)
{
    if (questions->unentered->len) {
        print_line(questions->keyboard.screen, STYLE_WARNING, "Never entered:%s",
                   questions->unentered->str);
        questions->gave_up = phrase("a line was typed, and never entered");
    }
    g_string_truncate(questions->unentered, 0);
    if (!questions->scans)
        keyboard_give_back(&questions->keyboard);
}

const char *questions_gave_up(const struct questions *questions)
{
    return *questions->gave_up.text ? questions->gave_up.text : NULL;
}

void questions_add(struct questions *questions, json_t *ask)
{
    json_array_append(questions->open, ask);
}

static json_t *first(const struct questions *questions)
{
    return json_array_get(questions->open, 0);
}

static void drop_first(struct questions *questions)
{
    json_array_remove(questions->open, 0);
    questions->prompted = questions->introduced = false;
}

void questions_close(struct questions *questions, long long run)
{
    if (!run)
        g_string_truncate(questions->unentered, 0);
    for (size_t at = json_array_size(questions->open); at-- > 0;) {
        if (run && member_int(json_array_get(questions->open, at), "run") != run)
            continue;
        if (at == 0 && run && questions->prompted)
            print_line(questions->keyboard.screen, STYLE_DIM, "(settled elsewhere)");
        if (at == 0)
            drop_first(questions);
        else
            json_array_remove(questions->open, at);
    }
}

static bool abort_run(struct questions *questions, long long run, const char *cause,
                      struct err *err)
{
    questions->gave_up = phrase("%s", cause);
    g_string_truncate(questions->unentered, 0); /* nothing bars the questions of the shutdown */
    json_auto_t *reply = remote_call(questions->remote, "abort",
                                     json_pack("{s:I, s:s}", "run", run, "reason", cause), err);
    /* An older daemon takes no reason. */
    return reply || (err->kind == ERR_INPUT &&
                     remote_tell(questions->remote, "abort", json_pack("{s:I}", "run", run), err));
}

static bool give_up(struct questions *questions, const char *cause, struct err *err)
{
    long long run = member_int(first(questions), "run");
    drop_first(questions);
    return abort_run(questions, run, cause, err);
}

static struct phrase quoted(const char *line)
{
    g_autofree char *text = text_clean(line, "");
    if (g_utf8_strlen(text, -1) > QUOTED_CHARACTERS)
        *g_utf8_offset_to_pointer(text, QUOTED_CHARACTERS) = '\0';
    return phrase("'%s'", text);
}

static void hold(struct questions *questions, const char *line, const char *cause)
{
    print_line(questions->keyboard.screen, STYLE_WARNING, "Not entered: %s", cause);
    g_string_append_printf(questions->unentered, " %s", quoted(line).text);
}

/* Until a run asks for defects, any line passes for a serial. */
static void hold_doubtful_scans(struct questions *questions)
{
    GQueue *waiting = &questions->scans->waiting;
    for (guint left = waiting->length; left > 0; left--) {
        struct serial *serial = g_queue_pop_head(waiting);
        if (serials_is_surely_scan(questions->scans, serial->text)) {
            g_queue_push_tail(waiting, serial);
            continue;
        }
        hold(questions, serial->text,
             phrase("%s came before this question, and may be no serial", quoted(serial->text).text)
                 .text);
        serial_free(serial);
    }
}

/* With no keyboard, only a station's socket is left. */
static bool put_to_others(struct questions *questions, struct err *err)
{
    const json_t *ask = first(questions);
    if (remote_is_private(questions->remote)) {
        print_line(stderr, STYLE_WARNING, "Nobody can answer: %s", member_text(ask, "question"));
        return give_up(questions, "nobody could answer a question, with no terminal and no station",
                       err);
    }
    defects_print_criteria(stderr, ask);
    print_line(stderr, STYLE_WARNING, "Run %lld waits for `panelbench answer --slot %lld`: %s",
               member_int(ask, "run"), member_int(ask, "slot"), member_text(ask, "question"));
    drop_first(questions);
    return true;
}

bool questions_put(struct questions *questions, struct err *err)
{
    struct keyboard *keyboard = &questions->keyboard;
    while (keyboard->fd < 0 && first(questions))
        if (!put_to_others(questions, err))
            return false;
    const json_t *ask = first(questions);
    if (!ask || questions->prompted)
        return true;

    struct phrase slot = phrase("Slot %lld: ", member_int(ask, "slot"));
    g_autofree char *question =
        g_strconcat(questions->names_slots ? slot.text : "", member_text(ask, "question"), NULL);
    g_autofree char *label = g_strconcat(question, " [yes/no] ", NULL);
    bool of_defects = defects_are_asked(ask);
    if (of_defects && !questions->introduced) {
        keyboard_take_over(keyboard);
        defects_print_criteria(keyboard->screen, ask);
        print_line(keyboard->screen, STYLE_BOLD, "%s", question);
        if (questions->scans)
            hold_doubtful_scans(questions);
        if (!questions->by_hand)
            questions->inspected = member_int(ask, "run");
    }
    keyboard_prompt(keyboard, of_defects ? "defect, undo or done> " : label);
    questions->prompted = questions->introduced = true;
    questions->prompted_at = clock_now(clock_real());
    return true;
}

int answer_of(const char *line)
{
    int index = word_index(line, "n no y yes");
    return index < 0 ? -1 : index / 2;
}

const struct serial *questions_take_scan(struct questions *questions, const char *line)
{
    if (entry_kind_of(line) == ENTRY_DEFECT && word_index(line, WORD_DISCARD) < 0)
        return serials_add_scan(questions->scans, line);
    print_line(questions->keyboard.screen, STYLE_WARNING,
               "'%s' answers no question here, and is ignored.", line);
    return NULL;
}

void questions_keep_scan(struct questions *questions, const char *line)
{
    struct serials *scans = questions->scans;
    FILE *screen = questions->keyboard.screen;
    if (!scans || !*line)
        return;
    if (strcmp(line, scans->current.text) == 0 || serials_find(scans, line)) {
        print_line(screen, STYLE_WARNING, "%s has been scanned already.", line);
        return;
    }
    guint ahead = scans->waiting.length;
    const struct serial *serial = questions_take_scan(questions, line);
    if (serial && serial->fault)
        print_line(screen, STYLE_WARNING, "That is no serial: %s.", serial->fault);
    else if (serial)
        print_line(screen, STYLE_WARNING, "%s is kept as the next serial%s.", serial->text,
                   ahead ? phrase(", after %u more", ahead).text : "");
}

/*
 * The run must not pass without this line. Only a person at an open question can put it right: a
 * script goes on blindly, and with no question open there may be none to come.
 */
static bool refuse(struct questions *questions, long long run, const char *line, const char *cause,
                   struct err *err)
{
    bool is_open = member_int(first(questions), "run") == run;
    bool attended = isatty(questions->keyboard.fd);
    enum entry_kind kind = entry_kind_of(line);
    if (attended && is_open && kind == ENTRY_DEFECT) {
        hold(questions, line, cause);
        return true;
    }
    print_line(questions->keyboard.screen, STYLE_WARNING, "Not entered: %s", cause);
    if (is_open ? attended : kind == ENTRY_CLEAN)
        return true;
    struct phrase reason =
        phrase("%s was typed during the inspection, and could not be entered", quoted(line).text);
    return is_open ? give_up(questions, reason.text, err)
                   : abort_run(questions, run, reason.text, err);
}

static bool answer_plainly(struct questions *questions, bool yes, struct err *err)
{
    json_t *params =
        json_pack("{s:O, s:b}", "slot", json_object_get(first(questions), "slot"), "yes", yes);
    drop_first(questions);
    return remote_tell(questions->remote, "answer", params, err);
}

static bool enter_defect(struct questions *questions, const char *line, struct err *err)
{
    json_auto_t *ask = json_incref(first(questions));
    g_autofree char *text = g_utf8_make_valid(line, -1);
    json_auto_t *reply = remote_call(
        questions->remote, "answer",
        json_pack("{s:O, s:s}", "slot", json_object_get(ask, "slot"), "defect", text), err);
    if (!reply)
        return err->kind == ERR_INPUT &&
               refuse(questions, member_int(ask, "run"), line, err->text, err);
    defects_print_reply(questions->keyboard.screen, reply);
    /* Notifications came in during the call. */
    if (first(questions) == ask && !member_flag(reply, "open"))
        drop_first(questions);
    return true;
}

/* True if the line was for the lines that are not entered, or is barred by them. */
static bool settle_unentered(struct questions *questions, const char *line)
{
    GString *unentered = questions->unentered;
    FILE *screen = questions->keyboard.screen;
    if (word_index(line, WORD_DISCARD) == 0) {
        print_line(screen, STYLE_PLAIN, "Discarded:%s", unentered->str);
        g_string_truncate(unentered, 0);
        return true;
    }
    if (entry_kind_of(line) != ENTRY_CLEAN)
        return false;
    print_line(screen, STYLE_WARNING,
               "Not entered as typed:%s. If no defect is missing, type " WORD_DISCARD
               " and answer again.",
               unentered->str);
    return true;
}

/* `ask` is NULL if no question is open. */
static bool take_line(struct questions *questions, const json_t *ask, const char *line,
                      struct err *err)
{
    bool is_scan = questions->scans && serials_is_surely_scan(questions->scans, line);
    if (ask && questions->unentered->len && settle_unentered(questions, line))
        return true;
    if (defects_are_asked(ask) && !is_scan)
        return enter_defect(questions, line, err);
    if (ask && answer_of(line) >= 0)
        return answer_plainly(questions, answer_of(line), err);
    if (questions->inspected && !is_scan)
        return ask ? refuse(questions, member_int(ask, "run"), line,
                            "this question takes yes or no", err)
                   : refuse(questions, questions->inspected, line, "no question is open", err);
    questions_keep_scan(questions, line);
    return true;
}

bool questions_read(struct questions *questions, struct err *err)
{
    const json_t *ask = questions->prompted ? first(questions) : NULL;
    g_auto(GStrv) kinds = defects_kinds(ask);
    g_autofree char *line = NULL;
    enum input input = keyboard_read(&questions->keyboard, kinds, &line);
    if (input == INPUT_PARTIAL)
        return true;
    questions->prompted = false;
    if (input == INPUT_ENDED) {
        print_line(questions->keyboard.screen, STYLE_PLAIN, "(end of input)");
        if (questions->scans)
            questions->scans->ended = true;
        else
            keyboard_give_back(&questions->keyboard);
        return !ask || give_up(questions, "the input ended at a question", err);
    }
    return !*line || take_line(questions, ask, line, err);
}

enum wake questions_wait(struct questions *questions, struct err *err)
{
    bool listens = questions->prompted ||
                   (questions->scans ? !questions->scans->ended
                                     : questions->inspected && questions->keyboard.taken_over);
    bool timed = questions->prompted && questions->patience < FOREVER;
    nanos left = questions->patience - (clock_now(clock_real()) - questions->prompted_at);
    enum wake wake = remote_wait(questions->remote, listens ? questions->keyboard.fd : NO_INPUT,
                                 timed ? MAX(left, 0) : FOREVER, err);
    if (wake == WAKE_TIMEOUT) {
        print_line(questions->keyboard.screen, STYLE_PLAIN, "(no answer)");
        return give_up(questions, "no answer came", err) ? wake : WAKE_LOST;
    }
    return wake != WAKE_INPUT || questions_read(questions, err) ? wake : WAKE_LOST;
}
