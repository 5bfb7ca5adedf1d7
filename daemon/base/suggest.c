#include "base/suggest.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 48 };

/* Edits between two words, a swap of neighbours counting as one, and letter case as none. */
static size_t distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t d[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            size_t changed = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            size_t inserted = MIN(d[i - 1][j], d[i][j - 1]) + 1;
            d[i][j] = MIN(inserted, d[i - 1][j - 1] + changed);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[a_length][b_length];
}

struct suggestion suggest_for(const char *typed)
{
    return (struct suggestion){.typed = typed, .distance = strlen(typed) / 4 + 2};
}

void suggest_consider(struct suggestion *suggestion, const char *candidate)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t length = strlen(candidate);
    if (typed_length > LONGEST || length > LONGEST)
        return;
    size_t edits = distance(suggestion->typed, typed_length, candidate, length);
    if (typed_length >= 3 && g_ascii_strncasecmp(suggestion->typed, candidate, typed_length) == 0)
        edits = MIN(edits, 1);
    if (edits < suggestion->distance) {
        suggestion->distance = edits;
        g_strlcpy(suggestion->word, candidate, sizeof suggestion->word);
        snprintf(suggestion->text, sizeof suggestion->text, "; did you mean '%s'?", candidate);
    }
}

struct suggestion suggest_among(const char *typed, const char *words)
{
    struct suggestion suggestion = suggest_for(typed);
    g_auto(GStrv) candidates = g_strsplit(words, " ", -1);
    for (char **candidate = candidates; *candidate; candidate++)
        suggest_consider(&suggestion, *candidate);
    return suggestion;
}

int word_index(const char *word, const char *words)
{
    for (int index = 0; *words; index++) {
        size_t length = strcspn(words, " ");
        if (strlen(word) == length && g_ascii_strncasecmp(word, words, length) == 0)
            return index;
        words += length + (words[length] == ' ');
    }
    return -1;
}
