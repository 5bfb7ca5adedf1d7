#include "import/preprocessor.h"

#include "import/constant.h"
#include "import/patch.h"

/* The files of platforms/, one after another. */
static const char platforms_text[] = {
#include "platforms.bytes.h"
    0};

/* One #if with its #elifs and #else. */
struct branch {
    int line;
    bool live;
    bool done;            /* no later branch can be live */
    uint16_t doubt;       /* of this branch; else that of the enclosing one */
    struct doubt earlier; /* what left a branch before this one undecided */
    int balance;          /* of braces, where this branch began */
    guint start;          /* its first token's index */
    uint16_t cut;         /* the doubt of a branch for whose braces the later ones are dropped */
    bool has_code;        /* some branch holds more than the head of a block */
};

struct preprocessor {
    struct code *code;
    struct macros *macros;
    struct machine *machine; /* for #if */
    GPtrArray *headers;
    GHashTable *included;
    struct lexer lexer;
    struct lexer includers[CODE_MAX_NESTING];
    int depth;                                    /* of #includes */
    struct branch branches[CODE_MAX_NESTING + 1]; /* the first is the file itself */
    struct branch *branch;
    int balance;
    int namespaces; /* so many of the open braces hold no code */
    bool after_brace;
    size_t token_count;
    bool in_platforms;
};

static struct token lex(struct preprocessor *r)
{
    for (;;) {
        struct token token = lexer_next(&r->lexer);
        /* A header's tokens count as standing in the line of its #include. */
        if (r->depth || r->in_platforms)
            token.line = r->depth ? r->includers[0].line : 0;
        if (token.kind == TOKEN_OPEN_COMMENT)
            code_fail(r->code, token.line, "this comment is not closed");
        if (++r->token_count > CODE_MAX_TOKENS)
            code_fail(r->code, token.line, "more than the limit of %d tokens", CODE_MAX_TOKENS);
        if (code_failed(r->code))
            return (struct token){.text = "", .kind = TOKEN_END};
        if (token.kind != TOKEN_COMMENT)
            return token;
        if (r->branch->live && !r->lexer.in_directive && !r->depth && !r->in_platforms)
            g_array_append_val(r->code->comments, token);
    }
}

static bool within(void *reader, uint16_t doubt)
{
    const struct preprocessor *r = reader;
    for (const struct branch *branch = r->branches; branch <= r->branch; branch++)
        if (branch->doubt == doubt)
            return true;
    return false;
}

static void undefine(struct preprocessor *r, const struct token *name, uint16_t doubt)
{
    const struct token line[] = {*name, {.text = ""}};
    struct macro *macro = macros_define(r->macros, (struct span){line, line + 1}, doubt);
    if (macro)
        macro->undefined = true;
}

/* A name that has no value: 0 if it is known to be undefined, else the name itself. */
static struct token valueless(struct preprocessor *r, struct token name)
{
    const struct macro *macro = macros_find(r->macros, name.text);
    if (macro && macro->doubt && !within(r, macro->doubt))
        name.doubt = macro->doubt;
    else if (macro && macro->undefined)
        name = (struct token){.text = "0", .kind = TOKEN_NUMBER};
    name.depth = UINT8_MAX;
    return name;
}

static struct token definedness(struct preprocessor *r, const struct token *name, bool by_value)
{
    struct token token = valueless(r, *name);
    int64_t value = 1;
    if (by_value && macros_value(r->macros, name->text, &value) && !value)
        return (struct token){.text = "0", .kind = TOKEN_NUMBER};
    if (token.kind == TOKEN_NAME && !token.doubt && macros_find(r->macros, name->text))
        return (struct token){.text = "1", .kind = TOKEN_NUMBER};
    return token;
}

static GArray *resolve_defined(struct preprocessor *r, struct span line, const char *directive)
{
    GArray *tokens = token_list_new();
    struct token not = {.text = "!", .kind = TOKEN_MARK};
    if (name_matches(directive, "*ifndef"))
        g_array_append_val(tokens, not );
    bool asking = name_matches(directive, "*def");
    bool by_value = false;
    for (const struct token *t = line.from; t <= line.to; t++) {
        if (t->kind == TOKEN_NAME && name_matches(t->text, "defined is_enabled")) {
            asking = true;
            by_value = !token_is(t, "defined");
            continue;
        }
        struct token token = asking && t->kind == TOKEN_NAME ? definedness(r, t, by_value) : *t;
        asking &= t->kind != TOKEN_NAME;
        g_array_append_val(tokens, token);
    }
    return tokens;
}

