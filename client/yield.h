/* The count of a batch's panels. One that is tested again counts once, by its latest verdict. */
#pragma once

#include "base/phrase.h"
#include "result/result.h"

struct yield {
    json_t *panels; /* a panel's key: the summary of the run that stands for it */
    int runs, repeats;
    bool is_virtual;
    int passed, failed, inconclusive; /* panels */
    int unjudged;                     /* panels whose every run met a bench error or was aborted */
};

/* Start it with `panels` an empty object, and the rest 0. */
void yield_add(struct yield *yield, const struct result *result);
/* The summary of the run that stands for this serial; or NULL. */
json_t *yield_find(const struct yield *yield, const char *serial);

/* Those that passed, failed or were inconclusive. */
int yield_judged(const struct yield *yield);
/* "2 of 3 (66.6 %)". It is rounded down, so that only a whole yield shows as 100 %. */
struct phrase yield_phrase(const struct yield *yield);
