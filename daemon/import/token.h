/* The one tokenizer: for C, device trees, scripts and pasted text alike. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { LOOK_AHEAD = 4 }; /* so many tokens may be read past the end of a text */

enum token_kind {
    TOKEN_END,    /* of the text, or of a directive's line */
    TOKEN_NAME,   /* bare hex such as B9 is a name */
    TOKEN_NUMBER, /* any word that starts with a digit */
    TOKEN_STRING, /* or a character, with its opening quote, so that it equals no other token */
    TOKEN_MARK,   /* punctuation; full-width forms are narrowed */
    TOKEN_PROSE,  /* a run of characters beyond ASCII */
    TOKEN_DIRECTIVE,
    TOKEN_COMMENT,
    TOKEN_OPEN_COMMENT, /* one that the text ends in */
};

struct token {
    const char *text; /* equal words share one pointer */
    int line;
    int reach;       /* of an opening bracket: how far ahead its partner is, or 0 without one */
    uint16_t doubt;  /* the undecided #if that it depends on, or 0; see code.h */
    uint16_t column; /* with tab stops every 8 */
    uint8_t kind;
    uint8_t depth; /* how many macros it came through */
    bool spaced, starts_line;
};

/* Tokens from `from` up to, but without, `to`. That one is readable too: every list has an end. */
struct span {
    const struct token *from, *to;
};

struct lexer {
    const char *next;
    GStringChunk *texts;
    GString *word;
    int line, column;
    bool starts_line, in_directive;
    bool has_endif, has_statements; /* without them, "# if" and "# define" start comments */
};

/* The tokens' texts go into `texts`. A copy of a lexer may look ahead. */
struct lexer lexer_start(const char *text, GStringChunk *texts);
struct token lexer_next(struct lexer *lexer);
void lexer_finish(struct lexer *lexer);

static inline bool token_is(const struct token *token, const char *text)
{
    return token->text[0] == text[0] && strcmp(token->text, text) == 0;
}

/* True for this opening bracket, if it is closed. */
static inline bool token_opens(const struct token *token, char bracket)
{
    return token->reach && token->text[0] == bracket;
}

static inline struct span token_inside(const struct token *bracket)
{
    return (struct span){bracket + 1, bracket + bracket->reach};
}

/* The next token; after an opening bracket, the one that follows its partner. */
static inline const struct token *token_skip(const struct token *token)
{
    return token + token->reach + 1;
}

static inline bool span_is_empty(struct span span)
{
    return span.from >= span.to;
}

/* All but the last token, which is the end. */
static inline struct span span_of_list(const GArray *tokens)
{
    const struct token *first = (const struct token *)tokens->data;
    return (struct span){first, first + tokens->len - 1};
}

/* Its `data` is never NULL, so a span of nothing can point into it. */
static inline GArray *token_list_new(void)
{
    return g_array_sized_new(false, false, sizeof(struct token), 4);
}

/* Takes what stands before the next comma outside brackets off the front of `list`. */
struct span span_take_item(struct span *list);
/* Takes the rest of the line off the front of `text`, which is not empty. */
struct span span_take_line(struct span *text);
/* The name with commas and dashes, as a device tree has them, that ends with `last`. */
struct span span_of_property(const struct token *first, const struct token *last);

/* Returned by value, so that `span_text(...).text` can be an argument of printf. */
struct excerpt {
    char text[96];
};

/* The tokens as written, cut to length. */
struct excerpt span_text(struct span span);

/* Among blank-separated patterns, in any letter case. A pattern may start or end with '*'. */
bool name_matches(const char *name, const char *patterns);
/* The value of B0, B0h or 0xB0; or -1. */
int hex_byte(const char *text);