/* "#ifndef X" and then "#define X" guards a header or gives a default; either way it holds. */
static bool defines_next(const struct preprocessor *r, const struct token *name)
{
    struct lexer ahead = r->lexer;
    struct token token = lexer_next(&ahead);
    while (token.kind == TOKEN_COMMENT)
        token = lexer_next(&ahead);
    return token.kind == TOKEN_DIRECTIVE && token_is(&token, "define") &&
           lexer_next(&ahead).text == name->text && !macros_find(r->macros, name->text);
}

/* Whether an #if holds. One that the file does not decide holds, and fills `doubt`. */
static bool holds(struct preprocessor *r, const struct token *directive, struct span line,
                  struct doubt *doubt)
{
    if (name_matches(directive->text, "else") ||
        (token_is(directive, "ifndef") && defines_next(r, line.from)))
        return true;
    g_autoptr(GArray) resolved = resolve_defined(r, line, directive->text);
    struct span condition = macros_expand(r->macros, span_of_list(resolved),
                                          (struct stream){.within = within, .reader = r});
    for (struct token *token = (struct token *)condition.from; token < condition.to; token++) {
        if (token->kind == TOKEN_NAME && !token->doubt)
            *token = valueless(r, *token);
        if (token->doubt) {
            token->text = g_array_index(r->code->doubts, struct doubt, token->doubt).name;
            token->kind = TOKEN_NAME;
        }
    }
    struct constant value = constant_value(r->machine, condition);
    if (!value.unknown)
        return value.octal != 0;
    while (condition.from < condition.to && condition.from->kind != TOKEN_NAME)
        condition.from++;
    if (span_is_empty(condition))
        code_fail(r->code, directive->line, "in this #%s, '%.40s' %s", directive->text,
                  value.unknown->text, value.why);
    const struct token *name = value.unknown->kind == TOKEN_NAME ? value.unknown : condition.from;
    *doubt = (struct doubt){name->text, directive->line};
    return true;
}

static void add_gap(struct preprocessor *r, guint index, const char *name, int line, uint16_t doubt)
{
    const char *const words[] = {name, "(", ")", ";"};
    for (guint i = 0; i < G_N_ELEMENTS(words); i++) {
        struct token token = {code_word(r->code, words[i]), line, .doubt = doubt,
                              .kind = i ? TOKEN_MARK : TOKEN_NAME, .starts_line = !i};
        g_array_insert_val(r->code->tokens, index + i, token);
    }
}

static uint16_t add_doubt(struct preprocessor *r, struct doubt doubt, int line)
{
    if (r->code->doubts->len > CODE_MAX_DOUBTS)
        code_fail(r->code, line, "more than the limit of %d undecided #ifs", CODE_MAX_DOUBTS);
    g_array_append_val(r->code->doubts, doubt);
    return r->code->doubts->len - 1;
}

static void enter_branch(struct preprocessor *r, const struct token *directive, struct span line)
{
    struct branch *branch = r->branch;
    /* Two branches that each open a brace cannot both be kept. */
    if (!branch->done && branch->live && branch->balance != r->balance) {
        branch->done = true;
        branch->cut = add_doubt(r, branch->earlier, directive->line);
    } else if (!branch->done) {
        branch->balance = r->balance;
        branch->start = r->code->tokens->len;
    }
    branch->doubt = branch[-1].doubt;
    struct doubt doubt = {0};
    branch->live = !branch->done && holds(r, directive, line, &doubt);
    branch->done |= branch->live && !doubt.name;
    if (!branch->earlier.name)
        branch->earlier = doubt;
    if (branch->live && branch->earlier.name)
        branch->doubt = add_doubt(r, branch->earlier, directive->line);
}

/* The gap goes into the block that the kept branch opens or closes. */
static void end_conditional(struct preprocessor *r, int line)
{
    const struct branch *branch = r->branch--;
    r->branch->has_code |= branch->has_code;
    if (branch->cut && branch->has_code)
        add_gap(r, r->balance < branch->balance ? branch->start : r->code->tokens->len, GAP_BRANCH,
                line, branch->cut);
}

