#include "import/code.h"

struct code *code_new(const struct source *source)
{
    struct code *code = g_new0(struct code, 1);
    code->source = source;
    code->texts = g_string_chunk_new(4096);
    code->tokens = token_list_new();
    code->comments = token_list_new();
    code->doubts = g_array_new(false, true, sizeof(struct doubt));
    code->assumed = g_array_new(false, false, sizeof(struct doubt));
    code->lists = g_ptr_array_new();
    g_array_set_size(code->doubts, 1);
    return code;
}

void code_free(struct code *code)
{
    g_string_chunk_free(code->texts);
    g_array_unref(code->tokens);
    g_array_unref(code->comments);
    g_array_unref(code->doubts);
    g_array_unref(code->assumed);
    for (guint i = 0; i < code->lists->len; i++)
        g_array_unref(code->lists->pdata[i]);
    g_ptr_array_unref(code->lists);
    g_free(code);
}

void code_fail(struct code *code, int line, const char *format, ...)
{
    if (code_failed(code))
        return;
    va_list args;
    va_start(args, format);
    g_autofree char *cause = g_strdup_vprintf(format, args);
    va_end(args);
    if (line)
        err_set(&code->fault, ERR_INPUT, "%s:%d: %s", code->source->name, line, cause);
    else
        err_set(&code->fault, ERR_INPUT, "%s: %s", code->source->name, cause);
}

const char *code_gap(const char *name)
{
    if (!strcmp(name, GAP_PATCH))
        return "the patch shows only a part of this table; import the patched file";
    if (!strcmp(name, GAP_INCLUDE))
        return "a part of this table is in a file that is not there; put what this line "
               "includes beside the file";
    return strcmp(name, GAP_BRANCH) ? NULL : "a part of this table is in another branch of an #if";
}

const char *code_word(struct code *code, const char *text)
{
    return g_string_chunk_insert_const(code->texts, text);
}

void code_pair_brackets(struct code *code, struct span text)
{
    struct token *open[CODE_MAX_NESTING];
    int depth = 0;
    for (struct token *t = (struct token *)text.from; t < text.to; t++) {
        const char *bracket = t->kind == TOKEN_MARK ? strchr("([{)]}", t->text[0]) : NULL;
        if (bracket && strchr("([{", *bracket)) {
            if (depth == CODE_MAX_NESTING) {
                code_fail(code, t->line, "brackets nest deeper than the limit of %d", depth);
                return;
            }
            open[depth++] = t;
        } else if (bracket) {
            int partner = depth - 1;
            while (*bracket == '}' && partner >= 0 && !token_is(open[partner], "{"))
                partner--;
            if (partner >= 0 && open[partner]->text[0] == bracket[-3]) {
                open[partner]->reach = (int)(t - open[partner]);
                depth = partner;
            }
        }
    }
}

bool code_spend(struct code *code, size_t work)
{
    code->work += work;
    if (code->work > CODE_MAX_WORK)
        code_fail(code, code->line, "more than the limit of %d units of work to read and follow",
                  CODE_MAX_WORK);
    return !code_failed(code);
}
