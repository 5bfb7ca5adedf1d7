/* Assertions on errors. */
#pragma once

#include "support/shipped.h"

#include <string.h>

#define assert_contains(text, part) cr_assert(strstr(text, part), "no '%s' in: %s", part, text)

/* Calls a fallible function that has to fail with this kind of error, and these words in it. */
#define assert_fails(call, expected_kind, words)                                                   \
    do {                                                                                           \
        struct err err = {0};                                                                      \
        cr_assert_not(call, "did not fail with '%s'", words);                                      \
        assert_contains(err.text, words);                                                          \
        cr_assert_eq(err.kind, expected_kind, "kind %d: %s", err.kind, err.text);                  \
    } while (0)