static void follow_conditional(struct preprocessor *r, const struct token *directive,
                               struct span line)
{
    bool opens = name_matches(directive->text, "if*");
    if (opens && r->branch == r->branches + CODE_MAX_NESTING) {
        code_fail(r->code, directive->line, "#if nests deeper than the limit of %d",
                  CODE_MAX_NESTING);
    } else if (opens) {
        r->branch[1] = (struct branch){.line = directive->line, .done = !r->branch->live};
        r->branch++;
        enter_branch(r, directive, line);
    } else if (r->branch == r->branches) {
        code_fail(r->code, directive->line, "#%s has no #if", directive->text);
    } else if (name_matches(directive->text, "endif")) {
        end_conditional(r, directive->line);
    } else {
        enter_branch(r, directive, line);
    }
}

static GArray *read_line(struct preprocessor *r)
{
    GArray *tokens = token_list_new();
    struct token token;
    do {
        token = lex(r);
        g_array_append_val(tokens, token);
    } while (token.kind != TOKEN_END);
    return tokens;
}

static const struct token *last_token(const struct preprocessor *r)
{
    return &g_array_index(r->code->tokens, struct token, r->code->tokens->len - 1);
}

/* False if it is not there, or is read already and not wanted `again`. */
static bool enter_header(struct preprocessor *r, const char *name, bool again)
{
    for (guint i = 0; i < r->headers->len && r->depth < CODE_MAX_NESTING; i++) {
        const struct source *header = r->headers->pdata[i];
        if (!code_spend(r->code, 1) || strcmp(header->name, name) != 0)
            continue;
        if (!g_hash_table_add(r->included, (void *)header) && !again)
            return false;
        r->includers[r->depth++] = r->lexer;
        r->lexer = lexer_start(header->text, r->code->texts);
        return code_spend(r->code, again ? strlen(header->text) : 0);
    }
    return false;
}

/* Among definitions, a header is read once and may be absent. Among steps or rows, each counts. */
static void include(struct preprocessor *r, const struct token *name)
{
    const struct token *last = last_token(r);
    bool amid = r->balance > r->namespaces || token_is(last, ",") ||
                (token_is(last - 1, ")") && last[-2].kind == TOKEN_NUMBER && !r->depth);
    bool entered = name->kind == TOKEN_STRING && enter_header(r, name->text + 1, amid);
    if (amid && !entered && !name_matches(name->text, "*.dts *.dtsi"))
        add_gap(r, r->code->tokens->len, GAP_INCLUDE, name->line, r->branch->doubt);
}

static void follow(struct preprocessor *r, const struct token *directive)
{
    g_autoptr(GArray) tokens = read_line(r);
    struct span line = span_of_list(tokens);
    if (name_matches(directive->text, "if* el* endif"))
        follow_conditional(r, directive, line);
    else if (r->branch->live && name_matches(directive->text, "define"))
        macros_define(r->macros, line, r->branch->doubt);
    else if (r->branch->live && name_matches(directive->text, "undef"))
        undefine(r, line.from, r->branch->doubt);
    else if (r->branch->live && name_matches(directive->text, "include"))
        include(r, line.from);
}

static void count_braces(struct preprocessor *r, const struct token *token)
{
    const struct token *last = last_token(r);
    r->balance += token_is(token, "{") - token_is(token, "}");
    r->namespaces = MIN(r->namespaces, MAX(r->balance, 0));
    if (token_is(token, "{") && (token_is(last - 1, "extern") || token_is(last, "namespace") ||
                                 token_is(last - 1, "namespace")))
        r->namespaces = r->balance;
}

static struct token next_live(void *reader)
{
    struct preprocessor *r = reader;
    for (;;) {
        struct token token = lex(r);
        if (token.kind != TOKEN_DIRECTIVE)
            r->branch->has_code |= r->after_brace || token_is(&token, ";");
        r->after_brace = token_is(&token, "{");
        if (token.kind == TOKEN_DIRECTIVE) {
            follow(r, &token);
        } else if (token.kind == TOKEN_END && r->depth && !code_failed(r->code)) {
            lexer_finish(&r->lexer);
            r->lexer = r->includers[--r->depth];
        } else if (token.kind == TOKEN_END || r->branch->live) {
            count_braces(r, &token);
            token.doubt = r->branch->doubt;
            return token;
        }
    }
}

/* "NAME VALUE" or "NAME(X) VALUE". */
static struct macro *predefine(struct preprocessor *r, const char *definition)
{
    r->lexer = lexer_start(definition, r->code->texts);
    r->lexer.in_directive = true;
    g_autoptr(GArray) tokens = read_line(r);
    lexer_finish(&r->lexer);
    return macros_define(r->macros, span_of_list(tokens), 0);
}

