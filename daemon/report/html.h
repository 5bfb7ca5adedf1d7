/* One page with no script, for a run or for a lot. Private to report/. */
#pragma once

#include "report/stored.h"

MUST_CHECK bool html_write_run(const struct report *report, struct err *err);
MUST_CHECK bool html_write_lot(const struct report *report, struct err *err);
/* The lot's verdict alone. */
void html_write_verdict(const struct report *report);
