/* A sequence as its plan spells it. */
#pragma once

#include "support/shipped.h"

/* The steps joined by "; ", or else the error. The caller frees it. */
static inline char *spelled(const struct plan_context *context, const char *text)
{
    OWNED(source) source = source_new("t.seq", text);
    struct err err;
    OWNED(plan) plan = plan_from_source(context, source, &err);
    if (!plan)
        return g_strdup(err.text);
    GString *steps = g_string_new(NULL);
    for (int i = 0; i < plan->count; i++)
        g_string_append_printf(steps, "%s%s", i ? "; " : "", plan->steps[i].text);
    return g_string_free(steps, false);
}

static inline void assert_spelled(const struct plan_context *context, const char *text,
                                  const char *expected)
{
    g_autofree char *got = spelled(context, text);
    cr_assert_str_eq(got, expected, "'%s' gave: %s", text, got);
}