/* "name=3" may set a variable or a member, whose name has to stay among the tokens. */
static bool is_variable(const char *define)
{
    return g_regex_match_simple("^(?!\\d)(?=\\w*[a-z])\\w+(=-?\\d[[:xdigit:]xXuUlL]*)?$", define,
                                G_REGEX_RAW, 0);
}

static void define_for_user(struct preprocessor *r, const char *define)
{
    g_autofree char *valid = g_utf8_make_valid(define, -1);
    size_t length = strspn(valid, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
    const char *value = valid[length] ? valid + length + 1 : "1";
    g_autofree char *definition = g_strdup_printf("%.*s %s", (int)length, valid, value);
    bool named = length && (!valid[length] || valid[length] == '=');
    struct macro *macro = named ? predefine(r, definition) : NULL;
    if (!macro) {
        code_fail(r->code, 0, "--define %.60s: write it as NAME or NAME=VALUE, once a name", valid);
        return;
    }
    macro->fixed = true;
    macro->kept |= is_variable(valid);
    macro->undefined = !*value;
}

static void read_tokens(struct preprocessor *r, const char *text)
{
    g_autoptr(GArray) pending = token_list_new();
    struct stream stream = {pending, next_live, within, r};
    struct token token;
    r->lexer = lexer_start(text, r->code->texts);
    if (!r->in_platforms)
        enter_header(r, SOURCE_COMPANION, false);
    do {
        token = macros_next(r->macros, &stream);
        if (token.kind == TOKEN_NAME && strlen(token.text) > CODE_MAX_NAME)
            code_fail(r->code, token.line, "a name is longer than the limit of %d", CODE_MAX_NAME);
        g_array_append_val(r->code->tokens, token);
    } while (token.kind != TOKEN_END);
    for (lexer_finish(&r->lexer); r->depth; r->depth--)
        lexer_finish(&r->includers[r->depth - 1]);
}

/* The variables of --define come first, so that any declaration of such a name hides them. */
static void read_platform_files(struct preprocessor *r, const struct import_options *options)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *const *defines = options->defines; defines && *defines; defines++)
        if (is_variable(*defines))
            g_string_append_printf(text, "int %s%s;", *defines, strchr(*defines, '=') ? "" : "=1");
    g_string_append_printf(text, "\n%s", options->platforms ? options->platforms : platforms_text);
    read_tokens(r, text->str);
}

void preprocess(struct code *code, struct macros *macros, const struct import_options *options)
{
    OWNED(machine) machine = machine_new(code);
    g_autoptr(GHashTable) included = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) patch_headers = source_list_new();
    g_autofree char *added = patch_added_text(code, patch_headers);
    g_autoptr(GPtrArray) headers = g_ptr_array_new();
    g_ptr_array_extend(headers, patch_headers, NULL, NULL);
    if (options->headers)
        g_ptr_array_extend(headers, (GPtrArray *)options->headers, NULL, NULL);
    struct preprocessor r = {code, macros, machine, headers, included, .in_platforms = true};
    r.branch = r.branches;
    r.branch->live = true;
    struct token end = {.text = "", .kind = TOKEN_END};
    for (int i = 0; i < LOOK_AHEAD; i++)
        g_array_append_val(code->tokens, end);
    read_platform_files(&r, options);
    guint first = code->tokens->len;
    r.in_platforms = false;
    r.token_count = 0;
    for (const char *const *define = options->defines; define && *define; define++)
        define_for_user(&r, *define);
    for (guint i = 0; i < code->assumed->len; i++) {
        const char *name = code_word(code, g_array_index(code->assumed, struct doubt, i).name);
        undefine(&r, &(struct token){name, .kind = TOKEN_NAME}, 0);
    }
    read_tokens(&r, added ? added : code->source->text);
    if (r.branch != r.branches)
        code_fail(code, r.branch->line, "this #if has no #endif");
    /* Readers look a few tokens ahead. */
    for (int i = 0; i < LOOK_AHEAD; i++)
        g_array_append_val(code->tokens, end);
    const struct token *tokens = (const struct token *)code->tokens->data;
    code->platforms = (struct span){tokens + LOOK_AHEAD, tokens + first - 1};
    code->all = (struct span){tokens + first, tokens + code->tokens->len - 1 - LOOK_AHEAD};
    code_pair_brackets(code, code->platforms);
    code_pair_brackets(code, code->all);
    code_spend(code, code->tokens->len);
}
