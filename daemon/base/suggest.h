/* Finds the word that somebody probably meant. */
#pragma once

#include <stddef.h>

struct suggestion {
    const char *typed;
    size_t distance;
    /* "; did you mean 'x'?", ready to end a message, or empty while nothing is near. */
    char text[96];
    char word[49]; /* that x */
};

struct suggestion suggest_for(const char *typed);
void suggest_consider(struct suggestion *suggestion, const char *candidate);

/* Among blank-separated words. */
struct suggestion suggest_among(const char *typed, const char *words);

/* The position of `word` among blank-separated words, in any letter case; or -1. */
int word_index(const char *word, const char *words);
