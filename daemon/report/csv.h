/* Every reading, or every reply, one a row. Private to report/. */
#pragma once

#include "report/stored.h"

MUST_CHECK bool csv_write(const struct report *report, struct err *err);
MUST_CHECK bool csv_write_replies(const struct report *report, struct err *err);
