#include "prompt.h"

#include "base/paths.h"
#include "input.h"
#include "vocabulary.h"

#include <histedit.h>
#include <unistd.h>
#include <wchar.h>

enum { HISTORY_LINES = 1000 };

struct prompt {
    struct manual *manual;
    const json_t *panel;
    EditLine *editor; /* NULL for a pipe */
    History *history;
    char *history_file;

    /* Of the line being read. */
    const char *label;
    enum typed ending;
    struct err *err;
};

static struct prompt *prompt_of(EditLine *editor)
{
    struct prompt *prompt = NULL;
    el_get(editor, EL_CLIENTDATA, &prompt);
    return prompt;
}

static const char *give_label(EditLine *editor)
{
    return prompt_of(editor)->label;
}

/* The rails stay supervised, so the run may end while the user thinks. */
static bool await_input(struct prompt *prompt)
{
    struct follower *follower = &prompt->manual->follower;
    for (;;) {
        transient_mark(prompt->editor != NULL);
        enum wake wake = remote_wait(follower->command->remote, STDIN_FILENO, FOREVER, prompt->err);
        enum status status = manual_tell_end(prompt->manual);
        bool standing = transient_mark(false);
        if (!prompt->editor)
            command_settle(follower->command, status);
        else if (!standing)
            el_set(prompt->editor, EL_REFRESH);

        if (wake == WAKE_SIGNAL || wake == WAKE_LOST)
            prompt->ending = wake == WAKE_SIGNAL ? TYPED_INTERRUPT : TYPED_ERROR;
        if (wake != WAKE_NOTIFIED)
            return wake == WAKE_INPUT;
    }
}

static int read_character(EditLine *editor, wchar_t *character)
{
    mbstate_t state = {0};
    for (char byte = 0;;) {
        if (!await_input(prompt_of(editor)) || read(STDIN_FILENO, &byte, 1) != 1)
            return 0;
        size_t size = mbrtowc(character, &byte, 1, &state);
        if (size == (size_t)-1)
            state = (mbstate_t){0};
        else if (size != (size_t)-2)
            return 1;
    }
}

static size_t common_length(char **words)
{
    size_t length = strlen(words[0]);
    for (char **word = words; *word; word++)
        while (g_ascii_strncasecmp(*word, words[0], length) != 0)
            length--;
    return length;
}

static unsigned char complete(EditLine *editor, G_GNUC_UNUSED int key)
{
    const LineInfo *info = el_line(editor);
    g_autofree char *line = g_strndup(info->buffer, info->cursor - info->buffer);
    g_auto(GStrv) matches = vocabulary_complete(prompt_of(editor)->panel, line);
    if (!matches[0])
        return CC_ERROR;

    const char *blank = strrchr(line, ' ');
    size_t typed = strlen(blank ? blank + 1 : line);
    size_t common = common_length(matches);
    if (matches[1] && common <= typed) {
        g_autofree char *list = g_strjoinv("  ", matches);
        fputc('\n', stderr);
        print_line(stderr, STYLE_DIM, "%s", list);
        return CC_REDISPLAY;
    }
    g_autofree char *word =
        g_strdup_printf("%.*s%s", (int)common, matches[0], matches[1] ? "" : " ");
    el_deletestr(editor, (int)typed);
    el_insertstr(editor, word);
    return CC_REFRESH;
}

static void set_up_editor(struct prompt *prompt)
{
    g_autofree char *folder = paths_user_state();
    g_mkdir_with_parents(folder, 0777);
    prompt->history_file = g_build_filename(folder, "history", NULL);
    prompt->history = history_init();
    HistEvent event;
    history(prompt->history, &event, H_SETSIZE, HISTORY_LINES);
    history(prompt->history, &event, H_SETUNIQUE, 1);
    history(prompt->history, &event, H_LOAD, prompt->history_file);

    EditLine *editor = prompt->editor;
    el_set(editor, EL_CLIENTDATA, prompt);
    el_set(editor, EL_PROMPT, give_label);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_HIST, history, prompt->history);
    el_set(editor, EL_GETCFN, read_character);
    /* The narrow form of this call leaks its strings. */
    el_wset(editor, EL_ADDFN, L"complete", L"Complete the word", complete);
    el_set(editor, EL_BIND, "^I", "complete", NULL);
    el_set(editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_source(editor, NULL);
}

struct prompt *prompt_new(struct manual *manual, const json_t *panel)
{
    struct prompt *prompt = g_new(struct prompt, 1);
    *prompt = (struct prompt){manual, panel};
    if (isatty(STDIN_FILENO) && isatty(STDERR_FILENO))
        prompt->editor = el_init("panelbench", stdin, stderr, stderr);
    if (prompt->editor)
        set_up_editor(prompt);
    return prompt;
}

void prompt_free(struct prompt *prompt)
{
    if (prompt->editor) {
        el_end(prompt->editor);
        history_end(prompt->history);
        g_free(prompt->history_file);
    }
    g_free(prompt);
}

bool prompt_is_interactive(const struct prompt *prompt)
{
    return prompt->editor != NULL;
}

static enum typed read_edited(struct prompt *prompt, GString *line)
{
    int count = 0;
    el_set(prompt->editor, EL_PREP_TERM,
           1); /* or keys typed as the prompt appears are lost to it */
    const char *text = el_gets(prompt->editor, &count);
    if (!text || prompt->ending != TYPED_END) {
        fputc('\n', stderr);
        return prompt->ending;
    }
    g_string_append_len(line, text, (gssize)strcspn(text, "\n"));
    if (line->len) {
        HistEvent event;
        history(prompt->history, &event, H_ENTER, line->str);
        history(prompt->history, &event, H_SAVE, prompt->history_file);
    }
    return TYPED_LINE;
}

enum typed prompt_read(struct prompt *prompt, const char *label, GString *line, struct err *err)
{
    prompt->label = label;
    prompt->ending = TYPED_END;
    prompt->err = err;
    g_string_truncate(line, 0);
    fflush(stdout);
    if (prompt->editor)
        return read_edited(prompt, line);

    enum input input = INPUT_PARTIAL;
    while (input == INPUT_PARTIAL && await_input(prompt))
        input = input_read(STDIN_FILENO, line);
    return input == INPUT_LINE ? TYPED_LINE : prompt->ending;
}
