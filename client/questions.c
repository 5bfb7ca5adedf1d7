#include "questions.h"

#include "base/member.h"
#include "base/phrase.h"
#include "base/suggest.h"
#include "defects.h"
#include "terminal.h"

#include <unistd.h>

void questions_init(struct questions *questions)
{
    *questions = (struct questions){.open = json_array(), .patience = FOREVER};
    keyboard_init(&questions->keyboard);
}

void questions_clear(struct questions *questions)
{
    json_decref(questions->open);
    keyboard_clear(&questions->keyboard);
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

static bool give_up(struct questions *questions, const char *cause, struct err *err)
{
    json_t *params = json_pack("{s:O}", "run", json_object_get(first(questions), "run"));
    questions->gave_up = cause;
    drop_first(questions);
    return remote_tell(questions->remote, "abort", params, err);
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
    if (answer_of(line) < 0 && word_index(line, "none done undo") < 0)
        return serials_add_scan(questions->scans, line);
    print_line(questions->keyboard.screen, STYLE_WARNING,
               "'%s' answers no question that is open, and is ignored.", line);
    return NULL;
}

void questions_keep_scan(struct questions *questions, const char *line)
{
    const struct serial *serial = questions->scans ? questions_take_scan(questions, line) : NULL;
    FILE *screen = questions->keyboard.screen;
    guint ahead = serial ? questions->scans->waiting.length - 1 : 0;
    if (serial && serial->fault)
        print_line(screen, STYLE_WARNING, "That is no serial: %s.", serial->fault);
    else if (serial)
        print_line(screen, STYLE_WARNING, "%s is kept as the next serial%s.", serial->text,
                   ahead ? phrase(", after %u more", ahead).text : "");
}

static bool answer_plainly(struct questions *questions, const char *line, struct err *err)
{
    int yes = answer_of(line);
    if (yes < 0) {
        questions_keep_scan(questions, line);
        return true;
    }
    json_t *params =
        json_pack("{s:O, s:b}", "slot", json_object_get(first(questions), "slot"), "yes", yes);
    drop_first(questions);
    return remote_tell(questions->remote, "answer", params, err);
}

static bool enter_defect(struct questions *questions, const char *line, struct err *err)
{
    FILE *screen = questions->keyboard.screen;
    json_auto_t *ask = json_incref(first(questions));
    g_autofree char *text = g_utf8_make_valid(line, -1);
    json_auto_t *reply = remote_call(
        questions->remote, "answer",
        json_pack("{s:O, s:s}", "slot", json_object_get(ask, "slot"), "defect", text), err);
    bool still_first = first(questions) == ask; /* notifications came in during the call */
    if (reply) {
        defects_print_reply(screen, reply);
        if (still_first && !member_flag(reply, "open"))
            drop_first(questions);
        return true;
    }
    if (err->kind != ERR_INPUT)
        return false;

    bool is_scan = questions->scans && !defects_mention_kind(ask, text);
    print_line(screen, STYLE_WARNING, "Not entered: %s",
               is_scan ? "that is no defect." : err->text);
    if (is_scan)
        questions_keep_scan(questions, line);
    /* A script's next line may say that there are no more, and the panel would pass without it. */
    return isatty(questions->keyboard.fd) || !still_first ||
           give_up(questions, "a defect was not understood", err);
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
        return !ask || give_up(questions, "the input ended at a question", err);
    }
    if (!*line)
        return true;
    if (ask)
        return (defects_are_asked(ask) ? enter_defect : answer_plainly)(questions, line, err);
    questions_keep_scan(questions, line);
    return true;
}

enum wake questions_wait(struct questions *questions, struct err *err)
{
    bool listens = questions->prompted || (questions->scans && !questions->scans->ended);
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
