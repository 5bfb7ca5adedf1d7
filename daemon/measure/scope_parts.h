/* What the measurements of rails and of light share, as they may use the same scope. */
#pragma once

#include "base/errands.h"
#include "measure/photodiode_flicker.h"
#include "measure/scope.h"

struct scopes {
    struct roles *roles;
    rail_set captured; /* a scope holds their turning on */
    bool has_dark;
    struct baseline dark; /* the photodiode's */
};

/* Whatever a scope is asked next replaces the shot that it holds. */
void scopes_forget(struct scopes *scopes, const struct instrument *scope);

/* Opens the scope into `device`, which is part of the errand's data, and runs the errand. */
MUST_CHECK bool scopes_call(struct scopes *scopes, const struct instrument *scope,
                            struct device **device, struct errand errand, struct err *err);
