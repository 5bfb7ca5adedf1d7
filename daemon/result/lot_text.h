/* The words that the terminal and the HTML share for a plan and for a lot's verdict, as JSON. */
#pragma once

#include <jansson.h>

/* "ISO 2859-1 single sampling, normal inspection: lot size 100, ...". The caller frees it. */
char *lot_text_plan(const json_t *plan);
/* The texts of a list, such as `caveats`, one after another. The caller frees it. */
char *lot_text_join(const json_t *texts, const char *separator);
/* "3 qualify fail, 9 qualify pass", of one of a verdict's `panels`. The caller frees it. */
char *lot_text_runs(const json_t *panel);
/* The run's verdict whose colour a lot's verdict takes: "pass", "fail" or "inconclusive". */
const char *lot_text_tone(const json_t *verdict);
