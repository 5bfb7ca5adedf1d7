#include "verbs/shell.h"

#include "base/suggest.h"
#include "output.h"
#include "prompt.h"
#include "transcript.h"
#include "verbs/watch.h"
#include "vocabulary.h"

struct shell {
    struct command *command;
    struct manual manual;
    bool interactive, quitting;
    GString *block; /* a loop that is still being typed */
    int depth;
    GPtrArray *taken; /* the blocks since the panel was last off */
    char *saved_as;
};

bool verb_do(struct command *command, struct err *err)
{
    __attribute__((cleanup(manual_clear))) struct manual manual = {0};
    g_autofree char *steps = vocabulary_join_steps(command->arguments + 1);
    return manual_start(&manual, command, err) &&
           manual_take(&manual, steps, &command->status, err) && manual_leave(&manual, err);
}

/* Only a file of this shell's own is written over. */
static bool save(struct shell *shell, const char *name, struct err *err)
{
    if (!*name)
        return fail(err, ERR_INPUT, "write it as: save FILE.seq");
    if (!shell->taken->len)
        return fail(err, ERR_INPUT, "no step has been taken yet");
    g_autofree char *path = g_strconcat(name, g_str_has_suffix(name, ".seq") ? "" : ".seq", NULL);
    bool again = g_strcmp0(path, shell->saved_as) == 0;
    g_autofree char *text = transcript_compose(&shell->manual, path, shell->taken, err);
    if (!text || !(again ? output_document : output_new_file)(path, text, err))
        return false;
    print_line(stderr, STYLE_PLAIN, "Saved as %s.", path);
    g_free(shell->saved_as);
    shell->saved_as = g_steal_pointer(&path);
    return true;
}

static void record(struct shell *shell, bool fresh)
{
    /* A sequence starts from off, as the panel just has. */
    if (fresh)
        g_ptr_array_set_size(shell->taken, 0);
    g_ptr_array_add(shell->taken, g_strdup(shell->block->str));
}

static bool take_block(struct shell *shell, struct err *err)
{
    bool fresh = !manual_is_on(&shell->manual);
    enum status status = STATUS_PASS;
    bool reached = manual_take(&shell->manual, shell->block->str, &status, err);
    if (reached && member_int(shell->manual.reply, "ticket"))
        record(shell, fresh);
    if (!shell->interactive) {
        command_settle(shell->command, status);
        /* A script must not power up again a panel that has just failed or been aborted. */
        shell->quitting = status != STATUS_INPUT && !manual_is_on(&shell->manual);
    }
    g_string_truncate(shell->block, 0);
    return reached;
}

static bool obey(struct shell *shell, const char *line, struct err *err)
{
    size_t length = strcspn(line, " \t#");
    g_autofree char *word = g_strndup(line, length);
    const char *rest = line + length + strspn(line + length, " \t");
    if (!*line)
        return true;

    switch (shell->depth ? -1 : word_index(word, "help ? quit exit save status off")) {
    case 0:
    case 1:
        vocabulary_print_help(stderr);
        return true;
    case 2:
    case 3:
        shell->quitting = true;
        return true;
    case 4:
        return save(shell, rest, err);
    case 5:
        return verb_status(shell->command, err);
    case 6:
        if (!*rest)
            return !manual_is_on(&shell->manual) || manual_switch_off(&shell->manual, err);
        break;
    default:
        break;
    }
    shell->depth -= shell->depth && word_index(word, "end") == 0;
    g_string_append_printf(shell->block, "%*s%s\n", 4 * MIN(shell->depth, 8), "", line);
    shell->depth += word_index(word, "repeat sweep") >= 0;
    /* A comment waits for the step that it stands above. */
    return shell->depth || !*word || take_block(shell, err);
}

static bool converse(struct shell *shell, struct prompt *prompt, const char *name, struct err *err)
{
    g_autofree char *clean = text_clean(name, "");
    g_autofree char *label = g_strconcat(clean, "> ", NULL);
    g_autoptr(GString) line = g_string_new(NULL);
    while (!shell->quitting) {
        enum typed typed = prompt_read(prompt, shell->depth ? "...> " : label, line, err);
        if (typed == TYPED_ERROR)
            return false;
        if (typed == TYPED_END)
            break;
        if (typed == TYPED_INTERRUPT && !shell->interactive)
            return fail(err, ERR_ABORTED, "interrupted");
        if (typed == TYPED_INTERRUPT) {
            g_string_truncate(shell->block, 0);
            shell->depth = 0;
        } else if (!obey(shell, g_strstrip(line->str), err)) {
            if (!shell->interactive || err->kind != ERR_INPUT)
                return false;
            print_error(err);
        }
    }
    return !shell->depth || fail(err, ERR_INPUT, "a loop has no 'end', and was not taken");
}

static json_t *describe_panel(struct shell *shell, struct err *err)
{
    json_t *given = shell->manual.params;
    json_auto_t *params = json_pack("{s:O, s:O*}", "panel", json_object_get(given, "panel"), "set",
                                    json_object_get(given, "set"));
    json_auto_t *panels = command_call(shell->command, "panels", params, err);
    if (panels && !json_array_get(panels, 0))
        err_set(err, ERR_BENCH, "the daemon does not describe the panel");
    return json_incref(json_array_get(panels, 0));
}

static void clear_shell(struct shell *shell)
{
    manual_clear(&shell->manual);
    g_string_free(shell->block, true);
    g_ptr_array_unref(shell->taken);
    g_free(shell->saved_as);
}

bool verb_shell(struct command *command, struct err *err)
{
    __attribute__((cleanup(clear_shell))) struct shell shell = {
        command, .block = g_string_new(NULL), .taken = g_ptr_array_new_with_free_func(g_free)};
    json_auto_t *panel =
        manual_start(&shell.manual, command, err) ? describe_panel(&shell, err) : NULL;
    if (!panel)
        return false;

    OWNED(prompt) prompt = prompt_new(&shell.manual, panel);
    shell.interactive = prompt_is_interactive(prompt);
    if (shell.interactive)
        print_line(stderr, STYLE_DIM, "`run startup` lights the panel; `help` lists the steps.%s",
                   remote_is_private(command->remote) ? " It goes off when you leave." : "");
    return converse(&shell, prompt, member_text(panel, "name"), err) &&
           manual_leave(&shell.manual, err);
}
